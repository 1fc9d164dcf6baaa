//! SDL text, and the lines and columns in it.

use std::fmt;

use smol_str::SmolStr;

use super::syntax::{Definitions, Place};
use super::{limits, parser};
use crate::base::error::Error;
use crate::language::LineIndex;

/// SDL text with a name for its faults, for [`SchemaBuilder::define_sdl`](crate::SchemaBuilder::define_sdl).
///
/// A plain string converts into one that is named `SDL`.
///
/// ```
/// use gql_core::Schema;
/// use gql_core::dynamic::Sdl;
///
/// let error = Schema::dynamic().define_sdl(Sdl::named("shop.graphql", "type Query { a: Itn }")).build().unwrap_err();
/// assert!(error.to_string().contains("shop.graphql:1:17"));
/// ```
#[derive(Clone, Debug)]
pub struct Sdl {
    name: Option<String>,
    bytes: Vec<u8>,
}

impl Sdl {
    /// `name` is usually the path of a file. `text` is a string, or the file's bytes: UTF-8, or UTF-16 with a byte
    /// order mark, which is what a redirect in Windows PowerShell writes.
    pub fn named(name: impl fmt::Display, text: impl Into<Vec<u8>>) -> Self {
        Self {
            name: Some(name.to_string()),
            bytes: text.into(),
        }
    }
}

impl<T: Into<String>> From<T> for Sdl {
    fn from(text: T) -> Self {
        Self {
            name: None,
            bytes: text.into().into(),
        }
    }
}

/// The texts that have been read, by the number that a [`Place`] has.
#[derive(Default)]
pub(super) struct Sources {
    all: Vec<Source>,
    bytes: usize,
    /// Whether some text was left unread, so that any name may be defined there.
    pub is_incomplete: bool,
}

struct Source {
    name: String,
    text: String,
    lines: LineIndex,
}

impl Sources {
    /// Adds the definitions of `sdl` to `definitions`, and returns its faults of syntax.
    pub fn read(&mut self, sdl: Sdl, definitions: &mut Definitions) -> Vec<String> {
        let Sdl { name, bytes } = sdl;
        let name = name.unwrap_or_else(|| match self.all.len() {
            0 => "SDL".to_owned(),
            earlier => format!("SDL {}", earlier + 1),
        });
        self.bytes += bytes.len();
        if self.bytes > limits::SDL_BYTES {
            self.is_incomplete = true;
            let (bytes, limit) = (self.bytes, limits::SDL_BYTES);
            return vec![format!(
                "With `{name}`, the SDL has {bytes} bytes: the limit is {limit}."
            )];
        }
        let text = match decode(bytes) {
            Ok(text) => text,
            Err(start) => {
                self.is_incomplete = true;
                let at = LineIndex::default().locate(&start, start.len() as u32);
                return vec![syntax_fault(
                    &name,
                    &Error::new("it is not UTF-8 here. Save the file as UTF-8").at(at),
                )];
            }
        };
        let errors = parser::parse(&text, self.all.len() as u32, definitions);
        self.is_incomplete |= errors.len() == limits::SYNTAX_ERRORS;
        let faults = errors
            .iter()
            .map(|error| syntax_fault(&name, error))
            .collect();
        self.all.push(Source {
            name,
            text,
            lines: LineIndex::default(),
        });
        faults
    }

    /// A place as `name:line:column`.
    pub fn locate(&self, place: Place) -> SmolStr {
        match place {
            Place::Rust(location) => location.to_string().into(),
            Place::Sdl { source, offset } => {
                let Source { name, text, lines } = &self.all[source as usize];
                let at = lines.locate(text, offset);
                format!("{name}:{}:{}", at.line, at.column).into()
            }
        }
    }
}

/// The error is the text before the first byte that makes no sense. Neither keeps a byte order mark, for which an
/// editor shows no column.
fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    let unit = match bytes[..] {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => {
            if bytes.starts_with("\u{FEFF}".as_bytes()) {
                bytes.drain(..3);
            }
            return String::from_utf8(bytes).map_err(|error| {
                String::from_utf8_lossy(&error.as_bytes()[..error.utf8_error().valid_up_to()])
                    .into_owned()
            });
        }
    };
    let (pairs, odd) = bytes[2..].as_chunks();
    let mut text = String::new();
    for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match letter {
            Ok(letter) => text.push(letter),
            Err(_) => return Err(text),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err(text) }
}

/// The parser words its errors for requests, whose limits have settings.
fn syntax_fault(name: &str, error: &Error) -> String {
    let message = error.message().trim_end_matches('.');
    let message = message.trim_start_matches("The document cannot be parsed: ");
    let reason = message.split(", set by `Limits").next().unwrap_or(message);
    let mut reason = reason.to_owned();
    reason[..1].make_ascii_lowercase();
    let (line, column) = error
        .locations()
        .first()
        .map_or((1, 1), |at| (at.line, at.column));
    format!("The SDL cannot be parsed at `{name}:{line}:{column}`: {reason}.")
}
