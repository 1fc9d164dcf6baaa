//! Benchmarks of gql beside async-graphql and juniper. `docs/performance.md` gives the method.

pub mod also;
pub mod build;
pub mod chart;
pub mod claims;
pub mod library;
mod ours;
mod process;
pub mod report;
pub mod timing;
pub mod workloads;
