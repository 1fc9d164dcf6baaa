//! The endpoint as a tower service.

use std::convert::Infallible;
use std::fmt::Display;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::BoxFuture;
use futures_util::{StreamExt, stream};
use http::StatusCode;
use http::request::Parts;
use http_body::Body;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;

use crate::request::Source;
use crate::websocket::{Handshake, is_handshake};
use crate::{Endpoint, GraphQLResponse, Refusal, ResponseBody, exchange};

impl<B> tower_service::Service<http::Request<B>> for Endpoint
where
    B: Body<Data = Bytes, Error: Display> + Send + 'static,
{
    type Response = http::Response<ResponseBody>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Self::Response, Infallible>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: http::Request<B>) -> Self::Future {
        let endpoint = self.clone();
        Box::pin(async move {
            let (head, body) = request.into_parts();
            if is_handshake(&head) {
                return Ok(upgrade(endpoint, head));
            }
            let mut body = Box::pin(body);
            let response = exchange::serve(endpoint, head, chunks(body.as_mut())).await;
            linger(body, &response);
            Ok(response.into())
        })
    }
}

fn upgrade(endpoint: Endpoint, mut head: Parts) -> http::Response<ResponseBody> {
    let upgraded = head.extensions.remove::<OnUpgrade>();
    let handshake = Handshake { endpoint, head };
    let Some(upgraded) = upgraded else {
        return handshake
            .refuse(Refusal::malformed(
                "This connection cannot be upgraded to a WebSocket.",
            ))
            .into();
    };
    handshake
        .accept(async { upgraded.await.ok().map(TokioIo::new) })
        .unwrap_or_else(|refusal| (*refusal).into())
}

/// Discards the rest of a refused body for a while. Closing at once would reset the connection, and a
/// client that is still sending would never read why.
pub(super) fn linger<B>(mut body: Pin<Box<B>>, response: &GraphQLResponse)
where
    B: Body<Data = Bytes, Error: Display> + Send + 'static,
{
    const MOST: Duration = Duration::from_secs(5);
    let status = response.status();
    if status.is_success() || status == StatusCode::REQUEST_TIMEOUT || body.is_end_stream() {
        return;
    }
    tokio::spawn(tokio::time::timeout(MOST, async move {
        let mut rest = chunks(body.as_mut());
        while rest.next().await.is_some_and(|chunk| chunk.is_ok()) {
            tokio::task::coop::consume_budget().await;
        }
    }));
}

pub(super) fn chunks<B>(mut body: Pin<&mut B>) -> impl Source
where
    B: Body<Data = Bytes, Error: Display> + Send,
{
    stream::poll_fn(move |cx| {
        // Knowing the end by the length saves a round through the connection's task.
        if body.is_end_stream() {
            return Poll::Ready(None);
        }
        let frame = ready!(body.as_mut().poll_frame(cx));
        Poll::Ready(frame.map(|frame| frame.map(|frame| frame.into_data().unwrap_or_default())))
    })
}
