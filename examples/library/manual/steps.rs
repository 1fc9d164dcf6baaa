//! Compiles each step of `docs/tutorial.md` and `docs/testing.md`, and runs the tests that they show.

#![expect(dead_code, reason = "nothing calls the `main` of a step")]

include!(concat!(env!("OUT_DIR"), "/steps.rs"));
