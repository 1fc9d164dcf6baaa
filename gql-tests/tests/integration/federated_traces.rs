//! Traces for a router. The interop suite `federation` also decodes them with Apollo's own package.

use std::time::Duration;

use base64::Engine;
use gql_core::dynamic::Resolver;
use gql_core::{Limits, Request, Response, Schema};
use gql_tests::subgraphs::billing;
use serde_json::json;

use crate::dynamic::from_sdl;
use crate::support::{data, json, run, run_all};

const HEADER: &str = "Apollo-Federation-Include-Trace";

fn traced(query: &str) -> Request {
    Request::new(query).with_trace_header(HEADER, "ftv1")
}

/// A Protocol Buffers message, as each field's number with its value or its length, and its bytes.
struct Message(Vec<(u64, u64, Vec<u8>)>);

impl Message {
    fn read(mut bytes: &[u8]) -> Self {
        fn varint(bytes: &mut &[u8]) -> u64 {
            let length = bytes.iter().position(|byte| *byte < 0x80).unwrap() + 1;
            let digits = bytes.split_off(..length).unwrap().iter().rev();
            digits.fold(0, |value, byte| value << 7 | u64::from(byte & 0x7F))
        }
        let mut fields = Vec::new();
        while !bytes.is_empty() {
            let (tag, value) = (varint(&mut bytes), varint(&mut bytes));
            let length = if tag & 7 == 2 { value as usize } else { 0 };
            fields.push((tag >> 3, value, bytes.split_off(..length).unwrap().to_vec()));
        }
        Self(fields)
    }

    fn of(response: &Response) -> Self {
        let text = response.extension("ftv1").unwrap().as_str().unwrap();
        Self::read(
            &base64::engine::general_purpose::STANDARD
                .decode(text)
                .unwrap(),
        )
    }

    fn number(&self, field: u64) -> Option<u64> {
        self.0.iter().find(|it| it.0 == field).map(|it| it.1)
    }

    fn text(&self, field: u64) -> Option<String> {
        let (_, _, bytes) = self.0.iter().find(|it| it.0 == field)?;
        Some(String::from_utf8(bytes.clone()).unwrap())
    }

    fn messages(&self, field: u64) -> impl Iterator<Item = Self> {
        self.0
            .iter()
            .filter(move |it| it.0 == field)
            .map(|it| Self::read(&it.2))
    }

    /// A line for each field and each error under this node, with times in milliseconds.
    fn outline(&self, path: &str, lines: &mut Vec<String>) {
        if let Some(parent) = self.text(13) {
            let name = self.text(14).or(self.text(1)).unwrap();
            let [start, end] = [8, 9].map(|field| self.number(field).unwrap() / 1_000_000);
            lines.push(format!(
                "{path} {parent}.{name}: {} {start}..{end}",
                self.text(3).unwrap()
            ));
        }
        lines.extend(
            self.messages(11)
                .map(|error| format!("{path} ! {}", error.text(1).unwrap())),
        );
        for child in self.messages(12) {
            let key = child
                .text(1)
                .unwrap_or_else(|| child.number(2).unwrap().to_string());
            child.outline(&format!("{path}/{key}"), lines);
        }
    }
}

async fn outline(schema: &Schema, request: Request) -> Vec<String> {
    let mut lines = Vec::new();
    let trace = Message::of(&schema.execute(request).await);
    trace
        .messages(14)
        .for_each(|root| root.outline("", &mut lines));
    lines
}

const INVOICES: &str = "{ __typename account { id bills: invoices { items { document } } } }";

