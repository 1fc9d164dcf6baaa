//! The schema.

use futures_util::Stream;
use gql_core::directives::length;
use gql_core::{BuildError, Object, Schema, State, resolvers, subscriptions};

use crate::bus::{Bus, BusError, Event};

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    /// How many subscribers this instance has.
    fn listeners(&self, bus: &State<Bus>) -> usize {
        bus.listeners()
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    /// Sends a message to the subscribers of every instance.
    async fn say(
        &self,
        #[gql(directive = length(1..=500))] text: String,
        bus: &State<Bus>,
    ) -> Result<String, BusError> {
        bus.publish(&text).await?;
        Ok(text)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    /// Each message from now on. An error says that some may be missing, and the stream goes on.
    fn messages(&self, bus: &State<Bus>) -> impl Stream<Item = Event> {
        bus.subscribe()
    }
}

pub fn schema(bus: Bus) -> Result<Schema, BuildError> {
    Schema::builder(Query)
        .mutation(Mutation)
        .subscription(Subscription)
        .state(bus)
        .incremental_delivery(true)
        .build()
}
