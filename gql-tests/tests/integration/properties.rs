//! Seeded properties of the executor.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use futures_util::{Stream, StreamExt, stream};
use gql_core::{Data, Error, ErrorMode, Object, Request, Response, Schema, resolvers};

use crate::support::json;

/// Holds every resolver until the test lets it finish.
#[derive(Default)]
struct Turnstile {
    waiting: Mutex<Vec<(Arc<()>, Waker)>>,
}

type Gate = Data<Option<Arc<Turnstile>>>;

async fn pass(gate: &Gate) {
    let Some(turnstile) = &**gate else { return };
    let mut token: Option<Arc<()>> = None;
    poll_fn(|cx| {
        let token = token.get_or_insert_with(|| {
            let token = Arc::new(());
            turnstile
                .waiting
                .lock()
                .unwrap()
                .push((token.clone(), cx.waker().clone()));
            token
        });
        if Arc::strong_count(token) == 1 {
            Poll::Ready(())
        } else {
            Poll::Pending
        }
    })
    .await;
}

#[derive(Object)]
struct Tree {
    id: u32,
}

impl Tree {
    fn branch(&self, index: u32) -> Result<Tree, Error> {
        match (self.id * 31 + index * 7 + 3) % 97 {
            id if id % 11 == 0 => Err(Error::new(format!("\"{id}\"\n"))),
            id if id % 43 == 0 => std::panic::resume_unwind(Box::new("\\")),
            id => Ok(Tree { id }),
        }
    }
}

#[resolvers]
impl Tree {
    async fn text(&self, gate: &Gate) -> String {
        pass(gate).await;
        (self.id..self.id + 3).filter_map(char::from_u32).collect()
    }

    async fn soft(&self, gate: &Gate) -> Option<Result<Tree, Error>> {
        pass(gate).await;
        Some(self.branch(0))
    }

    async fn hard(&self, gate: &Gate, _context: &gql_core::Context<'_>) -> Result<Tree, Error> {
        pass(gate).await;
        self.branch(1)
    }

    fn now(&self) -> Result<Tree, Error> {
        self.branch(2)
    }

    async fn list(&self, gate: &Gate) -> Vec<Result<Tree, Error>> {
        pass(gate).await;
        (3..6).map(|index| self.branch(index)).collect()
    }

    #[gql(non_null_items)]
    fn rows<'a>(&'a self, gate: &'a Gate) -> Option<impl Stream<Item = Result<Tree, Error>>> {
        Some(stream::iter(6..9).then(move |index| async move {
            pass(gate).await;
            self.branch(index)
        }))
    }
}

fn selection(random: &mut fastrand::Rng, depth: u32) -> String {
    let fields = (0..random.usize(1..4)).map(|alias| {
        match random.choice(["soft", "hard", "now", "list", "rows", "list", "text"]) {
            Some(field) if field != "text" && depth > 0 => {
                format!("f{alias}: {field} {}", selection(random, depth - 1))
            }
            _ => format!("f{alias}: text"),
        }
    });
    format!("{{ id {} }}", fields.collect::<Vec<_>>().join(" "))
}

/// Lets the waiting resolvers finish a few at a time, in a random order.
fn run_shuffled(schema: &Schema, request: Request, random: Option<&mut fastrand::Rng>) -> Response {
    let turnstile = random.as_ref().map(|_| Arc::new(Turnstile::default()));
    let mut response = pin!(schema.execute(request.with_data(turnstile.clone())));
    let mut shuffler = turnstile.zip(random);
    loop {
        if let Poll::Ready(response) = response
            .as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
        {
            return response;
        }
        let (turnstile, random) = shuffler
            .as_mut()
            .expect("nothing waits without a turnstile");
        let mut waiting = turnstile.waiting.lock().unwrap();
        assert!(!waiting.is_empty(), "the request waits for nothing");
        for _ in 0..random.usize(1..4).min(waiting.len()) {
            let index = random.usize(..waiting.len());
            waiting.swap_remove(index).1.wake();
        }
    }
}

#[test]
fn output_is_valid_json_whatever_order_resolvers_finish_in() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut with_errors = 0;
    for id in 0..100 {
        let schema = Schema::builder(Tree { id }).build().unwrap();
        // The queries have their own seeds, so that they do not depend on the order in which the executor polls.
        let query = selection(&mut fastrand::Rng::with_seed(id.into()), 1 + id % 4);
        for mode in [ErrorMode::Propagate, ErrorMode::Null, ErrorMode::Halt] {
            let request = Request::new(&query).with_error_mode(mode);
            let at_once = json(&run_shuffled(&schema, request.clone(), None));
            with_errors += usize::from(at_once.get("errors").is_some());
            for _ in 0..3 {
                let shuffled = json(&run_shuffled(&schema, request.clone(), Some(&mut random)));
                assert_eq!(
                    shuffled["data"].to_string(),
                    at_once["data"].to_string(),
                    "{query}"
                );
                // Nothing is cancelled in this mode, so even the errors and their order must agree.
                assert!(mode != ErrorMode::Null || shuffled == at_once, "{query}");
            }
        }
    }
    assert!(
        (60..270).contains(&with_errors),
        "{with_errors} of 300 had errors"
    );
}
