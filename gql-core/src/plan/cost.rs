//! An operation's cost, which depends on its variables and so is never cached.
//!
//! It is an upper bound: fragments on different types all count, and an interface's field costs as
//! much as its dearest implementation.

use foldhash::HashMap;

use super::Planner;
use crate::base::error::{Error, catch};
use crate::language::ast::{Field, SelectionKind, SelectionSet};
use crate::model::{Cost, FieldDef, TypeId};

impl Planner<'_> {
    pub fn cost(&self) -> Result<u64, Error> {
        let fragments = vec![None; self.prepared.document.fragments.len()];
        let mut meter = Meter {
            planner: *self,
            fragments,
            prices: HashMap::default(),
        };
        let cost = meter.selections(
            &self.prepared.operation().selections,
            self.prepared.root_type,
        );
        // What was spent on reading arguments here is free again for the resolvers.
        self.allowance.renew();
        cost
    }
}

struct Meter<'a> {
    planner: Planner<'a>,
    fragments: Vec<Option<u64>>,
    prices: HashMap<(TypeId, &'a str), Price<'a>>,
}

/// What the implementations of a field cost.
#[derive(Default)]
struct Price<'a> {
    fixed: Option<u64>,
    computed: Vec<&'a FieldDef>,
}

impl<'a> Meter<'a> {
    fn selections(&mut self, set: &SelectionSet, parent: TypeId) -> Result<u64, Error> {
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
                SelectionKind::Field(field) => self.field(field, parent)?,
                SelectionKind::Inline(inline) => self.selections(
                    &inline.selections,
                    inline.type_condition.and_then(condition).unwrap_or(parent),
                )?,
                SelectionKind::Spread(spread) => {
                    let Some(index) = spread.fragment.map(|index| index as usize) else {
                        continue;
                    };
                    let fragment = &prepared.document.fragments[index];
                    let cost = match self.fragments[index] {
                        Some(cost) => cost,
                        None => self.selections(
                            &fragment.selections,
                            condition(fragment.type_condition).unwrap_or(parent),
                        )?,
                    };
                    *self.fragments[index].insert(cost)
                }
            });
        }
        Ok(total)
    }

    fn field(&mut self, field: &Field, parent: TypeId) -> Result<u64, Error> {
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
        let below = self.selections(&field.selections, definition.ty.named)?;
        let price = self.prices.entry((parent, name)).or_insert_with(|| {
            let mut price = Price::default();
            for field in model
                .possible_types(parent)
                .iter()
                .filter_map(|object| model.field(*object, name))
            {
                match field.cost.or(definition.cost).unwrap_or(Cost::Fixed(1)) {
                    Cost::Fixed(cost) => price.fixed = price.fixed.max(Some(cost)),
                    Cost::Computed(_) => price.computed.push(if field.cost.is_some() {
                        field
                    } else {
                        definition
                    }),
                }
            }
            price
        });
        let mut dearest = price.fixed.map_or(0, |cost| cost.saturating_add(below));
        for implementation in &price.computed {
            if let Some(Cost::Computed(compute)) = implementation.cost {
                let arguments = self
                    .planner
                    .literals()
                    .arguments(&implementation.arguments, &field.arguments)?;
                dearest = dearest.max(catch(|| compute(&arguments, below))?);
            }
        }
        Ok(dearest)
    }
}
