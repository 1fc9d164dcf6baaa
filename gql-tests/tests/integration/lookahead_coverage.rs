//! Lookahead shows every sub-field that then runs, through fragments and narrowed fields.

use gql_core::{Context, Interface, Object, Schema, Selection, Union, resolvers};
use serde_json::Value;

use crate::queries::Queries;
use crate::support::{data, run};

#[derive(Object)]
struct Cat {
    name: &'static str,
    lives: i32,
}

#[derive(Object)]
struct Dog {
    name: &'static str,
    owner: &'static str,
}

#[derive(Object)]
struct Fish {
    name: &'static str,
}

const CAT: Cat = Cat {
    name: "Tom",
    lives: 9,
};
const DOG: Dog = Dog {
    name: "Rex",
    owner: "Ada",
};
const FISH: Fish = Fish { name: "Bob" };

#[resolvers]
impl Cat {
    fn friend(&self) -> Furry {
        Furry::Cat(CAT)
    }
}

#[resolvers]
impl Dog {
    fn friend(&self) -> Dog {
        DOG
    }
}

#[resolvers]
impl Fish {
    fn friend(&self) -> Pet {
        Pet::Furry(Furry::Cat(CAT))
    }
}

#[derive(Interface)]
#[gql(fields(name, friend: Pet))]
enum Pet {
    Furry(Furry),
    Fish(Fish),
}

#[derive(Interface)]
#[gql(fields(name, friend: Furry))]
enum Furry {
    Cat(Cat),
    Dog(Dog),
}

#[derive(Union)]
enum Swimmer {
    Dog(Dog),
    Fish(Fish),
}

#[derive(Object)]
struct Home {
    pets: [Pet; 3],
    swimmers: [Swimmer; 2],
}

/// The paths that lookahead shows, by name and by walking the lists of fields.
#[derive(Object)]
struct Survey {
    by_name: Vec<String>,
    by_list: Vec<String>,
    home: Home,
}

#[derive(Object)]
struct Query;

#[resolvers]
impl Query {
    fn survey(&self, context: &Context<'_>) -> Survey {
        let home = context.selection().field("home").unwrap();
        Survey {
            by_name: shown(&home, &|field| {
                let all = field.fields().into_iter();
                all.filter_map(|it| field.field(it.name())).collect()
            }),
            by_list: shown(&home, &|field| field.fields()),
            home: Home {
                pets: [
                    Pet::Furry(Furry::Cat(CAT)),
                    Pet::Furry(Furry::Dog(DOG)),
                    Pet::Fish(FISH),
                ],
                swimmers: [Swimmer::Dog(DOG), Swimmer::Fish(FISH)],
            },
        }
    }
}

fn shown<'a>(
    field: &Selection<'a>,
    below: &dyn Fn(&Selection<'a>) -> Vec<Selection<'a>>,
) -> Vec<String> {
    let paths = |field: Selection<'a>| under(field.name(), shown(&field, below));
    below(field).into_iter().flat_map(paths).collect()
}

fn ran(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) => items.iter().flat_map(ran).collect(),
        Value::Object(map) => map
            .iter()
            .flat_map(|(key, it)| under(key, ran(it)))
            .collect(),
        _ => Vec::new(),
    }
}

fn under(name: &str, paths: Vec<String>) -> Vec<String> {
    let longer = paths.iter().map(|path| format!("{name}.{path}"));
    longer.chain([name.to_owned()]).collect()
}

#[track_caller]
fn assert_covered(survey: &Value, query: &str) {
    for way in ["byName", "byList"] {
        for path in ran(&survey["home"]) {
            let shown = survey[way].as_array().unwrap();
            assert!(
                shown.contains(&path.as_str().into()),
                "{way} lacks {path}: {query}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_order_of_fragments_does_not_matter() {
    let schema = Schema::builder(Query).build().unwrap();
    for parts in [
        ["... on Dog { ...F }", "... on Cat { ...F }"],
        ["...F friend { name }", "... on Dog { friend { owner } }"],
        [
            "...F ... on Dog { friend { owner } }",
            "... on Cat { friend { ... on Cat { lives } } }",
        ],
    ] {
        for [first, second] in [parts, [parts[1], parts[0]]] {
            let query = format!(
                "{{ survey {{ byName byList home {{ pets {{ {first} {second} }} }} }} }}
                 fragment F on Pet {{ name ... on Dog {{ owner }} }}"
            );
            assert_covered(&data(&schema, query.as_str()).await["survey"], &query);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn lookahead_covers_the_fields_that_then_run() {
    let schema = Schema::builder(Query).build().unwrap();
    let queries = Queries::of(&schema, &[("friend", &["", "", "", " @skip(if: true)"])]);
    let mut checked = 0;
    for seed in 0..1000 {
        let (home, fragments) = queries.random("Home", 5, seed);
        let query = format!("{{ survey {{ byName byList home {home} }} }}{fragments}");
        let response = run(&schema, query.as_str()).await;
        if response.get("errors").is_none() {
            assert_covered(&response["data"]["survey"], &query);
            checked += 1;
        }
    }
    assert!(checked > 900, "{checked}");
}
