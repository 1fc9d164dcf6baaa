//! The one gate that every error passes on its way out: masking, logging and the error hook.

use std::borrow::Cow;
use std::error::Error as StdError;

use super::{Error, Failure, Location, PathSegment, ResponseError, catch};
use crate::value::Map;

const MASK: &str = "Internal server error";

type Hook = Box<dyn Fn(&mut ResponseError, &(dyn StdError + 'static)) + Send + Sync>;

#[derive(Default)]
pub(crate) struct Reporter {
    pub hooks: Vec<Hook>,
    pub reveals_internal: bool,
}

impl Reporter {
    /// Appends each error of `failure` as JSON, with a comma before it. Returns whether one was terminal.
    pub fn report(
        &self,
        out: &mut Vec<u8>,
        failure: &dyn Failure,
        locations: &[Location],
        path: &[PathSegment],
    ) -> bool {
        let mut is_terminal = false;
        let described = catch(|| {
            failure.each(&mut |error, original| {
                is_terminal |= error.is_terminal();
                self.report_one(out, error, original, locations, path);
            });
        });
        if let Err(panic) = described {
            self.report_one(out, Cow::Borrowed(&panic), &panic, locations, path);
        }
        is_terminal
    }

    fn report_one(
        &self,
        out: &mut Vec<u8>,
        error: Cow<'_, Error>,
        original: &(dyn StdError + 'static),
        locations: &[Location],
        path: &[PathSegment],
    ) {
        let mut outgoing = self.prepare(error.into_owned(), original, locations, path);
        if let Err(panic) = catch(|| {
            self.hooks
                .iter()
                .for_each(|hook| hook(&mut outgoing, original))
        }) {
            // The hook may have been about to redact something.
            outgoing = self.prepare(panic.clone(), &panic, locations, path);
        }
        out.push(b',');
        outgoing.write(out);
    }

    fn prepare(
        &self,
        error: Error,
        original: &(dyn StdError + 'static),
        locations: &[Location],
        path: &[PathSegment],
    ) -> ResponseError {
        let details = *error.0;
        let mut message = details.message.into_owned();
        if details.is_internal {
            let chain = chain(message, original);
            tracing::error!(path = %dotted(path), "internal error: {chain}");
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
                locations.to_vec()
            },
            path: path.to_vec(),
            extensions: details.extensions,
            entries: Map::new(),
        }
    }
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

fn dotted(path: &[PathSegment]) -> String {
    let segments = path
        .iter()
        .map(|segment| super::excerpt(&segment.to_string()).into_owned());
    segments.collect::<Vec<_>>().join(".")
}
