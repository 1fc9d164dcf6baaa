//! `#[derive(Scalar)]`

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Expr, Member, Type, parse_quote};

use super::{input, variants};
use crate::syntax::{Errors, Header, Instance, Place, Side, scoped};

const SCALAR: Place = Place {
    name: "a scalar",
    options: "name name_with description specified_by serde string transparent parse_with serialize_with directive visible bound crate",
};

/// How a scalar converts in one direction.
#[derive(Clone, Copy)]
enum Conversion<'a> {
    Function(&'a Expr),
    Serde,
    Text,
    Inner(&'a Member, &'a Type),
    /// After an error.
    Unknown,
}

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &SCALAR, errors);
    let options = &header.options;
    options.forbid_beside("serde", "string", errors);
    options.forbid_beside(
        "transparent",
        "name name_with description specified_by serde string parse_with serialize_with directive visible",
        errors,
    );

    let inner = only_field(item, errors);
    let usual = match &inner {
        _ if options.has("serde") => Conversion::Serde,
        _ if options.has("string") => Conversion::Text,
        Some((member, ty)) => Conversion::Inner(member, ty),
        None => Conversion::Unknown,
    };
    if let (Conversion::Inner(member, ty), true) = (usual, options.has("transparent")) {
        return transparent(&header, member, ty);
    }
    let [parse, serialize] = ["parse_with", "serialize_with"]
        .map(|key| options.expression(key).map_or(usual, Conversion::Function));
    if matches!(parse, Conversion::Unknown) || matches!(serialize, Conversion::Unknown) {
        errors.at(&item.ident, "this is not a struct with one field, so say how it converts: `#[gql(serde)]`, `#[gql(string)]`, or both `parse_with` and `serialize_with`");
    }
    named(&header, parse, serialize)
}

fn only_field<'a>(item: &'a DeriveInput, errors: &Errors) -> Option<(Member, &'a Type)> {
    let Data::Struct(data) = &item.data else {
        return None;
    };
    let mut fields = data.fields.members().zip(&data.fields);
    let (member, field) = fields.next().filter(|_| data.fields.len() == 1)?;
    variants::forbid_options(field, "the struct", errors);
    Some((member, &field.ty))
}

fn instance(header: &Header<'_>) -> Instance {
    let mut instance = header.leaf();
    let predicates = &mut instance.generics.make_where_clause().predicates;
    predicates.extend(header.options.bounds.iter().cloned());
    for ident in header
        .item
        .generics
        .type_params()
        .map(|parameter| &parameter.ident)
    {
        predicates.push(parse_quote!(#ident: __gql::Send + __gql::Sync));
    }
    instance
}

fn named(header: &Header<'_>, parse: Conversion<'_>, serialize: Conversion<'_>) -> TokenStream {
    let instance = instance(header);
    let custom = |to_value| {
        let method =
            quote!(fn to_value(&self) -> __gql::Result<__gql::Value, __gql::Error> { #to_value });
        (
            quote!(__gql::View::Custom(self)),
            instance.implement(quote!(ToValue), method),
        )
    };
    let (view, mut items) = match serialize {
        Conversion::Function(function) => custom(quote!(__gql::serialize_with(self, #function))),
        Conversion::Serde => custom(quote!(__gql::Value::from_serialize(self))),
        Conversion::Text => (quote!(__gql::View::Display(self)), quote!()),
        Conversion::Inner(member, ty) => (
            quote!(<#ty as __gql::Output>::view(&self.#member)),
            quote!(),
        ),
        Conversion::Unknown => (quote!(__gql::View::Null), quote!()),
    };
    let inner = match serialize {
        Conversion::Inner(_, ty) => quote!(__gql::Some(<#ty as __gql::Output>::OUTPUT_TYPE)),
        _ => quote!(__gql::None),
    };
    let body = quote!(Scalar { check: __gql::check::<Self>, inner: #inner });
    items.extend(variants::output(
        header,
        &instance,
        variants::described_type(),
        body,
        view,
        quote!(),
    ));
    items.extend(input::implement(
        &instance,
        variants::described_type(),
        read(parse),
        quote!(__gql::write_leaf(self)),
    ));
    header.scoped(&instance, items)
}

fn read(parse: Conversion<'_>) -> TokenStream {
    match parse {
        Conversion::Function(function) => quote!(__gql::parse_with(__value, #function)),
        Conversion::Serde => quote!(__gql::parse_serde(__value)),
        Conversion::Text => quote!(__gql::parse_text(__value)),
        Conversion::Inner(member, ty) => {
            quote!(__gql::Ok(Self { #member: <#ty as __gql::Input>::from_value(__value, __data)? }))
        }
        Conversion::Unknown => quote!(__gql::never()),
    }
}

/// A newtype that the schema knows only as the type that it wraps. It is on whichever sides that type is.
fn transparent(header: &Header<'_>, member: &Member, ty: &Type) -> TokenStream {
    let on_side = |side: TokenStream| {
        let mut instance = header.declared();
        let predicates = &mut instance.generics.make_where_clause().predicates;
        // The binder lets the bound be false for a type without parameters.
        predicates.push(parse_quote!(for<'__any> #ty: __gql::#side));
        predicates.extend(header.options.bounds.iter().cloned());
        instance
    };
    let output_type = Side::Output.type_use(ty);
    let mut items = on_side(quote!(Output)).implement(
        quote!(Output),
        quote! {
            const OUTPUT_TYPE: __gql::TypeUse = #output_type;

            fn view(&self) -> __gql::View<'_> {
                <#ty as __gql::Output>::view(&self.#member)
            }
        },
    );
    items.extend(input::implement_with(
        &on_side(quote!(Input)),
        Side::Input.type_use(ty),
        read(Conversion::Inner(member, ty)),
        quote!(<#ty as __gql::Input>::to_value(&self.#member)),
        quote! {
            fn absent() -> __gql::Option<Self> {
                __gql::Some(Self { #member: <#ty as __gql::Input>::absent()? })
            }
        },
    ));
    scoped(&header.options, items)
}
