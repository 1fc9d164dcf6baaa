//! The directives that tell a router who may read what. The subgraph does not enforce them.

use std::any::type_name;

use super::directives::uses;
use crate::addons::directives::Cost;
use crate::macros::{Directive, Scalar};
use crate::model::{Applied, Model, TypeKind};

/// `@authenticated`: the router serves this only to a caller who has signed in.
///
/// **The router enforces it, and this subgraph does not.** Whoever can reach the subgraph directly can read the
/// field. To refuse them here too, add a guard that reads the directives:
///
/// ```
/// use gql_core::federation::{Authenticated, RequiresScopes};
/// use gql_core::{Context, Error, Object, Result};
///
/// struct User {
///     scopes: Vec<String>,
/// }
///
/// fn enforce(context: &Context<'_>) -> Result<()> {
///     let (field, user) = (context.selection(), context.data::<User>());
///     let has = |scope: &str| user.is_some_and(|user| user.scopes.iter().any(|it| it == scope));
///     let is_allowed = (user.is_some() || field.directives::<Authenticated>().is_empty())
///         && field.directives::<RequiresScopes>().iter().all(|scopes| scopes.allows(has));
///     is_allowed.then_some(()).ok_or_else(|| Error::new("Not allowed.").with_code("FORBIDDEN"))
/// }
///
/// #[derive(Object)]
/// #[gql(directive = Authenticated, guard = enforce)]
/// struct Account {
///     name: String,
///     #[gql(directive = RequiresScopes::new(["read:billing"]))]
///     balance: Option<i32>,
/// }
/// ```
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition, object, interface, scalar, enum))]
#[gql(description = "The router serves this only to a caller who has signed in.")]
pub struct Authenticated;

/// `@requiresScopes`: the router serves this only to a caller whose token has one of these sets of scopes.
///
/// **The router enforces it, and this subgraph does not.** [`Authenticated`] shows how to enforce it here too.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition, object, interface, scalar, enum))]
#[gql(description = "The router serves this only to a caller with one of these sets of scopes.")]
pub struct RequiresScopes {
    scopes: Vec<Vec<Scope>>,
}

/// `@policy`: the router serves this only to a caller who satisfies one of these sets of policies.
///
/// **The router enforces it, and this subgraph does not.** [`Authenticated`] shows how to enforce it here too.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition, object, interface, scalar, enum))]
#[gql(
    description = "The router serves this only to a caller who satisfies one of these sets of policies."
)]
pub struct Policy {
    policies: Vec<Vec<PolicyName>>,
}

/// The name of a scope.
#[derive(Clone, Debug, Scalar)]
#[gql(name = "federation__Scope")]
struct Scope(String);

/// The name of a policy.
#[derive(Clone, Debug, Scalar)]
#[gql(name = "federation__Policy")]
struct PolicyName(String);

macro_rules! alternatives {
    ($($directive:ident { $sets:ident: $name:ident })*) => {$(
        impl $directive {
            /// Asks for all of `names`.
            pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
                Self { $sets: Vec::new() }.or(names)
            }

            /// Accepts all of `names` instead.
            #[must_use]
            pub fn or(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
                self.$sets.push(names.into_iter().map(|name| $name(name.into())).collect());
                self
            }

            /// Whether `holds` is true for every name of some set.
            pub fn allows(&self, holds: impl Fn(&str) -> bool) -> bool {
                self.$sets.iter().any(|set| set.iter().all(|name| holds(&name.0)))
            }
        }
    )*};
}

alternatives! {
    RequiresScopes { scopes: Scope }
    Policy { policies: PolicyName }
}

/// Composition refuses these directives on an interface and on its fields.
pub(super) fn refuse_on_interfaces(model: &Model, faults: &mut Vec<String>) {
    let mut check = |place: &str, origin: &str, all: &[Applied]| {
        let found = (uses::<Authenticated>(model, all).chain(uses::<RequiresScopes>(model, all)))
            .chain(uses::<Policy>(model, all))
            .chain(uses::<Cost>(model, all));
        faults.extend(found.map(|Applied { name, .. }| {
            format!("`{place}` (`{origin}`) has `@{name}`, which composition refuses on an interface. Put it on each implementation.")
        }));
    };
    for def in &model.types {
        if let TypeKind::Interface(interface) = &def.kind {
            check(&def.name, &def.origin, &def.directives);
            for field in interface.fields.iter() {
                check(
                    &format!("{}.{}", def.name, field.name),
                    &def.origin,
                    &field.directives,
                );
            }
        }
    }
}

pub(super) fn rust_names() -> Vec<&'static str> {
    vec![
        type_name::<Authenticated>(),
        type_name::<RequiresScopes>(),
        type_name::<Policy>(),
    ]
}
