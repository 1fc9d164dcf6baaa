//! Runs the hooks that check or change an input.

use crate::base::error::{InputError, catch};
use crate::base::value::Value;
use crate::model::{InputValueDef, TypeKind, TypeRef};
use crate::plan::has_input_hooks;
use crate::resolver::{Call, Context};

/// Runs the input hooks within `value`, and then those on `input` itself.
pub(crate) fn check_input(
    context: &Context<'_>,
    input: &InputValueDef,
    value: &mut Value,
) -> Result<(), InputError> {
    if !has_input_hooks(context.provided.model, input) {
        return Ok(());
    }
    let mut check = || {
        check_fields(context, input.ty, value)?;
        for hook in &input.hooks {
            let hook = context.provided.code.hook(hook);
            if !value.is_null() {
                catch(|| hook.input(value, &mut Call::of_hook(context)))??;
            }
        }
        Ok(())
    };
    check().map_err(|error: InputError| error.in_field(&input.name))
}

fn check_fields(context: &Context<'_>, ty: TypeRef, value: &mut Value) -> Result<(), InputError> {
    match (&context.provided.model.get(ty.named).kind, value) {
        (TypeKind::Input(_), Value::List(items)) => {
            let mut items = items.iter_mut().enumerate();
            items.try_for_each(|(index, item)| {
                check_fields(context, ty, item).map_err(|error| error.in_item(index))
            })
        }
        (TypeKind::Input(input), Value::Object(fields)) => {
            fields.iter_mut().try_for_each(|(name, value)| {
                input
                    .fields
                    .named(name)
                    .map_or(Ok(()), |field| check_input(context, field, value))
            })
        }
        _ => Ok(()),
    }
}
