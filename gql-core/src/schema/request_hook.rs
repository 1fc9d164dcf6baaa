use super::Operation;
use crate::base::error::Result;
use crate::base::request::Request;
use crate::base::response::Response;
use crate::execution::BoxFuture;
use crate::model::caching;

/// Code around every request. Add it with [`SchemaBuilder::request_hook`](crate::SchemaBuilder::request_hook).
///
/// Several nest: the first added has the first `before` and the last `after`. A hook that reads the request's
/// data makes the response's [`CachePolicy`](crate::CachePolicy) private.
///
/// ```
/// use std::time::Instant;
/// use gql_core::{Request, RequestHook, Response, Result};
///
/// struct Timing;
///
/// impl RequestHook for Timing {
///     async fn before(&self, request: &mut Request) -> Result<()> {
///         request.data_mut().insert(Instant::now());
///         Ok(())
///     }
///
///     async fn after(&self, request: &Request, response: &mut Response) {
///         if let Some(start) = request.data().get::<Instant>() {
///             response.set_extension("seconds", start.elapsed().as_secs_f64());
///         }
///     }
/// }
/// ```
pub trait RequestHook: Send + Sync + 'static {
    /// Runs before the document is read. It can change the request, or refuse it.
    ///
    /// To call a method that consumes it, write `*request = std::mem::take(request).without_introspection()`.
    fn before(&self, request: &mut Request) -> impl Future<Output = Result<()>> + Send {
        _ = request;
        async { Ok(()) }
    }

    /// Runs once the operation has passed every check, and before any resolver. It can add data, or refuse it.
    ///
    /// It comes after every hook's `before`, and within the request's timeout.
    ///
    /// ```
    /// use gql_core::{Error, Operation, OperationKind, RequestHook, Result};
    ///
    /// struct Maintenance;
    ///
    /// impl RequestHook for Maintenance {
    ///     async fn before_operation(&self, operation: &mut Operation<'_>) -> Result<()> {
    ///         match operation.kind() {
    ///             OperationKind::Mutation => Err(Error::new("Nothing can be changed for now.")),
    ///             _ => Ok(()),
    ///         }
    ///     }
    /// }
    /// ```
    fn before_operation(
        &self,
        operation: &mut Operation<'_>,
    ) -> impl Future<Output = Result<()>> + Send {
        _ = operation;
        async { Ok(()) }
    }

    /// Runs on each response, if this hook's `before` passed: a refusal, a result, an event or an increment.
    ///
    /// To commit a transaction, wait for the response that has an [`ending`](Response::ending), and report a failed
    /// commit with [`Response::fail`]. A mutation always has such a response, even if its client has left, its time
    /// has run out or another hook has panicked, unless its own future or stream is dropped.
    ///
    /// Each call has the length of the request's timeout to itself.
    fn after(&self, request: &Request, response: &mut Response) -> impl Future<Output = ()> + Send {
        _ = (request, response);
        async {}
    }
}

pub(super) trait AnyRequestHook: Send + Sync {
    fn before<'a>(&'a self, request: &'a mut Request) -> BoxFuture<'a, Result<()>>;
    fn before_operation<'a>(&'a self, operation: Operation<'a>) -> BoxFuture<'a, Result<()>>;
    fn after<'a>(&'a self, request: &'a Request, response: &'a mut Response) -> BoxFuture<'a, ()>;
}

impl<H: RequestHook> AnyRequestHook for H {
    fn before<'a>(&'a self, request: &'a mut Request) -> BoxFuture<'a, Result<()>> {
        Box::pin(async {
            // The hook may read the data, and then put another request in this one's place.
            let reads = request.data_mut().watch().clone();
            let verdict = RequestHook::before(self, request).await;
            request.data_mut().watch().include(&reads);
            verdict
        })
    }

    fn before_operation<'a>(&'a self, mut operation: Operation<'a>) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let reads = operation.request.data_mut().watch().clone();
            let verdict = RequestHook::before_operation(self, &mut operation).await;
            operation.request.data_mut().watch().include(&reads);
            verdict
        })
    }

    fn after<'a>(&'a self, request: &'a Request, response: &'a mut Response) -> BoxFuture<'a, ()> {
        Box::pin(async {
            RequestHook::after(self, request, response).await;
            caching::restrict_if_read(request.data(), response);
        })
    }
}
