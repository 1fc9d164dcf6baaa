//! A stand-in for a database: each fetch waits once, and makes its rows anew, as a driver does.

use std::sync::LazyLock;

use serde::Serialize;

use crate::{pend_once, rows};

const RECORD_COUNT: usize = 3000;
const ARTICLE_COUNT: usize = 100;
const ARTICLE_BYTES: usize = 4096;
const LINE_BYTES: usize = 190;

/// Seven fields, three of them strings.
#[derive(Clone, Serialize)]
pub struct Record {
    pub id: i32,
    pub age: i32,
    pub score: f64,
    pub active: bool,
    pub name: String,
    pub email: String,
    pub city: String,
}

static RECORDS: LazyLock<Vec<Record>> = LazyLock::new(|| {
    let record = |row: crate::Row| Record {
        id: row.id,
        age: row.age,
        score: row.score,
        active: row.active,
        name: row.name,
        email: row.email,
        city: row.city,
    };
    rows().take(RECORD_COUNT).map(record).collect()
});

static ARTICLES: LazyLock<Vec<String>> = LazyLock::new(|| (0..ARTICLE_COUNT).map(prose).collect());

/// A text with a newline and two quotes in each line's worth of characters.
fn prose(id: usize) -> String {
    let words = "The ferry leaves the harbour at dawn, and the market opens soon after. ";
    let filler = words.chars().cycle().skip(id);
    let place = |(index, letter)| match index % LINE_BYTES {
        60 | 85 => '"',
        189 => '\n',
        _ => letter,
    };
    filler.take(ARTICLE_BYTES).enumerate().map(place).collect()
}

/// Any id has a row, so that `literal` never runs out of new ones.
fn record<T: From<Record>>(id: i32) -> T {
    RECORDS[id as usize % RECORD_COUNT].clone().into()
}

pub async fn fetch_one<T: From<Record>>(id: i32) -> T {
    pend_once().await;
    record(id)
}

pub async fn fetch_first<T: From<Record>>(n: i32) -> Vec<T> {
    pend_once().await;
    (0..n).map(record).collect()
}

/// Each id with its row.
pub async fn fetch_by_ids<T: From<Record>>(ids: &[i32]) -> impl Iterator<Item = (i32, T)> {
    pend_once().await;
    ids.iter().map(|&id| (id, record(id)))
}

/// Rows that are made one at a time, as events are.
pub async fn listen<T: From<Record>>(n: i32) -> impl Iterator<Item = T> {
    pend_once().await;
    (0..n).map(record)
}

/// Texts of 4 kB, each made into a row with its id.
pub async fn fetch_articles<T>(n: i32, row: impl Fn(i32, String) -> T) -> Vec<T> {
    pend_once().await;
    let texts = (0..n).zip(ARTICLES.iter().cloned());
    texts.map(|(id, body)| row(id, body)).collect()
}

/// The id of the row that row `id` refers to. No two rows refer to the same one.
#[inline]
pub fn manager_id(id: i32) -> i32 {
    id + 1000
}

/// Whether row `id` is a team among the members of the union.
#[inline]
pub fn is_team(id: i32) -> bool {
    id % 2 == 1
}

/// What the field with two arguments computes.
pub fn avatar(id: i32, size: i32, is_png: bool) -> String {
    let extension = if is_png { "png" } else { "webp" };
    format!("/avatars/{id}/{size}.{extension}")
}

/// Declares a struct with the fields of [`Record`] and a library's own attributes, made from a record.
#[macro_export]
macro_rules! record {
    ($(#[$($attribute:tt)*])* struct $name:ident;) => {
        $crate::record! {
            $(#[$($attribute)*])* struct $name {
                id: i32, age: i32, score: f64, active: bool, name: String, email: String, city: String
            }
        }
    };
    ($(#[$($attribute:tt)*])* struct $name:ident { $($field:ident: $ty:ident),* }) => {
        $(#[$($attribute)*])*
        struct $name {
            $($field: $ty),*
        }

        impl From<$crate::records::Record> for $name {
            fn from(record: $crate::records::Record) -> Self {
                Self { $($field: record.$field),* }
            }
        }
    };
}
