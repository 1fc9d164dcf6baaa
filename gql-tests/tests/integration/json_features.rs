//! Values are the same whichever features of serde_json are on. CI runs these with and without `json-features`.

use gql_core::relay::{Connection, Pager};
use gql_core::{Error, Object, Request, Result, Schema, Value, resolvers};
use serde_json::json;

use crate::support::data;

#[derive(Object)]
struct Query {
    doc: serde_json::Value,
}

#[resolvers]
impl Query {
    fn half(&self, x: f64) -> f64 {
        x / 2.0
    }

    fn any(&self, v: Value) -> Value {
        v
    }

    fn json(&self, v: serde_json::Value) -> serde_json::Value {
        v
    }

    fn bad(&self) -> Result<Option<i32>> {
        Err(Error::new("no").with_extension("d", json!({"n": 2.5})))
    }
}

async fn answer(query: &str, variable: &str) -> gql_core::Response {
    let doc = json!({"n": [2, 0.5]});
    let body = format!(r#"{{"query":"{query}","variables":{{"x":{variable}}}}}"#);
    let schema = Schema::builder(Query { doc }).build().unwrap();
    schema
        .execute(Request::from_json(body.as_bytes()).unwrap())
        .await
}

#[tokio::test(start_paused = true)]
async fn numbers_stay_numbers() {
    let response = answer("query($x: Float!) { half(x: $x) doc }", "2.5").await;
    assert_eq!(
        response.to_string(),
        r#"{"data":{"half":1.25,"doc":{"n":[2,0.5]}}}"#
    );
    let data: serde_json::Value = response.data().unwrap();
    assert_eq!(data["half"], 1.25);
    let response = answer("{ bad }", "0").await;
    assert!(
        response.to_string().contains(r#""d":{"n":2.5}"#),
        "{response}"
    );
    assert!(Value::from_json(b"1e999").is_err());
}

#[tokio::test(start_paused = true)]
async fn json_comes_back_the_same() {
    let same = |json| (json, json);
    for (sent, expected) in [
        same("[2.5,-0.0,-3,18446744073709551615]"),
        ("[1.50,1e2,-0]", "[1.5,100.0,-0.0]"),
        ("100000000000000000000", "1e+20"),
        same(r#"{"$serde_json::private::Number":"1"}"#),
        same(r#"{"$serde_json::private::Number":[1.5],"a":2.5}"#),
        same(r#"{"$serde_json::private::RawValue":"[1]"}"#),
    ] {
        let response = answer("query($x: JSON!) { any(v: $x) json(v: $x) }", sent).await;
        assert_eq!(
            response.to_string(),
            format!(r#"{{"data":{{"any":{expected},"json":{expected}}}}}"#)
        );
    }
}

#[test]
fn serde_reads_numbers_from_any_source() {
    #[derive(serde::Deserialize)]
    #[serde(untagged)]
    enum Buffered {
        One(Value),
    }

    let expected = Value::from(vec![0.1, 1e300]);
    let text = "[0.10, 1e300]";
    let Buffered::One(buffered) = serde_json::from_str(text).unwrap();
    let tree: serde_json::Value = serde_json::from_str(text).unwrap();
    assert_eq!(buffered, expected);
    assert_eq!(Value::from_serialize(&tree).unwrap(), expected);
    assert_eq!(serde_json::from_value::<Value>(tree).unwrap(), expected);
    assert_eq!(
        serde_json::from_reader::<_, Value>(text.as_bytes()).unwrap(),
        expected
    );
}

#[test]
fn marked_objects_count_as_levels() {
    let json = r#"{"$serde_json::private::Number":"#.repeat(100_000);
    let error = Value::from_json(json.as_bytes()).unwrap_err();
    assert_eq!(error.code(), Some("LIMIT_EXCEEDED"));
}

#[cfg(feature = "json-features")]
#[test]
fn a_raw_value_is_the_json_that_it_holds() {
    use serde_json::value::RawValue;

    let text = r#"{"a":[1.5]}"#;
    let value = Value::from_serialize(&RawValue::from_string(text.into()).unwrap()).unwrap();
    assert_eq!(value.to_string(), text);
    assert_eq!(
        value.deserialize_into::<Box<RawValue>>().unwrap().get(),
        text
    );
}

#[tokio::test(start_paused = true)]
async fn a_cursor_with_a_float_in_a_tagged_enum_opens() {
    #[derive(serde::Serialize, serde::Deserialize)]
    #[serde(tag = "by")]
    enum Place {
        Score { score: f64 },
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn scores(&self, after: Option<&str>) -> Result<Connection<i32>> {
            let page = Pager::new("scores").page(None, after, None, None)?;
            page.connect([(Place::Score { score: 0.5 }, 1)])
        }
    }

    let schema = Schema::builder(Query).build().unwrap();
    let first = data(&schema, "{ scores { edges { cursor } } }").await;
    let cursor = &first["scores"]["edges"][0]["cursor"];
    assert!(cursor.is_string());
    data(
        &schema,
        format!("{{ scores(after: {cursor}) {{ nodes }} }}"),
    )
    .await;
}
