//! The fields of a struct. `Object` and `Input` read the same attributes, as one struct can be both.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Data, DeriveInput, Ident, Member, Type, parse_quote};

use crate::syntax::names::{self, Case};
use crate::syntax::{Errors, Header, Instance, Options, Place, Side, types};

pub const STRUCT: Place = Place {
    name: "an object or input",
    options: "name name_with input_name description rename_all skip_fields blocks directive guard visible cache implements instances bound crate",
};

pub const FIELD: Place = Place {
    name: "a struct field",
    options: "name description deprecated skip skip_input skip_output flatten default directive guard visible cost cache non_null_items",
};

/// The options of a field that mean nothing for an input.
pub const OUTPUT_OPTIONS: &str = "guard visible cost cache non_null_items";

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    pub name: String,
    pub other_name: Option<String>,
    pub options: Options,
}

/// None, unless the item is a struct.
pub fn parse<'a>(header: &Header<'a>, place: &Place, errors: &Errors) -> Vec<Field<'a>> {
    let Data::Struct(data) = &header.item.data else {
        return Vec::new();
    };
    let case = header.options.rename_all.unwrap_or(Case::Camel);
    let field = |(field, member): (&'a syn::Field, Member)| {
        let options = Options::parse(&field.attrs, place, errors);
        options.forbid_beside("skip", place.options, errors);
        options.forbid_beside(
            "flatten",
            "name description default cost non_null_items",
            errors,
        );
        options.forbid_beside("skip_input", "default", errors);
        options.forbid_beside("skip_output", OUTPUT_OPTIONS, errors);
        let needs_name = !["name", "skip", "flatten"]
            .iter()
            .any(|key| options.has(key));
        if field.ident.is_none() && needs_name {
            errors.at(&field.ty, "this field has no name; add `#[gql(name = \"...\")]` or `#[gql(skip)]`, or derive `Scalar` for a newtype");
        }
        Field::new(field, member, options, case)
    };
    data.fields
        .iter()
        .zip(data.fields.members())
        .map(field)
        .collect()
}

impl<'a> Field<'a> {
    /// The name is empty if neither Rust nor the options give one.
    pub fn new(field: &'a syn::Field, member: Member, options: Options, case: Case) -> Self {
        let name = match (&field.ident, &options.name) {
            (Some(ident), _) => options.name_for(ident, case),
            (None, Some(name)) => name.value(),
            (None, None) => String::new(),
        };
        let ident = field.ident.as_ref();
        Self {
            member,
            ty: &field.ty,
            name,
            other_name: ident.and_then(|ident| options.other_name_for(ident, case)),
            options,
        }
    }

    pub fn is_on(&self, side: Side) -> bool {
        let skip = if side == Side::Input {
            "skip_input"
        } else {
            "skip_output"
        };
        !self.options.has("skip") && !self.options.has(skip)
    }

    pub fn is_flattened(&self) -> bool {
        self.options.has("flatten")
    }

