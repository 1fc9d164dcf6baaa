//! `#[derive(Enum)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{DeriveInput, parse_quote};

use super::{input, variants};
use crate::syntax::names::Case;
use crate::syntax::{Errors, Header, Place};

const ENUM: Place = Place {
    name: "an enum",
    options: "name description rename_all directive visible crate",
};
const VALUE: Place = Place {
    name: "an enum value",
    options: "name description deprecated skip directive",
};

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &ENUM, errors);
    let mut values = variants::parse(
        item,
        &VALUE,
        "`Enum` is for enums; for a struct, derive `Object` or `Input`",
        errors,
    );
    values.retain(|(variant, _)| {
        if !variant.fields.is_empty() {
            errors.at(&variant.fields, "a GraphQL enum's values hold no data; add `#[gql(skip)]`, or derive `Union` or `Input`");
        }
        variant.fields.is_empty()
    });
    let case = header.options.rename_all.unwrap_or(Case::ScreamingSnake);
    let idents: Vec<_> = values.iter().map(|(variant, _)| &variant.ident).collect();
    let names: Vec<_> = values
        .iter()
        .map(|(variant, options)| options.name_for(&variant.ident, case))
        .collect();
    let annotations = values.iter().map(|(_, options)| options.annotations());

    let mut instance = header.leaf();
    if item.generics.type_params().next().is_some() {
        let predicates = &mut instance.generics.make_where_clause().predicates;
        predicates.push(parse_quote!(Self: __gql::Send + __gql::Sync));
    }
    let otherwise = variants::otherwise(item, values.len(), quote!(__gql::skipped_variant()));
    let view =
        quote!(match self { #(Self::#idents { .. } => __gql::View::Str(#names),)* #otherwise });
    let body = quote!(Enum(&[#(__gql::EnumValue(#names, #annotations)),*]));
    let unboxed = variants::into_resolved(quote!(__gql::Resolved::Borrowed(#view)));
    let mut items = variants::output(
        &header,
        &instance,
        variants::described_type(),
        body,
        view,
        unboxed,
    );

    let type_name = &instance.name;
    let read = quote! {
        match __value.as_str() {
            #(__gql::Some(#names) => __gql::Ok(Self::#idents {}),)*
            _ => __gql::Err(__gql::unknown_value(#type_name, __value)),
        }
    };
    items.extend(input::implement(
        &instance,
        variants::described_type(),
        read,
        quote!(__gql::write_leaf(self)),
    ));
    header.scoped(&instance, items)
}
