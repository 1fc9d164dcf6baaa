//! The entries of a long list share wakers and scopes. None of that may show.

use std::collections::HashMap;
use std::future::{pending, poll_fn};
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use futures_util::future::join_all;
use gql_core::{Batch, Error, Loader, Object, RequestData, Result, Schema, State, resolvers};
use serde_json::{Value, json};
use tokio::time::{Instant, sleep};

use crate::support::{DropGuard, Tally, data, faults, run, run_all};

const ROWS: usize = 150;

#[derive(Clone, Default)]
struct Counts {
    dropped_owners: Tally,
    dropped_calls: Tally,
}

#[derive(Object)]
struct Row {
    id: u16,
}

#[resolvers]
impl Row {
    /// Gives away the waker of its first poll, and no later one.
    async fn naive(&self) -> u16 {
        let (end, mut has_started) = (Instant::now() + millis(self.id + 1), false);
        poll_fn(|cx| {
            if !std::mem::replace(&mut has_started, true) {
                let waker = cx.waker().clone();
                tokio::spawn(async move {
                    tokio::time::sleep_until(end).await;
                    waker.wake();
                });
            }
            match Instant::now() >= end {
                true => Poll::Ready(self.id),
                false => Poll::Pending,
            }
        })
        .await
    }

    /// How often it is polled, while every tenth row wakes again and again.
    async fn polls(&self) -> u16 {
        if self.id.is_multiple_of(10) {
            for _ in 0..50 {
                sleep(millis(1)).await;
            }
            return 0;
        }
        let (mut end, mut polls) = (pin!(sleep(millis(100 + self.id))), 0);
        poll_fn(|cx| {
            polls += 1;
            end.as_mut().poll(cx).map(|()| polls)
        })
        .await
    }

    fn copy(&self) -> Row {
        Row { id: self.id }
    }

    /// The size of the batch that has its keys. The last row asks late.
    async fn batch_size(&self, sizes: Loader<Sizes>) -> Result<Option<u16>> {
        if usize::from(self.id) == ROWS - 1 {
            tokio::task::yield_now().await;
        }
        let keys = [0, 1, 2].map(|part| sizes.load((self.id, part)));
        join_all(keys).await.swap_remove(0)
    }

    #[gql(batch = |row| row.id)]
    fn owner(ids: &[u16], counts: &State<Counts>) -> HashMap<u16, Option<Owner>> {
        let owner = |id| Owner {
            id,
            _guard: counts.dropped_owners.on_drop(),
        };
        ids.iter().map(|id| (*id, Some(owner(*id)))).collect()
    }

    /// Fails for an odd row, in the round in which its `owner` arrives.
    #[gql(batch = |row| row.id)]
    fn even_id(ids: &[u16]) -> HashMap<u16, u16> {
        let even = ids.iter().filter(|id| id.is_multiple_of(2));
        even.map(|id| (*id, *id)).collect()
    }
}

#[derive(Object)]
struct Owner {
    id: u16,
    #[gql(skip)]
    _guard: DropGuard,
}

#[resolvers]
impl Owner {
    /// Fails for an odd owner.
    async fn even_id(&self) -> i32 {
        sleep(millis(1)).await;
        assert!(self.id.is_multiple_of(2), "odd");
        self.id.into()
    }

    /// Never ends for an odd owner.
    async fn slow(&self, counts: &State<Counts>) -> Result<u16, Error> {
        let _guard = counts.dropped_calls.on_drop();
        if !self.id.is_multiple_of(2) {
            pending::<()>().await;
        }
        sleep(millis(2)).await;
        Ok(self.id)
    }
}

struct Sizes;

impl Batch for Sizes {
    type Key = (u16, u8);
    type Value = u16;

