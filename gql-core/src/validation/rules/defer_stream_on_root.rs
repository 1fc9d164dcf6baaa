//! `@defer` and `@stream` do not stand at the root of a mutation or a subscription.

use super::is_incremental;
use crate::language::ast::{OperationKind, SelectionKind, SelectionSet};
use crate::validation::Validator;

pub fn check(v: &mut Validator) {
    let document = v.document;
    let mut is_seen = Vec::new();
    for operation in &document.operations {
        if operation.kind != OperationKind::Query {
            is_seen.resize(document.fragments.len(), false);
            check_set(v, &operation.selections, operation.kind, &mut is_seen);
        }
    }
}

fn check_set(v: &mut Validator, set: &SelectionSet, kind: OperationKind, is_seen: &mut [bool]) {
    let document = v.document;
    for selection in set.ids().map(|id| document.selection(id)) {
        for directive in &selection.directives {
            let name = v.text(directive.name);
            if is_incremental(name) && v.model.directive(name).is_some() {
                v.report(&[directive.start], |_| {
                    format!("`@{name}` cannot stand at the root of a {kind}.")
                });
            }
        }
        match &selection.kind {
            SelectionKind::Field(_) => {}
            SelectionKind::Inline(inline) => check_set(v, &inline.selections, kind, is_seen),
            SelectionKind::Spread(spread) => {
                if let Some(index) = spread.fragment.map(|index| index as usize)
                    && !std::mem::replace(&mut is_seen[index], true)
                {
                    check_set(v, &document.fragments[index].selections, kind, is_seen);
                }
            }
        }
    }
}
