//! The one gate that every error passes on its way out: masking, logging and the error hook.

use std::error::Error as StdError;

use super::exposure::Exposed;
use super::{Error, Failure, Location, PathSegment, ResponseError, catch};
use crate::base::text::excerpt;
use crate::base::value::Map;

const MASK: &str = "Internal server error";

type Hook = Box<dyn Fn(&mut ResponseError, &(dyn StdError + 'static)) + Send + Sync>;

#[derive(Default)]
pub(crate) struct Reporter {
    pub hooks: Vec<Hook>,
    pub exposed: Exposed,
    pub reveals_internal: bool,
}

/// Builds an error's locations and path.
pub(crate) type Place<'a> = &'a dyn Fn() -> (Vec<Location>, Vec<PathSegment>);

impl Reporter {
    /// Appends the first `most` errors of `failure` as JSON, each after a comma.
    pub fn report(
        &self,
        out: &mut Vec<u8>,
        failure: &dyn Failure,
        mut most: usize,
        place: Place<'_>,
    ) {
        let described = catch(|| {
            failure.each(&mut |error, original| {
                if let Some(fewer) = most.checked_sub(1) {
                    self.report_one(out, error.into_owned(), original, place);
                    most = fewer;
                }
            });
        });
        if let (Err(panic), 1..) = (described, most) {
            self.report_one(out, panic.clone(), &panic, place);
        }
    }

    /// As [`Self::report`], but a null needs its reason, so an empty list of errors gets one too.
    pub fn report_failure(
        &self,
        out: &mut Vec<u8>,
        failure: &dyn Failure,
        most: usize,
        place: Place<'_>,
    ) {
        let before = out.len();
        self.report(out, failure, most, place);
        if out.len() == before {
            self.report(
                out,
                &Error::masked("a resolver failed with an empty list of errors"),
                1,
                place,
            );
        }
    }

    fn report_one(
        &self,
        out: &mut Vec<u8>,
        error: Error,
        original: &(dyn StdError + 'static),
        place: Place<'_>,
    ) {
        let (error, original) = self
            .exposed
            .find(&error, original)
            .unwrap_or((error, original));
        let mut outgoing = self.prepare(error, original, place);
        if let Err(panic) = catch(|| {
            self.hooks
                .iter()
                .for_each(|hook| hook(&mut outgoing, original))
        }) {
            // The hook panicked, maybe before it had removed a secret, so the client gets only an internal error.
            outgoing = self.prepare(panic.clone(), &panic, place);
        }
        out.push(b',');
        outgoing.write(out);
    }

    fn prepare(
        &self,
        error: Error,
        original: &(dyn StdError + 'static),
        place: Place<'_>,
    ) -> ResponseError {
        let details = *error.0;
        let (locations, path) = place();
        let mut message = details.message.into_owned();
        if details.is_internal {
            let chain = chain(message, original);
            // Log filters name this target, so it does not follow the module's path.
            tracing::error!(target: "gql_core::error::reporter", path = %dotted(&path), "internal error: {chain}");
            message = if self.reveals_internal {
                chain
            } else {
                MASK.to_owned()
            };
        }
        ResponseError {
            message,
            locations: if locations.is_empty() {
                details.locations
            } else {
                locations
            },
            path,
            extensions: details.extensions,
            entries: Map::new(),
        }
    }
}

/// What a client may read of `error`, as an error that is not logged when it is reported.
pub(crate) fn without_secrets(error: &Error) -> Error {
    let mut error = error.clone();
    if std::mem::take(&mut error.0.is_internal) {
        error.0.message = MASK.into();
    }
    error
}

/// The message and all its causes, without those that only repeat it.
fn chain(mut text: String, original: &(dyn StdError + 'static)) -> String {
    for cause in std::iter::successors(Some(original), |error| (*error).source()) {
        let cause = cause.to_string();
        if !text.ends_with(&cause) {
            text.push_str(": ");
            text.push_str(&cause);
        }
    }
    text
}

/// A path for logs.
pub(crate) fn dotted(path: &[PathSegment]) -> String {
    let segments = path
        .iter()
        .map(|segment| excerpt(&segment.to_string()).into_owned());
    segments.collect::<Vec<_>>().join(".")
}
