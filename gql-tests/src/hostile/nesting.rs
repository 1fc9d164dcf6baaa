//! Requests that are deep.

use super::{Class, Outcome, each, nest, query};

pub(super) fn classes() -> Vec<Class> {
    let deep = |name, request| Class::new(name, "with_nesting", 128, request);
    vec![
        deep("nested selections", |n| {
            query(format!("{{node{{{}}}}}", nest(n - 2, "child{", "id", "}")))
        }),
        deep("nested async selections", |n| {
            query(format!("{{node{{{}}}}}", nest(n - 2, "slow{", "id", "}")))
        }),
        deep("nested lists of objects", |n| {
            query(format!(
                "{{node{{{}}}}}",
                nest(n - 2, "kids(n:1){", "fail", "}")
            ))
        }),
        deep("nested inline fragments", |n| {
            query(format!("{{{}}}", nest(n - 1, "...{", "int", "}")))
        }),
        deep("nested deferred fragments", |n| {
            query(format!("{{{}}}", nest(n - 1, "...@defer{", "int", "}")))
        }),
        deep("nested interfaces", |n| {
            query(format!("{{shape{{{}}}}}", nest(n - 2, "next{", "id", "}")))
        }),
        deep("nested list literals", |n| {
            query(format!("{{json(v:{})}}", nest(n - 1, "[", "1", "]")))
        }),
        deep("nested input objects", |n| {
            query(format!(
                "{{filter(v:{})}}",
                nest(n - 1, "{not:", "null", "}")
            ))
        }),
        deep("nested types", |n| {
            query(format!(
                "query($v:{}){{int(v:$v)}}",
                nest(n, "[", "Int", "]")
            ))
        })
        .gets(Outcome::Invalid),
        deep("nested lists in a variable", |n| {
            with_variable("query($v:JSON){json(v:$v)}", &nest(n, "[", "1", "]"))
        }),
        deep("nested objects in a variable", |n| {
            with_variable(
                "query($v:Filter){filter(v:$v)}",
                &nest(n, r#"{"not":"#, "null", "}"),
            )
        }),
        deep(
            "deep variable in a deep literal",
            deep_variable_in_deep_literal,
        ),
        deep("deep variable in deep selections", |n| {
            let document = format!(
                "query($v:Filter){{node{{{}}}}}",
                nest(n - 2, "child{", "filter(v:$v)", "}")
            );
            with_variable(&document, &nest(n, r#"{"not":"#, "null", "}"))
        }),
        deep("fragment chain", |n| {
            chain(
                "{...F0}",
                n - 2,
                "Query",
                |next| format!("...{next}"),
                "int",
            )
        }),
        Class::new("fragments that double", "with_selections", 14, |n| {
            chain(
                "{...F0}",
                n,
                "Query",
                |next| format!("...{next} ...{next}"),
                "int",
            )
        }),
        Class::new("fields that double", "with_selections", 13, |n| {
            chain(
                "{node{...F0}}",
                n,
                "Node",
                |next| format!("a:child{{...{next}}} b:child{{...{next}}}"),
                "id",
            )
        }),
        Class::new("interfaces that double", "with_selections", 13, |n| {
            chain(
                "{shape{...F0}}",
                n,
                "Shape",
                |next| format!("a:next{{...{next}}} b:next{{...{next}}}"),
                "id",
            )
        }),
        Class::new(
            "recursive introspection",
            "with_introspection_depth",
            3,
            |n| {
                let fields = nest(n, "fields{type{ofType{", "name", "}}}");
                query(format!("{{__schema{{types{{{fields}}}}}}}"))
            },
        ),
        Class::new(
            "type conditions at each level",
            "with_nesting",
            124,
            conditions_at_each_level,
        ),
    ]
}

fn with_variable(document: &str, json: &str) -> String {
    format!(r#"{{"query":"{document}","variables":{{"v":{json}}}}}"#)
}

fn deep_variable_in_deep_literal(levels: usize) -> String {
    let document = format!(
        "query($v:Filter){{filter(v:{})}}",
        nest(levels - 1, "{not:", "$v", "}")
    );
    with_variable(&document, &nest(levels, r#"{"not":"#, "null", "}"))
}

/// Each fragment's body spreads the next one.
fn chain(operation: &str, links: usize, ty: &str, body: fn(&str) -> String, last: &str) -> String {
    let link = |index: usize| {
        format!(
            "fragment F{index} on {ty}{{{}}}",
            body(&format!("F{}", index + 1))
        )
    };
    query(format!(
        "{operation}{}fragment F{links} on {ty}{{{last}}}",
        each(links, link)
    ))
}

/// Every implementation adds its own sub-fields, so each path through the types merges differently.
fn conditions_at_each_level(levels: usize) -> String {
    let conditions = each(64, |index| {
        format!("...on Shape{index}{{next{{k{index}:id}}}}")
    });
    query(format!(
        "{{shape{{{}}}}}",
        nest(levels, &format!("next{{{conditions}"), "id", "}")
    ))
}
