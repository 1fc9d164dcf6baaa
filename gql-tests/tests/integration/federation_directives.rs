//! The directives after Federation 2.3, and the version that a schema links to.

use gql_core::directives::{Cost, ListSize};
use gql_core::federation::{
    Authenticated, CacheTag, Link, Override, Policy, RequiresScopes, SetContext,
};
use gql_core::{Context, Error, Interface, Object, Request, Result, Schema};
use gql_tests::subgraphs::billing;
use serde_json::json;

use crate::support::{data, faults, run};

#[test]
fn the_link_is_to_the_lowest_version_that_has_the_directives_in_use() {
    macro_rules! sdl {
        ($($option:tt)*) => {{
            #[derive(Object)]
            struct Query {
                #[gql($($option)*)]
                list: Vec<i32>,
            }
            Schema::builder(Query { list: vec![] }).subgraph().build().unwrap().sdl()
        }};
    }
    #[derive(Object)]
    #[gql(directive = SetContext::new("root"))]
    struct Root {
        id: i32,
    }
    let with_context = Schema::builder(Root { id: 1 })
        .subgraph()
        .build()
        .unwrap()
        .sdl();
    for (sdl, link) in [
        (
            sdl!(directive = Override::new("a")),
            r#"v2.3", import: ["@override"]"#,
        ),
        (
            sdl!(directive = Authenticated),
            r#"v2.5", import: ["@authenticated"]"#,
        ),
        (
            sdl!(directive = RequiresScopes::new(["a"])),
            r#"v2.5", import: ["@requiresScopes"]"#,
        ),
        (
            sdl!(
                directive = Policy::new(["a"]),
                directive = Override::new("a")
            ),
            r#"v2.6", import: ["@override", "@policy"]"#,
        ),
        (
            sdl!(
                directive = Authenticated,
                directive = Override::new("a").with_label("b")
            ),
            r#"v2.7", import"#,
        ),
        (with_context, r#"v2.8", import: ["@context"]"#),
        (
            sdl!(directive = Cost::new(1)),
            r#"v2.9", import: ["@cost"]"#,
        ),
        (
            sdl!(directive = ListSize::assumed(1)),
            r#"v2.9", import: ["@listSize"]"#,
        ),
        (
            sdl!(directive = CacheTag::new("a")),
            r#"v2.12", import: ["@cacheTag"]"#,
        ),
    ] {
        assert!(sdl.contains(link), "{link} is not in {sdl}");
        assert_eq!(
            sdl.contains("label: String"),
            link.starts_with("v2.7"),
            "{sdl}"
        );
    }
}

#[test]
fn a_link_of_the_users_own_must_be_new_enough() {
    let build = |version: &str| {
        let link = Link::new(format!("https://specs.apollo.dev/federation/v{version}"));
        billing::builder().directive(link).build()
    };
    assert!(build("2.11").unwrap().sdl().contains("v2.11"));
    let fault = build("2.8").unwrap_err().to_string();
    assert!(
        fault.contains("`@cost` needs 2.9") && !fault.contains("@policy"),
        "{fault}"
    );
}

#[test]
fn what_composition_refuses_on_an_interface_fails_the_build() {
    #[derive(Object)]
    struct Card {
        number: i32,
    }

    #[derive(Interface)]
    #[gql(directive = Authenticated, fields(#[gql(directive = Cost::new(2))] number))]
    enum Payment {
        Card(Card),
    }

    #[derive(Object)]
    struct Query {
        payment: Payment,
    }

    let payment = Payment::Card(Card { number: 1 });
    let fault = Schema::builder(Query { payment })
        .subgraph()
        .build()
        .unwrap_err()
        .to_string();
    for part in [
        "`Payment`",
        "`@authenticated`",
        "`Payment.number`",
        "`@cost`",
    ] {
        assert!(fault.contains(part), "{fault}");
    }
}

#[tokio::test]
async fn only_a_guard_makes_the_subgraph_enforce_access() {
    let open = data(
        &billing::builder().build().unwrap(),
        "{ account { iban plan } }",
    )
    .await;
    assert_eq!(open["account"], json!({"iban": "DE00", "plan": "FREE"}));

    struct Grants(&'static [&'static str]);

    fn enforce(context: &Context<'_>) -> Result<()> {
        let (field, grants) = (context.selection(), context.data::<Grants>());
        let has = |name: &str| grants.is_some_and(|it| it.0.contains(&name));
        let is_allowed = (grants.is_some() || field.directives::<Authenticated>().is_empty())
            && field
                .directives::<RequiresScopes>()
                .iter()
                .all(|it| it.allows(has))
            && field.directives::<Policy>().iter().all(|it| it.allows(has));
        is_allowed.then_some(()).ok_or_else(|| Error::new("No."))
    }

    #[derive(Default, Object)]
    #[gql(directive = Authenticated, guard = enforce)]
    struct Query {
        name: Option<i32>,
        #[gql(directive = RequiresScopes::new(["a", "b"]).or(["admin"]))]
        balance: Option<i32>,
        #[gql(directive = Policy::new(["owner"]))]
        plan: Option<i32>,
    }

    let schema = Schema::builder(Query::default())
        .subgraph()
        .build()
        .unwrap();
    let request = || Request::new("{ name balance plan }");
    for (request, refused) in [
        (request(), &["name", "balance", "plan"][..]),
        (request().with_data(Grants(&["a"])), &["balance", "plan"]),
        (request().with_data(Grants(&["a", "b"])), &["plan"]),
        (request().with_data(Grants(&["admin", "owner"])), &[]),
    ] {
        let expected: Vec<_> = refused.iter().map(|name| json!([[name], null])).collect();
        assert_eq!(faults(&run(&schema, request).await), json!(expected));
    }
}

#[test]
fn a_rule_that_sdl_could_not_show_is_a_fault() {
    #[derive(Object)]
    struct Query;

    #[gql_core::resolvers]
    #[gql(directive = RequiresScopes::new(["admin"]), directive = Policy::new(["owner"]))]
    impl Query {
        #[gql(directive = RequiresScopes::new(["billing"]))]
        fn balance(&self) -> i32 {
            5
        }

        #[gql(directive = Policy::new(["owner"]))]
        fn repeated(&self) -> i32 {
            5
        }
    }

    let error = Schema::builder(Query).subgraph().build().unwrap_err();
    let [fault] = error.faults().collect::<Vec<_>>()[..] else {
        panic!("{error}");
    };
    assert!(
        fault.contains("`Query.balance`")
            && fault.contains("two different uses of `@requiresScopes`"),
        "{fault}"
    );
}

#[test]
fn a_rule_on_an_entity_resolver_alone_is_a_fault() {
    use gql_core::federation::{Key, Keys};

    #[derive(Object)]
    #[gql(directive = Key::new("id"))]
    struct Seat {
        id: i32,
    }

    #[derive(Object)]
    struct Query;

    #[gql_core::resolvers]
    impl Query {
        #[gql(directive = Authenticated)]
        fn seats(&self, ids: Keys<i32>) -> Vec<Option<Seat>> {
            ids.into_iter().map(|id| Some(Seat { id })).collect()
        }
    }

    let fault = Schema::builder(Query).subgraph().build().unwrap_err();
    assert!(
        fault.to_string().contains("a router would never see"),
        "{fault}"
    );
}
