//! The result of `_entities`: the batches' lists, dealt back into the order of the representations.

use std::any::type_name;
use std::future::poll_fn;
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use super::batch::Batch;
use super::pending::Pending;
use super::router::Router;
use crate::base::error::{Error, Failure, Result, catch, catch_async};
use crate::base::value::Value;
use crate::model::{FieldDef, Identity, Model, TypeId};
use crate::resolver::{Context, Lender, List, Resolved, View, Viewable, WithErrors};
use crate::types::Output;
use crate::types::meta::{Annotation, Body, TypeMeta, TypeUse};

static IDENTITY: Identity = Identity { is_generic: false };

/// The union `_Entity`. Its members are filled in once the keys are known.
static ENTITY: TypeMeta = TypeMeta {
    identity: &IDENTITY,
    rust_name: type_name::<Entities<'_>>,
    name: "_Entity",
    parameters: &[],
    annotations: &[Annotation::Description(
        "An object that this subgraph can look up by a key.",
    )],
    body: Body::Union(&[]),
};

/// Each entity waits for its own batch alone, so a slow batch delays no other, and a timeout keeps the rest.
pub(super) struct Entities<'a> {
    model: &'a Model,
    /// One for each representation.
    places: Vec<Result<Place>>,
    /// By resolver.
    batches: Vec<Pending<'a, Held<'a>>>,
}

#[derive(Clone, Copy)]
struct Place {
    /// The type that the representation asks for.
    asked: TypeId,
    resolver: usize,
    /// Its place among that resolver's keys.
    index: usize,
    /// Whether the resolver is bound to the type that is asked for, so that its results need not name that.
    #[cfg(feature = "dynamic")]
    is_implied: bool,
}

impl<'a> Entities<'a> {
    pub fn new(router: &'a Router, representations: &[Value], context: &'a Context<'a>) -> Self {
        let mut batches: Vec<_> = router.resolvers.iter().map(|_| Batch::default()).collect();
        let place = |(index, representation)| {
            let routed = router.route(representation, index, context.provided)?;
            let place = Place {
                asked: routed.entity,
                resolver: routed.resolver,
                index: batches[routed.resolver].len(),
                #[cfg(feature = "dynamic")]
                is_implied: {
                    let def = &router.resolvers[routed.resolver].def;
                    def.source.getter.is_run_time() && def.ty.named == routed.entity
                },
            };
            batches[place.resolver].push(routed);
            Ok(place)
        };
        let places = representations.iter().enumerate().map(place).collect();
        let calls = batches.into_iter().zip(&router.resolvers);
        Self {
            model: context.provided.model,
            places,
            batches: calls
                .map(|(batch, resolver)| settle(batch, &resolver.def, context))
                .map(|call| Pending::new(Box::pin(call)))
                .collect(),
        }
    }

    async fn find<'e>(&'e self, place: Place, lists: Arc<Lists<'e>>) -> Resolved<'e> {
        let whole = self.batches[place.resolver].get().await.view();
        let list = lists[place.resolver].get_or_init(|| items(whole.without_errors()));
        // What is not a list, such as a failure, stands for each of the batch's entities.
        let entity = match list
            .as_ref()
            .map_or(whole.without_errors(), |list| list[place.index])
        {
            entity if self.is_other_type(entity, place.asked) => View::Null,
            entity => entity,
        };
        match whole {
            #[cfg(feature = "dynamic")]
            _ if place.is_implied => {
                let type_name = &self.model.get(place.asked).name;
                Resolved::Owned(Box::new(crate::resolver::Labelled {
                    type_name,
                    value: entity,
                }))
            }
            View::Partial(_) if place.index == 0 => {
                Resolved::Owned(Box::new(FirstOfBatch::new(entity, whole)))
            }
            _ => Resolved::Borrowed(entity),
        }
    }

    /// An interface's resolver may find an object of another type than was asked for, or of a hidden one.
    fn is_other_type(&self, view: View<'_>, asked: TypeId) -> bool {
        #[cfg(feature = "dynamic")]
        if let (inner, label) = view.without_errors().unlabelled()
            && let Some(name) = label.or_else(|| inner.as_object()?.stated_type())
            && let Some(found) = self
                .model
                .type_named(name)
                .filter(|id| self.model.get(*id).is_object())
        {
            return !self.model.is_possible_type(asked, found);
        }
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
        unreachable!("the executor takes it as a lender")
    }

    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: 'a,
    {
        Resolved::Lender(Box::new(self))
    }
}

impl Lender for Entities<'_> {
    fn lend(&self) -> Resolved<'_> {
        let lists: Arc<Lists<'_>> = self.batches.iter().map(|_| OnceLock::new()).collect();
        let entities = self.places.iter().map(move |place| match place {
            Ok(place) => Resolved::later(self.find(*place, lists.clone())),
            Err(error) => Resolved::Borrowed(View::Failed(error)),
        });
        Resolved::list(entities)
    }
}

/// By resolver, the items of its result, so that each entity finds its own at once.
type Lists<'e> = [OnceLock<Option<Vec<View<'e>>>>];

/// Brings the errors of a `Partial` around a whole batch, which belong to no one entity.
struct FirstOfBatch<'e> {
    entity: View<'e>,
    errors: Vec<Error>,
}

impl<'e> FirstOfBatch<'e> {
    fn new(entity: View<'e>, mut whole: View<'_>) -> Self {
        let mut errors = Vec::new();
        while let View::Partial(partial) = whole {
            let (value, failure) = partial.parts();
            let copied = catch(|| failure.each(&mut |error, _| errors.push(error.into_owned())));
            errors.extend(copied.err());
            whole = value;
        }
        Self { entity, errors }
    }
}

impl Viewable for FirstOfBatch<'_> {
    fn as_view(&self) -> View<'_> {
        View::Partial(self)
    }
}

impl WithErrors for FirstOfBatch<'_> {
    fn parts(&self) -> (View<'_>, &dyn Failure) {
        (self.entity, &self.errors)
    }

    fn errors_belong_to_list(&self) -> bool {
        true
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
            Resolved::Batched(value) => Self::Owned(Box::new(value)),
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

fn items(view: View<'_>) -> Option<Vec<View<'_>>> {
    let View::List(list) = view else { return None };
    let mut items = Vec::new();
    list.each(&mut |item| {
        items.push(item);
        ControlFlow::Continue(())
    });
    Some(items)
}
