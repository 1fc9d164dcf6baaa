//! An operation's cost, which depends on its variables and so is never cached.
//!
//! It is an upper bound: fragments on different types all count, and an interface's field costs as
//! much as its dearest implementation.

use std::rc::Rc;
use std::slice;

use foldhash::HashMap;

use super::Planner;
use crate::base::error::{Error, catch, codes};
use crate::base::value::Value;
use crate::language::ast::{Field, SelectionKind, SelectionSet};
use crate::model::pricing::{ListSize, Pricing};
use crate::model::{Cost, FieldDef, Model, TypeId};

impl Planner<'_> {
    pub fn cost(&self) -> Result<u64, Error> {
        let prepared = self.prepared;
        let mut meter = Meter {
            planner: *self,
            pricing: Pricing::of(&prepared.model),
            fragments: vec![None; prepared.document.fragments.len()],
            prices: HashMap::default(),
        };
        let cost = meter.selections(&prepared.operation().selections, prepared.root_type, &[]);
        // What was spent on reading arguments here is free again for the resolvers.
        self.allowance.renew();
        cost
    }
}

struct Meter<'a> {
    planner: Planner<'a>,
    pricing: Pricing<'a>,
    fragments: Vec<Option<u64>>,
    prices: HashMap<(TypeId, &'a str), Rc<Price<'a>>>,
}

/// The lists of a selection set that its field has given a size, by name.
type Sizes<'a> = [(&'a str, u64)];

/// What the implementations of a field cost.
#[derive(Default)]
struct Price<'a> {
    fixed: Option<u64>,
    computed: Vec<&'a FieldDef>,
    sizes: Vec<(&'a FieldDef, ListSize<'a>)>,
    /// For each argument, the weight of giving it a value. Empty if the schema has no `@cost`.
    arguments: Vec<i64>,
}

impl<'a> Price<'a> {
    fn of(model: &'a Model, pricing: Pricing<'_>, parent: TypeId, selected: &'a FieldDef) -> Self {
        let mut price = Self::default();
        let mut all = vec![selected];
        for object in model.possible_types(parent) {
            let Some(field) = model.field(*object, &selected.name) else {
                continue;
            };
            // An implementation's own declaration counts first. Those of its interfaces count however the field is selected.
            let whole = model.whole();
            let interfaces = whole
                .get(*object)
                .composite()
                .into_iter()
                .flat_map(|it| &it.interfaces);
            let inherited = interfaces.filter_map(|id| whole.field(*id, &selected.name));
            let mut declarations = [field, selected].into_iter().chain(inherited);
            all.extend(declarations.clone());
            let fixed = match declarations.clone().find_map(|def| Some((def, def.cost?))) {
                Some((_, Cost::Fixed(cost))) => cost,
                Some((def, _)) => {
                    price.computed.push(def);
                    continue;
                }
                None => pricing.by_weight(declarations.clone(), field.ty.named),
            };
            price.fixed = price.fixed.max(Some(fixed));
            let size = |def: &'a FieldDef| {
                let list_size = pricing.list_size(&def.directives)?;
                // The resolver gets its own defaults. Where those agree, implementations share one entry.
                Some((
                    if has_defaults_of(field, def) {
                        def
                    } else {
                        field
                    },
                    list_size,
                ))
            };
            price.sizes.extend(declarations.find_map(size));
        }
        (price.sizes).dedup_by(|one, other| std::ptr::eq(one.0, other.0));
        for argument in selected.arguments.iter().filter(|_| pricing.has_weights) {
            let weights = (all.iter().flat_map(|def| &def.arguments))
                .filter(|def| def.name == argument.name)
                .map(|def| pricing.of_input(def));
            price.arguments.extend(weights.max());
        }
        price
    }
}

fn has_defaults_of(field: &FieldDef, other: &FieldDef) -> bool {
    other.arguments.iter().all(|other| {
        (field.arguments.iter()).any(|own| own.name == other.name && own.default == other.default)
    })
}

impl<'a> Meter<'a> {
    fn selections(
        &mut self,
        set: &SelectionSet,
        parent: TypeId,
        sizes: &Sizes<'_>,
    ) -> Result<u64, Error> {
        let prepared = self.planner.prepared;
        let condition = |name| prepared.model.type_named(prepared.document.text(name));
        let mut total = 0_u64;
        for selection in set.ids().map(|id| prepared.document.selection(id)) {
            if self
                .planner
                .is_included(selection)
                .is_ok_and(|is_included| !is_included)
            {
                continue;
            }
            total = total.saturating_add(match &selection.kind {
                SelectionKind::Field(field) => self.field(field, parent, sizes)?,
                SelectionKind::Inline(inline) => self.selections(
                    &inline.selections,
                    inline.type_condition.and_then(condition).unwrap_or(parent),
                    sizes,
                )?,
                SelectionKind::Spread(spread) => {
                    let Some(index) = spread.fragment.map(|index| index as usize) else {
                        continue;
                    };
                    let fragment = &prepared.document.fragments[index];
                    let ty = condition(fragment.type_condition).unwrap_or(parent);
                    match self.fragments[index] {
                        // The limit on selections, which counts each spread, bounds these repeats.
                        _ if !sizes.is_empty() => {
                            self.selections(&fragment.selections, ty, sizes)?
                        }
                        Some(cost) => cost,
                        None => {
                            let cost = self.selections(&fragment.selections, ty, &[])?;
                            *self.fragments[index].insert(cost)
                        }
                    }
                }
            });
        }
        Ok(total)
    }

