//! `#[derive(Enum)]`

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Path, parse_quote};

use super::{input, variants};
use crate::syntax::names::{self, Case};
use crate::syntax::{Errors, Header, Place};

const ENUM: Place = Place {
    name: "an enum",
    options: "name name_with description rename_all remote directive visible crate",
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
    let other_names: Vec<_> = values
        .iter()
        .map(|(variant, options)| options.other_name_for(&variant.ident, case))
        .collect();
    let annotations = values
        .iter()
        .zip(&other_names)
        .map(|((_, options), other)| options.annotations().or_named(other));
    let both_names = || names.iter().zip(&other_names);
    let views = both_names().map(|(own, other)| match other {
        Some(other) => quote!(Named(&[#own, #other])),
        None => quote!(Str(#own)),
    });
    let patterns = both_names().map(|(own, other)| names::pattern(own, other));

    let mut instance = header.leaf();
    if item.generics.type_params().next().is_some() {
        let predicates = &mut instance.generics.make_where_clause().predicates;
        predicates.push(parse_quote!(Self: __gql::Send + __gql::Sync));
    }
    let otherwise = variants::otherwise(item, values.len(), quote!(__gql::skipped_variant()));
    let view = quote!(match self { #(Self::#idents { .. } => __gql::View::#views,)* #otherwise });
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

    let type_name = match instance.name.contains('{') {
        true => item.ident.to_string(),
        false => instance.name.clone(),
    };
    let read = quote! {
        match __value.as_str().unwrap_or_default() {
            #(#patterns => __gql::Ok(Self::#idents {}),)*
            _ => __gql::Err(__gql::unknown_value(#type_name, __value)),
        }
    };
    items.extend(input::implement(
        &instance,
        variants::described_type(),
        read,
        quote!(__gql::write_leaf(self)),
    ));
    items.extend(
        header
            .options
            .remote
            .iter()
            .map(|remote| conversions(item, remote)),
    );
    header.scoped(&instance, items)
}

/// `From` in both directions. Neither match has a wildcard, so a variant on only one side does not compile.
fn conversions(item: &DeriveInput, remote: &Path) -> TokenStream {
    let Data::Enum(data) = &item.data else {
        return TokenStream::new();
    };
    // A pattern and an expression are written alike, and only a skipped variant has fields.
    let variants: Vec<_> = data
        .variants
        .iter()
        .map(|variant| {
            let (ident, members) = (&variant.ident, variant.fields.members());
            let bindings = (0..variant.fields.len()).map(|index| format_ident!("__field{index}"));
            quote!(#ident { #(#members: #bindings),* })
        })
        .collect();
    let (parameters, arguments, bounds) = item.generics.split_for_impl();
    let (local, value) = (&item.ident, quote_spanned!(remote.span()=> __value));
    // A pattern's path takes no type arguments in this form, and the compiler infers them.
    let mut path = remote.clone();
    (path.segments.iter_mut()).for_each(|segment| segment.arguments = syn::PathArguments::None);
    quote! {
        #[automatically_derived]
        impl #parameters ::core::convert::From<#remote> for #local #arguments #bounds {
            fn from(#value: #remote) -> Self {
                match #value { #(#path::#variants => #local::#variants,)* }
            }
        }

        #[automatically_derived]
        impl #parameters ::core::convert::From<#local #arguments> for #remote #bounds {
            fn from(#value: #local #arguments) -> Self {
                match #value { #(#local::#variants => #path::#variants,)* }
            }
        }
    }
}
