//! Every way to a guarded field ends at its guard.

use std::sync::atomic::{AtomicUsize, Ordering};

use futures_util::{Stream, StreamExt, stream};
use gql_core::{
    Answer, Context, Data, Directive, Error, Interface, Object, Request, Result, Schema, Union,
    hooks, interface, resolvers, subscriptions,
};
use serde_json::{Value, json};

use super::Journal;
use crate::support::{faults, run, run_all};

/// How many more checks the caller passes.
struct Passes(AtomicUsize);

fn admit(context: &Context<'_>) -> Result<()> {
    let spend = |passes: &Passes| {
        let left = passes.0.load(Ordering::SeqCst);
        passes.0.store(left.saturating_sub(1), Ordering::SeqCst);
        left > 0
    };
    match context.data().is_some_and(spend) {
        true => Ok(()),
        false => Err(Error::new("No.").with_code("FORBIDDEN")),
    }
}

async fn admit_slowly(context: &Context<'_>) -> Result<()> {
    tokio::task::yield_now().await;
    admit(context)
}

#[derive(Directive)]
#[gql(on(object, interface, field_definition))]
struct Authz;

#[hooks]
impl Authz {
    fn before(&self, context: &Context<'_>) -> Result<()> {
        admit(context)
    }
}

#[derive(Directive)]
#[gql(on(field_definition, field))]
struct Remembered;

#[hooks]
impl Remembered {
    fn before(&self) -> Result<Option<Answer>> {
        Ok(Some(Answer::new(SECRET)))
    }
}

const SECRET: &str = "swordfish";
type Secret = Option<&'static str>;

fn reveal(journal: &Journal) -> Secret {
    journal.write("resolver");
    Some(SECRET)
}

/// Guarded as a type.
#[derive(Object)]
#[gql(directive = Authz, implements(dyn Openable))]
struct Vault {
    plain: Secret,
    #[gql(flatten)]
    drawer: Drawer,
}

