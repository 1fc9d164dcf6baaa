//! From Rust names to GraphQL names.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Ident;
use syn::ext::IdentExt;

#[derive(Clone, Copy)]
pub enum Case {
    Camel,
    Pascal,
    Snake,
    ScreamingSnake,
    Lower,
    Upper,
}

pub const CASES: [(&str, Case); 6] = [
    ("camelCase", Case::Camel),
    ("PascalCase", Case::Pascal),
    ("snake_case", Case::Snake),
    ("SCREAMING_SNAKE_CASE", Case::ScreamingSnake),
    ("lowercase", Case::Lower),
    ("UPPERCASE", Case::Upper),
];

impl Case {
    /// Keeps leading underscores, which names such as `_id` need.
    pub fn apply(self, ident: &Ident) -> String {
        let name = ident.unraw().to_string();
        let rest = name.trim_start_matches('_');
        let words = words(rest);
        let capitalized = |words: &[String]| {
            words
                .iter()
                .map(|word| capitalize(word))
                .collect::<String>()
        };
        let converted = match (self, words.as_slice()) {
            (Self::Camel, [first, others @ ..]) => first.clone() + &capitalized(others),
            (Self::Camel | Self::Pascal, _) => capitalized(&words),
            (Self::Snake, _) => words.join("_"),
            (Self::ScreamingSnake, _) => words.join("_").to_uppercase(),
            (Self::Lower, _) => rest.to_lowercase(),
            (Self::Upper, _) => rest.to_uppercase(),
        };
        format!("{}{converted}", &name[..name.len() - rest.len()])
    }

    /// The name in async-graphql's casing, if that is not `own`.
    pub fn other_than(self, own: &str, ident: &Ident) -> Option<String> {
        let other = super::async_graphql_names::apply(self, &ident.unraw().to_string());
        (other != own).then_some(other)
    }
}

/// Splits at underscores and capitals, into lower case. An acronym is one word.
fn words(name: &str) -> Vec<String> {
    let mut words = Vec::new();
    for part in name.split('_').filter(|part| !part.is_empty()) {
        let letters: Vec<char> = part.chars().collect();
        let mut word = String::new();
        for (index, letter) in letters.iter().enumerate() {
            let precedes_lower = letters
                .get(index + 1)
                .is_some_and(|next| next.is_lowercase());
            if index > 0
                && letter.is_uppercase()
                && (!letters[index - 1].is_uppercase() || precedes_lower)
            {
                words.push(std::mem::take(&mut word));
            }
            word.extend(letter.to_lowercase());
        }
        words.push(word);
    }
    words
}

fn capitalize(word: &str) -> String {
    let mut letters = word.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// An expression for the name that clients use, given the request's `data`.
pub fn in_request(own: &str, other: &Option<String>, data: TokenStream) -> TokenStream {
    match other {
        Some(other) => quote!(__gql::name_in_request(#data, &[#own, #other])),
        None => quote!(#own),
    }
}

/// A pattern that matches the name that clients use. The request's data must be in `__data`.
pub fn pattern(own: &str, other: &Option<String>) -> TokenStream {
    let name = in_request(own, other, quote!(__data));
    match other {
        Some(_) => quote!(__given if __given == #name),
        None => name,
    }
}

/// Stands for the name of a `#[resolvers]` block in a const parameter, which cannot be text.
pub fn block_id(name: &Ident) -> Literal {
    let mut hasher = DefaultHasher::new();
    name.unraw().to_string().hash(&mut hasher);
    let mut id = Literal::u64_unsuffixed(hasher.finish());
    id.set_span(name.span());
    id
}

pub fn is_valid(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name
            .chars()
            .all(|letter| letter == '_' || letter.is_ascii_alphanumeric())
}

/// How to go on after an unknown word: the nearest known one, or else all of them.
pub fn advice(unknown: &str, known: &[&str]) -> String {
    let distances = known.iter().map(|word| (distance(unknown, word), word));
    match distances.min() {
        _ if unknown == "rename" && known.contains(&"name") => "did you mean `name`?".into(),
        Some((distance, word)) if distance <= unknown.len().div_ceil(3) => {
            format!("did you mean `{word}`?")
        }
        Some(_) => format!("expected one of `{}`", known.join("`, `")),
        None => "it takes none".into(),
    }
}

/// Levenshtein's.
fn distance(left: &str, right: &str) -> usize {
    let mut row: Vec<usize> = (0..=right.len()).collect();
    for (line, from) in left.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], line + 1);
        for (column, to) in right.bytes().enumerate() {
            let best =
                (diagonal + usize::from(from != to)).min(row[column].min(row[column + 1]) + 1);
            diagonal = std::mem::replace(&mut row[column + 1], best);
        }
    }
    row[right.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_awkward_names() {
        for (case, rust, expected) in [
            (Case::Camel, "first_name", "firstName"),
            (Case::Camel, "r#type", "type"),
            (Case::Camel, "type_", "type"),
            (Case::Camel, "_id", "_id"),
            (Case::Camel, "line_2", "line2"),
            (Case::Camel, "ByURL", "byUrl"),
            (Case::Pascal, "first_name", "FirstName"),
            (Case::Snake, "HTTPServer", "http_server"),
            (Case::ScreamingSnake, "NewHope", "NEW_HOPE"),
            (Case::ScreamingSnake, "Sha256Sum", "SHA256_SUM"),
            (Case::ScreamingSnake, "NON_NULL", "NON_NULL"),
            (Case::Lower, "NewHope", "newhope"),
            (Case::Upper, "new_hope", "NEW_HOPE"),
        ] {
            assert_eq!(case.apply(&syn::parse_str(rust).unwrap()), expected);
        }
    }
}
