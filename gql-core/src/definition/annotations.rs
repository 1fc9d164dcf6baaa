//! Reads the annotations at one place, and checks the directives among them.

use smol_str::SmolStr;

use super::registry::Registry;
use crate::base::cache_policy::CachePolicy;
use crate::base::error::Error;
use crate::base::value::{Map, Value};
use crate::model::{Applied, Cost, DirectiveLocation, Hook, HookSet, Visibility};
use crate::types::meta::{Annotation, Application, DirectiveKind, DirectiveMeta};
use crate::types::translate_fields;

/// A place that can have directives.
pub(crate) struct Site {
    pub label: String,
    location: DirectiveLocation,
    /// Another location that this place stands for.
    also: Option<DirectiveLocation>,
    /// If the struct is both an object and an input, this is the same place in the other of the two. A directive that
    /// fits only there is no fault here.
    twin: Option<DirectiveLocation>,
}

impl Site {
    pub fn new(label: String, location: DirectiveLocation) -> Self {
        Self {
            label,
            location,
            also: None,
            twin: None,
        }
    }

    pub fn or(self, location: DirectiveLocation) -> Self {
        Self {
            also: Some(location),
            ..self
        }
    }

    pub fn with_twin(self, has_twin: bool, location: DirectiveLocation) -> Self {
        Self {
            twin: has_twin.then_some(location),
            ..self
        }
    }
}

/// A directive or a guard.
#[derive(Clone)]
pub(crate) struct Layer {
    pub directive: Option<(&'static DirectiveMeta, Map)>,
    pub hook: Hook,
}

impl Layer {
    pub fn applied(&self) -> Option<Applied> {
        let (meta, arguments) = self.directive.as_ref()?;
        Some(Applied {
            name: SmolStr::new_static(meta.name),
            arguments: arguments.clone(),
        })
    }
}

#[derive(Default)]
pub(crate) struct Annotations {
    pub description: Option<SmolStr>,
    pub deprecation: Option<SmolStr>,
    pub default: Option<Value>,
    pub layers: Vec<Layer>,
    pub visible: Option<Visibility>,
    pub cost: Option<Cost>,
    pub cache: Option<CachePolicy>,
    pub non_null_items: bool,
    /// Present for `union`, with the name if it gives one.
    pub union: Option<Option<&'static str>>,
    pub specified_by: Option<SmolStr>,
}

impl Annotations {
    pub fn applied(&self) -> Vec<Applied> {
        self.layers.iter().filter_map(Layer::applied).collect()
    }

    pub fn field_hooks(&self) -> Vec<Hook> {
        field_hooks(&self.layers)
    }

    pub fn input_hooks(&self) -> Vec<Hook> {
        let hooks = self.layers.iter().map(|layer| layer.hook);
        hooks.filter(|hook| hook.set.input).collect()
    }
}

pub(super) fn field_hooks(layers: &[Layer]) -> Vec<Hook> {
    let hooks = layers.iter().map(|layer| layer.hook);
    hooks.filter(|hook| runs_on_fields(hook.set)).collect()
}

pub(super) fn runs_on_fields(set: HookSet) -> bool {
    set.before || set.after
}

impl Registry<'_> {
    pub(super) fn annotate(&mut self, annotations: &[Annotation], site: &Site) -> Annotations {
        let mut all = Annotations::default();
        for annotation in annotations {
            match annotation {
                Annotation::Description(text) => all.description = Some(SmolStr::new_static(text)),
                Annotation::Deprecated(reason) => {
                    all.deprecation = Some(SmolStr::new_static(reason))
                }
                Annotation::Default(make) => match make(self.conventions.dialect) {
                    Ok(value) => all.default = value,
                    Err(error) => self.report_invalid("The default", site, &error),
                },
                Annotation::Directive(make) => self.add_layer(make(), site, &mut all.layers),
                Annotation::Guard(make) => all.layers.push(Layer {
                    directive: None,
                    hook: self.code.add_hook(make()),
                }),
                Annotation::Visible(visible) => all.visible = Some(*visible),
                Annotation::Cost(cost) => all.cost = Some(*cost),
                Annotation::Cache(policy) => all.cache = Some(*policy),
                Annotation::NonNullItems => all.non_null_items = true,
                Annotation::Union(name) => all.union = Some(*name),
                Annotation::SpecifiedBy(url) => all.specified_by = Some(SmolStr::new_static(url)),
                Annotation::OtherScalar { specified_by, .. } if self.conventions.other_scalars => {
                    all.specified_by = specified_by.map(SmolStr::new_static);
                }
                // These bear on names and values, and are read where those are.
                Annotation::OtherScalar { .. }
                | Annotation::OtherName(_)
                | Annotation::NameWith(_)
                | Annotation::Instead(_)
                | Annotation::Reformat(_) => {}
            }
        }
        all
    }

    pub(super) fn report_invalid(&mut self, what: &str, site: &Site, error: &Error) {
        let reason = error.message().trim_end_matches('.');
        self.faults
            .push(format!("{what} of {} is invalid: {reason}.", site.label));
    }

    pub fn add_layer(&mut self, application: Application, site: &Site, layers: &mut Vec<Layer>) {
        let Application {
            kind,
            arguments,
            hooks,
        } = application;
        let fits =
            |location: Option<_>| location.is_some_and(|location| misfit(kind, location).is_none());
        let mut fault = misfit(kind, site.location).filter(|_| !fits(site.also));
        if fault.is_some() && fits(site.twin) {
            return;
        }
        self.add_directive(kind);
        let arguments =
            match translate_fields(arguments, kind.meta.arguments, self.conventions.dialect) {
                Ok(arguments) => arguments,
                Err(error) => return self.report_invalid("A directive", site, &error),
            };
        let mut others = layers.iter().filter_map(|layer| layer.directive.as_ref());
        if !kind.meta.is_repeatable && others.any(|(other, _)| other.name == kind.meta.name) {
            fault = Some("it is there already, and is not `repeatable`".into());
        }
        match fault {
            None => layers.push(Layer {
                directive: Some((kind.meta, arguments)),
                hook: self.code.add_hook(hooks),
            }),
            Some(reason) => self.faults.push(format!(
                "`@{}` (`{}`) cannot be applied to {}: {reason}.",
                kind.meta.name,
                (kind.meta.rust_name)(),
                site.label,
            )),
        }
    }
}

/// Why the directive cannot stand at `location`.
fn misfit(kind: DirectiveKind, location: DirectiveLocation) -> Option<String> {
    if !kind.meta.locations.contains(&location) {
        return Some(format!(
            "its `on(...)` does not list `{}`",
            location.name().to_lowercase()
        ));
    }
    idle_hooks(kind.set, location).map(|rule| format!("its hooks would never run there, as {rule}"))
}

/// If a directive has hooks and none of them runs at `location`, says where they do.
pub(super) fn idle_hooks(set: HookSet, location: DirectiveLocation) -> Option<&'static str> {
    use DirectiveLocation as At;
    match location {
        At::Object | At::Interface | At::FieldDefinition | At::Field if runs_on_fields(set) => None,
        At::ArgumentDefinition | At::InputFieldDefinition if set.input => None,
        _ if runs_on_fields(set) => {
            Some("`before` and `after` run on objects, interfaces and their fields")
        }
        _ if set.input => Some("`input` runs on arguments and input fields"),
        _ => None,
    }
}
