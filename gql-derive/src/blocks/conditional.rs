//! `#[cfg_attr]` on methods and their parameters.
//!
//! An attribute macro sees it before the compiler applies it, and cannot tell whether it holds. So a
//! method becomes two, with and without the attributes, and a `#[cfg]` on each lets the compiler pick.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::{Attribute, FnArg, ImplItem, Meta, Signature, Token, TraitItem, parse_quote};

/// The attributes that bear on a schema.
const RELEVANT: [&str; 5] = ["cfg", "cfg_attr", "deprecated", "doc", "gql"];

pub trait Member: Clone {
    fn as_method(&mut self) -> Option<(&mut Vec<Attribute>, &mut Signature)>;
}

macro_rules! members {
    ($($item:ident)*) => {$(
        impl Member for $item {
            fn as_method(&mut self) -> Option<(&mut Vec<Attribute>, &mut Signature)> {
                let Self::Fn(function) = self else { return None };
                Some((&mut function.attrs, &mut function.sig))
            }
        }
    )*};
}

members!(ImplItem TraitItem);

pub fn split_methods(members: &mut Vec<impl Member>) {
    for member in std::mem::take(members) {
        split(member, members);
    }
}

fn split<M: Member>(mut member: M, all: &mut Vec<M>) {
    if first_conditional(&mut member).is_none() {
        return all.push(member);
    }
    for holds in [true, false] {
        let mut case = member.clone();
        assume(&mut case, holds);
        split(case, all);
    }
}

/// Resolves the first conditional, and confines the method to builds in which that is right.
fn assume(member: &mut impl Member, holds: bool) -> Option<()> {
    let (list, index, Conditional { predicate, metas }) = first_conditional(member)?;
    let applied = metas.iter().filter(|_| holds);
    list.splice(index..=index, applied.map(|meta| parse_quote!(#[#meta])));
    let condition = if holds {
        predicate
    } else {
        quote!(not(#predicate))
    };
    member
        .as_method()?
        .0
        .insert(0, parse_quote!(#[cfg(#condition)]));
    Some(())
}

fn first_conditional(
    member: &mut impl Member,
) -> Option<(&mut Vec<Attribute>, usize, Conditional)> {
    let (own, signature) = member.as_method()?;
    let parameters = signature.inputs.iter_mut().filter_map(|input| match input {
        FnArg::Typed(typed) => Some(&mut typed.attrs),
        FnArg::Receiver(_) => None,
    });
    [own].into_iter().chain(parameters).find_map(|list| {
        let read = |(index, attribute)| Some((index, Conditional::of(attribute)?));
        let (index, conditional) = list.iter().enumerate().find_map(read)?;
        Some((list, index, conditional))
    })
}

struct Conditional {
    predicate: TokenStream,
    metas: Vec<Meta>,
}

impl Conditional {
    /// `None` for any other attribute. The compiler reports a malformed one.
    fn of(attribute: &Attribute) -> Option<Self> {
        if !attribute.path().is_ident("cfg_attr") {
            return None;
        }
        let conditional = attribute.parse_args_with(Self::parse).ok()?;
        let is_relevant = |meta: &Meta| RELEVANT.iter().any(|name| meta.path().is_ident(name));
        conditional
            .metas
            .iter()
            .any(is_relevant)
            .then_some(conditional)
    }

    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let mut predicate = TokenStream::new();
        while input.parse::<Option<Token![,]>>()?.is_none() {
            predicate.extend([input.parse::<proc_macro2::TokenTree>()?]);
        }
        let metas = input.parse_terminated(|input| input.parse::<Meta>(), Token![,])?;
        Ok(Self {
            predicate,
            metas: metas.into_iter().collect(),
        })
    }
}