    async fn load(
        &self,
        keys: &[Self::Key],
        _: &RequestData,
    ) -> Result<HashMap<Self::Key, Result<u16>>> {
        let size = keys.len() as u16;
        Ok(keys.iter().map(|key| (*key, Ok(size))).collect())
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn rows(&self) -> Vec<Option<Row>> {
        (0..ROWS as u16).map(|id| Some(Row { id })).collect()
    }

    /// How many owners and calls of `slow` have been dropped, long after the rows are done.
    async fn dropped(&self, counts: &State<Counts>) -> [i32; 2] {
        sleep(millis(1000)).await;
        [&counts.dropped_owners, &counts.dropped_calls].map(|tally| tally.get() as i32)
    }
}

fn millis(count: u16) -> Duration {
    Duration::from_millis(count.into())
}

fn schema() -> Schema {
    let builder = Schema::builder(Query).state(Counts::default());
    let builder = builder.loader(Sizes).incremental_delivery(true);
    builder.build().unwrap()
}

fn rows(row: impl Fn(usize) -> Value) -> Value {
    (0..ROWS).map(row).collect()
}

#[tokio::test(start_paused = true)]
async fn a_future_that_keeps_its_first_waker_is_still_woken() {
    let (schema, start) = (schema(), Instant::now());
    let answer = data(&schema, "{ rows { naive copy { naive } } }");
    let answer = tokio::time::timeout(millis(1000), answer).await.unwrap();
    let row = |id| json!({ "naive": id, "copy": { "naive": id } });
    assert_eq!(answer["rows"], rows(row));
    assert_eq!(start.elapsed(), millis(ROWS as u16));
}

#[tokio::test(start_paused = true)]
async fn a_future_is_not_polled_each_time_that_its_neighbour_wakes() {
    for (query, pointer, most) in [
        ("{ rows { polls } }", "/polls", 3),
        ("{ rows { copy { polls } } }", "/copy/polls", 6),
    ] {
        let answer = data(&schema(), query).await;
        let polls = (0..ROWS).map(|id| answer["rows"][id].pointer(pointer).unwrap().as_u64());
        let polls = polls.max().flatten().unwrap();
        assert!((2..=most).contains(&polls), "{polls} polls in {query}");
    }
}

#[tokio::test(start_paused = true)]
async fn rows_with_several_keys_each_wait_for_one_that_yields() {
    let answer = data(&schema(), "{ rows { batchSize } }").await;
    assert_eq!(answer["rows"], rows(|_| json!({ "batchSize": 3 * ROWS })));
}

#[tokio::test(start_paused = true)]
async fn a_null_under_one_value_of_a_batch_cancels_only_its_own_work() {
    let response = run(&schema(), "{ rows { owner { slow evenId } } dropped }").await;
    let row = |id| match id % 2 {
        0 => json!({ "owner": { "slow": id, "evenId": id } }),
        _ => json!({ "owner": null }),
    };
    assert_eq!(response["data"]["rows"], rows(row));
    assert_eq!(response["data"]["dropped"], json!([ROWS, ROWS]));
    let fault = |id| json!([["rows", id, "owner", "evenId"], "INTERNAL_SERVER_ERROR"]);
    let expected: Value = (1..ROWS).step_by(2).map(fault).collect();
    assert_eq!(faults(&response), expected);
}

#[tokio::test(start_paused = true)]
async fn a_value_of_a_batch_is_not_written_under_a_null_of_the_same_round() {
    let response = run(&schema(), "{ rows { owner { slow } evenId } dropped }").await;
    let row = |id| match id % 2 {
        0 => json!({ "owner": { "slow": id }, "evenId": id }),
        _ => Value::Null,
    };
    assert_eq!(response["data"]["rows"], rows(row));
    assert_eq!(response["data"]["dropped"][0], ROWS);
}

#[tokio::test(start_paused = true)]
async fn the_values_of_a_batch_outlive_the_first_payload_for_their_deferred_fields() {
    let query = "{ rows { owner { ... @defer { id } } } }";
    let payloads = run_all(&schema(), query).await;
    let increments =
        (payloads.iter()).flat_map(|it| it["incremental"].as_array().into_iter().flatten());
    let mut ids: Vec<_> = increments.map(|it| it["data"]["id"].as_u64()).collect();
    ids.sort();
    assert_eq!(ids, (0..ROWS as u64).map(Some).collect::<Vec<_>>());
}
