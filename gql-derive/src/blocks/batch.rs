//! `#[gql(batch = ...)]` and `#[gql(node)]`: a method that is called once for many parents, or for many ids.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, FnArg, Signature, Type};

use crate::syntax::{Options, types};

pub struct Batch {
    /// Gives a parent's key. With `node`, the key is in the argument `id` instead.
    key: Option<Expr>,
    /// The type of the first parameter.
    keys: Type,
    /// The block's type, with its lifetimes left to inference, since the call outlives each parent.
    pub owner: TokenStream,
}

impl Batch {
    pub fn parse(options: &Options, signature: &Signature) -> syn::Result<Option<Self>> {
        let key = options.expression("batch");
        if key.is_none() && !options.has("node") {
            return Ok(None);
        }
        match signature.inputs.first() {
            Some(FnArg::Typed(keys)) => Ok(Some(Self {
                key: key.cloned(),
                keys: types::without_lifetimes(&keys.ty, &signature.generics),
                owner: quote!(Self),
            })),
            first => Err(syn::Error::new_spanned(
                first.map_or(signature.ident.to_token_stream(), ToTokens::to_token_stream),
                "a batch resolver answers for many parents; take their keys first, as in `ids: &[i32]`, and no `self`",
            )),
        }
    }

    pub fn key_type(&self) -> TokenStream {
        let keys = &self.keys;
        quote_spanned!(keys.span()=> <#keys as __gql::BatchKeys>::Key)
    }

    /// The method's result, as the trait that describes it.
    pub fn output(&self, ty: &TokenStream) -> TokenStream {
        let key_type = self.key_type();
        match self.key {
            Some(_) => quote!(<#ty as __gql::BatchOutput<#key_type>>),
            None => quote!(<#ty as __gql::Lookup<#key_type>>),
        }
    }

    /// The `Parameter`s that the method does not write, each with a comma.
    pub fn implied_parameters(&self, ty: &TokenStream) -> TokenStream {
        let output = self.output(ty);
        match self.key {
            Some(_) => quote!(),
            None => quote!(__gql::ID_PARAMETER, #output::MARK,),
        }
    }

    /// Adds a key to the next call. `call` is the body of that call, has the keys as `__keys`, and gives a `ty`.
    pub fn join(&self, call: TokenStream, ty: &TokenStream) -> TokenStream {
        let (key_type, parent) = (self.key_type(), quote!(self));
        let join =
            |key| quote!(__gql::join_batch::<#key_type>(__call, #key, |__keys, __call| { #call }));
        let Some(key) = &self.key else {
            let (output, join) = (self.output(ty), join(quote!(__key)));
            return quote!(match #output::take_key(__call) {
                __gql::None => __call.rejected(),
                __key => #join,
            });
        };
        join(
            quote_spanned!(key.span()=> __gql::IntoKey::<#key_type, _>::into_key(__gql::key_of(#parent, #key))),
        )
    }
}
