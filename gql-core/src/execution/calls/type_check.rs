//! Checks a hook's value against the field's type. A resolver's value needs no check: the type came from it.

use std::ops::ControlFlow;

use crate::base::dialect::Dialect;
use crate::base::error::{Error, catch, codes};
use crate::base::value::Value;
use crate::model::{Model, ScalarDef, TypeKind, TypeRef};
use crate::resolver::{List, Outcome, Resolved, View, to_value};

/// Makes an error of a replacement that does not fit.
pub(crate) fn check_replacement(model: &Model, outcome: &mut Outcome<'_>, ty: TypeRef) {
    if !std::mem::take(&mut outcome.is_replaced) {
        return;
    }
    let error = match catch(|| {
        outcome
            .resolved
            .view()
            .is_some_and(|view| fits(model, view, ty))
    }) {
        Ok(true) => return,
        Ok(false) => invalid_result(format!(
            "A directive gave a value that does not fit `{}`.",
            model.type_name(ty)
        )),
        Err(panic) => panic,
    };
    outcome.resolved = Resolved::from(error);
}

fn fits(model: &Model, view: View<'_>, ty: TypeRef) -> bool {
    match (view, ty.item()) {
        (View::Failed(_), _) => true,
        (View::Converted(value), _) => {
            (value.convert().view()).is_some_and(|view| fits(model, view, ty))
        }
        (View::Partial(partial), _) => fits(model, partial.parts().0, ty),
        (View::Null | View::Value(Value::Null), _) => {
            ty.is_nullable() || !ty.is_list() && model.holds_null(ty.named)
        }
        (View::List(list), Some(item)) => all_fit(model, list, item),
        (View::Value(Value::List(items)), Some(item)) => all_fit(model, items, item),
        (View::List(_), None) | (_, Some(_)) => false,
        (View::Object(object), None) => model
            .object_type(object.key())
            .is_some_and(|object| model.is_possible_type(ty.named, object)),
        (leaf, None) => {
            let (kind, dialect) = (&model.get(ty.named).kind, model.conventions.dialect);
            to_value(leaf, dialect).is_some_and(|value| leaf_fits(kind, &value, dialect))
        }
    }
}

fn all_fit(model: &Model, list: &dyn List, ty: TypeRef) -> bool {
    let mut all = true;
    list.each(&mut |item| {
        all = fits(model, item, ty);
        if all {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    all
}

fn leaf_fits(kind: &TypeKind, value: &Value, dialect: Dialect) -> bool {
    match (kind, value) {
        (TypeKind::Enum(values), Value::String(name)) => values.position(name).is_some(),
        (TypeKind::Scalar(ScalarDef::Int), Value::Int(number)) => dialect.fits_int(*number),
        (TypeKind::Scalar(ScalarDef::Float), Value::Int(_) | Value::Float(_))
        | (TypeKind::Scalar(ScalarDef::String | ScalarDef::Id), Value::String(_))
        | (TypeKind::Scalar(ScalarDef::Boolean), Value::Boolean(_)) => true,
        (TypeKind::Scalar(ScalarDef::Custom { check, .. }), _) => check(value).is_ok(),
        _ => false,
    }
}

pub(crate) fn invalid_result(message: impl Into<std::borrow::Cow<'static, str>>) -> Error {
    Error::new(message).with_code(codes::INVALID_RESULT)
}
