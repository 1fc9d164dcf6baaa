//! Each part of `Conventions`, wherever a name or a value is read or written. `gql-bench/twin` compares the whole with
//! async-graphql itself.

use futures_util::{Stream, stream};
use gql_core::federation::{Key, Keys};
use gql_core::{
    Context, Conventions, Directive, Enum, Error, Input, Interface, Json, Object, Outcome, Request,
    Scalar, Schema, Value, hooks, interface, resolvers, subscriptions,
};
use serde_json::json;

use super::{assert_sdl, schema, schema_with};
use crate::support::{data, faults, run, run_all};

fn casing() -> Conventions {
    Conventions::default().with_async_graphql_casing(true)
}

/// In each casing, `A1B` is the name of a different variant.
#[derive(Enum, Clone, Copy, Debug, Default, PartialEq)]
enum SSHKey {
    #[default]
    Ed25519,
    A1b,
    A1B,
    #[gql(name = "RSA2048")]
    Rsa2048,
}

#[derive(Object, Input, Clone, Default)]
struct OAuth2Client {
    _id: i32,
    sha256sum: SSHKey,
    #[gql(flatten)]
    more: More,
}

#[derive(Object, Input, Clone, Default)]
struct More {
    #[gql(default = "ED25519")]
    x509key: SSHKey,
}

#[derive(Input)]
enum ByURL {
    Md5sum(i32),
}

#[derive(Directive)]
#[gql(on(field, field_definition))]
struct Swap {
    i18n: SSHKey,
}

#[hooks]
impl Swap {
    fn after(&self, outcome: &mut Outcome<'_>, context: &Context<'_>) {
        if outcome.value().as_ref() == context.argument("oauth2Key") {
            outcome.replace(self.i18n);
        }
    }
}

#[derive(Object)]
struct Names;

#[resolvers]
impl Names {
    fn echo(&self, #[gql(default)] client: OAuth2Client) -> OAuth2Client {
        client
    }

    fn debug(&self, keys: Vec<SSHKey>, by: ByURL) -> String {
        let ByURL::Md5sum(number) = by;
        format!("{keys:?} {number}")
    }

    #[gql(directive = Swap { i18n: SSHKey::A1b })]
    fn swapped(&self, oauth2key: SSHKey) -> SSHKey {
        oauth2key
    }
}

#[tokio::test]
async fn our_casing_stays_the_default() {
    let schema = schema(Names);
    assert_sdl(
        &schema,
        &[
            "type OAuth2Client {\n  _id: Int!\n  sha256sum: SSHKey!\n  x509key: SSHKey!\n}",
            "  ED25519\n  A1B\n  A1_B\n  RSA2048\n",
            "@swap(i18n: A1B)",
        ],
    );
    assert_eq!(
        data(
            &schema,
            "{ echo { sha256sum } debug(keys: [A1B, ED25519], by: {md5sum: 1}) }"
        )
        .await,
        json!({"echo": {"sha256sum": "ED25519"}, "debug": "[A1b, Ed25519] 1"})
    );
}

#[tokio::test]
async fn the_other_casing_holds_for_inputs_results_defaults_and_hooks() {
    let schema = schema_with(casing(), Names);
    assert_sdl(
        &schema,
        &[
            "type Oauth2Client {\n  id: Int!\n  sha256Sum: Sshkey!\n  x509Key: Sshkey!\n}",
            "  x509Key: Sshkey! = ED_25519\n",
            "echo(client: Oauth2ClientInput! = { id: 0, sha256Sum: ED_25519 })",
            "  ED_25519\n  A_1B\n  A1B\n  RSA2048\n",
            "swapped(oauth2Key: Sshkey!): Sshkey! @swap(i18N: A_1B)",
        ],
    );
    let query = "query($client: Oauth2ClientInput!) {
        default: echo { id sha256Sum x509Key }
        given: echo(client: $client) { id sha256Sum x509Key }
        debug(keys: [A1B, A_1B], by: {md5Sum: 1})
        swapped(oauth2Key: ED_25519)
        twice: swapped(oauth2Key: A_1B) @swap(i18N: ED_25519)
    }";
    let client = json!({"x509Key": "A_1B", "sha256Sum": "A1B", "id": 1});
    assert_eq!(
        data(
            &schema,
            Request::new(query).with_variable("client", client.clone())
        )
        .await,
        json!({
            "default": {"id": 0, "sha256Sum": "ED_25519", "x509Key": "ED_25519"},
            "given": client, "debug": "[A1B, A1b] 1", "swapped": "A_1B", "twice": "ED_25519",
        })
    );
    assert!(schema.validate("{ swapped(oauth2Key: ED25519) }").is_err());
}

