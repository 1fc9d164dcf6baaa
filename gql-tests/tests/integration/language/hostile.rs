//! Each class of hostile request on both sides of its limit, with a 2 MiB stack.

use std::sync::atomic::{AtomicUsize, Ordering};

use gql_core::{Error, Limits, Object, Scalar, Schema, Value, resolvers};
use gql_tests::hostile::{self, Class, Outcome};

use crate::support::data;

/// Debug builds write large answers slowly, so those are tried against a limit this many times smaller.
const ANSWER_SCALE: usize = 20;

fn outcome(limits: &Limits, request: &str) -> Outcome {
    let schema = hostile::schema(limits.clone());
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .build()
        .unwrap();
    let responses = runtime.block_on(hostile::answer(&schema, request));
    for response in &responses {
        serde_json::from_slice::<serde::de::IgnoredAny>(response.as_bytes()).unwrap();
        if response.refusal_code().is_some() {
            let mut messages = response.errors().iter().map(|error| error.message().len());
            assert!(
                messages.all(|length| length < 800),
                "a message quotes too much"
            );
        }
    }
    Outcome::of(&responses)
}

fn check(class: &Class) {
    let scale = if class.setting == "with_response_bytes" {
        ANSWER_SCALE
    } else {
        1
    };
    let limits = Limits::default().with_response_bytes(Limits::default().response_bytes() / scale);
    let at = |size: usize| outcome(&limits, &(class.request)(size / scale));
    assert_eq!(at(class.within), class.outcome, "{}", class.name);
    assert_eq!(
        at(class.past),
        Outcome::limited(class.setting),
        "{}",
        class.name
    );
    if class.setting == "with_nesting" {
        assert!(
            matches!(at(class.past * 20), Outcome::Limited(_)),
            "{}",
            class.name
        );
        // The highest setting, on a request that is twice as deep, must not overflow the stack either.
        let limits = limits.clone().with_nesting(usize::MAX);
        outcome(&limits, &(class.request)(class.within * 2 - 4));
    }
}

/// Runs the classes whose settings `picks` accepts, each on a thread that bears its name.
fn check_all(picks: impl Fn(&str) -> bool) {
    let classes = hostile::classes()
        .into_iter()
        .filter(|class| picks(class.setting));
    let run = |class: Class| {
        let thread = std::thread::Builder::new()
            .name(class.name.into())
            .stack_size(2 * 1024 * 1024);
        thread.spawn(move || check(&class)).unwrap().join().is_ok()
    };
    let passes: Vec<_> = classes.map(run).collect();
    assert!(!passes.is_empty() && !passes.contains(&false));
}

const OWN_TESTS: [&str; 3] = ["with_nesting", "with_document_bytes", "with_response_bytes"];

#[test]
fn deep_requests() {
    check_all(|setting| setting == OWN_TESTS[0]);
}

#[test]
fn long_documents() {
    check_all(|setting| setting == OWN_TESTS[1]);
}

#[test]
fn enormous_answers() {
    check_all(|setting| setting == OWN_TESTS[2]);
}

#[test]
fn floods() {
    check_all(|setting| !OWN_TESTS.contains(&setting));
}

static READS: AtomicUsize = AtomicUsize::new(0);

/// Validation reads its literals, so the count of reads shows whether a plan was cached.
#[derive(Scalar)]
#[gql(parse_with = Probe::parse, serialize_with = Probe::serialize)]
struct Probe;

impl Probe {
    fn parse(_: &Value) -> Result<Self, Error> {
        READS.fetch_add(1, Ordering::Relaxed);
        Ok(Self)
    }

    fn serialize(&self) -> Value {
        Value::Boolean(true)
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn probe(&self, v: Probe) -> Probe {
        v
    }
}

#[tokio::test]
async fn distinct_queries_are_cached_only_up_to_the_limit() {
    // Each document takes over 10 kB, so at most 100 fit.
    let limits = Limits::default().with_plan_cache_bytes(1_000_000);
    for (count, cached) in [(10, 10..=10), (1000, 0..=100)] {
        let schema = Schema::builder(Query)
            .limits(limits.clone())
            .build()
            .unwrap();
        let mut reads = [0; 2];
        for reads in &mut reads {
            for number in 0..count {
                let query = format!("{{probe(v:{number})@skip(if:true)}}{}", " ".repeat(10_000));
                data(&schema, query).await;
            }
            *reads = READS.swap(0, Ordering::Relaxed);
        }
        assert_eq!(reads[0], count);
        assert!(cached.contains(&(count - reads[1])), "{reads:?}");
    }
}
