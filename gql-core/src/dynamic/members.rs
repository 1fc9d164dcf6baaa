//! Fields, arguments and enum values. Their defaults and directives are only noted here.

use std::fmt::Display;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::definer::{Definer, Target};
use super::syntax::{Kind, TypeExpression};
use super::{Member, Type, limits};
use crate::definition::FieldDraft;
use crate::model::{EnumValueDef, FieldDef, Getter, InputValueDef, TypeId, TypeKind, TypeRef};

impl<'d> Definer<'d, '_> {
    /// `names` has the members that each type has so far.
    pub fn members(
        &mut self,
        id: TypeId,
        ty: &'d Type,
        names: &mut HashMap<TypeId, HashSet<SmolStr>>,
    ) {
        let names = names
            .entry(id)
            .or_insert_with(|| self.member_names(id).map(SmolStr::new).collect());
        names.reserve(ty.members.len());
        for member in &ty.members {
            let name = &member.head.name;
            let place = format_args!("{}.{}", ty.head.name.text, name.text);
            let index = names.len();
            if index >= limits::MEMBERS {
                return self.fault(
                    place,
                    name.at,
                    format_args!("passes the limit of {} members", limits::MEMBERS),
                );
            } else if let Some(misfit) = misfit(member, ty.kind) {
                self.fault(place, name.at, misfit);
            } else if !names.insert(name.text.clone()) {
                self.fault(place, name.at, "is defined twice");
            } else {
                let target = self.member(id, index, member, &place);
                self.uses
                    .extend(member.head.uses.iter().map(|it| (target, it)));
            }
        }
    }

    fn member(
        &mut self,
        id: TypeId,
        index: usize,
        member: &'d Member,
        place: &dyn Display,
    ) -> Target {
        let Member { head, .. } = member;
        match (&mut self.type_mut(id).kind, &member.ty) {
            (TypeKind::Enum(values), _) => {
                values.push(EnumValueDef {
                    name: head.name.text.clone(),
                    description: head.description.clone(),
                    deprecation: None,
                    directives: Vec::new(),
                });
                Target::EnumValue(id, index)
            }
            (TypeKind::Input(_), Some(ty)) => {
                let target = Target::InputField(id, index);
                let def = self.input_value(target, member, ty, place);
                if let TypeKind::Input(input) = &mut self.type_mut(id).kind {
                    input.fields.push(def);
                }
                target
            }
            (_, ty) => {
                let ty = ty
                    .as_ref()
                    .expect("a member without a type fits only an enum");
                let def = FieldDef {
                    description: head.description.clone(),
                    ty: self.type_ref(ty, place),
                    arguments: self.arguments(&member.arguments, place, &|at| {
                        Target::Argument(id, index, at)
                    }),
                    ..self.new_field(head.name.text.clone())
                };
                self.add_field(id, def);
                Target::Field(id, index)
            }
        }
    }

    /// A field that reads its parent's property.
    pub fn new_field(&self, name: SmolStr) -> FieldDef {
        let mut def = self.blank_field.clone();
        (def.name, def.description, def.is_checked) = (name, None, true);
        def.source.getter = Getter::Property;
        def
    }

    /// Adds a field under the hooks, and for a root the cache hint, that its type has so far.
    pub fn add_field(&mut self, id: TypeId, mut def: FieldDef) {
        def.source.root = self.registry.roots.get(&id).map(|parts| parts[0].index);
        let is_object = self.registry.get(id).is_object();
        let draft = &mut self.registry.drafts[id.0 as usize];
        if is_object {
            def.hooks = draft.annotations.field_hooks();
            def.outer_hooks = def.hooks.len();
        }
        draft.fields.push(FieldDraft {
            part_cache: def.source.root.and(draft.annotations.cache),
            ..FieldDraft::new(def)
        });
    }

    /// `target` gives the target of the argument at an index.
    pub fn arguments(
        &mut self,
        all: &'d [Member],
        owner: &dyn Display,
        target: &dyn Fn(usize) -> Target,
    ) -> Vec<InputValueDef> {
        let mut defs: Vec<InputValueDef> = Vec::with_capacity(all.len().min(limits::ARGUMENTS));
        for argument in all {
            let name = &argument.head.name;
            let place = format_args!("{owner}({}:)", name.text);
            if defs.len() == limits::ARGUMENTS {
                self.fault(
                    place,
                    name.at,
                    format_args!("passes the limit of {} arguments", limits::ARGUMENTS),
                );
                break;
            } else if let Some(misfit) = misfit(argument, Kind::Input) {
                self.fault(place, name.at, misfit);
            } else if defs.iter().any(|other| other.name == name.text) {
                self.fault(place, name.at, "is defined twice");
            } else if let Some(ty) = &argument.ty {
                let target = target(defs.len());
                defs.push(self.input_value(target, argument, ty, &place));
                self.uses
                    .extend(argument.head.uses.iter().map(|it| (target, it)));
            }
        }
        defs
    }

    fn input_value(
        &mut self,
        target: Target,
        member: &'d Member,
        ty: &TypeExpression,
        place: &dyn Display,
    ) -> InputValueDef {
        let name = &member.head.name;
        self.defaults.extend(
            member
                .default
                .as_ref()
                .map(|default| (target, default, name.at)),
        );
        InputValueDef {
            name: name.text.clone(),
            description: member.head.description.clone(),
            deprecation: None,
            ty: self.type_ref(ty, place),
            default: None,
            default_text: None,
            directives: Vec::new(),
            hooks: Vec::new(),
        }
    }

    pub fn type_ref(&mut self, ty: &TypeExpression, place: &dyn Display) -> TypeRef {
        let named = self.named_type(place, &ty.name, "has");
        let wrapped = TypeRef::wrapped(named, &ty.non_null);
        if wrapped.is_none() {
            let text = format_args!("has more than {} nested lists", TypeRef::MAX_DEPTH);
            self.fault(place, ty.name.at, text);
        }
        if wrapped.is_none() || self.unknown.contains(&named) {
            self.damaged.insert(place.to_string());
        }
        wrapped.unwrap_or(TypeRef::named(named))
    }
}

/// The builder has one `Member` for all kinds, so it can make what SDL cannot say.
fn misfit(member: &Member, owner: Kind) -> Option<&'static str> {
    let is_output = matches!(owner, Kind::Object | Kind::Interface);
    Some(match (owner, &member.ty) {
        (Kind::Scalar | Kind::Union, _) => "is in a type that cannot have members",
        (Kind::Enum, Some(_)) => "has a type, which an enum's value cannot. Use `Member::value`",
        (Kind::Object | Kind::Interface | Kind::Input, None) => "has no type. Use `Member::field`",
        _ if !is_output && !member.arguments.is_empty() => {
            "has arguments, but is no field of an object or an interface"
        }
        _ if owner != Kind::Input && member.default.is_some() => {
            "has a default, but is no argument or field of an input"
        }
        _ => return None,
    })
}
