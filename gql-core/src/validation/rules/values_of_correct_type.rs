//! Each literal can be coerced to the type of its position.

use super::variable_usages::Position;
use super::{input_field_names, input_field_uniqueness, input_required_fields, one_of_inputs};
use crate::base::error::{catch, codes};
use crate::base::text::{excerpt, shorten};
use crate::language::ast::{Argument, Literal, LiteralKind, Span};
use crate::model::{
    EnumValueDef, InputDef, InputValueDef, Members, ScalarCheck, ScalarDef, TypeKind, TypeRef,
};
use crate::validation::Validator;

pub fn check_argument(v: &mut Validator, literal: &Literal, def: Option<&InputValueDef>) {
    check(v, literal, def.map(Position::of));
}

pub fn check_default(v: &mut Validator, literal: &Literal, ty: Option<TypeRef>) {
    check(v, literal, ty.map(Position::plain));
}

fn check(v: &mut Validator, literal: &Literal, position: Option<Position>) {
    match (&literal.kind, position) {
        _ if v.faults.is_full() => {}
        (LiteralKind::Variable(name), _) => {
            v.variables
                .note_usage(v.document, v.owner, literal.start, *name, position);
        }
        (_, Some(position)) => typed(v, literal, position.ty),
        (_, None) => untyped(v, literal),
    }
}

/// Inside a custom scalar, or where an earlier error left the type unknown.
fn untyped(v: &mut Validator, literal: &Literal) {
    match &literal.kind {
        LiteralKind::List(items) => items.iter().for_each(|item| check(v, item, None)),
        LiteralKind::Object(fields) => {
            input_field_uniqueness::check(v, fields);
            fields.iter().for_each(|field| check(v, &field.value, None));
        }
        LiteralKind::Int(number) | LiteralKind::Float(number) => finite(v, *number),
        _ => {}
    }
}

fn typed(v: &mut Validator, literal: &Literal, ty: TypeRef) {
    match (&literal.kind, ty.item()) {
        (LiteralKind::Null, _) if ty.is_nullable() => {}
        (LiteralKind::Null, _) => mismatch(v, literal, ty),
        (LiteralKind::List(items), Some(item)) => {
            let position = Some(Position::plain(item));
            items.iter().for_each(|item| check(v, item, position));
        }
        // A single value stands for a list of one.
        _ => named(v, literal, ty),
    }
}

fn named(v: &mut Validator, literal: &Literal, ty: TypeRef) {
    use LiteralKind as Kind;
    match (&v.model.get(ty.named).kind, &literal.kind) {
        (TypeKind::Scalar(scalar), kind) => match (scalar, kind) {
            (ScalarDef::Int, Kind::Int(number)) => int(v, *number),
            (ScalarDef::Float, Kind::Int(number) | Kind::Float(number)) => finite(v, *number),
            (ScalarDef::String | ScalarDef::Id, Kind::String(_))
            | (ScalarDef::Id, Kind::Int(_))
            | (ScalarDef::Boolean, Kind::Boolean(_)) => {}
            (ScalarDef::Custom { check, .. }, _) => custom(v, literal, ty, check),
            _ => mismatch(v, literal, ty),
        },
        (TypeKind::Enum(values), Kind::Enum(name)) => enum_value(v, *name, ty, values),
        (TypeKind::Input(def), Kind::Object(fields)) => object(v, literal.start, fields, ty, def),
        _ => mismatch(v, literal, ty),
    }
}

fn int(v: &mut Validator, number: Span) {
    let dialect = v.model.conventions.dialect;
    if !v
        .text(number)
        .parse()
        .is_ok_and(|number| dialect.fits_int(number))
    {
        v.report(&[number.start], |v| {
            format!(
                "{} does not fit in the {} bits of an `Int`.",
                v.quote(number),
                dialect.int_bits()
            )
        });
    }
}

fn finite(v: &mut Validator, number: Span) {
    if !v.text(number).parse().is_ok_and(f64::is_finite) {
        v.report(&[number.start], |v| {
            format!("The number {} is too large.", v.quote(number))
        });
    }
}

