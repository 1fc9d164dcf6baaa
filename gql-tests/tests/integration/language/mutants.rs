//! Seeded changes to the valid documents of the conformance cases.

use fastrand::Rng;
use gql_tests::{cases, conformance};

const NAMES: &str = "id name hard soft old color ratio child kids things entities named grid node int ints \
    float string filter by matrix nodes add touch __typename __schema n every v if a1 a2 F0 F1 text not from \
    Node Leaf Thing Entity Named Query Mutation Subscription Color Filter By Int Float String Boolean ID \
    skip include deprecated query mutation subscription fragment on";

const VALUES: [&str; 22] = [
    "1",
    "-0",
    "2147483648",
    "1.5",
    "1e3",
    "\"a\"",
    "\"\"\"\n  a\\\"\"\"\n   b\"\"\"",
    "\"\\u00e9\\n\\\"\"",
    "true",
    "null",
    "RED",
    "BLUE",
    "$v",
    "$w",
    "[]",
    "[1,null]",
    "[[1],[$v]]",
    "{}",
    "{id:1}",
    "{id:$v}",
    "{id:1,name:null}",
    "{text:\"a\",range:{from:$v},not:{tags:\"b\"}}",
];

const PIECES: [&str; 28] = [
    "id",
    "a1:id",
    "a1:name",
    "a2:hard(every:2)",
    "a1:__typename",
    "a1:child{a1:id}",
    "a1:child{a1:old}",
    "...F0",
    "...F1",
    "...on Leaf{name}",
    "...on Node{name}",
    "...on Leaf{a1:hard}",
    "...on Entity{a1:id}",
    "...{id}",
    "{id}",
    "(v:1)",
    "(n:$v)",
    "@skip(if:true)",
    "@include(if:$v)",
    "($v:Int)",
    "$w:[Int!]=[1]",
    "=1",
    "!",
    "a1:",
    "fragment F0 on Node{id}",
    "query Q{int}",
    "\"about\"",
    "#\n",
];

pub struct Mutator {
    rng: Rng,
    names: Vec<&'static str>,
    documents: Vec<Vec<String>>,
}

impl Mutator {
    pub fn new(seed: u64) -> Self {
        let (schema, cases) = (conformance::schema(), cases::all());
        let queries = cases
            .iter()
            .filter_map(|case| case.request()["query"].as_str());
        let valid = queries.filter(|query| {
            !query.contains(['"', '#']) && super::refusals(&schema, *query).is_empty()
        });
        Self {
            rng: Rng::with_seed(seed),
            names: NAMES.split(' ').collect(),
            documents: valid.map(tokens).collect(),
        }
    }

    /// A valid document with one or two changes.
    pub fn document(&mut self) -> String {
        // Short documents hold most kinds of syntax, so they get half the turns.
        let longest = if self.rng.bool() { 40 } else { usize::MAX };
        let mut tokens = loop {
            let tokens = self.rng.choice(&self.documents).unwrap();
            if tokens.len() <= longest {
                break tokens.clone();
            }
        };
        for _ in 0..self.rng.usize(1..=2) {
            self.change(&mut tokens);
        }
        tokens.join(" ")
    }

    fn change(&mut self, tokens: &mut Vec<String>) {
        let rng = &mut self.rng;
        let mut among = |suits: &dyn Fn(usize) -> bool| {
            let places: Vec<_> = (0..tokens.len()).filter(|at| suits(*at)).collect();
            rng.choice(places).unwrap_or(0)
        };
        let name = among(&|at| tokens[at].starts_with(char::is_alphabetic));
        let value =
            among(&|at| at > 2 && ["(", "$"].contains(&&*tokens[at - 3]) && tokens[at - 1] == ":");
        let boundary = among(&|at| ["{", "}", ")"].contains(&&*tokens[at]));
        let anywhere = rng.usize(..tokens.len());
        match rng.u8(..10) {
            0 => drop(tokens.remove(anywhere)),
            1 => tokens.insert(anywhere, tokens[name].clone()),
            2..=3 => tokens[name] = (*rng.choice(&self.names).unwrap()).into(),
            4..=5 if value > 0 => tokens[value] = rng.choice(VALUES).unwrap().into(),
            _ => tokens.insert(
                boundary + rng.usize(..2),
                rng.choice(PIECES).unwrap().into(),
            ),
        }
    }
}

fn tokens(document: &str) -> Vec<String> {
    let mut spaced = document.replace("...", " ... ").replace(',', " ");
    for punctuator in "{}()[]:@$!=".chars() {
        spaced = spaced.replace(punctuator, &format!(" {punctuator} "));
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}
