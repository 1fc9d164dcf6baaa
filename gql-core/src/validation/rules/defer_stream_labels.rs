//! The labels of `@defer` and `@stream` are literals, and no two are equal.

use crate::base::text::excerpt;
use crate::language::ast::{Directive, LiteralKind};
use crate::validation::Validator;

pub fn check<'a>(v: &mut Validator<'a>, directive: &'a Directive) {
    let label = v.document.argument(&directive.arguments, "label");
    match label.map(|label| &label.kind) {
        Some(LiteralKind::Variable(_)) => v.report(&[directive.start], |v| {
            format!(
                "The label of `@{}` must be a string, not a variable.",
                v.text(directive.name)
            )
        }),
        Some(LiteralKind::String(label)) => {
            let first = *v.labels.entry(label).or_insert(directive.start);
            if first != directive.start {
                v.report(&[first, directive.start], |_| {
                    format!("The label {:?} is used twice.", excerpt(label))
                });
            }
        }
        _ => {}
    }
}
