//! What knows nothing of GraphQL, and so is the same for both servers.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy)]
pub enum Algorithm {
    Ed25519,
    RSA2048,
    EcdsaP256,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Layout {
    pub columns: u8,
    pub theme: Option<String>,
}

#[derive(Clone, Copy)]
pub struct BookRow {
    pub id: i64,
    pub title: &'static str,
    pub author_id: i64,
}

pub const BOOKS: [BookRow; 3] = [
    BookRow {
        id: 1,
        title: "Emma",
        author_id: 1 << 40,
    },
    BookRow {
        id: 2,
        title: "Persuasion",
        author_id: 1 << 40,
    },
    BookRow {
        id: 3,
        title: "Ulysses",
        author_id: 7,
    },
];

pub const READERS: [(&str, u32); 2] = [("Ada", 3), ("Grace", 14)];

/// Storage that holds one value.
pub struct Register<T>(pub T);

/// Present in the data of a librarian's request.
pub struct Librarian;

#[derive(Debug)]
pub struct Overdrawn;

impl fmt::Display for Overdrawn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Return a book first.")
    }
}

impl std::error::Error for Overdrawn {}

pub fn renew(days: u32) -> anyhow::Result<u32> {
    anyhow::ensure!(days < 30, Overdrawn);
    Ok(days)
}
