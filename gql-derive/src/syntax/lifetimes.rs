//! Finds a block that needs `'static` where its type does not.
//!
//! The compiler picks impls without looking at lifetimes. So the derive would find such a block, and then fail in
//! generated code. These two guesses keep the block from it, and the usual check reports that. They err towards
//! letting the block through.

use syn::visit_mut::{self, VisitMut};
use syn::{
    GenericArgument, Generics, ItemImpl, Lifetime, LifetimeParam, PathArguments, PredicateLifetime,
    TraitBound, Type, TypeParamBound,
};

use super::{Header, types};

/// Bounds that are known to say nothing about lifetimes. Any other trait may have `'static` among its supertraits.
const PLAIN_TRAITS: &str = "Clone Copy Debug Default Display Eq Hash Input Ord Output PartialEq PartialOrd Send Sized Sync";

/// Whether the block is written like `impl<T: 'static> Page<T>` or `impl Label<'static>`.
pub fn asks_for_static(block: &ItemImpl) -> bool {
    let is_argument = match types::ungrouped(&block.self_ty) {
        Type::Path(path)
            if let Some(last) = path.path.segments.last()
                && let PathArguments::AngleBracketed(list) = &last.arguments =>
        {
            let is_it = |it: &_| matches!(it, GenericArgument::Lifetime(it) if is_static(it));
            list.args.iter().any(is_it)
        }
        _ => false,
    };
    is_argument
        || !block.generics.params.is_empty() && Bounds::of(block.generics.clone()).has_static
}

/// Whether what the type declares may make one of its parameters `'static`.
pub fn may_be_static(header: &Header<'_>) -> bool {
    let mut generics = header.item.generics.clone();
    let predicates = &mut generics.make_where_clause().predicates;
    predicates.extend(header.options.bounds.iter().cloned());
    let bounds = Bounds::of(generics);
    bounds.has_static || bounds.has_unknown_trait || header.options.has("instances")
}

fn is_static(lifetime: &Lifetime) -> bool {
    lifetime.ident == "static"
}

#[derive(Default)]
struct Bounds {
    has_static: bool,
    has_unknown_trait: bool,
}

impl Bounds {
    fn of(mut generics: Generics) -> Self {
        let mut bounds = Self::default();
        bounds.visit_generics_mut(&mut generics);
        bounds
    }
}

impl VisitMut for Bounds {
    fn visit_lifetime_param_mut(&mut self, parameter: &mut LifetimeParam) {
        self.has_static |= parameter.bounds.iter().any(is_static);
    }

    fn visit_predicate_lifetime_mut(&mut self, predicate: &mut PredicateLifetime) {
        self.has_static |= predicate.bounds.iter().any(is_static);
    }

    fn visit_type_param_bound_mut(&mut self, bound: &mut TypeParamBound) {
        self.has_static |= matches!(bound, TypeParamBound::Lifetime(it) if is_static(it));
        visit_mut::visit_type_param_bound_mut(self, bound);
    }

    fn visit_trait_bound_mut(&mut self, bound: &mut TraitBound) {
        let last = bound.path.segments.last();
        let is_plain = |name| last.is_some_and(|last| last.ident == name);
        self.has_unknown_trait |= !PLAIN_TRAITS.split(' ').any(is_plain);
    }
}
