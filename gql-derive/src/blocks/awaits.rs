//! Finds the `async fn`s that cannot wait, so that they can run in place, with no box.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, ImplItemFn};

/// Attributes that the compiler or gql reads. Any other may be a macro that adds an `await`.
const INERT: [&str; 11] = [
    "allow",
    "cfg",
    "cold",
    "deny",
    "deprecated",
    "doc",
    "expect",
    "gql",
    "inline",
    "must_use",
    "warn",
];

/// Whether a method is async, and surely finishes when it is first polled. It errs toward `false`.
pub fn never_awaits(function: &ImplItemFn, block_attributes: &[Attribute]) -> bool {
    let is_inert = |attribute: &Attribute| INERT.iter().any(|name| attribute.path().is_ident(name));
    function.sig.asyncness.is_some()
        && function.attrs.iter().chain(block_attributes).all(is_inert)
        && !may_await(function.block.to_token_stream())
}

/// Looks for `await`, and for a macro call or an attribute, which may hide one. Even `format!` can be redefined.
fn may_await(tokens: TokenStream) -> bool {
    let mut follows_bang = false;
    tokens.into_iter().any(|token| {
        let is_bang = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '!');
        let followed_bang = std::mem::replace(&mut follows_bang, is_bang);
        match token {
            TokenTree::Ident(ident) => ident == "await",
            TokenTree::Group(group) => followed_bang || may_await(group.stream()),
            TokenTree::Punct(punct) => punct.as_char() == '#',
            TokenTree::Literal(_) => false,
        }
    })
}

#[cfg(test)]
mod tests {
    use syn::parse_quote;

    use super::never_awaits;

    #[test]
    fn an_unknown_attribute_may_add_an_await() {
        let plain = parse_quote!(
            #[inline]
            async fn id(&self) -> bool {
                !self.is_old && self.id != 0
            }
        );
        assert!(never_awaits(&plain, &[]));
        assert!(!never_awaits(&plain, &[parse_quote!(#[retrying])]));
        let cached = parse_quote!(
            #[cached]
            async fn id(&self) -> i32 {
                self.id
            }
        );
        assert!(!never_awaits(&cached, &[]));
    }
}
