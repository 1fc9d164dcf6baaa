//! Shows how each library treats errors and oversized requests, for the migration guide.

use gql_bench_data::Work;

use crate::library::Library;

/// Prints each probe with every library's answer.
pub fn print(libraries: &[Library]) {
    for (title, work) in probes() {
        println!("{title}");
        for library in libraries {
            for response in work.responses(&*library.probes(), &work.text()) {
                println!("  {:<16} {response:.400}", library.label());
            }
        }
        println!();
    }
}

fn probes() -> Vec<(&'static str, Work)> {
    let query = |text: &str| Work::Async(text.to_owned());
    let nested = |depth| {
        query(&format!(
            "{{{}ok{}}}",
            "next{".repeat(depth),
            "}".repeat(depth)
        ))
    };
    let types = r#"{__type(name:"Query"){fields{name type{ofType{name ofType{kind}}}}}}"#;
    let aliases: String = (0..60_000).map(|index| format!("a{index}:ok ")).collect();
    vec![
        (
            "Vec<Result<T>> with an Err at index 1",
            query("{ok numbers}"),
        ),
        ("An Err in Result<Option<T>>", query("{ok maybe}")),
        (
            "A failure at items[1].name, in [Item]!",
            query("{ok items{name}}"),
        ),
        (
            "A stream of Ok, Err, Ok",
            Work::Subscription("subscription{numbers}".into()),
        ),
        ("An io::Error passed up", query("{internal}")),
        ("i64::MAX", query("{big}")),
        ("The types of those fields", query(types)),
        ("Nesting of 30", nested(30)),
        ("Nesting of 40", nested(40)),
        ("Nesting of 200", nested(200)),
        ("60,000 aliases", query(&format!("{{{aliases}}}"))),
        (
            "A 4 MiB document",
            query(&format!("{{ok}}{}", " ".repeat(4 << 20))),
        ),
    ]
}
