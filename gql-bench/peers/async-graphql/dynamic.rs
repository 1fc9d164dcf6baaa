use async_graphql::dynamic::{Field, FieldFuture, FieldValue, InputValue, Object, Schema, TypeRef};
use async_graphql::{Request, Value};
use futures_util::future::LocalBoxFuture;
use gql_bench_data::records::{self, Record};
use gql_bench_data::{Call, Server, Sink, TIMEOUT, Viewer};

pub struct Peer(Schema);

pub fn build() -> Peer {
    let user = Object::new("User")
        .field(column("id", TypeRef::INT, |row| row.id.into()))
        .field(column("age", TypeRef::INT, |row| row.age.into()))
        .field(column("score", TypeRef::FLOAT, |row| row.score.into()))
        .field(column("active", TypeRef::BOOLEAN, |row| row.active.into()))
        .field(column("name", TypeRef::STRING, |row| {
            row.name.as_str().into()
        }))
        .field(column("email", TypeRef::STRING, |row| {
            row.email.as_str().into()
        }))
        .field(column("city", TypeRef::STRING, |row| {
            row.city.as_str().into()
        }));
    let users = Field::new("users", TypeRef::named_nn_list_nn("User"), |context| {
        FieldFuture::new(async move {
            let rows: Vec<Record> =
                records::fetch_first(context.args.try_get("n")?.i64()? as i32).await;
            Ok(Some(FieldValue::list(
                rows.into_iter().map(FieldValue::owned_any),
            )))
        })
    });
    let query = Object::new("Query")
        .field(users.argument(InputValue::new("n", TypeRef::named_nn(TypeRef::INT))));
    let schema = Schema::build("Query", None, None)
        .register(user)
        .register(query);
    Peer(schema.finish().expect("the schema is valid"))
}

/// A ready value, which spares the library a boxed future.
fn column(name: &str, ty: &str, read: fn(&Record) -> Value) -> Field {
    Field::new(name, TypeRef::named_nn(ty), move |context| {
        FieldFuture::from_value(context.parent_value.downcast_ref().map(read))
    })
}

impl Server for Peer {
    fn answer<'a>(&'a self, call: Call<'a>, sink: Sink<'a>) -> LocalBoxFuture<'a, ()> {
        let Call::Async(query) = call else {
            unreachable!("the run-time schema has only an async query");
        };
        Box::pin(async move {
            let request = Request::new(query).data(Viewer::signed_in());
            let response = tokio::time::timeout(TIMEOUT, self.0.execute(request));
            sink(&super::encode(
                &response.await.expect("the request is quick"),
            ));
        })
    }
}
