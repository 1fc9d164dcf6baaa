//! Types whose fields are only resolvers, in one block or in several.

use gql_core::{Context, Error, Input, Object, interface, resolvers};
use serde_json::json;

use super::{assert_sdl, schema};
use crate::support::{data, faults, run};

#[tokio::test]
async fn skip_fields_publishes_only_resolvers() {
    struct Secret;

    #[derive(Object)]
    #[gql(skip_fields)]
    struct Pair(Secret, i32);

    #[resolvers]
    impl Pair {
        fn number(&self) -> i32 {
            self.1
        }
    }

    #[derive(Object)]
    #[gql(skip_fields)]
    enum Verdict {
        Accepted(Pair),
        Refused,
    }

    #[resolvers]
    impl Verdict {
        fn pair(&self) -> Option<&Pair> {
            match self {
                Self::Accepted(pair) => Some(pair),
                Self::Refused => None,
            }
        }
    }

    #[derive(Object, Input)]
    #[gql(skip_fields)]
    struct Login {
        #[gql(default = "guest")]
        password: String,
    }

    #[resolvers]
    impl Login {
        fn verdicts(&self, login: Login) -> [Verdict; 2] {
            let is_same = i32::from(login.password == self.password);
            [Verdict::Accepted(Pair(Secret, is_same)), Verdict::Refused]
        }
    }

    let schema = schema(Login {
        password: "guest".into(),
    });
    assert_sdl(
        &schema,
        &[
            "type Login {\n  verdicts(login: LoginInput!): [Verdict!]!\n}",
            "input LoginInput {\n  password: String! = \"guest\"\n}",
            "type Pair {\n  number: Int!\n}",
            "type Verdict {\n  pair: Pair\n}",
        ],
    );
    assert_eq!(
        data(&schema, "{ verdicts(login: {}) { pair { number } } }").await,
        json!({"verdicts": [{"pair": {"number": 1}}, {"pair": null}]})
    );
}

#[interface]
trait Labelled {
    fn label(&self) -> &'static str {
        "trait"
    }
}

#[derive(Object)]
#[gql(implements(dyn Labelled), blocks(billing), blocks(admin))]
struct Account {
    id: i32,
}

impl Labelled for Account {}

#[resolvers]
impl Account {
    fn own(&self) -> &'static str {
        "own"
    }
}

mod billing {
    #[gql_core::resolvers(block = billing, rename_all = "snake_case")]
    impl super::Account {
        async fn amount_due(&self, months: i32) -> i32 {
            tokio::task::yield_now().await;
            self.id * months
        }
    }
}

mod admin {
    use super::*;

    #[resolvers(block = admin, guard = |_: &Context<'_>| Err(Error::new("No.").with_code("FORBIDDEN")))]
    impl Account {
        fn notes(&self) -> Option<i32> {
            Some(0)
        }
    }
}

#[tokio::test]
async fn each_block_has_its_own_fields_and_options() {
    #[derive(Object)]
    struct Query {
        #[gql(flatten)]
        account: Account,
        boxed: Box<Account>,
    }

    let schema = schema(Query {
        account: Account { id: 2 },
        boxed: Box::new(Account { id: 3 }),
    });
    let query =
        "{ own label amount_due(months: 2) boxed { own label amount_due(months: 2) notes } }";
    let response = run(&schema, query).await;
    assert_eq!(
        response["data"],
        json!({
            "own": "own", "label": "trait", "amount_due": 4,
            "boxed": {"own": "own", "label": "trait", "amount_due": 6, "notes": null},
        })
    );
    assert_eq!(
        faults(&response),
        json!([[["boxed", "notes"], "FORBIDDEN"]])
    );
}

#[test]
fn two_blocks_cannot_have_the_same_field() {
    #[derive(Object)]
    #[gql(blocks(more))]
    struct Query {
        count: i32,
    }

    #[resolvers(block = more)]
    impl Query {
        fn count(&self) -> i32 {
            self.count
        }
    }

    let error = gql_core::Schema::builder(Query { count: 0 })
        .build()
        .unwrap_err();
    assert!(
        error.to_string().contains("two fields named `count`"),
        "{error}"
    );
}

#[tokio::test]
async fn blocks_can_be_generic_and_ask_for_static() {
    #[derive(Object)]
    #[gql(skip_fields, blocks(more), bound(T: 'static))]
    struct Typed<T>(T);

    #[resolvers]
    impl<T: 'static> Typed<T> {
        fn is_int(&self) -> bool {
            std::any::TypeId::of::<T>() == std::any::TypeId::of::<i32>()
        }
    }

    #[resolvers(block = more)]
    impl<T: gql_core::Output + 'static> Typed<T> {
        fn value(&self) -> &T {
            &self.0
        }
    }

    #[derive(Object)]
    #[gql(skip_fields, bound('a: 'static))]
    struct Label<'a>(&'a str);

    #[resolvers]
    impl Label<'static> {
        fn text(&self) -> &'static str {
            self.0
        }
    }

    trait Store: Send + Sync + 'static {}
    impl Store for () {}

    #[derive(Object)]
    #[gql(name = "Query", bound(S: Store), skip_fields)]
    struct Query<S>(S);

    #[resolvers]
    impl<S: Store + 'static> Query<S> {
        fn typed(&self) -> Typed<i32> {
            Typed(1)
        }

        fn label(&self) -> Label<'static> {
            Label("a")
        }
    }

    assert_eq!(
        data(
            &schema(Query(())),
            "{ typed { isInt value } label { text } }"
        )
        .await,
        json!({"typed": {"isInt": true, "value": 1}, "label": {"text": "a"}})
    );
}

#[tokio::test]
async fn batch_resolvers_at_the_same_place_of_two_blocks_stay_apart() {
    use std::collections::HashMap;

    #[derive(Object)]
    #[gql(skip_fields, blocks(more))]
    struct Number(i32);

    #[resolvers]
    impl Number {
        #[gql(batch = |number| number.0)]
        async fn times2x(keys: &[i32]) -> HashMap<i32, i32> {
            keys.iter().map(|key| (*key, key * 2)).collect()
        }
    }

    #[resolvers(block = more)]
    impl Number {
        #[gql(batch = |number| number.0)]
        async fn peers(keys: &[i32]) -> HashMap<i32, usize> {
            keys.iter().map(|key| (*key, keys.len())).collect()
        }
    }

    #[derive(Object)]
    struct Query {
        numbers: [Number; 2],
    }

    let query = Query {
        numbers: [Number(3), Number(4)],
    };
    let schema = super::schema_with(gql_core::Conventions::async_graphql(), query);
    assert_eq!(
        data(&schema, "{ numbers { times2X peers } }").await,
        json!({"numbers": [{"times2X": 6, "peers": 2}, {"times2X": 8, "peers": 2}]})
    );
}
