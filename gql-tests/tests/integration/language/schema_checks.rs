//! The rules of the type system that only a whole schema can break.

use gql_core::{
    Directive, Enum, Input, Interface, Map, Maybe, Object, Schema, SchemaBuilder, Value, hooks,
    resolvers,
};

/// Each fault must have all the words of one entry, and the name of a Rust type.
#[track_caller]
fn assert_faults(builder: SchemaBuilder, expected: &[[&str; 2]]) {
    let error = builder.build().unwrap_err();
    for words in expected {
        let matches = |fault: &str| {
            words.iter().all(|word| fault.contains(word)) && fault.contains("schema_checks::")
        };
        assert!(error.faults().any(matches), "{words:?} is not in {error}");
    }
    assert_eq!(error.faults().len(), expected.len(), "{error}");
}

#[test]
fn empty_types_and_reserved_names() {
    #[derive(Object)]
    struct Empty;

    #[derive(Object)]
    #[gql(name = "__Mine")]
    struct Mine {
        #[gql(name = "__secret")]
        secret: i32,
    }

    #[derive(Object)]
    struct Query {
        empty: Empty,
    }

    assert_faults(
        Schema::builder(Query { empty: Empty }).register::<Mine>(),
        &[
            ["`Empty`", "is empty"],
            ["`__Mine`", "reserved"],
            ["`__Mine.__secret`", "reserved"],
        ],
    );
}

#[test]
fn interfaces_that_are_not_satisfied() {
    #[derive(Interface)]
    #[gql(fields(id: i32, name: String, age: Option<i32>, nick: Option<String>))]
    #[expect(dead_code, reason = "only its type is checked")]
    enum Animal {
        Cat(Cat),
        Dog(Dog),
    }

    #[derive(Object)]
    struct Dog {
        id: i32,
        name: String,
        age: i32,
        nick: String,
    }

    #[derive(Object)]
    struct Cat {
        id: Option<i32>,
        #[gql(deprecated)]
        age: i32,
        nick: String,
    }

    #[derive(Object)]
    struct Query {
        pet: Option<Animal>,
    }

    assert_faults(
        Schema::builder(Query { pet: None }),
        &[
            ["`Cat.id`", "does not fit `Int!`"],
            ["`Cat`", "`Animal.name`"],
            ["`Cat.age`", "is deprecated"],
        ],
    );
}

#[test]
fn arguments_that_differ_from_the_interface() {
    #[gql_core::interface]
    trait Shape {
        fn area(&self, scale: i32) -> i32;
    }

    #[derive(Object)]
    #[gql(implements(dyn Shape))]
    struct Square;

    impl Shape for Square {
        fn area(&self, scale: i32) -> i32 {
            scale
        }
    }

    #[resolvers]
    impl Square {
        #[gql(name = "area")]
        fn own_area(&self, scale: Option<i32>, unit: i32) -> i32 {
            scale.unwrap_or(unit)
        }
    }

    #[derive(Object)]
    struct Query {
        square: Square,
    }

    assert_faults(
        Schema::builder(Query { square: Square }),
        &[
            ["`Square.area`", "must take `scale: Int!`"],
            ["`Square.area`", "requires the argument `unit`"],
        ],
    );
}

#[test]
fn invalid_defaults_and_deprecated_requirements() {
    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn echo(
            &self,
            #[gql(default = f64::NAN)] ratio: f64,
            #[gql(default = Value::Object(Map::from_iter([("a b", 1)])))] json: Value,
            #[gql(deprecated)] old: i32,
        ) -> String {
            format!("{ratio}{json}{old}")
        }
    }

    assert_faults(
        Schema::builder(Query),
        &[
            ["`Query.echo(ratio:)`", "invalid default"],
            ["`Query.echo(json:)`", "\"a b\""],
            ["`Query.echo(old:)`", "cannot be deprecated"],
        ],
    );
}

#[test]
fn inputs_that_never_end() {
    #[derive(Input)]
    struct Chain {
        next: Box<Chain>,
    }

    #[derive(Input)]
    enum Choice {
        Again(Box<Choice>),
    }

    #[derive(Input)]
    struct Tree {
        children: Vec<Tree>,
        #[gql(default = Maybe::Value(Box::new(Tree { children: Vec::new(), twin: Maybe::Absent })))]
        twin: Maybe<Box<Tree>>,
    }

    #[derive(Object)]
    struct Query;

    #[resolvers]
    impl Query {
        fn take(&self, chain: Option<Chain>, choice: Option<Choice>, tree: Option<Tree>) -> bool {
            chain.is_some() && choice.is_some() && tree.is_some()
        }
    }

    assert_faults(
        Schema::builder(Query),
        &[
            ["`Chain`", "no finite value"],
            ["`Choice`", "no finite value"],
            ["`Tree.twin`", "leads back to it"],
        ],
    );
}

#[test]
fn directives_that_refer_to_themselves_or_get_bad_arguments() {
    #[derive(Directive)]
    #[gql(on(enum_value, object))]
    struct Rated {
        level: Option<Level>,
        weight: f64,
    }

    #[hooks]
    impl Rated {}

    #[derive(Enum)]
    enum Level {
        #[gql(directive = Rated { level: None, weight: 1.0 })]
        High,
    }

    #[derive(Object)]
    #[gql(directive = Rated { level: None, weight: f64::INFINITY })]
    struct Query {
        id: i32,
    }

    assert_faults(
        Schema::builder(Query { id: 1 }),
        &[
            ["`@rated`", "within its own arguments"],
            ["`Query`", "invalid argument"],
        ],
    );
}