#[tokio::test(start_paused = true)]
async fn a_trace_has_every_field_with_its_time_and_its_masked_errors() {
    let builder =
        billing::builder().on_error(|error, _| error.set_message(error.message().to_uppercase()));
    let schema = builder.build().unwrap();
    let plain = run(&schema, INVOICES).await;
    assert_eq!(
        outline(&schema, traced(INVOICES)).await,
        [
            "/account Query.account: Account! 0..0",
            "/account/id Account.id: Int! 0..0",
            "/account/bills Account.invoices: Invoices! 0..0",
            "/account/bills/items Invoices.items: [Invoice!]! 0..0",
            "/account/bills/items/0/document Invoice.document: String 0..5",
            "/account/bills/items/1/document Invoice.document: String 0..5",
            "/account/bills/items/1/document ! INTERNAL SERVER ERROR",
        ]
    );
    let mut response = run(&schema, traced(INVOICES)).await;
    response.as_object_mut().unwrap().remove("extensions");
    assert_eq!(
        [response, run(&schema, INVOICES).await],
        [plain.clone(), plain]
    );
}

#[tokio::test(start_paused = true)]
async fn entities_take_as_long_as_their_resolvers_and_a_timeout_ends_a_field() {
    let query = r#"{ _entities(representations: [{__typename: "Invoice", id: 1}]) { ... on Invoice { document } } }"#;
    let request = traced(query).with_timeout(Duration::from_millis(10));
    let lines = outline(&billing::builder().build().unwrap(), request).await;
    assert_eq!(
        lines[..2],
        [
            "/_entities Query._entities: [_Entity]! 0..7",
            "/_entities/0/document Invoice.document: String 7..10"
        ]
    );
    assert!(
        lines[2].starts_with("/_entities/0/document ! The request ran out of time"),
        "{lines:?}"
    );
}

#[tokio::test]
async fn a_refusal_has_its_error_at_the_root() {
    let lines = outline(&billing::builder().build().unwrap(), traced("{ zzzzzzzz }")).await;
    assert_eq!(lines, [" ! `Query` has no field `zzzzzzzz`."]);
}

#[tokio::test]
async fn only_a_subgraph_that_allows_it_gives_one_and_only_when_asked() {
    let untraced = json!({"data": {"__typename": "Query"}});
    let off_first = gql_tests::conformance::builder()
        .federated_traces(false)
        .subgraph();
    for builder in [
        billing::builder().federated_traces(false),
        off_first,
        gql_tests::conformance::builder(),
    ] {
        assert_eq!(
            run(&builder.build().unwrap(), traced("{ __typename }")).await,
            untraced
        );
    }
    let schema = gql_tests::conformance::builder()
        .subgraph()
        .build()
        .unwrap();
    let other_format = Request::new("{ __typename }").with_trace_header(HEADER, "ftv2");
    assert_eq!(run(&schema, other_format).await, untraced);
    for query in [
        "subscription { nodes(n: 2) { id } }",
        "{ int ... @defer { node { id } } }",
    ] {
        assert_eq!(
            run_all(&schema, traced(query)).await,
            run_all(&schema, query).await
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_large_trace_is_cut_short_but_keeps_its_errors_and_its_response() {
    let limits = Limits::default().with_response_bytes(100_000);
    let schema = billing::builder().limits(limits).build().unwrap();
    let query = "{ account { many: invoices(first: 1000) { items { id } } invoices { items { document } } } }";
    let response = schema.execute(traced(query)).await;
    assert_eq!(json(&response)["data"], run(&schema, query).await["data"]);
    assert_eq!(Message::of(&response).number(33), Some(1));
    let lines = outline(&schema, traced(query)).await;
    assert!(lines.len() < 200, "{}", lines.len());
    assert_eq!(
        lines.last().unwrap(),
        "/account/invoices/items/1/document ! Internal server error"
    );

    data(&schema, traced("{ tax }")).await;
    assert_eq!(
        Message::of(&schema.execute(traced("{ tax }")).await).number(33),
        None
    );
}

#[tokio::test(start_paused = true)]
async fn run_time_fields_are_traced_too() {
    let schema = from_sdl("type Query { shop: Shop } type Shop { name: String }")
        .resolver(
            "Query.shop",
            Resolver::sync(|(), _| Ok(json!({"name": "Corner"}))),
        )
        .subgraph();
    assert_eq!(
        outline(&schema.build().unwrap(), traced("{ shop { name } }")).await,
        [
            "/shop Query.shop: Shop 0..0",
            "/shop/name Shop.name: String 0..0"
        ]
    );
}
