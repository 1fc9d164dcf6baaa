//! Values as GraphQL literals.

use crate::base::value::{Map, Value};
use crate::model::{InputValueDef, Model, TypeId, TypeKind};

/// The default of an argument or an input field, if it has one.
pub(crate) fn print_default(model: &Model, def: &InputValueDef) -> Option<String> {
    // The text of an input object may name a field that is hidden from this request.
    let may_hide = model.varying_types.has(def.ty.named);
    Some(match &def.default_text {
        Some(text) if !may_hide => text.to_string(),
        _ => print_value(model, def.default.as_ref()?, Some(def.ty.named)),
    })
}

/// The named type tells an enum value from a string. Without one, the value is printed as it is.
fn print_value(model: &Model, value: &Value, ty: Option<TypeId>) -> String {
    match (value, ty.map(|ty| &model.get(ty).kind)) {
        (Value::String(name), Some(TypeKind::Enum(_))) => name.clone(),
        (Value::List(items), _) => {
            let items: Vec<_> = items
                .iter()
                .map(|item| print_value(model, item, ty))
                .collect();
            format!("[{}]", items.join(", "))
        }
        (Value::Object(map), kind) => {
            let defs = match kind {
                Some(TypeKind::Input(input)) => Some(&*input.fields),
                _ => None,
            };
            match print_entries(model, map, defs).as_str() {
                "" => "{}".to_owned(),
                entries => format!("{{ {entries} }}"),
            }
        }
        _ => value.to_string(),
    }
}

/// Leaves out an entry that only repeats its default, and one whose field is hidden.
pub(super) fn print_entries(model: &Model, map: &Map, defs: Option<&[InputValueDef]>) -> String {
    let entry = |(key, value): (&str, &Value)| {
        let ty = match defs {
            Some(defs) => {
                let def = defs.iter().find(|def| def.name == key);
                Some(
                    def.filter(|def| def.default.as_ref() != Some(value))?
                        .ty
                        .named,
                )
            }
            None => None,
        };
        Some(format!("{key}: {}", print_value(model, value, ty)))
    };
    map.iter().filter_map(entry).collect::<Vec<_>>().join(", ")
}
