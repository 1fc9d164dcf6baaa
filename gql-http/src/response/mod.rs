//! Turns GraphQL responses into HTTP responses.

mod body;
mod caching;
mod framing;
mod headers;
mod pump;
mod status;

use futures_util::Stream;
use futures_util::future::OptionFuture;
use gql_core::{Error, IncrementalFormat, Response};
use http::StatusCode;
use http::header::{self, HeaderMap, HeaderValue};

pub use body::ResponseBody;
pub(crate) use framing::{Framing, errors_to_json};
pub use headers::ResponseHeaders;
pub use status::StatusPolicy;

use crate::caller::{EXPIRED, Expiry};
use crate::credentials::Credentials;
use crate::request::{Accept, JsonType};
use crate::{Endpoint, Refusal, codes};
use caching::Caching;

/// An HTTP response, for hand-written handlers to return.
///
/// [`GraphQLRequest::execute`](crate::GraphQLRequest::execute) makes one in the form that the client
/// asked for. One made from a [`gql_core::Response`] is `application/json`, and is never `public`,
/// since it cannot tell whether the request had credentials.
///
/// ```
/// use gql_core::Schema;
/// use gql_http::GraphQLResponse;
///
/// async fn health(schema: Schema) -> GraphQLResponse {
///     schema.execute("{ __typename }").await.into()
/// }
/// ```
#[derive(Debug)]
pub struct GraphQLResponse(http::Response<ResponseBody>);

impl GraphQLResponse {
    pub(crate) fn new(
        status: StatusCode,
        mut headers: HeaderMap,
        content_type: HeaderValue,
        body: ResponseBody,
    ) -> Self {
        headers.insert(header::CONTENT_TYPE, content_type);
        let mut response = http::Response::new(body);
        *response.status_mut() = status;
        *response.headers_mut() = headers;
        Self(response)
    }

    /// The status.
    pub fn status(&self) -> StatusCode {
        self.0.status()
    }

    /// The headers, to read or change.
    pub fn headers_mut(&mut self) -> &mut HeaderMap {
        self.0.headers_mut()
    }

    fn json(
        response: Response,
        mut headers: HeaderMap,
        codes: StatusPolicy,
        accepted: JsonType,
    ) -> Self {
        let status = codes.status(&response, accepted);
        if status == StatusCode::METHOD_NOT_ALLOWED {
            headers.insert(header::ALLOW, HeaderValue::from_static("POST"));
        }
        Self::new(
            status,
            headers,
            codes.content_type(status, accepted),
            ResponseBody::full(response.into_bytes()),
        )
    }
}

impl From<Response> for GraphQLResponse {
    fn from(response: Response) -> Self {
        let mut headers = HeaderMap::new();
        Caching::of(&response).apply(&mut headers, &Credentials::assumed(), false);
        Self::json(response, headers, StatusPolicy::default(), JsonType::Plain)
    }
}

impl From<GraphQLResponse> for http::Response<ResponseBody> {
    fn from(response: GraphQLResponse) -> Self {
        response.0
    }
}

/// What is needed to answer one HTTP request.
pub(crate) struct Responder {
    pub endpoint: Endpoint,
    pub accept: Accept,
    pub headers: ResponseHeaders,
    pub credentials: Credentials,
    /// Whether the client is aiohttp, which gives up a part only once more bytes have followed it.
    reads_ahead: bool,
}

impl Responder {
    pub fn new(endpoint: Endpoint, request: &HeaderMap) -> Self {
        let accept = Accept::of(request);
        let agent = || request.get(header::USER_AGENT)?.to_str().ok();
        Self {
            endpoint,
            accept,
            headers: ResponseHeaders::new(),
            credentials: Credentials::default(),
            reads_ahead: accept.events() == Some(Framing::MultipartSubscription)
                && agent().is_some_and(|agent| agent.contains("aiohttp")),
        }
    }

