//! The parameters of one call to a resolver or a hook.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::{Batches, Caller, Code, Context, Object, Resolved, View};
use crate::base::cache_policy::CachePolicy;
use crate::base::data::{RequestData, TypeMap};
use crate::base::error::{Error, InputError};
use crate::base::value::Value;
use crate::model::{FieldDef, InputValueDef, Model};
use crate::resolver::loader::{LazyLoaders, Loaders};

/// What a request provides to all its resolvers.
pub(crate) struct Provided<'a> {
    /// The schema as this request may see it.
    pub model: &'a Model,
    pub state: &'a Arc<TypeMap>,
    pub code: &'a Code,
    pub data: &'a RequestData,
    pub loaders: LazyLoaders,
    pub batches: Batches,
    /// Present if this request's fields are timed.
    pub observer: Option<&'a dyn super::FieldObserver>,
    /// What resolvers have said about caching.
    pub cache_limit: Mutex<Option<CachePolicy>>,
}

impl<'a> Provided<'a> {
    /// The part of a root type that has `field`.
    pub fn root_part(&self, field: &FieldDef) -> Option<&'a dyn Object> {
        let root = &*self.code.roots[field.source.root? as usize];
        let mut through = field.source.through.iter();
        through.try_fold(root, |object, index| match object.field(*index) {
            View::Object(part) => Some(part),
            _ => None,
        })
    }
}

impl Provided<'_> {
    #[inline]
    pub fn loaders(&self) -> &Arc<Loaders> {
        self.loaders.get_or_make(self.data, self.state)
    }
}

/// Where an argument's value comes from.
#[derive(Clone)]
pub(crate) enum Binding {
    /// The argument's default, if it has one.
    Default,
    Value(Value),
    /// An index into the operation's variables. If that one is absent, the default applies.
    Variable(u32),
}

/// A field's coerced arguments.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arguments<'a> {
    pub definitions: &'a [InputValueDef],
    pub bindings: &'a [Binding],
    pub variables: &'a [Option<Value>],
}

impl<'a> Arguments<'a> {
    pub fn get(&self, index: usize) -> Option<&'a Value> {
        let default = self.definitions.get(index)?.default.as_ref();
        match &self.bindings[index] {
            Binding::Default => default,
            Binding::Value(value) => Some(value),
            Binding::Variable(variable) => self.variables[*variable as usize].as_ref().or(default),
        }
    }

    /// Those that are not absent.
    pub fn iter(self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let definitions = self.definitions.iter().enumerate();
        definitions
            .filter_map(move |(index, definition)| Some((&*definition.name, self.get(index)?)))
    }
}

/// Hands generated code the parameters of a resolver or a hook, one after another.
pub struct Call<'a> {
    pub(crate) provided: &'a Provided<'a>,
    /// Present for hooks, and for a resolver that takes it.
    pub(crate) context: Option<&'a Context<'a>>,
    /// Present for a resolver.
    pub(crate) caller: Option<&'a dyn Caller>,
    pub(crate) arguments: Arguments<'a>,
    taken: usize,
    rare: Option<Box<Rare>>,
}

/// What few calls carry. It shares one box, so that the other calls have only a pointer to set and drop.
#[derive(Default)]
struct Rare {
    supplied: Option<Box<dyn Any + Send>>,
    error: Option<Error>,
}

impl<'a> Call<'a> {
    #[inline]
    pub(crate) fn new(provided: &'a Provided<'a>, arguments: Arguments<'a>) -> Self {
        Self {
            provided,
            context: None,
            caller: None,
            arguments,
            taken: 0,
            rare: None,
        }
    }

    /// For a resolver that takes the context.
    pub(crate) fn within(context: &'a Context<'a>) -> Self {
        Self {
            arguments: context.field().arguments,
            ..Self::of_hook(context)
        }
    }

    /// A hook reads the field's arguments through its context.
    #[inline]
    pub(crate) fn of_hook(context: &'a Context<'a>) -> Self {
        Self {
            context: Some(context),
            ..Self::new(context.provided, Arguments::default())
        }
    }

    /// Drops it, without a call to its destructor in the usual case.
    #[inline]
    pub(crate) fn end(self) {
        if self.rare.is_none() {
            std::mem::forget(self);
        }
    }

    /// Passes the value of a parameter that an add-on supplies.
    pub fn supply(&mut self, value: impl Any + Send) {
        self.rare.get_or_insert_default().supplied = Some(Box::new(value));
    }

    /// The value that was passed to [`Self::supply`], if it is a `T`.
    pub fn take_supplied<T: Any>(&mut self) -> Option<T> {
        let supplied = self.rare.as_mut()?.supplied.take()?;
        supplied.downcast().ok().map(|value| *value)
    }

    /// The next argument, or `None` if it is absent.
    pub(crate) fn next_argument(&mut self) -> Option<&'a Value> {
        self.taken += 1;
        self.arguments.get(self.taken - 1)
    }

    /// Records why the argument just taken cannot be used.
    #[cold]
    pub(crate) fn reject_argument(&mut self, error: InputError) {
        let name = &self.arguments.definitions[self.taken - 1].name;
        self.reject(error.in_field(name).into_error("argument `"));
    }

    /// Records why a parameter cannot be provided.
    #[cold]
    pub(crate) fn reject(&mut self, error: Error) {
        self.rare.get_or_insert_default().error = Some(error);
    }

    /// Why a parameter could not be provided.
    #[cold]
    pub fn rejection(&mut self) -> Error {
        self.rare
            .as_mut()
            .and_then(|rare| rare.error.take())
            .unwrap_or_else(|| Error::masked("the schema names a resolver that does not exist"))
    }

    /// [`Self::rejection`] as a resolver's result.
    #[cold]
    pub fn rejected(&mut self) -> Resolved<'a> {
        self.rejection().into()
    }
}
