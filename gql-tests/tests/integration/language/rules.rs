//! One test for each validation rule.

use gql_core::{Error, Limits, Object, Scalar, Schema, Value, codes, resolvers};
use gql_tests::conformance;

use super::{assert_refused, assert_valid, refusals};

macro_rules! rules {
    ($($rule:ident { $($marked:literal => $words:literal,)+ $(valid $valid:literal,)* })*) => {$(
        #[test]
        fn $rule() {
            let schema = conformance::schema();
            $(assert_refused(&schema, $marked, codes::GRAPHQL_VALIDATION_FAILED, $words);)+
            $(assert_valid(&schema, $valid);)*
        }
    )*};
}

rules! {
    operation_name_uniqueness {
        "query ^A{int} mutation ^A{add}" => "Two operations are named `A`",
        valid "query A{...A} query a{int} fragment A on Query{int}",
    }
    lone_anonymous_operation {
        "query A{int} ^mutation{add}" => "This mutation needs a name",
    }
    single_root_field {
        "subscription{nodes{id} ^a:nodes{id}}" => "only one root field",
        "subscription{nodes{id} ...F} fragment F on Subscription{...{^things{__typename}}}" => "only one root field",
        "subscription^{...{}}" => "must select a root field",
        "subscription{^__typename}" => "cannot be the root field",
        "subscription{...F} fragment F on Subscription{...^@include(if:true){nodes{id}}}" => "`@include` cannot stand",
        valid "subscription{nodes{id} ...F ...F} fragment F on Subscription{nodes{name @skip(if:true)}}",
    }
    field_selections {
        "{node{^a:nmae}}" => "`Node` has no field `nmae`. The nearest is `name`.",
        "{node{things{^ratio}}}" => "Select it inside `... on Node`",
        "{node{^__type(name:\"Node\"){name}}}" => "`Node` has no field `__type`",
        valid "{node{things{__typename}}}",
    }
    field_merging {
        "{^a:int ^a:float}" => "one selects `int` and the other `float`",
        "{^int(v:1) ^int}" => "their arguments differ",
        "query($a:Int,$b:Int){^int(v:$a) ^int(v:$b)}" => "their arguments differ",
        "{node{things{...on Node{^name} ...on Leaf{^name}}}}" => "`String!` and the other of type `Int`",
        "{node{entities{^a:id ...on Node{^a:old}}}}" => "one selects `id` and the other `old`",
        "{node{child{^a:id}} ...F} fragment F on Query{node{child{^a:old}}}" => "the key `a`",
        "{node{^kids@stream{id} ^kids{id}}}" => "differ in `@stream`",
        "{node{^kids@stream(initialCount:1){id} ^kids@stream{id}}}" => "differ in `@stream`",
        valid "{node{things{...on Node{a:old} ...on Leaf{a:hard(every:2)}}}}",
        valid "{a:node{x:id} b:node{x:name}}",
        valid "{node{kids(n:1,every:2)@stream{id} kids(every:2,n:1)@stream{name}}}",
        valid "{string(v:\"\\u0061\") string(v:\"\"\"a\"\"\")}",
    }
    leaf_field_selections {
        "{color^{name}}" => "no fields to select",
        "{color^{}}" => "no fields to select",
        "{node{^things}}" => "needs a selection",
    }
    argument_names {
        "{node(^di:1){id}}" => "`Query.node` has no argument `di`. The nearest is `id`.",
        "{int@skip(if:true,^unless:true)}" => "`@skip` has no argument `unless`",
    }
    argument_uniqueness {
        "{int(^v:1,^v:1)}" => "given twice",
        "{int(^v:1,a:1,b:1,c:1,d:1,e:1,f:1,g:1,h:1,^v:1)}" => "`v` is given twice",
    }
    required_arguments {
        "{^filter{to}}" => "needs the argument `v: Filter!`",
        "{int^@include}" => "needs the argument `if: Boolean!`",
        valid "{node{id}}",
    }
    fragment_name_uniqueness {
        "{...F} fragment ^F on Query{int} fragment ^F on Query{int}" => "Two fragments",
    }
    type_existence {
        "{node{...on ^Nod{id}}}" => "no type `Nod`. The nearest is `Node`.",
        "query($v:[^Colour]){color(v:$v)}" => "The nearest is `Color`.",
    }
    fragments_on_composite_types {
        "{...F} fragment F on ^Filter{text}" => "`Filter` is none of them",
    }
    fragments_are_used {
        "{int} ^fragment A on Query{...B} fragment B on Query{int}" => "No operation uses",
    }
    spread_target_defined {
        "{...^Prts ...Parts} fragment Parts on Query{int}" => "The nearest is `Parts`.",
    }
    fragment_cycles {
        "{...A} fragment A on Query{^...A}" => "`A` spreads itself.",
        "query($v:Int){node{...A}} fragment A on Node{a:id child{...B}} fragment B on Node{a:old ^...A}" => "by way of `B`",
        "subscription{...A} fragment A on Subscription{^...A}" => "spreads itself",
        valid "{...A ...B} fragment A on Query{...C} fragment B on Query{...C} fragment C on Query{int}",
    }
    spread_is_possible {
        "{node{named{^...F}}} fragment F on Leaf{id}" => "no `Named` is also a `Leaf`",
        "{^...on Thing{__typename}}" => "can never apply",
        valid "{node{things{...on Named{...on Entity{...on Thing{__typename}}}}}}",
    }
    values_of_correct_type {
        "{int(v:^-2147483649)}" => "32 bits",
        "{float(v:^1e999)}" => "too large",
        "{ident(v:^1.0)}" => "`ID` is needed here, not 1.0",
        "{color(v:^\"RED\")}" => "no quotes",
        "{color(v:^Red)}" => "The nearest is `RED`.",
        "{node(id:^null){id}}" => "`Int!` is needed here, not null",
        "{ints(v:[1,^[2]])}" => "not a list",
        "{filter(v:{not:{tags:^1}}){to}}" => "not 1",
        "query($v:Int!=^null){int(v:$v)}" => "not null",
        valid "{int(v:-2147483648) float(v:99999999999) ident(v:99999999999999999999) a:matrix(v:1) b:matrix(v:[1,[2],null])}",
    }
    input_field_names {
        "{filter(v:{^txt:\"a\"}){to}}" => "The nearest is `text`.",
    }
    input_field_uniqueness {
        "{filter(v:{not:{^text:null,^text:null}}){to}}" => "given twice",
    }
    input_required_fields {
        "{filter(v:{range:^{}}){to}}" => "needs the field `from: Int!`",
    }
    one_of_inputs {
        "{by(v:^{})}" => "has none",
        "{by(v:^{id:1,name:null})}" => "has several",
        "{by(v:^{id:null})}" => "cannot be null",
        valid "query($v:Int!){by(v:{id:$v})}",
    }
    directives_are_defined {
        "{int^@skp(if:true)}" => "The nearest is `skip`.",
    }
    directive_locations {
        "query($v:Int^@skip(if:true)){int(v:$v)}" => "cannot stand on VARIABLE_DEFINITION",
        "{...F} fragment F on Query^@defer{int}" => "cannot stand on FRAGMENT_DEFINITION",
        "{int^@deprecated}" => "cannot stand on FIELD",
    }
    directive_uniqueness {
        "{int^@skip(if:true)^@ skip(if:false)}" => "not repeatable",
        valid "{int@skip(if:true) int@skip(if:true)@include(if:true)}",
    }
    variable_uniqueness {
        "query($^v:Int,$^v:Int){int(v:$v)}" => "defined twice",
    }
    variables_are_input_types {
        "query($v:^[Node]){int(v:$v)}" => "an output type",
    }
    variables_are_defined {
        "query A($v:Int){...F} ^query B{...F} fragment F on Query{int(v:^$v)}" => "the query `B`",
        "^query($count:Int){ints(v:[^$cuont])}" => "The nearest is `count`.",
    }
    variables_are_used {
        "query A($v:Int){...F} query B(^$v:Int){int} fragment F on Query{int(v:$v)}" => "Nothing in the query `B`",
    }
    variable_positions {
        "query(^$v:Int){float(v:^$v)}" => "where `Float` is needed",
        "query(^$v:Int){int(v:$v) ints(v:[^$v])}" => "where `Int!` is needed",
        "query(^$v:Int=null){ints(v:[^$v])}" => "where `Int!` is needed",
        "query(^$v:Int!){ints(v:^$v)}" => "where `[Int!]` is needed",
        "query(^$v:[Int]=[1]){ints(v:^$v)}" => "where `[Int!]` is needed",
        valid "query($a:Int=1,$b:Int,$c:[Int!]!){ints(v:[$a]) node(id:$b){id} matrix(v:[$c])}",
    }
    defer_stream_on_root {
        "mutation{...^@defer{add}}" => "root of a mutation",
        "subscription($v:Boolean!){...F} fragment F on Subscription{...^@defer(if:$v){nodes{id}}}" => "root of a subscription",
        valid "query A{...@defer{int}} mutation B{touch{...@defer{id}}}",
    }
    defer_stream_in_subscriptions {
        "subscription{nodes{...F}} fragment F on Node{kids@^stream{id}}" => "false or a variable",
        "subscription{nodes{...@^defer(if:true){id}}}" => "false or a variable",
        valid "subscription($v:Boolean!){nodes{...@defer(if:$v){id} kids@stream(if:false){id}}}",
    }
    defer_stream_labels {
        "{...^@defer(label:\"a\"){ints^@stream(label:\"a\")}}" => "used twice",
        "query($v:String){...^@defer(label:$v){int}}" => "not a variable",
        valid "{...@defer(label:null){ints@stream(label:null)}}",
    }
    stream_on_lists {
        "{node^@stream{id}}" => "needs a list",
    }
}

