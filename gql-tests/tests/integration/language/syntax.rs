use gql_core::codes;
use gql_tests::conformance::schema;
use serde_json::json;

use super::{assert_refused, assert_valid};
use crate::support::{data, run_all};

#[test]
fn faults_are_named_and_placed() {
    let schema = schema();
    for (marked, words) in [
        (" ^", "an operation or a fragment"),
        ("{^1}", "a field, a fragment or `}`"),
        ("{int^", "the end of the document"),
        ("{int ^.. on Query{int}}", "found `.`"),
        ("{a:^}", "after its alias"),
        ("{int(^)}", "an argument"),
        ("{int(v ^1)}", "`:` and a value"),
        ("{int(v:-^)}", "a digit"),
        ("{int(v:-0^1)}", "leading zero"),
        ("{float(v:1e^)}", "a digit"),
        ("{float(v:1.2^.3)}", "the end of the number"),
        ("{int(v:0^x1)}", "the end of the number"),
        ("{string(v:\"é\") ^é}", "U+00E9"),
        ("{int ^\0}", "U+0000"),
        (r#"{string(v:"a^\q")}"#, "must be followed by"),
        (r#"{string(v:"^\u12")}"#, "no Unicode character"),
        (r#"{string(v:"^\u{}")}"#, "no Unicode character"),
        (r#"{string(v:"^\u{D800}")}"#, "no Unicode character"),
        (r#"{string(v:"^\u{100000000}")}"#, "no Unicode character"),
        (r#"{string(v:"^\uDE00\uD83D")}"#, "no Unicode character"),
        (r#"{string(v:"^\uD83D\u0041")}"#, "no Unicode character"),
        (r#"{string(v:"""a\""")}^"#, "no closing quotes"),
        (r#"^"About" {int}"#, "must start with `query`"),
        ("query(^){int}", "a variable"),
        ("query($v:[Int^){int}", "`]`"),
        ("query($v:Int!^!){int}", "a variable or `)`"),
        ("query($v:[Int]=[^$w]){int}", "cannot use a variable"),
        ("query($v:Int @skip(if:^$w)){int}", "cannot use a variable"),
        ("fragment ^on on Query{int}", "the fragment's name"),
        ("fragment F ^Query{int}", "`on`"),
        ("{int} ^type A{a:Int}", "only operations and fragments"),
        ("{int} ^extend schema @a", "only operations and fragments"),
    ] {
        assert_refused(&schema, marked, codes::GRAPHQL_PARSE_FAILED, words);
    }
}

#[test]
fn keywords_are_names_and_ignored_text_is_allowed_between_tokens() {
    let schema = schema();
    for document in [
        "query on($query:Int){fragment:int(v:$query) ...only} fragment only on Query{null:int}",
        "query(,$ \u{FEFF} v : [ Int ! ] ){ints(v:$ # why\r v) @ skip(if:false)}",
        r#""""A""" query("B" $v:Int){...F} "C" fragment F on Query{int(v:$v)}"#,
        "{a:float(v:-0.0e+0) b:float(v:1E2) c:int(v:-0)}",
    ] {
        assert_valid(&schema, document);
    }
}

#[tokio::test]
async fn a_selection_set_may_be_empty() {
    let schema = schema();
    for (document, expected) in [
        ("{}", json!({})),
        ("mutation{}", json!({})),
        ("{...{} ...F} fragment F on Query{}", json!({})),
        ("{node{}}", json!({"node": {}})),
        (
            "{node{} node{__typename}}",
            json!({"node": {"__typename": "Node"}}),
        ),
        (
            "{node{slowKids(n:2){} things(n:1){}}}",
            json!({"node": {"slowKids": [{}, {}], "things": [{}]}}),
        ),
        ("{node{...@defer{}}}", json!({"node": {}})),
        ("{__schema{}}", json!({"__schema": {}})),
    ] {
        assert_eq!(
            run_all(&schema, document).await,
            [json!({"data": expected})],
            "{document}"
        );
    }
    let printed = "query{node{} ...{} ...F}fragment F on Query{}";
    assert_eq!(gql_core::__private::reprint(printed).unwrap(), printed);
}

#[tokio::test]
async fn strings_have_the_values_that_the_specification_gives_them() {
    let schema = schema();
    for (literal, value) in [
        (r#""\"\\\/\b\f\n\r\t""#, "\"\\/\u{8}\u{C}\n\r\t"),
        (r#""\u00e9\u{00000e9}\uD83D\uDE00😀""#, "éé😀😀"),
        ("\"\u{1}\t#,\"", "\u{1}\t#,"),
        ("\"\"\"  a\n    b\r\n   c\r\r\"\"\"", "  a\n b\nc"),
        ("\"\"\"\n \n\t\ta\n\t\n\t\t\t\n\t\tb\n \"\"\"", "a\n\n\t\nb"),
        (r#""""\n\"""\\"""" """"#, r#"\n"""\"""" "#),
        ("\"\"\" \n \"\"\"", ""),
    ] {
        let answer = data(&schema, format!("{{string(v:{literal})}}")).await;
        assert_eq!(answer["string"], value, "{literal}");
    }
}
