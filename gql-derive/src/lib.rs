//! The macros of gql. Use them through `gql-core`, which documents them.
//!
//! Each macro reads its item into a small model, reports every mistake, and expands what is left.
//! So a mistake gives one error, and not another wherever the type is used.

// The docs are on the re-exports, where their examples can run.
#![allow(missing_docs)]

mod blocks;
mod derives;
mod syntax;

use proc_macro::TokenStream;
use syn::DeriveInput;

use syntax::Errors;

macro_rules! derives {
    ($($name:ident => $module:ident,)*) => {$(
        #[proc_macro_derive($name, attributes(gql))]
        pub fn $module(item: TokenStream) -> TokenStream {
            derive(item, derives::$module::expand)
        }
    )*};
}

derives! {
    Object => object,
    Input => input,
    Enum => enumeration,
    Union => union,
    Interface => enum_interface,
    Scalar => scalar,
    Directive => directive,
    FieldError => field_error,
}

macro_rules! attributes {
    ($($name:ident on $target:literal,)*) => {$(
        #[proc_macro_attribute]
        pub fn $name(arguments: TokenStream, item: TokenStream) -> TokenStream {
            let misplaced = concat!("`#[", stringify!($name), "]` goes on ", $target);
            blocks::expand(arguments.into(), item.into(), misplaced, blocks::$name::expand).into()
        }
    )*};
}

attributes! {
    resolvers on "an impl block, as in `impl Query { ... }`",
    subscriptions on "an impl block, as in `impl Subscription { ... }`",
    hooks on "a directive's impl block, as in `impl Upper { ... }`",
    stand_in on "an impl of `AsOutput`, `ToOutput` or `FromInput`",
    interface on "a trait; for an enum, use `#[derive(Interface)]`",
}

fn derive(
    item: TokenStream,
    expand: fn(&DeriveInput, &Errors) -> proc_macro2::TokenStream,
) -> TokenStream {
    let item = syn::parse_macro_input!(item as DeriveInput);
    let errors = Errors::default();
    let mut tokens = expand(&item, &errors);
    tokens.extend(errors.into_tokens());
    tokens.into()
}

#[cfg(test)]
mod tests;
