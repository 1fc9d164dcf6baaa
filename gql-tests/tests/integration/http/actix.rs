//! The actix-web adapter, on a real socket.

use std::net::SocketAddr;
use std::time::Duration;

use actix_web::{App, HttpServer, web};
use futures_util::SinkExt;
use gql_http::{Endpoint, GraphQLRequest, GraphQLResponse, TransportLimits};
use gql_tests::transport::{Probe, User};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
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
        // Without its own lingering, what is read of a refused body is the adapter's doing.
        .client_disconnect_timeout(Duration::ZERO)
        .disable_signals()
        .bind("127.0.0.1:0")
        .unwrap();
    let address = server.addrs()[0];
    tokio::spawn(server.run());
    address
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
    let fetch = async |call: Call| Reply::read(call.over_tcp(address).await).await;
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

    let upload = upload(&vec![1; 900_000]);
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
    let events = query("subscription { idle }")
        .accept(SSE)
        .over_tcp(address)
        .await;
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

#[tokio::test]
async fn the_documented_shutdown_waits_for_a_write_whose_client_has_left() {
    let (endpoint, bank) = Bank::open();
    let (signal, signalled) = tokio::sync::oneshot::channel();
    let stopping = endpoint.clone();
    let app = move || App::new().route("/graphql", gql_http::actix::route(endpoint.clone()));
    let server = HttpServer::new(app)
        .workers(1)
        .h1_allow_half_closed(false)
        .shutdown_signal(async move {
            _ = signalled.await;
            stopping.shutdown().await;
        })
        .bind("127.0.0.1:0")
        .unwrap();
    let address = server.addrs()[0];
    let server = tokio::spawn(server.run());

    let mut client = TcpStream::connect(address).await.unwrap();
    client
        .write_all(&raw_query("*/*", "mutation { transfer }"))
        .await
        .unwrap();
    until(|| bank.log() == "debit").await;
    client.shutdown().await.unwrap();
    _ = tokio::io::copy(&mut client, &mut tokio::io::sink()).await;
    signal.send(()).unwrap();
    // This gives a server that does not wait the time to stop its worker.
    tokio::time::sleep(Duration::from_millis(200)).await;
    bank.release();
    server.await.unwrap().unwrap();
    assert_eq!(bank.log(), "debit credit after");
}

#[tokio::test]
async fn a_refused_body_is_read_to_its_end() {
    let address = serve(limited(|limits| limits.with_body_bytes(1000)));
    // More than the sockets' buffers hold, so the write ends only if the server reads on.
    let request = raw("Content-Type: application/json", &vec![b' '; 32 << 20]);
    let request = String::from_utf8(request).unwrap();
    for path in ["/graphql", "/handler"] {
        let mut client = TcpStream::connect(address).await.unwrap();
        let request = request.replacen("/graphql", path, 1);
        client.write_all(request.as_bytes()).await.unwrap();
        let mut status = [0; 12];
        client.read_exact(&mut status).await.unwrap();
        assert_eq!(&status, b"HTTP/1.1 413");
    }
}
