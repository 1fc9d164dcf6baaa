//! An error for the client, inside one whose type is erased.

use anyhow::Context as _;
use gql_core::{Error, FieldError, Object, Schema, SchemaBuilder, resolvers};
use serde_json::{Value, json};

use crate::support::run;

#[derive(Debug, thiserror::Error, FieldError)]
enum Shop {
    #[error("sold out")]
    #[gql(code = "SOLD_OUT")]
    SoldOut,
    #[error("the password is wrong")]
    #[gql(internal)]
    Misconfigured,
}

fn cause(kind: &str) -> anyhow::Result<i32> {
    Err(match kind {
        "typed" => Shop::SoldOut.into(),
        "nested" => return Err(Shop::SoldOut).context("in the secret table"),
        "plain" => Error::new("try later").into(),
        "internal" => Shop::Misconfigured.into(),
        "hidden" => Error::internal(Shop::SoldOut).into(),
        _ => anyhow::anyhow!("a secret"),
    })
}

#[derive(Debug, thiserror::Error, FieldError)]
#[error(transparent)]
struct Other(#[from] anyhow::Error);

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn returned(&self, kind: &str) -> anyhow::Result<i32> {
        cause(kind)
    }

    fn converted(&self, kind: &str) -> Result<i32, Error> {
        Ok(cause(kind)?)
    }

    fn wrapped(&self, kind: &str) -> Result<i32, Other> {
        Ok(cause(kind)?)
    }

    fn report(&self) -> eyre::Result<i32> {
        _ = eyre::set_hook(Box::new(eyre::DefaultHandler::default_with));
        Err(Shop::SoldOut.into())
    }

    fn converted_report(&self) -> Result<i32, Error> {
        Ok(self.report()?)
    }

    fn boxed(&self) -> Result<i32, Box<dyn std::error::Error + Send + Sync>> {
        Err(Shop::SoldOut.into())
    }

    fn hidden(&self) -> Result<i32, Error> {
        Err(Error::internal(Shop::SoldOut))
    }
}

async fn error(builder: SchemaBuilder, field: &str) -> Value {
    let response = run(&builder.build().unwrap(), format!("{{ {field} }}")).await;
    let error = &response["errors"][0];
    json!([error["message"], error["extensions"]["code"]])
}

#[tokio::test]
async fn only_the_exposed_types_get_through() {
    let masked = json!(["Internal server error", "INTERNAL_SERVER_ERROR"]);
    let sold_out = json!(["sold out", "SOLD_OUT"]);
    let mut cases = vec![("hidden".to_owned(), masked.clone())];
    cases.extend(["report", "convertedReport", "boxed"].map(|it| (it.into(), sold_out.clone())));
    for (kind, expected) in [
        ("typed", &sold_out),
        ("nested", &sold_out),
        ("plain", &json!(["try later", null])),
        ("internal", &masked),
        ("hidden", &masked),
        ("text", &masked),
    ] {
        let case = |field| (format!("{field}(kind: {kind:?})"), expected.clone());
        cases.extend(["returned", "converted"].map(case));
        cases.push((format!("wrapped(kind: {kind:?})"), masked.clone()));
    }
    for (field, expected) in cases {
        let exposing = Schema::builder(Query).expose::<Shop>().expose::<Error>();
        assert_eq!(error(exposing, &field).await, expected, "{field}");
        assert_eq!(
            error(Schema::builder(Query), &field).await,
            masked,
            "{field}"
        );
    }
    let other = Schema::builder(Query).expose::<Shop>();
    assert_eq!(error(other, r#"returned(kind: "plain")"#).await, masked);
}
