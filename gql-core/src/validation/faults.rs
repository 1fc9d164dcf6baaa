//! The errors found so far.

use super::suggest::nearest;
use crate::base::error::{Error, codes};
use crate::language::ast::Document;

/// A suggestion reads every candidate, so only the first errors get one.
const MOST_HINTS: usize = 10;

pub(super) struct Faults<'a> {
    document: &'a Document,
    errors: Vec<Error>,
    limit: usize,
    may_suggest: bool,
}

impl<'a> Faults<'a> {
    pub fn new(document: &'a Document, limit: usize, may_suggest: bool) -> Self {
        Self {
            document,
            errors: Vec::new(),
            limit,
            may_suggest,
        }
    }

    /// Whether the limit is passed, so that there is no use in looking further.
    pub fn is_full(&self) -> bool {
        self.errors.len() > self.limit
    }

    pub fn count(&self) -> usize {
        self.errors.len()
    }

    /// Whether a message may name parts of the schema that the document does not.
    pub fn may_suggest(&self) -> bool {
        self.may_suggest && self.errors.len() < MOST_HINTS
    }

    /// A sentence to append to a message, or nothing.
    pub fn hint<'n>(&self, name: &str, known: impl Iterator<Item = &'n str>) -> String {
        let nearest = self.may_suggest().then(|| nearest(name, known)).flatten();
        nearest.map_or_else(String::new, |name| format!(" The nearest is `{name}`."))
    }

    pub fn add(&mut self, offsets: &[u32], message: String) {
        let error = Error::new(message).with_code(codes::GRAPHQL_VALIDATION_FAILED);
        self.add_error(offsets, error);
    }

    pub fn add_error(&mut self, offsets: &[u32], error: Error) {
        if !self.is_full() {
            let locations = offsets.iter().map(|at| self.document.location(*at));
            self.errors.push(locations.fold(error, Error::at));
        }
    }

    /// Past the limit, the last place goes to an error that says so. One real error always stays.
    pub fn into_errors(mut self) -> Vec<Error> {
        if self.is_full() {
            self.errors.truncate(self.limit.max(2) - 1);
            let excess = "The document has more errors than are reported";
            let notice = Error::limit(excess, self.limit, "with_validation_errors");
            self.errors.push(notice);
        }
        self.errors
    }
}
