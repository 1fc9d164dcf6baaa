//! Connections with nullability, fields, names and cursors of their own.

use gql_core::relay::{Connection, CursorFormat, Edges, Page, PageInfo, Pager};
use gql_core::{Context, Error, Object, Result, Schema, resolvers};
use serde_json::json;

use crate::support::{data, faults, run};

#[derive(Object)]
struct User {
    id: i32,
}

#[derive(Object)]
struct Tag {
    name: &'static str,
}

#[derive(Object)]
struct MemberEdge {
    is_admin: bool,
}

fn refuse(_: &Context<'_>) -> Result<()> {
    Err(Error::new("No.").with_code("FORBIDDEN"))
}

#[resolvers]
impl MemberEdge {
    #[gql(guard = refuse)]
    fn salary(&self) -> Option<i32> {
        Some(1)
    }
}

#[derive(Object)]
struct MemberConnection {
    #[gql(flatten)]
    edges: Edges<User, MemberEdge>,
    total_count: i32,
}

/// It is not `Copy`, as a format that owns a key would not be.
#[derive(Clone)]
struct Offsets;

impl CursorFormat for Offsets {
    type Key = usize;

    fn encode(&self, key: &usize) -> String {
        format!("at:{key}")
    }

    fn decode(&self, cursor: &str) -> Option<usize> {
        cursor.strip_prefix("at:")?.parse().ok()
    }
}

const OWN: Pager<Offsets> = Pager::new("own").with_cursors(Offsets).with_default_size(2);

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn users(&self, after: Option<&str>) -> Result<Edges<User>> {
        let page = OWN.page(None, after, None, None)?;
        page.slice_edges((0..3).map(|id| User { id }))
    }

    fn members(&self) -> Result<MemberConnection> {
        let page = Pager::new("members").page(None, None, Some(2), None)?;
        let rows = page.edges([(9, 9), (7, 7), (4, 4)])?;
        let edges = rows.with_edge_fields(|id| (User { id }, MemberEdge { is_admin: id == 9 }));
        Ok(MemberConnection {
            edges,
            total_count: 3,
        })
    }

    fn tags(&self) -> Connection<Tag> {
        let page_info = PageInfo::new(Some("x".into()), Some("x".into())).with_next_page(true);
        Edges::new([("x".into(), Tag { name: "bug" })], page_info).into()
    }
}

fn schema() -> Schema {
    Schema::builder(Query).build().unwrap()
}

#[test]
fn the_schema_has_each_shape_and_one_page_info() {
    let sdl = schema().sdl();
    let parsed = apollo_compiler::Schema::parse_and_validate(&sdl, "schema").unwrap();
    let fields = |name: &str| {
        let fields = parsed.get_object(name).unwrap().fields.values();
        let fields: Vec<_> = fields.map(|it| format!("{}: {}", it.name, it.ty)).collect();
        fields.join(", ")
    };
    assert_eq!(
        fields("UserConnection"),
        "edges: [UserEdge!]!, pageInfo: PageInfo!, nodes: [User!]!"
    );
    assert_eq!(fields("UserEdge"), "cursor: String!, node: User!");
    assert_eq!(
        fields("MemberConnection"),
        "edges: [MemberEdge!]!, pageInfo: PageInfo!, nodes: [User!]!, totalCount: Int!"
    );
    assert_eq!(
        fields("MemberEdge"),
        "cursor: String!, node: User!, isAdmin: Boolean!, salary: Int"
    );
    assert_eq!(fields("TagEdge"), "cursor: String!, node: Tag");
}

#[tokio::test]
async fn edges_have_their_own_fields_and_guards() {
    let query = "{ members { totalCount edges { isAdmin salary node { id } } pageInfo { hasPreviousPage } } }";
    let response = run(&schema(), query).await;
    assert_eq!(
        response["data"]["members"],
        json!({
            "totalCount": 3,
            "edges": [
                {"isAdmin": false, "salary": null, "node": {"id": 7}},
                {"isAdmin": true, "salary": null, "node": {"id": 9}},
            ],
            "pageInfo": {"hasPreviousPage": true},
        })
    );
    assert_eq!(
        faults(&response)[1],
        json!([["members", "edges", 1, "salary"], "FORBIDDEN"])
    );
}

#[tokio::test]
async fn cursors_can_have_any_format() {
    let query = r#"{ users(after: "at:0") { nodes { id } pageInfo { endCursor hasNextPage } } }"#;
    assert_eq!(
        data(&schema(), query).await["users"],
        json!({"nodes": [{"id": 1}, {"id": 2}], "pageInfo": {"endCursor": "at:2", "hasNextPage": false}})
    );
    let refused = run(&schema(), r#"{ users(after: "0") { nodes { id } } }"#).await;
    assert_eq!(faults(&refused), json!([[["users"], "BAD_USER_INPUT"]]));
}

#[tokio::test]
async fn a_page_can_come_from_elsewhere() {
    let query =
        "{ tags { edges { cursor } pageInfo { startCursor hasNextPage hasPreviousPage } } }";
    assert_eq!(
        data(&schema(), query).await["tags"],
        json!({
            "edges": [{"cursor": "x"}],
            "pageInfo": {"startCursor": "x", "hasNextPage": true, "hasPreviousPage": false},
        })
    );
}

#[test]
fn each_parent_gets_its_own_page() {
    let page: Page<i32> = Pager::new("nested")
        .page(Some(1), None, None, None)
        .unwrap();
    let rows = [('a', 1, "a1"), ('b', 2, "b2"), ('a', 3, "a3")];
    let pages = page.edges_by_parent(&['a', 'b', 'c'], rows).unwrap();
    let summary = |parent| {
        (
            pages[&parent].nodes(),
            pages[&parent].page_info().has_next_page(),
        )
    };
    assert_eq!(summary('a'), (vec![&"a1"], true));
    assert_eq!(summary('b'), (vec![&"b2"], false));
    assert_eq!(summary('c'), (vec![], false));
}

#[test]
fn a_page_by_parent_is_the_page_of_that_parents_rows() {
    let pager = Pager::new("nested");
    for (size, count) in (0..4).flat_map(|size| (0..5).map(move |count| (size, count))) {
        for (first, last) in [(Some(size), None), (None, Some(size))] {
            let page: Page<i32> = pager.page(first, None, last, None).unwrap();
            let rows = (0..count).flat_map(|key| [('a', key, key), ('b', -key, key)]);
            let mut pages = page.edges_by_parent(&['a', 'b'], rows).unwrap();
            let alone = page.edges((0..count).map(|key| (key, key))).unwrap();
            assert_eq!(pages.remove(&'a').unwrap().into_parts(), alone.into_parts());
        }
    }
}

#[test]
fn the_default_cursors_keep_their_text() {
    let page: Page<i32> = Pager::new("users").page(None, None, None, None).unwrap();
    let (edges, _) = page.edges([(7, "Ada")]).unwrap().into_parts();
    assert_eq!(edges, [("WyJ1c2VycyIsN10".to_owned(), "Ada")]);
}

#[test]
fn two_edges_of_one_name_are_a_fault() {
    #[derive(Object)]
    #[gql(name = "MemberEdge")]
    struct Other {
        is_owner: bool,
        age: Option<i32>,
    }
    #[derive(Object)]
    struct Part {
        others: Option<Edges<User, Other>>,
    }
    let built = Schema::builder(Query).query(Part { others: None }).build();
    let fault = built.unwrap_err().to_string();
    assert!(
        fault.contains("Two types are named `MemberEdge`"),
        "{fault}"
    );
}
