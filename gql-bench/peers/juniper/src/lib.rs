//! juniper's side of the benchmarks.

mod probes;
mod schema;

use futures_util::StreamExt;
use futures_util::future::LocalBoxFuture;
use gql_bench_data::{Call, Server, Sink};
use juniper::http::{GraphQLRequest, GraphQLResponse};
use juniper::{
    DefaultScalarValue, GraphQLSubscriptionType, GraphQLTypeAsync, Object, RootNode, Value,
    Variables,
};

/// The benchmark schema.
pub fn server() -> Box<dyn Server> {
    Box::new(Peer(schema::build()))
}

/// The schema that shows how errors and limits behave.
pub fn probes() -> Box<dyn Server> {
    Box::new(Peer(probes::build()))
}

trait Root: GraphQLTypeAsync<DefaultScalarValue, Context = (), TypeInfo = ()> {}
impl<T: GraphQLTypeAsync<DefaultScalarValue, Context = (), TypeInfo = ()>> Root for T {}

trait Events: GraphQLSubscriptionType<DefaultScalarValue, Context = (), TypeInfo = ()> {}
impl<T: GraphQLSubscriptionType<DefaultScalarValue, Context = (), TypeInfo = ()>> Events for T {}

struct Peer<Q: Root, M: Root, S: Events>(RootNode<Q, M, S>);

impl<Q: Root, M: Root, S: Events> Server for Peer<Q, M, S> {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        match call {
            Call::Sync(query) => Box::pin(async move {
                let result = juniper::execute_sync(query, None, &self.0, &Variables::new(), &());
                sink(&encode(&GraphQLResponse::from_result(result)));
            }),
            Call::Async(query) => Box::pin(async move {
                let result = juniper::execute(query, None, &self.0, &Variables::new(), &()).await;
                sink(&encode(&GraphQLResponse::from_result(result)));
            }),
            Call::Body(body) => Box::pin(async move {
                let request: GraphQLRequest =
                    serde_json::from_slice(body).expect("the body is valid");
                sink(&encode(&request.execute_sync(&self.0, &())));
            }),
            Call::Subscription(query) => Box::pin(self.subscribe(query, sink)),
        }
    }
}

impl<Q: Root, M: Root, S: Events> Peer<Q, M, S> {
    /// Reads the one root field's stream directly, with no connection in between.
    async fn subscribe(&self, query: &str, sink: Sink<'_>) {
        let variables = Variables::new();
        let started = juniper::resolve_into_stream(query, None, &self.0, &variables, &()).await;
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
