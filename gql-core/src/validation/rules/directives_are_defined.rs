//! Each directive is one of the schema's.

use crate::language::ast::Directive;
use crate::model::DirectiveDef;
use crate::validation::Validator;

pub fn check<'a>(v: &mut Validator<'a>, directive: &Directive) -> Option<&'a DirectiveDef> {
    let name = v.text(directive.name);
    let def = v.model.directive(name);
    if def.is_none() {
        let known = v.model.directives.iter().map(|def| def.name.as_str());
        v.report_unknown(directive.start, name, known, |v| {
            format!(
                "The schema has no directive `@{}`.",
                v.quote(directive.name)
            )
        });
    }
    def
}
