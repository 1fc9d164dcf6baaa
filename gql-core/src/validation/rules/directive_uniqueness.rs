//! Only a repeatable directive stands twice at one place.

use crate::language::ast::Directive;
use crate::validation::{Validator, names::report_repeats_at};

pub fn check(v: &mut Validator, directives: &[Directive]) {
    if directives.len() < 2 {
        return;
    }
    let (model, document) = (v.model, v.document);
    let names = directives
        .iter()
        .map(|directive| (directive.start, directive.name))
        .filter(|(_, name)| {
            let def = model.directive(document.text(*name));
            def.is_some_and(|def| !def.is_repeatable)
        });
    report_repeats_at(v, names, |name| {
        format!("`@{name}` stands twice at one place, but is not repeatable.")
    });
}
