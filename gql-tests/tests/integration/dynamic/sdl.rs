//! What goes in as SDL, or through the builder, comes out the same.

use gql_core::Schema;
use gql_core::dynamic::{Member, Sdl, Type};
use serde_json::json;

use super::{assert_faults, from_sdl};
use crate::support::data;

const PRINTED: &str = r#""The shop."
schema @note(text: "schema") {
  query: Reads
}

directive @note(text: String = "none") repeatable on SCHEMA | OBJECT | ENUM_VALUE | DIRECTIVE_DEFINITION

directive @old @deprecated(reason: "Unused.") @note on FIELD

input By @oneOf {
  id: ID
}

interface Node {
  id: ID!
}

input Page {
  size: Float = 1
  sort: Sort = UP
}

"""
All "reads".
Two lines.
"""
type Reads implements Node @note @note(text: "again") {
  id: ID!
  all(page: Page = { sort: UP, size: 2 }, ids: [ID] = 7, by: By): [[Result!]]! @deprecated
}

union Result = Reads

enum Sort {
  UP @note
  DOWN @deprecated(reason: "Slow.")
}

scalar Url @specifiedBy(url: "urn:url")
"#;

#[test]
fn sdl_is_printed_as_it_was_written() {
    assert_eq!(from_sdl(PRINTED).build().unwrap().sdl(), PRINTED);
}

#[test]
fn a_derived_schemas_sdl_builds_the_same_schema() {
    let sdl = gql_tests::conformance::schema().sdl();
    assert_eq!(from_sdl(&sdl).build().unwrap().sdl(), sdl);
}

#[test]
fn extensions_come_from_any_text_in_any_order() {
    let schema = Schema::dynamic()
        .define_sdl("extend type Query implements N { b: E } extend enum E { B } extend union U = T extend input I { b: Int }")
        .define_sdl("extend schema { mutation: T } extend interface N { b: E } extend directive @d @deprecated")
        .define_sdl("type Query { a(i: I): U } enum E { A } union U = Query type T { a: Int } input I { a: Int } interface N")
        .define_sdl("directive @d on FIELD  scalar Int  directive @skip(if: Boolean!) on FIELD")
        .build()
        .unwrap();
    let whole = "schema { query: Query mutation: T } type Query implements N { a(i: I): U b: E } enum E { A B } union U = Query | T
        type T { a: Int } input I { a: Int b: Int } interface N { b: E } directive @d @deprecated on FIELD";
    assert_eq!(schema.sdl(), from_sdl(whole).build().unwrap().sdl());
}

#[tokio::test]
async fn the_builder_makes_what_sdl_does() {
    let sort = Member::field("sort", "[Sort!]").with_default(vec!["UP"]);
    let all = Member::field("all", " [ Result! ] ! ")
        .with_argument(sort)
        .with_argument(Member::field("by", "By"));
    let schema = Schema::dynamic()
        .define(
            Type::object("Query")
                .with_description("A \"\"\" b")
                .with_interface("Node")
                .with_member(all),
        )
        .define(
            Type::object("Query")
                .into_extension()
                .with_member(Member::field("id", "ID")),
        )
        .define(
            Type::interface("Node")
                .with_member(Member::field("id", "ID").with_description("Its id.")),
        )
        .define(Type::union("Result", ["Query"]))
        .define(
            Type::enumeration("Sort").with_member(Member::value("UP").with_deprecation("Slow.")),
        )
        .define(Type::one_of("By").with_member(Member::field("page", "Page")))
        .define(Type::input("Page").with_member(Member::field("at", "Url")))
        .define(Type::scalar("Url"))
        .build()
        .unwrap();
    let sdl = r#""A \"\"\" b" type Query implements Node { all(sort: [Sort!] = [UP], by: By): [Result!]!  id: ID }
        interface Node { "Its id." id: ID }  union Result = Query  enum Sort { UP @deprecated(reason: "Slow.") }
        input By @oneOf { page: Page }  input Page { at: Url }  scalar Url"#;
    assert_eq!(schema.sdl(), from_sdl(sdl).build().unwrap().sdl());
    let described = data(&schema, r#"{ __type(name: "Query") { description } }"#).await;
    assert_eq!(described["__type"], json!({ "description": "A \"\"\" b" }));
}

#[test]
fn a_file_is_read_as_editors_save_it() {
    let text = "\"\"\"\nCafé\n☕\n\"\"\"\ntype Query { a: Int }\n";
    let from_bytes = |bytes: Vec<u8>| Schema::dynamic().define_sdl(Sdl::named("file", bytes));
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    for bytes in [
        marked.clone().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(
            from_bytes(bytes).build().unwrap().sdl(),
            from_sdl(text).build().unwrap().sdl()
        );
    }
    assert_faults(
        from_bytes(b"type Query {\n  \"Caf\xE9\" a: Int }".into()),
        &["at `file:2:7`: it is not UTF-8"],
    );
    assert_faults(
        from_bytes("\u{FEFF}type 1".into()),
        &["at `file:1:6`", "no query type"],
    );
}
