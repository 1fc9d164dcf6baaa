//! Each argument is one that its field or directive takes.

use super::ArgumentsOf;
use crate::language::ast::Argument;
use crate::model::InputValueDef;
use crate::validation::Validator;

pub fn check<'a>(
    v: &mut Validator<'a>,
    argument: &Argument,
    of: ArgumentsOf<'a>,
) -> Option<&'a InputValueDef> {
    let name = v.text(argument.name);
    let def = of.defs().iter().find(|def| def.name == name);
    if def.is_none() {
        let known = of.defs().iter().map(|def| def.name.as_str());
        v.report_unknown(argument.name.start, name, known, |v| {
            format!(
                "`{}` has no argument `{}`.",
                of.coordinate(v.model),
                v.quote(argument.name)
            )
        });
    }
    def
}
