//! Connections.

use gql_core::relay::{Connection, Pager};
use gql_core::{Error, Object, Request, Result, Schema, resolvers};
use serde_json::{Value, json};

use crate::support::{data, faults, run};

const USERS: Pager = Pager::new("users").with_default_size(3).with_max_size(6);

#[derive(Object)]
struct User {
    id: i32,
}

#[resolvers]
impl User {
    fn odd(&self) -> Result<i32> {
        odd(self).map(|user| user.id)
    }
}

fn odd(user: &User) -> Result<&User> {
    match user.id % 2 {
        0 => Err(Error::new("It is even.").with_code("EVEN")),
        _ => Ok(user),
    }
}

#[derive(Object)]
struct Query {
    #[gql(skip)]
    users: Vec<User>,
}

#[resolvers]
impl Query {
    fn users(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
    ) -> Result<Connection<&User>> {
        USERS.page(first, after, last, before)?.slice(&self.users)
    }

    fn rows(
        &self,
        first: Option<i32>,
        after: Option<&str>,
        last: Option<i32>,
        before: Option<&str>,
    ) -> Result<Connection<User>> {
        let page = USERS.page::<(String, i32)>(first, after, last, before)?;
        let keys = self.users.iter().map(|user| ("user".to_owned(), user.id));
        let mut keys: Vec<_> = keys
            .filter(|key| {
                page.after().is_none_or(|after| key > after)
                    && page.before().is_none_or(|before| key < before)
            })
            .collect();
        if page.is_backward() {
            keys.reverse();
        }
        keys.truncate(page.limit());
        page.connect(keys.into_iter().map(|(kind, id)| ((kind, id), User { id })))
    }

    fn odd_users(&self) -> Result<Connection<&User>> {
        Ok(Pager::new("odd")
            .page(Some(2), None, None, None)?
            .slice(&self.users)?
            .try_map(odd))
    }
}

fn schema_of(count: i32) -> Schema {
    let users = (0..count).map(|id| User { id }).collect();
    Schema::builder(Query { users }).build().unwrap()
}

async fn cursors(schema: &Schema, field: &str) -> Vec<Value> {
    let found = data(schema, format!("{{ {field} {{ edges {{ cursor }} }} }}")).await;
    let edges = found.as_object().unwrap().values().next().unwrap()["edges"]
        .as_array()
        .unwrap();
    edges.iter().map(|edge| edge["cursor"].clone()).collect()
}

#[test]
fn the_types_are_named_after_the_node() {
    let sdl = schema_of(0).sdl();
    for expected in [
        "type UserConnection {",
        "edges: [UserEdge!]!",
        "nodes: [User]!",
        "pageInfo: PageInfo!",
        "totalCount: Int\n",
        "node: User\n",
        "cursor: String!",
    ] {
        assert_eq!(sdl.matches(expected).count(), 1, "{expected} in {sdl}");
    }
}

/// Follows `EdgesToReturn`, `HasPreviousPage` and `HasNextPage` of the Relay specification.
#[tokio::test]
async fn every_window_of_a_list() {
    let schema = schema_of(5);
    let places = || [None].into_iter().chain((0..5).map(Some));
    for field in ["users", "rows"] {
        let cursors = cursors(&schema, &format!("{field}(first: 5)")).await;
        let cursor =
            |place: Option<usize>| place.map_or(Value::Null, |place| cursors[place].clone());
        for (after, before) in
            places().flat_map(|after| places().map(move |before| (after, before)))
        {
            let between: Vec<_> =
                (after.map_or(0, |after| after + 1)..before.unwrap_or(5)).collect();
            for size in 0..=6 {
                let kept = size.min(between.len());
                for (end, more, ids) in [
                    ("first", "hasNextPage", &between[..kept]),
                    ("last", "hasPreviousPage", &between[between.len() - kept..]),
                ] {
                    let query = format!(
                        "query($after: String, $before: String) {{ page: {field}({end}: {size}, after: $after, before: $before) \
                         {{ nodes {{ id }} pageInfo {{ more: {more} startCursor endCursor }} }} }}"
                    );
                    let request = Request::new(&query)
                        .with_variable("after", cursor(after))
                        .with_variable("before", cursor(before));
                    let expected = json!({
                        "nodes": ids.iter().map(|id| json!({ "id": id })).collect::<Value>(),
                        "pageInfo": {
                            "more": between.len() > size,
                            "startCursor": cursor(ids.first().copied()),
                            "endCursor": cursor(ids.last().copied()),
                        },
                    });
                    assert_eq!(
                        data(&schema, request).await["page"],
                        expected,
                        "{query} {after:?} {before:?}"
                    );
                }
            }
        }
    }
}

#[tokio::test]
async fn without_a_size_the_default_applies() {
    let schema = schema_of(6);
    for (field, total) in [("users", json!(6)), ("rows", json!(null))] {
        let all = cursors(&schema, &format!("{field}(first: 6)")).await;
        assert_eq!(cursors(&schema, field).await, all[..3]);
        assert_eq!(
            cursors(&schema, &format!("{field}(before: {})", all[5])).await,
            all[2..5]
        );
        let query = format!(
            "{{ page: {field}(after: {}) {{ totalCount pageInfo {{ hasPreviousPage }} }} }}",
            all[0]
        );
        assert_eq!(
            data(&schema, query).await["page"],
            json!({ "totalCount": total, "pageInfo": { "hasPreviousPage": true } })
        );
    }
}

#[tokio::test]
async fn a_cursor_past_a_list_that_shrank_gives_an_empty_page() {
    let last = &cursors(&schema_of(6), "users(last: 1)").await[0];
    assert!(
        cursors(&schema_of(2), &format!("users(after: {last})"))
            .await
            .is_empty()
    );
}

#[tokio::test]
async fn bad_arguments_are_named() {
    let schema = schema_of(2);
    let (of_other_list, of_other_type) = (
        &cursors(&schema, "oddUsers").await[0],
        &cursors(&schema, "rows").await[0],
    );
    let foreign = "it is not a cursor of this list";
    for (arguments, name, reason) in [
        ("first: -1", "first", "it must be from 0 to 6"),
        ("last: 7", "last", "it must be from 0 to 6"),
        (
            "first: 1, last: 1",
            "last",
            "it cannot be used with `first`",
        ),
        (r#"after: """#, "after", foreign),
        (r#"before: "é!""#, "before", foreign),
        (&format!("after: {of_other_list}"), "after", foreign),
        (&format!("before: {of_other_type}"), "before", foreign),
    ] {
        let response = run(
            &schema,
            format!("{{ users({arguments}) {{ totalCount }} }}"),
        )
        .await;
        assert_eq!(faults(&response), json!([[["users"], "BAD_USER_INPUT"]]));
        assert_eq!(
            response["errors"][0]["message"],
            format!("The argument `{name}` is invalid: {reason}.")
        );
    }
}

#[tokio::test]
async fn a_node_that_fails_costs_only_itself() {
    let query = "{ oddUsers { edges { node { id } } nodes { id } } users { nodes { odd } } }";
    let response = run(&schema_of(2), query).await;
    assert_eq!(
        response["data"],
        json!({
            "oddUsers": { "edges": [{ "node": null }, { "node": { "id": 1 } }], "nodes": [null, { "id": 1 }] },
            "users": { "nodes": [null, { "odd": 1 }] },
        })
    );
    assert_eq!(
        faults(&response),
        json!([
            [["oddUsers", "edges", 0, "node"], "EVEN"],
            [["oddUsers", "nodes", 0], "EVEN"],
            [["users", "nodes", 0, "odd"], "EVEN"],
        ])
    );
}
