//! Guards build times without a clock: what the compiler must read for each type stays small.

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse_quote;

use crate::syntax::Errors;
use crate::{blocks, derives};

fn count(tokens: TokenStream) -> usize {
    let size = |token| match token {
        TokenTree::Group(group) => 1 + count(group.stream()),
        _ => 1,
    };
    tokens.into_iter().map(size).sum()
}

/// The tokens that both macros add for an object.
fn expansion_size(fields: usize, resolvers: usize) -> usize {
    let fields = (0..fields).map(|index| format_ident!("field{index}"));
    let resolvers = (0..resolvers).map(|index| format_ident!("resolver{index}"));
    let errors = Errors::default();
    let mut tokens =
        derives::object::expand(&parse_quote!(struct Item { #(#fields: String,)* }), &errors);
    let mut block = parse_quote!(impl Item { #(async fn #resolvers(&self, n: i32) -> Vec<Item> { Vec::new() })* });
    tokens.extend(blocks::resolvers::expand(quote!(), &mut block, &errors));
    assert!(errors.into_tokens().is_empty());
    count(tokens)
}

#[test]
fn one_type_expands_to_few_tokens() {
    let size = expansion_size(10, 5);
    assert!(size <= 2000, "{size}");
}

#[test]
fn an_expansion_grows_in_line_with_its_type() {
    let (small, large) = (expansion_size(100, 50), expansion_size(1000, 500));
    assert!(large <= 10 * small, "{small} and {large}");
}
