//! Carries messages to this instance's subscribers, and tells them of every gap.

use std::sync::Arc;

use futures_util::{Stream, stream};
use gql_core::FieldError;
use redis::{Client, Cmd, RedisResult};
use tokio::sync::broadcast::{self, error::RecvError};

use crate::commands::Commands;
use crate::relay::{self, CHANNEL};

/// How far a subscriber can fall behind.
pub const BACKLOG: usize = 256;

pub type Event = Result<Arc<str>, BusError>;

#[derive(Clone, Debug, thiserror::Error, FieldError)]
pub enum BusError {
    #[error("This subscriber fell behind, and missed {missed} messages.")]
    #[gql(code = "LAGGED")]
    Lagged {
        #[gql(extension)]
        missed: u64,
    },
    #[error("The server has lost Redis, so messages may be missing.")]
    #[gql(code = "DISCONNECTED")]
    Disconnected,
    #[error("The server has Redis again. Messages from before now may be missing.")]
    #[gql(code = "RECONNECTED")]
    Reconnected,
    #[error("Another program sent a message that is not text.")]
    #[gql(code = "UNREADABLE")]
    Unreadable,
    #[error("The message may not have been sent, because Redis did not answer.")]
    #[gql(code = "UNAVAILABLE")]
    Unavailable,
}

pub struct Bus {
    subscribers: broadcast::Sender<Event>,
    redis: Option<Commands>,
}

impl Bus {
    pub fn local() -> Self {
        Self {
            subscribers: broadcast::Sender::new(BACKLOG),
            redis: None,
        }
    }

    /// A message then reaches this instance as it does the others, so all see one order.
    pub async fn shared(client: Client, commands: Commands) -> RedisResult<Self> {
        let subscribers = broadcast::Sender::new(BACKLOG);
        relay::start(client, subscribers.clone()).await?;
        Ok(Self {
            subscribers,
            redis: Some(commands),
        })
    }

    pub async fn publish(&self, text: &str) -> Result<(), BusError> {
        let Some(redis) = &self.redis else {
            // It fails only if nobody listens.
            _ = self.subscribers.send(Ok(text.into()));
            return Ok(());
        };
        let sent = redis.run(Cmd::publish(CHANNEL, text)).await;
        sent.map_err(|_| BusError::Unavailable)
    }

    pub fn subscribe(&self) -> impl Stream<Item = Event> + use<> {
        stream::unfold(self.subscribers.subscribe(), async |mut events| {
            let event = match events.recv().await {
                Ok(event) => event,
                Err(RecvError::Lagged(missed)) => Err(BusError::Lagged { missed }),
                Err(RecvError::Closed) => return None,
            };
            Some((event, events))
        })
    }

    pub fn listeners(&self) -> usize {
        self.subscribers.receiver_count()
    }
}
