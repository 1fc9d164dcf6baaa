//! `CoerceVariableValues`: checks the variables of a request, in place.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::{Allowance, Literals};
use crate::base::dialect::Dialect;
use crate::base::error::{Error, InputError, catch};
use crate::base::limits::Limits;
use crate::base::stack;
use crate::base::text::excerpt;
use crate::base::value::{Map, Value, is_same_key};
use crate::language::ast::{Document, Operation};
use crate::model::{InputDef, Model, ScalarDef, TypeKind, TypeRef};

/// The variables that an operation declares.
#[derive(Default)]
pub(crate) struct VariableDefs {
    types: Vec<TypeRef>,
    index: HashMap<SmolStr, u32>,
}

/// The coerced variables of a request, in the order of their definitions.
#[derive(Default)]
pub(crate) struct Variables {
    values: Vec<Option<Value>>,
    weights: Vec<usize>,
}

impl Variables {
    pub fn values(&self) -> &[Option<Value>] {
        &self.values
    }

    pub fn get(&self, index: u32) -> Option<&Value> {
        self.values[index as usize].as_ref()
    }

    pub fn weight(&self, index: u32) -> usize {
        self.weights[index as usize]
    }

    /// Adds the value of a template's next blank.
    pub fn push(&mut self, value: Value) {
        self.weights.push(value.weight());
        self.values.push(Some(value));
    }
}

impl VariableDefs {
    pub fn of(model: &Model, document: &Document, operation: &Operation) -> Self {
        let mut definitions = Self::default();
        for variable in &operation.variables {
            let ty = model
                .resolve_type(document, &variable.ty)
                .expect("validation resolves every variable's type");
            definitions.index.insert(
                document.text(variable.name).into(),
                definitions.types.len() as u32,
            );
            definitions.types.push(ty);
        }
        definitions
    }

    /// Adds the variables that stand for a template's blanks. They have no type here, since no client sets them.
    pub fn add_blanks(&mut self, count: usize) {
        for blank in 0..count {
            let position = (self.types.len() + blank) as u32;
            self.index.insert(blank.to_string().into(), position);
        }
    }

    pub fn position(&self, name: &str) -> Option<u32> {
        self.index.get(name).copied()
    }

    pub fn weight(&self) -> usize {
        self.types.capacity() * size_of::<TypeRef>()
            + self.index.capacity() * size_of::<(SmolStr, u64)>()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.types.is_empty()
    }

    /// Reports the first fault of each variable.
    pub fn coerce(
        &self,
        model: &Model,
        document: &Document,
        operation: &Operation,
        given: Map,
        limits: &Limits,
    ) -> Result<Variables, Vec<Error>> {
        let mut values = vec![None; self.types.len()];
        for (name, value) in given.entries {
            let index = self.position(&name);
            if let Some(place) = index.and_then(|index| values.get_mut(index as usize)) {
                *place = Some(value);
            }
        }
        let allowance = &Allowance::new(limits);
        let defaults = Literals {
            model,
            document,
            definitions: self,
            variables: &Variables::default(),
            allowance,
        };
        let coercer = Coercer {
            model,
            allowance,
            nesting: limits.nesting(),
        };
        let (mut errors, mut weights) = (Vec::new(), Vec::with_capacity(values.len()));
        for ((value, ty), variable) in values.iter_mut().zip(&self.types).zip(&operation.variables)
        {
            let before = allowance.spent();
            let coerced = match (&mut *value, &variable.default) {
                (Some(value), _) => coercer.variable(value, *ty),
                (None, Some(default)) => defaults
                    .value(default, *ty)
                    .map(|default| *value = default)
                    .map_err(Into::into),
                (None, None) if ty.is_nullable() => Ok(()),
                (None, None) => Err(coercer.missing(*ty)),
            };
            if let Err(error) = coerced {
                let error = error
                    .in_field(document.text(variable.name))
                    .into_error("variable `$");
                errors.push(error.at(document.location(variable.start)));
                if errors.len() >= limits.validation_errors() {
                    break;
                }
            } else {
                // Each use of a variable builds its Rust values anew, so the weight includes the defaults that coercion
                // added.
                weights.push(value.as_ref().map_or(0, Value::weight) + allowance.spent() - before);
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        Ok(Variables { values, weights })
    }
}

/// Coerces a value that did not come as a variable of its own, as if it had.
#[cfg(feature = "dynamic")]
#[allow(dead_code, reason = "only an optional add-on calls it")]
pub(crate) fn coerce_value(
    model: &Model,
    mut value: Value,
    ty: TypeRef,
) -> Result<Value, InputError> {
    let limits = Limits::default();
    let coercer = Coercer {
        model,
        allowance: &Allowance::new(&limits),
        nesting: limits.nesting(),
    };
    coercer.value(&mut value, ty).map(|()| value)
}

/// Coerces a whole number or a string that is given as a literal of a scalar. `None` if it is not valid.
pub(crate) fn coerce_literal(model: &Model, mut value: Value, ty: TypeRef) -> Option<Value> {
    let is_valid = match &model.get(ty.named).kind {
        _ if ty.is_list() => false,
        TypeKind::Scalar(ScalarDef::Custom { check, .. }) => {
            catch(|| check(&value)).flatten().is_ok()
        }
        TypeKind::Scalar(scalar) => builtin(scalar, &mut value, model.conventions.dialect),
        _ => false,
    };
    is_valid.then_some(value)
}

struct Coercer<'a> {
    model: &'a Model,
    allowance: &'a Allowance,
    nesting: usize,
}

impl Coercer<'_> {
    fn variable(&self, value: &mut Value, ty: TypeRef) -> Result<(), InputError> {
        if value.is_deeper_than(self.nesting) {
            return Err(
                Error::limit("A variable nests too deeply", self.nesting, "with_nesting").into(),
            );
        }
        self.value(value, ty)
    }

