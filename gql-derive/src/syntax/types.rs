//! Looks into types, never to recognise one, only to find what cannot be written elsewhere.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Generics, Ident, Lifetime, Type};

/// Leaves the lifetimes that `generics` declares to be inferred.
pub fn without_lifetimes(ty: &Type, generics: &Generics) -> Type {
    with_lifetimes(ty, generics, "_")
}

/// Puts the lifetime `name` in the place of those that `generics` declares.
pub fn with_lifetimes(ty: &Type, generics: &Generics, name: &str) -> Type {
    struct Eraser<'g>(&'g Generics, &'g str);

    impl VisitMut for Eraser<'_> {
        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if self
                .0
                .lifetimes()
                .any(|declared| declared.lifetime == *lifetime)
            {
                lifetime.ident = Ident::new(self.1, lifetime.ident.span());
            }
        }
    }

    let mut ty = ty.clone();
    Eraser(generics, name).visit_type_mut(&mut ty);
    ty
}

pub fn has_impl_trait(ty: &Type) -> bool {
    mentions(ty, "impl")
}

pub fn mentions(syntax: &impl ToTokens, word: &str) -> bool {
    fn search(tokens: TokenStream, word: &str) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(ident) => ident == word,
            TokenTree::Group(group) => search(group.stream(), word),
            _ => false,
        })
    }
    search(syntax.to_token_stream(), word)
}

pub fn mentions_parameter(ty: &Type, generics: &Generics) -> bool {
    let mut parameters = generics.type_params();
    parameters.any(|parameter| mentions(ty, &parameter.ident.to_string()))
}

/// Sees through the invisible brackets of a `macro_rules!` fragment, and through parentheses.
pub fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(paren) => ungrouped(&paren.elem),
        _ => ty,
    }
}

/// Whether there are parameters other than lifetimes.
pub fn is_generic(generics: &Generics) -> bool {
    generics.lifetimes().count() < generics.params.len()
}
