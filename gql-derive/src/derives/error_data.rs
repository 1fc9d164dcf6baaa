//! `#[gql(data)]`: the variants of an error that are objects too.
//!
//! The error itself is the `Object`. Its key, and so its GraphQL type, depends on the variant.

use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Generics, Type, parse_quote};

use super::field_error::Kind;
use super::fields::Field;
use crate::syntax::{Annotations, Errors, Header, Instance, Side, types};

const OBJECT_OPTIONS: &str = "name description directive guard visible cache";
const FIELD_OPTIONS: &str =
    "name description deprecated skip directive guard visible cost cache non_null_items";

/// A variant with fields of its own.
struct Object<'k, 'a> {
    kind: &'k Kind<'a>,
    instance: Instance,
    /// Without `message`, which is field 0.
    fields: Vec<&'k Field<'a>>,
}

/// A transparent variant, which has the objects of the error in `field`.
struct Wrapper<'k, 'a> {
    kind: &'k Kind<'a>,
    field: &'k Field<'a>,
}

/// `base` has the bounds of the `FieldError` impl.
pub fn expand(
    header: &Header<'_>,
    kinds: &[Kind<'_>],
    mut base: Instance,
    errors: &Errors,
) -> TokenStream {
    if matches!(header.item.data, syn::Data::Enum(_)) {
        let reason = "goes on a variant, as each is an object of its own";
        header.options.refuse(OBJECT_OPTIONS, reason, errors);
    }
    let (mut objects, mut wrappers) = (Vec::new(), Vec::new());
    for kind in kinds {
        if !is_data(kind) {
            refuse_object_options(kind, "needs `#[gql(data)]` on its error", errors);
        } else if let Some(index) = kind.wrapped().filter(|_| kind.is_transparent) {
            let reason =
                "has no effect, as a transparent error has the objects of the one that it wraps";
            refuse_object_options(kind, reason, errors);
            let field = &kind.fields[index];
            wrappers.push(Wrapper { kind, field });
        } else {
            objects.push(Object::new(header, kind, errors));
        }
    }
    if objects.is_empty() && wrappers.is_empty() {
        return TokenStream::new();
    }
    add_bounds(&mut base.generics, &objects, &wrappers);
    let mut items = data_error(&base, &objects, &wrappers);
    if !objects.is_empty() {
        items.extend(object_impl(&base, &objects));
    }
    for (index, mut object) in objects.into_iter().enumerate() {
        object.instance.generics = base.generics.clone();
        items.extend(object.description(index));
    }
    items
}

/// An enum's own `data` passes over the variants that may hold what clients must not read.
fn is_data(kind: &Kind<'_>) -> bool {
    kind.own.has("data")
        || kind.defaults.has("data") && !kind.own.has("internal") && kind.wrapped().is_none()
}

fn refuse_object_options(kind: &Kind<'_>, reason: &str, errors: &Errors) {
    kind.own.refuse(OBJECT_OPTIONS, reason, errors);
    for field in &kind.fields {
        field.options.refuse(FIELD_OPTIONS, reason, errors);
    }
}

impl<'k, 'a> Object<'k, 'a> {
    fn new(header: &Header<'_>, kind: &'k Kind<'a>, errors: &Errors) -> Self {
        let mut fields = Vec::new();
        for (index, field) in kind.fields.iter().enumerate() {
            let options = &field.options;
            options.forbid_beside("skip", FIELD_OPTIONS, errors);
            let is_named = options.has("name");
            match &field.member {
                _ if options.has("skip") => {}
                _ if kind.wrapped() == Some(index) => {
                    options.refuse(
                        FIELD_OPTIONS,
                        "has no effect, as a cause is never sent",
                        errors,
                    );
                }
                syn::Member::Named(ident) if ident == "message" && !is_named => {
                    let reason = "has no effect, as `message` is the error's text; give this field another `name`";
                    options.refuse(FIELD_OPTIONS, reason, errors);
                }
                syn::Member::Unnamed(_) if !is_named => errors.at(
                    field.ty,
                    "this field has no name; add `#[gql(name = \"...\")]` or `#[gql(skip)]`",
                ),
                _ => fields.push(field),
            }
        }
        let exposed: Vec<_> = fields.iter().map(|field| field.ty).collect();
        Self {
            instance: header.variant(kind.ident, kind.own.name.as_ref(), &exposed),
            kind,
            fields,
        }
    }

    /// Each has a scope of its own, for its identity.
    fn description(&self, index: usize) -> TokenStream {
        let fields = self.fields.iter().map(|field| field.meta(Side::Output));
        let body = quote! {
            Object(__gql::ObjectMeta {
                fields: &[__gql::MESSAGE_FIELD, #(#fields),*],
                block: __gql::None,
                named_blocks: &[],
                implements: &[__gql::USER_ERROR_TYPE],
                is_input: false,
            })
        };
        let meta = self.instance.meta(self.kind.own.annotations(), body);
        let (identity, described) = (
            self.instance.identity(),
            self.instance
                .implement(quote!(Described<__gql::Nth<#index>>), meta),
        );
        quote!(const _: () = { #identity #described };)
    }
}

fn meta_of(index: usize) -> TokenStream {
    quote!(<Self as __gql::Described<__gql::Nth<#index>>>::meta)
}

/// The error stays a `FieldError` for type arguments that do not meet these.
fn add_bounds(generics: &mut Generics, objects: &[Object<'_, '_>], wrappers: &[Wrapper<'_, '_>]) {
    let declared = generics.clone();
    let is_generic = |ty: &&Type| types::mentions_parameter(ty, &declared);
    let predicates = &mut generics.make_where_clause().predicates;
    for object in objects {
        let own = object.instance.generics.where_clause.iter();
        predicates.extend(own.flat_map(|clause| clause.predicates.iter().cloned()));
        for ty in object.fields.iter().map(|it| it.ty).filter(is_generic) {
            predicates.push(parse_quote!(#ty: __gql::Output));
        }
    }
    for ty in wrappers.iter().map(|it| it.field.ty).filter(is_generic) {
        predicates.push(parse_quote!(#ty: __gql::DataError));
    }
}

fn data_error(
    base: &Instance,
    objects: &[Object<'_, '_>],
    wrappers: &[Wrapper<'_, '_>],
) -> TokenStream {
    let (mut members, mut arms) = (Vec::new(), TokenStream::new());
    for (index, object) in objects.iter().enumerate() {
        let (path, meta) = (&object.kind.path, meta_of(index));
        members.push(quote!(__gql::TypeUse::named(#meta)));
        arms.extend(quote!(#path { .. } => __gql::Some(self),));
    }
    for Wrapper { kind, field } in wrappers {
        let (path, Field { member, ty, .. }) = (&kind.path, field);
        let inner = quote_spanned!(ty.span()=> <#ty as __gql::DataError>);
        members.push(quote!(#inner::OBJECTS));
        arms.extend(quote!(#path { #member: __inner, .. } => #inner::as_object(__inner),));
    }
    let body = quote!(Union(&[#(__gql::Variant { ty: #members, is_flattened: false }),*]));
    let unnamed = Instance::new(base.generics.clone(), base.self_ty.clone(), String::new());
    let mut items = unnamed.identity();
    items.extend(unnamed.implement(
        quote!(Described<__gql::AllObjects>),
        unnamed.meta(Annotations::default(), body),
    ));
    items.extend(base.implement(
        quote!(DataError),
        quote! {
            const OBJECTS: __gql::TypeUse = __gql::TypeUse::named(<Self as __gql::Described<__gql::AllObjects>>::meta);

            #[allow(unreachable_patterns)]
            fn as_object(&self) -> __gql::Option<&dyn __gql::Object> {
                match self { #arms _ => __gql::None }
            }
        },
    ));
    items
}

fn object_impl(base: &Instance, objects: &[Object<'_, '_>]) -> TokenStream {
    let (mut keys, mut views) = (TokenStream::new(), TokenStream::new());
    for (index, object) in objects.iter().enumerate() {
        let (path, meta) = (&object.kind.path, meta_of(index));
        keys.extend(quote!(#path { .. } => #meta(),));
        for (Field { member, ty, .. }, index) in object.fields.iter().zip(1..) {
            let index = Literal::u32_unsuffixed(index);
            views.extend(quote!((#path { #member: __field, .. }, #index) => <#ty as __gql::Output>::view(__field),));
        }
    }
    let identify = super::object::downcast_and_clone(base);
    let items = quote! {
        #[allow(unreachable_patterns)]
        fn key(&self) -> __gql::ObjectKey {
            let __meta = match self { #keys _ => __gql::never() };
            __gql::ObjectKey::new(__meta.identity, __gql::type_name::<Self>())
        }

        fn field(&self, __index: __gql::u32) -> __gql::View<'_> {
            match (self, __index) { #views _ => __gql::View::Display(self) }
        }

        fn resolve<'__a>(&'__a self, _: __gql::u32, _: __gql::u32, __call: &mut __gql::Call<'__a>) -> __gql::Resolved<'__a> {
            __call.rejected()
        }

        #identify
    };
    let object = base.implement(quote!(Object), items);
    quote!(use __gql::Fallback as _; #object)
}
