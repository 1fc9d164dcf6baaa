use gql_core::{Enum, Input, Object, Request, Scalar, Schema, codes, resolvers};
use gql_tests::conformance;
use serde_json::json;

use super::{assert_refused, refusals};
use crate::support::data;

#[derive(Scalar)]
#[gql(specified_by = "https://example.com/code")]
struct Code(String);

#[derive(Enum)]
enum Size {
    Small,
    #[gql(deprecated = "Too big.")]
    Large,
}

#[derive(Input)]
struct Order {
    #[gql(default = vec![Size::Small])]
    sizes: Vec<Size>,
    #[gql(deprecated)]
    note: Option<String>,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    /// Places it.
    fn place(
        &self,
        order: Order,
        #[gql(deprecated = "Ignored.", default = "a\"b")] by: String,
    ) -> Code {
        Code(format!("{by}{}{:?}", order.sizes.len(), order.note))
    }

    fn again(&self) -> Query {
        Query
    }
}

fn schema() -> Schema {
    Schema::builder(Query)
        .description("A shop.")
        .build()
        .unwrap()
}

#[tokio::test]
async fn deprecated_members_are_listed_only_on_request() {
    let query = r#"query($all:Boolean){
        size:__type(name:"Size"){enumValues(includeDeprecated:$all){name deprecationReason}}
        order:__type(name:"Order"){inputFields(includeDeprecated:$all){defaultValue isDeprecated}}
        query:__type(name:"Query"){fields{description args(includeDeprecated:$all){defaultValue}}}
    }"#;
    let mut all = data(&schema(), Request::new(query).with_variable("all", true)).await;
    let expected = json!({
        "size": {"enumValues": [{"name": "SMALL", "deprecationReason": null}, {"name": "LARGE", "deprecationReason": "Too big."}]},
        "order": {"inputFields": [{"defaultValue": "[SMALL]", "isDeprecated": false}, {"defaultValue": null, "isDeprecated": true}]},
        "query": {"fields": [
            {"description": "Places it.", "args": [{"defaultValue": null}, {"defaultValue": r#""a\"b""#}]},
            {"description": null, "args": []},
        ]},
    });
    assert_eq!(all, expected);
    for list in [
        "/size/enumValues",
        "/order/inputFields",
        "/query/fields/0/args",
    ] {
        all.pointer_mut(list).unwrap().as_array_mut().unwrap().pop();
    }
    assert_eq!(data(&schema(), query).await, all);
}

#[tokio::test]
async fn the_schema_lists_what_it_uses_and_no_more() {
    let query = "{again{__schema{description mutationType{name} types{name} directives{name}}}}";
    let answer = &data(&schema(), query).await["again"]["__schema"];
    let names = |list: &str| -> Vec<_> {
        answer[list]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["name"].as_str().unwrap())
            .collect()
    };
    let types = "Boolean Code Order Query Size String __Directive __DirectiveLocation __EnumValue __Field __InputValue __Schema __Type __TypeKind";
    assert_eq!(names("types").join(" "), types);
    assert_eq!(
        names("directives"),
        ["skip", "include", "deprecated", "specifiedBy", "oneOf"]
    );
    assert_eq!(
        (&answer["description"], &answer["mutationType"]),
        (&json!("A shop."), &json!(null))
    );

    let code = data(
        &schema(),
        r#"{__type(name:"Code"){__typename kind specifiedByURL fields{name}}}"#,
    )
    .await;
    let expected = json!({"__typename": "__Type", "kind": "SCALAR", "specifiedByURL": "https://example.com/code", "fields": null});
    assert_eq!(code["__type"], expected);
}

#[tokio::test]
async fn a_schema_can_turn_it_off_and_suggestions_with_it() {
    let schema = conformance::builder().introspection(false).build().unwrap();
    for marked in [
        "{^__schema{description}}",
        "{...{^a:__type(name:\"Node\"){name}}}",
    ] {
        assert_refused(
            &schema,
            marked,
            codes::GRAPHQL_VALIDATION_FAILED,
            "Introspection is turned off",
        );
    }
    let typos =
        "query($a:Colr){node(di:1){nmae things{ratio}} color(v:Red) filter(v:{txt:$a})@skp{to}}";
    let (with, without) = (
        refusals(&conformance::schema(), typos),
        refusals(&schema, typos),
    );
    assert_eq!((with.len(), without.len()), (7, 7));
    for (with, without) in with.iter().zip(&without) {
        assert_eq!(
            with.message().split_once(". ").unwrap().0.to_owned() + ".",
            without.message()
        );
    }
    assert_eq!(
        data(&schema, "{__typename}").await,
        json!({"__typename": "Query"})
    );
}

#[tokio::test]
async fn a_request_can_turn_it_off_even_for_a_cached_query() {
    let (schema, query) = (schema(), "{__schema{description}}");
    for _ in 0..3 {
        assert_eq!(
            data(&schema, query).await["__schema"]["description"],
            "A shop."
        );
        let response = schema
            .execute(Request::new(query).without_introspection())
            .await;
        assert_eq!(
            response.refusal_code(),
            Some(codes::GRAPHQL_VALIDATION_FAILED)
        );
    }
    let errors = refusals(&schema, Request::new("{plac}").without_introspection());
    assert_eq!(errors[0].message(), "`Query` has no field `plac`.");
}
