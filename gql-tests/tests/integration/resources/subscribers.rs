//! A subscriber gets nothing from a stale cache, and nothing that a hook would have redacted.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Answer, Batch, Directive, Error, Loader, Object, Outcome, RequestData, Result, Schema, State,
    hooks, resolvers, subscriptions,
};
use serde_json::{Value, json};
use tokio::sync::{broadcast, mpsc};

use super::{in_time, wait};
use crate::support::{Tally, faults, json, run_all};

/// One row, whose version goes up with each change.
#[derive(Clone, Default)]
struct Rows {
    version: Tally,
    batches: Tally,
}

impl Batch for Rows {
    type Key = ();
    type Value = usize;

    async fn load(&self, _: &[()], _: &RequestData) -> Result<HashMap<(), Result<usize>>> {
        self.batches.add();
        let version = self.version.get();
        wait(10).await;
        Ok(HashMap::from([((), Ok(version))]))
    }
}

async fn version(rows: &Loader<Rows>) -> usize {
    rows.load(()).await.unwrap().unwrap()
}

/// The first change of the row takes the permission away.
#[derive(Directive)]
#[gql(on(field_definition))]
struct Authz;

#[hooks]
impl Authz {
    async fn before(&self, rows: Loader<Rows>) -> Result<()> {
        match version(&rows).await {
            0 => Ok(()),
            _ => Err(Error::new("Not any more.").with_code("FORBIDDEN")),
        }
    }
}

#[derive(Directive)]
#[gql(on(field_definition, field))]
struct Redact;

#[hooks]
impl Redact {
    fn after(&self, outcome: &mut Outcome<'_>) {
        outcome.replace("***".to_owned());
    }
}

/// Answers once it has been asked `misses` times.
#[derive(Directive)]
#[gql(on(field_definition))]
struct Cached {
    misses: usize,
}

#[hooks]
impl Cached {
    fn before(&self, calls: &State<Tally>) -> Result<Option<Answer>> {
        Ok((calls.add() > self.misses).then(|| Answer::new("SECRET".to_owned())))
    }
}

#[derive(Object)]
struct Post {
    #[gql(directive = Authz)]
    text: Option<&'static str>,
    #[gql(directive = Redact, directive = Cached { misses: 0 })]
    code: &'static str,
}

#[resolvers]
impl Post {
    async fn version(&self, rows: Loader<Rows>) -> usize {
        version(&rows).await
    }
}

const POST: Post = Post {
    text: Some("news"),
    code: "SECRET",
};

#[derive(Object)]
struct Query {
    post: Post,
}

/// Says of each message whether it is for the subscriber.
type Bus = Arc<broadcast::Sender<bool>>;

struct Subscription(Bus);

#[subscriptions]
impl Subscription {
    /// Its filter uses the same loader as the guards.
    fn posts(&self, rows: Loader<Rows>) -> impl Stream<Item = Post> + use<> {
        stream::unfold((self.0.subscribe(), rows), |(mut bus, rows)| async move {
            loop {
                let is_wanted = bus.recv().await.ok()?;
                version(&rows).await;
                if is_wanted {
                    return Some((POST, (bus, rows)));
                }
            }
        })
    }

    #[gql(directive = Authz)]
    fn guarded_posts(&self, rows: Loader<Rows>) -> impl Stream<Item = Post> + use<> {
        self.posts(rows)
    }

    /// A task of its own loads the row after each change.
    fn produced(
        &self,
        rows: Loader<Rows>,
        table: &State<Rows>,
    ) -> impl Stream<Item = usize> + use<> {
        let (sender, mut receiver) = mpsc::channel(10);
        let changes = table.version.clone();
        tokio::spawn(async move {
            for _ in 0..3 {
                changes.add();
                _ = sender.send(version(&rows).await).await;
            }
        });
        stream::poll_fn(move |cx| receiver.poll_recv(cx))
    }

    /// It loads the row before and after each change, and once while it is made.
    async fn polled(
        &self,
        rows: Loader<Rows>,
        table: &State<Rows>,
    ) -> impl Stream<Item = usize> + use<> {
        version(&rows).await;
        let changes = table.version.clone();
        stream::iter(0..3).then(move |_| {
            let (rows, changes) = (rows.clone(), changes.clone());
            async move {
                version(&rows).await;
                changes.add();
                version(&rows).await
            }
        })
    }

