//! What compiled against the first release without its own tests showing it, and so must go on compiling.

use std::panic::catch_unwind;

use gql_core::{Object, ObjectType, RequestData, Schema};

#[derive(Object)]
struct Query {
    up: bool,
}

#[tokio::test]
async fn a_response_can_enter_catch_unwind() {
    let schema = Schema::builder(Query { up: true }).build().unwrap();
    let response = schema.execute("{ up }").await;
    assert!(catch_unwind(|| response.has_data()).unwrap());
    assert!(catch_unwind(move || response.has_data()).unwrap());
}

#[test]
fn empty_request_data_can_be_a_constant() {
    const NONE: &RequestData = &RequestData::new();
    assert_eq!(NONE.get::<i32>(), None);
}

#[test]
fn a_bound_on_object_type_hides_none_of_a_users_methods() {
    trait Described {
        fn label(&self) -> &str {
            "label"
        }

        fn property(&self) -> &str {
            "property"
        }
    }

    impl Described for Query {}

    fn describe(object: &(impl ObjectType + Described)) -> [&str; 2] {
        [object.label(), object.property()]
    }

    assert_eq!(describe(&Query { up: true }), ["label", "property"]);
}
