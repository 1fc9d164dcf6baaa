//! How a feature that is built on the core takes part in building a schema.

use std::any::Any;

use super::{Blueprint, BuildError, Registry};
use crate::model::checks::Fault;
use crate::model::{Applied, Model, TypeId};

/// What a schema has beside its types and directives.
pub(crate) struct Header {
    pub description: Option<String>,
    /// The directives on the schema itself.
    pub applied: Vec<Applied>,
    pub query: TypeId,
    pub mutation: Option<TypeId>,
    pub subscription: Option<TypeId>,
}

/// Adds to a schema as it is built. Add-ons run in the order in which the builder got them.
pub(crate) trait Addon: Any + Send + Sync {
    /// Adds roots, types and directives. It runs after the user has added theirs.
    fn prepare(&self, blueprint: &mut Blueprint);

    /// Adds types and members that no Rust type describes. The derived types are defined by then, but not yet linked.
    /// Faults go to the registry, and an error is for one after which nothing else can be judged.
    fn define(
        &mut self,
        _registry: &mut Registry<'_>,
        _header: &mut Header,
    ) -> Result<(), BuildError> {
        Ok(())
    }

    /// Changes the complete model, and reports its own faults. The specification's checks run afterwards.
    fn finish(&self, _model: &mut Model, _faults: &mut Vec<String>) {}

    /// Says more exactly where a fault of those checks lies, or drops one that only follows from its own.
    fn reword(&self, fault: Fault) -> Option<Fault> {
        Some(fault)
    }
}
