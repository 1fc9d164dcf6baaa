//! One HTTP request, from its head to its response.

use std::future::poll_fn;
use std::sync::Mutex;
use std::task::Poll;

use futures_util::{StreamExt, stream};
use gql_core::{Error, IncrementalFormat, OperationKind, Request, RequestData, Response, Value};
use http::request::Parts;

use crate::caller::Expiry;
use crate::request::{self, Accept, ForwardedHeaders, Layout, Parameters, Source};
use crate::response::Responder;
use crate::running::Running;
use crate::{Caller, Endpoint, GraphQLResponse, Refusal, batch, graphiql};

/// The operations of one HTTP request, as an extractor for hand-written handlers.
///
/// It is read with the settings of the [`Endpoint`] in the application's state, so limits, uploads,
/// persisted queries and the request-data callback all apply. It covers every transport but WebSocket.
///
/// ```
/// use gql_http::{Endpoint, GraphQLRequest, GraphQLResponse};
/// # #[derive(gql_core::Object)]
/// # struct Query { id: i32 }
/// # let schema = gql_core::Schema::builder(Query { id: 1 }).build().unwrap();
///
/// struct Host(String);
///
/// async fn graphql(uri: http::Uri, request: GraphQLRequest) -> GraphQLResponse {
///     request.with_data(Host(uri.host().unwrap_or_default().to_owned())).execute().await
/// }
///
/// # #[cfg(feature = "axum")]
/// let app: axum::Router = axum::Router::new()
///     .route("/graphql", axum::routing::any(graphql))
///     .with_state(Endpoint::new(schema));
/// ```
pub struct GraphQLRequest {
    responder: Responder,
    operations: Operations,
    /// The lock is never contended. It keeps this type `Sync`.
    expiry: Mutex<Option<Expiry>>,
}

enum Operations {
    Single(Result<Request, Error>),
    Batch(Vec<Result<Request, Error>>),
}

/// Answers any request that is not a WebSocket handshake.
pub(crate) async fn serve(endpoint: Endpoint, head: Parts, body: impl Source) -> GraphQLResponse {
    if let Some(page) = &endpoint.settings.graphiql
        && request::is_get(&head)
        && Accept::of(&head.headers).takes_html()
        && !request::names_operation(&head)
    {
        return graphiql::respond(page.clone());
    }
    match GraphQLRequest::read(endpoint, head, body).await {
        Ok(request) => request.execute().await,
        Err(refusal) => refusal,
    }
}

impl GraphQLRequest {
    pub(crate) async fn read(
        endpoint: Endpoint,
        head: Parts,
        body: impl Source,
    ) -> Result<Self, GraphQLResponse> {
        let mut responder = Responder::new(endpoint, &head.headers);
        match read_operations(&mut responder, head, body).await {
            Ok((operations, expiry)) => Ok(Self {
                responder,
                operations,
                expiry: Mutex::new(expiry),
            }),
            Err(refusal) => Err(responder.refuse(refusal)),
        }
    }

    /// The request, or those of a batch. One that is already known to be invalid is left out.
    pub fn requests(&self) -> impl Iterator<Item = &Request> {
        let operations = match &self.operations {
            Operations::Single(operation) => std::slice::from_ref(operation),
            Operations::Batch(operations) => operations,
        };
        operations.iter().flatten()
    }

    /// Changes the request, or each one of a batch.
    #[must_use]
    pub fn map(mut self, mut change: impl FnMut(Request) -> Request) -> Self {
        self.operations = match self.operations {
            Operations::Single(operation) => Operations::Single(operation.map(change)),
            Operations::Batch(all) => {
                Operations::Batch(all.into_iter().map(|one| one.map(&mut change)).collect())
            }
        };
        self
    }

    /// Adds per-request data, which all requests of a batch share.
    #[must_use]
    pub fn with_data<T: Send + Sync + 'static>(self, value: T) -> Self {
        let mut data = RequestData::new();
        data.insert(value);
        self.map(|mut request| {
            request.data_mut().extend(data.clone());
            request
        })
    }

    /// Runs the operations on the endpoint's schema, and streams the answer where the client can read that.
    ///
    /// Dropping the future cancels a query. A mutation's started resolvers still run to their end.
    pub async fn execute(self) -> GraphQLResponse {
        let Self {
            responder,
            operations,
            expiry,
        } = self;
        let endpoint = &responder.endpoint;
        match operations {
            Operations::Single(Ok(request)) if responder.accept.takes_streams() => {
                let expiry = expiry.into_inner().unwrap_or_default();
                Box::pin(execute_as_stream(responder, request, expiry)).await
            }
            operations => {
                complete(&responder, operations, |request| endpoint.execute(request)).await
            }
        }
    }

    /// Gets one complete response for each operation from `execute`, which may use any schema.
    ///
    /// If the client leaves, the server drops the future that `execute` gave. Make it with
    /// [`Endpoint::execute`], so that this does not cut a mutation short.
    pub async fn execute_with<F>(self, execute: impl Fn(Request) -> F) -> GraphQLResponse
    where
        F: Future<Output = Response>,
    {
        complete(&self.responder, self.operations, execute).await
    }
}

