//! juniper's side of the benchmarks.

mod lending;
mod ordinary;
mod probes;

use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, SchemaKind, Server, Sink, TIMEOUT};
use juniper::http::{GraphQLRequest, GraphQLResponse};
use juniper::{
    DefaultScalarValue, GraphQLSubscriptionType, GraphQLTypeAsync, Object, RootNode, Value,
    Variables,
};

/// A new instance of one of the benchmark schemas.
pub fn server(kind: SchemaKind) -> Box<dyn Server> {
    match kind {
        SchemaKind::Dynamic => unreachable!("juniper builds no schema at run time"),
        SchemaKind::Lending => Box::new(Peer::bare(lending::build())),
        SchemaKind::Ordinary | SchemaKind::Batched => Box::new(Peer::equipped(ordinary::build())),
    }
}

/// The schema that shows how errors and limits behave.
pub fn probes() -> Box<dyn Server> {
    Box::new(Peer::bare(probes::build()))
}

trait Root<C: Sync>: GraphQLTypeAsync<DefaultScalarValue, Context = C, TypeInfo = ()> {}
impl<C: Sync, T: GraphQLTypeAsync<DefaultScalarValue, Context = C, TypeInfo = ()>> Root<C> for T {}

trait Events<C: Sync>: GraphQLSubscriptionType<DefaultScalarValue, Context = C, TypeInfo = ()> {}
impl<C: Sync, T: GraphQLSubscriptionType<DefaultScalarValue, Context = C, TypeInfo = ()>> Events<C>
    for T
{
}

struct Peer<C: Sync, Q: Root<C>, M: Root<C>, S: Events<C>> {
    root: RootNode<Q, M, S>,
    /// Makes the context of each request.
    context: fn() -> C,
    has_timeout: bool,
}

impl<C: Default + Sync, Q: Root<C>, M: Root<C>, S: Events<C>> Server for Peer<C, Q, M, S> {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match call {
            Call::Sync(query) => Box::pin(async move {
                let result = juniper::execute_sync(
                    query,
                    None,
                    &self.root,
                    &Variables::new(),
                    &(self.context)(),
                );
                sink(&encode(&GraphQLResponse::from_result(result)));
            }),
            Call::Async(query) => Box::pin(async move {
                let (variables, context) = (Variables::new(), (self.context)());
                let result = juniper::execute(query, None, &self.root, &variables, &context);
                let result = match self.has_timeout {
                    true => tokio::time::timeout(TIMEOUT, result)
                        .await
                        .expect("the request is quick"),
                    false => result.await,
                };
                sink(&encode(&GraphQLResponse::from_result(result)));
            }),
            Call::Body(body) => Box::pin(async move {
                let request: GraphQLRequest =
                    serde_json::from_slice(body).expect("the body is valid");
                sink(&encode(
                    &request.execute_sync(&self.root, &(self.context)()),
                ));
            }),
            Call::Subscription(query) => Box::pin(self.subscribe(query, sink)),
        }
    }
}

impl<C: Default + Sync, Q: Root<C>, M: Root<C>, S: Events<C>> Peer<C, Q, M, S> {
    fn bare(root: RootNode<Q, M, S>) -> Self {
        Self {
            root,
            context: C::default,
            has_timeout: false,
        }
    }

    /// Each query gets a timeout, as one from an endpoint does.
    fn equipped(root: RootNode<Q, M, S>) -> Self {
        Self {
            has_timeout: true,
            ..Self::bare(root)
        }
    }

    /// Reads the one root field's stream directly, with no connection in between.
    async fn subscribe(&self, query: &str, sink: Sink<'_>) {
        let (variables, context) = (Variables::new(), (self.context)());
        let started =
            juniper::resolve_into_stream(query, None, &self.root, &variables, &context).await;
        let Ok((Value::Object(fields), _)) = started else {
            panic!("the subscription did not start");
        };
        let Some((key, Value::Scalar(mut events))) = fields.into_iter().next() else {
            panic!("the subscription has no stream");
        };
        while let Some(event) = events.next().await {
            let result = match event {
                Ok(value) => (Value::Object(Object::from_iter([(&*key, value)])), vec![]),
                Err(errors) => (Value::Null, errors),
            };
            sink(&encode(&GraphQLResponse::from_result(Ok(result))));
        }
    }
}

fn encode(response: &GraphQLResponse) -> Vec<u8> {
    serde_json::to_vec(response).expect("a response is JSON")
}
