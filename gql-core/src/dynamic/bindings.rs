//! Binds resolvers and rules to what their coordinates name.

use super::definer::{Definer, Target};
use super::resolver::Role;
use super::rule::Effect;
use super::syntax::{Name, Place};
use super::{Resolver, Rule};
use crate::definition::Layer;
use crate::model::{
    DirectiveLocation as At, FieldDef, Getter, ScalarDef, TypeId, TypeKind, TypeRef, caching,
};

/// What is wrong with a binding. It ends a sentence about the coordinate.
type Refusal = String;

impl Definer<'_, '_> {
    pub fn resolvers(&mut self, all: Vec<(Name, Resolver)>) {
        self.bind_each(all, "a resolver", Self::bind);
        for ty in &self.written.types {
            let id = self.registry.defined(&ty.head.name.text);
            let Some(id) = id.filter(|id| self.lacks_properties(*id)) else {
                continue;
            };
            for name in ty.members.iter().map(|member| &member.head.name) {
                let mut fields = self.registry.draft(id).fields.iter().map(|it| &it.def);
                if fields.any(|def| {
                    def.name == name.text && matches!(def.source.getter, Getter::Property)
                }) {
                    let place = format_args!("{}.{}", ty.head.name.text, name.text);
                    self.fault(
                        place,
                        name.at,
                        "needs a resolver, because a derived object has no properties to read",
                    );
                }
            }
        }
    }

    fn lacks_properties(&self, id: TypeId) -> bool {
        let def = self.registry.get(id);
        def.is_object() && !def.is_run_time && !super::install::Root::is_origin_of(def)
    }

    pub fn rules(&mut self, all: Vec<(Name, Rule)>) {
        self.bind_each(all, "a rule", Self::add_rule);
    }

    fn bind_each<T>(
        &mut self,
        all: Vec<(Name, T)>,
        noun: &str,
        bind: fn(&mut Self, Target, T, Place) -> Result<(), Refusal>,
    ) {
        for (coordinate, bound) in all {
            let refusal = match self.find(&coordinate.text) {
                Ok(Some(target)) => bind(self, target, bound, coordinate.at).err(),
                Ok(None) => None,
                Err(refusal) => Some(refusal),
            };
            if let Some(refusal) = refusal {
                self.fault(
                    &coordinate.text,
                    coordinate.at,
                    format_args!("is given {noun}, but {refusal}"),
                );
            }
        }
    }

    /// `None` if the type's definition could not be parsed, which is reported already.
    fn find(&self, coordinate: &str) -> Result<Option<Target>, Refusal> {
        let (path, argument) = match coordinate
            .strip_suffix(":)")
            .and_then(|it| it.split_once('('))
        {
            Some((path, argument)) => (path, Some(argument)),
            None => (coordinate, None),
        };
        let (owner, member) = path
            .split_once('.')
            .map_or((coordinate, None), |(owner, member)| (owner, Some(member)));
        if self.is_unreadable(owner) {
            return Ok(None);
        }
        let known = self.registry.defined(owner);
        let Some(id) =
            known.filter(|id| !self.unknown.contains(id) && !self.registry.get(*id).is_builtin)
        else {
            let others = self
                .registry
                .types
                .iter()
                .map(|def| &*def.name)
                .filter(|it| *it != owner);
            return Err(format!(
                "the schema defines no type `{owner}`{}",
                self.suggestion(owner, others)
            ));
        };
        let Some(member) = member else {
            return Ok(Some(Target::Type(id)));
        };
        let Some(index) = self.member_names(id).position(|name| name == member) else {
            return Err(format!(
                "`{owner}` has no field `{member}`{}",
                self.suggestion(member, self.member_names(id))
            ));
        };
        let arguments = self
            .registry
            .draft(id)
            .fields
            .get(index)
            .map_or(&[][..], |it| &it.def.arguments);
        Ok(Some(match (&self.registry.get(id).kind, argument) {
            (_, Some(name)) => match arguments.iter().position(|def| def.name == name) {
                Some(argument) => Target::Argument(id, index, argument),
                None => return Err(format!("`{path}` has no argument `{name}`")),
            },
            (TypeKind::Input(_), _) => Target::InputField(id, index),
            (TypeKind::Enum(_), _) => Target::EnumValue(id, index),
            _ => Target::Field(id, index),
        }))
    }

