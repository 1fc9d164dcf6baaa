use super::Output;
use super::meta::TypeUse;
use crate::base::error::{Error, Failure};
use crate::resolver::{Resolved, View, WithErrors};

/// A value together with errors. The client gets both, and each error has the value's path.
///
/// It has the GraphQL type of `T`, and can be a field, a list's item or a subscription's event.
///
/// ```
/// use gql_core::{Error, Partial};
///
/// let hits = Partial::new(vec!["Emma"]).with_error(Error::new("One shard did not answer."));
/// assert_eq!((hits.value().len(), hits.errors().len()), (1, 1));
/// ```
#[derive(Clone, Debug)]
pub struct Partial<T> {
    value: T,
    errors: Vec<Error>,
}

impl<T> Partial<T> {
    /// A value with no errors yet.
    pub fn new(value: T) -> Self {
        Self {
            value,
            errors: Vec::new(),
        }
    }

    /// Adds an error.
    #[must_use]
    pub fn with_error(self, error: impl Into<Error>) -> Self {
        self.with_errors([error])
    }

    /// Adds several errors.
    #[must_use]
    pub fn with_errors(mut self, errors: impl IntoIterator<Item = impl Into<Error>>) -> Self {
        self.errors.extend(errors.into_iter().map(Into::into));
        self
    }

    /// The value.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// The errors, in the order they were added.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// The value and the errors.
    pub fn into_parts(self) -> (T, Vec<Error>) {
        (self.value, self.errors)
    }
}

impl<T: Output> WithErrors for Partial<T> {
    fn parts(&self) -> (View<'_>, &dyn Failure) {
        (self.value.view(), &self.errors)
    }
}

impl<T: Output> Output for Partial<T> {
    const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE;

    fn view(&self) -> View<'_> {
        if self.errors.is_empty() {
            self.value.view()
        } else {
            View::Partial(self)
        }
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        if self.errors.is_empty() {
            self.value.into_resolved()
        } else {
            Resolved::Owned(Box::new(self))
        }
    }
}
