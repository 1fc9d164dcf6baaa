//! Benchmarks of gql beside async-graphql and juniper. `docs/performance.md` gives the method.

pub mod also;
pub mod build;
pub mod chart;
pub mod claims;
pub mod compare;
pub mod library;
mod process;
pub mod report;
mod service;
pub mod timing;
mod wrk;
