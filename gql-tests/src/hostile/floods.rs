//! Requests that are wide or long.

use serde_json::json;

use super::{Class, MIB, Outcome, each, fill, padded, query};

/// Those that meet a limit on a count.
pub(super) fn counted() -> Vec<Class> {
    let wide = |name, request| Class::new(name, "with_selections", 50_000, request);
    vec![
        wide("repeats of one field", |n| fields(n, |_| "int ".into())),
        wide("repeats with equal arguments", |n| {
            fields(n, |_| "int(v:1)".into())
        }),
        wide("repeats with differing arguments", |n| {
            fields(n, |i| format!("int(v:{i})"))
        })
        .gets(Outcome::Invalid),
        wide("aliases", |n| fields(n, |i| format!("a{i}:int "))),
        wide("field errors on one line", |n| {
            fields(n, |i| format!("a{i}:fail "))
        }),
        wide("aliases under an interface", |n| {
            query(format!(
                "{{shapes{{{}}}}}",
                each(n - 1, |i| format!("a{i}:id "))
            ))
        })
        // They are planned once for each of the 64 types, and plans count toward the response.
        .gets(Outcome::limited("with_response_bytes")),
        Class::new("repeats with sub-fields", "with_selections", 25_000, |n| {
            fields(n, |i| format!("node{{a{i}:id}}"))
        }),
        Class::new("deferred fragments", "with_selections", 25_000, |n| {
            fields(n, |i| format!("...@defer{{a{i}:int}}"))
        }),
        Class::new(
            "exclusive fields with one key",
            "with_selections",
            24_999,
            |n| {
                let field = |i| format!("...on Shape{0}{{a:id(plus:{0})}}", i % 64);
                query(format!("{{shapes{{{}}}}}", each(n, field)))
            },
        ),
        Class::new("directives at one place", "with_directives", 50, |n| {
            query(format!("{{int{}}}", "@note".repeat(n)))
        }),
        Class::new("validation errors", "with_validation_errors", 100, |n| {
            query(format!(
                "{{{}{}}}",
                " ".repeat(MIB - 20_000),
                each(n, |i| format!("nod{i} "))
            ))
        })
        .gets(Outcome::Invalid),
    ]
}

/// Those that fill a document of the given size.
pub(super) fn filling() -> Vec<Class> {
    let long = |name, request| Class::new(name, "with_document_bytes", MIB, request);
    let many_errors = || Outcome::limited("with_validation_errors");
    vec![
        long("shortest fields", |n| run(n, "{", "x ", "}")).gets(many_errors()),
        long("directives everywhere", |n| {
            run(n, "{", &format!("int{} ", "@note".repeat(50)), "}")
        }),
        long("variables", variables),
        long("uses of one variable", |n| {
            run(n, "query($v:Int){ints(v:[", "$v", "])}")
        }),
        long("operations", |n| {
            first_of(fill(n, "", |i| format!("query Q{i}{{int}}"), ""))
        }),
        long("operations sharing a fragment", shared_fragment),
        long("operations sharing many fragments", shared_fragments),
        long("operations that each merge anew", contested_fragment)
            .gets(Outcome::limited("with_selections")),
        long("arguments", |n| {
            query(fill(n, "{int(", |i| format!("a{i}:1 "), ")}"))
        })
        .gets(many_errors()),
        long("fields of an object literal", |n| {
            query(fill(n, "{json(v:{", |i| format!("a{i}:1 "), "})}"))
        }),
        long("items of a list literal", |n| {
            run(n, "{filters(v:[", "{}", "])}")
        }),
        long("long fragment chain", |n| links(n, "{...F0}", "int"))
            .gets(Outcome::limited("with_nesting")),
        long("long fragment cycle", |n| links(n, "{...F0}", "...F0")).gets(Outcome::Invalid),
        long("unused fragments", |n| links(n, "{int}", "int")).gets(many_errors()),
        long("unknown fragments", |n| {
            query(fill(
                n,
                "{int}",
                |i| format!("fragment F{i:060} on Query{{...G{i:060}}}"),
                "",
            ))
        })
        .gets(many_errors()),
        long("huge unknown name", |n| run(n, "{", "node", "}")).gets(Outcome::Invalid),
        long("huge alias", |n| run(n, "{", "a", ":int}")),
        long("huge argument, spread often", |n| {
            let spreads = each(10_000, |i| format!("a{i}:node{{...F}}"));
            run(
                n,
                &format!("{{{spreads}}}fragment F on Node{{length(v:\""),
                "a",
                "\")}",
            )
        })
        .gets(Outcome::limited("with_argument_bytes")),
        long("huge string", |n| run(n, "{string(v:\"", "\\u00e9", "\")}")),
        long("huge block string", |n| {
            run(n, "{string(v:\"\"\"", "\n a", "\"\"\")}")
        }),
        long("huge integer", |n| run(n, "{int(v:", "9", ")}")).gets(Outcome::Invalid),
        long("huge float", |n| run(n, "{float(v:0.", "9", ")}")),
    ]
}

fn fields(count: usize, field: fn(usize) -> String) -> String {
    query(format!("{{{}}}", each(count, field)))
}

fn run(bytes: usize, head: &str, item: &str, tail: &str) -> String {
    let items = item.repeat((bytes - head.len() - tail.len()) / item.len());
    query(padded(bytes, [head, &items, tail].concat()))
}

fn first_of(operations: String) -> String {
    json!({ "query": operations, "operationName": "Q0" }).to_string()
}

fn variables(bytes: usize) -> String {
    let count = bytes / 21;
    let (definitions, uses) = (
        each(count, |i| format!("$v{i:x}:Int")),
        each(count, |i| format!("$v{i:x}")),
    );
    let document = padded(bytes, format!("query({definitions}){{ints(v:[{uses}])}}"));
    let values = each(count, |i| format!(r#""v{i:x}":1,"#));
    format!(r#"{{"query":"{document}","variables":{{{values}"unused":1}}}}"#)
}

fn links(bytes: usize, operation: &str, last: &str) -> String {
    let count = bytes / 38;
    let links = each(count, |i| {
        format!("fragment F{i} on Query{{...F{}}}", i + 1)
    });
    query(padded(
        bytes,
        format!("{operation}{links}fragment F{count} on Query{{{last}}}"),
    ))
}

fn shared_fragment(bytes: usize) -> String {
    let fragment = format!(
        "fragment F on Query{{{}}}",
        each(25_000, |i| format!("a{i}:int(v:$v)"))
    );
    first_of(fill(
        bytes,
        &fragment,
        |i| format!("query Q{i}($v:Int){{int...F}}"),
        "",
    ))
}

fn shared_fragments(bytes: usize) -> String {
    let leaves = each(12_000, |i| format!("fragment F{i} on Query{{int(v:$v)}}"));
    let hub = format!(
        "{leaves}fragment F on Query{{{}}}",
        each(12_000, |i| format!("...F{i}"))
    );
    first_of(fill(
        bytes,
        &hub,
        |i| format!("query Q{i}($v:Int){{...F}}"),
        "",
    ))
}

/// Each key has two meanings in the document, so no operation's check can be skipped or shared.
fn contested_fragment(bytes: usize) -> String {
    let [ints, floats] = ["int", "float"].map(|field| each(20_000, |i| format!("a{i}:{field} ")));
    let head = format!("query Other{{{floats}}}fragment F on Query{{{ints}}}");
    first_of(fill(
        bytes,
        &head,
        |i| format!("query Q{i}{{a0:int...F}}"),
        "",
    ))
}
