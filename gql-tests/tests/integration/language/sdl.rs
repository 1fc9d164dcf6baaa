use gql_core::{
    Directive, Enum, Error, Input, Object, Scalar, Schema, SdlOptions, Union, hooks, resolvers,
};

/// Says who looks after it.
#[derive(Directive)]
#[gql(on(schema, object, field_definition, enum_value), repeatable)]
struct Owner {
    team: Team,
    #[gql(default = 1)]
    rank: i32,
}

#[hooks]
impl Owner {}

#[derive(Enum)]
enum Team {
    Web,
    /// The "old" team.
    #[gql(deprecated)]
    Desk,
}

#[derive(Scalar)]
#[gql(specified_by = "https://example.com/isbn")]
struct Isbn(String);

#[derive(Input)]
struct Page {
    first: i32,
    #[gql(default = 0.5)]
    weight: f64,
}

/// A book.
///
/// It has pages.
#[derive(Object)]
#[gql(directive = Owner { team: Team::Web, rank: 2 }, directive = Owner { team: Team::Desk, rank: 1 })]
struct Book {
    #[gql(deprecated = "Use the \"code\".")]
    isbn: Isbn,
}

#[derive(Union)]
#[expect(dead_code, reason = "only its type is printed")]
enum Found {
    Root(Root),
    Book(Book),
}

#[derive(Object)]
struct Root;

#[resolvers]
impl Root {
    fn find(
        &self,
        #[gql(description = "Where to start.", default = Page { first: 3, weight: 0.5 })]
        page: Page,
        #[gql(default = vec![Team::Web])] teams: Vec<Team>,
    ) -> Option<Vec<Result<Found, Error>>> {
        (page.weight > f64::from(page.first) && teams.is_empty()).then(Vec::new)
    }

    fn grid(&self) -> Vec<Result<Vec<Result<i32, Error>>, Error>> {
        Vec::new()
    }

    fn gaps(&self) -> Vec<Result<Option<i32>, Error>> {
        Vec::new()
    }
}

const EXPECTED: &str = r#""A library."
schema @owner(team: WEB) {
  query: Root
}

"Says who looks after it."
directive @owner(team: Team!, rank: Int! = 1) repeatable on SCHEMA | OBJECT | FIELD_DEFINITION | ENUM_VALUE

"""
A book.

It has pages.
"""
type Book @owner(team: WEB, rank: 2) @owner(team: DESK) {
  isbn: Isbn! @deprecated(reason: "Use the \"code\".")
}

union Found = Book | Root

scalar Isbn @specifiedBy(url: "https://example.com/isbn")

input Page {
  first: Int!
  weight: Float! = 0.5
}

type Root {
  find(
    "Where to start."
    page: Page! = { first: 3 }
    teams: [Team!]! = [WEB]
  ): [Found]
  grid: [[Int]]!
  gaps: [Int]!
}

enum Team {
  WEB
  """
  The "old" team.
  """
  DESK @deprecated
}
"#;

fn schema() -> Schema {
    let owner = Owner {
        team: Team::Web,
        rank: 1,
    };
    Schema::builder(Root)
        .description("A library.")
        .directive(owner)
        .build()
        .unwrap()
}

#[test]
fn prints_every_kind_of_definition_in_a_stable_order() {
    assert_eq!(schema().sdl(), EXPECTED);
    apollo_compiler::Schema::parse_and_validate(EXPECTED, "schema").unwrap();
}

#[test]
fn marks_the_positions_that_are_null_only_on_error() {
    let sdl = schema().sdl_with(&SdlOptions::default().with_semantic_non_null());
    for line in [
        "  ): [Found] @semanticNonNull(levels: [1])",
        "  grid: [[Int]]! @semanticNonNull(levels: [1, 2])",
        "  gaps: [Int]!",
    ] {
        assert!(sdl.lines().any(|it| it == line), "{line}\n{sdl}");
    }
    apollo_compiler::Schema::parse_and_validate(sdl, "schema").unwrap();
}

#[test]
fn the_schema_definition_is_kept_only_where_names_would_mislead() {
    #[derive(Object, Default)]
    struct Mutation {
        gene: i32,
    }

    #[derive(Object, Default)]
    struct Query {
        latest: Mutation,
    }

    let builder = || Schema::builder(Query::default());
    assert!(
        builder()
            .build()
            .unwrap()
            .sdl()
            .starts_with("schema {\n  query: Query\n}\n")
    );
    assert!(
        builder()
            .mutation(Mutation::default())
            .build()
            .unwrap()
            .sdl()
            .starts_with("type Mutation {")
    );
}
