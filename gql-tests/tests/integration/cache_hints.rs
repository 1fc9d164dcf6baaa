//! Hints add up to a policy for the response.

use std::time::Duration;

use gql_core::{CachePolicy, Context, Error, Interface, Object, Result, Schema, resolvers};

#[derive(Default, Object)]
#[gql(cache(max_age = 60))]
struct Book {
    title: String,
    #[gql(cache(max_age = 5))]
    stock: i32,
    #[gql(cache(max_age = 600, private))]
    is_mine: bool,
    #[gql(guard = |_| Ok::<_, Error>(()))]
    margin: i32,
    unhinted: Unhinted,
}

#[derive(Default, Object)]
struct Unhinted {
    id: i32,
}

#[derive(Default, Object)]
#[gql(cache(max_age = 30))]
struct Film {
    #[gql(cache(max_age = 10))]
    title: String,
}

#[derive(Interface)]
#[gql(fields(title))]
enum Work {
    Book(Book),
    Film(Film),
}

#[derive(Default, Object)]
struct Query {
    book: Book,
    #[gql(cache(max_age = 120))]
    classic: Book,
    now: i32,
}

#[resolvers]
impl Query {
    fn works(&self) -> [Work; 2] {
        [Work::Book(Book::default()), Work::Film(Film::default())]
    }

    #[gql(cache(max_age = 60))]
    async fn expiring(&self, seconds: u32, context: &Context<'_>) -> bool {
        context.limit_caching(CachePolicy::public(Duration::from_secs(seconds.into())));
        true
    }

    #[gql(cache(max_age = 60))]
    fn broken(&self) -> Result<Option<i32>> {
        Err(Error::new("It is broken."))
    }
}

#[derive(Default, Object)]
struct Mutation {
    book: Book,
}

#[tokio::test]
async fn the_strictest_hint_wins() {
    let schema = Schema::builder(Query::default())
        .mutation(Mutation::default())
        .build()
        .unwrap();
    let public = |seconds| Some(CachePolicy::public(Duration::from_secs(seconds)));
    let private = |seconds| Some(CachePolicy::private(Duration::from_secs(seconds)));
    for (query, expected) in [
        ("{ __typename book { title } }", public(60)),
        ("{ classic { title } }", public(120)),
        ("{ book { ...F } } fragment F on Book { stock }", public(5)),
        ("{ book { isMine } }", private(60)),
        ("{ book { margin } }", private(60)),
        ("{ works { __typename } }", public(30)),
        ("{ works { title } }", public(10)),
        ("{ expiring(seconds: 7) }", public(7)),
        ("{ expiring(seconds: 700) }", public(60)),
        ("{ expiring(seconds: 0) }", None),
        ("{ book { title } now }", None),
        ("{ book { unhinted { id } } }", None),
        ("{ book { title } broken }", None),
        ("mutation { book { title } }", None),
    ] {
        let response = schema.execute(query).await;
        assert!(response.has_data(), "{response}");
        assert_eq!(response.cache_policy(), expected, "{query}");
    }
}

#[tokio::test]
async fn a_hidden_type_is_private_however_it_is_reached() {
    #[derive(Object)]
    #[gql(visible = |_| true, cache(max_age = 60))]
    struct Secret {
        code: i32,
    }

    #[derive(Interface)]
    #[gql(fields(code))]
    enum Coded {
        Secret(Secret),
    }

    #[derive(Object)]
    struct Open {
        coded: Coded,
    }

    let open = Schema::builder(Open {
        coded: Coded::Secret(Secret { code: 1 }),
    })
    .build()
    .unwrap();
    let private = Some(CachePolicy::private(Duration::from_secs(60)));
    for query in [
        "{ coded { code } }",
        "{ coded { __typename } }",
        "{ coded { ... on Secret { code } } }",
    ] {
        assert_eq!(open.execute(query).await.cache_policy(), private, "{query}");
    }

    #[derive(Object)]
    #[gql(visible = |_| true)]
    struct Closed {
        #[gql(cache(max_age = 60))]
        code: i32,
    }

    let closed = Schema::builder(Closed { code: 1 }).build().unwrap();
    assert_eq!(closed.execute("{ code }").await.cache_policy(), private);
}