#[derive(Scalar)]
#[gql(parse_with = Even::parse, serialize_with = Even::serialize)]
struct Even(i64);

impl Even {
    fn parse(value: &Value) -> Result<Self, Error> {
        match value.as_i64() {
            Some(13) => panic!("a secret"),
            Some(number) if number % 2 == 0 => Ok(Self(number)),
            _ => Err(Error::new(format!("{value} is not even"))),
        }
    }

    fn serialize(&self) -> Value {
        self.0.into()
    }
}

#[derive(gql_core::Input)]
enum Key {
    Id(i32),
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn even(&self, v: Even) -> Even {
        v
    }

    fn json(&self, v: Value) -> Value {
        v
    }

    fn key(&self, v: Option<Key>) -> Option<i32> {
        v.map(|Key::Id(id)| id)
    }
}

#[track_caller]
fn assert_invalid(marked: &str, words: &str) {
    let schema = Schema::builder(Query).build().unwrap();
    assert_refused(&schema, marked, codes::GRAPHQL_VALIDATION_FAILED, words);
}

#[test]
fn operation_type_existence() {
    assert_invalid("^mutation{a}", "no mutation type");
}

#[test]
fn defer_is_unknown_unless_the_schema_opts_in() {
    assert_invalid("{...^@defer{__typename}}", "no directive `@defer`");
}

