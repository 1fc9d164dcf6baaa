//! `#[resolvers]`

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{GenericArgument, Generics, Ident, ItemImpl, PathArguments, Type, parse_quote};

use super::method::{Methods, Role};
use super::{block_options, impl_methods};
use crate::syntax::{Errors, Place, lifetimes, names, scoped, types};

const BLOCK: Place = Place {
    name: "a resolvers block",
    options: "block rename_all directive guard visible cache crate",
};

pub fn expand(arguments: TokenStream, block: &mut ItemImpl, errors: &Errors) -> TokenStream {
    let options = block_options(arguments, &mut block.attrs, &BLOCK, errors);
    let methods = Methods {
        list: impl_methods(block, &options, errors),
        role: Role::Resolver,
        owner: quote!(Self),
    };
    if block.trait_.is_some() {
        return TokenStream::new();
    }
    let (annotations, meta) = (options.annotations(), methods.meta());
    let meta = quote!(&__gql::Block { annotations: #annotations, methods: #meta });
    let mut generics = block.generics.clone();
    if lifetimes::asks_for_static(block) {
        // The binder lets the bound be false for a type without parameters.
        let bound = parse_quote!(for<'__any> Self: __gql::MayBeStatic);
        generics.make_where_clause().predicates.push(bound);
    }
    let items = match &options.block {
        Some(name) => named(block, &generics, name, meta, &methods),
        None => unnamed(block, &generics, meta, &methods),
    };
    scoped(&options, items)
}

/// The type must list the name, or the trait's supertrait is missing.
fn named(
    block: &ItemImpl,
    generics: &Generics,
    name: &Ident,
    meta: TokenStream,
    methods: &Methods,
) -> TokenStream {
    let (parameters, _, bounds) = generics.split_for_impl();
    let (self_ty, id) = (&block.self_ty, names::block_id(name));
    let dispatch = methods.dispatch(quote!(resolve));
    quote! {
        impl #parameters __gql::NamedBlock<#id> for #self_ty #bounds {
            const BLOCK: &'static __gql::Block = #meta;
            #dispatch
        }
    }
}

fn unnamed(
    block: &ItemImpl,
    generics: &Generics,
    meta: TokenStream,
    methods: &Methods,
) -> TokenStream {
    let (parameters, _, bounds) = generics.split_for_impl();
    let (self_ty, dispatch) = (&block.self_ty, methods.dispatch(quote!(__gql_resolve)));
    let (proof, check) = match types::is_generic(&block.generics) {
        true => (
            quote!(
                #[doc(hidden)]
                pub fn __gql_proof() {}
            ),
            generic_check(block),
        ),
        false => (quote!(), concrete_check(block)),
    };
    // These hide the items of `Fallback`, which is how the derive finds the block.
    quote! {
        impl #parameters #self_ty #bounds {
            #[doc(hidden)]
            pub const __GQL_ONE_BLOCK_WITHOUT_A_NAME_PER_TYPE: __gql::Option<&'static __gql::Block> = __gql::Some(#meta);

            #[doc(hidden)]
            pub #dispatch

            #proof
        }

        #check
    }
}

/// Proves that the derive found a block without type parameters.
fn concrete_check(block: &ItemImpl) -> TokenStream {
    let ty = types::without_lifetimes(&block.self_ty, &block.generics);
    let found = quote!(<#ty as __gql::ObjectType>::BLOCK.is_some());
    let message = if lifetimes::asks_for_static(block) {
        "`#[derive(Object)]` cannot see these resolvers, as they are only for `'static`; \
        write the block for any lifetime, as in `impl Label<'_>`, or give the struct `#[gql(bound('a: 'static))]`"
    } else {
        "`#[derive(Object)]` cannot see these resolvers, as they are for one instance of a generic type; \
        list the instances on the struct, as in `#[gql(instances(Page<User>))]`"
    };
    let check = quote_spanned!(ty.span()=> ::core::assert!(#found, #message));
    quote!(const _: () = #check;)
}

/// Proves that the derive found a generic block.
fn generic_check(block: &ItemImpl) -> TokenStream {
    let ty = &block.self_ty;
    let mut generics = block.generics.clone();
    let check = if is_unconditional(block) {
        quote!(<#ty as __gql::DerivesObject>::check();)
    } else {
        // The derive may assume these, so the check may too.
        for ident in block
            .generics
            .type_params()
            .map(|parameter| &parameter.ident)
        {
            generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(#ident: __gql::Output));
        }
        let proof = quote_spanned!(ty.span()=> <#ty as FindsResolvers>::proof());
        quote!(use __gql::FindsResolvers; __gql::require_found(#proof);)
    };
    let (parameters, _, bounds) = generics.split_for_impl();
    quote! {
        impl #parameters #ty #bounds {
            fn __gql_check() { #check }
        }
    }
}

/// Whether the block is for every instance of its type, as `impl<T> Page<T>` is.
fn is_unconditional(block: &ItemImpl) -> bool {
    let Type::Path(path) = types::ungrouped(&block.self_ty) else {
        return false;
    };
    let Some(PathArguments::AngleBracketed(arguments)) =
        path.path.segments.last().map(|last| &last.arguments)
    else {
        return false;
    };
    let arguments = arguments
        .args
        .iter()
        .filter(|argument| !matches!(argument, GenericArgument::Lifetime(_)));
    let parameters = block.generics.type_params().map(|parameter| {
        parameter
            .bounds
            .is_empty()
            .then(|| parameter.ident.to_string())
    });
    block.generics.where_clause.is_none()
        && !lifetimes::asks_for_static(block)
        && arguments
            .map(|argument| Some(quote!(#argument).to_string()))
            .eq(parameters)
}
