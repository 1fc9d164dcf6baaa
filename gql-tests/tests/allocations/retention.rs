//! What lives long, such as a schema or a subscription, does not grow with the work that it has done.

use std::collections::HashMap;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use futures_util::{FutureExt, Stream, StreamExt, stream};
use gql_core::{
    Directive, Limits, Object, Request, RequestData, Result, Schema, State, Value, hooks,
    resolvers, subscriptions,
};

use super::{measure_stream, schema};

/// Names are the model's own, so nothing of a schema outlives it.
#[test]
fn a_dropped_run_time_schema_leaves_nothing_behind() {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let build_and_use = |number: usize| {
        let name = format!("aFieldWithANameThatIsTooLongToBeInline{number}");
        let sdl = format!(
            r#"type Query {{ "{name}" {name}({name}: Int = 1): Int @deprecated(reason: "{name}") }}"#
        );
        let schema = Schema::dynamic()
            .define_sdl(sdl)
            .resolver(
                &format!("Query.{name}"),
                gql_core::dynamic::Resolver::sync(|(), _| Ok(1)),
            )
            .build()
            .unwrap();
        let response = runtime
            .block_on(schema.execute(format!("{{ {name} __schema {{ types {{ name }} }} }}")));
        assert!(response.errors().is_empty());
    };
    build_and_use(0);
    let left = allocation_counter::measure(|| (1..20).for_each(build_and_use));
    assert!(left.count_total > 0);
    assert_eq!(left.bytes_current, 0);
}

#[test]
fn a_flood_of_new_texts_stops_filling_the_cache() {
    let limits = Limits::default().with_plan_cache_bytes(1 << 20);
    let schema = schema().limits(limits).build().unwrap();
    let flood = |numbers: std::ops::Range<i32>| {
        for number in numbers {
            let query = format!("query Q{number}{{prose@skip(if:true)}}");
            assert!(!schema.execute(query).now_or_never().unwrap().has_errors());
        }
    };
    flood(0..2000);
    let heap = allocation_counter::measure(|| flood(2000..4000));
    assert_eq!(heap.bytes_current, 0);
}

#[test]
fn a_streamed_item_and_its_deferred_fields_leave_nothing_behind() {
    let peak = |n| {
        let query = format!("{{feed(n:{n})@stream{{id ...@defer{{name}}}}}}");
        measure_stream(schema(), &query).bytes_max
    };
    // The peaks vary by a fifth with the seeds of hash maps.
    let (short, long) = (peak(1000), peak(10_000));
    assert!(long < 2 * short, "{short} and then {long} bytes");
}

#[test]
fn a_subscription_forgets_the_arguments_of_earlier_batches() {
    /// Gives the argument another value each time, as a clamp to the last day would.
    #[derive(Directive)]
    #[gql(on(argument_definition))]
    struct Recent;

    #[hooks]
    impl Recent {
        fn input(&self, value: &mut Value, clock: &State<AtomicI32>) -> Result<()> {
            *value = clock.fetch_add(1, Relaxed).into();
            Ok(())
        }
    }

    #[derive(Object)]
    struct Post {
        id: i32,
    }

    #[resolvers]
    impl Post {
        #[gql(batch = |post| post.id)]
        fn likes(ids: &[i32], #[gql(directive = Recent)] since: i32) -> HashMap<i32, i32> {
            ids.iter().map(|id| (*id, since)).collect()
        }
    }

    struct Subscription;

    #[subscriptions]
    impl Subscription {
        fn posts(&self, n: i32) -> impl Stream<Item = Post> {
            stream::iter(0..n).map(|id| Post { id })
        }
    }

    let peak = |n| {
        let builder = Schema::builder(Post { id: 0 }).subscription(Subscription);
        let query = format!("subscription{{posts(n:{n}){{likes(since:0)}}}}");
        measure_stream(builder.state(AtomicI32::new(0)), &query).bytes_max
    };
    let (short, long) = (peak(100), peak(1000));
    assert!(long < 2 * short, "{short} and then {long} bytes");
}

#[test]
fn the_cached_plans_of_an_audience_share_one_model() {
    fn has_bit<const BIT: u8>(data: &RequestData) -> bool {
        data.get::<u8>().is_some_and(|bits| bits >> BIT & 1 == 1)
    }

    #[derive(Default, Object)]
    struct Query {
        up: bool,
        #[gql(visible = has_bit::<0>)]
        a: bool,
        #[gql(visible = has_bit::<1>)]
        b: bool,
        #[gql(visible = has_bit::<2>)]
        c: bool,
        #[gql(visible = has_bit::<3>)]
        d: bool,
        #[gql(visible = has_bit::<4>)]
        e: bool,
        #[gql(visible = has_bit::<5>)]
        f: bool,
        #[gql(visible = has_bit::<6>)]
        g: bool,
        #[gql(visible = has_bit::<7>)]
        h: bool,
    }

    let schema = Schema::builder(Query::default()).build().unwrap();
    let kept_by = |query: &str| {
        let ask_as_each = || {
            for bits in 0..=u8::MAX {
                let response = schema.execute(Request::new(query).with_data(bits));
                assert!(!response.now_or_never().unwrap().has_errors());
            }
        };
        allocation_counter::measure(ask_as_each).bytes_current
    };
    let (first, second) = (kept_by("{up}"), kept_by("{again:up}"));
    assert!(second < first / 4, "{first} and then {second} bytes");
}
