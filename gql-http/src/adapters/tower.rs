//! The endpoint as a tower service.

use std::convert::Infallible;
use std::fmt::Display;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use futures_util::stream;
use http::request::Parts;
use http::{Method, header};
use http_body::Body;

use super::unread::{discard, may_leave_body_unread};
use crate::request::Source;
use crate::websocket::{Handshake, is_handshake};
use crate::{Endpoint, GraphQLResponse, Refusal, ResponseBody, Upgrade, exchange};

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
            let is_head = head.method == Method::HEAD;
            let mut body = Box::pin(body);
            let response = exchange::serve(endpoint, head, chunks(body.as_mut())).await;
            linger(body, &response);
            let response = response.into();
            Ok(if is_head {
                without_body(response)
            } else {
                response
            })
        })
    }
}

fn upgrade(endpoint: Endpoint, mut head: Parts) -> http::Response<ResponseBody> {
    let upgraded = Upgrade::take(&mut head.extensions);
    let handshake = Handshake { endpoint, head };
    let Some(upgraded) = upgraded else {
        return handshake
            .refuse(Refusal::malformed(
                "This connection cannot be upgraded to a WebSocket.",
            ))
            .into();
    };
    handshake
        .accept(upgraded)
        .unwrap_or_else(|refusal| (*refusal).into())
}

pub(super) fn linger<B>(mut body: Pin<Box<B>>, response: &GraphQLResponse)
where
    B: Body<Data = Bytes, Error: Display> + Send + 'static,
{
    if may_leave_body_unread(response) && !body.is_end_stream() {
        tokio::spawn(async move { discard(chunks(body.as_mut())).await });
    }
}

/// Keeps the headers that a GET would have. Dropping a streamed body cancels its operation.
fn without_body(mut response: http::Response<ResponseBody>) -> http::Response<ResponseBody> {
    if let Some(length) = response.body().size_hint().exact() {
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_LENGTH, length.into());
    }
    response.map(|_| ResponseBody::full(""))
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
