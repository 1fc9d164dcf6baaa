//! The endpoint and its settings.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use gql_core::__private::{Replaceable, execute_as_stream};
use gql_core::{Error, IncrementalFormat, Request, RequestData, Response, Schema};
use http::{HeaderName, header};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;
use tracing::Instrument;

use crate::caller::Identify;
use crate::credentials::is_automatic;
use crate::persisted::DynStore;
use crate::running::Running;
use crate::{
    Caller, GraphiQL, MemoryQueryStore, PersistedQueryStore, Refusal, StatusPolicy,
    TransportLimits, TrustedDocuments,
};

/// Serves a schema over every transport. It is a tower service, and cheap to clone.
///
/// ```
/// use gql_core::RequestData;
/// use gql_http::{Caller, Endpoint, GraphiQL, Refusal};
/// # #[derive(gql_core::Object)]
/// # struct Query { id: i32 }
/// # let schema = gql_core::Schema::builder(Query { id: 1 }).build().unwrap();
///
/// struct Tenant(String);
///
/// async fn identify(caller: Caller) -> Result<RequestData, Refusal> {
///     let name = caller.header("x-tenant").ok_or_else(|| Refusal::forbidden("Name a tenant."))?;
///     let mut data = RequestData::new();
///     data.insert(Tenant(name.to_owned()));
///     Ok(data)
/// }
///
/// let endpoint = Endpoint::new(schema).with_request_data(identify).with_graphiql(GraphiQL::new());
/// let app: axum::Router = axum::Router::new().route_service("/graphql", endpoint);
/// ```
#[derive(Clone)]
pub struct Endpoint {
    pub(crate) settings: Arc<Settings>,
}

#[derive(Clone)]
pub(crate) struct Settings {
    schema: Replaceable,
    limits: TransportLimits,
    pub identify: Option<Identify>,
    pub status_policy: StatusPolicy,
    pub store: Option<Arc<dyn DynStore>>,
    pub trusted: Arc<TrustedDocuments>,
    pub allowed_origins: Vec<String>,
    pub checks_preflight: bool,
    pub preflight_headers: Vec<HeaderName>,
    pub credential_headers: Vec<HeaderName>,
    pub shares_with_credentials: bool,
    pub incremental_format: IncrementalFormat,
    pub keep_alive: Duration,
    pub upload_directory: Option<PathBuf>,
    pub graphiql: Option<bytes::Bytes>,
    shutdown: CancellationToken,
    tasks: TaskTracker,
}

impl Endpoint {
    /// Serves `schema` with the default settings.
    pub fn new(schema: Schema) -> Self {
        let settings = Settings {
            schema: Replaceable::new(&schema),
            limits: TransportLimits::default(),
            identify: None,
            status_policy: StatusPolicy::default(),
            store: Some(Arc::new(MemoryQueryStore::default())),
            trusted: Arc::default(),
            allowed_origins: Vec::new(),
            checks_preflight: true,
            preflight_headers: Vec::new(),
            credential_headers: Vec::new(),
            shares_with_credentials: false,
            incremental_format: IncrementalFormat::Compatible,
            keep_alive: Duration::from_secs(10),
            upload_directory: None,
            graphiql: None,
            shutdown: CancellationToken::new(),
            tasks: TaskTracker::new(),
        };
        Self {
            settings: Arc::new(settings),
        }
    }

