//! One `LISTEN` for the whole instance, and the subscription that it feeds.

use std::time::Duration;

use futures_util::{Stream, stream};
use gql_core::{FieldError, subscriptions};
use sqlx::postgres::{PgListener, PgNotification};
use sqlx::{Executor, PgPool, query_as};
use tokio::sync::broadcast::Sender;
use tokio::time::{sleep, timeout};

use crate::issues::Issue;

const PATIENCE: Duration = Duration::from_secs(10);
const RETRY: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub enum Change {
    Issue(i64),
    Reconnected,
}

pub type Changes = Sender<Change>;

#[derive(Debug, thiserror::Error, FieldError)]
pub enum WatchError {
    #[error("Some changes may have been missed. Read the issues again.")]
    #[gql(data)]
    Gap,
    #[error(transparent)]
    Database(#[from] sqlx::Error),
}

pub struct Subscription(pub Changes);

#[subscriptions]
impl Subscription {
    /// Each issue that is opened, closed or commented on, through any instance.
    #[gql(union)]
    fn issue_changed(
        &self,
        #[gql(state)] pool: &PgPool,
    ) -> impl Stream<Item = Result<Issue, WatchError>> {
        stream::unfold(self.0.subscribe(), move |mut changes| async move {
            let event = match changes.recv().await {
                Ok(Change::Issue(id)) => {
                    let query = query_as("SELECT * FROM issues WHERE id = $1").bind(id);
                    query.fetch_one(pool).await.map_err(WatchError::from)
                }
                // A subscriber that falls too far behind has a gap too.
                Ok(Change::Reconnected) | Err(_) => Err(WatchError::Gap),
            };
            Some((event, changes))
        })
    }
}

pub async fn listen(url: String) -> sqlx::Result<Changes> {
    let (changes, mut listener) = (Changes::new(1024), connect(&url).await?);
    let sender = changes.clone();
    tokio::spawn(async move {
        loop {
            while let Some(notification) = receive(&mut listener).await {
                if let Ok(id) = notification.payload().parse() {
                    _ = sender.send(Change::Issue(id));
                }
            }
            listener = loop {
                match connect(&url).await {
                    Ok(listener) => break listener,
                    Err(_) => sleep(RETRY).await,
                }
            };
            // Only now, so that a subscriber who reads again misses nothing.
            _ = sender.send(Change::Reconnected);
        }
    });
    Ok(changes)
}

async fn connect(url: &str) -> sqlx::Result<PgListener> {
    let mut listener = PgListener::connect(url).await?;
    listener.eager_reconnect(false);
    listener.listen("issue_changed").await?;
    Ok(listener)
}

/// `None` if the connection is lost. One can die without closing, so a quiet one is tested.
async fn receive(listener: &mut PgListener) -> Option<PgNotification> {
    loop {
        if let Ok(received) = timeout(PATIENCE, listener.try_recv()).await {
            return received.ok()?;
        }
        timeout(PATIENCE, listener.execute("")).await.ok()?.ok()?;
    }
}
