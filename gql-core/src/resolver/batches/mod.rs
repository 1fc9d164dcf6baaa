//! Batch resolvers: each parent adds its key to a group, and one call answers for the whole group.
//!
//! Unlike a loader's, that call borrows from the request, since it takes arguments, state and a context.

mod group;
mod waiter;

use std::hash::Hash;
use std::pin::Pin;
use std::sync::Mutex;

use foldhash::HashMap;

use self::group::Group;
pub use self::waiter::BatchValue;
use self::waiter::Waiter;
use super::loader::Fetch;
use super::{Call, Context, Provided, Resolved, Selections, View};
use crate::base::error::{Error, Failure};
use crate::base::sync::lock;
use crate::base::value::{Value, json};
use crate::language::ast::SelectionId;
use crate::model::{DirectiveDef, DirectiveLocation, FieldDef, Model, TypeId};

/// A batch resolver, with its result erased.
pub trait BatchFn<K>: Send + Sync + 'static {
    /// `keys` has no repeats, and `call` has the resolver's other parameters.
    fn call<'a>(&'a self, keys: &'a [K], call: &mut Call<'a>) -> BatchFuture<'a>;
}

/// What generated code passes as a [`BatchFn`].
pub type BatchPointer<K> = for<'a> fn(&'a [K], &mut Call<'a>) -> BatchFuture<'a>;

impl<K: 'static> BatchFn<K> for BatchPointer<K> {
    fn call<'a>(&'a self, keys: &'a [K], call: &mut Call<'a>) -> BatchFuture<'a> {
        self(keys, call)
    }
}

/// The future of a [`BatchFn`].
pub type BatchFuture<'a> = Pin<Box<dyn Future<Output = BatchResult> + Send + 'a>>;

/// The values of a batch, or why all its keys failed.
pub type BatchResult = Result<Box<dyn BatchValues>, Box<dyn Failure>>;

/// The values of a batch, in the order of its keys. Parents with the same key read the same value.
pub trait BatchValues: Send + Sync {
    /// `None` if the key was left out.
    fn value(&self, index: usize) -> Option<View<'_>>;

    /// What takes the value's place, if it is one that has to be converted.
    fn converted<'a>(&self, index: usize) -> Option<Resolved<'a>>;
}

/// The place in a plan that calls a resolver.
pub(crate) trait Caller: Sync {
    fn parent(&self) -> TypeId;
    fn definition<'m>(&self, model: &'m Model) -> &'m FieldDef;
    /// The fields of the document that it merges.
    fn ids(&self) -> &[SelectionId];
    /// Whether all its calls in a request have the same arguments.
    fn has_fixed_arguments(&self) -> bool;
}

/// The groups of one request that have keys waiting, or a call in flight.
#[derive(Default)]
pub(crate) struct Batches(Mutex<Option<Box<Groups>>>);

#[derive(Default)]
struct Groups {
    /// In the order of their first keys.
    list: Vec<Group>,
    by_name: HashMap<GroupName, usize>,
    /// By the address of a caller that has joined since the last dispatch.
    by_caller: HashMap<usize, usize>,
}

/// The address of a field's definition, and as JSON its arguments and the client's directives that it can read.
type GroupName = (usize, Vec<u8>);

impl<'a> Call<'a> {
    /// Adds a key to the next call of this field with these arguments, and gives the future of its value.
    ///
    /// A parent without a key is answered as one whose key was left out. Only a group's first key calls `make`.
    pub fn join_batch<K: Eq + Hash + Send + Sync + 'static>(
        &mut self,
        key: Option<K>,
        make: impl FnOnce() -> Box<dyn BatchFn<K>>,
    ) -> Resolved<'a> {
        let provided = self.provided;
        let Some(caller) = self.caller else {
            return Error::masked("a batch resolver was called outside a field").into();
        };
        let definition = caller.definition(provided.model);
        let Some(key) = key else {
            return waiter::left_out(definition);
        };
        let loaders = provided.loaders();
        let mut groups = lock(&provided.batches.0);
        let group = groups.get_or_insert_default().find(caller, self);
        let claim = group.add(key, make);
        drop(groups);
        loaders.demand.note_key();
        Resolved::future(Box::new(Waiter::new(claim, &loaders.demand, definition)))
    }
}

impl Groups {
    fn find(&mut self, caller: &dyn Caller, call: &Call<'_>) -> &mut Group {
        let address = std::ptr::from_ref(caller).addr();
        let known = self.by_caller.get(&address).copied();
        let index = match known {
            Some(index) if caller.has_fixed_arguments() => index,
            _ => self.find_by_name(caller, call),
        };
        if known != Some(index) {
            self.by_caller.insert(address, index);
            self.list[index].add_caller(caller, call);
        }
        &mut self.list[index]
    }

    fn find_by_name(&mut self, caller: &dyn Caller, call: &Call<'_>) -> usize {
        let mut arguments = Vec::new();
        for (name, value) in call.arguments.iter() {
            json::write_str(&mut arguments, name);
            json::write_value(&mut arguments, value);
        }
        let definition = caller.definition(call.provided.model);
        if let Some(context) = call.context.filter(|_| definition.takes_context) {
            write_client_directives(&mut arguments, context);
        }
        let name = (std::ptr::from_ref(definition).addr(), arguments);
        *self.by_name.entry(name).or_insert_with(|| {
            self.list.push(Group::default());
            self.list.len() - 1
        })
    }

    /// A subscription lives long, and each of its events can have other arguments.
    fn forget_idle(&mut self) {
        let (mut places, mut kept) = (Vec::with_capacity(self.list.len()), 0);
        self.list.retain_mut(|group| {
            let is_kept = !group.is_idle();
            places.push(is_kept.then_some(kept));
            kept += usize::from(is_kept);
            is_kept
        });
        (self.by_name).retain(|_, index| places[*index].map(|place| *index = place).is_some());
    }
}

/// A resolver can read these through its context, so they set calls apart as arguments do.
fn write_client_directives(out: &mut Vec<u8>, context: &Context<'_>) {
    let field = context.field();
    let directives = context.provided.model.directives.iter();
    let on_fields = |def: &&DirectiveDef| def.locations.contains(&DirectiveLocation::Field);
    for def in directives.filter(|def| !def.is_builtin).filter(on_fields) {
        for arguments in field.selections.directives(&field.merged(), &def.name) {
            json::write_str(out, &def.name);
            json::write_value(out, &Value::Object(arguments));
        }
    }
}

impl Batches {
    /// Turns the waiting keys into calls. Says whether any had to be left for a later dispatch.
    pub fn dispatch<'a>(
        &self,
        provided: &'a Provided<'a>,
        selections: &'a dyn Selections,
        fetches: &mut Vec<Fetch<'a>>,
    ) -> bool {
        let mut guard = lock(&self.0);
        let Some(groups) = &mut *guard else {
            return false;
        };
        groups.by_caller.clear();
        groups.forget_idle();
        let mut holds_keys = false;
        for group in &mut groups.list {
            fetches.extend(group.dispatch(provided, selections));
            holds_keys |= group.has_keys();
        }
        holds_keys
    }
}
