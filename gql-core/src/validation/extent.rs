//! The limits on an operation with its fragments expanded. Each fragment is measured once.

use super::Validator;
use crate::base::error::Error;
use crate::language::ast::{Operation, SelectionId, SelectionKind, SelectionSet};

#[derive(Clone, Copy, Default)]
struct Extent {
    selections: usize,
    /// Selection sets, those of fragments included.
    nesting: usize,
    /// Fields, introspection aside.
    depth: usize,
    introspection_depth: usize,
}

/// Whether every operation is within the limits. `order` has each fragment after those it spreads.
pub(super) fn check(v: &mut Validator, order: &[usize]) -> bool {
    let document = v.document;
    let mut fragments = vec![Extent::default(); order.len()];
    for &index in order {
        fragments[index] = of_set(v, &document.fragments[index].selections, &fragments);
    }
    for operation in &document.operations {
        let extent = of_set(v, &operation.selections, &fragments);
        if let Some(error) = excess(v, operation, extent) {
            v.faults.add_error(&[operation.start], error);
            return false;
        }
    }
    true
}

fn excess(v: &Validator, operation: &Operation, extent: Extent) -> Option<Error> {
    let limits = v.limits;
    let depth = limits.depth().unwrap_or(usize::MAX);
    let (excess, limit, setting) = if extent.nesting > limits.nesting() {
        (
            "Selections nest too deeply",
            limits.nesting(),
            "with_nesting",
        )
    } else if extent.selections > limits.selections() {
        (
            "There are too many selections",
            limits.selections(),
            "with_selections",
        )
    } else if extent.introspection_depth > limits.introspection_depth() {
        let limit = limits.introspection_depth();
        (
            "Introspection lists nest too deeply",
            limit,
            "with_introspection_depth",
        )
    } else if extent.depth > depth {
        ("Fields nest too deeply", depth, "with_depth")
    } else {
        return None;
    };
    let excess = format!(
        "{excess} in {}, with its fragments expanded",
        v.describe(operation)
    );
    Some(Error::limit(excess, limit, setting))
}

fn of_set(v: &Validator, set: &SelectionSet, fragments: &[Extent]) -> Extent {
    let mut total = Extent::default();
    for id in set.ids() {
        let one = below(v, id, fragments);
        total = Extent {
            selections: total
                .selections
                .saturating_add(one.selections)
                .saturating_add(1),
            nesting: total.nesting.max(one.nesting + 1),
            depth: total.depth.max(one.depth),
            introspection_depth: total.introspection_depth.max(one.introspection_depth),
        };
    }
    total
}

fn below(v: &Validator, id: SelectionId, fragments: &[Extent]) -> Extent {
    let mut extent = match &v.document.selection(id).kind {
        SelectionKind::Field(field) => of_set(v, &field.selections, fragments),
        SelectionKind::Inline(inline) => of_set(v, &inline.selections, fragments),
        SelectionKind::Spread(spread) => {
            let target = spread.fragment.map(|index| fragments[index as usize]);
            target.unwrap_or_default()
        }
    };
    if let Some(field) = v.field(id) {
        let name = field.def.name.as_str();
        extent.depth = if name.starts_with("__") {
            0
        } else {
            extent.depth + 1
        };
        let is_list = matches!(
            name,
            "fields" | "inputFields" | "interfaces" | "possibleTypes"
        );
        extent.introspection_depth += usize::from(is_list && v.type_name(field.parent) == "__Type");
    }
    extent
}
