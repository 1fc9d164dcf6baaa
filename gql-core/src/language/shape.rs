//! A document's text without the values of its simplest arguments.
//!
//! Some clients write an id into the text, so that no two of their documents are equal. Their shapes are.

use smallvec::SmallVec;

use super::ast::{Document, LiteralKind, SelectionKind, Span};
use super::tokens::continues_name;
use crate::base::value::Value;

/// A longer document seldom differs from another in only a few values.
const MAX_BYTES: usize = 4096;
/// Each blank is filled with one digit, which is its index.
const MAX_BLANKS: usize = 10;
/// Any number of this many digits fits an `i64`.
const MAX_DIGITS: usize = 18;

/// A text in which the whole numbers and plain strings that are given to fields are blanked out.
///
/// A blank is as long as its value, and both are ASCII, so all texts of one shape have the same locations.
pub(crate) struct Shape<'a> {
    source: &'a str,
    pub text: String,
    /// The digits of each number, and what is between the quotes of each string.
    pub blanks: SmallVec<[Span; 4]>,
}

impl<'a> Shape<'a> {
    /// `None` if there is nothing to blank out.
    ///
    /// The text is not parsed, so a blank is only a guess until it has been found in a parsed document.
    pub fn of(source: &'a str) -> Option<Self> {
        if source.len() > MAX_BYTES {
            return None;
        }
        let blanks = find_blanks(source.as_bytes())?;
        if blanks.is_empty() {
            return None;
        }
        let mut text = source.as_bytes().to_vec();
        for (blank, digit) in blanks.iter().zip(b'0'..) {
            text[blank.start as usize..blank.end as usize].fill(digit);
        }
        Some(Self {
            source,
            text: String::from_utf8(text).ok()?,
            blanks,
        })
    }

    /// What the source has in each blank.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.blanks.iter().map(|blank| {
            let text = &self.source[blank.start as usize..blank.end as usize];
            match text.parse::<i64>() {
                Ok(number) if !self.is_quoted(*blank) => number.into(),
                _ => text.into(),
            }
        })
    }

    /// The index of the blank whose literal starts at this offset.
    pub fn blank_at(&self, start: u32) -> Option<usize> {
        let starts_there = |blank: &Span| blank.start - u32::from(self.is_quoted(*blank)) == start;
        self.blanks.iter().position(starts_there)
    }

    fn is_quoted(&self, blank: Span) -> bool {
        self.source.as_bytes()[blank.start as usize - 1] == b'"'
    }
}

impl Document {
    /// Takes the text of its shape, and turns each blank into a variable. Its name is its index, which no client can use.
    pub fn blank_out(&mut self, shape: &Shape<'_>) {
        self.source = shape.text.as_str().into();
        for selection in &mut self.selections {
            let SelectionKind::Field(field) = &mut selection.kind else {
                continue;
            };
            for argument in &mut field.arguments {
                if let Some(index) = shape.blank_at(argument.value.start) {
                    let start = shape.blanks[index].start;
                    let end = start + 1;
                    argument.value.kind = LiteralKind::Variable(Span { start, end });
                }
            }
        }
    }
}

/// Gives up at a block string, or a string that does not end.
fn find_blanks(text: &[u8]) -> Option<SmallVec<[Span; 4]>> {
    let mut blanks = SmallVec::new();
    let mut at = 0;
    // How many brackets are open within a list of arguments, counting its own.
    let mut depth = 0_usize;
    let (mut is_directive, mut follows_colon) = (false, false);
    while let Some(&byte) = text.get(at).filter(|_| blanks.len() < MAX_BLANKS) {
        let is_wanted = follows_colon && depth == 1 && !is_directive;
        let start = at;
        at += 1;
        match byte {
            b' ' | b'\t' | b'\n' | b'\r' | b',' => continue,
            b'#' => at += run(&text[at..], |byte| !matches!(byte, b'\n' | b'\r')),
            b'"' if text[at..].starts_with(b"\"\"") => return None,
            b'"' => {
                let plain = run(&text[at..], is_plain);
                at += string_length(&text[at..])?;
                if is_wanted && plain > 0 && at == start + plain + 2 {
                    blanks.push(span(start + 1, at - 1));
                }
            }
            b'0'..=b'9' if is_wanted => {
                at += run(&text[at..], |byte| continues_name(byte) || byte == b'.');
                if is_whole_number(&text[start..at]) {
                    blanks.push(span(start, at));
                }
            }
            b'(' => depth += 1,
            b'[' | b'{' if depth > 0 => depth += 1,
            b')' | b']' | b'}' => {
                depth = depth.saturating_sub(1);
                is_directive &= depth > 0;
            }
            b'@' => {
                at += run(&text[at..], continues_name);
                is_directive = true;
            }
            _ => {
                at += if continues_name(byte) {
                    run(&text[at..], continues_name)
                } else {
                    0
                };
                is_directive &= depth > 0;
            }
        }
        follows_colon = byte == b':';
    }
    Some(blanks)
}

fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    let end = text.iter().position(|byte| !belongs(*byte));
    end.unwrap_or(text.len())
}

/// The length of what follows a string's opening quote, with the closing one.
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match text.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// Whether a byte in a string stands for itself, and takes one column.
fn is_plain(byte: u8) -> bool {
    matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')
}

fn is_whole_number(word: &[u8]) -> bool {
    word.len() <= MAX_DIGITS
        && word.iter().all(u8::is_ascii_digit)
        && !matches!(word, [b'0', _, ..])
}

fn span(start: usize, end: usize) -> Span {
    Span {
        start: start as u32,
        end: end as u32,
    }
}

#[cfg(test)]
mod tests {
    use super::Shape;

    #[test]
    fn blanks_out_only_simple_arguments_of_fields() {
        let shape = |text| Shape::of(text).map(|shape| shape.text);
        assert_eq!(
            shape(r#"{a1(x: 75, y:"é", z:"p:9") @d(n:5) @e b(v:9) c(v:[1] w:{k:2} u:3)}"#).unwrap(),
            r#"{a1(x: 00, y:"é", z:"111") @d(n:5) @e b(v:2) c(v:[1] w:{k:2} u:3)}"#
        );
        for text in [
            "{a(x:-1 y:1.5 z:1e3 w:01 v:1x u:1234567890123456789)}",
            r#"{a(x:"" y:"\"(z:1" w:"\n")}"#,
            r#"{a(x:1 y:"""z""")}"#,
            r#"{a(x:1 y:"z"#,
            "query($v:Int=5){a # b(x:1)\n}",
        ] {
            assert_eq!(shape(text), None, "{text}");
        }
    }
}
