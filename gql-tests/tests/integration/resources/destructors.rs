//! Panics in the destructors of cancelled work neither abort the process nor reach the caller.

use std::collections::HashMap;
use std::future::pending;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Batch, Context, Error, FieldError, Loader, Object, Request, RequestData, RequestHook, Response,
    Result, Schema, SchemaBuilder, State, resolvers, subscriptions,
};
use serde_json::{Value, json};

use super::{Mutation, Subscription, in_time, merged, wait, with_timeout};
use crate::support::{Tally, faults, run, run_all};

#[derive(Clone, Default)]
struct Transactions {
    begun: Tally,
    dropped: Tally,
}

impl Transactions {
    fn begin(&self) -> Transaction {
        self.begun.add();
        Transaction(self.dropped.clone())
    }

    async fn hang<T>(&self) -> T {
        let _transaction = self.begin();
        pending().await
    }

    /// Two are needed for a panic to meet another.
    fn assert_several_were_dropped(&self, query: &str) {
        assert!(self.begun.get() > 1, "{query}");
        assert_eq!(self.dropped.get(), self.begun.get(), "{query}");
    }
}

#[derive(Debug)]
struct Transaction(Tally);

impl Drop for Transaction {
    fn drop(&mut self) {
        self.0.add();
        // An abort would take the other tests with it, so this fails by the count instead.
        if std::thread::panicking() {
            self.0.add();
        } else {
            panic!("the transaction was neither committed nor rolled back");
        }
    }
}

impl Batch for Transactions {
    type Key = i32;
    type Value = i32;

    const MAX_KEYS: usize = 1;

    async fn load(&self, _: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<i32>>> {
        self.hang().await
    }
}

impl RequestHook for Transactions {
    async fn after(&self, _: &Request, _: &mut Response) {
        self.hang().await
    }
}

async fn hangs(context: &Context<'_>) -> Result<()> {
    context.state::<Transactions>().unwrap().hang().await
}

#[derive(Object)]
struct Item {
    id: i32,
}

#[resolvers]
impl Item {
    async fn slow(&self, transactions: &State<Transactions>) -> Option<i32> {
        transactions.hang().await
    }

    async fn loaded(&self, loader: Loader<Transactions>) -> Result<Option<i32>> {
        loader.load(self.id).await
    }

    #[gql(guard = hangs)]
    fn guarded(&self) -> Option<i32> {
        None
    }

    fn rows(&self, transactions: &State<Transactions>) -> impl Stream<Item = Option<i32>> + use<> {
        let transaction = transactions.begin();
        stream::pending().inspect(move |_| _ = &transaction)
    }

    async fn broken(&self) -> Result<i32> {
        wait(10).await;
        Err(Error::new("It broke."))
    }

