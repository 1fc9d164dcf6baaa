//! Coerces defaults and the arguments of directives, with the defaults of input fields filled in.
//!
//! The model's own checks then judge what needs no syntax: custom scalars and `@oneOf`.

use foldhash::{HashMap, HashSet};
use smol_str::SmolStr;

use super::definer::{Definer, Target};
use super::limits;
use super::syntax::{Constant, Place};
use crate::base::text::excerpt;
use crate::base::value::{Map, Value};
use crate::definition::Registry;
use crate::model::{InputValueDef, ScalarDef, TypeId, TypeKind, TypeRef};

/// Why a constant is refused. It ends a sentence.
type Reason = String;

impl Definer<'_, '_> {
    pub fn defaults(&mut self) {
        let written = std::mem::take(&mut self.defaults);
        let waiting = written
            .iter()
            .map(|(target, constant, _)| (*target, Progress::Waiting(constant)));
        let mut coercer = Coercer {
            registry: self.registry,
            defaults: waiting.collect(),
            allowance: &mut self.allowance,
        };
        for (target, ..) in &written {
            coercer.settle(*target, 0);
        }
        let mut settled = coercer.defaults;
        for (target, constant, at) in written {
            match (settled.remove(&target), self.input_mut(target)) {
                (Some(Progress::Done(Ok(value))), Some(def)) => {
                    def.default = Some(value);
                    def.default_text =
                        matches!(at, Place::Sdl { .. }).then(|| constant.to_string().into());
                }
                (Some(Progress::Done(Err(reason))), _) => {
                    let place = self.coordinate(target);
                    self.fault(&place, at, format_args!("has an invalid default: {reason}"));
                    self.damaged.insert(place);
                }
                _ => {}
            }
        }
    }

    /// A value of the type `ty`, once every default is in the registry.
    pub fn constant(&mut self, constant: &Constant, ty: TypeRef) -> Result<Value, Reason> {
        let mut coercer = Coercer {
            registry: self.registry,
            defaults: HashMap::default(),
            allowance: &mut self.allowance,
        };
        coercer.value(constant, ty, 0)
    }

    /// The arguments of a use of the directive at `index`.
    pub fn directive_arguments(
        &mut self,
        index: usize,
        given: &[(SmolStr, Constant)],
    ) -> Result<Map, Reason> {
        let registry = &*self.registry;
        let mut coercer = Coercer {
            registry,
            defaults: HashMap::default(),
            allowance: &mut self.allowance,
        };
        coercer.entries(given, &registry.directives[index].arguments, None, 0)
    }
}

enum Progress<'w> {
    Waiting(&'w Constant),
    Started,
    Done(Result<Value, Reason>),
}

struct Coercer<'c, 'w, 's> {
    registry: &'c Registry<'s>,
    /// The defaults that are not in the registry yet.
    defaults: HashMap<Target, Progress<'w>>,
    allowance: &'c mut usize,
}

