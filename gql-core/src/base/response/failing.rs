//! Turns a finished response into a failure, at a request hook's word.

use std::panic::{RefUnwindSafe, UnwindSafe};

use foldhash::HashSet;

use super::{Kind, Response, open_with_errors, parse};
use crate::base::error::{Error, Reporter, without_secrets};
use crate::base::value::{Value, json};

/// What [`Response::fail`] was told, until the schema has reported it.
#[derive(Clone)]
pub(super) struct Failed {
    /// The errors that the response had before, each after a comma.
    earlier: Vec<u8>,
    errors: Vec<Error>,
}

// The errors are only read, so a panic leaves nothing half changed. Without these, no response could enter `catch_unwind`.
impl UnwindSafe for Failed {}
impl RefUnwindSafe for Failed {}

impl Response {
    /// Takes the data away and adds `error`, as when a transaction cannot be committed.
    ///
    /// `data` becomes null, and the earlier errors and the extensions stay. In a [`RequestHook`](crate::RequestHook),
    /// the error is masked, logged and passed to the error hook like any other.
    ///
    /// Failing an event leaves its subscription running, unless the error is [terminal](Error::terminal). Failing a
    /// payload of `@defer` or `@stream` ends the operation. If such a response was not the last, it is dropped, and
    /// the hooks get a last one that has the error.
    pub fn fail(&mut self, error: impl Into<Error>) {
        let mut failed = self.details_mut().failed.take().unwrap_or_else(|| {
            Box::new(Failed {
                earlier: self.errors_at_any_depth(),
                errors: Vec::new(),
            })
        });
        failed.errors.push(error.into());
        // The schema's reporter is not at hand, and the response must be safe to send even if that never sees it.
        let errors: Vec<_> = failed.errors.iter().map(without_secrets).collect();
        self.rewrite(&failed.earlier, &Reporter::default(), &errors);
        self.details_mut().failed = Some(failed);
    }

    /// Each has a comma before it. A payload has errors in its entries too, where one error can stand several times.
    fn errors_at_any_depth(&self) -> Vec<u8> {
        let mut all = (self.error_entries()).map_or(Vec::new(), |entries| [b",", entries].concat());
        if self.has_next().is_none() {
            return all;
        }
        fn list<'v>(object: &'v Value, key: &str) -> &'v [Value] {
            object.get(key).and_then(Value::as_list).unwrap_or_default()
        }
        let (payload, mut seen) = (parse(&self.bytes), HashSet::default());
        let entries = (list(&payload, "incremental").iter()).chain(list(&payload, "completed"));
        for error in entries.flat_map(|entry| list(entry, "errors")) {
            let mut written = vec![b','];
            json::write_value(&mut written, error);
            if seen.insert(written.clone()) {
                all.append(&mut written);
            }
        }
        all
    }

    /// Passes what [`Self::fail`] was given through the schema's reporter.
    ///
    /// # Errors
    ///
    /// Returns those errors instead, if they end an operation that has not ended yet.
    pub(crate) fn report_failure(&mut self, reporter: &Reporter) -> Result<(), Vec<Error>> {
        let Some(failed) = self.details.as_mut().and_then(|it| it.failed.take()) else {
            return Ok(());
        };
        let is_fatal = self.has_next().is_some() || failed.errors.iter().any(Error::is_terminal);
        if is_fatal && self.ending().is_none() {
            return Err(failed.errors);
        }
        self.rewrite(&failed.earlier, reporter, &failed.errors);
        Ok(())
    }

    fn rewrite(&mut self, earlier: &[u8], reporter: &Reporter, errors: &[Error]) {
        let mut bytes = open_with_errors(earlier.len(), |out| {
            out.extend_from_slice(earlier);
            for error in errors {
                reporter.report(out, error, 1, &Default::default);
            }
        });
        let details = self.details_mut();
        details.errors_end = bytes.len();
        details.errors.take();
        details.cache_policy = None;
        if details.has_next.is_some() {
            (details.kind, details.has_next) = (Kind::Terminal, Some(false));
            json::write_key(&mut bytes, "hasNext");
            json::write_bool(&mut bytes, false);
        } else if details.kind == Kind::Data {
            json::write_key(&mut bytes, "data");
            bytes.extend_from_slice(b"null");
        }
        bytes.push(b'}');
        let extensions = details.extensions.take();
        self.bytes = bytes;
        for (key, value) in extensions.into_iter().flat_map(|it| it.entries.entries) {
            self.set_extension(&key, value);
        }
    }
}
