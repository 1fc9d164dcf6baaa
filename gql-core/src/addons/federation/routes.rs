//! Pairs each resolvable key with its resolver, and reports what does not pair up.

use std::cmp::Reverse;

use super::directives::{InterfaceObject, Key, Provides, Requires, text, uses};
use super::field_set::FieldSet;
use super::router::{KeyRoute, Resolver, Router};
use super::shape::{self, Shape};
use crate::base::value::Value;
use crate::model::{Applied, Model, TypeDef, TypeId};

pub(super) fn pair(model: &Model, resolvers: Vec<Resolver>, faults: &mut Vec<String>) -> Router {
    let mut pairing = Pairing {
        model,
        sent: vec![None; resolvers.len()],
        router: Router {
            resolvers,
            routes: Default::default(),
        },
        has_invalid_fields: false,
        faults,
    };
    for (id, def) in model.visible_types() {
        pairing.add_type(id, def);
    }
    // After an invalid field set, these checks would only report the same fault in other words.
    if !pairing.has_invalid_fields {
        pairing.check_resolvers();
        pairing.check_implementations();
    }
    pairing.router
}

struct Pairing<'a> {
    model: &'a Model,
    router: Router,
    /// For each resolver that serves a key, all the fields that a gateway may send it.
    sent: Vec<Option<FieldSet>>,
    has_invalid_fields: bool,
    faults: &'a mut Vec<String>,
}

