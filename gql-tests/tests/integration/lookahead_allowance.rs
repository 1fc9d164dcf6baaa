//! Lookahead shows too little once the allowance for arguments has run out, so nothing may rest on it then.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Context, Directive, Error, Limits, Object, Result, Schema, State, codes, hooks, resolvers,
    subscriptions,
};
use serde_json::Value;
use tokio::time::sleep;

use crate::support::{Tally, run_all};

#[derive(Object)]
struct Account {
    id: i32,
    secret: &'static str,
}

const ACCOUNT: Account = Account {
    id: 1,
    secret: "hunter2",
};

/// It looks often enough to use up a small allowance.
fn wants_secret(context: &Context<'_>) -> bool {
    let looks = std::iter::repeat_with(|| context.selection().field("secret").is_some());
    looks.take(200).last().unwrap()
}

fn no_secret(context: &Context<'_>) -> Result<()> {
    match wants_secret(context) {
        true => Err(Error::new("That is secret.").with_code("FORBIDDEN")),
        false => Ok(()),
    }
}

async fn no_secret_slowly(context: &Context<'_>) -> Result<()> {
    sleep(Duration::from_millis(5)).await;
    let verdict = no_secret(context);
    sleep(Duration::from_millis(20)).await;
    verdict
}

#[derive(Directive)]
#[gql(on(argument_definition))]
struct NotWithSecret;

#[hooks]
impl NotWithSecret {
    fn input(&self, _: &mut gql_core::Value, context: &Context<'_>) -> Result<()> {
        no_secret(context)
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    #[gql(guard = no_secret_slowly)]
    fn account(&self, calls: &State<Tally>) -> Option<Account> {
        calls.add();
        Some(ACCOUNT)
    }

    async fn checked(&self, context: &Context<'_>) -> Result<Option<Account>> {
        no_secret_slowly(context).await.map(|()| Some(ACCOUNT))
    }

    async fn soon(&self) -> i32 {
        sleep(Duration::from_millis(10)).await;
        1
    }
}

#[derive(Object)]
struct Mutation;

#[resolvers]
impl Mutation {
    #[gql(guard = no_secret_slowly)]
    fn open(&self, calls: &State<Tally>) -> Account {
        calls.add();
        ACCOUNT
    }

    fn reopen(&self, #[gql(directive = NotWithSecret)] id: i32, calls: &State<Tally>) -> Account {
        calls.add();
        Account { id, ..ACCOUNT }
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    #[gql(guard = no_secret)]
    fn opened(&self, calls: &State<Tally>) -> impl Stream<Item = Account> + use<> {
        calls.add();
        stream::iter([ACCOUNT])
    }

    fn checked(&self, context: &Context<'_>) -> Result<impl Stream<Item = Account> + use<>> {
        no_secret(context).map(|()| stream::iter([ACCOUNT]))
    }

    fn filtered<'a>(
        &self,
        context: &'a Context<'a>,
    ) -> impl Stream<Item = Result<Account>> + use<'a> {
        stream::iter([ACCOUNT]).map(|account| no_secret(context).map(|()| account))
    }
}

#[tokio::test(start_paused = true)]
async fn a_check_that_was_shown_too_little_lets_nothing_through() {
    let small = Limits::default().with_argument_bytes(500);
    // The payload of `soon` renews the allowance while the check waits.
    for query in [
        "{ account { secret } }",
        "{ ... @defer { soon } ... @defer { account { secret } } }",
        "{ ... @defer { soon } ... @defer { checked { secret } } }",
        "mutation { open { secret } }",
        "mutation { reopen(id: 1) { secret } }",
        "subscription { filtered { secret } }",
        "subscription { opened { secret } }",
        "subscription { checked { secret } }",
    ] {
        for (limits, code) in [
            (Limits::default(), "FORBIDDEN"),
            (small.clone(), codes::LIMIT_EXCEEDED),
        ] {
            let calls = Tally::default();
            let builder = Schema::builder(Query)
                .mutation(Mutation)
                .subscription(Subscription)
                .state(calls.clone())
                .incremental_delivery(true);
            let schema = builder.limits(limits).build().unwrap();
            let text = Value::from(run_all(&schema, query).await).to_string();
            assert!(text.contains(code), "{query}: {text}");
            assert!(!text.contains(ACCOUNT.secret), "{query}: {text}");
            assert_eq!(calls.get(), 0, "{query}");
        }
    }
}