impl std::fmt::Debug for GraphQLRequest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GraphQLRequest").finish_non_exhaustive()
    }
}

async fn read_operations(
    responder: &mut Responder,
    head: Parts,
    body: impl Source,
) -> Result<(Operations, Option<Expiry>), Refusal> {
    let endpoint = &responder.endpoint;
    let layout = Layout::of(&head, endpoint)?;
    responder.accept.check()?;
    let is_get = request::is_get(&head);
    let forwarded = ForwardedHeaders::of(&head.headers, endpoint.schema());
    let (mut data, terms) = Caller::admit(head, None, endpoint).await?;
    responder.credentials = terms.credentials;
    let payload = layout.read(body, endpoint).await?;
    data.insert(responder.headers.clone());
    if let Some(uploads) = payload.uploads {
        data.insert(uploads);
    }
    let Value::List(batch) = payload.json else {
        let request = prepare(payload.json, data, &forwarded, endpoint).await;
        let request = if is_get {
            request.map(Request::read_only)
        } else {
            request
        };
        return Ok((Operations::Single(request), terms.expiry));
    };
    let requests = batch
        .into_iter()
        .map(|json| prepare(json, data.clone(), &forwarded, endpoint));
    let requests = futures_util::future::join_all(requests).await;
    Ok((Operations::Batch(requests), terms.expiry))
}

async fn prepare(
    json: Value,
    data: RequestData,
    forwarded: &ForwardedHeaders,
    endpoint: &Endpoint,
) -> Result<Request, Error> {
    let request = Parameters::parse(json)?.prepare(data, endpoint).await?;
    Ok(forwarded.add_to(request))
}

async fn complete<F>(
    responder: &Responder,
    operations: Operations,
    execute: impl Fn(Request) -> F,
) -> GraphQLResponse
where
    F: Future<Output = Response>,
{
    match operations {
        Operations::Single(Ok(request)) => responder.single(execute(request).await),
        Operations::Single(Err(error)) => {
            responder.single(responder.endpoint.schema().refuse(error))
        }
        Operations::Batch(requests) => {
            responder.batch(&Box::pin(batch::run(&responder.endpoint, requests, execute)).await)
        }
    }
}

async fn execute_as_stream(
    responder: Responder,
    request: Request,
    expiry: Option<Expiry>,
) -> GraphQLResponse {
    let endpoint = &responder.endpoint;
    let schema = endpoint.current_schema();
    let kind = schema.operation_kind(&request);
    let start = move |request: Request, format| {
        let request = request.with_incremental_format(format);
        Running::new(endpoint, schema.subscribe(request))
    };
    match (
        kind,
        responder.accept.events(),
        responder.accept.increments(),
    ) {
        // An operation of no kind may yet be a subscription or a mutation, once a request hook has changed it.
        (Some(OperationKind::Subscription) | None, Some(framing), _) => {
            let mut events = start(request, IncrementalFormat::Off);
            // The head cannot wait for an event. One poll still lets the resolver set headers, and
            // subscribe to its source before the client hears that it has.
            let first = poll_fn(|cx| match events.poll_next_unpin(cx) {
                Poll::Pending if !events.may_write() || kind.is_some() => Poll::Ready(None),
                polled => polled,
            });
            match first.await {
                Some(whole)
                    if kind.is_none() && (whole.refusal_code().is_some() || events.may_write()) =>
                {
                    responder.single(whole)
                }
                first => responder.subscription(framing, stream::iter(first).chain(events), expiry),
            }
        }
        (Some(OperationKind::Query | OperationKind::Mutation), _, Some((framing, format))) => {
            let format = request::incremental_format(&request, format, endpoint);
            let mut payloads = start(request, format);
            match payloads.next().await {
                Some(whole) if whole.has_next().is_none() => responder.single(whole),
                first => responder.increments(framing, format, stream::iter(first).chain(payloads)),
            }
        }
        _ => responder.single(endpoint.execute(request).await),
    }
}
