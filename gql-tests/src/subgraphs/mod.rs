//! Subgraphs that use every federation feature, for the tests and for real composition.

pub mod billing;

use std::sync::Mutex;

use gql_core::federation::{
    ComposeDirective, Extends, External, Inaccessible, InterfaceObject, Key, Keys, Link, Override,
    Provides, Requires, Shareable, Tag,
};
use gql_core::{
    Context, Data, Directive, Error, ID, Input, Interface, Object, Result, Schema, State, hooks,
    resolvers,
};

/// Request data that lets a request read what has `@staffOnly`.
pub struct Staff;

/// Request data that notes each call of an entity resolver, with the number of its keys.
#[derive(Default)]
pub struct Calls(pub Mutex<Vec<(&'static str, usize)>>);

fn note(calls: Option<&Data<Calls>>, resolver: &'static str, keys: usize) {
    if let Some(calls) = calls {
        calls
            .0
            .lock()
            .expect("no test panics here")
            .push((resolver, keys));
    }
}

#[derive(Directive)]
#[gql(on(object, field_definition))]
struct StaffOnly;

#[hooks]
impl StaffOnly {
    fn before(&self, context: &Context<'_>) -> Result<()> {
        let staff = context.data::<Staff>();
        staff
            .map(drop)
            .ok_or_else(|| Error::new("Staff only.").with_code("FORBIDDEN"))
    }
}

/// The subgraph that owns the entities.
pub mod catalog {
    use super::*;

    #[derive(Object)]
    #[gql(directive = Key::new("id"), directive = Key::new("sku maker { id }"))]
    struct Book {
        id: ID,
        sku: String,
        maker: Maker,
        #[gql(directive = Tag::new("public"))]
        title: String,
        #[gql(directive = Shareable)]
        grams: i32,
        stock: i32,
        #[gql(directive = StaffOnly)]
        margin: Option<i32>,
        #[gql(directive = Inaccessible)]
        shelf: i32,
    }

    /// Book 0 does not exist, and book 13 fails.
    fn book(number: i32) -> Result<Option<Book>> {
        if number == 13 {
            return Err(Error::new("Book 13 is lost.").with_code("LOST"));
        }
        Ok((number > 0).then(|| Book {
            id: number.to_string().into(),
            sku: format!("b{number}"),
            maker: Maker { id: 7 },
            title: format!("Book {number}"),
            grams: number * 100,
            stock: 0,
            margin: Some(30),
            shelf: 1,
        }))
    }

    fn book_with_id(id: &ID) -> Result<Option<Book>> {
        book(id.parse().unwrap_or(0))
    }

    #[derive(Object)]
    #[gql(directive = Shareable)]
    struct Maker {
        id: i32,
    }

    #[derive(Interface)]
    #[gql(fields(id, title), directive = Key::new("id"))]
    enum Media {
        Book(Book),
    }

    #[derive(Object)]
    #[gql(directive = Key::new("number"), directive = StaffOnly)]
    struct Ledger {
        number: i32,
    }

    #[derive(Object)]
    #[gql(directive = Key::new("number"))]
    struct Safe {
        number: i32,
    }

    #[derive(Input)]
    struct SkuKey {
        sku: String,
        maker: MakerKey,
    }

    #[derive(Input)]
    struct MakerKey {
        id: i32,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn books(&self, numbers: Vec<i32>) -> Vec<Result<Option<Book>>> {
            numbers.into_iter().map(book).collect()
        }

        async fn books_by_id(
            &self,
            ids: Keys<ID>,
            calls: Option<&Data<Calls>>,
        ) -> Vec<Result<Option<Book>>> {
            note(calls, "id", ids.len());
            tokio::task::yield_now().await;
            ids.iter().map(book_with_id).collect()
        }

        fn books_by_sku(
            &self,
            keys: Keys<SkuKey>,
            calls: Option<&Data<Calls>>,
        ) -> Vec<Result<Option<Book>>> {
            note(calls, "sku", keys.len());
            let number = |key: SkuKey| {
                key.sku
                    .strip_prefix('b')
                    .filter(|_| key.maker.id == 7)?
                    .parse()
                    .ok()
            };
            keys.into_iter()
                .map(|key| book(number(key).unwrap_or(0)))
                .collect()
        }

        fn media_by_id(&self, ids: Keys<ID>) -> Vec<Result<Option<Media>>> {
            ids.iter()
                .map(|id| Ok(book_with_id(id)?.map(Media::Book)))
                .collect()
        }

        fn ledgers(&self, numbers: Keys<i32>) -> Vec<Ledger> {
            numbers
                .into_iter()
                .map(|number| Ledger { number })
                .collect()
        }

        #[gql(directive = StaffOnly)]
        fn safes(&self, numbers: Keys<i32>, calls: Option<&Data<Calls>>) -> Vec<Safe> {
            note(calls, "safe", numbers.len());
            numbers.into_iter().map(|number| Safe { number }).collect()
        }
    }

    /// Its schema, with introspection off.
    pub fn schema() -> Schema {
        Schema::builder(Query)
            .subgraph()
            .introspection(false)
            .directive(Link::new("https://example.com/staff/v1.0").with_import("@staffOnly"))
            .directive(ComposeDirective::of::<StaffOnly>())
            .build()
            .expect("the schema is valid")
    }
}

/// The subgraph that adds to them.
pub mod shipping {
    use super::*;

    struct CentsPerGram(i32);

    #[derive(Object)]
    #[gql(directive = Key::new("id"), directive = Extends)]
    struct Book {
        id: ID,
        #[gql(directive = External)]
        grams: i32,
        #[gql(directive = Override::new("catalog").with_label("percent(100)"))]
        stock: i32,
    }

    #[resolvers]
    impl Book {
        #[gql(directive = Requires::new("grams"))]
        fn postage(&self, rate: &State<CentsPerGram>) -> i32 {
            self.grams * rate.0
        }
    }

    #[derive(Input)]
    struct BookKey {
        id: ID,
        grams: Option<i32>,
    }

    #[derive(Object)]
    #[gql(directive = Key::new("number").unresolvable())]
    struct Safe {
        number: i32,
    }

    #[derive(Object)]
    struct Query {
        safe: Option<Safe>,
    }

    #[resolvers]
    impl Query {
        #[gql(directive = Provides::new("grams"))]
        fn heaviest(&self) -> Book {
            Book {
                id: "9".into(),
                grams: 900,
                stock: 5,
            }
        }

        fn books_by_id(&self, keys: Keys<BookKey>) -> Vec<Book> {
            let book = |BookKey { id, grams }| Book {
                id,
                grams: grams.unwrap_or(0),
                stock: 5,
            };
            keys.into_iter().map(book).collect()
        }
    }

    /// Its schema.
    pub fn schema() -> Schema {
        let builder = Schema::builder(Query { safe: None }).state(CentsPerGram(2));
        builder.subgraph().build().expect("the schema is valid")
    }
}

/// The subgraph that adds to every implementation of an interface, without knowing them.
pub mod ratings {
    use super::*;

    #[derive(Object)]
    #[gql(directive = Key::new("id"), directive = InterfaceObject)]
    struct Media {
        id: ID,
        stars: i32,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn favourite(&self) -> Media {
            Media {
                id: "2".into(),
                stars: 5,
            }
        }

        fn media_by_id(&self, ids: Keys<ID>) -> Vec<Media> {
            ids.into_iter().map(|id| Media { id, stars: 3 }).collect()
        }
    }

    /// Its schema.
    pub fn schema() -> Schema {
        Schema::builder(Query)
            .subgraph()
            .build()
            .expect("the schema is valid")
    }
}
