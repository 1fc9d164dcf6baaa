use std::net::Ipv4Addr;
use std::num::NonZero;
use std::{fmt, str};

use gql_core::{Error, ID, Object, Scalar, Value, resolvers};
use serde_json::json;

use super::{assert_sdl, data, respond, schema};

#[derive(Scalar)]
struct Meters(f64);

#[derive(Scalar)]
#[gql(transparent)]
struct Note(Option<String>);

#[derive(Scalar, serde::Serialize, serde::Deserialize)]
#[gql(serde)]
struct Point {
    x: i32,
}

#[derive(Scalar)]
#[gql(string)]
struct Address(Ipv4Addr);

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl str::FromStr for Address {
    type Err = std::net::AddrParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

#[derive(Scalar)]
#[gql(parse_with = Self::parse, serialize_with = |even| even.half * 2)]
struct Even {
    half: i64,
}

impl Even {
    fn parse(value: &Value) -> Result<Self, Error> {
        let number = value.as_i64().filter(|number| number % 2 == 0);
        number
            .map(|number| Self { half: number / 2 })
            .ok_or_else(|| Error::new("odd"))
    }
}

/// A query whose fields each answer with their argument.
macro_rules! echo {
    ($($field:ident: $ty:ty),* $(,)?) => {
        #[derive(Object)]
        struct Query;

        #[resolvers(rename_all = "snake_case")]
        impl Query {
            $(fn $field(v: $ty) -> $ty { v })*
        }
    };
}
#[cfg(feature = "libraries")]
pub(super) use echo;

echo! {
    byte: i8, unsigned: u32, long: i64, size: u64, huge: i128, positive: NonZero<u8>, single: f32, letter: char,
    id: ID, json: serde_json::Value, meters: Meters, note: Note, point: Point, address: Address, even: Even,
}

pub(super) async fn assert_refused(schema: &gql_core::Schema, field: &str, literal: &str) {
    let response = respond(schema, format!("{{ {field}(v: {literal}) }}")).await;
    let code = response["errors"][0]["extensions"]["code"].as_str();
    assert!(
        matches!(code, Some("BAD_USER_INPUT" | "GRAPHQL_VALIDATION_FAILED")),
        "{field}({literal}): {response}"
    );
}

#[tokio::test]
async fn scalars_come_back_as_they_were_sent() {
    let schema = schema(Query);
    assert_sdl(
        &schema,
        &[
            "unsigned(v: Int!): Int!",
            "long(v: Int64!): Int64!",
            "size(v: UInt64!): UInt64!",
            "note(v: String): String\n",
            "scalar Meters",
        ],
    );
    for (field, literal, expected) in [
        ("byte", "-128", json!(-128)),
        ("long", "-9223372036854775808", json!(i64::MIN)),
        (
            "long",
            r#""9007199254740993""#,
            json!(9_007_199_254_740_993_i64),
        ),
        ("size", "18446744073709551615", json!(u64::MAX)),
        (
            "huge",
            r#""-170141183460469231731687303715884105728""#,
            json!(i128::MIN.to_string()),
        ),
        ("single", "0.1", json!(0.1)),
        ("letter", r#""é""#, json!("é")),
        ("id", "7", json!("7")),
        (
            "json",
            r#"{a: [1, null, "x"]}"#,
            json!({"a": [1, null, "x"]}),
        ),
        ("meters", "2", json!(2.0)),
        ("note", "null", json!(null)),
        ("point", "{x: 1}", json!({"x": 1})),
        ("address", r#""192.0.2.1""#, json!("192.0.2.1")),
        ("even", "4", json!(4)),
    ] {
        assert_eq!(
            data(&schema, format!("{{ {field}(v: {literal}) }}")).await[field],
            expected
        );
    }
    assert_eq!(data(&schema, "{ note }").await, json!({"note": null}));
}

#[tokio::test]
async fn a_value_outside_the_rust_type_is_refused() {
    let schema = schema(Query);
    for (field, literal) in [
        ("byte", "128"),
        ("unsigned", "-1"),
        ("long", "9223372036854775808"),
        ("long", "1.5"),
        ("long", "9007199254740993.0"),
        ("size", r#""-1""#),
        ("positive", "0"),
        ("single", "1e39"),
        ("letter", r#""ab""#),
        ("meters", r#""2""#),
        ("point", "{y: 1}"),
        ("address", r#""192.0.2""#),
        ("even", "3"),
    ] {
        assert_refused(&schema, field, literal).await;
    }
}

#[tokio::test]
async fn a_result_outside_its_scalar_is_an_error() {
    #[derive(Object)]
    struct Query {
        big: u32,
        nan: Meters,
        null: Value,
    }

    let schema = schema(Query {
        big: 1 << 31,
        nan: Meters(f64::NAN),
        null: Value::Null,
    });
    for query in ["{ big }", "{ nan }", "{ null }"] {
        assert_eq!(
            super::error(&schema, query).await["extensions"]["code"],
            "INVALID_RESULT"
        );
    }
}

#[test]
fn serde_reads_a_whole_number_past_64_bits_as_a_float_or_exactly() {
    let number = gql_core::Value::from(100_000_000_000_000_000_000_i128);
    assert_eq!(number.deserialize_into::<f64>().unwrap(), 1e20);
    assert_eq!(number.deserialize_into::<f32>().unwrap(), 1e20);
    assert_eq!(number.deserialize_into::<i128>().unwrap(), 10_i128.pow(20));
}