    /// Most values are standard scalars that need no change, and those cost no call.
    #[inline(always)]
    fn value(&self, value: &mut Value, ty: TypeRef) -> Result<(), InputError> {
        let fits = match (&self.model.get(ty.named).kind, &*value) {
            (TypeKind::Scalar(ScalarDef::String | ScalarDef::Id), Value::String(_))
            | (TypeKind::Scalar(ScalarDef::Boolean), Value::Boolean(_)) => true,
            (TypeKind::Scalar(ScalarDef::Int), Value::Int(number)) => {
                i32::try_from(*number).is_ok()
            }
            (TypeKind::Scalar(ScalarDef::Float), Value::Float(number)) => number.is_finite(),
            _ => false,
        };
        if fits && !ty.is_list() {
            return Ok(());
        }
        self.any_value(value, ty)
    }

    #[inline(never)]
    fn any_value(&self, value: &mut Value, ty: TypeRef) -> Result<(), InputError> {
        if value.is_null() {
            self.allowance.spend_on_object(self.model, ty)?;
            return if ty.is_nullable() {
                Ok(())
            } else {
                Err(self.mismatch(ty, value))
            };
        }
        match (ty.item(), &mut *value) {
            (Some(ty), Value::List(items)) => {
                let mut items = items.iter_mut().enumerate();
                items.try_for_each(|(index, item)| {
                    self.value(item, ty).map_err(|error| error.in_item(index))
                })
            }
            (Some(ty), single) => {
                self.allowance.spend(2 * size_of::<Value>())?;
                self.value(single, ty)?;
                *single = Value::List(vec![std::mem::take(single)]);
                Ok(())
            }
            (None, _) => self.named(value, ty),
        }
    }

    fn named(&self, value: &mut Value, ty: TypeRef) -> Result<(), InputError> {
        match (&self.model.get(ty.named).kind, &mut *value) {
            (TypeKind::Input(input), Value::Object(fields)) => self.object(fields, input, ty),
            (TypeKind::Enum(values), Value::String(name)) if values.position(name).is_some() => {
                Ok(())
            }
            (TypeKind::Scalar(ScalarDef::Custom { check, .. }), _) => {
                Ok(catch(|| check(value)).flatten()?)
            }
            (TypeKind::Scalar(scalar), _) => builtin(scalar, value, self.model.conventions.dialect)
                .then_some(())
                .ok_or_else(|| self.mismatch(ty, value)),
            _ => Err(self.mismatch(ty, value)),
        }
    }

