use gql_bench_data::records::{self, Record};
use gql_core::Schema;
use gql_core::dynamic::{AnyValue, Resolver};

const SDL: &str = "
    type Query { users(n: Int!): [User!]! }
    type User { id: Int!  age: Int!  score: Float!  active: Boolean!  name: String!  email: String!  city: String! }
";

pub fn build() -> Schema {
    let users = Resolver::future(|(), field| {
        Box::pin(async {
            let rows: Vec<Record> = records::fetch_first(field.argument_as("n")?).await;
            Ok(rows.into_iter().map(AnyValue::opaque).collect::<Vec<_>>())
        })
    });
    Schema::dynamic()
        .define_sdl(SDL)
        .resolver("Query.users", users)
        .resolver("User.id", Resolver::getter(|row: &Record| &row.id))
        .resolver("User.age", Resolver::getter(|row: &Record| &row.age))
        .resolver("User.score", Resolver::getter(|row: &Record| &row.score))
        .resolver("User.active", Resolver::getter(|row: &Record| &row.active))
        .resolver("User.name", Resolver::getter(|row: &Record| &row.name))
        .resolver("User.email", Resolver::getter(|row: &Record| &row.email))
        .resolver("User.city", Resolver::getter(|row: &Record| &row.city))
        .build()
        .expect("the schema is valid")
}
