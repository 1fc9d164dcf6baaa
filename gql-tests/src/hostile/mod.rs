//! Requests built to hurt a server, for the tests of the limits and for the `hostile` benchmark.

mod answers;
mod floods;
mod nesting;
mod schema;

use futures_util::StreamExt;
use gql_core::{Request, Response, Schema, codes};
use serde_json::json;

pub use schema::schema;

const MIB: usize = 1024 * 1024;

/// One kind of hostile request, in any size.
pub struct Class {
    /// What is large about it.
    pub name: &'static str,
    /// The JSON request of a given size.
    pub request: fn(usize) -> String,
    /// A size that the default limit just allows.
    pub within: usize,
    /// What a request of that size gets.
    pub outcome: Outcome,
    /// A size just past the limit.
    pub past: usize,
    /// The method of `Limits` that the refusal names.
    pub setting: &'static str,
}

impl Class {
    /// A class whose limit falls right after the size `most`.
    fn new(
        name: &'static str,
        setting: &'static str,
        most: usize,
        request: fn(usize) -> String,
    ) -> Self {
        Self {
            name,
            request,
            within: most,
            outcome: Outcome::Answered,
            past: most + 1,
            setting,
        }
    }

    fn gets(self, outcome: Outcome) -> Self {
        Self { outcome, ..self }
    }

    /// For a limit that counts bookkeeping too, so that it falls somewhere before `past`.
    fn refused_at(self, past: usize) -> Self {
        Self { past, ..self }
    }
}

/// Every class.
pub fn classes() -> Vec<Class> {
    [
        nesting::classes(),
        floods::counted(),
        floods::filling(),
        answers::classes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// What became of a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It ran, and met no limit.
    Answered,
    /// It broke a rule, and met no limit.
    Invalid,
    /// It met the limit with this setting.
    Limited(String),
}

impl Outcome {
    /// The outcome for the limit with this setting.
    pub fn limited(setting: &str) -> Self {
        Self::Limited(setting.to_owned())
    }

    /// Reads the responses as text, because decoding a huge one would outweigh the server's own work.
    pub fn of(responses: &[Response]) -> Self {
        match responses.iter().find_map(setting_named_in) {
            Some(setting) => Self::limited(setting),
            None if responses.first().is_some_and(Response::has_data) => Self::Answered,
            None => Self::Invalid,
        }
    }
}

fn setting_named_in(response: &Response) -> Option<&str> {
    let text = std::str::from_utf8(response.as_bytes()).ok()?;
    let (setting, rest) = text.split_once("`Limits::")?.1.split_once('`')?;
    rest.contains(codes::LIMIT_EXCEEDED).then_some(setting)
}

/// Decodes and runs a JSON request as a transport would, for a client that takes increments.
pub async fn answer(schema: &Schema, request: &str) -> Vec<Response> {
    match Request::from_json(request.as_bytes()) {
        Ok(request) => schema.subscribe(request).collect().await,
        Err(error) => vec![schema.refuse(error)],
    }
}

/// One of an endless series of different queries of about 10 kB.
pub fn distinct_query(number: usize) -> String {
    query(format!(
        "{{{}}}",
        each(400, |index| format!("q{number}_{index}:node{{id}} "))
    ))
}

fn query(text: String) -> String {
    json!({ "query": text }).to_string()
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn nest(levels: usize, open: &str, core: &str, close: &str) -> String {
    [&open.repeat(levels), core, &close.repeat(levels)].concat()
}

/// The document, with spaces up to exactly `bytes`.
fn padded(bytes: usize, document: String) -> String {
    let padding = " ".repeat(bytes - document.len());
    document + &padding
}

/// A document of exactly `bytes`, with as many items as fit between `head` and `tail`.
fn fill(bytes: usize, head: &str, item: impl Fn(usize) -> String, tail: &str) -> String {
    let mut document = head.to_owned();
    for item in (0..).map(item) {
        if document.len() + item.len() + tail.len() > bytes {
            break;
        }
        document += &item;
    }
    padded(bytes, document + tail)
}