#[test]
fn a_variable_in_a_one_of_literal_is_non_null() {
    assert_invalid("query(^$v:Int){key(v:{id:^$v})}", "where `Int!` is needed");
}

#[test]
fn custom_scalars_judge_their_literals() {
    assert_invalid("{even(v:^3)}", "not a valid `Even`: 3 is not even.");
    assert_invalid("{json(v:[{^a:1,^a:2}])}", "given twice");
    assert_invalid("query($v:Int){json(v:[$v,^1e999])}", "too large");
    assert_invalid("^{json(v:{a:[^$v]})}", "not among the variables");

    let schema = Schema::builder(Query).build().unwrap();
    assert_valid(&schema, "query($v:Int){even(v:2) json(v:{a:[$v,B,null]})}");
    assert_refused(
        &schema,
        "{even(v:^13)}",
        codes::INTERNAL_SERVER_ERROR,
        "Internal server error",
    );
    let errors = refusals(&schema, format!("{{even(v:\"{}\")}}", "a".repeat(10_000)));
    assert!(errors[0].message().len() < 500);
}

#[test]
fn variables_are_checked_for_each_of_many_operations() {
    let schema = conformance::schema();
    for faulty in [0, 63, 64, 129] {
        let operation = |index| {
            format!(
                "query Q{index}($v:{}){{...A}}\n",
                if index == faulty { "ID" } else { "Int" }
            )
        };
        let operations: String = (0..130).map(operation).collect();
        let errors = refusals(
            &schema,
            operations + "fragment A on Query{...B} fragment B on Query{int(v:$v)}",
        );
        let lines: Vec<_> = errors
            .iter()
            .map(|error| error.locations()[0].line())
            .collect();
        assert_eq!(lines, [faulty + 1]);
    }
}

