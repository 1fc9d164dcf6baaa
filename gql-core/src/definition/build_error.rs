use std::collections::HashSet;
use std::fmt;

use crate::model::checks::MAX_FAULTS;

/// Everything that is wrong with a schema, with the Rust types or the places in SDL that are at fault.
#[derive(Clone)]
pub struct BuildError {
    faults: Vec<String>,
}

impl BuildError {
    pub(crate) fn new(mut faults: Vec<String>) -> Self {
        let mut seen = HashSet::new();
        faults.retain(|fault| seen.insert(fault.clone()));
        if faults.len() > MAX_FAULTS {
            faults.truncate(MAX_FAULTS);
            faults.push(format!("There are more faults than these {MAX_FAULTS}."));
        }
        Self { faults }
    }

    /// One message for each fault.
    pub fn faults(&self) -> impl ExactSizeIterator<Item = &str> {
        self.faults.iter().map(String::as_str)
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.faults.len() {
            1 => write!(f, "the schema has a fault:")?,
            count => write!(f, "the schema has {count} faults:")?,
        }
        self.faults().try_for_each(|fault| write!(f, "\n- {fault}"))
    }
}

/// The same as `Display`, because `unwrap` and `main` print this one.
impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for BuildError {}
