//! Finds an error for the client inside one whose type is erased, such as `anyhow::Error`.

use std::error::Error as StdError;

use super::{Error, Failure};

type Cause<'a> = &'a (dyn StdError + 'static);

/// The types that `SchemaBuilder::expose` has named.
#[derive(Default)]
pub(crate) struct Exposed(Vec<fn(Cause<'_>) -> Option<Error>>);

impl Exposed {
    pub fn add<E: Failure + StdError + 'static>(&mut self) {
        self.0.push(|cause| {
            let mut first = None;
            let typed = cause.downcast_ref::<E>()?;
            typed.each(&mut |error, _| _ = first.get_or_insert_with(|| error.into_owned()));
            first
        });
    }

    /// What the client reads in place of `error`, and the cause that it comes from.
    pub fn find<'a>(&self, error: &Error, original: Cause<'a>) -> Option<(Error, Cause<'a>)> {
        if !error.0.is_erased || self.0.is_empty() {
            return None;
        }
        for cause in std::iter::successors(Some(original), |cause| (*cause).source()) {
            let exposed = self.0.iter().find_map(|convert| convert(cause));
            match exposed.as_ref().or(cause.downcast_ref()) {
                // Whoever made this one internal meant its causes to be so too.
                Some(error) if error.is_internal() && !error.0.is_erased => return None,
                Some(error) if !error.is_internal() && exposed.is_some() => {
                    return Some((exposed?, cause));
                }
                _ => {}
            }
        }
        None
    }
}

impl Error {
    /// Marks an internal error as one that is masked only because its type is unknown.
    pub(super) fn erased(mut self) -> Self {
        self.0.is_erased = true;
        self
    }

    /// Takes that mark away, so that nothing in it is exposed.
    pub(crate) fn sealed(mut self) -> Self {
        self.0.is_erased = false;
        self
    }
}

#[cfg(feature = "anyhow")]
impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        Self::internal(error.reallocate_into_boxed_dyn_error_without_backtrace()).erased()
    }
}

#[cfg(feature = "eyre")]
impl From<eyre::Report> for Error {
    fn from(report: eyre::Report) -> Self {
        /// eyre's own box hides the type of the outermost error, so this has that error as its source.
        #[derive(Debug)]
        struct Report(eyre::Report);

        impl std::fmt::Display for Report {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl StdError for Report {
            fn source(&self) -> Option<Cause<'_>> {
                Some(&*self.0)
            }
        }

        Self::internal(Report(report)).erased()
    }
}
