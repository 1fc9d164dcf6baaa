//! A generated crate on disk.

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::library::Library;
use crate::process::{bench_folder, cargo, output};

#[derive(Clone, Copy)]
pub enum Profile {
    Debug,
    Release,
}

impl Profile {
    fn name(self) -> &'static str {
        match self {
            Self::Debug => "dev",
            Self::Release => "release",
        }
    }
}

/// A program that depends on one library, with its default features, and on tokio.
pub struct Fixture {
    folder: PathBuf,
    target: PathBuf,
}

impl Fixture {
    /// Writes the crate. Fixtures with the same `target` share their built dependencies.
    pub fn new(library: Library, target: &str) -> Result<Self> {
        let root = bench_folder().join("target/fixtures");
        let name = library.label().replace(' ', "-");
        let folder = root.join(&name);
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("Cargo.toml"), manifest(&name, library))?;
        fs::write(folder.join("src/main.rs"), "fn main() {}")?;
        // The same versions as the run-time workloads.
        fs::copy(bench_folder().join("Cargo.lock"), folder.join("Cargo.lock"))?;
        Ok(Self {
            folder,
            target: root.join(target),
        })
    }

    /// Builds a program, and returns the seconds that it took.
    pub fn build(&self, source: &str, profile: Profile) -> Result<f64> {
        self.time(
            source,
            self.cargo("build").args(["--profile", profile.name()]),
        )
    }

    /// Checks a program incrementally, as an editor does, and returns the seconds that it took.
    pub fn check(&self, source: &str) -> Result<f64> {
        self.time(source, self.cargo("check").env("CARGO_INCREMENTAL", "1"))
    }

    fn time(&self, source: &str, command: &mut Command) -> Result<f64> {
        fs::write(self.folder.join("src/main.rs"), source)?;
        let start = Instant::now();
        output(command)?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// Runs the program, which must print a response with this data.
    pub fn expect_answer(&self, profile: Profile, data: &Value) -> Result<()> {
        let printed = output(self.cargo("run").args(["--profile", profile.name()]))?;
        let answer: Value = serde_json::from_str(&printed)?;
        ensure!(
            answer == json!({ "data": data }),
            "wrong answer: {printed:.300}"
        );
        Ok(())
    }

    pub fn clean(&self) -> Result<()> {
        output(&mut self.cargo("clean")).map(drop)
    }

    /// How many other crates a build compiles.
    pub fn count_dependencies(&self) -> Result<usize> {
        let tree = output(
            self.cargo("tree")
                .args(["--edges=normal,build", "--prefix=none"]),
        )?;
        let crates = tree
            .lines()
            .skip(1)
            .map(|line| line.trim_end_matches(" (*)"));
        Ok(crates.collect::<HashSet<_>>().len())
    }

    /// Cargo with its default profiles, whatever the environment says, and not incremental.
    fn cargo(&self, subcommand: &str) -> Command {
        let mut command = cargo();
        for (name, _) in env::vars_os() {
            if name.to_string_lossy().starts_with("CARGO_PROFILE_") {
                command.env_remove(name);
            }
        }
        command
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TARGET_DIR", &self.target);
        command
            .current_dir(&self.folder)
            .args([subcommand, "--quiet"]);
        command
    }
}

fn manifest(name: &str, library: Library) -> String {
    let dependency = match library {
        Library::Gql => r#"gql-core = { path = "../../../../gql-core" }"#,
        Library::AsyncGraphql7 => r#"async-graphql = "=7.2.1""#,
        Library::AsyncGraphql8 => r#"async-graphql = "=8.0.0-rc.5""#,
        Library::Juniper => r#"juniper = "=0.18.0""#,
    };
    format!(
        r#"[package]
name = "fixture-{name}"
edition = "2024"

[workspace]

[dependencies]
{dependency}
serde_json = "1"
tokio = {{ version = "1", features = ["macros", "rt-multi-thread"] }}
"#
    )
}
