//! One server on async-graphql 7 and on gql. A client must not be able to tell them apart, except as
//! `docs/migrating.md` says.

mod domain;
mod ours;
mod sdl;
mod theirs;

/// Written by `build.rs`.
#[allow(nonstandard_style, unused_variables, clippy::all)]
mod names {
    include!(concat!(env!("OUT_DIR"), "/names.rs"));
}

use futures_util::StreamExt;
use gql_core::Conventions;
use serde_json::{Value, json};

use domain::Librarian;

/// All the responses of each library, gql's first.
async fn responses(query: &str, variables: Value, is_librarian: bool) -> [Vec<Value>; 2] {
    let mut our_request = gql_core::Request::new(query);
    for (name, value) in variables.as_object().unwrap() {
        our_request = our_request.with_variable(name, value.clone());
    }
    let variables = async_graphql::Variables::from_json(variables);
    let mut their_request = async_graphql::Request::new(query).variables(variables);
    if is_librarian {
        our_request = our_request.with_data(Librarian);
        their_request = their_request.data(Librarian);
    }
    // Both go through text, so that they are read as a client reads them.
    let read = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    let ours = ours::schema().subscribe(our_request);
    let theirs = theirs::schema().execute_stream(their_request);
    [
        ours.map(|response| read(response.to_string()))
            .collect()
            .await,
        (theirs.map(|response| read(serde_json::to_string(&response).unwrap())))
            .collect()
            .await,
    ]
}

async fn assert_same_data(query: &str, variables: Value) {
    let [ours, theirs] = responses(query, variables, true).await;
    assert_eq!(ours, theirs, "{query}");
    let is_success =
        |response: &Value| response["errors"].is_null() && response["data"].is_object();
    assert!(!ours.is_empty() && ours.iter().all(is_success), "{ours:?}");
}

#[tokio::test]
async fn the_schemas_are_equal() {
    sdl::assert_same(&ours::schema(), &theirs::schema());
    let facts = sdl::facts(&ours::schema().sdl());
    let kinds = [
        "type ",
        "interface ",
        "union ",
        "enum ",
        "input ",
        "scalar ",
    ];
    let is_type = |fact: &&String| kinds.iter().any(|kind| fact.starts_with(kind));
    assert!(facts.iter().filter(is_type).count() >= 30);
}

#[test]
fn generated_identifiers_get_the_same_names() {
    let ours = |conventions| {
        let builder = gql_core::Schema::builder(names::Query::default());
        builder
            .mutation(names::ours::Mutation)
            .conventions(conventions)
            .build()
            .unwrap()
    };
    let theirs = async_graphql::Schema::new(
        names::Query::default(),
        names::theirs::Mutation,
        async_graphql::EmptySubscription,
    );
    assert!(sdl::assert_same(&ours(Conventions::async_graphql()), &theirs) > 1400);

    // The identifiers must be awkward enough for the two casings to disagree.
    let own = sdl::facts(&ours(Conventions::default()).sdl());
    assert!(own.difference(&sdl::facts(&theirs.sdl())).count() > 500);
}

#[tokio::test]
async fn operations_give_the_same_data() {
    const PAGE: &str = "pageInfo { hasPreviousPage hasNextPage startCursor endCursor }";
    for query in [
        "{ __typename nodes { __typename id label(maxLength: 3) ... on Oauth2Client { sha256Sum internalUrl } } }",
        r#"{ a: search(by: {shelfID: 2}) { ... on Book { label(suffix: "!") } } b: search(by: {isbn13: "9"}) { __typename } }"#,
        "{ books { nodes { author { id number } } } }",
        &format!(
            "{{ books(first: 2) {{ __typename edges {{ __typename cursor node {{ id }} }} {PAGE} }} }}"
        ),
        &format!(r#"{{ books(first: 2, after: "1") {{ nodes {{ label }} {PAGE} }} }}"#),
        &format!(
            "{{ readers {{ totalCount edges {{ __typename cursor daysLeft node {{ name }} }} {PAGE} }} }}"
        ),
        "{ register { __typename value } years { __typename from to } longest nothing takings }",
        "{ millis(timeout: 5000000000) }",
        "mutation { a: lend(days: 0) { __typename message } b: lend(days: 4294967295) { ... on Lent { days } } }",
        "mutation { renew(days: 7) }",
        "mutation {
            a: setKey(patch: {}) { algorithm }
            b: setKey(patch: {x509Algorithm: null}) { algorithm }
            c: setKey(patch: {x509Algorithm: null, fallback4Null: ECDSA_P256}) { algorithm }
        }",
        "subscription { on2Fa(algorithms: [ED_25519, RSA2048]) }",
    ] {
        assert_same_data(query, json!({})).await;
    }
    let query = "mutation($patch: KeyPatch!) { setKey(patch: $patch) { algorithm } }";
    assert_same_data(query, json!({"patch": {"x509Algorithm": "ED_25519"}})).await;
}

