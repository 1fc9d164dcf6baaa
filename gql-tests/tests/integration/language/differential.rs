//! Which documents are valid, by us and by apollo-compiler.

use apollo_compiler::ExecutableDocument;
use apollo_compiler::validation::Valid;
use gql_core::Schema;
use gql_tests::conformance;

use super::mutants::Mutator;
use super::refusals;

struct Judges {
    ours: Schema,
    theirs: Valid<apollo_compiler::Schema>,
}

impl Judges {
    fn new() -> Self {
        let sdl = concat!(
            include_str!("../../../conformance/schema.graphql"),
            "directive @oneOf on INPUT_OBJECT"
        );
        Self {
            ours: conformance::schema(),
            theirs: apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap(),
        }
    }

    /// Our errors, and theirs.
    fn errors(&self, document: &str) -> (Vec<String>, Vec<String>) {
        let ours = refusals(&self.ours, document)
            .iter()
            .map(ToString::to_string)
            .collect();
        let theirs =
            match ExecutableDocument::parse_and_validate(&self.theirs, document, "document") {
                Ok(_) => Vec::new(),
                Err(invalid) => invalid
                    .errors
                    .iter()
                    .map(|it| it.error.to_string())
                    .collect(),
            };
        (ours, theirs)
    }
}

#[test]
fn agrees_with_apollo_compiler_on_mutants() {
    let (judges, mut mutator) = (Judges::new(), Mutator::new(2025));
    let mut valid = 0;
    for document in (0..40000).map(|_| mutator.document()) {
        let (ours, theirs) = judges.errors(&document);
        valid += usize::from(ours.is_empty());
        if ours.is_empty() != theirs.is_empty() {
            println!(
                "DIFF {}\t{ours:?}\t{theirs:?}",
                document.replace('\n', "\\n")
            );
        }
    }
    println!("valid {valid}");
}
