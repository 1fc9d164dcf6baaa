//! How run-time definitions take part in building a schema.

use std::any::{Any, type_name};
use std::sync::OnceLock;

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::definer::Definer;
use super::link::SharedDirectives;
use super::named_types::is_built_in;
use super::source::Sources;
use super::syntax::{Definitions, Kind, Name, Place, Use, coordinate};
use super::{Resolver, Rule, Sdl, Type, limits};
use crate::definition::{Addon, Blueprint, BuildError, Header, Registry};
use crate::language::ast::OperationKind;
use crate::model::checks::Fault;
use crate::model::{Identity, Model, ObjectKey, TypeDef};
use crate::resolver::{Object, View};
use crate::types::meta::{Body, ObjectMeta, TypeMeta};

pub(super) const ROOTS: [(OperationKind, &str); 3] = [
    (OperationKind::Query, "Query"),
    (OperationKind::Mutation, "Mutation"),
    (OperationKind::Subscription, "Subscription"),
];

/// What the builder has been given at run time.
#[derive(Default)]
pub(super) struct RunTime {
    sources: Sources,
    pub definitions: Definitions,
    pub resolvers: Vec<(Name, Resolver)>,
    pub rules: Vec<(Name, Rule)>,
    syntax_faults: Vec<String>,
    /// Present if the schema is one service of several.
    pub shared: Option<SharedDirectives>,
    /// The coordinates that have a fault already, from which any other would only follow.
    damaged: HashSet<String>,
    /// By coordinate. It is made for the first fault.
    places: OnceLock<HashMap<String, Place>>,
}

impl RunTime {
    pub fn read(&mut self, sdl: Sdl) {
        let faults = self.sources.read(sdl, &mut self.definitions);
        self.syntax_faults.extend(faults);
    }

    /// The name that the definitions give a root type, by `schema` or else by its default name.
    fn root_name(&self, kind: OperationKind, default: &'static str) -> Option<&str> {
        let Definitions { schemas, types, .. } = &self.definitions;
        let mut stated = schemas.iter().flat_map(|schema| &schema.roots);
        if let Some((_, name)) = stated.find(|(other, _)| *other == kind) {
            return Some(name.text.as_str()).filter(|name| !is_built_in(name));
        }
        let defines =
            |ty: &Type| ty.head.name.text == default && (!ty.is_extension || self.shared.is_some());
        (schemas.iter().all(|schema| schema.is_extension) && types.iter().any(defines))
            .then_some(default)
    }

    /// Lets the first extension of another service's type stand for its definition.
    fn adopt_extensions(&mut self, registry: &Registry<'_>) {
        let types = &mut self.definitions.types;
        let definitions = types.iter().filter(|ty| !ty.is_extension);
        let mut defined: HashSet<_> = definitions.map(|ty| ty.head.name.text.clone()).collect();
        defined.extend(self.definitions.unreadable.iter().cloned());
        for ty in types
            .iter_mut()
            .filter(|ty| matches!(ty.kind, Kind::Object | Kind::Interface))
        {
            let Name { text, at } = ty.head.name.clone();
            if registry.defined(&text).is_none() && defined.insert(text) {
                ty.is_extension = false;
                ty.head.uses.push(Use {
                    name: Name {
                        text: SmolStr::new_static("extends"),
                        at,
                    },
                    arguments: Vec::new(),
                });
            }
        }
    }

    /// Adds the Rust directives that the definitions need, so that their arguments' types can be named too.
    fn add_directives(&self, registry: &mut Registry<'_>) {
        let declared = self.definitions.directives.iter();
        let named: HashSet<&str> = declared.map(|it| it.head.name.text.as_str()).collect();
        let incremental = ["defer", "stream"];
        if incremental.iter().any(|name| named.contains(name))
            && registry
                .directives
                .iter()
                .all(|def| !incremental.contains(&&*def.name))
        {
            registry.add_incremental_directives();
            let is_kept = |name: &str| !incremental.contains(&name) || named.contains(name);
            registry.directives.retain(|def| is_kept(&def.name));
        }
        if let Some(shared) = &self.shared {
            let mut used = HashSet::default();
            self.definitions.each_head(&mut |_, head| {
                used.extend(head.uses.iter().map(|it| it.name.text.as_str()));
            });
            for kind in &shared.kinds {
                let name = kind.meta.name;
                if used.contains(name) && registry.directives.iter().all(|def| def.name != name) {
                    registry.add_directive(*kind);
                }
            }
        }
        for kind in self
            .rules
            .iter()
            .filter_map(|(_, rule)| rule.directive_kind())
        {
            registry.add_directive(kind);
        }
    }

