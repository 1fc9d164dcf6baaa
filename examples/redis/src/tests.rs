use futures_util::{FutureExt, StreamExt};
use serde_json::json;

use crate::bus::{BACKLOG, Bus};
use crate::chat::schema;

#[tokio::test]
async fn a_subscriber_that_lags_is_told_how_much_it_missed_and_goes_on() {
    let schema = schema(Bus::local()).unwrap();
    let mut events = schema.subscribe("subscription { messages }");
    assert!(events.next().now_or_never().is_none());
    for number in 0..BACKLOG + 3 {
        let said = schema.execute(format!(r#"mutation {{ say(text: "{number}") }}"#));
        assert!(!said.await.has_errors());
    }
    let gap = json!(events.next().await.unwrap());
    assert_eq!(gap["errors"][0]["path"], json!(["messages"]));
    assert_eq!(
        gap["errors"][0]["extensions"],
        json!({"code": "LAGGED", "missed": 3})
    );
    assert_eq!(
        json!(events.next().await.unwrap()),
        json!({"data": {"messages": "3"}})
    );
}