    /// Swaps each given field into its place, which costs nothing when they come in order.
    fn object(&self, fields: &mut Map, input: &InputDef, ty: TypeRef) -> Result<(), InputError> {
        let _level = stack::enter_input()?;
        self.allowance.spend(input.size)?;
        let entries = &mut fields.entries;
        if entries.len() > input.fields.len() {
            self.refuse_unknown(entries, input, ty)?;
        }
        let mut placed = 0;
        for field in input.fields.iter() {
            let name = field.name.as_str();
            match (
                entries[placed..]
                    .iter()
                    .position(|(key, _)| is_same_key(key, name)),
                &field.default,
            ) {
                (Some(offset), _) => {
                    if offset > 0 {
                        entries.swap(placed, placed + offset);
                    }
                    self.value(&mut entries[placed].1, field.ty)
                        .map_err(|error| error.in_field(&field.name))?;
                }
                (None, Some(default)) => {
                    self.allowance
                        .spend(2 * size_of::<(SmolStr, Value)>() + default.weight())?;
                    entries.insert(placed, (field.name.clone(), default.clone()));
                }
                (None, None) if field.ty.is_nullable() => continue,
                (None, None) => {
                    // A required field is most often missing because its key is misspelt, so an unknown key is reported
                    // first.
                    self.refuse_unknown(&entries[placed..], input, ty)?;
                    return Err(self.missing(field.ty).in_field(&field.name));
                }
            }
            placed += 1;
        }
        self.refuse_unknown(&entries[placed..], input, ty)?;
        if input.is_one_of && !matches!(entries.as_slice(), [(_, only)] if !only.is_null()) {
            let name = &self.model.get(ty.named).name;
            return Err(Error::new(format!(
                "`{name}` takes exactly one field, which must not be null"
            ))
            .into());
        }
        Ok(())
    }

    fn refuse_unknown(
        &self,
        entries: &[(SmolStr, Value)],
        input: &InputDef,
        ty: TypeRef,
    ) -> Result<(), InputError> {
        match entries
            .iter()
            .find(|(key, _)| input.fields.position(key).is_none())
        {
            Some((key, _)) => {
                let name = &self.model.get(ty.named).name;
                Err(Error::new(format!("`{name}` has no field `{}`", excerpt(key))).into())
            }
            None => Ok(()),
        }
    }

    fn missing(&self, ty: TypeRef) -> InputError {
        Error::new(format!(
            "it is missing, but `{}` needs a value",
            self.model.type_name(ty)
        ))
        .into()
    }

    fn mismatch(&self, ty: TypeRef, found: &Value) -> InputError {
        let is_int = !ty.is_list()
            && matches!(
                self.model.get(ty.named).kind,
                TypeKind::Scalar(ScalarDef::Int)
            );
        let note = if is_int {
            format!(
                " (a whole number of {} bits)",
                self.model.conventions.dialect.int_bits()
            )
        } else {
            String::new()
        };
        InputError::expected(format_args!("`{}`{note}", self.model.type_name(ty)), found)
    }
}

/// Coerces one of the five standard scalars, and says whether that was possible.
fn builtin(scalar: &ScalarDef, value: &mut Value, dialect: Dialect) -> bool {
    /// Past this, a float no longer says which whole number was meant.
    const EXACT: f64 = (1_u64 << 53) as f64;
    // JSON does not tell 1.0 from 1.
    let whole = match *value {
        Value::Int(number) => Some(number),
        Value::Float(number) if number.fract() == 0.0 && number.abs() <= EXACT => {
            Some(number as i128)
        }
        _ => None,
    };
    *value = match (scalar, &*value, whole) {
        (ScalarDef::String | ScalarDef::Id, Value::String(_), _)
        | (ScalarDef::Boolean, Value::Boolean(_), _) => return true,
        (ScalarDef::Float, Value::Float(number), _) => return number.is_finite(),
        (ScalarDef::Float, _, Some(number)) => Value::Float(number as f64),
        (ScalarDef::Int, _, Some(number)) if dialect.fits_int(number) => Value::Int(number),
        (ScalarDef::Id, _, Some(number)) => Value::String(number.to_string()),
        _ => return false,
    };
    true
}
