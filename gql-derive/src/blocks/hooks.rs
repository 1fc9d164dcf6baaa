//! `#[hooks]`

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{FnArg, ImplItem, ImplItemFn, ItemImpl, ReturnType};

use super::method::{binding, check_signature, source};
use super::{block_options, conditional, conditions, take_options};
use crate::syntax::{Errors, Instance, Options, Place, scoped, types};

const BLOCK: Place = Place {
    name: "a hooks block",
    options: "crate",
};
const PARAMETER: Place = Place {
    name: "a hook's parameter",
    options: "state",
};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Before,
    After,
    Input,
}

struct Hook {
    stage: Stage,
    ident: syn::Ident,
    conditions: TokenStream,
    is_async: bool,
    /// The parameters that gql provides by type, each with its `#[cfg]`s and as the trait that provides it.
    injected: Vec<(TokenStream, TokenStream)>,
    returns: TokenStream,
}

pub fn expand(arguments: TokenStream, block: &mut ItemImpl, errors: &Errors) -> TokenStream {
    let options = block_options(arguments, &mut block.attrs, &BLOCK, errors);
    conditional::split_methods(&mut block.items);
    let mut hooks = Vec::new();
    for item in &mut block.items {
        match item {
            ImplItem::Fn(function) => hooks.extend(Hook::parse(function, errors).map_err(|error| errors.push(error))),
            ImplItem::Macro(call) => errors.at(&call.mac.path, "methods that a macro writes cannot become hooks; put the whole block in the macro, or move this call to another block"),
            _ => {}
        }
    }
    let (flags, needs, methods) = (
        hooks.iter().map(Hook::flags),
        hooks.iter().map(Hook::needs),
        hooks.iter().map(Hook::method),
    );
    let items = quote! {
        const SET: __gql::HookSet = {
            let __set = __gql::NO_HOOKS;
            #(#flags)*
            __set
        };
        const NEEDS: &'static [__gql::Need] = &[#(#needs)*];
        #(#methods)*
    };
    let instance = Instance::new(
        block.generics.clone(),
        block.self_ty.to_token_stream(),
        String::new(),
    );
    scoped(&options, instance.implement(quote!(HookBlock), items))
}

impl Hook {
    fn parse(function: &mut ImplItemFn, errors: &Errors) -> syn::Result<Self> {
        let take = |input: &mut FnArg| match input {
            FnArg::Typed(typed) => take_options(&mut typed.attrs, &PARAMETER, errors),
            FnArg::Receiver(_) => Options::default(),
        };
        let options: Vec<_> = function.sig.inputs.iter_mut().map(take).collect();
        let signature = &function.sig;
        let ident = &signature.ident;
        let (stage, fixed, start) = match ident.to_string().as_str() {
            "before" => (Stage::Before, 1, "&self"),
            "after" => (Stage::After, 2, "&self, outcome: &mut Outcome<'_>"),
            "input" => (Stage::Input, 2, "&self, value: &mut Value"),
            _ => {
                return Err(syn::Error::new_spanned(
                    ident,
                    "a hook is named `before`, `after` or `input`; move other methods to another impl block",
                ));
            }
        };
        if signature.receiver().is_none() || signature.inputs.len() < fixed {
            return Err(syn::Error::new_spanned(
                ident,
                format!("this hook's parameters start with `{start}`"),
            ));
        }
        if let (Stage::Input, Some(keyword)) = (stage, &signature.asyncness) {
            return Err(syn::Error::new_spanned(
                keyword,
                "an `input` hook cannot be async; check the argument in a `before` hook",
            ));
        }
        check_signature(signature)?;
        let injected = signature
            .inputs
            .iter()
            .zip(&options)
            .skip(fixed)
            .filter_map(|(input, options)| match input {
                FnArg::Typed(typed) => {
                    let ty = types::without_lifetimes(&typed.ty, &signature.generics);
                    let source = source(&ty, options, quote!(Injected));
                    Some((conditions(&typed.attrs), source))
                }
                FnArg::Receiver(_) => None,
            });
        let returns = match &signature.output {
            ReturnType::Type(_, ty) if types::has_impl_trait(ty) => {
                return Err(syn::Error::new_spanned(
                    ty,
                    "a hook must name its return type; for a future, write `async fn`",
                ));
            }
            ReturnType::Type(_, ty) => {
                types::without_lifetimes(ty, &signature.generics).into_token_stream()
            }
            ReturnType::Default => quote_spanned!(ident.span()=> ()),
        };
        Ok(Self {
            stage,
            ident: ident.clone(),
            conditions: conditions(&function.attrs),
            is_async: signature.asyncness.is_some(),
            injected: injected.collect(),
            returns,
        })
    }

    fn flags(&self) -> TokenStream {
        let Self {
            conditions,
            is_async,
            ..
        } = self;
        let flags = match self.stage {
            Stage::Before => quote!(before: true, before_is_async: #is_async),
            Stage::After => quote!(after: true),
            Stage::Input => quote!(input: true),
        };
        quote!(#conditions let __set = __gql::HookSet { #flags, ..__set };)
    }

    fn needs(&self) -> TokenStream {
        let outer = &self.conditions;
        self.injected
            .iter()
            .map(|(inner, source)| quote!(#outer #inner #source::NEED,))
            .collect()
    }

    fn method(&self) -> TokenStream {
        let (signature, subject, result) = match self.stage {
            Stage::Before => (
                quote!(run_before<'__a>(&'__a self, __call: &mut __gql::Call<'__a>) -> __gql::Step<'__a>),
                quote!(),
                quote!(BeforeResult),
            ),
            Stage::After => (
                quote!(run_after<'__a>(&'__a self, __subject: &'__a mut __gql::Outcome<'_>, __call: &mut __gql::Call<'__a>) -> __gql::Step<'__a>),
                quote!(__subject,),
                quote!(AfterResult),
            ),
            Stage::Input => (
                quote!(run_input(&self, __subject: &mut __gql::Value, __call: &mut __gql::Call<'_>) -> __gql::Result<(), __gql::InputError>),
                quote!(__subject,),
                quote!(InputResult),
            ),
        };
        let refusal = if self.stage == Stage::Input {
            quote!(__gql::Err(__gql::Into::into(__call.rejection())))
        } else {
            quote!(__gql::refused(__call))
        };
        let (mut takes, mut arguments) = (Vec::new(), Vec::new());
        for (index, (conditions, source)) in self.injected.iter().enumerate() {
            let binding = binding(index);
            takes.push(quote!(#conditions let __gql::Some(#binding) = #source::take(__call) else { return #refusal };));
            arguments.push(quote!(#conditions #binding));
        }
        let Self {
            ident,
            conditions,
            returns,
            ..
        } = self;
        let call = quote!(Self::#ident(self, #subject #(#arguments),*));
        let step = match (self.stage, self.is_async) {
            (Stage::Input, _) => quote!(<#returns as __gql::#result>::verdict(#call)),
            (_, true) => quote!(<#returns as __gql::#result>::later(#call)),
            (_, false) => quote!(__gql::Step::Ready(<#returns as __gql::#result>::verdict(#call))),
        };
        quote!(#conditions fn #signature { #(#takes)* #step })
    }
}
