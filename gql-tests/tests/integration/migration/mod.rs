//! What a server needs in order to move from another library: its schema unchanged, and its own Rust types.

mod blocks;
mod conventions;
mod exposed_errors;
#[cfg(feature = "libraries")]
mod libraries;
mod rust_types;
mod stand_ins;
mod stored_operations;

use gql_core::{Conventions, ObjectType, Schema};

use crate::support::assert_sdl;

fn schema(query: impl ObjectType + 'static) -> Schema {
    schema_with(Conventions::default(), query)
}

fn schema_with(conventions: Conventions, query: impl ObjectType + 'static) -> Schema {
    let builder = Schema::builder(query).incremental_delivery(true);
    builder.conventions(conventions).build().unwrap()
}