    fn items(&self) -> Vec<Item> {
        (0..3).map(|id| Item { id }).collect()
    }
}

#[derive(Object)]
struct Query {
    up: bool,
    item: Option<Item>,
}

fn builder() -> (SchemaBuilder, Transactions) {
    let transactions = Transactions::default();
    let builder = Schema::builder(Query {
        up: true,
        item: Some(Item { id: 0 }),
    })
    .mutation(Mutation(|| Item { id: 0 }))
    .subscription(Subscription(|| Item { id: 0 }))
    .loader(transactions.clone())
    .incremental_delivery(true);
    (builder, transactions)
}

const FIELDS: [&str; 4] = ["slow", "loaded", "guarded", "rows"];

fn hanging_operations() -> impl Iterator<Item = String> {
    let templates = [
        "{ item { items { FIELD } } }",
        "{ item { items { ... @defer { FIELD } } } }",
        "{ item { items @stream { FIELD } } }",
        "mutation { item { items { FIELD } } }",
        "subscription { item { items { FIELD } } }",
    ];
    let of_template = |template: &'static str| FIELDS.map(|field| template.replace("FIELD", field));
    let streamed = "{ item { items { rows @stream } } }".to_owned();
    templates
        .into_iter()
        .flat_map(of_template)
        .chain([streamed])
}

#[tokio::test(start_paused = true)]
async fn a_timeout_survives_them() {
    for query in hanging_operations() {
        let (builder, transactions) = builder();
        let schema = builder.build().unwrap();
        let responses = in_time(run_all(&schema, with_timeout(&query, 50))).await;
        let text = Value::from(responses).to_string();
        assert_eq!(text.matches("TIMEOUT").count(), 3, "{query}: {text}");
        transactions.assert_several_were_dropped(&query);
    }
}

#[tokio::test(start_paused = true)]
async fn a_null_survives_them() {
    for field in FIELDS {
        let (builder, transactions) = builder();
        let query = format!("{{ up item {{ items {{ {field} }} broken }} }}");
        let data = merged(&builder.build().unwrap(), &*query).await;
        assert_eq!(data, json!({"up": true, "item": null}), "{query}");
        transactions.assert_several_were_dropped(&query);
    }
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_leaves_survives_them() {
    for closes in [false, true] {
        for query in hanging_operations() {
            let (builder, transactions) = builder();
            let mut responses = builder.build().unwrap().subscribe(with_timeout(&query, 50));
            tokio::select! {
                _ = responses.by_ref().count() => panic!("{query} ended"),
                () = wait(10) => {}
            }
            if closes {
                in_time(responses.close()).await;
            } else {
                drop(responses);
            }
            transactions.assert_several_were_dropped(&query);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_caller_that_drops_the_future_survives_them() {
    for field in FIELDS {
        let (builder, transactions) = builder();
        let schema = builder.build().unwrap();
        let query = format!("{{ item {{ items {{ {field} }} }} }}");
        tokio::select! {
            response = schema.execute(&*query) => panic!("{response}"),
            () = wait(10) => {}
        }
        transactions.assert_several_were_dropped(&query);
    }
}

#[tokio::test(start_paused = true)]
async fn a_request_hook_that_runs_out_of_time_survives_them() {
    let (builder, transactions) = builder();
    let schema = builder.request_hook(transactions.clone()).build().unwrap();
    let query = "{ item { rows @stream } }";
    let responses = in_time(run_all(&schema, with_timeout(query, 50))).await;
    assert!(responses.last().unwrap().get("errors").is_some());
    transactions.assert_several_were_dropped(query);
}

#[tokio::test(start_paused = true)]
async fn a_subscription_survives_those_of_its_events() {
    #[derive(Object)]
    struct Event {
        id: i32,
        #[gql(skip)]
        _transaction: Transaction,
    }

    #[resolvers]
    impl Event {
        async fn later(&self) -> i32 {
            wait(1).await;
            self.id
        }
    }

    struct Events(Transactions);

    #[subscriptions]
    impl Events {
        fn events(&self) -> impl Stream<Item = Event> {
            stream::iter(0..3).map(|id| Event {
                id,
                _transaction: self.0.begin(),
            })
        }
    }

    for field in ["id", "later"] {
        let transactions = Transactions::default();
        let builder = Schema::builder(Item { id: 0 }).loader(transactions.clone());
        let schema = builder.subscription(Events(transactions.clone())).build();
        let query = format!("subscription {{ events {{ id: {field} }} }}");
        let events = run_all(&schema.unwrap(), &*query).await;
        let expected = [0, 1, 2].map(|id| json!({"data": {"events": {"id": id}}}));
        assert_eq!(events, expected, "{query}");
        transactions.assert_several_were_dropped(&query);
    }
}

#[tokio::test]
async fn the_other_fields_survive_that_of_an_error() {
    #[derive(Debug, thiserror::Error, FieldError)]
    #[error("The write was refused.")]
    #[gql(code = "REFUSED")]
    struct Refused(Transaction);

    #[derive(Object)]
    struct Query {
        up: bool,
    }

    #[resolvers]
    impl Query {
        fn refused(&self, transactions: &State<Transactions>) -> Result<Option<i32>, Refused> {
            Err(Refused(transactions.begin()))
        }
    }

    let builder = Schema::builder(Query { up: true }).state(Transactions::default());
    let response = run(&builder.build().unwrap(), "{ refused up }").await;
    assert_eq!(response["data"], json!({"refused": null, "up": true}));
    assert_eq!(faults(&response), json!([[["refused"], "REFUSED"]]));
}
