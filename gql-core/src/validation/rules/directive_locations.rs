//! Each directive stands where its definition allows.

use crate::language::ast::Directive;
use crate::model::{DirectiveDef, DirectiveLocation};
use crate::validation::Validator;

pub fn check(
    v: &mut Validator,
    directive: &Directive,
    def: &DirectiveDef,
    location: DirectiveLocation,
) {
    if !def.locations.contains(&location) {
        v.report(&[directive.start], |_| {
            let allowed: Vec<_> = def.locations.iter().map(|at| at.name()).collect();
            format!(
                "`@{}` cannot stand on {}, only on {}.",
                def.name,
                location.name(),
                allowed.join(", ")
            )
        });
    }
}