    /// Its `Member`.
    pub fn meta(&self, side: Side) -> TokenStream {
        let Self {
            name, ty, options, ..
        } = self;
        let annotations = match side {
            Side::Output => options.annotations(),
            Side::Input => options.input_annotations(Some(ty)),
        };
        let annotations = annotations.or_named(&self.other_name);
        let type_use = side.type_use(ty);
        match (self.is_flattened(), side) {
            (false, _) => quote!(__gql::Member::Field(#name, #type_use, #annotations)),
            (true, Side::Output) => {
                quote!(__gql::Member::Flattened(<#ty as __gql::ObjectType>::TYPE, #annotations))
            }
            (true, Side::Input) => {
                quote!(__gql::Member::Flattened(<#ty as __gql::InputObject>::TYPE, &[]))
            }
        }
    }

    /// Its part of a struct expression that reads from `__fields`.
    pub fn read(&self) -> TokenStream {
        let Self {
            member, ty, name, ..
        } = self;
        if !self.is_on(Side::Input) {
            return quote!(#member: <#ty as __gql::Default>::default());
        }
        let read = if self.is_flattened() {
            quote!(<#ty as __gql::InputObject>::read(__fields))
        } else {
            let name = names::in_request(name, &self.other_name, quote!(__fields.data));
            quote!(<#ty as __gql::Input>::from_field(#name, __fields.find(#name), __fields.data))
        };
        // In a debug build, `?` would keep more copies of the field on the stack.
        quote!(#member: match #read {
            __gql::Ok(__field) => __field,
            __gql::Err(__error) => return __gql::Err(__error),
        })
    }

    /// A statement that adds it to `__map`.
    pub fn write(&self) -> TokenStream {
        let Self {
            member, ty, name, ..
        } = self;
        let has_default = self.options.has("default");
        if !self.is_on(Side::Input) {
            quote!()
        } else if self.is_flattened() {
            quote!(<#ty as __gql::InputObject>::write(&self.#member, __map);)
        } else {
            quote!(__gql::write_field(__map, #name, <#ty as __gql::Input>::to_entry(&self.#member, #has_default));)
        }
    }
}

/// The struct, with the bounds that its fields on `side` need.
pub fn generic(header: &Header<'_>, fields: &[Field<'_>], side: Side) -> Instance {
    let types_of = |is_flattened| {
        let chosen =
            move |field: &&Field<'_>| field.is_on(side) && field.is_flattened() == is_flattened;
        fields.iter().filter(chosen).map(|field| field.ty)
    };
    let mut instance = header.generic(side, &types_of(false).collect::<Vec<_>>());
    let bound = match side {
        Side::Output => quote!(__gql::ObjectType),
        Side::Input => quote!(__gql::InputObject),
    };
    let is_generic = |ty: &&Type| types::mentions_parameter(ty, &header.item.generics);
    let predicates = &mut instance.generics.make_where_clause().predicates;
    for ty in types_of(true).filter(is_generic) {
        predicates.push(parse_quote!(#ty: #bound));
    }
    instance
}

/// Makes each of the space-separated `keys` an error unless the struct has the other derive, which acts on it.
pub fn require(marker: &str, options: &Options, keys: &str) -> TokenStream {
    let check = |key: &Ident| {
        let marker = Ident::new(marker, key.span());
        let this = quote_spanned!(key.span()=> Self);
        quote!(<#this as __gql::#marker>::check();)
    };
    keys.split(' ')
        .filter_map(|key| options.key(key))
        .map(check)
        .collect()
}

/// The checks of [`require`] for an object with `skip_fields`, on whose fields only `Input` can act.
pub fn check_skipped(item: &DeriveInput, errors: &Errors) -> TokenStream {
    const UNUSED: &str = "has no effect, as the type has `skip_fields`; put it on a resolver";
    let mut checks = TokenStream::new();
    match &item.data {
        Data::Struct(data) => {
            for field in &data.fields {
                let options = Options::parse(&field.attrs, &FIELD, errors);
                options.refuse(OUTPUT_OPTIONS, UNUSED, errors);
                let for_inputs = "name description deprecated skip_input flatten default directive";
                checks.extend(require("DerivesInput", &options, for_inputs));
            }
        }
        Data::Enum(data) => {
            for variant in &data.variants {
                let of_fields = variant.fields.iter().flat_map(|field| &field.attrs);
                let all = variant.attrs.iter().chain(of_fields);
                let unused = all.filter(|attribute| attribute.path().is_ident("gql"));
                unused.for_each(|attribute| errors.at(attribute, format!("this {UNUSED}")));
            }
        }
        Data::Union(_) => {}
    }
    checks
}

/// Implements `DerivesObject` or `DerivesInput`, with the checks of [`require`].
pub fn mark(header: &Header<'_>, marker: TokenStream, checks: &TokenStream) -> TokenStream {
    let items = if checks.is_empty() {
        quote!()
    } else {
        quote!(fn check() { #checks })
    };
    header.declared().implement(marker, items)
}
