//! The first seeds of the simulation. The binary `simulate` runs any others.

use gql_tests::simulation::Simulation;

#[test]
fn random_operations_beside_a_small_pool_keep_every_rule() {
    let simulation = Simulation::default();
    // The last two repeat a streamed list in nested fragments, which few seeds do.
    for seed in (0..3000).chain([621_336, 867_162]) {
        if let Err(failure) = simulation.run(seed) {
            panic!("{failure:#}");
        }
    }
}
