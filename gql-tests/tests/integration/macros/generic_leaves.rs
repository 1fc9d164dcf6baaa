//! Generic scalars and enums.

use std::marker::PhantomData;

use gql_core::{Enum, Error, Object, Request, Scalar, Value, resolvers};
use serde_json::json;

use super::{assert_sdl, data, error, schema};

trait Kind {
    const PREFIX: &str;
}

struct User;
struct Post;

impl Kind for User {
    const PREFIX: &str = "user_";
}

impl Kind for Post {
    const PREFIX: &str = "post_";
}

#[derive(Scalar)]
#[gql(parse_with = Self::parse, serialize_with = |key| key.0.clone(), bound(T: Kind))]
struct Key<T>(String, PhantomData<T>);

impl<T: Kind> Key<T> {
    fn parse(value: &Value) -> Result<Self, Error> {
        let text = value.as_str().ok_or_else(|| Error::new("must be text"))?;
        if !text.starts_with(T::PREFIX) {
            return Err(Error::new(format!("must start with {}", T::PREFIX)));
        }
        Ok(Self(text.into(), PhantomData))
    }
}

#[derive(Scalar)]
#[gql(name = "{T}Ref", bound(T: Kind))]
struct Ref<T>(Key<T>);

#[derive(Enum)]
enum Sort<T> {
    Up,
    #[gql(skip)]
    _Of(PhantomData<T>),
}

#[derive(Enum)]
#[gql(name = "{T}Order")]
enum Order<T> {
    Up,
    #[gql(skip)]
    _Of(PhantomData<fn() -> T>),
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn user(&self, id: Key<User>) -> Key<User> {
        id
    }

    fn post(&self, id: Key<Post>) -> Key<Post> {
        id
    }

    fn refs(&self, _user: Ref<User>, post: Ref<Post>) -> Ref<Post> {
        post
    }

    fn sort(&self, by: Sort<i32>, _then: Option<Sort<User>>) -> Sort<i32> {
        by
    }

    fn order(&self, by: Order<i32>, _then: Option<Order<Vec<User>>>) -> Order<i32> {
        by
    }
}

#[tokio::test(start_paused = true)]
async fn each_instance_is_read_by_its_own_parser() {
    let schema = schema(Query);
    let query =
        r#"query($id: Key!) { user(id: "user_1") post(id: "post_1") other: post(id: $id) }"#;
    assert_eq!(
        data(&schema, Request::new(query).with_variable("id", "post_2")).await,
        json!({"user": "user_1", "post": "post_1", "other": "post_2"})
    );
    for (query, reason, code) in [
        (r#"{ post(id: "user_1") }"#, "post_", "BAD_USER_INPUT"),
        (r#"{ post(id: "x") }"#, "post_", "BAD_USER_INPUT"),
        ("{ post(id: 1) }", "text", "GRAPHQL_VALIDATION_FAILED"),
    ] {
        let error = error(&schema, query).await;
        assert!(
            error["message"].as_str().unwrap().contains(reason),
            "{error}"
        );
        assert_eq!(error["extensions"]["code"], code);
    }
}

#[tokio::test(start_paused = true)]
async fn each_instance_has_a_valid_name() {
    let schema = schema(Query);
    assert_sdl(
        &schema,
        &[
            "refs(user: UserRef!, post: PostRef!): PostRef!",
            "sort(by: Sort!, then: Sort): Sort!",
            "order(by: IntOrder!, then: VecUserOrder): IntOrder!",
        ],
    );
    assert_eq!(
        data(&schema, "{ sort(by: UP) order(by: UP) }").await,
        json!({"sort": "UP", "order": "UP"})
    );
}
