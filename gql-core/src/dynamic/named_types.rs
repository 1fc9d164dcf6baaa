//! Gives each run-time type its id, finds what each extension extends, and looks up the names of types.

use foldhash::{HashMap, HashSet};

use super::definer::{Definer, Target};
use super::install::{ROOTS, Root};
use super::syntax::{Kind, Name};
use super::{Type, limits};
use crate::model::{Composite, InputDef, Members, TypeId, TypeKind};
use crate::types::meta::TypeUse;
use crate::types::{ID, Input};

impl<'d> Definer<'d, '_> {
    /// Defines every type with its members. All are named first, so that their order does not matter.
    pub fn types(&mut self) {
        let written = self.written;
        let (extensions, definitions): (Vec<_>, Vec<_>) =
            written.types.iter().partition(|ty| ty.is_extension);
        let (mut accepted, mut claimed) = (Vec::new(), HashMap::default());
        for ty in definitions {
            accepted.extend(self.declare(ty, &mut claimed).map(|id| (id, ty)));
        }
        for name in written
            .unreadable
            .iter()
            .filter(|name| !name.starts_with('@'))
        {
            let id = self.registry.declare(name, name.clone());
            self.unknown.extend(id);
            self.damaged.insert(name.to_string());
        }
        for ty in extensions {
            accepted.extend(self.extended(ty).map(|id| (id, ty)));
        }
        let (mut names, mut related) = (HashMap::default(), HashSet::default());
        for (id, ty) in &accepted {
            self.uses
                .extend(ty.head.uses.iter().map(|it| (Target::Type(*id), it)));
            self.members(*id, ty, &mut names);
            for name in &ty.related {
                self.relate(*id, ty, name, &mut related);
            }
        }
        for (id, ty) in accepted {
            self.check_inherited(id, ty);
        }
    }

    /// The id of a definition, unless there is nothing to add from it. `claimed` has the definitions so far.
    fn declare(&mut self, ty: &'d Type, claimed: &mut HashMap<TypeId, &'d Name>) -> Option<TypeId> {
        let name = &ty.head.name;
        if standard_scalar(&name.text).is_some() {
            // Some tools print the standard scalars.
            if ty.kind != Kind::Scalar || !ty.head.uses.is_empty() {
                self.fault(
                    &name.text,
                    name.at,
                    "is a built-in scalar, which cannot be redefined",
                );
            }
            return None;
        }
        let origin = self.sources.locate(name.at);
        let id = match self.registry.declare(&name.text, origin.clone()) {
            Some(id) => {
                self.type_mut(id).kind = empty(ty.kind);
                id
            }
            None => self.restated(ty, claimed)?,
        };
        claimed.insert(id, name);
        let def = self.type_mut(id);
        if Root::is_origin_of(def) {
            (def.origin, def.is_run_time) = (origin, true);
        }
        def.description = ty.head.description.clone().or(def.description.take());
        Some(id)
    }

    /// A root can have parts in both SDL and Rust. A Rust scalar or enum may be declared again, so that the SDL is
    /// whole for other tools.
    fn restated(&mut self, ty: &Type, claimed: &HashMap<TypeId, &Name>) -> Option<TypeId> {
        let name = &ty.head.name;
        let id = self.registry.defined(&name.text)?;
        let def = self.registry.get(id);
        let is_root = self.registry.roots.contains_key(&id);
        let text = match (&def.kind, ty.kind, claimed.get(&id)) {
            (.., Some(first)) => format!(
                "is defined at `{}` too. Rename one, or write `extend`",
                self.sources.locate(first.at)
            ),
            _ if def.is_builtin => "is a built-in type, which cannot be redefined".to_owned(),
            (_, Kind::Object, _) if is_root => return Some(id),
            (TypeKind::Scalar(_), Kind::Scalar, _) => return Some(id),
            (TypeKind::Enum(values), Kind::Enum, _)
                if restates_values(ty, values.iter().map(|it| &*it.name)) =>
            {
                return None;
            }
            _ if is_root => {
                self.damaged.insert(name.text.to_string());
                "is a root type, so it must be an object".to_owned()
            }
            _ => format!(
                "has the name of the derived type `{}`. Remove one, or write `extend`",
                def.origin
            ),
        };
        self.fault(&name.text, name.at, text);
        None
    }

    fn extended(&mut self, ty: &Type) -> Option<TypeId> {
        let name = &ty.head.name;
        let id = self.named_type(&name.text, name, "extends");
        let def = self.registry.get(id);
        let kind = kind_of(&def.kind);
        let text = match kind {
            _ if self.unknown.contains(&id) => return None,
            _ if def.is_builtin => "is a built-in type, which cannot be extended".to_owned(),
            _ if ty.head.description.is_some() => {
                "cannot get a description from an extension".to_owned()
            }
            _ if kind != ty.kind => format!(
                "is defined with `{}`, so `extend {}` cannot add to it",
                kind.keyword(),
                ty.kind.keyword()
            ),
            Kind::Enum | Kind::Input if !def.is_run_time && !ty.members.is_empty() => {
                format!(
                    "cannot get new members, because `{}` could not hold them",
                    def.origin
                )
            }
            Kind::Input if ty.head.uses.iter().any(|it| it.name.text == "oneOf") => {
                "cannot get `@oneOf` from an extension".to_owned()
            }
            _ => return Some(id),
        };
        self.fault(&name.text, name.at, text);
        None
    }

    /// Looks up the type that `place` names, and gives a stand-in if there is none. `verb` reads like "extends".
    pub fn named_type(&mut self, place: impl std::fmt::Display, name: &Name, verb: &str) -> TypeId {
        if let Some(id) = self
            .registry
            .defined(&name.text)
            .filter(|id| !self.unknown.contains(id))
        {
            return id;
        }
        if let Some(scalar) = standard_scalar(&name.text) {
            let id = self.registry.resolve(scalar).named;
            self.registry.define_found();
            return id;
        }
        if !self.is_unreadable(&name.text) {
            let known = self.registry.ids().filter(|id| !self.unknown.contains(id));
            let known = known
                .map(|id| self.registry.get(id).name.as_str())
                .filter(|it| *it != name.text);
            let mut advice = self.suggestion(&name.text, known.chain(["Int", "Float", "ID"]));
            if advice.is_empty() {
                advice.push_str(". Define it, or register its Rust type with the builder");
            }
            self.fault(
                place,
                name.at,
                format_args!("{verb} the unknown type `{}`{advice}", name.text),
            );
        }
        self.registry.declare(&name.text, name.text.clone());
        self.damaged.insert(name.text.to_string());
        let id = self.registry.by_name[&name.text];
        self.unknown.insert(id);
        id
    }

    /// Adds an interface to a type, or a member to a union. `related` has the pairs so far.
    fn relate(
        &mut self,
        id: TypeId,
        ty: &Type,
        name: &Name,
        related: &mut HashSet<(TypeId, TypeId)>,
    ) {
        let owner = &ty.head.name.text;
        let (verb, wanted, noun) = match ty.kind {
            Kind::Union => ("holds", Kind::Object, "an object"),
            _ => ("implements", Kind::Interface, "an interface"),
        };
        let other = self.named_type(owner, name, verb);
        let draft = &mut self.registry.drafts[id.0 as usize];
        let reason = match ty.kind {
            _ if self.unknown.contains(&other) => None,
            Kind::Scalar | Kind::Enum | Kind::Input => {
                Some(", but only an object or an interface can".to_owned())
            }
            _ if kind_of(&self.registry.types[other.0 as usize].kind) != wanted => {
                Some(format!(", which is not {noun}"))
            }
            _ if other == id => Some(", which is itself".to_owned()),
            _ if !related.insert((id, other)) => Some(" twice".to_owned()),
            Kind::Union => return draft.variants.push((other, false)),
            _ if draft.implements.len() < limits::INTERFACES => {
                return draft.implements.push(other);
            }
            _ => Some(format!(
                ", which passes the limit of {} interfaces",
                limits::INTERFACES
            )),
        };
        if let Some(reason) = reason {
            self.fault(
                owner,
                name.at,
                format_args!("{verb} `{}`{reason}", name.text),
            );
        }
        if ty.kind == Kind::Union {
            self.damaged.insert(owner.to_string());
        }
    }

    /// A derive gets its interfaces' interfaces unasked, but a run-time type must list them.
    fn check_inherited(&mut self, id: TypeId, ty: &Type) {
        if ty.kind == Kind::Union || !self.registry.get(id).is_run_time {
            return;
        }
        for name in &ty.related {
            let Some(interface) = self.registry.defined(&name.text) else {
                continue;
            };
            let own = &self.registry.draft(id).implements;
            let mut inherited = self.registry.draft(interface).implements.iter();
            let Some(missing) =
                inherited.find(|other| own.contains(&interface) && !own.contains(other))
            else {
                continue;
            };
            let text = match self.registry.get(*missing).name.as_str() {
                _ if *missing == id => {
                    format!("implements `{}`, which implements it in turn", name.text)
                }
                missing => format!(
                    "implements `{}`, so it must implement `{missing}` too",
                    name.text
                ),
            };
            self.fault(&ty.head.name.text, name.at, text);
            // Otherwise a long chain would give each of its links all the interfaces above it.
            self.registry.drafts[id.0 as usize]
                .implements
                .retain(|other| *other != interface);
        }
    }

    /// Reads `schema` and its extensions. The root types that they name exist already.
    pub fn schema(&mut self, is_shared: bool) {
        let written = self.written;
        let (mut is_defined, mut stated) = (false, Vec::<(_, &Name)>::new());
        for schema in &written.schemas {
            if !schema.is_extension && std::mem::replace(&mut is_defined, true) {
                self.fault(
                    "schema",
                    schema.head.name.at,
                    "is defined twice. Write `extend schema`",
                );
            }
            if let Some(description) = &schema.head.description {
                self.header
                    .description
                    .get_or_insert_with(|| description.to_string());
            }
            self.uses
                .extend(schema.head.uses.iter().map(|it| (Target::Schema, it)));
            for (kind, name) in &schema.roots {
                if stated.iter().any(|(other, _)| other == kind) {
                    self.fault(
                        "schema",
                        name.at,
                        format_args!("names its {kind} type twice"),
                    );
                    continue;
                }
                if is_built_in(&name.text) {
                    self.fault(
                        "schema",
                        name.at,
                        format_args!("has the built-in type `{}` as its {kind} type", name.text),
                    );
                } else if stated.iter().any(|(_, other)| other.text == name.text) {
                    self.fault(
                        &name.text,
                        name.at,
                        "is the root type of two kinds of operation",
                    );
                } else if self
                    .registry
                    .defined(&name.text)
                    .is_some_and(|id| self.is_undefined_root(id))
                    && self.damaged.insert(name.text.to_string())
                {
                    self.fault(
                        "schema",
                        name.at,
                        format_args!("has the unknown {kind} type `{}`", name.text),
                    );
                }
                stated.push((*kind, name));
            }
        }
        let (query, default) = ROOTS[0];
        let id = self.header.query;
        let is_omitted = is_defined
            && stated.iter().all(|(kind, _)| *kind != query)
            && self.registry.get(id).is_run_time;
        if !is_shared
            && (is_omitted || self.is_undefined_root(id))
            && self.damaged.insert(self.registry.get(id).name.to_string())
            && !self.is_unreadable("schema")
        {
            let fault = format!(
                "The schema has no query type. Define `type {default}`, or name another in `schema`."
            );
            self.registry.faults.push(fault);
        }
    }

    /// Whether neither a definition nor a derived part stands behind a root type.
    fn is_undefined_root(&self, id: TypeId) -> bool {
        Root::is_origin_of(self.registry.get(id))
            && self
                .registry
                .roots
                .get(&id)
                .is_some_and(|parts| parts.len() == 1)
    }
}