#[resolvers]
impl Vault {
    fn secret(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    async fn slow(&self, journal: &Data<Journal>) -> Secret {
        tokio::task::yield_now().await;
        reveal(journal)
    }
}

fn vault() -> Vault {
    Vault {
        plain: Some(SECRET),
        drawer: Drawer,
    }
}

/// Not guarded by itself.
#[derive(Object)]
struct Drawer;

#[resolvers]
impl Drawer {
    fn inner(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

#[interface]
trait Openable {
    fn opened(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

impl Openable for Vault {}

#[derive(Interface)]
#[gql(fields(secret))]
enum Container {
    Vault(Vault),
}

#[derive(Union)]
enum Find {
    Vault(Vault),
}

/// Guarded only by its interfaces.
#[derive(Object)]
#[gql(implements(dyn Signed, dyn Sealed))]
struct Letter {
    public: i32,
    stamp: Secret,
}

#[resolvers]
impl Letter {
    fn body(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    fn sender(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

fn letter() -> Letter {
    Letter {
        public: 1,
        stamp: Some(SECRET),
    }
}

#[derive(Interface)]
#[gql(fields(public, #[gql(directive = Authz)] body, #[gql(guard = admit)] stamp))]
enum Mail {
    Letter(Letter),
}

#[derive(Interface)]
#[gql(fields(sender), directive = Authz)]
enum Sent {
    Letter(Letter),
}

#[interface]
trait Signed {
    #[gql(directive = Authz)]
    fn signature(&self, journal: &Data<Journal>) -> Secret;
}

impl Signed for Letter {
    fn signature(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

#[interface(directive = Authz)]
trait Sealed {
    fn seal(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

impl Sealed for Letter {}

/// Takes its guarded fields from its parts.
#[derive(Object)]
struct House {
    #[gql(flatten)]
    vault: Vault,
}

#[derive(Object)]
struct Desk {
    #[gql(flatten, directive = Authz)]
    drawer: Drawer,
}

#[derive(Object)]
struct Query {
    vault: Vault,
    vaults: Vec<Vault>,
    container: Container,
    find: Find,
    openable: Box<dyn Openable>,
    letter: Letter,
    mail: Mail,
    sent: Sent,
    signed: Box<dyn Signed>,
    sealed: Box<dyn Sealed>,
    house: House,
    desk: Desk,
    #[gql(directive = Authz)]
    plain: Secret,
}

#[resolvers]
impl Query {
    #[gql(guard = admit)]
    fn by_function(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    #[gql(guard = admit_slowly)]
    fn by_async_function(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    #[gql(guard = |context| admit(context).map_err(std::sync::Arc::new))]
    async fn by_closure(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    #[gql(guard = async |context| admit_slowly(context).await)]
    fn by_async_closure(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }

    #[gql(directive = Remembered, directive = Authz)]
    fn cached(&self) -> Secret {
        None
    }

    #[gql(directive = Remembered, guard = admit_slowly)]
    fn cached_slowly(&self) -> Secret {
        None
    }
}

#[derive(Object)]
#[gql(directive = Authz)]
struct Admin;

#[resolvers]
impl Admin {
    fn merged(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

#[derive(Object)]
struct Staff;

#[resolvers(guard = admit)]
impl Staff {
    fn in_block(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

#[derive(Object)]
#[gql(directive = Authz)]
struct Mutation;

#[resolvers]
impl Mutation {
    async fn change(&self, journal: &Data<Journal>) -> Secret {
        reveal(journal)
    }
}

struct Subscription;

#[subscriptions]
impl Subscription {
    #[gql(directive = Authz)]
    fn secrets(&self, journal: &Data<Journal>) -> impl Stream<Item = Secret> {
        stream::repeat(reveal(journal)).take(3)
    }

    fn vaults(&self) -> impl Stream<Item = Vault> {
        stream::iter([vault()])
    }
}

struct AdminFeed;

#[subscriptions(directive = Authz)]
impl AdminFeed {
    fn audit(&self, journal: &Data<Journal>) -> impl Stream<Item = Secret> {
        stream::iter([reveal(journal)])
    }
}

fn schema() -> Schema {
    let query = Query {
        vault: vault(),
        vaults: vec![vault()],
        container: Container::Vault(vault()),
        find: Find::Vault(vault()),
        openable: Box::new(vault()),
        letter: letter(),
        mail: Mail::Letter(letter()),
        sent: Sent::Letter(letter()),
        signed: Box::new(letter()),
        sealed: Box::new(letter()),
        house: House { vault: vault() },
        desk: Desk { drawer: Drawer },
        plain: Some(SECRET),
    };
    Schema::builder(query)
        .query(Admin)
        .query(Staff)
        .mutation(Mutation)
        .mutation(Drawer)
        .subscription(Subscription)
        .subscription(AdminFeed)
        .incremental_delivery(true)
        .build()
        .unwrap()
}

fn with_passes(request: Request, passes: usize) -> Request {
    request.with_data(Passes(passes.into()))
}

/// Each operation shows the secret to a caller with a pass, and runs nothing for one without.
async fn assert_guarded(routes: &[(&str, &str)]) {
    let (schema, journal) = (schema(), Journal::default());
    for (query, path) in routes {
        let request = with_passes(journal.request(query), usize::MAX);
        let allowed = Value::from(run_all(&schema, request).await).to_string();
        assert!(
            allowed.contains(SECRET) && !allowed.contains("errors"),
            "{query}: {allowed}"
        );
        journal.take();

        let refused = Value::from(run_all(&schema, journal.request(query)).await).to_string();
        assert!(!refused.contains(SECRET), "{query}: {refused}");
        assert_eq!(journal.take(), "", "{query}");
        assert_eq!(
            refused.matches("FORBIDDEN").count(),
            1,
            "{query}: {refused}"
        );
        let at_path = format!("path:[{}]", path.replace('.', ","));
        assert!(
            refused.replace('"', "").contains(&at_path),
            "{query}: {refused}"
        );
    }
}

#[tokio::test]
async fn on_a_field() {
    assert_guarded(&[
        ("{ plain }", "plain"),
        ("{ byFunction }", "byFunction"),
        ("{ byAsyncFunction }", "byAsyncFunction"),
        ("{ byClosure }", "byClosure"),
        ("{ byAsyncClosure }", "byAsyncClosure"),
    ])
    .await;
}

#[tokio::test]
async fn on_a_type_however_it_is_reached() {
    assert_guarded(&[
        ("{ vault { plain } }", "vault.plain"),
        ("{ vault { secret } }", "vault.secret"),
        ("{ vault { slow } }", "vault.slow"),
        ("{ vaults { secret } }", "vaults.0.secret"),
        ("{ a: vault { b: secret } }", "a.b"),
        (
            "{ vault { secret ... { secret } } vault { secret } }",
            "vault.secret",
        ),
        (
            "{ vault { ...F } } fragment F on Vault { secret }",
            "vault.secret",
        ),
        ("{ container { secret } }", "container.secret"),
        (
            "{ container { ... on Vault { plain } } }",
            "container.plain",
        ),
        ("{ vault { ... on Container { secret } } }", "vault.secret"),
        ("{ openable { opened } }", "openable.opened"),
        ("{ vault { opened } }", "vault.opened"),
        ("{ find { ... on Vault { secret } } }", "find.secret"),
        ("{ find { ... on Openable { opened } } }", "find.opened"),
    ])
    .await;
}

#[tokio::test]
async fn on_an_interface_or_its_field() {
    assert_guarded(&[
        ("{ mail { body } }", "mail.body"),
        ("{ letter { body } }", "letter.body"),
        ("{ letter { stamp } }", "letter.stamp"),
        ("{ sent { sender } }", "sent.sender"),
        ("{ letter { sender } }", "letter.sender"),
        ("{ signed { signature } }", "signed.signature"),
        ("{ letter { signature } }", "letter.signature"),
        ("{ sealed { seal } }", "sealed.seal"),
        ("{ letter { seal } }", "letter.seal"),
        ("{ signed { ... on Letter { body } } }", "signed.body"),
    ])
    .await;
}

#[tokio::test]
async fn through_flattening_and_merged_roots() {
    assert_guarded(&[
        ("{ vault { inner } }", "vault.inner"),
        ("{ house { secret } }", "house.secret"),
        ("{ house { plain } }", "house.plain"),
        ("{ house { inner } }", "house.inner"),
        ("{ desk { inner } }", "desk.inner"),
        ("{ merged }", "merged"),
        ("{ inBlock }", "inBlock"),
    ])
    .await;
}

#[tokio::test]
async fn in_mutations_subscriptions_and_increments() {
    assert_guarded(&[
        ("mutation { change }", "change"),
        ("mutation { inner }", "inner"),
        ("subscription { secrets }", "secrets"),
        ("subscription { audit }", "audit"),
        ("subscription { vaults { secret } }", "vaults.secret"),
        ("{ vault { ... @defer { slow } } }", "vault.slow"),
        ("{ ... @defer { plain } }", "plain"),
        ("{ vaults @stream { secret } }", "vaults.0.secret"),
    ])
    .await;
}

#[tokio::test]
async fn behind_a_cache_that_answers_first() {
    assert_guarded(&[
        ("{ cached }", "cached"),
        ("{ cachedSlowly }", "cachedSlowly"),
        ("{ byFunction @remembered }", "byFunction"),
    ])
    .await;
}

#[tokio::test]
async fn a_guard_covers_nothing_else() {
    assert_eq!(
        run(
            &schema(),
            "{ letter { public } mail { public } vault { __typename } }"
        )
        .await,
        json!({ "data": { "letter": { "public": 1 }, "mail": { "public": 1 }, "vault": { "__typename": "Vault" } } })
    );
}

#[tokio::test]
async fn a_guard_runs_once_for_each_position() {
    let (schema, journal) = (schema(), Journal::default());
    for query in [
        "{ letter { signature } }",
        "{ sealed { seal } }",
        "{ house { inner } }",
        "{ merged }",
        "mutation { change }",
    ] {
        let response = run(&schema, with_passes(journal.request(query), 1)).await;
        assert_eq!(faults(&response), json!([]), "{query}");
        assert_eq!(journal.take(), "resolver");
    }
}

#[tokio::test]
async fn a_subscription_is_checked_at_its_start_and_at_each_event() {
    let (schema, journal) = (schema(), Journal::default());
    let request = || journal.request("subscription { secrets }");
    let refused = run_all(&schema, request()).await;
    assert_eq!((refused.len(), refused[0].get("data")), (1, None));

    let events = run_all(&schema, with_passes(request(), 2)).await;
    assert_eq!(events.len(), 3);
    assert_eq!(events[0], json!({ "data": { "secrets": SECRET } }));
    for event in &events[1..] {
        assert_eq!(event["data"], json!({ "secrets": null }));
        assert_eq!(faults(event), json!([[["secrets"], "FORBIDDEN"]]));
    }
}
