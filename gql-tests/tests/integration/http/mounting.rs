//! The endpoint in plain hyper and in poem, on real sockets.

use std::net::SocketAddr;

use axum::body::Body;
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use serde_json::json;
use tokio::net::{TcpListener, TcpStream};

use super::harness::*;

async fn assert_serves_every_transport(address: SocketAddr) {
    let fetch = async |call: Call| Reply::read(call.over_tcp(address).await).await;
    let signed_in = fetch(query("{ user }").header("user", "ada")).await;
    assert_eq!(signed_in.data(), json!({"user": "ada"}));

    let events = query("subscription { restocked(ids: [1, 2]) { id } }");
    assert_eq!(fetch(events.accept(SSE)).await.payloads().len(), 2);
    let deferred = query("{ news ... @defer { user } }").accept("multipart/mixed");
    assert_eq!(fetch(deferred).await.payloads().len(), 2);
    assert_eq!(
        fetch(upload(b"abc")).await.data(),
        json!({"hold": {"id": 3}})
    );
    fetch(post(Body::empty()))
        .await
        .assert_refused(400, "BAD_REQUEST", "empty");

    let io = TcpStream::connect(address).await.unwrap();
    let mut socket = Socket::over(io, &[("sec-websocket-protocol", MODERN)])
        .await
        .unwrap();
    socket.init(json!({})).await;
    socket.start("1", "subscription { idle }").await;
    assert_eq!(socket.next().await["payload"]["data"], json!({"idle": 1}));
}

#[tokio::test]
async fn hyper_serves_the_endpoint() {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (address, endpoint) = (listener.local_addr().unwrap(), endpoint());
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            let service = TowerToHyperService::new(endpoint.clone());
            let connection = hyper::server::conn::http1::Builder::new()
                .serve_connection(TokioIo::new(stream), service);
            tokio::spawn(connection.with_upgrades());
        }
    });
    assert_serves_every_transport(address).await;
}

#[cfg(feature = "poem")]
#[tokio::test]
async fn poem_serves_the_endpoint() {
    use poem::EndpointExt;
    use poem::endpoint::TowerCompatExt;

    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    let graphql = endpoint()
        .compat()
        .before(async |mut request: poem::Request| {
            if let Ok(connection) = request.take_upgrade() {
                request
                    .extensions_mut()
                    .insert(gql_http::Upgrade::new(connection));
            }
            Ok(request)
        });
    let acceptor = poem::listener::TcpAcceptor::from_tokio(listener).unwrap();
    let app = poem::Route::new().at("/graphql", graphql);
    tokio::spawn(poem::Server::new_with_acceptor(acceptor).run(app));
    assert_serves_every_transport(address).await;
}
