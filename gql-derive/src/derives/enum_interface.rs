//! `#[derive(Interface)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use super::variants;
use crate::blocks::conditions;
use crate::syntax::names::Case;
use crate::syntax::{DeclaredField, Errors, Header, Options, Place, Side};

const INTERFACE: Place = Place {
    name: "an interface",
    options: "fields implements name name_with description rename_all directive guard visible cache bound crate",
};
const FIELD: Place = Place {
    name: "an interface's field",
    options: "name description deprecated directive guard visible cost cache non_null_items",
};
const ARGUMENT: Place = Place {
    name: "an argument",
    options: "name description deprecated default directive",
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
        options
            .annotations()
            .or_named(&options.other_name_for(&declared.ident, case)),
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
    let arguments = match &declared.arguments {
        Some(arguments) => {
            let arguments = arguments.iter().filter_map(|it| argument(it, case, errors));
            quote!(__gql::Some(&[#(#arguments),*]))
        }
        None => quote!(__gql::None),
    };
    let conditions = conditions(&declared.attributes);
    quote!(#conditions __gql::InterfaceField { name: #name, ty: #ty, arguments: #arguments, annotations: #annotations })
}

fn argument(declared: &DeclaredField, case: Case, errors: &Errors) -> Option<TokenStream> {
    let (ident, options) = (
        &declared.ident,
        Options::parse(&declared.attributes, &ARGUMENT, errors),
    );
    let (Some(ty), None) = (&declared.ty, &declared.arguments) else {
        errors.at(
            ident,
            format!("an argument is a name and a type, as in `{ident}: i32`"),
        );
        return None;
    };
    let (name, other_name) = options.argument_names(ident, case);
    let annotations = options.input_annotations(Some(ty)).or_named(&other_name);
    let conditions = conditions(&declared.attributes);
    Some(quote!(#conditions __gql::Parameter(#name, <#ty as __gql::Param>::NEED, #annotations)))
}
