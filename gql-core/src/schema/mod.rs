//! The front door: builds a schema, and takes each request through the stages.
//!
//! [`Schema::builder`] is defined in `addons`, because every schema starts with the add-on for introspection.

mod admission;
mod audience;
mod background;
mod builder;
mod hooked;
mod monitor;
mod observation;
mod operation;
mod replaceable;
mod request_hook;
mod running;
mod sender;
mod stream;

use std::fmt;
use std::sync::Arc;

use audience::Audiences;
pub use builder::SchemaBuilder;
pub use monitor::wanted_headers;
pub(crate) use monitor::{Monitor, Watcher};
pub use operation::Operation;
use replaceable::Handle;
pub use replaceable::Replaceable;
use request_hook::AnyRequestHook;
pub use request_hook::RequestHook;
use running::Started;
pub use stream::{ResponseStream, execute_as_stream, may_write};

use tracing::Span;

use crate::base::data::TypeMap;
use crate::base::error::{Error, ResponseError, catch};
use crate::base::limits::Limits;
use crate::base::request::Request;
use crate::base::response::Response;
use crate::base::spans;
use crate::execution::Settings;
use crate::language::ast::OperationKind;
use crate::model::sdl::{self, SdlOptions};
use crate::plan::PlanCache;

/// A GraphQL schema, ready to run requests. Clones are cheap, and share one plan cache.
///
/// ```
/// use gql_core::{Object, Schema, resolvers};
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     async fn add(&self, a: i32, b: i32) -> i32 {
///         a + b
///     }
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), gql_core::BuildError> {
/// let schema = Schema::builder(Query).build()?;
/// let response = schema.execute("{ add(a: 1, b: 2) }").await;
/// assert_eq!(response.to_string(), r#"{"data":{"add":3}}"#);
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Schema(Handle);

struct Shared {
    audiences: Audiences,
    settings: Settings,
    state: Arc<TypeMap>,
    cache: PlanCache,
    request_hooks: Vec<Box<dyn AnyRequestHook>>,
    monitors: Vec<Arc<dyn Monitor>>,
    /// Those that the monitors read.
    wanted_headers: Vec<String>,
}

impl Schema {
    /// Runs a query or a mutation, and gives one complete response, whatever `@defer` and `@stream` ask for.
    ///
    /// Dropping the future cancels its resolvers.
    pub async fn execute(&self, request: impl Into<Request>) -> Response {
        let shared = self.0.get();
        let running = match shared.start(request.into()) {
            Started::Finished(response) => return response,
            Started::Running(running) => running,
        };
        running.await
    }

    /// Runs any operation, and gives all its responses: a subscription's events, the payloads of
    /// `@defer` and `@stream`, or else just one.
    ///
    /// Nothing starts unless the stream is polled, and dropping it cancels the operation. What has started when a
    /// response is taken goes on in a Tokio task, so that a slow reader keeps no lock from other requests.
    pub fn subscribe(&self, request: impl Into<Request>) -> ResponseStream {
        ResponseStream::new(self.0.get().into_owned(), request.into(), true)
    }

    /// The kind of operation that `request` would run, or `None` if its document would be refused.
    ///
    /// The work is cached for the run that follows. [`RequestHook`]s are not called.
    pub fn operation_kind(&self, request: &Request) -> Option<OperationKind> {
        let shared = self.0.get();
        let span = || match shared.settings.tracing.preparation {
            true => spans::preparation(&Span::current()),
            false => Span::none(),
        };
        catch(|| {
            shared
                .prepare(request, span)
                .ok()
                .map(|prepared| prepared.kind)
        })
        .ok()?
    }

    /// Checks a document against the schema and its limits, and runs nothing. Use it in a test, on the operations
    /// that your clients have stored.
    ///
    /// All the document's operations are checked, and an operation name, if there is one, must be among them. The
    /// request's data decides what is visible. Variables are not read, so neither they nor the cost are checked, and
    /// [`RequestHook`]s are not called.
    ///
    /// ```
    /// # use gql_core::{Object, Schema};
    /// # #[derive(Object)] struct Query { up: bool }
    /// let schema = Schema::builder(Query { up: true }).build().unwrap();
    /// assert!(schema.validate("query($brief: Boolean!) { up @skip(if: $brief) }").is_ok());
    /// assert_eq!(schema.validate("{ down }").unwrap_err().len(), 1);
    /// ```
    ///
    /// # Errors
    ///
    /// The errors with which the document would be refused, as a client would read them.
    pub fn validate(&self, request: impl Into<Request>) -> Result<(), Vec<ResponseError>> {
        let request = request.into();
        let verdict =
            catch(|| self.0.get().validate(&request)).unwrap_or_else(|panic| Err(vec![panic]));
        verdict.map_err(|errors| self.0.get().refuse(&errors).errors().to_vec())
    }

    /// A response that refuses a request with `error`, which is masked and passed to the error hook like any other.
    pub fn refuse(&self, error: Error) -> Response {
        self.0.get().refuse(&error)
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        self.0.limits()
    }

    /// The whole schema in GraphQL's schema language, hidden parts included, in a stable order.
    pub fn sdl(&self) -> String {
        self.sdl_with(&SdlOptions::default())
    }

    /// As [`Self::sdl`], with options.
    pub fn sdl_with(&self, options: &SdlOptions) -> String {
        sdl::print(self.0.get().audiences.whole(), options)
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema")
            .field("limits", self.limits())
            .finish_non_exhaustive()
    }
}
