//! What a request hook can learn of an operation before it runs.

use std::fmt;

use super::admission::Admitted;
use crate::base::data::RequestData;
use crate::base::error::Result;
use crate::base::request::Request;
use crate::language::ast::OperationKind;
use crate::plan::Coordinate;

/// An operation that has passed every check, and is about to run.
/// [`RequestHook::before_operation`](crate::RequestHook::before_operation) gets it.
pub struct Operation<'a> {
    pub(super) request: &'a mut Request,
    pub(super) admitted: &'a Admitted<'a>,
}

impl Operation<'_> {
    /// Whether it is a query, a mutation or a subscription.
    pub fn kind(&self) -> OperationKind {
        self.admitted.prepared.kind
    }

    /// Its name in the document, whether or not the request has an `operationName`.
    pub fn name(&self) -> Option<&str> {
        self.admitted.prepared.name()
    }

    /// Its cost with these variables, as [`Limits::with_cost`](crate::Limits::with_cost) counts it.
    ///
    /// It needs no limit to be set, and is worked out at most once for a request.
    ///
    /// # Errors
    ///
    /// Fails if the arguments do not tell the cost, or a cost function panics.
    pub fn cost(&self) -> Result<u64> {
        self.admitted.cost()
    }

    /// The types, fields, arguments, input fields, enum values and directives that it uses, sorted and each once.
    ///
    /// They come from the operation, its fragments and the variables that were sent. A selection under `@skip`
    /// counts, since the document would be invalid without that part of the schema. The schema's own defaults,
    /// the standard scalars and introspection do not. A field counts for the type that it is selected on, which
    /// may be an interface. Each call walks the operation anew.
    pub fn coordinates(&self) -> Vec<Coordinate> {
        self.admitted.prepared.coordinates(self.request.variables())
    }

    /// The request that it comes from.
    pub fn request(&self) -> &Request {
        self.request
    }

    /// The request's data, to add to. Resolvers and loaders get what is added, but `visible` rules have already run.
    pub fn data_mut(&mut self) -> &mut RequestData {
        self.request.data_mut()
    }
}

impl fmt::Debug for Operation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operation")
            .field("kind", &self.kind())
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}