fn usual_scalars() -> Value {
    json!({
        "signed": i64::MIN, "unsigned": i64::MAX, "size": 1_u64 << 40, "count": u32::MAX, "double": 2, "initial": "é",
        "at": "2024-05-17T09:30:00Z", "zoned": "2024-05-17T09:30:00.250+02:00",
        "day": "2024-05-17", "clock": "09:30:00", "local": "2024-05-17T09:30:00",
        "timeDay": "2024-05-17", "timeLocal": "2024-05-17T09:30:00.0", "timeAt": "2024-05-17T09:30:00+02:00",
        "home": "https://example.com", "uuid": "67e55044-10b1-426f-9247-bb680e5fe0c8", "price": "19.90",
        "layout": {"columns": 2}, "any": [1, 2.5, null, {"a": "b"}],
        "labels": {"a": [1], "not a name": []}, "byYear": {"1815": {"columns": 1, "theme": "dark"}},
    })
}

#[tokio::test]
async fn scalars_are_read_and_written_alike() {
    let usual = usual_scalars();
    let unusual = json!({
        "ratio": 16.7, "double": 1e300, "at": "2024-05-17T09:30:00.123456+0200", "zoned": "2024-05-17 09:30:00Z",
        "day": "+12024-5-7", "clock": "23:59:60.5", "local": "2024-05-17T09:30:00.120",
        "timeLocal": "2024-05-17T09:30:00.120", "timeAt": "2024-05-17T23:30:00.5-03:30",
        "uuid": "67E5504410B1426F9247BB680E5FE0C8", "price": 19.9,
    });
    let usual = usual.as_object().unwrap();
    let fields: Vec<_> = usual.keys().map(String::as_str).collect();
    let query = format!(
        "query($all: ScalarsInput!) {{ echo(scalars: $all) {{ ratio {} }} }}",
        fields.join(" ")
    );
    assert_same_data(&query, json!({"all": usual})).await;
    for (name, value) in unusual.as_object().unwrap() {
        let mut all = usual.clone();
        all.insert(name.clone(), value.clone());
        assert_same_data(&query, json!({"all": all})).await;
    }
}

#[tokio::test]
async fn errors_for_clients_have_the_same_message_and_path() {
    for query in ["{ takings }", "mutation { renew(days: 30) }"] {
        let [ours, theirs] = responses(query, json!({}), false).await;
        assert_eq!(ours, theirs);
        assert!(ours[0]["errors"][0]["message"].is_string());
    }
}

#[tokio::test]
async fn validate_finds_what_only_async_graphql_accepts() {
    for (query, variables) in [
        ("query($n: Int) { millis(timeout: $n) }", json!({"n": 1})),
        ("query($n: Float!) { millis(timeout: $n) }", json!({"n": 1})),
        (
            r#"subscription { on2Fa(algorithms: ["ED_25519"]) }"#,
            json!({}),
        ),
    ] {
        let [_, theirs] = responses(query, variables, false).await;
        assert!(theirs[0]["errors"].is_null(), "{theirs:?}");
        assert!(ours::schema().validate(query).is_err(), "{query}");
    }
}

/// The rows of "Values" in `docs/migrating.md` that an input can show.
#[tokio::test]
async fn the_inputs_that_differ_are_those_in_the_guide() {
    const ECHO: &str = "query($all: ScalarsInput!) { echo(scalars: $all) { initial } }";
    let layout = json!({"columns": 1});
    for (name, value, accepted_by) in [
        ("unsigned", json!(u64::MAX), [true, false]),
        ("signed", json!(1.0), [true, false]),
        ("byYear", json!({"7": layout, "07": layout}), [false, true]),
    ] {
        let mut all = usual_scalars();
        all[name] = value;
        let both = responses(ECHO, json!({"all": all}), false).await;
        assert_eq!(
            both.map(|it| it[0]["errors"].is_null()),
            accepted_by,
            "{name}"
        );
    }
}
