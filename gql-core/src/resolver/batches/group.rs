//! The keys for one batch resolver and one set of arguments, and the call that they lead to.

use std::any::Any;
use std::hash::Hash;

use foldhash::{HashMap, HashMapExt};
use tracing::{Instrument, Span};

use super::{BatchFn, BatchResult, Caller};
use crate::base::error::{PathSegment, catch_async};
use crate::language::ast::SelectionId;
use crate::model::TypeId;
use crate::resolver::loader::{BatchWatch, Claim, Fetch, Promise, Waves};
use crate::resolver::{
    Arguments, Binding, Call, Context, FieldUse, KnownSite, Provided, Selections,
};

/// What a call gave.
pub(super) struct Answered {
    /// For each claim, the place of its key among the distinct ones.
    pub places: Vec<u32>,
    pub result: BatchResult,
}

#[derive(Default)]
pub(super) struct Group {
    site: Option<Site>,
    keys: Option<(Box<dyn AnyKeys>, Promise<Answered>)>,
    waves: Waves,
}

/// What the call needs of the positions that wait for it. It is a copy, because any of them may be cancelled.
struct Site {
    parent: TypeId,
    name: String,
    bindings: Vec<Binding>,
    /// Those of all the positions, so that lookahead shows every sub-field that will run.
    ids: Vec<SelectionId>,
    /// Those of the first position, if it has a context.
    key: String,
    path: Vec<PathSegment>,
}

impl Group {
    pub fn add_caller(&mut self, caller: &dyn Caller, call: &Call<'_>) {
        let site = self.site.get_or_insert_with(|| Site {
            parent: caller.parent(),
            name: caller.definition(call.provided.model).name.to_string(),
            bindings: (0..call.arguments.definitions.len())
                .map(|index| call.arguments.get(index).cloned())
                .map(|value| value.map_or(Binding::Default, Binding::Value))
                .collect(),
            ids: Vec::new(),
            key: call.context.map_or("", |it| it.field().key).to_owned(),
            path: call.context.map_or(&[][..], |it| it.path()).to_vec(),
        });
        site.ids.extend(caller.ids());
    }

    pub fn add<K: Eq + Hash + Send + Sync + 'static>(
        &mut self,
        key: K,
        make: impl FnOnce() -> Box<dyn BatchFn<K>>,
    ) -> Claim<Answered> {
        let (keys, promise) = self.keys.get_or_insert_with(|| {
            let (keys, resolver) = (Vec::new(), make());
            (Box::new(Keys { keys, resolver }), Promise::new())
        });
        let keys: &mut dyn Any = &mut **keys;
        let Keys { keys, .. } = keys.downcast_mut().expect("a field has one type of key");
        keys.push(key);
        Claim::new(promise.round(), keys.len() as u32 - 1)
    }

    pub fn has_keys(&self) -> bool {
        self.keys.is_some()
    }

    pub fn is_idle(&mut self) -> bool {
        !self.has_keys() && self.waves.count() == 0
    }

    pub fn dispatch<'a>(
        &mut self,
        provided: &'a Provided<'a>,
        selections: &'a dyn Selections,
    ) -> Option<Fetch<'a>> {
        if !self.has_keys() || self.waves.are_at_limit() {
            return None;
        }
        let ((keys, promise), site) = self.keys.take().zip(self.site.take())?;
        let wave = self.waves.start();
        promise.start();
        Some(Box::pin(promise.keep(async move {
            let _wave = wave;
            let answered = catch_async(site.call(keys, provided, selections)).await;
            answered.unwrap_or_else(|panic| Answered {
                places: Vec::new(),
                result: Err(Box::new(panic)),
            })
        })))
    }
}

impl Site {
    async fn call(
        mut self,
        mut keys: Box<dyn AnyKeys>,
        provided: &Provided<'_>,
        selections: &dyn Selections,
    ) -> Answered {
        let definition = provided.model.field(self.parent, &self.name);
        let definition = definition.expect("the name is from this model");
        let mut seen = foldhash::HashSet::default();
        self.ids.retain(|id| seen.insert(id.0));
        let field = FieldUse {
            key: &self.key,
            parent: provided.model.get(self.parent),
            definition,
            ids: &self.ids,
            arguments: Arguments {
                definitions: &definition.arguments,
                bindings: &self.bindings,
                variables: &[],
            },
            selections,
            stands_in: false,
        };
        let path = &self.path;
        let context = Context {
            provided,
            parent: None,
            site: &KnownSite { field, path },
        };
        let places = keys.remove_repeats();
        let span = provided
            .state
            .get::<BatchWatch>()
            .map_or_else(Span::none, |watch| {
                let name = format!("{}.{}", field.parent.name, self.name);
                watch.start(&name, keys.len())
            });
        let call = catch_async(async {
            let future = keys.call(&mut Call::within(&context));
            future.await
        });
        let result = call.instrument(span.clone()).await;
        let result = result.unwrap_or_else(|panic| Err(Box::new(panic)));
        BatchWatch::end(&span, result.as_ref().err().map(|failure| &**failure));
        Answered { places, result }
    }
}

struct Keys<K> {
    keys: Vec<K>,
    resolver: Box<dyn BatchFn<K>>,
}

trait AnyKeys: Any + Send + Sync {
    /// Keeps the first of each key, and says where each of the old ones is now.
    fn remove_repeats(&mut self) -> Vec<u32>;
    fn len(&self) -> usize;
    fn call<'a>(&'a self, call: &mut Call<'a>) -> super::BatchFuture<'a>;
}

impl<K: Eq + Hash + Send + Sync + 'static> AnyKeys for Keys<K> {
    fn remove_repeats(&mut self) -> Vec<u32> {
        let mut firsts = HashMap::with_capacity(self.keys.len());
        let place = |key| {
            let next = firsts.len() as u32;
            *firsts.entry(key).or_insert(next)
        };
        let places: Vec<u32> = self.keys.iter().map(place).collect();
        let (mut old, mut kept) = (places.iter(), 0);
        self.keys.retain(|_| {
            let is_first = old.next() == Some(&kept);
            kept += u32::from(is_first);
            is_first
        });
        places
    }

    fn len(&self) -> usize {
        self.keys.len()
    }

    fn call<'a>(&'a self, call: &mut Call<'a>) -> super::BatchFuture<'a> {
        self.resolver.call(&self.keys, call)
    }
}
