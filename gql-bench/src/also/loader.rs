//! A loader must make one batch per level of a query, and wait on no timer.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use anyhow::ensure;
use gql_core::{Batch, Loader, Object, RequestData, Result, Schema, resolvers};

use crate::report::{Check, figure};

const PARENTS: i32 = 100;

pub fn measure() -> anyhow::Result<Vec<Check>> {
    let sizes = Arc::new(Mutex::new(Vec::new()));
    let schema = Schema::builder(Query)
        .loader(Children(sizes.clone()))
        .build()?;
    // This runtime has no time driver, so any use of a timer would panic.
    let runtime = tokio::runtime::Builder::new_current_thread().build()?;
    let start = Instant::now();
    let response = runtime.block_on(schema.execute("{parents{child{child{child{id}}}}}"));
    let micros = start.elapsed().as_secs_f64() * 1e6;
    let last = format!(r#"{{"id":{}}}"#, 4 * PARENTS - 1);
    ensure!(
        response.to_string().contains(&last),
        "wrong answer: {response}"
    );

    let sizes = sizes.lock().expect("no batch panicked");
    Ok(vec![Check {
        name: format!("Loader: 3 levels over {PARENTS} parents, on a runtime with no timers"),
        measured: format!("batches of {sizes:?} keys, in {} µs", figure(micros)),
        target: "one batch per level",
        met: *sizes == [PARENTS as usize; 3],
    }])
}

/// Records the size of each batch.
struct Children(Arc<Mutex<Vec<usize>>>);

impl Batch for Children {
    type Key = i32;
    type Value = Node;

    async fn load(&self, keys: &[i32], _: &RequestData) -> Result<HashMap<i32, Result<Node>>> {
        self.0.lock().expect("no batch panicked").push(keys.len());
        tokio::task::yield_now().await;
        Ok(keys
            .iter()
            .map(|&key| (key, Ok(Node { id: key + PARENTS })))
            .collect())
    }
}

#[derive(Clone, Object)]
struct Node {
    id: i32,
}

#[resolvers]
impl Node {
    async fn child(&self, children: Loader<Children>) -> Result<Option<Node>> {
        children.load(self.id).await
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn parents(&self) -> Vec<Node> {
        (0..PARENTS).map(|id| Node { id }).collect()
    }
}
