//! `#[derive(Union)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::DeriveInput;

use super::variants;
use crate::syntax::{Errors, Header, Place};

const UNION: Place = Place {
    name: "a union",
    options: "name name_with description directive visible cache bound crate",
};
const MEMBER: Place = Place {
    name: "a variant of a union",
    options: "flatten skip",
};

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &UNION, errors);
    let variants = variants::newtypes(
        item,
        &MEMBER,
        "`Union` is for enums; for a struct, derive `Object`",
        errors,
    );
    let members = variants::meta(&variants);
    variants::forward(&header, &variants, quote!(Union(#members)))
}
