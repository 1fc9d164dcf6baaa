use gql_core::{Object, Output, Result, Union, resolvers};
use serde_json::json;

use super::{assert_sdl, data, schema};

#[derive(Object)]
struct User<'a> {
    name: &'a str,
}

#[derive(Object)]
struct Edge<T> {
    node: T,
}

#[derive(Object)]
struct Page<T> {
    edges: Vec<Edge<T>>,
}

#[resolvers]
impl<T: Output> Page<T> {
    async fn first(&self) -> Option<&T> {
        self.edges.first().map(|edge| &edge.node)
    }
}

fn page<T>(node: T) -> Page<T> {
    Page {
        edges: vec![Edge { node }],
    }
}

#[derive(Union)]
enum Either<A, B> {
    Left(A),
    Right(B),
}

#[derive(Object)]
struct Query {
    #[gql(skip)]
    name: String,
}

#[resolvers]
impl Query {
    fn users(&self) -> Page<User<'_>> {
        page(User { name: &self.name })
    }

    fn boxed(&self) -> Page<Box<User<'_>>> {
        page(Box::new(User { name: &self.name }))
    }

    fn wrapped(&self) -> Page<Option<Vec<Result<i32>>>> {
        page(None)
    }

    fn either(&self) -> [Either<Edge<i32>, Edge<bool>>; 2] {
        [
            Either::Left(Edge { node: 1 }),
            Either::Right(Edge { node: true }),
        ]
    }
}

#[tokio::test]
async fn instances_are_named_after_their_arguments_and_told_apart() {
    let schema = schema(Query { name: "Jo".into() });
    assert_sdl(
        &schema,
        &[
            "users: UserPage!",
            "boxed: UserPage!",
            "wrapped: OptionalIntResultListPage!",
            "union IntEdgeBooleanEdgeEither =",
        ],
    );
    assert_eq!(
        data(&schema, "{ users { first { name } } boxed { edges { __typename node { name } } } either { __typename } }").await,
        json!({
            "users": {"first": {"name": "Jo"}},
            "boxed": {"edges": [{"__typename": "UserEdge", "node": {"name": "Jo"}}]},
            "either": [{"__typename": "IntEdge"}, {"__typename": "BooleanEdge"}],
        })
    );
}

#[tokio::test]
async fn blocks_with_extra_bounds_or_for_one_instance_are_found() {
    #[derive(Object)]
    #[gql(name = "LabelOf{T}", bound(T: ToString))]
    struct Label<T>(#[gql(skip)] T);

    #[resolvers]
    impl<T: ToString> Label<T> {
        fn text(&self) -> String {
            self.0.to_string()
        }
    }

    #[derive(Object)]
    #[gql(instances(Bag<i32>, Bag<bool> = "Flags"))]
    struct Bag<T> {
        items: Vec<T>,
    }

    #[resolvers]
    impl Bag<i32> {
        fn sum(&self) -> i32 {
            self.items.iter().sum()
        }
    }

    #[derive(Object)]
    struct Query {
        label: Label<f64>,
        numbers: Bag<i32>,
        flags: Bag<bool>,
    }

    let schema = schema(Query {
        label: Label(0.5),
        numbers: Bag { items: vec![1, 2] },
        flags: Bag { items: vec![] },
    });
    assert_sdl(
        &schema,
        &[
            "label: LabelOfFloat!",
            "numbers: IntBag!",
            "type Flags {\n  items: [Boolean!]!\n}",
        ],
    );
    assert_eq!(
        data(&schema, "{ label { text } numbers { sum } }").await,
        json!({"label": {"text": "0.5"}, "numbers": {"sum": 3}})
    );
}