    #[gql(directive = Redact, directive = Cached { misses: 0 })]
    fn answered_at_once(&self) -> impl Stream<Item = &'static str> {
        stream::iter(["SECRET"; 2])
    }

    #[gql(directive = Redact, directive = Cached { misses: 1 })]
    fn answered_later(&self) -> impl Stream<Item = &'static str> {
        stream::iter(["SECRET"; 2])
    }

    #[gql(directive = Cached { misses: 0 })]
    fn unredacted(&self) -> impl Stream<Item = &'static str> {
        stream::iter(["SECRET"; 2])
    }
}

fn newsroom() -> (Schema, Rows, Bus) {
    let (rows, bus) = (Rows::default(), Arc::new(broadcast::Sender::new(10)));
    let schema = Schema::builder(Query { post: POST })
        .subscription(Subscription(bus.clone()))
        .loader(rows.clone())
        .state(Tally::default())
        .incremental_delivery(true);
    (schema.build().unwrap(), rows, bus)
}

/// The last event of a subscriber who lost the permission after `earlier` messages.
async fn event_after_revocation(query: &str, earlier: &[bool]) -> Value {
    let (schema, rows, bus) = newsroom();
    let skipped = earlier.iter().filter(|is_wanted| **is_wanted).count();
    let mut events = schema.subscribe(query).skip(skipped);
    let (event, ()) = tokio::join!(in_time(events.next()), async {
        wait(100).await;
        for is_wanted in earlier {
            bus.send(*is_wanted).unwrap();
        }
        wait(200).await;
        rows.version.add();
        bus.send(true).unwrap();
    });
    json(&event.unwrap())
}

#[tokio::test(start_paused = true)]
async fn a_permission_that_is_taken_away_holds_at_the_next_event() {
    for earlier in [&[][..], &[false], &[true], &[true, false]] {
        let event =
            event_after_revocation("subscription { guardedPosts { __typename } }", earlier).await;
        assert_eq!(
            faults(&event),
            json!([[["guardedPosts"], "FORBIDDEN"]]),
            "{earlier:?}"
        );
        let event = event_after_revocation("subscription { posts { text } }", earlier).await;
        assert_eq!(
            faults(&event),
            json!([[["posts", "text"], "FORBIDDEN"]]),
            "{earlier:?}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn an_event_does_not_share_a_load_that_its_source_made_before_a_change() {
    let (schema, rows, bus) = newsroom();
    let mut events = schema.subscribe("subscription { posts { a: version b: version } }");
    let (event, ()) = tokio::join!(in_time(events.next()), async {
        wait(100).await;
        bus.send(true).unwrap();
        // The source's batch has read the row by now, but has not returned.
        wait(5).await;
        rows.version.add();
    });
    assert_eq!(
        json(&event.unwrap()),
        json!({"data": {"posts": {"a": 1, "b": 1}}})
    );
    assert_eq!(rows.batches.get(), 2);
}

#[tokio::test(start_paused = true)]
async fn a_source_loads_fresh_rows() {
    for field in ["produced", "polled"] {
        let query = format!("subscription {{ v: {field} }}");
        let events = in_time(run_all(&newsroom().0, &*query)).await;
        assert_eq!(
            events,
            [1, 2, 3].map(|v| json!({"data": {"v": v}})),
            "{field}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_producer_loads_fresh_rows_while_its_reader_is_away() {
    let (schema, rows, _) = newsroom();
    let mut events = schema.subscribe("subscription { v: produced }");
    in_time(events.next()).await.unwrap();
    wait(1000).await;
    assert_eq!(rows.batches.get(), 3);
    let rest: Vec<_> = in_time(events.map(|event| json(&event)).collect()).await;
    assert_eq!(rest, [2, 3].map(|v| json!({"data": {"v": v}})));
}

#[tokio::test(start_paused = true)]
async fn an_answer_passes_through_the_outer_after_hooks() {
    for (query, count) in [
        ("{ post { code } }", 1),
        ("{ post { ... @defer { code } } }", 1),
        ("subscription { answeredAtOnce }", 1),
        ("subscription { answeredLater }", 2),
        ("subscription { unredacted @redact }", 1),
    ] {
        let text = Value::from(in_time(run_all(&newsroom().0, query)).await).to_string();
        assert!(!text.contains("SECRET"), "{query}: {text}");
        assert_eq!(text.matches("***").count(), count, "{query}: {text}");
    }
}