#[test]
fn errors_are_reported_together_up_to_their_limit() {
    let limits = Limits::default().with_validation_errors(3);
    let schema = conformance::builder().limits(limits).build().unwrap();
    let codes = |document| -> Vec<_> {
        refusals(&schema, document)
            .iter()
            .map(|error| error.code().unwrap().to_owned())
            .collect()
    };
    let invalid = codes::GRAPHQL_VALIDATION_FAILED;
    assert_eq!(codes("query($v:Int){nope int(v:true)}"), [invalid; 3]);
    assert_eq!(
        codes("{a b c d}"),
        [invalid, invalid, codes::LIMIT_EXCEEDED]
    );
}

#[test]
fn depth_counts_fields_through_fragments_and_spares_introspection() {
    let limits = Limits::default().with_depth(3);
    let schema = conformance::builder().limits(limits).build().unwrap();
    assert_valid(&schema, "{node{...{...F}}} fragment F on Node{child{id}}");
    assert_valid(&schema, "{__schema{types{fields{type{ofType{name}}}}}}");
    let deep = "^{node{...F}} fragment F on Node{child{child{id}}}";
    assert_refused(
        &schema,
        deep,
        codes::LIMIT_EXCEEDED,
        "the limit is 3, set by `Limits::with_depth`",
    );
}

#[test]
fn one_fault_is_reported_once() {
    let schema = conformance::schema();
    for (marked, words) in [
        (
            "subscription{nodes{id} ...F ...F} fragment F on Subscription{^a:nodes{id}}",
            "only one root field",
        ),
        (
            "subscription{nodes{id} ...F ...G} fragment F on Subscription{^a:nodes{id} nodes{id}} fragment G on Subscription{...F ^b:nodes{id}}",
            "only one root field",
        ),
        (
            "{...F} fragment ^F on Query{int} fragment ^F on Query{int}",
            "Two fragments",
        ),
        (
            "query($v:Int){...F} fragment ^F on Query{float} fragment ^F on Query{...G} fragment G on Query{int(v:$v)}",
            "Two fragments",
        ),
    ] {
        assert_refused(&schema, marked, codes::GRAPHQL_VALIDATION_FAILED, words);
        assert_eq!(
            refusals(&schema, marked.replace('^', "")).len(),
            1,
            "{marked}"
        );
    }
    let unused = refusals(
        &schema,
        "{int} fragment F on Query{int} fragment F on Query{int}",
    );
    assert_eq!(unused.len(), 3);
}
