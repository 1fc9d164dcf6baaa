//! Parses `#[gql(...)]`.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, Expr, Ident, LitStr, Path, Token, Type, WherePredicate, parenthesized};

use super::names::{self, CASES, Case};
use super::{Errors, docs};

/// Where an attribute stands, and the options that it can have there.
pub struct Place {
    /// Reads like "a resolver".
    pub name: &'static str,
    /// Separated by spaces.
    pub options: &'static str,
}

const REPEATABLE: &[&str] = &[
    "blocks",
    "directive",
    "guard",
    "implements",
    "instances",
    "fields",
    "bound",
];

#[derive(Default)]
pub struct Options {
    /// Every option that was given.
    pub keys: Vec<Ident>,
    /// The options that are one expression, in written order.
    pub expressions: Vec<(Ident, Expr)>,
    pub description: Option<TokenStream>,
    pub deprecation: Option<String>,
    pub krate: Option<Path>,
    pub name: Option<LitStr>,
    pub input_name: Option<LitStr>,
    pub extension: Option<LitStr>,
    pub union: Option<LitStr>,
    pub rename_all: Option<Case>,
    /// The `max_age`, and whether it is private.
    pub cache: Option<(Expr, bool)>,
    pub bounds: Vec<WherePredicate>,
    pub implements: Vec<Type>,
    pub instances: Vec<(Path, Option<LitStr>)>,
    pub fields: Vec<DeclaredField>,
    pub locations: Vec<Ident>,
    pub remote: Option<Path>,
    /// The name of a `#[resolvers]` block.
    pub block: Option<Ident>,
    /// The named blocks of an object.
    pub blocks: Vec<Ident>,
}

/// An entry of an interface's `fields(...)`, or an argument of one.
pub struct DeclaredField {
    pub attributes: Vec<Attribute>,
    pub ident: Ident,
    /// Present if there are parentheses, even empty ones.
    pub arguments: Option<Vec<DeclaredField>>,
    pub ty: Option<Type>,
}

impl Options {
    pub fn parse(attributes: &[Attribute], place: &Place, errors: &Errors) -> Self {
        let mut options = Self {
            description: docs::description(attributes),
            deprecation: docs::deprecation(attributes),
            ..Self::default()
        };
        for attribute in attributes
            .iter()
            .filter(|attribute| attribute.path().is_ident("gql"))
        {
            let parsed = attribute
                .parse_args_with(|input: ParseStream| options.parse_list(input, place, errors));
            parsed.unwrap_or_else(|error| errors.push(error));
        }
        options
    }

