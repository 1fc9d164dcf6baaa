//! Turns the pages that build a crate step by step into modules of the test `manual`.
//!
//! The example does not need this. It is here because the tutorial has the same dependencies.
//! `.ci/tutorial` says how the blocks of a page are marked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

type Files<'a> = BTreeMap<&'a str, String>;

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    let mut modules = String::new();
    for page in ["tutorial", "testing"] {
        let path = format!("../../docs/{page}.md");
        println!("cargo::rerun-if-changed={path}");
        let text = fs::read_to_string(path)?.replace("\r\n", "\n");
        for (index, files) in steps(&text).iter().enumerate() {
            let name = format!("{page}_{}", index + 1);
            let root = write_module(&out.join(&name), &name, files)?;
            modules += &format!("#[path = {root:?}]\nmod {name};\n");
        }
    }
    fs::write(out.join("steps.rs"), modules)
}

/// The reader's files at each point where the page has them compiled.
fn steps(page: &str) -> Vec<Files<'_>> {
    let (mut files, mut steps) = (Files::new(), Vec::new());
    for block in page.split("\n```").skip(1).step_by(2) {
        let (marks, body) = block.split_once('\n').expect("a block has a body");
        match marks.split(' ').collect::<Vec<_>>()[..] {
            [_, "write", path] => _ = files.insert(path, format!("{body}\n")),
            [_, "append", path] => *files.entry(path).or_default() += &format!("{body}\n"),
            [_, "edit", path] => edit(files.entry(path).or_default(), body),
            ["rust", ..] => panic!("this sample names no file:\n{body}"),
            _ if matches!(body, "cargo run" | "cargo test") => steps.push(files.clone()),
            _ => {}
        }
    }
    assert!(steps.last() == Some(&files), "the last samples never run");
    steps
}

fn edit(file: &mut String, diff: &str) {
    for hunk in diff.split("\n@@\n") {
        let without = |sign| -> String {
            let lines = hunk.lines().filter(|line| !line.starts_with(sign));
            lines.flat_map(|line| [&line[1..], "\n"]).collect()
        };
        let (old, new) = (without('+'), without('-'));
        assert_eq!(file.matches(&old).count(), 1, "places that fit:\n{hunk}");
        *file = file.replace(&old, &new);
    }
}

/// Writes a crate's files so that they compile as the module `name`, and gives its root.
fn write_module(folder: &Path, name: &str, files: &Files<'_>) -> io::Result<PathBuf> {
    fs::create_dir_all(folder.join("src"))?;
    for (path, text) in files {
        let text = text.replace("crate::", &format!("crate::{name}::"));
        fs::write(folder.join(path), text)?;
    }
    Ok(folder.join("src/main.rs"))
}
