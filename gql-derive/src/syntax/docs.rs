//! Doc comments and `#[deprecated]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Attribute, Expr, ExprLit, Lit, LitStr, Meta};

pub const DEFAULT_REASON: &str = "No longer supported";

/// The doc comments, as an expression of type `&str`.
pub fn description(attributes: &[Attribute]) -> Option<TokenStream> {
    let docs = attributes
        .iter()
        .filter(|attribute| attribute.path().is_ident("doc"));
    let docs: Vec<_> = docs
        .filter_map(|doc| Some(&doc.meta.require_name_value().ok()?.value))
        .collect();
    if let Some(texts) = docs.iter().map(|doc| text(doc)).collect::<Option<Vec<_>>>() {
        let texts: Vec<_> = texts.into_iter().map(without_margin).collect();
        let text = unindent(&texts.join("\n"));
        return (!text.is_empty()).then(|| text.into_token_stream());
    }
    // Only the compiler can read `#[doc = include_str!(..)]`.
    let lines = docs.iter().map(|doc| match text(doc) {
        Some(line) => line.strip_prefix(' ').unwrap_or(&line).to_token_stream(),
        None => doc.to_token_stream(),
    });
    Some(quote!(::core::concat!(#(#lines, "\n"),*).trim_ascii()))
}

fn text(expr: &Expr) -> Option<String> {
    match expr {
        Expr::Lit(ExprLit {
            lit: Lit::Str(text),
            ..
        }) => Some(text.value()),
        Expr::Group(group) => text(&group.expr),
        _ => None,
    }
}

/// Removes the column of asterisks from a `/** ... */` comment.
fn without_margin(comment: String) -> String {
    let Some((first, rest)) = comment.split_once('\n') else {
        return comment;
    };
    let lines = rest.trim_end().lines();
    let inner: Option<Vec<_>> = lines
        .map(|line| line.trim_start().strip_prefix('*'))
        .collect();
    match inner {
        Some(inner) => format!("{first}\n{}", inner.join("\n")),
        None => comment,
    }
}

fn unindent(text: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = text
        .lines()
        .filter(|line| !line.trim().is_empty())
        .map(indent)
        .min()
        .unwrap_or(0);
    let lines: Vec<_> = text
        .lines()
        .map(|line| line.get(common..).unwrap_or("").trim_end())
        .collect();
    lines.join("\n").trim_matches('\n').to_owned()
}

pub fn deprecation(attributes: &[Attribute]) -> Option<String> {
    let attribute = attributes
        .iter()
        .find(|attribute| attribute.path().is_ident("deprecated"))?;
    let mut reason = None;
    match &attribute.meta {
        Meta::Path(_) => {}
        Meta::NameValue(pair) => reason = text(&pair.value),
        // The compiler reports a malformed one.
        Meta::List(list) => {
            _ = list.parse_nested_meta(|entry| {
                let value: LitStr = entry.value()?.parse()?;
                if entry.path.is_ident("note") {
                    reason = Some(value.value());
                }
                Ok(())
            });
        }
    }
    Some(reason.unwrap_or_else(|| DEFAULT_REASON.into()))
}
