//! Hiding a part of the schema lifts no rule from the parts that stay.

use gql_core::dynamic::{Resolver, Rule};
use gql_core::{
    Context, Directive, Enum, Error, Limits, Object, Request, RequestData, Result, Schema, hooks,
};
use serde_json::json;

use crate::support::{faults, run};

struct Staff;

fn is_staff(data: &RequestData) -> bool {
    data.get::<Staff>().is_some()
}

#[tokio::test]
async fn a_guard_sees_a_directive_whose_argument_has_a_hidden_type() {
    #[derive(Enum)]
    #[gql(visible = is_staff)]
    enum Role {
        Admin,
    }

    #[derive(Directive)]
    #[gql(on(object, field_definition))]
    struct Needs {
        role: Role,
    }

    #[hooks]
    impl Needs {}

    fn enforce(context: &Context<'_>) -> Result<()> {
        match context.selection().directives::<Needs>()[..] {
            [] => Ok(()),
            _ => Err(Error::new("That takes a role.").with_code("FORBIDDEN")),
        }
    }

    #[derive(Object)]
    #[gql(directive = Needs { role: Role::Admin }, guard = enforce)]
    struct Vault {
        gold: Option<i32>,
    }

    #[derive(Object)]
    #[gql(guard = enforce)]
    struct Query {
        #[gql(directive = Needs { role: Role::Admin })]
        salary: Option<i32>,
        vault: Vault,
    }

    let query = Query {
        salary: Some(1),
        vault: Vault { gold: Some(2) },
    };
    let schema = Schema::builder(query).build().unwrap();
    let request = || Request::new("{ salary vault { gold } }");
    for request in [request(), request().with_data(Staff)] {
        assert_eq!(
            faults(&run(&schema, request).await),
            json!([[["salary"], "FORBIDDEN"], [["vault", "gold"], "FORBIDDEN"]])
        );
    }
}

#[tokio::test]
async fn a_hidden_interface_still_sizes_its_implementations_lists() {
    let sdl = r#"
        interface Feed { ids(first: Int): [Int] @listSize(slicingArguments: ["first"]) }
        type Blog implements Feed { ids(first: Int): [Int] }
        type News implements Feed { ids(first: Int): [Int]  title: String }
        type Query { blog: Blog  news: News }
    "#;
    for hidden in ["Feed", "News.ids"] {
        let builder = Schema::dynamic()
            .register_directive::<gql_core::directives::ListSize>()
            .define_sdl(sdl)
            .resolver("Query.blog", Resolver::sync(|(), _| Ok(json!({}))))
            .resolver("Query.news", Resolver::sync(|(), _| Ok(json!({}))))
            .rule(hidden, Rule::visible(is_staff))
            .limits(Limits::default().with_cost(100));
        let schema = builder.build().unwrap();
        for (first, is_refused) in [(10, false), (1000, true)] {
            let query = format!("{{ blog {{ ids(first: {first}) }} }}");
            let response = schema.execute(query).await;
            assert_eq!(response.has_errors(), is_refused, "{hidden}: {response}");
        }
    }
}
