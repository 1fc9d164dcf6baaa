//! Turns options into the `Annotation`s of the metadata.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprUnary, Lit, ReturnType, Type, UnOp};

use super::Options;

/// The variants of `Annotation` at one place. As tokens, it is a slice of them.
#[derive(Default)]
pub struct Annotations(Vec<TokenStream>);

impl Annotations {
    /// Adds the name in async-graphql's casing. It comes first, which is the only place where it is looked for.
    pub fn or_named(mut self, other_name: &Option<String>) -> Self {
        if let Some(name) = other_name {
            self.0.insert(0, quote!(OtherName(#name)));
        }
        self
    }
}

impl ToTokens for Annotations {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let variants = &self.0;
        tokens.extend(quote!(&[#(__gql::Annotation::#variants),*]));
    }
}

impl Options {
    /// The annotations of a type or an output field.
    pub fn annotations(&self) -> Annotations {
        let mut annotations = self.shared_annotations();
        annotations.extend(self.expressions.iter().filter_map(|(key, expr)| {
            match key.to_string().as_str() {
                "directive" => Some(directive(expr)),
                "guard" => Some(guard(expr)),
                "visible" => Some(quote!(Visible(#expr))),
                "cost" => Some(cost(expr)),
                "specified_by" => Some(quote!(SpecifiedBy(#expr))),
                _ => None,
            }
        }));
        if let Some((max_age, is_private)) = &self.cache {
            let scope = if *is_private {
                quote!(private)
            } else {
                quote!(public)
            };
            annotations.push(
                quote!(Cache(__gql::CachePolicy::#scope(__gql::Duration::from_secs(#max_age)))),
            );
        }
        match &self.union {
            Some(name) => annotations.push(quote!(Union(__gql::Some(#name)))),
            None if self.has("union") => annotations.push(quote!(Union(__gql::None))),
            None => {}
        }
        if self.has("non_null_items") {
            annotations.push(quote!(NonNullItems));
        }
        Annotations(annotations)
    }

    /// The annotations of an input type, or of an argument or input field of type `ty`.
    pub fn input_annotations(&self, ty: Option<&Type>) -> Annotations {
        let mut annotations = self.shared_annotations();
        for (key, expr) in &self.expressions {
            match key.to_string().as_str() {
                "directive" => annotations.push(directive(expr)),
                "visible" if ty.is_none() => annotations.push(quote!(Visible(#expr))),
                _ => {}
            }
        }
        if let Some(ty) = ty.filter(|_| self.has("default")) {
            let default = match self.expression("default").map(|expr| (literal(expr), expr)) {
                Some((Some(value), _)) => quote!(literal(#value, __dialect)),
                Some((None, expr)) => quote!(written(#expr)),
                None => quote!(written(<#ty as __gql::Default>::default())),
            };
            annotations.push(quote!(Default(|__dialect| <#ty as __gql::Defaultable>::#default)));
        }
        Annotations(annotations)
    }

    fn shared_annotations(&self) -> Vec<TokenStream> {
        let description = self
            .description
            .iter()
            .map(|text| quote!(Description(#text)));
        description
            .chain(
                self.deprecation
                    .iter()
                    .map(|reason| quote!(Deprecated(#reason))),
            )
            .chain(
                self.expression("name_with")
                    .map(|function| quote!(NameWith(#function))),
            )
            .collect()
    }
}

fn directive(expr: &Expr) -> TokenStream {
    quote!(Directive(|| __gql::apply(#expr)))
}

fn guard(expr: &Expr) -> TokenStream {
    let hooks = match expr {
        // The future of an async closure cannot be required to be `Send`, but that of an async block can.
        Expr::Closure(closure) if closure.asyncness.is_some() => {
            let (inputs, body) = (&closure.inputs, &closure.body);
            let ty = match &closure.output {
                ReturnType::Type(_, ty) => quote!(#ty),
                ReturnType::Default => quote!(_),
            };
            quote!(async_closure_guard(|#inputs| __gql::Box::pin(async move {
                let __verdict: #ty = #body;
                __verdict
            })))
        }
        Expr::Closure(_) => quote!(closure_guard(#expr)),
        _ => quote_spanned!(expr.span()=> guard(#expr)),
    };
    quote!(Guard(|| __gql::#hooks))
}

fn cost(expr: &Expr) -> TokenStream {
    let is_function = match expr {
        Expr::Closure(_) => true,
        // A constant is in capitals.
        Expr::Path(path) => path
            .path
            .segments
            .last()
            .is_some_and(|last| last.ident.to_string().contains(char::is_lowercase)),
        _ => false,
    };
    if is_function {
        quote!(Cost(__gql::Cost::Computed(#expr)))
    } else {
        quote!(Cost(__gql::Cost::Fixed(#expr)))
    }
}

/// The `Value` of a literal, which can then be the default of any type that accepts it.
fn literal(expr: &Expr) -> Option<TokenStream> {
    let unsigned = match expr {
        Expr::Group(group) => return literal(&group.expr),
        Expr::Unary(ExprUnary {
            op: UnOp::Neg(_),
            expr,
            ..
        }) => expr,
        _ => expr,
    };
    let Expr::Lit(unsigned) = unsigned else {
        return None;
    };
    match &unsigned.lit {
        other if !other.suffix().is_empty() => None,
        Lit::Int(_) => Some(quote!(__gql::Value::Int(#expr))),
        Lit::Float(_) => Some(quote!(__gql::Value::Float(#expr))),
        Lit::Bool(_) | Lit::Str(_) => Some(quote!(__gql::Into::into(#expr))),
        _ => None,
    }
}
