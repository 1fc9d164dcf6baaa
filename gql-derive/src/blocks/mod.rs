//! The attribute macros, which go on impl blocks and traits.

mod awaits;
mod batch;
mod conditional;
pub mod hooks;
pub mod interface;
mod method;
pub mod resolvers;
pub mod stand_in;
pub mod subscriptions;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parse;
use syn::{Attribute, ImplItem, ItemImpl, parse_quote};

use crate::syntax::{Errors, Options, Place, types};
use method::Method;

/// Emits the user's item whatever is wrong with it, so that editors keep completing.
pub fn expand<Item: Parse + ToTokens>(
    arguments: TokenStream,
    tokens: TokenStream,
    misplaced: &str,
    generate: fn(TokenStream, &mut Item, &Errors) -> TokenStream,
) -> TokenStream {
    let errors = Errors::default();
    let mut expansion = match syn::parse2::<Item>(tokens.clone()) {
        Ok(mut item) => {
            let generated = generate(arguments, &mut item, &errors);
            quote!(#item #generated)
        }
        Err(_) => {
            // If it is no item at all, the compiler reports the syntax error.
            if syn::parse2::<syn::Item>(tokens.clone()).is_ok() {
                errors.push(syn::Error::new(Span::call_site(), misplaced));
            }
            tokens
        }
    };
    expansion.extend(errors.into_tokens());
    expansion
}

/// A block's options can be the macro's arguments, or stand in `#[gql(...)]` below it.
fn block_options(
    arguments: TokenStream,
    attributes: &mut Vec<Attribute>,
    place: &Place,
    errors: &Errors,
) -> Options {
    attributes.insert(0, parse_quote!(#[gql(#arguments)]));
    take_options(attributes, place, errors)
}

/// Removes `#[gql(...)]`, which the compiler does not know outside a derive.
fn take_options(attributes: &mut Vec<Attribute>, place: &Place, errors: &Errors) -> Options {
    let options = Options::parse(attributes, place, errors);
    attributes.retain(|attribute| !attribute.path().is_ident("gql"));
    options
}

/// The `#[cfg]`s, which an attribute macro sees before they are applied.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let cfgs = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#cfgs)*)
}

fn impl_methods(block: &mut ItemImpl, options: &Options, errors: &Errors) -> Vec<Method> {
    if let Some((path, _)) = &block.trait_ {
        errors.at(path, "this macro goes on a type's own impl block; for a trait, put `#[interface]` on its definition");
    }
    conditional::split_methods(&mut block.items);
    let mut methods = Vec::new();
    for item in &mut block.items {
        match item {
            ImplItem::Fn(function) => {
                let method = Method::parse(&mut function.attrs, &mut function.sig, options, errors);
                let never_awaits = awaits::never_awaits(function, &block.attrs);
                methods.extend(method.map(|method| method.never_awaiting(never_awaits)));
            }
            ImplItem::Macro(call) => errors.at(&call.mac.path, "methods that a macro writes cannot become fields; put the whole block in the macro, or move this call to another block"),
            _ => {}
        }
    }
    let owner = types::without_lifetimes(&block.self_ty, &block.generics);
    for batch in methods
        .iter_mut()
        .filter_map(|method| method.batch.as_mut())
    {
        batch.owner = quote!(<#owner>);
    }
    methods
}
