//! Each field exists on the type that it is selected on.

use crate::language::ast::Field;
use crate::model::{FieldDef, TypeId};
use crate::validation::Validator;

pub fn check<'a>(v: &mut Validator<'a>, field: &Field, parent: TypeId) -> Option<&'a FieldDef> {
    let def = v.model.field(parent, v.text(field.name));
    if def.is_none() {
        v.report(&[field.key.start], |v| message(v, field, parent));
    }
    def
}

fn message(v: &Validator, field: &Field, parent: TypeId) -> String {
    let name = v.text(field.name);
    if parent == v.model.query && matches!(name, "__schema" | "__type") {
        return format!("Introspection is turned off, so `{name}` cannot be selected.");
    }
    let hint = fragment_hint(v, name, parent).unwrap_or_else(|| {
        let fields = v
            .model
            .get(parent)
            .composite()
            .into_iter()
            .flat_map(|def| def.fields.iter());
        v.faults.hint(
            name,
            fields.map(|def| def.name.as_str()).chain(["__typename"]),
        )
    });
    format!(
        "`{}` has no field `{}`.{hint}",
        v.type_name(parent),
        v.quote(field.name)
    )
}

/// Points to a member of an abstract type that has the field.
fn fragment_hint(v: &Validator, name: &str, parent: TypeId) -> Option<String> {
    if !v.faults.may_suggest() || name.len() > 256 {
        return None;
    }
    let mut objects = v.model.possible_types(parent).iter();
    let object = objects.find(|object| v.model.field(**object, name).is_some())?;
    Some(format!(
        " Select it inside `... on {}`.",
        v.type_name(*object)
    ))
}
