//! Gathers an object's fields: its own, its resolvers, those of its flattened parts and of its traits.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::annotations::{Annotations, Layer, Site, field_hooks};
use super::fields::FieldDraft;
use super::named_types::Owner;
use super::registry::{Draft, Registry};
use crate::base::cache_policy::CachePolicy;
use crate::model::{
    Applied, DirectiveLocation as At, FieldDef, Getter, Members, Source, TypeId, Visibility,
    caching,
};
use crate::types::meta::{Block, Body, Member, Method, ObjectMeta, TypeMeta};

/// One of the values that make a root type.
#[derive(Clone, Copy)]
pub(crate) struct RootPart {
    pub meta: &'static TypeMeta,
    pub index: u32,
    /// Whether its guards and directives are the whole type's, although an empty part has been put before it.
    pub was_first: bool,
}

/// The way from an object to one of its parts, and what covers the fields there.
#[derive(Clone, Default)]
struct PartPath {
    root: Option<u32>,
    through: Vec<u32>,
    rust_names: Vec<&'static str>,
    layers: Vec<Layer>,
    visible: Vec<Visibility>,
    cache: Option<CachePolicy>,
    deprecation: Option<SmolStr>,
}

impl PartPath {
    fn pass(&mut self, annotations: Annotations) {
        self.layers.extend(annotations.layers);
        self.visible.extend(annotations.visible);
        self.cache = caching::nearest(annotations.cache, self.cache);
        self.deprecation = annotations.deprecation.or(self.deprecation.take());
    }
}

/// The state of gathering one object's fields.
struct Gatherer<'r, 'a> {
    registry: &'r mut Registry<'a>,
    owner: &'r Owner,
    draft: &'r mut Draft,
    /// The Rust type that gave each field.
    origins: HashMap<SmolStr, &'static str>,
    /// Trait methods, which become fields only if nothing else has their name.
    fallbacks: Vec<(PartPath, u32, &'static Method)>,
}

impl Registry<'_> {
    pub(super) fn draft_object(
        &mut self,
        id: TypeId,
        meta: &'static TypeMeta,
        owner: &Owner,
        draft: &mut Draft,
    ) {
        let parts = self.roots.get(&id).cloned().unwrap_or_default();
        // No field returns a root type, so a root's cache hint applies to its own fields.
        let cache = draft.annotations.cache.filter(|_| !parts.is_empty());
        let mut gatherer = Gatherer::new(self, owner, draft);
        let root = parts.first().map(|part| part.index);
        gatherer.add_type(
            meta,
            PartPath {
                root,
                cache,
                ..PartPath::default()
            },
        );
        for part in parts.iter().skip(1) {
            let mut path = PartPath {
                root: Some(part.index),
                cache,
                ..PartPath::default()
            };
            if part.was_first {
                let mut annotations = gatherer.annotate_part(part.meta);
                (gatherer.draft.annotations.layers).append(&mut annotations.layers);
                path.pass(annotations);
                gatherer.add_type(part.meta, path);
            } else {
                gatherer.add_part(part.meta, path);
            }
        }
        gatherer.add_fallbacks();
    }

    /// The fields of a part that belongs to no type, as `__schema` and `__type` do.
    pub(super) fn loose_fields(&mut self, part: RootPart) -> Members<FieldDef> {
        let owner = Owner {
            name: part.meta.name.into(),
            rust_name: (part.meta.rust_name)(),
        };
        let mut draft = Draft::default();
        Gatherer::new(self, &owner, &mut draft).add_part(
            part.meta,
            PartPath {
                root: Some(part.index),
                ..PartPath::default()
            },
        );
        draft.fields.into_iter().map(|field| field.def).collect()
    }
}

impl<'r, 'a> Gatherer<'r, 'a> {
    fn new(registry: &'r mut Registry<'a>, owner: &'r Owner, draft: &'r mut Draft) -> Self {
        Self {
            registry,
            owner,
            draft,
            origins: HashMap::default(),
            fallbacks: Vec::new(),
        }
    }

    /// The object, as faults name it within the part at the end of `path`.
    fn owner_at(&self, path: &PartPath) -> Owner {
        let rust_name = path
            .rust_names
            .last()
            .copied()
            .unwrap_or(self.owner.rust_name);
        Owner {
            name: self.owner.name.clone(),
            rust_name,
        }
    }

    fn part_owner(&self, meta: &TypeMeta) -> Owner {
        Owner {
            name: self.owner.name.clone(),
            rust_name: (meta.rust_name)(),
        }
    }

    fn annotate_part(&mut self, meta: &'static TypeMeta) -> Annotations {
        let site = self.part_owner(meta).site(&meta.body);
        self.registry.annotate(meta.annotations, &site)
    }

    fn add_part(&mut self, meta: &'static TypeMeta, mut path: PartPath) {
        let owner = self.part_owner(meta);
        if path.rust_names.contains(&owner.rust_name) {
            return self
                .registry
                .faults
                .push(format!("{owner} is flattened into itself."));
        }
        path.pass(self.annotate_part(meta));
        self.add_type(meta, path);
    }

