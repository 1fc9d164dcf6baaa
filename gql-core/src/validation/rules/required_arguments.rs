//! Each non-null argument with no default is given.

use super::ArgumentsOf;
use crate::language::ast::Argument;
use crate::validation::Validator;

pub fn check(v: &mut Validator, start: u32, arguments: &[Argument], of: ArgumentsOf) {
    for def in of.defs() {
        if def.is_required() && v.document.argument(arguments, &def.name).is_none() {
            v.report(&[start], |v| {
                let (owner, ty) = (of.coordinate(v.model), v.model.type_name(def.ty));
                format!("`{owner}` needs the argument `{}: {ty}`.", def.name)
            });
        }
    }
}
