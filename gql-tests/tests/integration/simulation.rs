//! The first seeds of the simulation. The binary `simulate` runs any others.

use gql_tests::simulation::Simulation;

#[test]
fn random_operations_beside_a_small_pool_keep_every_rule() {
    let simulation = Simulation::default();
    for seed in 0..3000 {
        if let Err(failure) = simulation.run(seed) {
            panic!("{failure:#}");
        }
    }
}
