//! The result of `_entities`: the batches' lists, dealt back into the order of the representations.

use std::any::type_name;
use std::future::poll_fn;
use std::ops::ControlFlow;
use std::task::Poll;

use super::batch::Batch;
use super::router::Router;
use crate::definition::meta::{Body, Note, TypeMeta, TypeUse};
use crate::error::{Error, Failure, Result, catch, catch_async};
use crate::execution::BoxFuture;
use crate::model::{FieldDef, Model, TypeId};
use crate::resolver::{Context, Identity, List, Resolved, View, Viewable, WithErrors};
use crate::types::Output;
use crate::value::Value;

static IDENTITY: Identity = Identity { is_generic: false };

/// The union `_Entity`. Its members are filled in once the keys are known.
static ENTITY: TypeMeta = TypeMeta {
    identity: &IDENTITY,
    rust_name: type_name::<Entities<'_>>,
    name: "_Entity",
    parameters: &[],
    notes: &[Note::Description(
        "An object that this subgraph can look up by a key.",
    )],
    body: Body::Union(&[]),
};

pub(super) struct Entities<'a> {
    model: &'a Model,
    /// For each representation, the type that it asks for and its resolver.
    places: Vec<Result<(TypeId, usize)>>,
    /// By resolver.
    results: Vec<Held<'a>>,
    /// Those of a `Partial` around a whole batch, which belong to no one entity.
    errors: Vec<Error>,
}

impl<'a> Entities<'a> {
    pub async fn resolve(
        router: &'a Router,
        representations: &[Value],
        context: &'a Context<'a>,
    ) -> Self {
        let mut batches: Vec<_> = router.resolvers.iter().map(|_| Batch::default()).collect();
        let place = |(index, representation)| {
            let routed = router.route(representation, index, context.provided)?;
            let (entity, resolver) = (routed.entity, routed.resolver);
            batches[resolver].push(routed);
            Ok((entity, resolver))
        };
        let places = representations.iter().enumerate().map(place).collect();
        let mut calls: Vec<BoxFuture<'a, Held<'a>>> = Vec::new();
        for (batch, resolver) in batches.into_iter().zip(&router.resolvers) {
            calls.push(Box::pin(settle(batch, &resolver.def, context)));
        }
        let results = join(calls).await;
        let mut errors = Vec::new();
        for result in &results {
            let mut view = result.view();
            while let View::Partial(partial) = view {
                let (value, failure) = partial.parts();
                let copied =
                    catch(|| failure.each(&mut |error, _| errors.push(error.into_owned())));
                errors.extend(copied.err());
                view = value;
            }
        }
        Self {
            model: context.provided.model,
            places,
            results,
            errors,
        }
    }

    /// An interface's resolver may find an object of another type than was asked for, or of a hidden one.
    fn is_other_type(&self, view: View<'_>, asked: TypeId) -> bool {
        let View::Object(object) = view.without_errors() else {
            return false;
        };
        self.model
            .object_type(object.key())
            .is_some_and(|found| !self.model.is_possible_type(asked, found))
    }
}

impl Output for Entities<'_> {
    const OUTPUT_TYPE: TypeUse = TypeUse::named(|| &ENTITY).nullable().list();

    fn view(&self) -> View<'_> {
        if self.errors.is_empty() {
            View::List(self)
        } else {
            View::Partial(self)
        }
    }
}

impl WithErrors for Entities<'_> {
    fn parts(&self) -> (View<'_>, &dyn Failure) {
        (View::List(self), &self.errors)
    }
}

impl List for Entities<'_> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
        let wholes: Vec<_> = self
            .results
            .iter()
            .map(|result| result.view().without_errors())
            .collect();
        let mut lists: Vec<_> = wholes
            .iter()
            .map(|whole| items(*whole).unwrap_or_default().into_iter())
            .collect();
        _ = self.places.iter().try_for_each(|place| match place {
            Err(error) => visit(View::Failed(error)),
            // What is not a list, such as a failure, stands for each of the batch's entities.
            Ok((asked, resolver)) => match lists[*resolver].next().unwrap_or(wholes[*resolver]) {
                item if self.is_other_type(item, *asked) => visit(View::Null),
                item => visit(item),
            },
        });
    }
}

/// A result with nothing left to wait for.
enum Held<'a> {
    Borrowed(View<'a>),
    Owned(Box<dyn Viewable + 'a>),
    Failed(Box<dyn Failure + 'a>),
    Gathered(Gathered<'a>),
}

struct Gathered<'a>(Vec<Held<'a>>);

impl<'a> Held<'a> {
    fn of(resolved: Resolved<'a>) -> Self {
        match resolved {
            Resolved::Borrowed(view) => Self::Borrowed(view),
            Resolved::Owned(value) => Self::Owned(value),
            Resolved::Failed(failure) => Self::Failed(failure),
            _ => Self::Failed(Box::new(Error::masked(
                "an entity resolver gave something that is no entity",
            ))),
        }
    }

    fn view(&self) -> View<'_> {
        match self {
            Self::Borrowed(view) => *view,
            Self::Owned(value) => value.as_view(),
            Self::Failed(failure) => View::Failed(&**failure),
            Self::Gathered(items) => View::List(items),
        }
    }
}

impl List for Gathered<'_> {
    fn each<'a>(&'a self, visit: &mut dyn FnMut(View<'a>) -> ControlFlow<()>) {
        _ = self.0.iter().try_for_each(|item| visit(item.view()));
    }
}

async fn settle<'a>(batch: Batch, def: &'a FieldDef, context: &'a Context<'a>) -> Held<'a> {
    let wanted = batch.len();
    if wanted == 0 {
        return Held::Borrowed(View::Null);
    }
    let checked = catch_async(async {
        let held = gather(batch.run(def, context).await, wanted + 1).await;
        match items(held.view().without_errors()).map(|items| items.len()) {
            // Nothing says which key lost its entity, and a guess could give a client someone else's.
            Some(found) if found != wanted => Err(Error::masked(format!(
                "the entity resolver `{}` must give one item for each key, but gave {found} for {wanted}",
                def.name,
            ))),
            _ => Ok(held),
        }
    });
    checked
        .await
        .flatten()
        .unwrap_or_else(|error| Held::Failed(Box::new(error)))
}

async fn gather(resolved: Resolved<'_>, most: usize) -> Held<'_> {
    let Resolved::Stream(mut stream) = resolved else {
        return Held::of(resolved);
    };
    let mut items = Vec::new();
    while items.len() < most {
        let mut item = None;
        poll_fn(|cx| stream.as_mut().poll_item(cx, &mut item)).await;
        let Some(item) = item else { break };
        items.push(Held::of(item));
    }
    Held::Gathered(Gathered(items))
}

/// There is one future for each resolver of the schema, so polling them all is cheap.
async fn join<T>(mut futures: Vec<BoxFuture<'_, T>>) -> Vec<T> {
    let mut outputs: Vec<_> = futures.iter().map(|_| None).collect();
    poll_fn(|cx| {
        for (future, output) in futures.iter_mut().zip(&mut outputs) {
            if output.is_none()
                && let Poll::Ready(ready) = future.as_mut().poll(cx)
            {
                *output = Some(ready);
            }
        }
        if outputs.iter().all(Option::is_some) {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
    .await;
    outputs.into_iter().flatten().collect()
}

fn items(view: View<'_>) -> Option<Vec<View<'_>>> {
    let View::List(list) = view else { return None };
    let mut items = Vec::new();
    list.each(&mut |item| {
        items.push(item);
        ControlFlow::Continue(())
    });
    Some(items)
}
