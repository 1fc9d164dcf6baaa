//! Discards the rest of a refused body for a while. Closing at once would reset the connection, and a
//! client that is still sending would never read why.

use std::time::Duration;

use futures_util::{Stream, StreamExt};
use http::StatusCode;

use crate::GraphQLResponse;

const MOST: Duration = Duration::from_secs(5);

/// A body that has stalled is not worth more waiting.
pub(super) fn may_leave_body_unread(response: &GraphQLResponse) -> bool {
    let status = response.status();
    !status.is_success() && status != StatusCode::REQUEST_TIMEOUT
}

pub(super) async fn discard<T, E>(mut rest: impl Stream<Item = Result<T, E>> + Unpin) {
    let read_all = async {
        while rest.next().await.is_some_and(|chunk| chunk.is_ok()) {
            tokio::task::coop::consume_budget().await;
        }
    };
    _ = tokio::time::timeout(MOST, read_all).await;
}
