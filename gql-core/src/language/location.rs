//! From byte offsets to lines and columns.

use std::sync::OnceLock;

use super::ast::Document;
use crate::base::error::Location;

/// A lookup reads fewer bytes than this, however long the line is.
const STRIDE: usize = 32;

const START: Location = Location { line: 1, column: 1 };

/// The location of every [`STRIDE`]th byte. It is built for a document's first error.
#[derive(Default)]
pub(crate) struct LineIndex(OnceLock<Box<[Location]>>);

impl LineIndex {
    pub fn weight(source: &str) -> usize {
        (source.len() / STRIDE + 1) * size_of::<Location>()
    }

    /// `source` must be the same in every call.
    pub fn locate(&self, source: &str, offset: u32) -> Location {
        let bytes = source.as_bytes();
        let offset = bytes.len().min(offset as usize);
        let marks = self.0.get_or_init(|| marks(bytes));
        let mark = offset / STRIDE;
        advance(marks[mark], bytes, mark * STRIDE, offset)
    }
}

impl Document {
    pub fn location(&self, offset: u32) -> Location {
        self.lines.locate(&self.source, offset)
    }
}

/// Reads the source from its start, which suits the one error of a failed parse.
pub(super) fn scan(source: &str, offset: usize) -> Location {
    advance(START, source.as_bytes(), 0, offset)
}

fn marks(bytes: &[u8]) -> Box<[Location]> {
    let mut location = START;
    let mark = |index: usize| {
        let end = index * STRIDE;
        location = advance(location, bytes, end.saturating_sub(STRIDE), end);
        location
    };
    (0..=bytes.len() / STRIDE).map(mark).collect()
}

fn advance(mut location: Location, bytes: &[u8], from: usize, to: usize) -> Location {
    for index in from..to {
        match bytes[index] {
            b'\n' if index > 0 && bytes[index - 1] == b'\r' => {}
            b'\n' | b'\r' => {
                location.line += 1;
                location.column = 1;
            }
            // These bytes continue a character.
            0x80..=0xBF => {}
            _ => location.column += 1,
        }
    }
    location
}

#[cfg(test)]
mod tests {
    use crate::base::limits::Limits;
    use crate::language::parse;

    #[test]
    fn counts_characters_and_every_kind_of_line_end() {
        for padding in 0..70 {
            let source = format!("{{{}\r\n\r\n\r \n a(v: \"é😀\") b}}", " ".repeat(padding));
            let document = parse(&source, &Limits::default()).unwrap();
            let location = document.location(source.find('b').unwrap() as u32);
            assert_eq!((location.line, location.column), (5, 13));
        }
    }
}
