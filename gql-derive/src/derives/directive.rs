//! `#[derive(Directive)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Ident};

use super::fields::{self, Field};
use crate::syntax::names::{self, Case};
use crate::syntax::{Errors, Header, Place, Side, scoped};

const DIRECTIVE: Place = Place {
    name: "a directive",
    options: "on repeatable name description deprecated directive rename_all crate",
};
const ARGUMENT: Place = Place {
    name: "a directive's argument",
    options: "name description deprecated default skip directive",
};

const LOCATIONS: &str = "query mutation subscription field fragment_definition fragment_spread \
    inline_fragment variable_definition schema scalar object field_definition argument_definition \
    interface union enum enum_value input_object input_field_definition directive_definition";

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &DIRECTIVE, errors);
    let fields = fields::parse(&header, &ARGUMENT, errors);
    let name = header.options.name_for(&item.ident, Case::Camel);
    let meta = meta(&header, &fields, &name, errors);
    let (reads, writes) = (
        fields.iter().map(Field::read),
        fields.iter().map(Field::write),
    );
    let value = if matches!(item.data, Data::Struct(_)) {
        quote!(Self { #(#reads),* })
    } else {
        errors.at(
            &item.ident,
            "`Directive` is for structs, whose fields are the arguments",
        );
        quote!(__gql::never())
    };
    let items = quote! {
        const NAME: &'static __gql::str = #name;
        const META: &'static __gql::DirectiveMeta = &#meta;

        fn read_arguments(__members: &[__gql::Member], __value: &__gql::Value, __data: &__gql::RequestData) -> __gql::Result<Self, __gql::InputError> {
            let __fields = &mut __gql::Fields::new(__members, __value, __data)?;
            __gql::Ok(#value)
        }

        fn write_arguments(&self, __map: &mut __gql::Map) {
            #(#writes)*
        }
    };
    scoped(
        &header.options,
        header.declared().implement(quote!(Directive), items),
    )
}

fn meta(header: &Header<'_>, fields: &[Field<'_>], name: &str, errors: &Errors) -> TokenStream {
    let (annotations, is_repeatable) = (
        header.options.annotations(),
        header.options.has("repeatable"),
    );
    let arguments = fields
        .iter()
        .filter(|field| field.is_on(Side::Input))
        .map(|field| field.meta(Side::Input));
    let locations = locations(header, errors);
    quote! {
        __gql::DirectiveMeta {
            name: #name,
            rust_name: __gql::type_name::<Self>,
            annotations: #annotations,
            arguments: &[#(#arguments),*],
            locations: &[#(__gql::DirectiveLocation::#locations),*],
            is_repeatable: #is_repeatable,
        }
    }
}

fn locations(header: &Header<'_>, errors: &Errors) -> Vec<Ident> {
    let written = &header.options.locations;
    if written.is_empty() {
        errors.at(
            &header.item.ident,
            "a directive needs locations; list them, as in `#[gql(on(object, field_definition))]`",
        );
    }
    let known: Vec<_> = LOCATIONS.split(' ').collect();
    let mut locations = Vec::new();
    for (index, location) in written.iter().enumerate() {
        let word = location.to_string();
        if !known.contains(&word.as_str()) {
            errors.at(
                location,
                format!(
                    "`{word}` is not a location; {}",
                    names::advice(&word.to_lowercase(), &known)
                ),
            );
        } else if written[..index].contains(location) {
            errors.at(location, format!("`{word}` is given twice; remove one"));
        } else {
            locations.push(Ident::new(&Case::Pascal.apply(location), location.span()));
        }
    }
    locations
}
