//! Collects every mistake in an item, so that one build reports them all.

use std::cell::RefCell;
use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

#[derive(Default)]
pub struct Errors(RefCell<TokenStream>);

impl Errors {
    pub fn at(&self, tokens: impl ToTokens, message: impl Display) {
        self.push(syn::Error::new_spanned(tokens, message));
    }

    pub fn push(&self, error: syn::Error) {
        self.0.borrow_mut().extend(error.into_compile_error());
    }

    /// The mistakes that `read` finds count only in builds where these `#[cfg]`s hold.
    pub fn under<T>(&self, conditions: &TokenStream, read: impl FnOnce(&Self) -> T) -> T {
        let inner = Self::default();
        let output = read(&inner);
        let found = inner.into_tokens();
        if !found.is_empty() {
            self.0
                .borrow_mut()
                .extend(quote!(#conditions const _: () = { #found };));
        }
        output
    }

    pub fn into_tokens(self) -> TokenStream {
        self.0.into_inner()
    }
}
