//! `#[derive(Input)]`: a struct is an input object, and an enum one with `@oneOf`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput};

use super::fields::{self, Field};
use super::variants;
use crate::syntax::names::{self, Case};
use crate::syntax::{Errors, Header, Instance, Place, Side};

const ONE_OF: Place = Place {
    name: "a one-of input",
    options: "name name_with description rename_all directive visible bound crate",
};
const ONE_OF_FIELD: Place = Place {
    name: "a variant of a one-of input",
    options: "name description deprecated skip directive",
};

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    match item.data {
        Data::Struct(_) => input_object(item, errors),
        _ => one_of(item, errors),
    }
}

fn input_object(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &fields::STRUCT, errors);
    let fields = fields::parse(&header, &fields::FIELD, errors);
    let instance = fields::generic(&header, &fields, Side::Input);
    let marker = fields::mark(
        &header,
        quote!(DerivesInput),
        &object_checks(&header, &fields),
    );

    let meta = struct_meta(&header, &instance, &fields);
    let (reads, writes) = (
        fields.iter().map(Field::read),
        fields.iter().map(Field::write),
    );
    let object = instance.implement(
        quote!(InputObject),
        quote! {
            #meta

            fn read(__fields: &mut __gql::Fields<'_>) -> __gql::Result<Self, __gql::InputError> {
                __gql::Ok(Self { #(#reads),* })
            }

            fn write(&self, __map: &mut __gql::Map) {
                #(#writes)*
            }
        },
    );
    let input = implement(
        &instance,
        quote!(<Self as __gql::InputObject>::TYPE),
        quote!(__gql::read_object(
            <Self as __gql::InputObject>::META,
            __value,
            __data
        )),
        quote!(__gql::write_object(self)),
    );
    header.scoped(
        &instance,
        quote!(use __gql::Fallback as _; #marker #object #input),
    )
}

/// Refuses the options that only `Object` acts on, unless it is derived too.
fn object_checks(header: &Header<'_>, fields: &[Field<'_>]) -> TokenStream {
    let mut checks = fields::require(
        "DerivesObject",
        &header.options,
        "guard cache implements instances skip_fields blocks",
    );
    for field in fields {
        checks.extend(fields::require(
            "DerivesObject",
            &field.options,
            "guard visible cost cache non_null_items skip_output",
        ));
        if field.is_flattened() {
            checks.extend(fields::require(
                "DerivesObject",
                &field.options,
                "directive deprecated",
            ));
        }
    }
    checks
}

fn struct_meta(header: &Header<'_>, instance: &Instance, fields: &[Field<'_>]) -> TokenStream {
    let is_object = quote!(<__gql::Probe<Self>>::__GQL_IS_OBJECT);
    let members = fields
        .iter()
        .filter(|field| field.is_on(Side::Input))
        .map(|field| field.meta(Side::Input));
    let body = quote!(Input(__gql::InputMeta { fields: &[#(#members),*], is_one_of: false, size: __gql::size_of::<Self>(), is_object: #is_object }));
    let plain = &instance.name;
    let beside_object = if header.options.has("input_name") {
        plain.clone()
    } else {
        format!("{plain}Input")
    };
    let name = quote!(if #is_object { #beside_object } else { #plain });
    let meta = instance.meta_value(name, header.options.input_annotations(None), body);
    instance.struct_items(
        quote!(InputObject),
        meta,
        |ty| quote!(<#ty as __gql::Input>::from_value as __gql::ReadFn<#ty>),
    )
}

fn one_of(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &ONE_OF, errors);
    let variants = variants::newtypes(
        item,
        &ONE_OF_FIELD,
        "`Input` is for structs and enums",
        errors,
    );
    let instance = header.generic(
        Side::Input,
        &variants
            .iter()
            .map(|variant| variant.ty)
            .collect::<Vec<_>>(),
    );
    let case = header.options.rename_all.unwrap_or(Case::Camel);

    let (mut members, mut reads, mut writes) = (Vec::new(), Vec::new(), Vec::new());
    for variants::Newtype { ident, ty, options } in &variants {
        let other_name = options.other_name_for(ident, case);
        let (name, type_use, annotations) = (
            options.name_for(ident, case),
            Side::Input.type_use(ty),
            options.input_annotations(Some(ty)).or_named(&other_name),
        );
        let pattern = names::pattern(&name, &other_name);
        members.push(quote!(__gql::Member::Field(#name, #type_use.nullable(), #annotations)));
        reads.push(quote!(#pattern => __gql::Ok(Self::#ident(<#ty as __gql::Input>::from_field(__name, __fields.find(__name), __fields.data)?)),));
        writes.push(quote!(Self::#ident(__inner) => __gql::write_variant(#name, <#ty as __gql::Input>::to_value(__inner)),));
    }
    let body = quote!(Input(__gql::InputMeta { fields: &[#(#members),*], is_one_of: true, size: __gql::size_of::<Self>(), is_object: false }));
    let described = instance.implement(
        quote!(Described<__gql::In>),
        instance.meta(header.options.input_annotations(None), body),
    );
    let otherwise = variants::otherwise(item, variants.len(), quote!(__gql::None));
    let input = implement(
        &instance,
        quote!(__gql::TypeUse::named(
            <Self as __gql::Described<__gql::In>>::meta
        )),
        quote! {
            let (__name, __fields) = &mut __gql::only_field(__value, __data)?;
            match *__name {
                #(#reads)*
                _ => __gql::Err(__gql::unknown_field(__name)),
            }
        },
        quote!(match self { #(#writes)* #otherwise }),
    );
    header.scoped(&instance, quote!(#described #input))
}

/// Implements `Input`. `read` has `__value` and `__data`.
pub fn implement(
    instance: &Instance,
    ty: TokenStream,
    read: TokenStream,
    write: TokenStream,
) -> TokenStream {
    implement_with(instance, ty, read, write, quote!())
}

pub fn implement_with(
    instance: &Instance,
    ty: TokenStream,
    read: TokenStream,
    write: TokenStream,
    more: TokenStream,
) -> TokenStream {
    let items = quote! {
        const INPUT_TYPE: __gql::TypeUse = #ty;

        fn from_value(__value: &__gql::Value, __data: &__gql::RequestData) -> __gql::Result<Self, __gql::InputError> {
            #read
        }

        fn to_value(&self) -> __gql::Option<__gql::Value> {
            #write
        }

        #more
    };
    instance.implement(quote!(Input), items)
}