impl Pairing<'_> {
    fn add_type(&mut self, id: TypeId, def: &TypeDef) {
        let model = self.model;
        let required = self.required_fields(id, def);
        let mut keys = uses::<Key>(model, &def.directives).peekable();
        if keys.peek().is_none()
            && uses::<InterfaceObject>(model, &def.directives)
                .next()
                .is_some()
        {
            self.faults.push(format!(
                "{} has `@interfaceObject`, so it needs a `@key`.",
                label(def)
            ));
        }
        for applied in keys {
            if let Some(key) = self.field_set(&label(def), applied, id)
                && applied.arguments.get("resolvable") != Some(&Value::Boolean(false))
            {
                self.add_key(id, key, text(applied, "fields"), &required);
            }
        }
        if let Some(routes) = self.router.routes.get_mut(&id) {
            routes.sort_by_key(|route| Reverse(route.key.size()));
        }
    }

    /// The fields that a gateway may send beside a key, because of `@requires`. It checks `@provides` on the way.
    fn required_fields(&mut self, id: TypeId, def: &TypeDef) -> FieldSet {
        let mut required = FieldSet::typename();
        for field in def.composite().into_iter().flat_map(|it| it.fields.iter()) {
            let place = || format!("`{}.{}` (`{}`)", def.name, field.name, def.origin);
            for applied in uses::<Requires>(self.model, &field.directives) {
                required.merge(&self.field_set(&place(), applied, id).unwrap_or_default());
            }
            for applied in uses::<Provides>(self.model, &field.directives) {
                self.field_set(&place(), applied, field.ty.named);
            }
        }
        required
    }

    fn field_set(&mut self, place: &str, applied: &Applied, parent: TypeId) -> Option<FieldSet> {
        let report = |reason| {
            self.has_invalid_fields = true;
            let (name, fields) = (&applied.name, text(applied, "fields"));
            self.faults.push(format!(
                "`@{name}(fields: {fields:?})` on {place} is invalid: {reason}."
            ));
        };
        FieldSet::of(self.model, applied, parent)
            .map_err(report)
            .ok()
    }

    fn add_key(&mut self, id: TypeId, key: FieldSet, written: &str, required: &FieldSet) {
        let def = self.model.get(id);
        let mut sent = key.clone();
        sent.merge(required);
        let mut found = self.serving(id, &[id], &key, &sent);
        if let (true, Some(composite)) = (found.is_empty(), def.composite()) {
            found = self.serving(id, &composite.interfaces, &key, &sent);
        }
        for (resolver, _) in &found {
            self.sent[*resolver].get_or_insert_default().merge(&sent);
        }
        let place = format!("The key `{written}` of {}", label(def));
        let name = |index: usize| &self.router.resolvers[found[index].0].def.name;
        match found.len() {
            0 if def.is_run_time => self.faults.push(format!(
                "{place} has no resolver. Bind `Resolver::entities` to `{}`, or write `resolvable: false`.",
                def.name,
            )),
            0 => self.faults.push(format!(
                "{place} has no resolver. Give the query type one that takes `Keys` with these fields and returns a list of `{}`, or make the key `unresolvable()`.",
                def.name,
            )),
            1 => {}
            _ => self.faults.push(format!("{place} has two resolvers, `{}` and `{}`. Keep one.", name(0), name(1))),
        }
        let Some((resolver, shape)) = found.pop() else {
            return;
        };
        let routes = self.router.routes.entry(id).or_default();
        let is_rival = |other: &&KeyRoute| other.resolver == resolver && other.key != key;
        if let (Shape::Field(_), Some(other)) = (&shape, routes.iter().find(is_rival)) {
            self.faults.push(format!(
                "{place} cannot be told from the key `{}` by its type alone. Have `{}` take a struct that derives `Input` and names the field.",
                other.written, self.router.resolvers[resolver].def.name,
            ));
        }
        routes.push(KeyRoute {
            key,
            written: written.into(),
            resolver,
            shape,
        });
    }

    /// The resolvers that return one of `types` and can take `key`.
    fn serving(
        &self,
        entity: TypeId,
        types: &[TypeId],
        key: &FieldSet,
        sent: &FieldSet,
    ) -> Vec<(usize, Shape)> {
        let resolvers = self.router.resolvers.iter().enumerate();
        resolvers
            .filter(|(_, resolver)| types.contains(&resolver.def.ty.named))
            .filter_map(|(index, resolver)| {
                #[cfg(feature = "dynamic")]
                if resolver.keys.takes_any_key() {
                    return Some((index, Shape::Sent(sent.clone())));
                }
                Some((
                    index,
                    Shape::of(self.model, entity, resolver.keys.ty, key, sent)?,
                ))
            })
            .collect()
    }

    fn check_resolvers(&mut self) {
        for (Resolver { def, keys }, sent) in self.router.resolvers.iter().zip(&self.sent) {
            let place = format!("The entity resolver `{}`", def.name);
            let key_type = ((keys.ty.named)().rust_name)();
            let mut fault = |rest: String| self.faults.push(format!("{place} {rest}."));
            match sent
                .as_ref()
                .map(|sent| shape::idle_field(self.model, keys.ty, sent))
            {
                None if keys.takes_any_key() => fault("serves no resolvable `@key`".into()),
                None => fault(format!(
                    "serves no resolvable `@key` of {}. `{key_type}` must have all the fields of one, and its other fields must be optional",
                    label(self.model.get(def.ty.named)),
                )),
                Some(Some(reason)) => fault(format!("takes `{key_type}`, in which {reason}")),
                Some(None) => {}
            }
            if def.ty.depth != 1 {
                fault("must return a list with one entity for each key".into());
            }
            if let Some(argument) = def.arguments.first() {
                fault(format!(
                    "takes the argument `{}`, which nobody can send. Make it a field of the key",
                    argument.name
                ));
            }
            if self.model.has_own_access_rule(def) {
                fault(
                    "has `@authenticated`, `@requiresScopes` or `@policy`, which a router would never see. Put that directive on the entity".into(),
                );
            }
            if def.cost.is_some() {
                fault(
                    "has a `cost`, which would never count. Put it on the entity's fields".into(),
                );
            }
        }
    }

    fn check_implementations(&mut self) {
        let routes = |id: &TypeId| self.router.routes.get(id).into_iter().flatten();
        for (id, def) in self.model.visible_types() {
            for route in routes(&id) {
                let lacks = |object: &&TypeId| routes(object).all(|other| other.key != route.key);
                for object in self.model.possible_types(id).iter().filter(lacks) {
                    self.faults.push(format!(
                        "{} implements {}, so it needs the resolvable key `{}` too.",
                        label(self.model.get(*object)),
                        label(def),
                        route.written,
                    ));
                }
            }
        }
    }
}

fn label(def: &TypeDef) -> String {
    format!("`{}` (`{}`)", def.name, def.origin)
}
