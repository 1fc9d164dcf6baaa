//! How a feature that is built on the core takes part in building a schema.

use std::any::Any;

use super::Blueprint;
use crate::model::Model;

/// Adds to a schema as it is built. Add-ons run in the order in which the builder got them.
pub(crate) trait Addon: Any + Send + Sync {
    /// Adds roots, types and directives. It runs after the user has added theirs.
    fn prepare(&self, blueprint: &mut Blueprint);

    /// Changes the complete model, and reports its own faults. The specification's checks run afterwards.
    fn finish(&self, _model: &mut Model, _faults: &mut Vec<String>) {}
}
