//! In a subscription, the `if` of `@defer` and `@stream` is a variable or false.

use crate::language::ast::{Directive, LiteralKind, OperationKind};
use crate::validation::Validator;

pub fn note(v: &mut Validator, directive: &Directive) {
    let condition = v.document.argument(&directive.arguments, "if");
    if !condition.is_some_and(|it| {
        matches!(
            it.kind,
            LiteralKind::Variable(_) | LiteralKind::Boolean(false)
        )
    }) {
        v.unconditional.push((v.owner, directive.name));
    }
}

pub fn check(v: &mut Validator) {
    if v.unconditional.is_empty() {
        return;
    }
    let operations = v.document.operations.iter().enumerate();
    let subscriptions =
        operations.filter(|(_, operation)| operation.kind == OperationKind::Subscription);
    let is_reached = v
        .spreads
        .reached_from(subscriptions.map(|(index, _)| v.operation_owner(index)));
    for (owner, name) in std::mem::take(&mut v.unconditional) {
        if is_reached[owner.0] {
            v.report(&[name.start], |v| {
                format!(
                    "In a subscription, `@{}` needs an `if` that is false or a variable.",
                    v.text(name)
                )
            });
        }
    }
}