    fn add_type(&mut self, meta: &'static TypeMeta, mut path: PartPath) {
        let Body::Object(object) = &meta.body else {
            return;
        };
        path.rust_names.push((meta.rust_name)());
        self.add_struct_fields(object, &path);
        let own = object.block.map(|block| (0, block));
        let named = (1 + object.implements.len() as u32..).zip(object.named_blocks.iter().copied());
        for (index, block) in own.into_iter().chain(named) {
            self.add_resolvers(index, block, &path);
        }
        for (block, ty) in (1..).zip(object.implements) {
            self.draft.implements.push(self.registry.resolve(*ty).named);
            if let Body::Interface(interface) = &(ty.named)().body {
                self.fallbacks.extend(
                    interface
                        .methods
                        .iter()
                        .map(|method| (path.clone(), block, method)),
                );
            }
        }
    }

    fn add_struct_fields(&mut self, object: &ObjectMeta, path: &PartPath) {
        let owner = self.owner_at(path);
        for (index, member) in (0..).zip(object.fields) {
            match member {
                Member::Field(name, ty, annotations) => {
                    let site = Site::new(owner.member(name), At::FieldDefinition)
                        .with_twin(object.is_input, At::InputFieldDefinition);
                    let (def, layers) = self.registry.field(name, *ty, annotations, &site);
                    self.add(def, layers, Getter::Field(index), path);
                }
                Member::Flattened(part, annotations) => {
                    let site =
                        Site::new(format!("a flattened field of {owner}"), At::FieldDefinition)
                            .or(At::Object);
                    let mut path = path.clone();
                    path.through.push(index);
                    path.pass(self.registry.annotate(annotations, &site));
                    self.add_part((part.named)(), path);
                }
            }
        }
    }

    fn add_resolvers(&mut self, index: u32, block: &Block, path: &PartPath) {
        let owner = self.owner_at(path);
        let site =
            Site::new(format!("the resolvers of {owner}"), At::FieldDefinition).or(At::Object);
        let shared = self.registry.annotate(block.annotations, &site);
        let mut path = path.clone();
        path.visible.extend(shared.visible);
        path.cache = caching::nearest(shared.cache, path.cache);
        for method in block.methods {
            let (def, own) = self.registry.method(method, &owner);
            let layers = shared.layers.iter().cloned().chain(own).collect();
            self.add(
                def,
                layers,
                Getter::Resolver {
                    block: index,
                    index: method.index,
                },
                &path,
            );
        }
    }

    fn add_fallbacks(&mut self) {
        for (path, block, method) in std::mem::take(&mut self.fallbacks) {
            let name = self.registry.member_name(method.name, method.annotations);
            if self.origins.contains_key(name) {
                continue;
            }
            // The interface reports the method's faults, and its hooks cover every implementation.
            let reported = self.registry.faults.len();
            let (mut def, _) = self.registry.method(method, self.owner);
            self.registry.faults.truncate(reported);
            def.arguments
                .iter_mut()
                .for_each(|argument| argument.hooks.clear());
            def.visible = None;
            self.add(
                def,
                Vec::new(),
                Getter::Resolver {
                    block,
                    index: method.index,
                },
                &path,
            );
        }
    }

    fn add(&mut self, mut def: FieldDef, inner: Vec<Layer>, getter: Getter, path: &PartPath) {
        let owner = self.owner_at(path);
        if let Some(first) = self.origins.insert(def.name.clone(), owner.rust_name) {
            return self.registry.faults.push(format!(
                "`{}` has two fields named `{}`, from `{first}` and `{}`. Rename or skip one.",
                owner.name, def.name, owner.rust_name,
            ));
        }
        if path.visible.len() + usize::from(def.visible.is_some()) > 1 {
            self.registry.faults.push(format!(
                "{} is under more than one `visible` function. Keep one, and call the others from it.",
                owner.member(&def.name),
            ));
        }
        def.visible = def.visible.or(path.visible.first().copied());
        def.deprecation = def.deprecation.or_else(|| path.deprecation.clone());
        def.source = Source {
            root: path.root,
            through: path.through.as_slice().into(),
            getter,
        };
        def.hooks = self.draft.annotations.field_hooks();
        def.hooks.extend(field_hooks(&path.layers));
        def.outer_hooks = def.hooks.len();
        def.hooks.extend(field_hooks(&inner));
        let layers = path.layers.iter().chain(&inner);
        def.directives = shown_on_field(layers.clone());
        let rules = &self.registry.access_rules;
        for name in layers.filter_map(|layer| hidden_rule(layer, rules, &def.directives)) {
            self.registry.faults.push(format!(
                "{} is under two different uses of `@{name}`, but SDL can show a router only one. Combine them on the field.",
                owner.member(&def.name),
            ));
        }
        self.draft.fields.push(FieldDraft {
            part_cache: path.cache,
            ..FieldDraft::new(def)
        });
    }
}

/// The directives that valid SDL can show on a field. Of one that cannot repeat, that is the innermost use.
fn shown_on_field<'l>(layers: impl Iterator<Item = &'l Layer>) -> Vec<Applied> {
    let mut shown: Vec<Applied> = Vec::new();
    for layer in layers {
        let Some((meta, _)) = &layer.directive else {
            continue;
        };
        if meta.locations.contains(&At::FieldDefinition) {
            shown.retain(|other| meta.is_repeatable || other.name != meta.name);
            shown.extend(layer.applied());
        }
    }
    shown
}

/// The name of the layer's directive, if it is among the `rules`, which nothing enforces unless they are shown.
fn hidden_rule(layer: &Layer, rules: &[&str], shown: &[Applied]) -> Option<&'static str> {
    let (meta, _) = layer.directive.as_ref()?;
    let is_rule = rules.contains(&(meta.rust_name)());
    (is_rule && !shown.contains(&layer.applied()?)).then_some(meta.name)
}
