//! Documents that differ only in their literals share a plan, and each still gets its own answer.

use std::sync::atomic::{AtomicUsize, Ordering};

use gql_core::{
    Context, Error, ID, Input, Limits, Object, Request, Result, Scalar, Schema, Value, resolvers,
};

use crate::support::{data, run, run_all};

#[derive(Scalar)]
#[gql(parse_with = Even::parse, serialize_with = Even::serialize)]
struct Even(i64);

impl Even {
    fn parse(value: &Value) -> Result<Self> {
        let number = value.as_i64().filter(|number| number % 2 == 0);
        number.map(Self).ok_or_else(|| Error::new("it is not even"))
    }

    fn serialize(&self) -> Value {
        self.0.into()
    }
}

/// Counts how often it is read. In a list, and in a field that is skipped, only validation reads it.
#[derive(Scalar)]
#[gql(parse_with = Counted::parse, serialize_with = Counted::serialize)]
struct Counted;

static VALIDATIONS: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

impl Counted {
    fn parse(counter: &Value) -> Result<Self> {
        VALIDATIONS[counter.as_u64().unwrap() as usize].fetch_add(1, Ordering::Relaxed);
        Ok(Self)
    }

    fn serialize(&self) -> Value {
        Value::Null
    }
}

#[derive(Input)]
struct Filter {
    id: i32,
}

#[derive(Object)]
struct Item {
    id: i32,
}

#[resolvers]
impl Item {
    fn plus(&self, n: i32) -> i32 {
        self.id + n
    }

    fn fail(&self, why: &str) -> Result<Option<i32>> {
        Err(Error::new(why.to_owned()))
    }
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    async fn item(&self, id: i32) -> Item {
        tokio::task::yield_now().await;
        Item { id }
    }

    #[gql(cost = |arguments, below| arguments.get("n").and_then(Value::as_u64).unwrap() * below)]
    fn items(&self, n: i32) -> Vec<Item> {
        (0..n).map(|id| Item { id }).collect()
    }

    /// An item whose id is the argument of its sub-field.
    fn ahead(&self, context: &Context<'_>) -> Item {
        let arguments = context.selection().field("plus").unwrap().arguments();
        let id = arguments.get("n").and_then(Value::as_i64).unwrap() as i32;
        Item { id }
    }

    fn id(&self, id: ID) -> ID {
        id
    }

    fn float(&self, value: f64) -> f64 {
        value
    }

    fn even(&self, value: Even) -> Even {
        value
    }

    fn byte(&self, value: u8) -> Option<u8> {
        Some(value)
    }

    fn sum(&self, values: Vec<i32>, filter: Option<Filter>) -> i32 {
        values.iter().sum::<i32>() + filter.map_or(0, |filter| filter.id)
    }

    fn counted(&self, counters: Vec<Counted>) -> bool {
        counters.is_empty()
    }
}

fn schema(limits: Limits) -> Schema {
    Schema::builder(Query).limits(limits).build().unwrap()
}

/// Each takes every pair of [`LITERALS`] in place of `A` and `B`.
const DOCUMENTS: &[&str] = &[
    "{item(id:A){id plus(n:B)}}",
    "{a:item(id:A){fail(why:B)}\n b:item(id:A){fail(why:\"é\")}}",
    "{id(id:A) float(value:B)}",
    "{even(value:A) byte(value:B)}",
    "{items(n:A){plus(n:B)}}",
    "{ahead{plus(n:A)} id(id:B)}",
    "{item(id:A){id} item(id:B){id}}",
    "{item(id:A){id} ...F} fragment F on Query{item(id:B){id}}",
    "{item(id:A){...F}} fragment F on Item{plus(n:B)}",
    "{sum(values:A filter:{id:B})}",
    "{sum(values:[A]) id(id:B)}",
    "query Q($v:Int!=A){item(id:$v){plus(n:B)}}",
    "query Q{item(id:A){id}} query R{item(id:B){id}}",
    "{items(n:2)@stream(initialCount:A){plus(n:B)}}",
    "{item(id:A){...@defer(label:B){plus(n:A)}}}",
    "{items(n:2)@ stream(initialCount:A){id} #(id:B\n}",
];

const LITERALS: &[&str] = &[
    "1",
    "2",
    "0",
    "12",
    "99",
    "00",
    "11",
    "-1",
    "255",
    "256",
    "1.5",
    "1000000000",
    "9999999999",
    r#""0""#,
    r#""12""#,
    r#""ab""#,
    r#""\n""#,
    r#""é""#,
    r#""""#,
    "\"\n\n\"",
];

#[tokio::test]
async fn a_shared_plan_answers_as_a_new_one_does() {
    let limits = Limits::default().with_cost(100);
    for document in DOCUMENTS {
        let warm = schema(limits.clone());
        for (a, b) in LITERALS
            .iter()
            .flat_map(|a| LITERALS.iter().map(move |b| (a, b)))
        {
            let text = document.replace('A', a).replace('B', b);
            // No client can reach the variables that stand for the literals.
            let request = Request::new(&text)
                .with_variable("0", 5)
                .with_variable("1", 5);
            let name = if text.starts_with("query Q") { "Q" } else { "" };
            let request = request.with_operation_name(name);
            // A document this long is never blanked out, and the padding moves no location.
            let padded = request
                .clone()
                .with_query(format!("{text}#{}", " ".repeat(5000)));
            let (answer, expected) = (run_all(&warm, request).await, run_all(&warm, padded).await);
            assert_eq!(answer, expected, "{text}");
        }
    }
}

#[tokio::test]
async fn documents_that_differ_in_a_literal_are_validated_twice_in_all() {
    let schema = schema(Limits::default());
    for id in 100..200 {
        let text = format!(
            r#"{{item(id:{id}){{id}} key:id(id:"a{id}") counted(counters:[0])@skip(if:true)}}"#
        );
        let data = data(&schema, text).await;
        assert_eq!(data["item"]["id"], id);
        assert_eq!(data["key"], format!("a{id}"));
    }
    assert_eq!(VALIDATIONS[0].load(Ordering::Relaxed), 2);
}

#[tokio::test]
async fn texts_that_come_once_push_no_plan_out_and_keep_none_from_coming_in() {
    let schema = schema(Limits::default().with_plan_cache_bytes(1 << 20));
    let validations = async |name: &str| {
        let text = format!("query {name}{{counted(counters:[1])@skip(if:true)}}");
        run(&schema, text).await;
        VALIDATIONS[1].swap(0, Ordering::Relaxed)
    };
    assert_eq!(validations("Early").await, 1);
    for number in 0..3000 {
        data(&schema, format!("query Q{number}{{__typename}}")).await;
    }
    assert_eq!(validations("Early").await, 0);
    for expected in [1, 1, 0] {
        assert_eq!(validations("Late").await, expected);
    }
}
