//! `#[derive(Interface)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use super::variants;
use crate::syntax::names::Case;
use crate::syntax::{DeclaredField, Errors, Header, Options, Place, Side};

const INTERFACE: Place = Place {
    name: "an interface",
    options: "fields implements name description rename_all directive guard visible cache bound crate",
};
const FIELD: Place = Place {
    name: "an interface's field",
    options: "name description deprecated directive guard visible cost cache non_null_items",
};
const IMPLEMENTATION: Place = Place {
    name: "a variant of an interface",
    options: "flatten skip",
};

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &INTERFACE, errors);
    let options = &header.options;
    let variants = variants::newtypes(
        item,
        &IMPLEMENTATION,
        "`Interface` is for enums; for a trait, use `#[interface]`",
        errors,
    );
    if matches!(item.data, Data::Enum(_)) && !options.has("fields") && !options.has("implements") {
        errors.at(
            &item.ident,
            "an interface needs fields; name them, as in `#[gql(fields(id, name))]`",
        );
    }
    let case = options.rename_all.unwrap_or(Case::Camel);
    let fields = options
        .fields
        .iter()
        .map(|declared| field(declared, case, errors));
    let implements = options
        .implements
        .iter()
        .map(|ty| Side::Output.type_use(ty));
    let implementations = variants::meta(&variants);
    let body = quote! {
        Interface(__gql::InterfaceMeta {
            fields: &[#(#fields),*],
            variants: #implementations,
            methods: &[],
            implements: &[#(#implements),*],
        })
    };
    variants::forward(&header, &variants, body)
}

fn field(declared: &DeclaredField, case: Case, errors: &Errors) -> TokenStream {
    let options = Options::parse(&declared.attributes, &FIELD, errors);
    let (name, annotations) = (
        options.name_for(&declared.ident, case),
        options.annotations(),
    );
    let ty = match declared.ty.as_ref().map(|ty| Side::Output.type_use(ty)) {
        Some(ty) => quote!(__gql::Some(#ty)),
        None => quote!(__gql::None),
    };
    if let Some(key) = options
        .key("non_null_items")
        .filter(|_| declared.ty.is_none())
    {
        errors.at(key, "`non_null_items` needs the field's type; state it, or put the option on the implementations");
    }
    let cfgs = declared
        .attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#cfgs)* (#name, #ty, #annotations))
}
