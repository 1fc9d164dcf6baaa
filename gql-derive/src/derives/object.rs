//! `#[derive(Object)]`

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Data, DeriveInput, Type};

use super::fields::{self, Field};
use crate::syntax::{Errors, Header, Instance, Options, Side, lifetimes, names, scoped, types};

pub fn expand(item: &DeriveInput, errors: &Errors) -> TokenStream {
    let header = Header::parse(item, &fields::STRUCT, errors);
    let mut checks = fields::require("DerivesInput", &header.options, "input_name");
    let mut fields = Vec::new();
    if header.options.has("skip_fields") {
        checks.extend(fields::check_skipped(item, errors));
    } else if matches!(item.data, Data::Struct(_)) {
        fields = fields::parse(&header, &fields::FIELD, errors);
    } else {
        errors.at(
            &item.ident,
            "`Object` is for structs; for an enum, derive `Enum`, `Union` or `Interface`, or add `#[gql(skip_fields)]` if its only fields are resolvers",
        );
    }
    checks.extend(
        fields
            .iter()
            .map(|field| fields::require("DerivesInput", &field.options, "default skip_input")),
    );
    fields.retain(|field| field.is_on(Side::Output));

    let mut items = fields::mark(&header, quote!(DerivesObject), &checks);
    items.extend(block_markers(&header, errors));
    let listed = header.listed(errors);
    if listed.is_empty() {
        let instance = fields::generic(&header, &fields, Side::Output);
        items.extend(impls(&header, &instance, &fields));
        if types::is_generic(&item.generics) {
            items.extend(proof(&instance, quote!(Self::__gql_proof())));
        }
    } else {
        // Each instance finds whatever block applies to it.
        items.extend(proof(&header.declared(), quote!()));
        for instance in &listed {
            let (aliases, impls) = (&instance.aliases, impls(&header, instance, &fields));
            items.extend(quote!(const _: () = { #aliases #impls };));
        }
    }
    scoped(&header.options, quote!(use __gql::Fallback as _; #items))
}

/// What the type's `#[resolvers]` blocks ask of it.
fn block_markers(header: &Header<'_>, errors: &Errors) -> TokenStream {
    let mut markers = Vec::new();
    for (index, name) in header.options.blocks.iter().enumerate() {
        if header.options.blocks[..index].contains(name) {
            errors.at(name, format!("`{name}` is given twice; remove one"));
        } else {
            let id = names::block_id(name);
            markers.push(quote!(ListsBlock<#id>));
        }
    }

    if lifetimes::may_be_static(header) {
        markers.push(quote!(MayBeStatic));
    }
    let implement = |marker| header.declared().implement(marker, quote!());
    markers.into_iter().map(implement).collect()
}

/// Each named block, as the type and the trait that has its items.
fn named_blocks(options: &Options) -> impl Iterator<Item = TokenStream> {
    options.blocks.iter().map(|name| {
        let (this, id) = (quote_spanned!(name.span()=> Self), names::block_id(name));
        quote!(<#this as __gql::NamedBlock<#id>>)
    })
}

fn proof(instance: &Instance, value: TokenStream) -> TokenStream {
    instance.implement(
        quote!(FindsResolvers),
        quote!(fn proof() -> impl __gql::Sized { #value }),
    )
}

fn impls(header: &Header<'_>, instance: &Instance, fields: &[Field<'_>]) -> TokenStream {
    let implements = &header.options.implements;
    let mut items = instance.identity();
    items.extend(object_type(header, instance, fields));
    items.extend(object(instance, fields, &header.options));
    items.extend(instance.implement(
        quote!(Output),
        quote! {
            const OUTPUT_TYPE: __gql::TypeUse = <Self as __gql::ObjectType>::TYPE;

            fn view(&self) -> __gql::View<'_> {
                __gql::View::Object(self)
            }
        },
    ));
    for ty in implements.iter().filter(|ty| is_trait(ty)) {
        items.extend(instance.implement(
            quote!(Implements<{ <#ty as __gql::TraitInterface>::ID }>),
            quote!(
                fn __gql_object(&self) -> &dyn __gql::Object {
                    self
                }
            ),
        ));
    }
    items
}

fn is_trait(ty: &Type) -> bool {
    matches!(types::ungrouped(ty), Type::TraitObject(_))
}

fn object_type(header: &Header<'_>, instance: &Instance, fields: &[Field<'_>]) -> TokenStream {
    let members = fields.iter().map(|field| field.meta(Side::Output));
    let implements = header
        .options
        .implements
        .iter()
        .map(|ty| match is_trait(ty) {
            true => quote!(__gql::TypeUse::named(<#ty as __gql::TraitInterface>::meta)),
            false => Side::Output.type_use(ty),
        });
    let named_blocks = named_blocks(&header.options);
    let body = quote! {
        Object(__gql::ObjectMeta {
            fields: &[#(#members),*],
            block: Self::__GQL_ONE_BLOCK_WITHOUT_A_NAME_PER_TYPE,
            named_blocks: &[#(#named_blocks::BLOCK),*],
            implements: &[#(#implements),*],
            is_input: <__gql::Probe<Self>>::__GQL_IS_INPUT,
        })
    };
    let meta = instance.meta_value(
        instance.name.to_token_stream(),
        header.options.annotations(),
        body,
    );
    let meta = instance.struct_items(quote!(ObjectType), meta, |ty| {
        quote! {
            <#ty as __gql::Object>::field as __gql::FieldFn<#ty>,
            <#ty as __gql::Object>::resolve as __gql::ResolveFn<#ty>,
        }
    });
    instance.implement(
        quote!(ObjectType),
        quote! {
            const BLOCK: __gql::Option<&'static __gql::Block> = Self::__GQL_ONE_BLOCK_WITHOUT_A_NAME_PER_TYPE;
            #meta
        },
    )
}

fn object(instance: &Instance, fields: &[Field<'_>], options: &Options) -> TokenStream {
    let implements = &options.implements;
    let views = fields.iter().zip(0..).map(|(field, index)| {
        let (Field { member, ty, .. }, index) = (field, Literal::u32_unsuffixed(index));
        match field.is_flattened() {
            true => quote!(#index => <#ty as __gql::ObjectType>::part(&self.#member),),
            false => quote!(#index => <#ty as __gql::Output>::view(&self.#member),),
        }
    });
    let traits = implements
        .iter()
        .zip(1..)
        .filter(|(ty, _)| is_trait(ty))
        .map(|(ty, block)| {
            let block = Literal::u32_unsuffixed(block);
            quote!(#block => <#ty as __gql::TraitInterface>::resolve(self, __index, __call),)
        });
    let named = named_blocks(options)
        .zip(1 + implements.len()..)
        .map(|(named, block)| {
            let block = Literal::usize_unsuffixed(block);
            quote!(#block => #named::resolve(self, __index, __call),)
        });
    let identify = downcast_and_clone(instance);
    let items = quote! {
        fn key(&self) -> __gql::ObjectKey {
            __gql::ObjectKey::new(&__GQL_IDENTITY, __gql::type_name::<Self>())
        }

        fn field(&self, __index: __gql::u32) -> __gql::View<'_> {
            match __index {
                #(#views)*
                _ => __gql::no_such_member(<Self as __gql::ObjectType>::META),
            }
        }

        fn resolve<'__a>(&'__a self, __block: __gql::u32, __index: __gql::u32, __call: &mut __gql::Call<'__a>) -> __gql::Resolved<'__a> {
            match __block {
                0 => Self::__gql_resolve(self, __index, __call),
                #(#traits)*
                #(#named)*
                _ => __gql::no_such_member(<Self as __gql::ObjectType>::META),
            }
        }

        #identify
    };
    instance.implement(quote!(Object), items)
}

/// The methods of `Object` that work only for a type that borrows nothing.
pub fn downcast_and_clone(instance: &Instance) -> TokenStream {
    let (any, duplicate) = match instance.generics.params.is_empty() {
        true => (
            quote!(__gql::Some(self)),
            quote!(<__gql::Probe<Self>>::__gql_duplicate(self)),
        ),
        false => (quote!(__gql::None), quote!(__gql::None)),
    };
    quote! {
        fn as_any(&self) -> __gql::Option<&dyn __gql::Any> {
            #any
        }

        fn duplicate(&self) -> __gql::Option<__gql::Box<dyn __gql::Object>> {
            #duplicate
        }
    }
}