#[tokio::test]
async fn the_other_casing_holds_for_every_kind_of_type() {
    #[interface]
    trait HTTPPeer {
        fn ipv4addr(&self) -> i32 {
            4
        }
    }

    #[derive(Object)]
    #[gql(implements(dyn HTTPPeer), instances(APIPage<i32>, APIPage<bool> = "APIPage"))]
    struct APIPage<T> {
        v2item: T,
    }

    impl HTTPPeer for APIPage<i32> {}
    impl HTTPPeer for APIPage<bool> {}

    #[derive(Interface)]
    #[gql(fields(v2item))]
    enum IOSItem {
        Page(APIPage<i32>),
    }

    #[derive(Scalar)]
    struct SHAKey(SSHKey);

    #[derive(Object)]
    #[gql(rename_all = "snake_case")]
    struct Query {
        utf8: IOSItem,
        named: Option<APIPage<bool>>,
    }

    struct WSRoot;

    #[subscriptions]
    impl WSRoot {
        fn on2fa(&self, key: SHAKey) -> impl Stream<Item = SHAKey> {
            stream::iter([key])
        }
    }

    let query = Query {
        utf8: IOSItem::Page(APIPage { v2item: 1 }),
        named: None,
    };
    let builder = Schema::builder(query).subscription(WSRoot);
    let schema = builder.conventions(casing()).build().unwrap();
    assert_sdl(
        &schema,
        &[
            "type IntApipage implements Httppeer & Iositem",
            "named: APIPage",
            "type Wsroot",
            "scalar Shakey",
        ],
    );
    assert_eq!(
        data(&schema, "{ utf_8 { v2Item ... on Httppeer { ipv4Addr } } }").await,
        json!({"utf_8": {"v2Item": 1, "ipv4Addr": 4}})
    );
    assert_eq!(
        run_all(&schema, r#"subscription { on2Fa(key: "ED_25519") }"#).await,
        [json!({"data": {"on2Fa": "ED_25519"}})]
    );
}

#[tokio::test]
async fn an_entity_is_found_by_the_names_in_the_schema() {
    #[derive(Object, Input)]
    #[gql(directive = Key::new("sha256Sum"))]
    struct Blob {
        sha256sum: SSHKey,
    }

    #[derive(Object)]
    #[gql(directive = Key::new("size"))]
    struct Bucket {
        size: u64,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn blobs(&self, keys: Keys<Blob>) -> Vec<Blob> {
            keys.into_iter().collect()
        }

        fn buckets(&self, keys: Keys<u64>) -> Vec<Bucket> {
            keys.into_iter().map(|size| Bucket { size }).collect()
        }
    }

    let builder = Schema::builder(Query).conventions(Conventions::async_graphql());
    let schema = builder.subgraph().build().unwrap();
    let query = r#"{
        _entities(representations: [{__typename: "Blob", sha256Sum: "ED_25519"}, {__typename: "Bucket", size: 1}, {}]) {
            ... on Blob { sha256Sum }
            ... on Bucket { size }
        }
    }"#;
    assert_eq!(
        run(&schema, query).await["data"]["_entities"],
        json!([{"sha256Sum": "ED_25519"}, {"size": 1}, null])
    );
}

#[derive(Object)]
struct Numbers {
    large: Option<u32>,
    sizes: [usize; 1],
}

#[resolvers]
impl Numbers {
    fn signed(&self, #[gql(default = i64::MIN)] n: i64) -> i64 {
        n
    }

    fn unsigned(&self, n: u64) -> u64 {
        n
    }

    fn narrow(&self, n: i32) -> Option<i32> {
        Some(n)
    }
}

const NUMBERS: Numbers = Numbers {
    large: Some(u32::MAX),
    sizes: [1],
};

