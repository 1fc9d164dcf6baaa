//! Plans the fields of one object.

use std::sync::OnceLock;

use super::children::Variant;
use super::collect::{Collected, Collector};
use super::deferral::{Inheritance, partition};
use super::node::{FieldRef, has_templates};
use super::prefix::Prefix;
use super::{Children, Fields, Node, Outline, Plan, Prepared, Route};
use crate::base::error::Error;
use crate::language::ast::{Field, LiteralKind, SelectionId};
use crate::model::{FieldDef, TypeId};
use crate::plan::coercion::{Allowance, Literals, Variables};
use crate::resolver::Binding;

/// Each selection that is looked at counts as this many bytes, so that the limit on memory also bounds time.
const STEP_WEIGHT: usize = 16;

/// An operation as one request runs it.
#[derive(Clone, Copy)]
pub(crate) struct Planner<'a> {
    pub prepared: &'a Prepared,
    pub plan: &'a Plan,
    pub variables: &'a Variables,
    pub allowance: &'a Allowance,
}

impl<'a> Planner<'a> {
    pub fn literals(&self) -> Literals<'a> {
        let Prepared {
            model,
            document,
            variable_defs,
            ..
        } = self.prepared;
        Literals {
            model,
            document,
            definitions: variable_defs,
            variables: self.variables,
            allowance: self.allowance,
        }
    }

    /// The root fields. Whatever had to be planned is added to `spent`.
    #[inline]
    pub fn root(&self, spent: &mut usize) -> Result<&'a Fields, Error> {
        match self.plan.root.get() {
            Some(fields) => Ok(fields),
            None => self.fill(&self.plan.root, None, self.prepared.root_type, spent),
        }
    }

    /// The fields under `node` for a value of the type `object`, which must be one of its possible types.
    #[inline]
    pub fn children(
        &self,
        node: &'a Node,
        object: TypeId,
        spent: &mut usize,
    ) -> Result<&'a Fields, Error> {
        let place = match &node.children {
            Children::Concrete(place) => place,
            Children::Abstract(variants) => {
                let possible = self.prepared.model.possible_types(node.ty.named);
                let variants = variants.get_or_init(|| {
                    self.grow(possible.len() * size_of::<Variant>(), spent);
                    possible.iter().map(|_| Variant::default()).collect()
                });
                &variants[possible.partition_point(|other| *other < object)].fields
            }
        };
        place
            .get()
            .map_or_else(|| self.fill(place, Some(node), object, spent), Ok)
    }

    /// The first of the document's fields that `node` merges, which has the same arguments as the others.
    pub fn syntax(&self, id: SelectionId) -> &'a Field {
        self.prepared
            .document
            .selection(id)
            .as_field()
            .expect("only fields are collected")
    }

    #[cold]
    fn fill(
        &self,
        place: &'a OnceLock<Fields>,
        parent: Option<&Node>,
        object: TypeId,
        spent: &mut usize,
    ) -> Result<&'a Fields, Error> {
        let depth = parent.map_or(0, |parent| parent.depth);
        let inheritance = parent.and_then(|parent| parent.inheritance.as_deref());
        let mut collector =
            Collector::new(*self, object, self.plan.is_incremental.then_some(depth));
        let collected = match parent {
            None => collector.collect(&self.prepared.operation().selections, None),
            Some(parent) => parent.ids.iter().enumerate().try_for_each(|(index, id)| {
                collector.collect_under(
                    *id,
                    inheritance.and_then(|parent| parent.usages[index].as_ref()),
                )
            }),
        };
        *spent += collector.steps * STEP_WEIGHT;
        collected?;

        let mut weight = collector.steps * size_of::<SelectionId>();
        let mut nodes = Vec::with_capacity(collector.fields.len());
        for field in collector.fields {
            let node = self.node(field, object, depth + 1)?;
            weight += node_weight(&node);
            nodes.push(node);
        }
        let fields = if self.plan.is_incremental {
            let outline = Outline::of(self.prepared, parent, &collector.declared, &nodes);
            weight += outline.as_ref().map_or(0, Outline::weight);
            partition(nodes, inheritance, outline)
        } else {
            Fields {
                nodes: nodes.into(),
                deferral: None,
            }
        };
        Ok(place.get_or_init(|| {
            self.grow(weight, spent);
            fields
        }))
    }

    fn grow(&self, bytes: usize, spent: &mut usize) {
        *spent += bytes;
        if !self.plan.is_private {
            self.prepared.grow(bytes);
        }
    }

    fn node(&self, field: Collected<'a>, object: TypeId, depth: usize) -> Result<Node, Error> {
        let Prepared {
            model,
            document,
            analysis,
            ..
        } = self.prepared;
        let name = document.text(field.first.name);
        let (field_ref, definition) =
            FieldRef::find(model, object, name).expect("validation checks that every field exists");

        let has_templates = has_templates(field.first);
        let directives = self.client_directives(&field.ids);
        let route = if has_templates || !directives.is_empty() {
            Route::Managed
        } else {
            match Route::of(model, definition, depth == 1) {
                #[cfg(feature = "dynamic")]
                Route::Method { .. } | Route::Plain(_) if definition.is_checked => Route::Direct,
                #[cfg(feature = "dynamic")]
                Route::GuardedPlain(_) if definition.is_checked => Route::Guarded,
                Route::Plain(_) if self.plan.is_observed => Route::Direct,
                Route::GuardedPlain(_) if self.plan.is_observed => Route::Guarded,
                #[cfg(feature = "dynamic")]
                Route::Read if self.plan.is_observed => Route::Direct,
                route => route,
            }
        };
        let (bindings, literal_weight) = if has_templates {
            Default::default()
        } else {
            self.bind(definition, field.first)?
        };

        let type_name = (route == Route::Constant).then(|| model.get(object).name.as_str());
        let named = model.get(definition.ty.named);
        let is_abstract = !named.is_leaf() && !named.is_object();
        // If a field is merged from different deferred fragments, its sub-fields may be deferred without a `@defer` of
        // their own.
        let inheritance = Inheritance::of(field.usages);
        let splits_below = inheritance.as_deref().is_some_and(Inheritance::is_mixed);
        Ok(Node {
            prefix: Prefix::new(field.key, type_name),
            route,
            ty: definition.ty,
            children: if is_abstract {
                Children::Abstract(OnceLock::new())
            } else {
                Children::Concrete(OnceLock::new())
            },
            waits_below: splits_below || field.ids.iter().any(|id| analysis.waits_below(*id)),
            may_wait: definition.is_async || route == Route::Managed,
            parent: object,
            key: field.first.key,
            field_ref,
            bindings,
            literal_weight,
            has_templates,
            directives,
            is_streamed: self.plan.is_incremental
                && self
                    .active(document.selection(field.ids[0]), "stream")?
                    .is_some(),
            #[cfg(feature = "dynamic")]
            is_checked: definition.is_checked,
            ids: field.ids,
            depth,
            inheritance,
        })
    }

    fn bind(&self, definition: &FieldDef, field: &Field) -> Result<(Box<[Binding]>, usize), Error> {
        let Prepared {
            document,
            variable_defs,
            ..
        } = self.prepared;
        if definition.arguments.is_empty() {
            return Ok(Default::default());
        }
        let before = self.allowance.spent();
        let bindings = definition.arguments.iter().map(|argument| {
            let Some(literal) = document.argument(&field.arguments, &argument.name) else {
                return Ok(Binding::Default);
            };
            let binding = match literal.kind {
                LiteralKind::Variable(name) => variable_defs
                    .position(document.text(name))
                    .map(Binding::Variable),
                _ => self
                    .literals()
                    .value(literal, argument.ty)?
                    .map(Binding::Value),
            };
            Ok(binding.unwrap_or(Binding::Default))
        });
        Ok((
            bindings.collect::<Result<_, Error>>()?,
            self.allowance.spent() - before,
        ))
    }

    /// Where merged fields repeat a directive, the first of them decides its arguments.
    fn client_directives(&self, ids: &[SelectionId]) -> Box<[(SelectionId, usize)]> {
        let Prepared {
            model, document, ..
        } = self.prepared;
        let mut found: Vec<(&str, SelectionId, usize)> = Vec::new();
        for id in ids {
            for (index, directive) in document.selection(*id).directives.iter().enumerate() {
                let name = document.text(directive.name);
                let runs_code = model
                    .directive(name)
                    .is_some_and(|definition| definition.behaviour.is_some());
                if runs_code
                    && !found
                        .iter()
                        .any(|(other, owner, _)| *other == name && owner != id)
                {
                    found.push((name, *id, index));
                }
            }
        }
        found
            .into_iter()
            .map(|(_, id, index)| (id, index))
            .collect()
    }
}

fn node_weight(node: &Node) -> usize {
    /// What the allocator adds to the node's few small boxes.
    const OVERHEAD: usize = 64;
    const USAGE: usize = 96;
    let deferred = node
        .inheritance
        .as_ref()
        .map_or(0, |inheritance| USAGE * (2 + inheritance.usages.len()));
    let owned =
        node.prefix.weight() + size_of_val(&*node.bindings) + size_of_val(&*node.directives);
    size_of::<Node>() + OVERHEAD + owned + node.literal_weight + deferred
}
