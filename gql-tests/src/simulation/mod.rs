//! A seeded simulation of operations beside a small pool of connections, on a paused clock.
//!
//! A seed gives a scenario: an operation, what each of its resolvers does, and how its client reads. The resolvers
//! and hooks write down when they start and end, and the rules are checked against that log and the responses.
//! No simulated code asks for a connection while it holds one, so every hang is the executor's.

mod client;
mod hooks;
mod log;
mod operation;
mod places;
mod rules;
mod scenario;
mod schema;
mod sources;
mod watch;
mod world;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

pub use rules::Rule;
use scenario::Scenario;
use schema::Schemas;
use world::World;

/// The schemas that all seeds share.
#[derive(Default)]
pub struct Simulation(Schemas);

impl Simulation {
    /// Runs the scenario of one seed.
    ///
    /// # Errors
    ///
    /// Fails if the run broke a rule.
    pub fn run(&self, seed: u64) -> Result<(), Failure> {
        let world = self.play(Scenario::random(seed));
        let mut broken = std::mem::take(&mut world.log().broken);
        if broken.contains_key(&Rule::NothingHangs) {
            // What else went wrong follows from the hang.
            broken.retain(|rule, _| *rule == Rule::NothingHangs);
            let plain = self.play(Scenario::random(seed).without_directives());
            if !plain.log().broken.contains_key(&Rule::NothingHangs) {
                let detail = "it finishes without `@defer` and `@stream`".to_owned();
                broken = BTreeMap::from([(Rule::DirectivesAddNoHang, detail)]);
            }
        }
        if broken.is_empty() {
            return Ok(());
        }
        Err(Failure {
            seed,
            broken,
            world,
        })
    }

    fn play(&self, scenario: Scenario) -> Arc<World> {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .build()
            .expect("a runtime without I/O can be built");
        runtime.block_on(async {
            let world = Arc::new(World::new(scenario));
            client::play(&self.0, &world).await;
            rules::check(&world);
            world
        })
    }
}

/// A seed that broke a rule. The alternate form, `{:#}`, adds the log and the responses.
pub struct Failure {
    seed: u64,
    broken: BTreeMap<Rule, String>,
    world: Arc<World>,
}

impl Failure {
    /// The rules that were broken.
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        self.broken.keys().copied()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "seed {}: {}", self.seed, self.world.scenario)?;
        for (rule, detail) in &self.broken {
            writeln!(f, "  broke {rule:?}: {detail}")?;
        }
        if f.alternate() {
            self.world.log().print(&self.world.scenario.places, f)?;
        }
        Ok(())
    }
}
