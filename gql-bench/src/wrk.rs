//! Load on loopback from one thread of wrk, over 16 connections.

use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::process::{bench_folder, output};

/// What `wrk.lua` prints.
#[derive(Default, Deserialize)]
pub struct Load {
    pub requests: f64,
    pub rate: f64,
    pub p99_micros: f64,
    pub bytes_each: f64,
    pub failures: u64,
}

impl Load {
    /// Whether every request got a response of about this many bytes. Headers add a little to each.
    pub fn is_whole(&self, size: f64) -> bool {
        self.failures == 0 && (0.0..300.0 + size / 100.0).contains(&(self.bytes_each - size))
    }
}

pub fn is_installed() -> bool {
    Command::new("wrk").arg("--version").output().is_ok()
}

/// Posts the JSON bodies in turn, for that many seconds.
pub fn post(url: &str, bodies: &[String], seconds: u32) -> Result<Load> {
    let mut wrk = Command::new("wrk");
    wrk.args(["--threads=1", "--connections=16"])
        .arg(format!("--duration={seconds}s"))
        .arg("--script")
        .arg(bench_folder().join("src/wrk.lua"))
        .args([url, "--"])
        .args(bodies);
    let printed = output(&mut wrk)?;
    Ok(serde_json::from_str(
        printed.lines().last().context("wrk printed nothing")?,
    )?)
}