    /// Sets the callback that turns a client into per-request data, or refuses it.
    ///
    /// It runs once for each HTTP request, before the body is read, and once for each WebSocket, on
    /// `connection_init`. Every operation of that batch or socket gets the data.
    #[must_use]
    pub fn with_request_data<F, R>(self, callback: F) -> Self
    where
        F: Fn(Caller) -> R + Send + Sync + 'static,
        R: Future<Output = Result<RequestData, Refusal>> + Send + 'static,
    {
        let identify: Identify = Arc::new(move |caller| Box::pin(callback(caller)));
        self.change(|settings| settings.identify = Some(identify))
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(self, limits: TransportLimits) -> Self {
        self.change(|settings| settings.limits = limits)
    }

    /// Chooses the HTTP status codes.
    #[must_use]
    pub fn with_status_policy(self, status_policy: StatusPolicy) -> Self {
        self.change(|settings| settings.status_policy = status_policy)
    }

    /// Keeps automatic persisted queries in `store`, in place of the default [`MemoryQueryStore`].
    #[must_use]
    pub fn with_persisted_queries(self, store: impl PersistedQueryStore) -> Self {
        self.change(|settings| settings.store = Some(Arc::new(store)))
    }

    /// Turns automatic persisted queries off.
    #[must_use]
    pub fn without_persisted_queries(self) -> Self {
        self.change(|settings| settings.store = None)
    }

    /// Lets clients run these documents by id.
    #[must_use]
    pub fn with_trusted_documents(self, documents: TrustedDocuments) -> Self {
        self.change(|settings| settings.trusted = Arc::new(documents))
    }

    /// Lets pages of one more origin, such as `https://app.example`, open WebSockets. `*` allows all.
    ///
    /// The endpoint's own origin is always allowed, and so are clients that are not pages: those that
    /// send no `Origin`, or one that starts with `ws://` or `wss://`.
    /// CORS for plain HTTP is the job of middleware.
    #[must_use]
    pub fn with_allowed_origin(self, origin: &str) -> Self {
        self.change(|settings| {
            settings
                .allowed_origins
                .push(origin.trim_end_matches('/').to_owned())
        })
    }

    /// Lets one more header, such as `Authorization`, prove that an upload was not sent by a form on
    /// another site.
    ///
    /// An `Authorization` that browsers repeat by themselves (`Basic`, `Digest`, `Negotiate` or `NTLM`)
    /// proves nothing. Neither does a header that your own proxy adds, so do not name one.
    ///
    /// # Panics
    ///
    /// If a form can send the header too, as it can `Cookie` or `Content-Type`.
    #[must_use]
    #[track_caller]
    pub fn with_preflight_header(self, name: HeaderName) -> Self {
        assert!(
            name != header::COOKIE && !is_automatic(&name),
            "a form on any site can send the header `{name}`, so it proves no preflight"
        );
        self.change(|settings| settings.preflight_headers.push(name))
    }

    /// Takes uploads that have no preflight header.
    ///
    /// A form on any site can then run a mutation from a visitor's browser. That is safe only if
    /// neither cookies nor the network that a request comes from give it any rights.
    #[must_use]
    pub fn without_preflight_check(self) -> Self {
        self.change(|settings| settings.checks_preflight = false)
    }

    /// Counts one more header as credentials, so that the response to a request that has it is private.
    ///
    /// `Authorization`, `Cookie`, `X-Api-Key` and what the callback of [`Self::with_request_data`] reads
    /// count already. This is for a header that only middleware or a handler reads.
    #[must_use]
    pub fn with_credential_header(self, name: HeaderName) -> Self {
        self.change(|settings| settings.credential_headers.push(name))
    }

    /// Lets a response be `public`, if its cache hints say so, even when the request has credentials.
    ///
    /// A shared cache then serves it to anyone, including those whom the endpoint would refuse.
    #[must_use]
    pub fn with_public_caching_for_credentials(self) -> Self {
        self.change(|settings| settings.shares_with_credentials = true)
    }

    /// Sets the format of `@defer` and `@stream` for clients that name none. The default is
    /// [`IncrementalFormat::Compatible`].
    #[must_use]
    pub fn with_incremental_format(self, format: IncrementalFormat) -> Self {
        self.change(|settings| settings.incremental_format = format)
    }

    /// Sets the time between keep-alives on streams and sockets. The default is 10 s, and zero sends none.
    #[must_use]
    pub fn with_keep_alive(self, interval: Duration) -> Self {
        let interval = if interval.is_zero() {
            Duration::MAX
        } else {
            interval
        };
        self.change(|settings| settings.keep_alive = interval)
    }

    /// Spools uploads to this directory, in place of the system's temporary one.
    #[must_use]
    pub fn with_upload_directory(self, directory: impl Into<PathBuf>) -> Self {
        self.change(|settings| settings.upload_directory = Some(directory.into()))
    }

    /// Shows GraphiQL to a browser that opens the endpoint's address.
    #[must_use]
    pub fn with_graphiql(self, graphiql: GraphiQL) -> Self {
        self.change(|settings| settings.graphiql = Some(graphiql.to_html().into()))
    }

    /// The schema that is served. It follows [`Self::replace_schema`], and so do its clones.
    pub fn schema(&self) -> &Schema {
        self.settings.schema.following()
    }

    /// Serves `schema` from now on, here and in every clone of this endpoint.
    ///
    /// New operations use it, also on WebSockets that are already open. Running operations, subscriptions included,
    /// finish on the old schema, which is freed after the last of them. Persisted queries and trusted documents stay.
    pub fn replace_schema(&self, schema: Schema) {
        self.settings.schema.replace(&schema);
    }

    /// The schema as it is now, so that an operation runs on the one that told its kind.
    pub(crate) fn current_schema(&self) -> Schema {
        self.settings.schema.current()
    }

    /// The limits in force.
    pub fn limits(&self) -> &TransportLimits {
        &self.settings.limits
    }

    /// Runs a request as [`Schema::execute`] does, except that dropping the future does not cut a
    /// write short: a mutation's started resolvers run to their end, and [`Self::shutdown`] waits.
    ///
    /// It is for handlers that do their own executing, since a server drops a handler whose client leaves.
    pub async fn execute(&self, request: impl Into<Request>) -> Response {
        let schema = self.schema();
        let mut running = Running::new(self, execute_as_stream(schema, request.into()));
        let response = running.next().await;
        response.unwrap_or_else(|| schema.refuse(Error::internal("the operation gave no response")))
    }

    /// Ends all subscriptions in a way that tells clients to reconnect. It then waits for the queries
    /// and mutations that were running, for every mutation whose client has left, and until every
    /// stream and WebSocket is closed.
    ///
    /// A server's own graceful shutdown would wait for subscriptions forever, so call this first.
    /// HTTP requests are answered until the server stops, and their clients may leave too, so call it
    /// once more afterwards:
    ///
    /// ```no_run
    /// # async fn run(endpoint: gql_http::Endpoint, listener: tokio::net::TcpListener) -> std::io::Result<()> {
    /// let app = axum::Router::new().route_service("/graphql", endpoint.clone());
    /// let stopping = endpoint.clone();
    /// let stopped = async move {
    ///     let _ = tokio::signal::ctrl_c().await;
    ///     stopping.shutdown().await;
    /// };
    /// axum::serve(listener, app).with_graceful_shutdown(stopped).await?;
    /// endpoint.shutdown().await;
    /// # Ok(())
    /// # }
    /// ```
    pub async fn shutdown(&self) {
        self.settings.shutdown.cancel();
        self.settings.tasks.close();
        self.settings.tasks.wait().await;
    }

    /// Completes when [`Self::shutdown`] is called.
    pub(crate) fn stopping(&self) -> impl Future<Output = ()> + use<> {
        // Polling a token takes its lock, so each connection gets its own.
        self.settings.shutdown.child_token().cancelled_owned()
    }

    /// Starts a task that [`Self::shutdown`] waits for.
    pub(crate) fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        self.settings.tasks.spawn(task.in_current_span());
    }

    /// Makes [`Self::shutdown`] wait while the token lives. There is none once it has begun, because
    /// steady traffic would then keep it waiting forever.
    pub(crate) fn hold_shutdown(&self) -> Option<TaskTrackerToken> {
        let tasks = &self.settings.tasks;
        (!tasks.is_closed()).then(|| tasks.token())
    }

    fn change(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(Arc::make_mut(&mut self.settings));
        self
    }
}

impl fmt::Debug for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Endpoint")
            .field("limits", self.limits())
            .finish_non_exhaustive()
    }
}
