//! `#[gql(batch = ...)]`: a method that is called once for many parents.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, FnArg, Signature, Type};

use crate::syntax::{Options, types};

pub struct Batch {
    /// Gives a parent's key.
    key: Expr,
    /// The type of the first parameter.
    keys: Type,
    /// The block's type, with its lifetimes left to inference, since the call outlives each parent.
    pub owner: TokenStream,
}

impl Batch {
    pub fn parse(options: &Options, signature: &Signature) -> syn::Result<Option<Self>> {
        let Some(key) = options.expression("batch") else {
            return Ok(None);
        };
        match signature.inputs.first() {
            Some(FnArg::Typed(keys)) => Ok(Some(Self {
                key: key.clone(),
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

    /// Adds the key of `self` to the next call. `call` is the body of that call, and has the keys as `__keys`.
    pub fn join(&self, call: TokenStream) -> TokenStream {
        let (key, key_type, parent) = (&self.key, self.key_type(), quote!(self));
        let key = quote_spanned!(key.span()=> __gql::IntoKey::<#key_type, _>::into_key(__gql::key_of(#parent, #key)));
        quote!(__gql::join_batch::<#key_type>(__call, #key, |__keys, __call| { #call }))
    }
}
