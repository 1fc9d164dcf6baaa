//! The macros of gql. Use them through `gql-core`.
