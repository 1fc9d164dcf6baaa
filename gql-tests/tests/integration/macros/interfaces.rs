use std::sync::Arc;

use futures_util::future::BoxFuture;
use gql_core::{Enum, Interface, Object, Schema, Union, interface, resolvers};
use serde_json::json;

use super::{assert_sdl, data, error, schema};

#[derive(Object)]
struct Cat {
    id: i32,
    friend: Option<Box<Dog>>,
}

#[resolvers]
impl Cat {
    fn call(&self, #[gql(default = 2)] times: u8, _softly: Option<bool>) -> String {
        "meow".repeat(times.into())
    }
}

#[derive(Object)]
struct Dog {
    id: i32,
    friend: Box<Cat>,
}

#[resolvers]
impl Dog {
    fn call(&self, #[gql(default = 2)] times: u8) -> String {
        "woof".repeat(times.into())
    }
}

#[derive(Object)]
struct Rock {
    id: Option<i32>,
}

#[derive(Interface)]
#[gql(fields(friend, call))]
enum Pet {
    Cat(Cat),
    Dog(Dog),
}

#[derive(Interface)]
#[gql(fields(id))]
enum Thing {
    Pet(Pet),
    Rock(Rock),
}

#[derive(Union)]
enum Found {
    #[gql(flatten)]
    Pet(Pet),
    Rock(Rock),
    #[gql(skip)]
    Nothing,
}

fn cat() -> Cat {
    Cat {
        id: 1,
        friend: None,
    }
}

#[tokio::test]
async fn an_enum_interface_takes_its_fields_from_the_implementations() {
    #[derive(Object)]
    struct Query {
        things: Vec<Thing>,
        found: Vec<Found>,
    }

    let dog = Dog {
        id: 2,
        friend: Box::new(cat()),
    };
    let schema = schema(Query {
        things: vec![Thing::Pet(Pet::Dog(dog)), Thing::Rock(Rock { id: None })],
        found: vec![
            Found::Pet(Pet::Cat(cat())),
            Found::Rock(Rock { id: Some(3) }),
        ],
    });
    assert_sdl(
        &schema,
        &[
            "interface Thing {\n  id: Int\n}",
            "interface Pet implements Thing {\n  id: Int\n  friend: Pet\n  call(times: Int! = 2): String!\n}",
            "type Cat implements Pet & Thing {",
        ],
    );
    assert_eq!(
        data(
            &schema,
            "{ things { id ... on Pet { call friend { call(times: 1) } } } found { __typename } }"
        )
        .await,
        json!({
            "things": [{"id": 2, "call": "woofwoof", "friend": {"call": "meow"}}, {"id": null}],
            "found": [{"__typename": "Cat"}, {"__typename": "Rock"}],
        })
    );
}

#[tokio::test]
async fn a_skipped_variant_is_an_error_at_its_path() {
    #[derive(Enum)]
    enum Size {
        Small,
        #[gql(skip)]
        Unknown,
    }

    #[derive(Object)]
    struct Query {
        found: Found,
        sizes: [Size; 2],
    }

    let schema = schema(Query {
        found: Found::Nothing,
        sizes: [Size::Small, Size::Unknown],
    });
    assert_eq!(
        error(&schema, "{ found { __typename } }").await["extensions"]["code"],
        "INVALID_RESULT"
    );
    assert_eq!(
        error(&schema, "{ sizes }").await["path"],
        json!(["sizes", 1])
    );
}

#[tokio::test]
async fn a_trait_gives_its_methods_to_objects_that_lack_them() {
    #[interface]
    trait Node {
        fn key(&self) -> i32;
    }

    #[interface(implements(dyn Node))]
    trait Character: Node {
        fn name(&self) -> &str;

        fn greet<'a>(&'a self, whom: &'a str) -> BoxFuture<'a, String> {
            Box::pin(async move { format!("{} greets {whom}", self.name()) })
        }
    }

    #[derive(Object)]
    #[gql(implements(dyn Node, dyn Character))]
    struct Droid {
        name: String,
    }

    impl Node for Droid {
        fn key(&self) -> i32 {
            7
        }
    }

    impl Character for Droid {
        fn name(&self) -> &str {
            "a droid"
        }
    }

    #[derive(Object)]
    struct Query {
        hero: Arc<dyn Character + Send + Sync>,
    }

    #[resolvers]
    impl Query {
        fn node(&self) -> &dyn Node {
            &*self.hero
        }
    }

    let query = Query {
        hero: Arc::new(Droid { name: "R2".into() }),
    };
    let schema = Schema::builder(query).register::<Droid>().build().unwrap();
    assert_sdl(
        &schema,
        &["interface Character implements Node {\n  key: Int!\n  name: String!\n"],
    );
    assert_eq!(
        data(
            &schema,
            r#"{ hero { key name greet(whom: "you") } node { __typename } }"#
        )
        .await,
        json!({"hero": {"key": 7, "name": "R2", "greet": "a droid greets you"}, "node": {"__typename": "Droid"}})
    );
}