#[tokio::test]
async fn an_int_can_be_wide() {
    let wide = schema_with(Conventions::default().with_wide_ints(true), NUMBERS);
    assert!(!wide.sdl().contains("Int64"));
    let query = "query($n: Int!) { large signed a: unsigned(n: $n) b: unsigned(n: 4294967296) narrow(n: $n) }";
    let response = run(&wide, Request::new(query).with_variable("n", u64::MAX)).await;
    assert_eq!(
        response["data"],
        json!({"large": u32::MAX, "signed": i64::MIN, "a": u64::MAX, "b": 1_u64 << 32, "narrow": null})
    );
    assert_eq!(faults(&response), json!([[["narrow"], "BAD_USER_INPUT"]]));
    assert!(
        wide.validate("{ unsigned(n: 18446744073709551616) }")
            .is_err()
    );
    assert!(wide.validate(r#"{ unsigned(n: "1") }"#).is_err());

    let ours = schema(NUMBERS);
    assert_eq!(
        faults(&run(&ours, "{ large }").await),
        json!([[["large"], "INVALID_RESULT"]])
    );
    assert!(ours.validate("{ narrow(n: 4294967296) }").is_err());
}

#[test]
fn a_custom_scalar_can_be_renamed() {
    let renamed = Conventions::async_graphql().with_scalar_name::<u64>("BigInt");
    assert_sdl(
        &schema_with(renamed, NUMBERS),
        &["sizes: [BigInt!]!", "signed(n: Int! ="],
    );

    for (conventions, fault) in [
        (
            Conventions::default().with_scalar_name::<i32>("Small"),
            "`i32` is not a custom scalar",
        ),
        (
            Conventions::default().with_scalar_name::<Numbers>("N"),
            "is not a custom scalar",
        ),
        (
            Conventions::default().with_scalar_name::<u64>("Int"),
            "reserved",
        ),
        (
            Conventions::default().with_scalar_name::<u64>("Int64"),
            "Two types are named `Int64`",
        ),
        (
            Conventions::default().with_scalar_name::<u64>("big int"),
            "big int",
        ),
    ] {
        let error = Schema::builder(NUMBERS)
            .conventions(conventions)
            .build()
            .unwrap_err();
        assert!(error.to_string().contains(fault), "{error}");
    }
}

#[derive(Object)]
struct Values {
    letter: char,
    singles: [f32; 5],
    nulls: Option<Vec<Value>>,
    wrapped: Option<Vec<Json<Option<i32>>>>,
    items: Vec<Result<i32, Error>>,
    optional: Vec<Result<Option<i32>, Error>>,
}

fn values() -> Values {
    Values {
        letter: 'a',
        singles: [0.1, -0.0, 16.0, 1e-7, 3e14],
        nulls: Some(vec![Value::Null]),
        wrapped: Some(vec![Json(None)]),
        items: Vec::new(),
        optional: Vec::new(),
    }
}

#[tokio::test]
async fn each_part_changes_only_its_own() {
    let none = Conventions::default;
    assert_sdl(
        &schema(values()),
        &["letter: String!", "singles: [Float!]!", "items: [Int]!"],
    );
    let scalars = schema_with(none().with_async_graphql_scalars(true), values());
    assert_sdl(
        &scalars,
        &["letter: Char!", "scalar JSON\n", "items: [Int]!"],
    );
    let items = schema_with(none().with_non_null_items(true), values());
    assert_sdl(
        &items,
        &["letter: String!", "items: [Int!]!", "optional: [Int]!"],
    );

    let response = scalars.execute("{ singles nulls wrapped }").await;
    let doubles = serde_json::to_string(&[0.1, -0.0, 16.0, 1e-7, 3e14]).unwrap();
    assert!(response.to_string().contains(&doubles), "{response}");
    assert_eq!(response.errors().len(), 2);

    let formats = schema_with(none().with_async_graphql_formats(true), values());
    assert_eq!(
        data(&formats, "{ singles nulls wrapped }").await,
        json!({"singles": values().singles.map(f64::from), "nulls": [null], "wrapped": [null]})
    );
}

#[tokio::test]
async fn a_hook_that_replaces_the_data_keeps_the_conventions() {
    struct Forget;

    impl gql_core::RequestHook for Forget {
        async fn before(&self, request: &mut Request) -> Result<(), Error> {
            *request.data_mut() = gql_core::RequestData::new();
            Ok(())
        }
    }

    let schema = Schema::builder(Names)
        .conventions(casing())
        .request_hook(Forget);
    assert_eq!(
        data(
            &schema.build().unwrap(),
            "{ debug(keys: A1B, by: {md5Sum: 1}) }"
        )
        .await,
        json!({"debug": "[A1B] 1"})
    );
}

#[test]
fn a_default_that_could_mean_two_values_is_refused() {
    #[derive(Enum, Default)]
    enum Twins {
        Ab1,
        #[default]
        AB1,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn pick(&self, #[gql(default)] twin: Twins) -> Twins {
            twin
        }
    }

    let error = Schema::builder(Query)
        .conventions(casing())
        .build()
        .unwrap_err();
    assert!(
        error.to_string().contains("`AB1` could mean two members"),
        "{error}"
    );
}
