//! Runs a batch under the limits on time and response size that one request has.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use futures_util::{StreamExt, stream};
use gql_core::{Error, OperationKind, Request, Response, codes};
use tokio::time::Instant;

use crate::{Endpoint, limits};

/// How many queries run at once. Each may hold a response of the largest size while it runs.
const CONCURRENCY: usize = 8;

/// Answers every request, in order. Unless all are queries, they also run in order.
pub(crate) async fn run<F>(
    endpoint: &Endpoint,
    requests: Vec<Result<Request, Error>>,
    execute: impl Fn(Request) -> F,
) -> Vec<Response>
where
    F: Future<Output = Response>,
{
    let schema = endpoint.schema();
    let is_query = |request: &Request| schema.operation_kind(request) == Some(OperationKind::Query);
    let only_reads = requests.iter().flatten().all(is_query);
    let budget = Budget {
        endpoint,
        start: Instant::now(),
        bytes: AtomicUsize::new(0),
    };
    let (budget, execute) = (&budget, &execute);
    let answer = |request: Result<Request, Error>| async move {
        let request = match request.and_then(|request| budget.admit(request)) {
            Ok(request) => request,
            Err(error) => return schema.refuse(error),
        };
        let may_write = !only_reads && !is_query(&request);
        let response = execute(request).await;
        match budget.spend(response.as_bytes().len()) {
            // A refusal in place of a mutation's answer would tell the client that it never ran.
            Err(error) if !may_write => schema.refuse(error),
            _ => response,
        }
    };
    let answers: Vec<_> = requests.into_iter().map(answer).collect();
    stream::iter(answers)
        .buffered(if only_reads { CONCURRENCY } else { 1 })
        .collect()
        .await
}

struct Budget<'a> {
    endpoint: &'a Endpoint,
    start: Instant,
    bytes: AtomicUsize,
}

impl Budget<'_> {
    /// Gives the request the time that the batch has left.
    fn admit(&self, request: Request) -> Result<Request, Error> {
        self.spend(0)?;
        let limit = request
            .timeout()
            .unwrap_or(self.endpoint.limits().timeout());
        match limit
            .checked_sub(self.start.elapsed())
            .filter(|left| !left.is_zero())
        {
            Some(left) => Ok(request.with_timeout(left)),
            None => Err(limits::timed_out(
                "The batch took too long",
                limit,
                "with_timeout",
            )),
        }
    }

    fn spend(&self, bytes: usize) -> Result<(), Error> {
        let limit = self.endpoint.schema().limits().response_bytes();
        if self.bytes.fetch_add(bytes, Relaxed) + bytes <= limit {
            return Ok(());
        }
        let message = format!(
            "The batch's responses are too large: the limit is {limit} bytes, set by `Limits::with_response_bytes`."
        );
        Err(Error::new(message).with_code(codes::LIMIT_EXCEEDED))
    }
}
