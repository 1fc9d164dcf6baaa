//! The actix-web adapter, on a real socket.

use std::net::SocketAddr;
use std::time::Duration;

use actix_web::{App, HttpServer, web};
use axum::body::Body;
use futures_util::SinkExt;
use gql_http::{Endpoint, GraphQLRequest, GraphQLResponse, TransportLimits};
use gql_tests::transport::{Probe, User};
use hyper_util::rt::TokioIo;
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::Message;

use super::bank::Bank;
use super::harness::*;

async fn handler(request: GraphQLRequest) -> GraphQLResponse {
    request.with_data(User("handled".into())).execute().await
}

fn serve(endpoint: Endpoint) -> SocketAddr {
    let app = move || {
        App::new()
            .app_data(web::Data::new(endpoint.clone()))
            .route("/graphql", gql_http::actix::route(endpoint.clone()))
            .route("/handler", web::post().to(handler))
    };
    let server = HttpServer::new(app)
        .workers(1)
        .h1_allow_half_closed(false)
        .disable_signals()
        .bind("127.0.0.1:0")
        .unwrap();
    let address = server.addrs()[0];
    tokio::spawn(server.run());
    address
}

async fn open(address: SocketAddr, call: Call) -> http::Response<Body> {
    let io = TokioIo::new(TcpStream::connect(address).await.unwrap());
    let (mut sender, connection) = hyper::client::conn::http1::handshake(io).await.unwrap();
    tokio::spawn(connection);
    sender
        .send_request(call.header("host", "localhost").0)
        .await
        .unwrap()
        .map(Body::new)
}

async fn socket(address: SocketAddr, protocol: &str) -> Socket<TcpStream> {
    let io = TcpStream::connect(address).await.unwrap();
    let mut socket = Socket::over(io, &[("sec-websocket-protocol", protocol)])
        .await
        .unwrap();
    socket.init(json!({"user": "ada"})).await;
    socket
}

async fn until_nothing_runs(probe: &Probe) {
    until(|| probe.running() == 0).await;
}

async fn until(condition: impl Fn() -> bool) {
    let wait = async {
        while !condition() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(Duration::from_secs(60), wait)
        .await
        .expect("it comes to hold");
}

#[tokio::test]
async fn http_transports_work() {
    let address = serve(endpoint());
    let fetch = async |call| Reply::read(open(address, call).await).await;
    let cookies = fetch(query("{user cookie}").header("user", "ada")).await;
    assert_eq!(cookies.data()["user"], "ada");
    assert_eq!(cookies.headers.get_all("set-cookie").iter().count(), 2);
    fetch(get("query=mutation{count}"))
        .await
        .assert_refused(405, "MUTATION_NOT_ALLOWED", "");
    assert_eq!(
        fetch(query("subscription { restocked(ids: [1, 3]) { id } }").accept(SSE))
            .await
            .payloads()
            .len(),
        2
    );

    let operations = br#"{"query": "mutation($f: Upload!) { hold(file: $f) { id } }", "variables": {"f": null}}"#;
    let upload = form(&[
        ("operations", operations),
        ("map", br#"{"a": ["variables.f"]}"#),
        ("a", &vec![1; 900_000]),
    ]);
    assert_eq!(fetch(upload).await.data(), json!({"hold": {"id": 900_000}}));

    let handled = |mut call: Call| {
        *call.0.uri_mut() = "/handler".parse().unwrap();
        call
    };
    assert_eq!(
        fetch(handled(query("{user}"))).await.data()["user"],
        "handled"
    );
    fetch(handled(post("{")))
        .await
        .assert_refused(400, "BAD_REQUEST", "JSON");
}

#[tokio::test]
async fn websockets_work_within_their_limits() {
    let address = serve(limited(|limits: TransportLimits| {
        limits.with_body_bytes(1000)
    }));
    for protocol in [MODERN, LEGACY] {
        let mut socket = socket(address, protocol).await;
        socket.start("1", "{ user padding(bytes: 100000) }").await;
        assert_eq!(socket.rest().await[0]["payload"]["data"]["user"], "ada");
        socket
            .stream
            .send(Message::text(" ".repeat(1001)))
            .await
            .unwrap();
        socket.assert_closed(1009, "with_body_bytes").await;
    }
}

#[tokio::test]
async fn disconnecting_drops_the_source() {
    let (endpoint, probe) = probed();
    let address = serve(endpoint.clone());
    let mut socket = socket(address, MODERN).await;
    socket.start("1", "subscription { idle }").await;
    socket.next().await;
    assert_eq!(probe.running(), 1);
    drop(socket);
    until_nothing_runs(&probe).await;

    let address = serve(endpoint.with_keep_alive(Duration::from_millis(10)));
    let events = open(address, query("subscription { idle }").accept(SSE)).await;
    assert_eq!(probe.running(), 1);
    drop(events);
    until_nothing_runs(&probe).await;
}

#[tokio::test]
async fn a_write_outlives_its_client() {
    const TRANSFER: &str = "mutation { transfer fee }";

    let (endpoint, bank) = Bank::open();
    let mut client = TcpStream::connect(serve(endpoint.clone())).await.unwrap();
    client.write_all(&raw_query("*/*", TRANSFER)).await.unwrap();
    until(|| bank.log() == "debit").await;
    client.shutdown().await.unwrap();
    // The server hangs up once it has dropped the handler.
    _ = tokio::io::copy(&mut client, &mut tokio::io::sink()).await;
    bank.release();
    endpoint.shutdown().await;
    assert_eq!(bank.log(), "debit credit after");

    let (endpoint, bank) = Bank::open();
    let mut socket = socket(serve(endpoint.clone()), LEGACY).await;
    socket.start("1", TRANSFER).await;
    until(|| bank.log() == "debit").await;
    socket.stop("1").await;
    socket.rest().await;
    drop(socket);
    bank.release();
    endpoint.shutdown().await;
    assert_eq!(bank.log(), "debit credit after");
}