    fn excess(&self) -> Option<String> {
        let Definitions {
            types, directives, ..
        } = &self.definitions;
        let counts = [
            (
                "types",
                types.iter().filter(|it| !it.is_extension).count(),
                limits::TYPES,
            ),
            (
                "directives",
                directives.iter().filter(|it| !it.is_extension).count(),
                limits::DIRECTIVES,
            ),
        ];
        let (noun, count, limit) = counts.into_iter().find(|(_, count, limit)| count > limit)?;
        Some(format!(
            "The schema defines {count} {noun}: the limit is {limit}."
        ))
    }
}

impl Addon for RunTime {
    fn prepare(&self, blueprint: &mut Blueprint) {
        let mut taken: Vec<SmolStr> = Vec::new();
        for (kind, default) in ROOTS {
            let derived = blueprint.root_name(kind);
            let derived = derived.as_deref();
            let fallback = (kind == OperationKind::Query).then_some(default);
            let Some(name) = self.root_name(kind, default).or(derived).or(fallback) else {
                continue;
            };
            if Some(name) != derived && !taken.contains(&name.into()) {
                blueprint.lead_root(kind, name.into(), Root::meta, Box::new(Root));
            }
            taken.push(name.into());
        }
    }

    fn define(
        &mut self,
        registry: &mut Registry<'_>,
        header: &mut Header,
    ) -> Result<(), BuildError> {
        let excess = self.excess();
        let is_incomplete = self.sources.is_incomplete || excess.is_some();
        registry
            .faults
            .splice(..0, self.syntax_faults.drain(..).chain(excess));
        if is_incomplete {
            return Err(BuildError::new(std::mem::take(&mut registry.faults)));
        }
        if let Some(shared) = &mut self.shared {
            shared.give_way_to(&self.definitions);
            self.adopt_extensions(registry);
        }
        self.add_directives(registry);
        registry.define_found();

        let mut definer = Definer::new(registry, header, &self.sources, &self.definitions);
        definer.types();
        definer.schema(self.shared.is_some());
        definer.directives(self.shared.as_ref().map_or(&[], |it| &it.kinds));
        definer.defaults();
        definer.resolvers(std::mem::take(&mut self.resolvers));
        definer.uses();
        definer.rules(std::mem::take(&mut self.rules));
        self.damaged = definer.damaged;
        Ok(())
    }

    /// Marks the derived fields that can give a run-time object, through an interface or a union.
    fn finish(&self, model: &mut Model, _: &mut Vec<String>) {
        let holds_run_time = |def: &TypeDef| {
            let mut objects = def.composite().into_iter().flat_map(|it| &it.possible);
            objects.any(|id| model.get(*id).is_run_time)
        };
        let marks: Vec<_> = model.types.iter().map(holds_run_time).collect();
        let composites = model.types.iter_mut().filter_map(TypeDef::composite_mut);
        for field in composites.flat_map(|it| it.fields.iter_mut()) {
            field.is_checked |= marks[field.ty.named.0 as usize];
        }
    }

    fn reword(&self, mut fault: Fault) -> Option<Fault> {
        if self.damaged.contains(&fault.place) {
            return None;
        }
        let places = self.places.get_or_init(|| {
            let mut places = HashMap::default();
            self.definitions.each_head(&mut |parts, head| {
                places.entry(coordinate(parts)).or_insert(head.name.at);
            });
            places
        });
        if let Some(place) = places.get(&fault.place) {
            fault.origin = self.sources.locate(*place);
        }
        Some(fault)
    }
}

/// The first part of a root type that no derive names. It has no fields, and all its properties are null.
pub(super) struct Root;

static IDENTITY: Identity = Identity { is_generic: false };

impl Root {
    pub fn is_origin_of(def: &TypeDef) -> bool {
        def.origin == type_name::<Self>()
    }

    fn meta() -> &'static TypeMeta {
        static META: TypeMeta = TypeMeta::bare(
            &IDENTITY,
            type_name::<Root>,
            "Root",
            Body::Object(ObjectMeta {
                fields: &[],
                block: None,
                named_blocks: &[],
                implements: &[],
                is_input: false,
            }),
        );
        &META
    }
}

impl Object for Root {
    fn key(&self) -> ObjectKey {
        ObjectKey::new(&IDENTITY, type_name::<Self>())
    }

    fn as_any(&self) -> Option<&dyn Any> {
        None
    }

    fn duplicate(&self) -> Option<Box<dyn Object>> {
        None
    }

    fn __gql_property(&self, _: &str) -> Option<View<'_>> {
        Some(View::Null)
    }
}
