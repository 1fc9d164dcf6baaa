//! Each link within the manual leads to a file that exists, and to a heading that it has.

use std::fs;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let folders = [root.join("docs"), root];
    let entries = folders.iter().flat_map(|it| it.read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .collect()
}

/// The page without its blocks of code.
fn prose(page: &Path) -> String {
    let text = fs::read_to_string(page).unwrap();
    text.split("\n```").step_by(2).collect()
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    prose(page)
        .lines()
        .filter(|line| line.starts_with('#'))
        .any(|line| {
            let words: String = line.chars().filter(is_kept).collect();
            words.trim().to_lowercase().replace(' ', "-") == anchor
        })
}

#[test]
fn no_link_is_dead() {
    let (mut checked, mut dead) = (0, Vec::new());
    for page in pages() {
        let text = prose(&page);
        let links = text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.clone(),
                _ => page.parent().unwrap().join(file),
            };
            checked += 1;
            if !target.exists() || !anchor.is_empty() && !has_heading(&target, anchor) {
                dead.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(checked > 0 && dead.is_empty(), "{dead:#?}");
}
