//! Gets the value of a field that was defined at run time, and does for its arguments what a Rust type would.

use std::marker::PhantomData;

use crate::base::error::{Error, InputError, catch};
use crate::base::value::Value;
use crate::execution::env::Env;
use crate::model::{FieldDef, Getter, Model, ScalarDef, TypeKind, TypeRef};
use crate::plan::Node;
use crate::resolver::{Arguments, Bound, Context, Object, Resolved, RootValue, SyncFn, View};

/// At the root, the request's root value stands in for the root's first part.
#[inline]
pub(crate) fn parent<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    node: &Node,
    definition: &FieldDef,
) -> &'a dyn Object {
    match definition.source.root {
        Some(part) if node.depth == 1 => {
            root_value(env).unwrap_or(&*env.settings.code.roots[part as usize])
        }
        _ => object,
    }
}

fn root_value<'a>(env: &'a Env<'_>) -> Option<&'a dyn Object> {
    // Most requests have none, and looking for it must not make their responses private.
    let data = Some(env.provided.data).filter(|data| data.contains::<RootValue>())?;
    data.get::<RootValue>()?
        .0
        .as_view()
        .unlabelled()
        .0
        .as_object()
}

/// A property, or the result of a getter.
#[inline]
pub(crate) fn read<'a>(
    env: &Env<'_>,
    parent: &'a dyn Object,
    definition: &FieldDef,
) -> Result<View<'a>, Error> {
    if let Getter::Borrow(index) = definition.source.getter
        && let Bound::Getter(get) = &env.settings.code.bound[index as usize]
    {
        return catch(|| get(parent)).flatten();
    }
    parent
        .__gql_property(&definition.name)
        .ok_or_else(|| no_properties(parent, definition))
}

/// The code of a resolver that needs a context only until it returns.
#[inline]
pub(crate) fn sync_resolver<'a>(env: &'a Env<'_>, definition: &FieldDef) -> Option<&'a SyncFn> {
    match definition.source.getter {
        Getter::Bound(index)
            if let Bound::Sync(resolve) = &env.settings.code.bound[index as usize] =>
        {
            Some(resolve)
        }
        _ => None,
    }
}

pub(crate) fn call_sync<'a>(resolve: &SyncFn, node: &Node, context: &Context<'_>) -> Resolved<'a> {
    let field = context.field();
    check_arguments(
        context.provided.model,
        node,
        field.definition,
        field.arguments,
    )
    .and_then(|()| catch(|| resolve(context, PhantomData)))
    .unwrap_or_else(Resolved::from)
}

#[cold]
fn no_properties(parent: &dyn Object, definition: &FieldDef) -> Error {
    Error::masked(format!(
        "the field `{}` has no resolver, and its parent, a `{}`, has no properties",
        definition.name,
        parent.key().rust_name(),
    ))
}

/// Validation lets a variable that may be null stand in some non-null places, and cannot judge a scalar that has
/// variables inside. A derived field's Rust types refuse such values, but not within a run-time input.
#[inline]
pub(crate) fn check_arguments(
    model: &Model,
    node: &Node,
    definition: &FieldDef,
    arguments: Arguments<'_>,
) -> Result<(), Error> {
    let is_run_time = definition.source.getter.is_run_time();
    if !is_run_time && !node.has_templates {
        return Ok(());
    }
    for (index, def) in arguments.definitions.iter().enumerate() {
        // Any other value is a whole literal or a whole variable, which has been checked.
        if let Some(value) = arguments
            .get(index)
            .filter(|it| node.has_templates || it.is_null())
        {
            check(model, value, def.ty, is_run_time)
                .map_err(|error| error.in_field(&def.name).into_error("argument `"))?;
        }
    }
    Ok(())
}

fn check(model: &Model, value: &Value, ty: TypeRef, is_strict: bool) -> Result<(), InputError> {
    let def = model.get(ty.named);
    let is_strict = is_strict || def.is_run_time;
    match (value, ty.item(), &def.kind) {
        (Value::Null, ..) if is_strict && !ty.is_nullable() => Err(InputError::expected(
            format_args!("`{}`", model.type_name(ty)),
            value,
        )),
        (Value::Null, ..) => Ok(()),
        (Value::List(items), Some(item), _) => {
            (items.iter().enumerate()).try_for_each(|(index, value)| {
                check(model, value, item, is_strict).map_err(|error| error.in_item(index))
            })
        }
        (Value::Object(map), _, TypeKind::Input(input)) => {
            if is_strict
                && input.is_one_of
                && (map.len() != 1 || map.iter().any(|(_, it)| it.is_null()))
            {
                let message = format!(
                    "`{}` takes exactly one field, which must not be null",
                    def.name
                );
                return Err(Error::new(message).into());
            }
            map.iter()
                .try_for_each(|(name, value)| match input.fields.named(name) {
                    Some(field) => check(model, value, field.ty, is_strict)
                        .map_err(|error| error.in_field(name)),
                    None => Ok(()),
                })
        }
        (_, _, TypeKind::Scalar(ScalarDef::Custom { check, .. })) if is_strict => {
            Ok(catch(|| check(value)).flatten()?)
        }
        _ => Ok(()),
    }
}
