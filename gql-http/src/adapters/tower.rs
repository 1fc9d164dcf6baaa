//! The endpoint as a tower service.

use std::convert::Infallible;
use std::fmt::Display;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};

use bytes::Bytes;
use futures_util::future::BoxFuture;
use futures_util::stream;
use http::request::Parts;
use http_body::Body;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;

use crate::request::Source;
use crate::websocket::{Handshake, is_handshake};
use crate::{Endpoint, Refusal, ResponseBody, exchange};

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
            Ok(exchange::serve(endpoint, head, chunks(pin!(body)))
                .await
                .into())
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
