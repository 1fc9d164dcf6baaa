//! `#[derive(FieldError)]`

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Attribute, Data, DeriveInput, Fields, Ident, Member, parse_quote};

use super::error_data;
use super::fields::Field;
use crate::syntax::names::Case;
use crate::syntax::{Errors, Header, Options, Place, scoped};

const ERROR: Place = Place {
    name: "an error",
    options: "code terminal internal data name description directive guard visible cache rename_all bound crate",
};
const VARIANT: Place = Place {
    name: "an error's variant",
    options: "code terminal internal data name description directive guard visible cache",
};
const FIELD: Place = Place {
    name: "an error's field",
    options: "extension name description deprecated skip directive guard visible cost cache non_null_items",
};

/// A variant, or the whole of a struct.
pub struct Kind<'a> {
    pub ident: &'a Ident,
    pub path: TokenStream,
    pub fields: Vec<Field<'a>>,
    syntax: &'a Fields,
    pub own: &'a Options,
    pub defaults: &'a Options,
    /// Whether its text is that of the error it wraps.
    pub is_transparent: bool,
    /// Whether thiserror writes its text, and so reads a field named `source` as the cause.
    has_error_attribute: bool,
}

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &ERROR, errors);
    let defaults = &header.options;
    defaults.forbid_beside("internal", "code data", errors);
    let parse = |variant| (variant, variant_options(variant, errors));
    let variants: Vec<_> = match &item.data {
        Data::Enum(data) => data.variants.iter().map(parse).collect(),
        _ => Vec::new(),
    };
    let kind = |ident, path, attributes: &[Attribute], syntax, own| Kind {
        ident,
        path,
        fields: fields(syntax, defaults, errors),
        syntax,
        own,
        defaults,
        is_transparent: is_transparent(attributes),
        has_error_attribute: has_attribute(attributes, "error"),
    };
    let (mut kinds, mut arms) = (Vec::new(), TokenStream::new());
    match &item.data {
        Data::Struct(data) => {
            let path = quote!(Self);
            kinds.push(kind(&item.ident, path, &item.attrs, &data.fields, defaults));
        }
        Data::Enum(_) => kinds.extend(variants.iter().map(|(variant, own)| {
            let ident = &variant.ident;
            // thiserror gives the enum's `#[error]` to each variant that has none.
            let has_own = has_attribute(&variant.attrs, "error");
            let attributes = if has_own { &variant.attrs } else { &item.attrs };
            kind(
                ident,
                quote!(Self::#ident),
                attributes,
                &variant.fields,
                own,
            )
        })),
        Data::Union(_) => {
            errors.at(&item.ident, "`FieldError` is for structs and enums");
            arms.extend(quote!(_ => __gql::never(),));
        }
    }
    arms.extend(kinds.iter().map(|kind| kind.arm(errors)));
    let mut instance = header.declared();
    if !item.generics.params.is_empty() {
        let predicates = &mut instance.generics.make_where_clause().predicates;
        predicates
            .push(parse_quote!(Self: ::core::error::Error + __gql::Send + __gql::Sync + 'static));
        predicates.extend(defaults.bounds.iter().cloned());
    }
    let method = quote!(fn to_error(&self) -> __gql::Error { match *self { #arms } });
    let mut items = instance.implement(quote!(FieldError), method);
    items.extend(error_data::expand(&header, &kinds, instance, errors));
    scoped(defaults, items)
}

fn variant_options(variant: &syn::Variant, errors: &Errors) -> Options {
    let options = Options::parse(&variant.attrs, &VARIANT, errors);
    options.forbid_beside("internal", "code data", errors);
    options
}

fn fields<'a>(fields: &'a Fields, defaults: &Options, errors: &Errors) -> Vec<Field<'a>> {
    let case = defaults.rename_all.unwrap_or(Case::Camel);
    let field = |(field, member): (&'a syn::Field, Member)| {
        let options = Options::parse(&field.attrs, &FIELD, errors);
        Field::new(field, member, options, case)
    };
    fields.iter().zip(fields.members()).map(field).collect()
}

fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes
        .iter()
        .any(|attribute| attribute.path().is_ident(name))
}

fn is_transparent(attributes: &[Attribute]) -> bool {
    let mut errors = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("error"));
    errors.any(|error| {
        error
            .parse_args::<syn::Ident>()
            .is_ok_and(|word| word == "transparent")
    })
}

impl Kind<'_> {
    fn arm(&self, errors: &Errors) -> TokenStream {
        let members: Vec<_> = self.syntax.members().collect();
        let bindings: Vec<_> = (0..members.len())
            .map(|index| format_ident!("__field{index}"))
            .collect();
        let mut error = self.base(&bindings);
        for (field, binding) in self.fields.iter().zip(&bindings) {
            if let Some(key) = self.extension_key(field, errors) {
                error.extend(quote!(.with_extension(#key, #binding)));
            }
        }
        if self.own.has("terminal") || self.defaults.has("terminal") {
            error.extend(quote!(.terminal()));
        }
        let path = &self.path;
        quote!(#path { #(#members: ref #bindings),* } => { let __error = #error; __error })
    }

    /// The error with its message and code.
    fn base(&self, bindings: &[syn::Ident]) -> TokenStream {
        let own_code = self.own.expression("code");
        let is_exempt = own_code.is_some() || self.own.has("data");
        if self.own.has("internal") || self.defaults.has("internal") && !is_exempt {
            return quote!(__gql::internal_error(self));
        }
        // With a code and a text of its own, a variant is written for clients, whatever caused it.
        let wrapped = self
            .wrapped()
            .filter(|_| self.is_transparent || own_code.is_none());
        let error = wrapped.map_or_else(
            || quote!(__gql::public_error(self)),
            |index| self.inherited(&bindings[index]),
        );
        match (own_code, self.defaults.expression("code")) {
            (Some(code), _) => quote!(#error.with_code(#code)),
            (None, Some(code)) => quote!(__gql::or_code(#error, #code)),
            (None, None) => error,
        }
    }

    /// The index of the field that holds the error which this one wraps.
    pub fn wrapped(&self) -> Option<usize> {
        let is_marked = |field: &syn::Field| {
            self.is_transparent
                || has_attribute(&field.attrs, "from")
                || has_attribute(&field.attrs, "source")
        };
        let is_named = |field: &syn::Field| {
            self.has_error_attribute && field.ident.as_ref().is_some_and(|name| name == "source")
        };
        let fields = || self.syntax.iter();
        fields()
            .position(is_marked)
            .or_else(|| fields().position(is_named))
    }

    fn inherited(&self, binding: &syn::Ident) -> TokenStream {
        let inner = quote!({
            use __gql::{InheritBoxed as _, InheritForeign as _, InheritTyped as _};
            (&&&__gql::Wrapped(#binding)).inherit(self)
        });
        if self.is_transparent {
            inner
        } else {
            quote!(__gql::reworded(#inner, self))
        }
    }

    fn extension_key(&self, field: &Field<'_>, errors: &Errors) -> Option<String> {
        let (options, member) = (&field.options, &field.member);
        let option = options.key("extension")?;
        let key = match (&options.extension, member) {
            (Some(key), _) => key.value(),
            (None, Member::Named(ident)) => {
                self.defaults.rename_all.unwrap_or(Case::Camel).apply(ident)
            }
            (None, Member::Unnamed(_)) => {
                errors.at(
                    option,
                    "this field has no name, so give the key, as in `extension = \"id\"`",
                );
                return None;
            }
        };
        if key == "code" && (self.own.has("code") || self.defaults.has("code")) {
            errors.at(option, "this would replace the error's code; give another key, as in `extension = \"status\"`");
        }
        Some(key)
    }
}