fn enum_value(v: &mut Validator, name: Span, ty: TypeRef, values: &Members<EnumValueDef>) {
    if values.named(v.text(name)).is_none() {
        let known = values.iter().map(|value| value.name.as_str());
        v.report_unknown(name.start, v.text(name), known, |v| {
            format!(
                "The enum `{}` has no value `{}`.",
                v.type_name(ty.named),
                v.quote(name)
            )
        });
    }
}

fn object(v: &mut Validator, start: u32, fields: &[Argument], ty: TypeRef, def: &InputDef) {
    input_field_uniqueness::check(v, fields);
    input_required_fields::check(v, start, fields, ty.named, def);
    if def.is_one_of {
        one_of_inputs::check(v, start, fields, ty.named);
    }
    // The specification asks for non-null variables in every `@oneOf` literal. graphql-js lets a nullable
    // one through where the literal's own position is non-null, so documents in use rely on that.
    // There, a variable that turns out null or absent fails the field instead.
    let needs_non_null = def.is_one_of && ty.is_nullable();
    // Elsewhere graphql-js takes no default in place of the `!`, and run-time types follow it in that too.
    let is_strict = v.model.get(ty.named).is_run_time;
    for field in fields {
        let position = input_field_names::check(v, field, ty.named, def).map(Position::of);
        let is_variable = matches!(field.value.kind, LiteralKind::Variable(_));
        let position = position.map(|at| {
            if needs_non_null && is_variable {
                at.non_null(is_strict)
            } else {
                at
            }
        });
        check(v, &field.value, position);
    }
}

/// With variables inside, the scalar can judge the value only once they are known.
fn custom(v: &mut Validator, literal: &Literal, ty: TypeRef, accepts: &ScalarCheck) {
    let faults = v.faults.count();
    untyped(v, literal);
    if v.faults.count() > faults || literal.has_variables() {
        return;
    }
    let value = v.document.untyped_value(literal, &mut |_| None);
    let Err(mut error) = catch(|| accepts(&value)).flatten() else {
        return;
    };
    if !error.is_internal() {
        // A scalar's own message may quote the whole input.
        let reason = shorten(error.message().trim_end_matches('.'), 400);
        let message = format!("This is not a valid `{}`: {reason}.", v.type_name(ty.named));
        error = error.with_message(message);
    }
    if error.code().is_none() {
        error = error.with_code(codes::GRAPHQL_VALIDATION_FAILED);
    }
    v.faults.add_error(&[literal.start], error);
}

fn mismatch(v: &mut Validator, literal: &Literal, ty: TypeRef) {
    v.report(&[literal.start], |v| {
        let hint = match (&v.model.get(ty.named).kind, &literal.kind) {
            (TypeKind::Enum(_), LiteralKind::String(_)) => " An enum value has no quotes.",
            (TypeKind::Scalar(ScalarDef::String | ScalarDef::Id), LiteralKind::Enum(_)) => {
                " A string needs double quotes."
            }
            _ => "",
        };
        format!(
            "A value of type `{}` is needed here, not {}.{hint}",
            v.model.type_name(ty),
            describe(v, literal)
        )
    });
    // The variables inside still count as used.
    if matches!(literal.kind, LiteralKind::List(_) | LiteralKind::Object(_)) {
        untyped(v, literal);
    }
}

fn describe(v: &Validator, literal: &Literal) -> String {
    match &literal.kind {
        LiteralKind::Null => "null".to_owned(),
        LiteralKind::Boolean(value) => value.to_string(),
        LiteralKind::Int(number) | LiteralKind::Float(number) => v.quote(*number).into_owned(),
        LiteralKind::Variable(name) | LiteralKind::Enum(name) => format!("`{}`", v.quote(*name)),
        LiteralKind::String(text) => format!("{:?}", excerpt(text)),
        LiteralKind::List(_) => "a list".to_owned(),
        LiteralKind::Object(_) => "an object".to_owned(),
    }
}