    fn bind(&mut self, target: Target, resolver: Resolver, _: Place) -> Result<(), Refusal> {
        let (id, index) = match (target, resolver.role) {
            (Target::Type(id), Role::Lookup(_)) if self.registry.get(id).composite().is_some() => {
                self.add_lookup(id)
            }
            (_, Role::Lookup(_)) => {
                return Err("that one must be bound to an object or an interface".into());
            }
            (Target::Field(id, index), _) if self.registry.get(id).is_object() => (id, index),
            (Target::Field(..), _) => {
                return Err(
                    "an interface runs no code. Bind the field of each implementation".into(),
                );
            }
            _ => return Err("it is no field of an object".into()),
        };
        let is_subscription = self.header.subscription == Some(id);
        let getter = resolver.getter_at(self.registry.code.bound.len() as u32);
        let def = self.field_mut(id, index);
        let earlier = def.source.getter;
        match earlier {
            // Even a refused resolver counts, so that the field is not also reported for lacking one.
            Getter::Property => def.source.getter = getter,
            Getter::Borrow(_) | Getter::Bound(_) => return Err("it has one already".into()),
            _ => return Err("it is a derived field, which has its own code".into()),
        }
        resolver.describe(def);
        let is_list = def.ty.is_list();
        self.registry.code.bound.push(resolver.code);
        match resolver.role {
            Role::Stream if !is_subscription && !is_list => {
                Err("a stream fits only a subscription or a list".into())
            }
            Role::Stream => Ok(()),
            _ if is_subscription => Err("a subscription needs `Resolver::stream`".into()),
            _ => Ok(()),
        }
    }

    /// An add-on finds a lookup among the query type's fields, and takes it out from there.
    fn add_lookup(&mut self, ty: TypeId) -> (TypeId, usize) {
        let (query, name) = (self.header.query, self.registry.get(ty).name.clone());
        let def = FieldDef {
            ty: TypeRef::named(ty).nullable().list(),
            ..self.new_field(name)
        };
        self.add_field(query, def);
        (query, self.registry.draft(query).fields.len() - 1)
    }

    fn add_rule(&mut self, target: Target, rule: Rule, at: Place) -> Result<(), Refusal> {
        let has_fields = matches!(
            self.location(target),
            At::Object | At::Interface | At::FieldDefinition
        );
        match (rule.0, target) {
            (Effect::Directive(application), _) => self.apply(target, application, at),
            (Effect::Guard(code), _) if has_fields => {
                let hook = self.registry.code.add_hook(code);
                self.add_layer(
                    target,
                    Layer {
                        directive: None,
                        hook,
                    },
                );
            }
            (Effect::Guard(_), _) => {
                return Err("a guard fits only an object, an interface or a field of one".into());
            }
            (Effect::Visible(rule), Target::Type(id)) => {
                set_once(&mut self.type_mut(id).visible, rule)?
            }
            (Effect::Visible(rule), Target::Field(id, index)) => {
                set_once(&mut self.field_mut(id, index).visible, rule)?
            }
            (Effect::Visible(_), _) => {
                return Err(
                    "only a type, or a field of an object or an interface, can be hidden".into(),
                );
            }
            (Effect::Cost(cost), Target::Field(id, index)) => {
                set_once(&mut self.field_mut(id, index).cost, cost)?
            }
            (Effect::Cost(_), _) => {
                return Err("only a field of an object or an interface has a cost".into());
            }
            (Effect::Cache(policy), Target::Field(id, index)) => {
                set_once(&mut self.field_mut(id, index).cache, policy)?
            }
            (Effect::Cache(policy), Target::Type(id))
                if self.registry.get(id).composite().is_some() =>
            {
                let draft = &mut self.registry.drafts[id.0 as usize];
                set_once(&mut draft.annotations.cache, policy)?;
                // No field returns a root type, so its hint applies to its own fields.
                for field in draft
                    .fields
                    .iter_mut()
                    .filter(|it| it.def.source.root.is_some())
                {
                    field.part_cache = caching::nearest(field.part_cache, Some(policy));
                }
            }
            (Effect::Cache(_), _) => {
                return Err(
                    "a cache hint fits only an object, an interface, a union or a field".into(),
                );
            }
            (Effect::Check(added), target) => {
                let kind = match target {
                    Target::Type(id) => Some(&mut self.type_mut(id).kind),
                    _ => None,
                };
                let Some(TypeKind::Scalar(ScalarDef::Custom { check, .. })) = kind else {
                    return Err("only a scalar has a check".into());
                };
                let earlier = check.clone();
                *check =
                    std::sync::Arc::new(move |value| earlier(value).and_then(|()| added(value)));
            }
        }
        Ok(())
    }
}

fn set_once<T>(place: &mut Option<T>, value: T) -> Result<(), Refusal> {
    match place.replace(value) {
        Some(_) => Err("it has one of that kind already".into()),
        None => Ok(()),
    }
}
