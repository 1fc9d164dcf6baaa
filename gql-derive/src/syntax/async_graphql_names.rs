//! The names that async-graphql 7 gives, for schemas that keep its casing. `gql-bench/twin` compares them with its own.

use super::names::Case;

/// `name` is a Rust identifier without its `r#`.
pub fn apply(case: Case, name: &str) -> String {
    match case {
        Case::Camel => joined(name, false),
        Case::Pascal => joined(name, true),
        Case::Snake => separated(name).to_lowercase(),
        Case::ScreamingSnake => separated(name).to_uppercase(),
        Case::Lower => name.to_lowercase(),
        Case::Upper => name.to_uppercase(),
    }
}

/// A letter after an underscore or a digit becomes a capital. Any other capital stays one only if the last letter
/// that was lowered was a small one already. So `ByURL` keeps its capitals, and `HTTPServer` loses them.
fn joined(name: &str, starts_with_capital: bool) -> String {
    let mut result = String::new();
    let (mut starts_word, mut keeps_capitals) = (starts_with_capital, false);
    for letter in name.trim_matches('_').chars() {
        if !letter.is_alphabetic() {
            starts_word = true;
            result.extend((letter != '_').then_some(letter));
        } else if std::mem::take(&mut starts_word) || keeps_capitals && letter.is_uppercase() {
            result.push(letter.to_ascii_uppercase());
        } else {
            keeps_capitals = letter.is_lowercase();
            result.push(letter.to_ascii_lowercase());
        }
    }
    result
}

/// A word starts at each capital or digit that has a small letter on either side.
fn separated(name: &str) -> String {
    let separate = |part: &str| {
        let letters: Vec<char> = part.chars().collect();
        let is_small = |index: usize| letters.get(index).is_some_and(char::is_ascii_lowercase);
        let mut words = String::new();
        for (index, letter) in letters.iter().enumerate() {
            if index > 0 && !is_small(index) && (is_small(index - 1) || is_small(index + 1)) {
                words.push('_');
            }
            words.push(*letter);
        }
        words
    };
    let parts = name.split('_').filter(|part| !part.is_empty());
    parts.map(separate).collect::<Vec<_>>().join("_")
}
