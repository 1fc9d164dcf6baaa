//! Small requests that ask for a great deal.

use serde_json::json;

use super::{Class, each, query};

pub(super) fn classes() -> Vec<Class> {
    let large = |name, within, past, request| {
        Class::new(name, "with_response_bytes", within, request).refused_at(past)
    };
    vec![
        large("enormous answer", 6_000, 7_000, |n| thousands(n, "id")),
        large("enormous async answer", 100, 7_000, |n| {
            thousands(n, "slow{id}")
        }),
        large("enormous list of errors", 400, 600, |n| {
            thousands(n, "fail")
        }),
        large("enormous discarded answer", 5_000, 7_000, |n| {
            query(format!(
                "{{node{{kids(n:{n}){{child{{kids(n:1000){{id}} hardFail}}}}}}}}"
            ))
        }),
        large("enormous introspection", 240, 340, |n| {
            let fragment = "fragment F on __Type{possibleTypes{interfaces{possibleTypes{name kind description}}}}";
            query(format!(
                "{{{}}}{fragment}",
                each(n, |i| format!("a{i}:__type(name:\"Shape\"){{...F}}"))
            ))
        }),
        large("huge alias in a list", 600, 700, |n| {
            query(format!(
                "{{node{{kids(n:{n}){{{}:id}}}}}}",
                "a".repeat(100_000)
            ))
        }),
        large("huge alias, spread often", 280, 340, |n| {
            let spreads = each(n, |i| format!("a{i}:node{{id...F}}"));
            query(format!(
                "{{{spreads}}}fragment F on Node{{{}:id}}",
                "a".repeat(100_000)
            ))
        }),
        large("huge alias in error paths", 600, 700, |n| {
            query(format!(
                "{{{}:node{{kids(n:{n}){{fail}}}}}}",
                "a".repeat(100_000)
            ))
        }),
        Class::new("one variable used often", "with_argument_bytes", 67, |n| {
            let document = format!("query($v:String){{node{{kids(n:{n}){{length(v:$v)}}}}}}");
            json!({ "query": document, "variables": { "v": "a".repeat(1_000_000) } }).to_string()
        }),
        Class::new(
            "one variable copied in a literal",
            "with_argument_bytes",
            60,
            |n| {
                let document =
                    format!("query($v:String){{filters(v:[{}])}}", "{text:$v}".repeat(n));
                json!({ "query": document, "variables": { "v": "a".repeat(1_000_000) } })
                    .to_string()
            },
        )
        .refused_at(68),
    ]
}

fn thousands(count: usize, selection: &str) -> String {
    query(format!(
        "{{node{{kids(n:{count}){{kids(n:1000){{{selection}}}}}}}}}"
    ))
}
