//! The macros, with their documentation.

pub use gql_derive::{
    Directive, Enum, FieldError, Input, Interface, Object, Scalar, Union, hooks, interface,
    resolvers, subscriptions,
};
