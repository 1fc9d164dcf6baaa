//! What `build()` refuses.
#![allow(dead_code)]

use gql_core::{
    Directive, Interface, Object, ObjectType, Result, Scalar, Schema, State, Union, hooks,
    resolvers,
};

/// Each entry of `expected` is the pieces of one fault, and there are no other faults.
#[track_caller]
fn assert_faults(query: impl ObjectType + 'static, expected: &[&[&str]]) {
    let error = Schema::builder(query).build().map(drop).unwrap_err();
    for pieces in expected {
        assert!(
            error
                .faults()
                .any(|fault| pieces.iter().all(|piece| fault.contains(piece))),
            "no {pieces:?} in {error}"
        );
    }
    assert_eq!(error.faults().len(), expected.len(), "{error}");
}

#[derive(Object, Default)]
struct Item {
    id: i32,
}

#[test]
fn clashing_names_are_reported_together_with_their_rust_types() {
    #[derive(Object)]
    #[gql(name = "Item")]
    struct Other {
        id: i32,
    }

    #[derive(Object)]
    #[gql(name = "Wrapper")]
    struct Wrapper<T> {
        value: T,
    }

    #[derive(Scalar)]
    struct Float(f64);

    #[derive(Object, Default)]
    struct Query {
        id: i32,
        #[gql(flatten)]
        part: Item,
        item: Option<Item>,
        other: Option<Other>,
        a: Option<Wrapper<i32>>,
        b: Option<Wrapper<bool>>,
        float: Option<Float>,
    }

    assert_faults(
        Query::default(),
        &[
            &["Two types are named `Item`", "faults::Item`", "::Other`"],
            &[
                "Two types are named `Wrapper`",
                "Wrapper<i32>",
                "Wrapper<bool>",
            ],
            &["two fields named `id`", "::Query`", "faults::Item`"],
            &["::Float`", "reserved"],
        ],
    );
}

#[test]
fn bad_parameters_are_reported() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn state(_pool: &State<String>) -> i32 {
            0
        }

        fn default(#[gql(default = 300)] size: u8) -> u8 {
            size
        }

        fn pattern([a, b]: [i32; 2]) -> i32 {
            a + b
        }

        #[gql(non_null_items)]
        fn single() -> i32 {
            0
        }
    }

    assert_faults(
        Query,
        &[
            &["`Query.state`", "needs the state", "String`"],
            &["default of `Query.default(size:)`", "from 0 to 255"],
            &["`Query.pattern`", "has no name"],
            &["`Query.single`", "is not a list"],
        ],
    );
}

#[test]
fn a_directive_that_could_not_be_enforced_is_refused() {
    #[derive(Directive)]
    #[gql(on(field_definition, union, argument_definition))]
    struct Authz;

    #[hooks]
    impl Authz {
        fn before(&self, _: &State<u8>) -> Result<()> {
            Ok(())
        }
    }

    #[derive(Union)]
    #[gql(directive = Authz)]
    enum Hit {
        Item(Item),
    }

    #[derive(Object)]
    #[gql(directive = Authz)]
    struct Query;

    #[resolvers]
    impl Query {
        #[gql(directive = Authz, directive = Authz)]
        fn hit(#[gql(directive = Authz)] _id: i32) -> Option<Hit> {
            None
        }
    }

    assert_faults(
        Query,
        &[
            &["applied to `Query`", "does not list `object`"],
            &["applied to `Hit`", "would never run"],
            &["applied to `Query.hit(id:)`", "would never run"],
            &["applied to `Query.hit`", "not `repeatable`"],
            &["A hook of `@authz`", "needs the state `u8`"],
        ],
    );
}

#[test]
fn malformed_abstract_types_and_scalars_are_reported() {
    #[derive(Object)]
    struct Named {
        id: String,
        name: String,
    }

    #[derive(Interface)]
    #[gql(fields(id, name, age))]
    enum Node {
        Item(Item),
        Named(Named),
    }

    #[derive(Union)]
    enum Hit {
        Number(i32),
        Items(Vec<Item>),
        Node(Node),
    }

    #[derive(Scalar)]
    struct Tags(Vec<String>);

    #[derive(Object)]
    struct Ring {
        id: i32,
        #[gql(flatten)]
        next: Box<Ring>,
    }

    #[derive(Object, Default)]
    struct Query {
        hit: Option<Hit>,
        tags: Option<Tags>,
        ring: Option<Ring>,
    }

    assert_faults(
        Query::default(),
        &[
            &["field `id` of `Node`", "no type in common"],
            &["field `age` of `Node`", "no implementation has that field"],
            &["faults::Item`", "lacks", "Node.name"],
            &["`Hit`", "cannot hold `Int`"],
            &["`Hit`", "holds `Item`", "in a list"],
            &["`Hit`", "cannot hold `Node`", "flatten"],
            &["`Tags`", "not a scalar"],
            &["`Ring`", "flattened into itself"],
        ],
    );
}
