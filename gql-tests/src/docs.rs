//! Compiles and runs every Rust sample of the README and `docs/`.
