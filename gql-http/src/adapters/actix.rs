//! Serves an [`Endpoint`] from actix-web.
//!
//! [`GraphQLRequest`] is an extractor here too, and finds the endpoint in the application's
//! `web::Data<Endpoint>`.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use actix_web::body::{BodySize, BodyStream, BoxBody, MessageBody};
use actix_web::error::{ErrorBadRequest, ErrorInternalServerError, InternalError, PayloadError};
use actix_web::{
    FromRequest, HttpRequest, HttpResponse, HttpResponseBuilder, Responder, Route, dev, web,
};
use bytes::Bytes;
use futures_util::future::LocalBoxFuture;
use futures_util::{FutureExt, StreamExt, stream};
use http::request::Parts;
use http_body::Body;
use tokio::io::AsyncWriteExt;
use tokio::sync::mpsc;
use tokio_util::io::ReaderStream;

use super::unread::{discard, may_leave_body_unread};
use crate::request::Source;
use crate::websocket::{Handshake, is_handshake};
use crate::{Endpoint, GraphQLRequest, GraphQLResponse, ResponseBody, exchange};

/// The bytes in flight, each way, between actix and a WebSocket.
const PIPE_BYTES: usize = 16 * 1024;

/// A route that serves every transport.
///
/// ```no_run
/// # async fn run(endpoint: gql_http::Endpoint) -> std::io::Result<()> {
/// use actix_web::{App, HttpServer};
///
/// HttpServer::new(move || App::new().route("/graphql", gql_http::actix::route(endpoint.clone())))
///     .bind("127.0.0.1:8000")?
///     .run()
///     .await
/// # }
/// ```
pub fn route(endpoint: Endpoint) -> Route {
    web::route().to(move |request: HttpRequest, payload: web::Payload| {
        serve(endpoint.clone(), request, payload.into_inner())
    })
}

async fn serve(
    endpoint: Endpoint,
    request: HttpRequest,
    mut payload: dev::Payload,
) -> actix_web::Result<HttpResponse> {
    let head = convert_head(&request)?;
    if is_handshake(&head) {
        return Ok(upgrade(Handshake { endpoint, head }, payload));
    }
    let (body, forwarding) = make_send(&mut payload);
    let response = alongside(exchange::serve(endpoint, head, body), forwarding).await;
    Ok(convert_response(response, Some(payload)))
}

impl FromRequest for GraphQLRequest {
    type Error = actix_web::Error;
    type Future = LocalBoxFuture<'static, actix_web::Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut dev::Payload) -> Self::Future {
        let endpoint = request
            .app_data::<web::Data<Endpoint>>()
            .map(|endpoint| endpoint.get_ref().clone());
        let head = convert_head(request);
        let mut payload = payload.take();
        Box::pin(async move {
            let endpoint = endpoint.ok_or_else(|| {
                ErrorInternalServerError("The application has no `web::Data<Endpoint>`.")
            })?;
            let (body, forwarding) = make_send(&mut payload);
            let read = alongside(Self::read(endpoint, head?, body), forwarding).await;
            read.map_err(|refusal| {
                let response = convert_response(refusal, Some(payload));
                InternalError::from_response("refused a GraphQL request", response).into()
            })
        })
    }
}

impl Responder for GraphQLResponse {
    type Body = BoxBody;

    fn respond_to(self, _: &HttpRequest) -> HttpResponse {
        convert_response(self, None)
    }
}

/// actix gives an upgraded connection as two bodies. A pipe makes them one connection again.
fn upgrade(handshake: Handshake, mut payload: dev::Payload) -> HttpResponse {
    let (ours, theirs) = tokio::io::duplex(PIPE_BYTES);
    let response = match handshake.accept(std::future::ready(Some(theirs))) {
        Ok(response) => response,
        Err(refusal) => return convert_response(*refusal, None),
    };
    let (outgoing, mut incoming) = tokio::io::split(ours);
    let forwarding = async move {
        while let Some(Ok(chunk)) = payload.next().await {
            if incoming.write_all(&chunk).await.is_err() {
                return;
            }
        }
        let _ = incoming.shutdown().await;
    };
    // The forwarding lives exactly as long as the response's body.
    let forwarding = tokio_util::task::AbortOnDropHandle::new(actix_web::rt::spawn(forwarding));
    let body = ReaderStream::new(outgoing).inspect(move |_| _ = &forwarding);
    convert_response_head(&response.into_parts().0)
        .upgrade("websocket")
        .body(BodyStream::new(body))
}

/// actix's payload is not `Send`, so its chunks go through a channel while the second future runs.
fn make_send(payload: &mut dev::Payload) -> (impl Source + use<>, impl Future<Output = ()>) {
    let (sender, mut receiver) = mpsc::channel::<Result<Bytes, PayloadError>>(1);
    let forwarding = async move {
        while let Some(chunk) = payload.next().await {
            if sender.send(chunk).await.is_err() {
                break;
            }
        }
    };
    (
        stream::poll_fn(move |cx| receiver.poll_recv(cx)),
        forwarding,
    )
}

async fn alongside<T>(main: impl Future<Output = T>, helper: impl Future<Output = ()>) -> T {
    let mut main = std::pin::pin!(main);
    tokio::select! {
        biased;
        () = helper => main.await,
        output = &mut main => output,
    }
}

/// actix-web uses an older version of the `http` crate.
fn convert_head(request: &HttpRequest) -> actix_web::Result<Parts> {
    let mut head = http::Request::builder()
        .method(request.method().as_str())
        .uri(request.uri().to_string());
    for (name, value) in request.headers() {
        head = head.header(name.as_str(), value.as_bytes());
    }
    if let Some(peer) = request.peer_addr() {
        head = head.extension(peer);
    }
    Ok(head.body(()).map_err(ErrorBadRequest)?.into_parts().0)
}

fn convert_response_head(head: &http::response::Parts) -> HttpResponseBuilder {
    let status = actix_web::http::StatusCode::from_u16(head.status.as_u16())
        .expect("both crates allow the same statuses");
    let mut response = HttpResponse::build(status);
    for (name, value) in &head.headers {
        response.append_header((name.as_str(), value.as_bytes()));
    }
    response
}

fn convert_response(response: GraphQLResponse, payload: Option<dev::Payload>) -> HttpResponse {
    let unread = payload.filter(|_| may_leave_body_unread(&response));
    let discarding = unread.map(|rest| discard(rest).boxed_local());
    let (head, body) = http::Response::from(response).into_parts();
    convert_response_head(&head).body(ActixBody { body, discarding })
}

struct ActixBody {
    body: ResponseBody,
    /// actix stops reading soon after a response has ended, so the end waits for this.
    discarding: Option<LocalBoxFuture<'static, ()>>,
}

impl MessageBody for ActixBody {
    type Error = io::Error;

    fn size(&self) -> BodySize {
        self.body
            .size_hint()
            .exact()
            .map_or(BodySize::Stream, BodySize::Sized)
    }

    fn poll_next(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Bytes>>> {
        if self.body.is_end_stream()
            && let Some(discarding) = &mut self.discarding
        {
            ready!(discarding.poll_unpin(cx));
            self.discarding = None;
        }
        Pin::new(&mut self.body)
            .poll_frame(cx)
            .map_ok(|frame| frame.into_data().unwrap_or_default())
    }
}