pub(super) fn is_built_in(name: &str) -> bool {
    name.starts_with("__") || standard_scalar(name).is_some()
}

fn standard_scalar(name: &str) -> Option<TypeUse> {
    Some(match name {
        "Int" => i32::INPUT_TYPE,
        "Float" => f64::INPUT_TYPE,
        "String" => String::INPUT_TYPE,
        "Boolean" => bool::INPUT_TYPE,
        "ID" => ID::INPUT_TYPE,
        _ => return None,
    })
}

/// Whether `ty` lists these values, with no directive that would be lost.
fn restates_values<'v>(ty: &Type, values: impl ExactSizeIterator<Item = &'v str>) -> bool {
    let plain = ty
        .members
        .iter()
        .filter(|it| it.head.uses.iter().all(|it| it.name.text == "deprecated"));
    let listed: HashSet<_> = plain.map(|it| it.head.name.text.as_str()).collect();
    ty.head.uses.is_empty()
        && values.len() == ty.members.len()
        && values.into_iter().all(|it| listed.contains(it))
}

fn empty(kind: Kind) -> TypeKind {
    match kind {
        Kind::Scalar => TypeKind::any_scalar(),
        Kind::Object => TypeKind::Object(Composite::default()),
        Kind::Interface => TypeKind::Interface(Composite::default()),
        Kind::Union => TypeKind::Union(Composite::default()),
        Kind::Enum => TypeKind::Enum(Members::default()),
        Kind::Input => TypeKind::Input(InputDef::default()),
    }
}

pub(super) fn kind_of(kind: &TypeKind) -> Kind {
    match kind {
        TypeKind::Scalar(_) => Kind::Scalar,
        TypeKind::Object(_) => Kind::Object,
        TypeKind::Interface(_) => Kind::Interface,
        TypeKind::Union(_) => Kind::Union,
        TypeKind::Enum(_) => Kind::Enum,
        TypeKind::Input(_) => Kind::Input,
    }
}
