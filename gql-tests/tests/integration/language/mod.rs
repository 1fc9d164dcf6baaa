//! Documents and schemas: syntax, validation, limits, SDL, introspection and visibility.

mod differential;
mod hostile;
mod introspection;
mod large_inputs;
mod merging;
mod mutants;
mod round_trip;
mod rules;
mod schema_checks;
mod sdl;
mod syntax;
mod visibility;

use futures_util::FutureExt;
use gql_core::{Request, ResponseError, Schema, codes};

/// The errors of parsing and validation alone. It asks for an operation that no document has, so nothing runs.
fn refusals(schema: &Schema, request: impl Into<Request>) -> Vec<ResponseError> {
    let request = request.into().with_operation_name("no such operation");
    let response = schema
        .execute(request)
        .now_or_never()
        .expect("a refusal does not wait");
    let errors = response.errors().iter();
    errors
        .filter(|error| error.code() != Some(codes::OPERATION_NOT_FOUND))
        .cloned()
        .collect()
}

#[track_caller]
fn assert_valid(schema: &Schema, document: &str) {
    assert_eq!(refusals(schema, document), [], "{document}");
}

/// Each `^` in the one-line document marks a place that the first error must point at.
#[track_caller]
fn assert_refused(schema: &Schema, marked: &str, code: &str, words: &str) {
    let errors = refusals(schema, marked.replace('^', ""));
    let error = errors
        .first()
        .unwrap_or_else(|| panic!("accepted: {marked}"));
    assert!(error.message().contains(words), "{marked}: {error}");
    assert_eq!(error.code(), Some(code), "{marked}");

    let marks = marked.chars().enumerate().filter(|(_, it)| *it == '^');
    let marks: Vec<_> = marks
        .enumerate()
        .map(|(before, (at, _))| (1, (at - before + 1) as u32))
        .collect();
    let mut places: Vec<_> = error
        .locations()
        .iter()
        .map(|at| (at.line(), at.column()))
        .collect();
    places.sort_unstable();
    assert_eq!(places, marks, "{marked}: {error}");
}
