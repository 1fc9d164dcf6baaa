//! The extractor and response types for axum.

use axum::body::Body;
use axum::extract::{FromRef, FromRequest, Request};
use axum::response::{IntoResponse, Response};

use super::tower::{chunks, linger};
use crate::{Endpoint, GraphQLRequest, GraphQLResponse, ResponseBody};

impl<S: Send + Sync> FromRequest<S> for GraphQLRequest
where
    Endpoint: FromRef<S>,
{
    type Rejection = GraphQLResponse;

    async fn from_request(request: Request, state: &S) -> Result<Self, GraphQLResponse> {
        let (head, body) = request.into_parts();
        let mut body = Box::pin(body);
        let read = Self::read(Endpoint::from_ref(state), head, chunks(body.as_mut())).await;
        read.inspect_err(|refusal| linger(body, refusal))
    }
}

impl IntoResponse for GraphQLResponse {
    fn into_response(self) -> Response {
        http::Response::<ResponseBody>::from(self).map(Body::new)
    }
}
