//! An `async fn` with no `await` runs in place. One that may hide an `await` must not be taken for one.

use gql_core::{Object, Schema, resolvers};
use serde_json::json;
use tokio::task::yield_now;

use crate::support::{data, faults, run};

macro_rules! pause {
    () => {
        yield_now().await
    };
}

/// A macro of the standard library's name proves nothing.
macro_rules! format {
    ($text:literal) => {{
        pause!();
        $text
    }};
}

#[derive(Object)]
struct Query;

macro_rules! query {
    ($body:expr) => {
        #[resolvers]
        impl Query {
            async fn plain(&self, text: &str) -> i32 {
                text.len() as i32
            }

            async fn nested(&self) -> i32 {
                [{ (yield_now().await, 1).1 }][0]
            }

            async fn behind_a_macro(&self) -> &str {
                format!("text")
            }

            async fn in_a_fragment(&self) -> i32 {
                $body
            }

            #[allow(clippy::async_yields_async)]
            async fn then_a_future(&self) -> impl Future<Output = i32> {
                four()
            }

            async fn panics(&self, index: u8) -> Option<i32> {
                Some([0][usize::from(index)])
            }
        }
    };
}

query!((yield_now().await, 2).1);

async fn four() -> i32 {
    yield_now().await;
    4
}

#[tokio::test]
async fn an_await_is_found_wherever_it_is() {
    let schema = Schema::builder(Query).build().unwrap();
    let query = "{nested behindAMacro inAFragment thenAFuture}";
    assert_eq!(
        data(&schema, query).await,
        json!({"nested": 1, "behindAMacro": "text", "inAFragment": 2, "thenAFuture": 4})
    );
}

#[tokio::test]
async fn a_panic_fails_only_its_field() {
    let schema = Schema::builder(Query).build().unwrap();
    let response = run(&schema, r#"{panics(index:1) plain(text:"ab")}"#).await;
    assert_eq!(response["data"], json!({"panics": null, "plain": 2}));
    assert_eq!(
        faults(&response),
        json!([[["panics"], "INTERNAL_SERVER_ERROR"]])
    );
}
