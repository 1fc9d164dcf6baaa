use apollo_compiler::ast::{Definition, Document};
use gql_core::__private::reprint;

use super::mutants::Mutator;

/// The definitions as another parser reads them, in the order that the printer uses.
fn definitions(source: &str) -> Vec<Definition> {
    let document = Document::parse(source, "document").unwrap_or_else(|error| panic!("{error}"));
    let mut definitions = document.definitions;
    definitions.sort_by_key(|definition| definition.as_fragment_definition().is_some());
    definitions
}

#[test]
fn printing_and_parsing_keep_a_document() {
    let mut mutator = Mutator::new(7);
    let mut parsed = 0;
    for source in (0..3000).map(|_| mutator.document()) {
        let Ok(printed) = reprint(&source) else {
            continue;
        };
        parsed += 1;
        assert_eq!(reprint(&printed).unwrap(), printed);
        // Descriptions have no effect, and are not kept.
        // The other parser does not read empty selection sets.
        if !source.contains("\"about\"") && !has_empty_set(&printed) {
            assert_eq!(definitions(&printed), definitions(&source), "{source}");
        }
    }
    assert!(parsed > 1000, "{parsed}");
}

/// An empty object literal stands within parentheses, and a selection set does not.
fn has_empty_set(printed: &str) -> bool {
    printed
        .match_indices("{}")
        .any(|(at, _)| printed[..at].matches('(').count() == printed[..at].matches(')').count())
}