    fn field(&mut self, field: &Field, parent: TypeId, sizes: &Sizes<'_>) -> Result<u64, Error> {
        let prepared = self.planner.prepared;
        let model = &*prepared.model;
        let name = prepared.document.text(field.name);
        // Introspection has limits of its own, and tools must keep working.
        let Some(definition) = model
            .field(parent, name)
            .filter(|_| !name.starts_with("__"))
        else {
            return Ok(0);
        };
        let price = self.prices.entry((parent, name));
        let price = (price
            .or_insert_with(|| Rc::new(Price::of(model, self.pricing, parent, definition))))
        .clone();

        let (mut own_size, mut sizes_below) = (1, Vec::new());
        for (implementation, list_size) in &price.sizes {
            let size = self.size(field, parent, implementation, *list_size)?;
            match list_size.sized_fields().next() {
                Some(_) => sizes_below.extend(list_size.sized_fields().map(|name| (name, size))),
                None => own_size = own_size.max(size),
            }
        }
        let given_sizes = sizes.iter().filter(|(list, _)| *list == name);
        let given_size = given_sizes.map(|(_, size)| *size).max();

        let below = self.selections(&field.selections, definition.ty.named, &sizes_below)?;
        let mut dearest = 0;
        if let Some(fixed) = price.fixed {
            let items =
                (fixed.saturating_add(below)).saturating_mul(given_size.unwrap_or(own_size));
            dearest =
                items.saturating_add_signed(self.arguments(field, definition, &price.arguments)?);
        }
        for implementation in &price.computed {
            let arguments =
                (self.planner.literals()).arguments(&implementation.arguments, &field.arguments)?;
            let cost = match implementation.cost {
                Some(Cost::Computed(compute)) => catch(|| compute(&arguments, below))?,
                Some(Cost::ForEach { argument, weight }) => {
                    let items = arguments.get(argument).and_then(Value::as_list);
                    let count = items.map_or(1, <[_]>::len) as u64;
                    weight.saturating_add(below).saturating_mul(count)
                }
                Some(Cost::Fixed(_)) | None => continue,
            };
            dearest = dearest.max(cost.saturating_mul(given_size.unwrap_or(1)));
        }
        Ok(dearest)
    }

    fn arguments(
        &self,
        field: &Field,
        definition: &FieldDef,
        weights: &[i64],
    ) -> Result<i64, Error> {
        if weights.is_empty() {
            return Ok(0);
        }
        let given = (self.planner.literals()).arguments(&definition.arguments, &field.arguments)?;
        let costs = definition
            .arguments
            .iter()
            .zip(weights)
            .filter_map(|(def, weight)| {
                let value = given.get(&def.name).filter(|value| !value.is_null())?;
                Some(weight.saturating_add(self.pricing.within(def.ty.named, value)))
            });
        Ok(costs.fold(0, i64::saturating_add))
    }

    /// It is at least 1, because even the resolver of an empty list runs.
    fn size(
        &self,
        field: &Field,
        parent: TypeId,
        definition: &FieldDef,
        list_size: ListSize<'_>,
    ) -> Result<u64, Error> {
        let prepared = self.planner.prepared;
        let refuse = |fault: String| {
            let parent = &prepared.model.get(parent).name;
            Error::new(format!(
                "The cost of `{parent}.{}` is unknown: {fault}.",
                definition.name
            ))
            .with_code(codes::BAD_USER_INPUT)
            .at(prepared.document.location(field.key.start))
        };
        let (mut largest, mut chosen) = (None, 0);
        for def in &definition.arguments {
            if !list_size.slicing_arguments().any(|name| def.name == name) {
                continue;
            }
            let given =
                (self.planner.literals()).arguments(slice::from_ref(def), &field.arguments)?;
            let Some(size) = given.get(&def.name).and_then(Value::as_i64) else {
                continue;
            };
            if size < 0 {
                return Err(refuse(format!("`{}` is negative", def.name)));
            }
            largest = largest.max(Some(size));
            chosen += usize::from(def.default.as_ref().and_then(Value::as_i64) != Some(size));
        }
        if list_size.requires_one_argument() && (largest.is_none() || chosen > 1) {
            let names: Vec<_> = list_size.slicing_arguments().collect();
            return Err(refuse(match names[..] {
                [only] => format!("it needs `{only}`"),
                _ => format!("it needs exactly one of `{}`", names.join("`, `")),
            }));
        }
        Ok(largest
            .or(list_size.assumed())
            .map_or(1, |size| size.max(1).unsigned_abs()))
    }
}