impl Coercer<'_, '_, '_> {
    /// Coerces the default at `target`, unless that has been done or begun.
    fn settle(&mut self, target: Target, depth: usize) {
        let Some(Progress::Waiting(constant)) = self.defaults.get(&target) else {
            return;
        };
        let (constant, registry) = (*constant, self.registry);
        let def = match target {
            Target::Argument(id, field, index) => {
                &registry.draft(id).fields[field].def.arguments[index]
            }
            Target::DirectiveArgument(directive, index) => {
                &registry.directives[directive].arguments[index]
            }
            Target::InputField(id, index) => match &registry.get(id).kind {
                TypeKind::Input(input) => &input.fields[index],
                _ => return,
            },
            _ => return,
        };
        self.defaults.insert(target, Progress::Started);
        let value = self.value(constant, def.ty, depth);
        self.defaults.insert(target, Progress::Done(value));
    }

    fn value(&mut self, constant: &Constant, ty: TypeRef, depth: usize) -> Result<Value, Reason> {
        self.spend(size_of::<Value>())?;
        match (constant, ty.item()) {
            (Constant::Null, _) if ty.is_nullable() => Ok(Value::Null),
            (Constant::Null, _) => Err("null stands where the type is non-null".to_owned()),
            (Constant::List(items), Some(item)) => {
                let depth = deeper(depth)?;
                let items = items.iter().map(|it| self.value(it, item, depth));
                items.collect::<Result<_, _>>().map(Value::List)
            }
            (single, Some(item)) => Ok(Value::List(vec![self.value(
                single,
                item,
                deeper(depth)?,
            )?])),
            (_, None) => self.named(constant, ty.named, depth),
        }
    }

    fn named(&mut self, constant: &Constant, id: TypeId, depth: usize) -> Result<Value, Reason> {
        use {Constant as Given, ScalarDef as Scalar};
        let def = self.registry.get(id);
        let value = match (&def.kind, constant) {
            (TypeKind::Input(input), Given::Object(given)) => {
                return self
                    .entries(given, &input.fields, Some(id), deeper(depth)?)
                    .map(Value::Object);
            }
            (TypeKind::Input(_), _) => None,
            (TypeKind::Enum(values), Given::Enum(name)) => {
                values.named(name).map(|_| name.as_str().into())
            }
            (TypeKind::Enum(values), Given::StringOrEnum(name)) => {
                values.named(name).map(|_| name.as_str().into())
            }
            (TypeKind::Enum(_), _) => None,
            (TypeKind::Scalar(Scalar::Int), Given::Int(digits)) => digits
                .parse()
                .ok()
                .filter(|it| self.registry.conventions.dialect.fits_int(*it))
                .map(Value::Int),
            (TypeKind::Scalar(Scalar::Float), Given::Int(digits) | Given::Float(digits)) => {
                Some(float(digits)?)
            }
            (TypeKind::Scalar(Scalar::Id), Given::Int(digits)) => Some(digits.as_str().into()),
            (
                TypeKind::Scalar(Scalar::String | Scalar::Id),
                Given::String(_) | Given::StringOrEnum(_),
            )
            | (TypeKind::Scalar(Scalar::Boolean), Given::Boolean(_))
            | (TypeKind::Scalar(Scalar::Custom { .. }), _) => Some(untyped(constant, depth)?),
            (TypeKind::Scalar(_), _) => None,
            // An output type is reported where it is used as an input.
            _ => Some(untyped(constant, depth)?),
        };
        value.ok_or_else(|| {
            format!(
                "`{}` is not a valid `{}`",
                excerpt(&constant.to_string()),
                def.name
            )
        })
    }

    /// The arguments of a directive, or the fields of the input `owner`.
    fn entries(
        &mut self,
        given: &[(SmolStr, Constant)],
        defs: &[InputValueDef],
        owner: Option<TypeId>,
        depth: usize,
    ) -> Result<Map, Reason> {
        // This pays for the searches below, and for those of the model's checks.
        self.spend(defs.len().saturating_mul(given.len() + 1))?;
        distinct(given)?;
        if let Some((key, _)) = given
            .iter()
            .find(|(key, _)| defs.iter().all(|def| def.name != *key))
        {
            return Err(format!("`{}` is unknown", excerpt(key)));
        }
        let mut map = Map::new();
        for (index, def) in defs.iter().enumerate() {
            let value = match given.iter().find(|(key, _)| *key == def.name) {
                Some((_, constant)) => Some(self.value(constant, def.ty, depth)?),
                None => self.default(def, owner.map(|id| Target::InputField(id, index)), depth)?,
            };
            match value {
                Some(value) => map.push(def.name.clone(), value),
                None if def.ty.is_nullable() => {}
                None => return Err(format!("`{}` is missing", def.name)),
            }
        }
        Ok(map)
    }

    fn default(
        &mut self,
        def: &InputValueDef,
        target: Option<Target>,
        depth: usize,
    ) -> Result<Option<Value>, Reason> {
        target.inspect(|target| self.settle(*target, depth));
        let default = match target.and_then(|target| self.defaults.get(&target)) {
            None => def.default.as_ref(),
            Some(Progress::Done(Ok(value))) => Some(value),
            Some(Progress::Done(Err(_))) => {
                return Err(format!("it needs the invalid default of `{}`", def.name));
            }
            Some(_) => {
                return Err(format!(
                    "it leaves out `{}`, whose default leads back to it",
                    def.name
                ));
            }
        };
        let Some(default) = default else {
            return Ok(None);
        };
        spend(self.allowance, 0)?;
        if default.is_deeper_than(limits::NESTING - depth) {
            deeper(limits::NESTING)?;
        }
        spend(self.allowance, default.weight())?;
        Ok(Some(default.clone()))
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Reason> {
        spend(self.allowance, bytes)
    }
}

/// Once the allowance has run out, it stays so.
fn spend(allowance: &mut usize, bytes: usize) -> Result<(), Reason> {
    *allowance = allowance.saturating_sub(bytes);
    match allowance {
        0 => Err(format!(
            "the schema's values pass the limit of {} bytes",
            limits::CONSTANT_BYTES
        )),
        _ => Ok(()),
    }
}

fn deeper(depth: usize) -> Result<usize, Reason> {
    match depth {
        limits::NESTING.. => Err(format!(
            "it passes the limit of {} levels of nesting",
            limits::NESTING
        )),
        _ => Ok(depth + 1),
    }
}

fn distinct(entries: &[(SmolStr, Constant)]) -> Result<(), Reason> {
    let mut seen = HashSet::default();
    match entries.iter().find(|(key, _)| !seen.insert(key)) {
        Some((key, _)) => Err(format!("`{}` is given twice", excerpt(key))),
        None => Ok(()),
    }
}

fn float(digits: &str) -> Result<Value, Reason> {
    let number = digits.parse().ok().filter(|it: &f64| it.is_finite());
    number
        .map(Value::Float)
        .ok_or_else(|| format!("the number {} is not finite", excerpt(digits)))
}

/// The constant as the JSON that a variable would carry.
fn untyped(constant: &Constant, depth: usize) -> Result<Value, Reason> {
    Ok(match constant {
        Constant::Null => Value::Null,
        Constant::Boolean(value) => Value::Boolean(*value),
        Constant::Int(digits) => digits.parse().map(Value::Int).or_else(|_| float(digits))?,
        Constant::Float(digits) => float(digits)?,
        Constant::String(text) | Constant::StringOrEnum(text) => text.as_str().into(),
        Constant::Enum(name) => name.as_str().into(),
        Constant::List(items) => {
            let depth = deeper(depth)?;
            Value::List(
                items
                    .iter()
                    .map(|it| untyped(it, depth))
                    .collect::<Result<_, _>>()?,
            )
        }
        Constant::Object(entries) => {
            distinct(entries)?;
            let (depth, mut map) = (deeper(depth)?, Map::new());
            for (key, value) in entries {
                map.push(key.clone(), untyped(value, depth)?);
            }
            Value::Object(map)
        }
    })
}