    pub fn refuse(&self, refusal: Refusal) -> GraphQLResponse {
        let mut headers: HeaderMap = refusal.headers.into_iter().collect();
        if refusal.status == StatusCode::UNAUTHORIZED {
            let challenge = headers.entry(header::WWW_AUTHENTICATE);
            challenge.or_insert(HeaderValue::from_static("Bearer"));
        }
        let headers = self.with_caching(headers, Caching::Never);
        let body = ResponseBody::full(self.endpoint.schema().refuse(refusal.error).into_bytes());
        let content_type = self
            .status_policy()
            .content_type(refusal.status, self.accept.json());
        GraphQLResponse::new(refusal.status, headers, content_type, body)
    }

    pub fn single(&self, response: Response) -> GraphQLResponse {
        match self.accept.single() {
            Some(framing) if !status::is_http_error(&response) => {
                let body = [
                    framing.opening(),
                    &framing.payload(&response),
                    framing.closing(),
                ]
                .concat();
                let format = self.accept.increments().and_then(|(_, format)| format);
                self.framed(framing, format, ResponseBody::full(body))
            }
            _ => {
                let headers = self.with_caching(self.headers.take(), Caching::of(&response));
                GraphQLResponse::json(response, headers, self.status_policy(), self.accept.json())
            }
        }
    }

    pub fn batch(&self, responses: &[Response]) -> GraphQLResponse {
        let mut body = Vec::with_capacity(
            responses
                .iter()
                .map(|response| response.as_bytes().len() + 1)
                .sum::<usize>()
                + 1,
        );
        for response in responses {
            body.push(if body.is_empty() { b'[' } else { b',' });
            body.extend_from_slice(response.as_bytes());
        }
        body.push(b']');
        let caching = responses.iter().map(Caching::of).reduce(Caching::and);
        let headers = self.with_caching(self.headers.take(), caching.unwrap_or(Caching::Never));
        let content_type = self
            .status_policy()
            .content_type(StatusCode::OK, self.accept.json());
        GraphQLResponse::new(
            StatusCode::OK,
            headers,
            content_type,
            ResponseBody::full(body),
        )
    }

    /// Streams events until they end, the server stops, or the client's credentials expire.
    pub fn subscription(
        &self,
        framing: Framing,
        events: impl Stream<Item = Response> + Send + Unpin + 'static,
        expiry: Option<Expiry>,
    ) -> GraphQLResponse {
        let stopping = self.endpoint.stopping();
        let interrupted = async {
            tokio::select! {
                () = stopping => Error::new("The server is shutting down. Subscribe again.")
                    .with_code(codes::SHUTTING_DOWN),
                Some(()) = OptionFuture::from(expiry) => Error::new(EXPIRED)
                    .with_code(codes::UNAUTHENTICATED),
            }
        };
        self.framed(
            framing,
            None,
            pump::start(self, framing, events, interrupted),
        )
    }

    /// Streams the payloads of a query, which may finish even if the server is stopping.
    pub fn increments(
        &self,
        framing: Framing,
        format: IncrementalFormat,
        payloads: impl Stream<Item = Response> + Send + Unpin + 'static,
    ) -> GraphQLResponse {
        let body = pump::start(self, framing, payloads, std::future::pending());
        self.framed(framing, Some(format), body)
    }

    fn framed(
        &self,
        framing: Framing,
        format: Option<IncrementalFormat>,
        body: ResponseBody,
    ) -> GraphQLResponse {
        let mut headers = self.headers.take();
        headers.insert(
            header::CACHE_CONTROL,
            HeaderValue::from_static("no-store, no-transform"),
        );
        caching::add_vary(&mut headers, HeaderValue::from_static("accept"));
        // Keeps nginx from holding events back.
        headers.insert("x-accel-buffering", HeaderValue::from_static("no"));
        GraphQLResponse::new(StatusCode::OK, headers, framing.content_type(format), body)
    }

    fn with_caching(&self, mut headers: HeaderMap, caching: Caching) -> HeaderMap {
        let shares = self.endpoint.settings.shares_with_credentials;
        caching.apply(&mut headers, &self.credentials, shares);
        headers
    }

    fn status_policy(&self) -> StatusPolicy {
        self.endpoint.settings.status_policy
    }
}
