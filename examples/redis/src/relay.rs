//! One Redis subscription for the whole instance, made again whenever it is lost.

use std::io;
use std::time::Duration;

use futures_util::StreamExt;
use redis::aio::{PubSub, PubSubSink, PubSubStream};
use redis::{Client, RedisResult};
use tokio::sync::broadcast::Sender;
use tokio::time::{sleep, timeout};

use crate::PATIENCE;
use crate::bus::{BusError, Event};

pub const CHANNEL: &str = "chat:messages";
const RETRY: Duration = Duration::from_millis(200);

pub async fn start(client: Client, subscribers: Sender<Event>) -> RedisResult<()> {
    let mut connection = connect(&client).await?;
    tokio::spawn(async move {
        loop {
            let (pings, messages) = connection.split();
            tokio::select! {
                () = forward(messages, &subscribers) => {}
                () = until_silent(pings) => {}
            }
            _ = subscribers.send(Err(BusError::Disconnected));
            connection = reconnect(&client).await;
            // Those who subscribed meanwhile have not heard of the gap.
            _ = subscribers.send(Err(BusError::Reconnected));
        }
    });
    Ok(())
}

async fn connect(client: &Client) -> RedisResult<PubSub> {
    let attempt = async {
        let mut connection = client.get_async_pubsub().await?;
        connection.subscribe(CHANNEL).await?;
        Ok(connection)
    };
    timeout(PATIENCE, attempt).await.map_err(io::Error::from)?
}

async fn reconnect(client: &Client) -> PubSub {
    loop {
        match connect(client).await {
            Ok(connection) => return connection,
            Err(_) => sleep(RETRY).await,
        }
    }
}

async fn forward(mut messages: PubSubStream, subscribers: &Sender<Event>) {
    while let Some(message) = messages.next().await {
        let text = str::from_utf8(message.get_payload_bytes());
        _ = subscribers.send(text.map(Into::into).map_err(|_| BusError::Unreadable));
    }
}

/// A connection can die without closing, and would then look like a quiet channel.
async fn until_silent(mut pings: PubSubSink) {
    while let Ok(Ok(_)) = timeout(PATIENCE, pings.ping::<redis::Value>()).await {
        sleep(PATIENCE).await;
    }
}
