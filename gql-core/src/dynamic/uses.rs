//! Puts directives and guards where they stand.

use foldhash::HashSet;
use smol_str::SmolStr;

use super::definer::{Definer, Target};
use super::named_types::kind_of;
use super::syntax::{Kind, Place, Use};
use crate::base::data::RequestData;
use crate::base::dialect::Dialect;
use crate::base::error::catch;
use crate::base::value::{Map, Value};
use crate::definition::{Layer, Site};
use crate::model::{Applied, DirectiveLocation as At, ScalarDef, TypeKind};
use crate::types::meta::{Application, DirectiveKind};

impl Definer<'_, '_> {
    pub fn uses(&mut self) {
        let mut seen = HashSet::default();
        for (target, written) in std::mem::take(&mut self.uses) {
            let is_first = seen.insert((target, &written.name.text));
            if let Err(text) = self.add_use(target, written, is_first) {
                self.fault(self.coordinate(target), written.name.at, text);
            }
        }
    }

    /// The error ends a sentence about the target.
    fn add_use(&mut self, target: Target, written: &Use, is_first: bool) -> Result<(), String> {
        let name = &written.name.text;
        let Some(index) = self.directive_index(name) else {
            if self.is_unreadable(&format!("@{name}")) {
                return Ok(());
            }
            let mut advice =
                self.suggestion(name, self.registry.directives.iter().map(|def| &*def.name));
            if advice.is_empty() {
                advice.push_str(
                    ". Define it, or pass its Rust type to the builder's `register_directive`",
                );
            }
            return Err(format!("has the unknown directive `@{name}`{advice}"));
        };
        let (def, location) = (&self.registry.directives[index], self.location(target));
        if !def.locations.contains(&location) {
            return Err(format!(
                "has `@{name}`, which cannot stand on {}",
                location.name()
            ));
        } else if !is_first && !def.is_repeatable {
            return Err(format!("has `@{name}` twice, which is not repeatable"));
        }
        let is_builtin = def.is_builtin;
        let invalid = |reason: &str| {
            format!(
                "gives `@{name}` an invalid argument: {}",
                reason.trim_end_matches('.')
            )
        };
        let arguments = self
            .directive_arguments(index, &written.arguments)
            .map_err(|reason| invalid(&reason))?;
        match self.registry.directive_kind(name) {
            Some(kind) => {
                let application = instantiate(kind, arguments, self.registry.conventions.dialect)
                    .map_err(|reason| invalid(&reason))?;
                self.apply(target, application, written.name.at);
            }
            None if is_builtin => self.apply_builtin(target, name, &arguments),
            None => self.show(
                target,
                Applied {
                    name: name.clone(),
                    arguments,
                },
            ),
        }
        Ok(())
    }

    /// Applies a directive that Rust defines.
    pub fn apply(&mut self, target: Target, application: Application, at: Place) {
        let label = format!(
            "`{}` (from `{}`)",
            self.coordinate(target),
            self.sources.locate(at)
        );
        let mut layers = Vec::new();
        let site = Site::new(label, self.location(target));
        self.registry.add_layer(application, &site, &mut layers);
        for layer in layers {
            if layer.hook.set.input && matches!(target, Target::DirectiveArgument(..)) {
                let text = "has a directive whose `input` hook would never run, as it is the argument of a directive";
                self.fault(self.coordinate(target), at, text);
            }
            self.add_layer(target, layer);
        }
    }

    /// Adds a directive or a guard inside those that the target has.
    pub fn add_layer(&mut self, target: Target, layer: Layer) {
        layer
            .applied()
            .into_iter()
            .for_each(|applied| self.show(target, applied));
        let hook = layer.hook;
        let runs_on_fields = hook.set.before || hook.set.after;
        match target {
            Target::Type(id) if runs_on_fields => {
                let is_object = self.registry.get(id).is_object();
                let draft = &mut self.registry.drafts[id.0 as usize];
                let place = draft.annotations.field_hooks().len();
                draft.annotations.layers.push(layer);
                // An interface's hooks reach the fields of its implementations later.
                for field in draft.fields.iter_mut().filter(|_| is_object) {
                    field.def.hooks.insert(place, hook);
                    field.def.outer_hooks += 1;
                }
            }
            Target::Field(id, index) if runs_on_fields => {
                self.field_mut(id, index).hooks.push(hook)
            }
            _ if hook.set.input => self
                .input_mut(target)
                .into_iter()
                .for_each(|def| def.hooks.push(hook)),
            _ => {}
        }
    }

    fn apply_builtin(&mut self, target: Target, name: &str, arguments: &Map) {
        let text = |key| arguments.get(key).and_then(Value::as_str).map(SmolStr::new);
        match (name, target) {
            ("deprecated", _) => self
                .notes(target)
                .0
                .into_iter()
                .for_each(|it| *it = text("reason")),
            (_, Target::Type(id)) => match &mut self.type_mut(id).kind {
                TypeKind::Scalar(ScalarDef::Custom { specified_by, .. }) => {
                    *specified_by = text("url")
                }
                TypeKind::Input(input) => input.is_one_of = true,
                _ => {}
            },
            _ => {}
        }
    }

    fn show(&mut self, target: Target, applied: Applied) {
        self.notes(target).1.push(applied);
    }

    /// A target's deprecation, if it can have one, and its directives.
    fn notes(&mut self, target: Target) -> (Option<&mut Option<SmolStr>>, &mut Vec<Applied>) {
        const EXISTS: &str = "a target is made only for what has been defined";
        macro_rules! of {
            ($def:expr) => {{
                let def = $def;
                (Some(&mut def.deprecation), &mut def.directives)
            }};
        }
        match target {
            Target::Schema => (None, &mut self.header.applied),
            Target::Type(id) => (None, &mut self.type_mut(id).directives),
            Target::Field(id, index) => of!(self.field_mut(id, index)),
            Target::Directive(index) => of!(&mut self.registry.directives[index]),
            Target::EnumValue(id, index) => match &mut self.type_mut(id).kind {
                TypeKind::Enum(values) => of!(values.iter_mut().nth(index).expect(EXISTS)),
                _ => unreachable!("{EXISTS}"),
            },
            _ => of!(self.input_mut(target).expect(EXISTS)),
        }
    }

    pub fn location(&self, target: Target) -> At {
        match target {
            Target::Schema => At::Schema,
            Target::Type(id) => match kind_of(&self.registry.get(id).kind) {
                Kind::Scalar => At::Scalar,
                Kind::Object => At::Object,
                Kind::Interface => At::Interface,
                Kind::Union => At::Union,
                Kind::Enum => At::Enum,
                Kind::Input => At::InputObject,
            },
            Target::Field(..) => At::FieldDefinition,
            Target::Argument(..) | Target::DirectiveArgument(..) => At::ArgumentDefinition,
            Target::InputField(..) => At::InputFieldDefinition,
            Target::EnumValue(..) => At::EnumValue,
            Target::Directive(_) => At::DirectiveDefinition,
        }
    }
}

/// Makes a directive's Rust value from its arguments, which runs the user's code.
fn instantiate(
    kind: DirectiveKind,
    arguments: Map,
    dialect: Dialect,
) -> Result<Application, String> {
    let given = Value::Object(arguments.clone());
    let made = catch(|| {
        (kind.instantiate)(&given, &RequestData::in_dialect(dialect))
            .map_err(|error| error.into_reason())
    });
    match made.flatten() {
        Ok(hooks) => Ok(Application {
            kind,
            arguments,
            hooks,
        }),
        Err(error) => Err(error.message().to_owned()),
    }
}
