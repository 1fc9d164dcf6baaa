//! The variants of an enum.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Fields, Ident, Type, Variant};

use crate::syntax::{Errors, Header, Instance, Options, Place, Side};

/// A variant that holds one value.
pub struct Newtype<'a> {
    pub ident: &'a Ident,
    pub ty: &'a Type,
    pub options: Options,
}

/// Those without `skip`. If the item is no enum, reports `misuse`.
pub fn parse<'a>(
    item: &'a DeriveInput,
    place: &Place,
    misuse: &str,
    errors: &Errors,
) -> Vec<(&'a Variant, Options)> {
    let Data::Enum(data) = &item.data else {
        errors.at(&item.ident, misuse);
        return Vec::new();
    };
    let parse = |variant: &'a Variant| {
        let options = Options::parse(&variant.attrs, place, errors);
        options.forbid_beside("skip", place.options, errors);
        variant
            .fields
            .iter()
            .for_each(|field| forbid_options(field, "the variant", errors));
        (!options.has("skip")).then_some((variant, options))
    };
    data.variants.iter().filter_map(parse).collect()
}

/// Reports options that would have no effect on an inner field. They belong on `owner`.
pub fn forbid_options(field: &syn::Field, owner: &str, errors: &Errors) {
    for attribute in field
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("gql"))
    {
        errors.at(
            attribute,
            format!("this field takes no options; put them on {owner}"),
        );
    }
}

pub fn newtypes<'a>(
    item: &'a DeriveInput,
    place: &Place,
    misuse: &str,
    errors: &Errors,
) -> Vec<Newtype<'a>> {
    let newtype = |(variant, options): (&'a Variant, Options)| match &variant.fields {
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Some(Newtype {
            ident: &variant.ident,
            ty: &fields.unnamed[0].ty,
            options,
        }),
        _ => {
            let ident = &variant.ident;
            errors.at(ident, format!("this variant must hold exactly one value, as in `{ident}(Value)`, or have `#[gql(skip)]`"));
            None
        }
    };
    parse(item, place, misuse, errors)
        .into_iter()
        .filter_map(newtype)
        .collect()
}

/// The last arm of a match, unless the `covered` variants are all there are.
pub fn otherwise(item: &DeriveInput, covered: usize, value: TokenStream) -> TokenStream {
    match &item.data {
        Data::Enum(data) if covered > 0 && data.variants.len() == covered => quote!(),
        _ => quote!(_ => #value,),
    }
}

/// The `Variant`s of a union or an interface.
pub fn meta(variants: &[Newtype<'_>]) -> TokenStream {
    let entries = variants.iter().map(|variant| {
        let (ty, is_flattened) = (
            Side::Output.type_use(variant.ty),
            variant.options.has("flatten"),
        );
        quote!(__gql::Variant { ty: #ty, is_flattened: #is_flattened })
    });
    quote!(&[#(#entries),*])
}

/// The expansion of a union or an interface, whose value is that of its variant.
pub fn forward(header: &Header<'_>, variants: &[Newtype<'_>], body: TokenStream) -> TokenStream {
    let instance = header.generic(
        Side::Output,
        &variants
            .iter()
            .map(|variant| variant.ty)
            .collect::<Vec<_>>(),
    );
    let arms = variants.iter().map(|Newtype { ident, ty, .. }| quote!(Self::#ident(__inner) => <#ty as __gql::Output>::view(__inner),));
    let otherwise = otherwise(
        header.item,
        variants.len(),
        quote!(__gql::skipped_variant()),
    );
    let members = variants
        .iter()
        .map(|variant| Side::Output.type_use(variant.ty));
    let described = described_type();
    let ty = quote!(#described.leading_to(const { &([#(#members),*] as [__gql::TypeUse; _]) }));
    let mut items = output(
        header,
        &instance,
        ty,
        body,
        quote!(match self { #(#arms)* #otherwise }),
        quote!(),
    );
    items.extend(instance.implement(quote!(OneOfObjects), quote!()));
    header.scoped(&instance, items)
}

pub fn described_type() -> TokenStream {
    quote!(__gql::TypeUse::named(
        <Self as __gql::Described<__gql::Out>>::meta
    ))
}

/// Implements `Described` and `Output`.
pub fn output(
    header: &Header<'_>,
    instance: &Instance,
    ty: TokenStream,
    body: TokenStream,
    view: TokenStream,
    more: TokenStream,
) -> TokenStream {
    let mut items = instance.implement(
        quote!(Described<__gql::Out>),
        instance.meta(header.options.annotations(), body),
    );
    items.extend(instance.implement(
        quote!(Output),
        quote! {
            const OUTPUT_TYPE: __gql::TypeUse = #ty;

            fn view(&self) -> __gql::View<'_> {
                #view
            }

            #more
        },
    ));
    items
}

/// `Output::into_resolved`, for a type that needs no box.
pub fn into_resolved(body: TokenStream) -> TokenStream {
    quote!(fn into_resolved<'__a>(self) -> __gql::Resolved<'__a> where Self: '__a { #body })
}
