//! Fields that need a [`Context`]: those with hooks, those whose resolver takes one, and those whose
//! arguments must be put together for each call.

use std::future::poll_fn;
use std::task;
use std::task::Poll;

use super::fetch::{fetch, owner};
use super::input_hooks::check_input;
use super::traced::fetch_traced;
use crate::base::error::{Contained, Error, PathSegment, catch};
use crate::base::value::Value;
use crate::execution::env::Env;
use crate::model::FieldDef;
use crate::plan::coercion::Literals;
use crate::plan::{Node, has_input_hooks};
use crate::resolver::{
    Arguments, Binding, Call, Context, FieldSite, FieldUse, Hooks, Object, Resolved,
};

/// Arguments up to this size are free, since the limit on the response already bounds their number.
pub(crate) const FREE_ARGUMENT_WEIGHT: usize = 512;

/// What one call of a field owns.
pub(crate) struct Invocation<'a> {
    env: &'a Env<'a>,
    pub node: &'a Node,
    object: &'a dyn Object,
    pub path: Vec<PathSegment>,
    /// In place of the node's, if those will not do.
    bindings: Option<Vec<Binding>>,
    pub client: Vec<Box<dyn Hooks>>,
    /// The memory that its own arguments take.
    pub weight: usize,
}

impl<'a> Invocation<'a> {
    /// Puts the arguments together, runs their input hooks, and builds the client's directives.
    pub fn new(
        env: &'a Env<'a>,
        node: &'a Node,
        object: &'a dyn Object,
        path: Vec<PathSegment>,
    ) -> Result<Self, Error> {
        let mut call = Self {
            env,
            node,
            object,
            path,
            bindings: None,
            client: Vec::new(),
            weight: 0,
        };
        let allowance = env.planner.allowance;
        spend_on_path(env, &call.path)?;
        let (before, shortfalls) = (allowance.spent(), allowance.shortfalls());
        call.prepare(env.planner.literals())?;
        // An input hook may have looked ahead.
        allowance.check_since(shortfalls)?;
        call.weight = allowance.spent() - before;
        if call.weight <= FREE_ARGUMENT_WEIGHT {
            allowance.refund(call.weight);
        }
        Ok(call)
    }

    fn prepare(&mut self, literals: Literals<'_>) -> Result<(), Error> {
        let (model, node) = (self.env.model(), self.node);
        let definitions = &node.definition(model).arguments;
        if node.has_templates {
            let mut given =
                literals.arguments(definitions, &self.env.planner.syntax(node.ids[0]).arguments)?;
            self.bindings = Some(
                definitions
                    .iter()
                    .map(|argument| {
                        given
                            .remove(&argument.name)
                            .map_or(Binding::Default, Binding::Value)
                    })
                    .collect(),
            );
        }
        if definitions
            .iter()
            .any(|argument| has_input_hooks(model, argument))
        {
            let context = self.context();
            let checked = definitions.iter().enumerate().map(|(index, argument)| {
                let Some(mut value) = context.field().arguments.get(index).cloned() else {
                    return Ok(Binding::Default);
                };
                check_input(&context, argument, &mut value)
                    .map_err(|error| error.into_error("argument `"))?;
                Ok(Binding::Value(value))
            });
            self.bindings = Some(checked.collect::<Result<_, Error>>()?);
        }
        for (id, index) in &node.directives {
            let directive = &literals.document.selection(*id).directives[*index];
            let Some(definition) = model.directive(literals.document.text(directive.name)) else {
                continue;
            };
            let Some(behaviour) = definition.behaviour else {
                continue;
            };
            let mut arguments = literals.arguments(&definition.arguments, &directive.arguments)?;
            let context = self.context();
            let hooks = catch(|| {
                for argument in &definition.arguments {
                    arguments
                        .get_mut(&argument.name)
                        .map_or(Ok(()), |value| check_input(&context, argument, value))?;
                }
                let instantiate = self.env.provided.code.client_directives[behaviour];
                instantiate(&Value::Object(arguments), self.env.provided.data)
            })?;
            self.client.push(hooks.map_err(|error| {
                error.into_error(&format!("`@{}` argument `", definition.name))
            })?);
        }
        Ok(())
    }

    pub fn definition(&self) -> &'a FieldDef {
        self.node.definition(self.env.model())
    }

    pub fn has_hooks(&self) -> bool {
        !self.client.is_empty() || !self.definition().hooks.is_empty()
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            provided: &self.env.provided,
            parent: owner(self.env, self.object, self.node, self.definition()),
            site: self,
        }
    }

    /// Calls the resolver, and waits for it.
    pub async fn resolve<'c>(&'c self, context: &'c Context<'c>) -> Resolved<'c> {
        let Self {
            env, node, object, ..
        } = *self;
        let mut resolved = {
            let call = &mut Call::within(context);
            if env.traces_fields {
                fetch_traced(env, object, node, call, &|| context.path().to_vec())
            } else {
                fetch(env, object, node, self.definition(), call)
            }
        };
        while let Resolved::Future(task) = resolved {
            let _charge = env.work.charge(node.depth, task.weight());
            let mut task = Contained::new(task);
            let poll = |cx: &mut task::Context<'_>| {
                catch(|| task.as_mut().poll_task(cx))
                    .unwrap_or_else(|panic| Poll::Ready(panic.into()))
            };
            resolved = poll_fn(poll).await;
        }
        resolved
    }
}

impl FieldSite for Invocation<'_> {
    fn field(&self) -> FieldUse<'_> {
        let bindings = self.bindings.as_deref().unwrap_or(&self.node.bindings);
        field_use(self.env, self.node, bindings)
    }

    fn path(&self) -> &[PathSegment] {
        &self.path
    }
}

pub(crate) fn path_weight(path: &[PathSegment]) -> usize {
    let keys = path.iter().map(|segment| match segment {
        PathSegment::Field(key) => key.len(),
        PathSegment::Index(_) => 0,
    });
    size_of_val(path) + keys.sum::<usize>()
}

pub(crate) fn field_use<'a>(
    env: &'a Env<'a>,
    node: &'a Node,
    bindings: &'a [Binding],
) -> FieldUse<'a> {
    let definition = node.definition(env.model());
    FieldUse {
        key: env.planner.prepared.document.text(node.key),
        parent: env.model().get(node.parent),
        definition,
        ids: &node.ids,
        arguments: Arguments {
            definitions: &definition.arguments,
            bindings,
            variables: env.planner.variables.values(),
        },
        selections: &env.planner,
        stands_in: false,
    }
}

/// Counts a copy of a long path against the arguments' allowance, which bounds the time that copies take.
pub(crate) fn spend_on_path(env: &Env<'_>, path: &[PathSegment]) -> Result<(), Error> {
    (env.planner.allowance).spend(path_weight(path).saturating_sub(16 * FREE_ARGUMENT_WEIGHT))
}
