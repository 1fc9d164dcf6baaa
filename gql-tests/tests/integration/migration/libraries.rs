//! The scalars of other crates under async-graphql's conventions.

use chrono::{DateTime, NaiveDate, TimeZone, Utc};
use gql_core::{Conventions, Enum, Object, Request, resolvers};
use serde_json::json;

use super::{assert_sdl, schema, schema_with};
use crate::support::data;

mod domain {
    pub enum Key {
        Ed25519,
        HTTPServer,
    }
}

#[derive(Enum)]
#[gql(remote = domain::Key)]
enum Key {
    Ed25519,
    HTTPServer,
}

#[derive(Object)]
#[gql(skip_fields)]
struct OAuth2Client {
    secret: String,
}

#[resolvers]
impl OAuth2Client {
    fn sha256sum(&self) -> usize {
        self.secret.len()
    }
}

#[derive(Object)]
struct Query {
    key: Key,
    client: OAuth2Client,
    at: DateTime<Utc>,
    day: NaiveDate,
    json: serde_json::Value,
    other_day: Option<jiff::civil::Date>,
}

#[resolvers]
impl Query {
    fn bytes(&self, blocks: u64) -> u64 {
        blocks << 40
    }

    fn echo(&self, #[gql(default = DateTime::UNIX_EPOCH)] at: DateTime<Utc>) -> DateTime<Utc> {
        at
    }
}

fn query() -> Query {
    let at = Utc.with_ymd_and_hms(2024, 5, 17, 9, 30, 0).unwrap();
    Query {
        key: domain::Key::Ed25519.into(),
        client: OAuth2Client {
            secret: "abc".into(),
        },
        at,
        day: at.date_naive(),
        json: serde_json::Value::Null,
        other_day: None,
    }
}

#[tokio::test]
async fn one_setting_gives_the_names_and_values_of_async_graphql() {
    let schema = schema_with(Conventions::async_graphql(), query());
    assert_sdl(
        &schema,
        &[
            "type Oauth2Client {\n  sha256Sum: Int!\n}",
            "  ED_25519\n  HTTP_SERVER\n",
            "day: NaiveDate!",
            "otherDay: Date\n",
            "json: JSON!",
            "bytes(blocks: Int!): Int!",
            r#"echo(at: DateTime! = "1970-01-01T00:00:00+00:00")"#,
        ],
    );
    let request = Request::new("query($n: Int!) { key at json bytes(blocks: $n) }");
    assert_eq!(
        data(&schema, request.with_variable("n", 1)).await,
        json!({"key": "ED_25519", "at": "2024-05-17T09:30:00+00:00", "json": null, "bytes": 1_u64 << 40})
    );
}

#[tokio::test]
async fn only_its_formats_take_an_offset_without_a_colon() {
    const QUERY: &str = r#"{ echo(at: "2024-05-17T11:30:00+0200") }"#;
    assert!(schema(query()).validate(QUERY).is_err());
    let formats = Conventions::default().with_async_graphql_formats(true);
    assert_eq!(
        data(&schema_with(formats, query()), QUERY).await,
        json!({"echo": "2024-05-17T09:30:00+00:00"})
    );
}

#[test]
fn a_scalar_is_renamed_for_every_type_that_shares_it() {
    let renamed = Conventions::default().with_scalar_name::<NaiveDate>("Day");
    assert_sdl(
        &schema_with(renamed, query()),
        &["day: Day!", "otherDay: Day\n"],
    );
}

#[tokio::test]
async fn a_default_keeps_its_offset_and_jiffs_scalars_their_specifications() {
    fn two_hours_east() -> time::OffsetDateTime {
        let offset = time::UtcOffset::from_hms(2, 0, 0).unwrap();
        time::OffsetDateTime::UNIX_EPOCH.replace_offset(offset)
    }

    #[derive(Default, Object)]
    struct Times {
        zoned: Option<jiff::ZonedDateTime>,
        span: Option<jiff::SignedDuration>,
    }

    #[resolvers]
    impl Times {
        fn year(&self, #[gql(default = two_hours_east())] at: time::OffsetDateTime) -> i32 {
            at.year()
        }
    }

    let schema = schema_with(Conventions::async_graphql(), Times::default());
    assert_eq!(data(&schema, "{ year }").await["year"], 1970);
    assert_sdl(&schema, &["/doc/html/rfc8536", "/wiki/ISO_8601#Durations"]);
}
