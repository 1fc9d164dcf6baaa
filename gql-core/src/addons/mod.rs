//! Features that are built on the core. The core knows none of them by name.
//!
//! One that changes how a schema is built implements [`Addon`](crate::definition::Addon). One that
//! watches requests implements [`Monitor`](crate::schema::Monitor).

pub mod directives;
#[cfg(feature = "federation")]
pub mod federation;
mod introspection;
pub mod relay;
#[cfg(feature = "opentelemetry")]
pub mod telemetry;

use crate::schema::{Schema, SchemaBuilder};
use crate::types::ObjectType;

impl Schema {
    /// Starts a schema whose query type is `query`.
    pub fn builder(query: impl ObjectType + 'static) -> SchemaBuilder {
        // Every schema has introspection. Adding it here keeps `schema` from importing an add-on.
        SchemaBuilder::new()
            .addon(introspection::Introspection)
            .query(query)
    }

    /// Starts a schema with no types, for [run-time definitions](crate::dynamic). Needs the feature `dynamic`.
    #[cfg(feature = "dynamic")]
    pub fn dynamic() -> SchemaBuilder {
        SchemaBuilder::new().addon(introspection::Introspection)
    }
}
