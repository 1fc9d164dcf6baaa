use gql_core::Limits;
use gql_http::Endpoint;
use serde_json::json;

use super::harness::*;

#[tokio::test]
async fn each_request_gets_its_own_answer_in_order() {
    let batch = json!([{"query": "{user}"}, 7, {"query": "{"}, {"query": "{echo(text:\"a\")}"}]);
    let reply = send(batch).header("user", "ada").to(&endpoint()).await;
    let answers = reply.json();
    assert_eq!((reply.status, answers.as_array().unwrap().len()), (200, 4));
    assert_eq!(answers[0], json!({"data": {"user": "ada"}}));
    assert_error(&answers[1]["errors"][0], "BAD_REQUEST", "object");
    assert_error(&answers[2]["errors"][0], "GRAPHQL_PARSE_FAILED", "");
    assert_eq!(answers[3], json!({"data": {"echo": "a"}}));
    send(json!([]))
        .to(&endpoint())
        .await
        .assert_refused(400, "BAD_REQUEST", "empty");
}

#[tokio::test]
async fn mutations_run_in_order() {
    let batch = json!([{"query": "mutation{count(yields:5)}"}, {"query": "mutation{count}"}]);
    assert_eq!(
        send(batch).to(&endpoint()).await.json(),
        json!([{"data": {"count": 1}}, {"data": {"count": 2}}])
    );
}

#[tokio::test(start_paused = true)]
async fn queries_run_together_and_share_one_time_limit() {
    let (endpoint, probe) = probed();
    let start = tokio::time::Instant::now();
    let batch = send(json!(vec![json!({"query": "{item(id:1){gated}}"}); 32]));
    let reply = tokio::spawn(async move { batch.to(&endpoint).await });
    settle().await;
    assert_eq!(probe.running(), 8);
    for answer in reply.await.unwrap().json().as_array().unwrap() {
        assert_error(&answer["errors"][0], "TIMEOUT", "");
    }
    assert_eq!(start.elapsed().as_secs(), 30);
}

#[tokio::test]
async fn a_batch_shares_one_limit_on_response_size() {
    let schema = gql_tests::transport::builder()
        .0
        .limits(Limits::default().with_response_bytes(2500));
    let endpoint = Endpoint::new(schema.build().unwrap());
    let answers = send(json!(vec![json!({"query": "{padding(bytes:1000)}"}); 4]))
        .to(&endpoint)
        .await
        .json();
    assert_eq!(answers[1]["data"]["padding"].as_str().unwrap().len(), 1000);
    for index in [2, 3] {
        assert_error(
            &answers[index]["errors"][0],
            "LIMIT_EXCEEDED",
            "with_response_bytes",
        );
    }
}

#[tokio::test]
async fn a_mutation_that_passes_the_size_of_a_batch_keeps_its_answer() {
    let limits = Limits::default().with_response_bytes(2500);
    let schema = gql_tests::transport::builder().0.limits(limits);
    let endpoint = Endpoint::new(schema.build().unwrap());
    let count = json!({"query": "mutation{count}"});
    let half = json!({"query": "{padding(bytes:1222)}"});
    let batch = json!([half, half, count, count]);
    let answers = send(batch).to(&endpoint).await.json();
    assert_eq!(answers[2], json!({"data": {"count": 1}}));
    assert_error(
        &answers[3]["errors"][0],
        "LIMIT_EXCEEDED",
        "with_response_bytes",
    );
    assert_eq!(send(count).to(&endpoint).await.data()["count"], 2);
}