    pub fn key(&self, name: &str) -> Option<&Ident> {
        self.keys.iter().find(|key| *key == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.key(name).is_some()
    }

    pub fn expression(&self, name: &str) -> Option<&Expr> {
        self.expressions
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, expr)| expr)
    }

    pub fn crate_path(&self) -> TokenStream {
        self.krate
            .as_ref()
            .map_or_else(|| quote::quote!(::gql_core), ToTokens::to_token_stream)
    }

    /// The GraphQL name of a member.
    pub fn name_for(&self, ident: &Ident, case: Case) -> String {
        self.name
            .as_ref()
            .map_or_else(|| case.apply(ident), LitStr::value)
    }

    /// The name of a member in async-graphql's casing, if that differs.
    pub fn other_name_for(&self, ident: &Ident, case: Case) -> Option<String> {
        let other = case.other_than(&case.apply(ident), ident);
        other.filter(|_| self.name.is_none())
    }

    /// Both names of an argument. A leading underscore only says that Rust does not use it.
    pub fn argument_names(&self, ident: &Ident, case: Case) -> (String, Option<String>) {
        if let Some(name) = &self.name {
            return (name.value(), None);
        }
        let own = case.apply(ident).trim_start_matches('_').to_owned();
        let other = case.other_than(&own, ident);
        (own, other)
    }

    /// Reports each of the space-separated `others` that stands beside `key`.
    pub fn forbid_beside(&self, key: &str, others: &str, errors: &Errors) {
        if self.has(key) {
            for other in others
                .split(' ')
                .filter(|other| *other != key)
                .filter_map(|other| self.key(other))
            {
                errors.at(
                    other,
                    format!("`{other}` cannot be used with `{key}`; remove one of them"),
                );
            }
        }
    }

    /// Reports each of the space-separated `keys` that was given. `reason` follows the key.
    pub fn refuse(&self, keys: &str, reason: &str, errors: &Errors) {
        for key in keys.split(' ').filter_map(|key| self.key(key)) {
            errors.at(key, format!("`{key}` {reason}"));
        }
    }

    fn parse_list(
        &mut self,
        input: ParseStream,
        place: &Place,
        errors: &Errors,
    ) -> syn::Result<()> {
        while !input.is_empty() {
            if let Err(error) = self.parse_option(input, place) {
                errors.push(error);
                while !input.is_empty() && !input.peek(Token![,]) {
                    input.parse::<TokenTree>()?;
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
        }
        Ok(())
    }

    fn parse_option(&mut self, input: ParseStream, place: &Place) -> syn::Result<()> {
        let key = Ident::parse_any(input)?;
        let word = key.to_string();
        let known: Vec<_> = place.options.split_whitespace().collect();
        if !known.contains(&word.as_str()) {
            let advice = names::advice(&word, &known);
            return Err(error(
                &key,
                format!("`{word}` is not an option of {}; {advice}", place.name),
            ));
        }
        if self.has(&word) && !REPEATABLE.contains(&word.as_str()) {
            return Err(error(&key, format!("`{word}` is given twice; remove one")));
        }
        self.keys.push(key.clone());
        self.parse_value(key, input)
    }

    fn parse_value(&mut self, key: Ident, input: ParseStream) -> syn::Result<()> {
        let has_value = input.peek(Token![=]);
        match key.to_string().as_str() {
            "crate" => self.krate = Some(value(&key, input, "path::to::gql_core")?),
            "name" => self.name = Some(name(value(&key, input, "\"name\"")?)?),
            "input_name" => self.input_name = Some(name(value(&key, input, "\"Name\"")?)?),
            "rename_all" => self.rename_all = Some(case(&value(&key, input, "\"snake_case\"")?)?),
            "description" => {
                self.description = Some(value::<Expr>(&key, input, "\"...\"")?.into_token_stream())
            }
            "deprecated" if has_value => {
                self.deprecation = Some(value::<LitStr>(&key, input, "\"...\"")?.value())
            }
            "deprecated" => self.deprecation = Some(docs::DEFAULT_REASON.into()),
            "extension" if has_value => self.extension = Some(value(&key, input, "\"key\"")?),
            "union" if has_value => self.union = Some(union_name(value(&key, input, "\"Name\"")?)?),
            "default" if !has_value => {}
            "default" | "batch" | "directive" | "guard" | "visible" | "cost" | "code"
            | "specified_by" | "parse_with" | "serialize_with" | "name_with" => {
                let expr = value(&key, input, "...")?;
                self.expressions.push((key, expr));
            }
            "remote" => self.remote = Some(remote(&key, input)?),
            "block" => self.block = Some(value(&key, input, "billing")?),
            "blocks" => self
                .blocks
                .extend(list(&key, input, Ident::parse, "billing, search")?),
            "cache" => self.cache = Some(cache(&key, input)?),
            "bound" => self
                .bounds
                .extend(list(&key, input, Parse::parse, "T: Clone")?),
            "implements" => self
                .implements
                .extend(list(&key, input, Parse::parse, "dyn Node")?),
            "instances" => self
                .instances
                .extend(list(&key, input, instance, "Page<User>")?),
            "fields" => self
                .fields
                .extend(list(&key, input, declared_field, "id, name")?),
            "on" => self.locations = list(&key, input, Ident::parse_any, "field_definition")?,
            _ if input.is_empty() || input.peek(Token![,]) => {}
            _ => {
                return Err(error(
                    &key,
                    format!("`{key}` takes no value; write `{key}` alone"),
                ));
            }
        }
        Ok(())
    }
}

fn error(tokens: impl ToTokens, message: String) -> syn::Error {
    syn::Error::new_spanned(tokens, message)
}

fn value<T: Parse>(key: &Ident, input: ParseStream, example: &str) -> syn::Result<T> {
    if input.parse::<Option<Token![=]>>()?.is_none() {
        return Err(error(
            key,
            format!("`{key}` needs a value, as in `{key} = {example}`"),
        ));
    }
    input.parse()
}

fn list<T>(
    key: &Ident,
    input: ParseStream,
    entry: fn(ParseStream) -> syn::Result<T>,
    example: &str,
) -> syn::Result<Vec<T>> {
    if !input.peek(syn::token::Paren) {
        return Err(error(
            key,
            format!("`{key}` needs a list, as in `{key}({example})`"),
        ));
    }
    let content;
    parenthesized!(content in input);
    // The entries are taken whole first, so that a mistake among them leaves no unread tokens to report.
    let entries: TokenStream = content.parse()?;
    let parser = |entries: ParseStream| entries.parse_terminated(entry, Token![,]);
    Ok(syn::parse::Parser::parse2(parser, entries)?
        .into_iter()
        .collect())
}

fn name(literal: LitStr) -> syn::Result<LitStr> {
    // A type's name can have placeholders, which its header checks.
    if names::is_valid(&literal.value().replace(['{', '}'], "")) {
        return Ok(literal);
    }
    Err(error(
        literal,
        "a GraphQL name has only ASCII letters, digits and `_`, and does not start with a digit"
            .into(),
    ))
}

fn union_name(literal: LitStr) -> syn::Result<LitStr> {
    if literal.value().replace("{T}", "").contains(['{', '}']) {
        let message = "a union's name can hold only `{T}`, which stands for the type in the `Ok`";
        return Err(error(literal, message.into()));
    }
    name(literal)
}

fn case(literal: &LitStr) -> syn::Result<Case> {
    let word = literal.value();
    let found = CASES
        .iter()
        .find(|(name, _)| *name == word)
        .map(|(_, case)| *case);
    found.ok_or_else(|| {
        error(
            literal,
            format!(
                "`{word}` is not a case; {}",
                names::advice(&word, &CASES.map(|(name, _)| name))
            ),
        )
    })
}

fn cache(key: &Ident, input: ParseStream) -> syn::Result<(Expr, bool)> {
    const EXAMPLE: &str = "max_age = 60, private";
    let entry = |input: ParseStream| match Ident::parse_any(input)? {
        key if key == "max_age" => value(&key, input, "60").map(Some),
        key if key == "private" => Ok(None),
        key => Err(error(
            &key,
            format!("`{key}` is not an option of `cache`; write `cache({EXAMPLE})`"),
        )),
    };
    let entries: Vec<Option<Expr>> = list(key, input, entry, EXAMPLE)?;
    let is_private = entries.iter().any(Option::is_none);
    match <[Expr; 1]>::try_from(entries.into_iter().flatten().collect::<Vec<_>>()) {
        Ok([max_age]) => Ok((max_age, is_private)),
        Err(_) => Err(error(
            key,
            "`cache` needs one age in seconds, as in `cache(max_age = 60)`".into(),
        )),
    }
}

/// A path, which may be in quotes as it is for other libraries.
fn remote(key: &Ident, input: ParseStream) -> syn::Result<Path> {
    const EXAMPLE: &str = "other_crate::Color";
    if input.peek2(LitStr) {
        value::<LitStr>(key, input, EXAMPLE)?.parse()
    } else {
        value(key, input, EXAMPLE)
    }
}

fn instance(input: ParseStream) -> syn::Result<(Path, Option<LitStr>)> {
    let path = input.parse()?;
    let has_name = input.parse::<Option<Token![=]>>()?.is_some();
    Ok((path, has_name.then(|| name(input.parse()?)).transpose()?))
}

fn declared_field(input: ParseStream) -> syn::Result<DeclaredField> {
    let attributes = Attribute::parse_outer(input)?;
    let ident = Ident::parse_any(input)?;
    let arguments = (input.peek(syn::token::Paren))
        .then(|| list(&ident, input, declared_field, "first: i32"))
        .transpose()?;
    let has_type = input.parse::<Option<Token![:]>>()?.is_some();
    Ok(DeclaredField {
        attributes,
        ident,
        arguments,
        ty: has_type.then(|| input.parse()).transpose()?,
    })
}
