//! Resolvers that return a value of a root type.

use gql_core::{Context, Object, Schema, resolvers};
use serde_json::json;

use crate::support::data;

#[tokio::test]
async fn a_returned_value_of_a_root_type_gives_its_own_fields() {
    #[derive(Object)]
    struct Inner {
        flat: i32,
    }

    #[derive(Object)]
    struct Root {
        id: i32,
        #[gql(flatten)]
        inner: Inner,
    }

    fn root(id: i32) -> Root {
        Root {
            id,
            inner: Inner { flat: id },
        }
    }

    #[resolvers]
    impl Root {
        async fn child(&self) -> Root {
            root(self.id + 1)
        }

        fn seen(&self, context: &Context<'_>) -> Option<i32> {
            context.parent::<Self>().map(|parent| parent.id)
        }
    }

    #[derive(Object)]
    struct Other {
        other: i32,
    }

    #[derive(Object)]
    struct Write {
        step: i32,
    }

    #[resolvers]
    impl Write {
        fn next(&self) -> Write {
            Write {
                step: self.step + 1,
            }
        }

        fn query(&self) -> Root {
            root(10)
        }
    }

    let builder = Schema::builder(root(1)).query(Other { other: 7 });
    let schema = builder.mutation(Write { step: 1 }).build().unwrap();
    assert_eq!(
        data(
            &schema,
            "{ id child { id flat seen other __schema { description } child { id } } }"
        )
        .await,
        json!({"id": 1, "child": {
            "id": 2, "flat": 2, "seen": 2, "other": 7, "__schema": {"description": null}, "child": {"id": 3},
        }})
    );
    assert_eq!(
        data(
            &schema,
            "mutation { step next { step } query { id other } }"
        )
        .await,
        json!({"step": 1, "next": {"step": 2}, "query": {"id": 10, "other": 7}})
    );
}
