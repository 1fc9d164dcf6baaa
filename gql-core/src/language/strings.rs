//! Quoted strings and block strings.

use super::parser::Parser;
use crate::base::error::Result;

const BLOCK_QUOTE: &str = "\"\"\"";
const ESCAPED_BLOCK_QUOTE: &str = "\\\"\"\"";

impl Parser<'_> {
    /// Reads the string whose opening quote is next.
    pub fn string(&mut self) -> Result<String> {
        if self.rest().starts_with(BLOCK_QUOTE.as_bytes()) {
            self.block_string()
        } else {
            self.quoted_string()
        }
    }

    fn quoted_string(&mut self) -> Result<String> {
        self.at += 1;
        let mut text = String::new();
        loop {
            let rest = self.rest();
            let is_special = |byte: &u8| matches!(byte, b'"' | b'\\' | b'\n' | b'\r');
            let plain = rest.iter().position(is_special).unwrap_or(rest.len());
            text.push_str(&self.source[self.at..self.at + plain]);
            self.at += plain;
            if self.eat(b'"') {
                return Ok(text);
            }
            if self.peek() != b'\\' {
                return Err(self.fault(self.at, "a string has no closing quote on its line"));
            }
            let (character, length) =
                escape(self.rest()).map_err(|why| self.fault(self.at, why))?;
            text.push(character);
            self.at += length;
        }
    }

    fn block_string(&mut self) -> Result<String> {
        let start = self.at + BLOCK_QUOTE.len();
        self.at = start;
        while !self.rest().starts_with(BLOCK_QUOTE.as_bytes()) {
            self.at += match self.rest() {
                [] => return Err(self.fault(self.at, "a block string has no closing quotes")),
                rest if rest.starts_with(ESCAPED_BLOCK_QUOTE.as_bytes()) => 4,
                _ => 1,
            };
        }
        let raw = self.source[start..self.at].replace(ESCAPED_BLOCK_QUOTE, BLOCK_QUOTE);
        self.advance(BLOCK_QUOTE.len());
        Ok(unindent(&raw.replace("\r\n", "\n")))
    }
}

/// The character that an escape stands for, and the escape's length.
fn escape(bytes: &[u8]) -> Result<(char, usize), &'static str> {
    let character = match bytes.get(1) {
        Some(b'"') => '"',
        Some(b'\\') => '\\',
        Some(b'/') => '/',
        Some(b'b') => '\u{8}',
        Some(b'f') => '\u{C}',
        Some(b'n') => '\n',
        Some(b'r') => '\r',
        Some(b't') => '\t',
        Some(b'u') => return unicode(bytes).ok_or("a `\\u` escape names no Unicode character"),
        _ => return Err("a `\\` in a string must be followed by one of `\"\\/bfnrtu`"),
    };
    Ok((character, 2))
}

fn unicode(bytes: &[u8]) -> Option<(char, usize)> {
    if let Some(braced) = bytes.strip_prefix(b"\\u{") {
        let digits = braced.iter().position(|byte| *byte == b'}')?;
        return Some((char::from_u32(hex(&braced[..digits])?)?, digits + 4));
    }
    let unit = |at: usize| hex(bytes.get(at..at + 6)?.strip_prefix(b"\\u")?);
    let first = unit(0)?;
    if let Some(character) = char::from_u32(first) {
        return Some((character, 6));
    }
    let pair = [first as u16, unit(6)? as u16];
    Some((char::decode_utf16(pair).next()?.ok()?, 12))
}

fn hex(digits: &[u8]) -> Option<u32> {
    digits.first()?;
    digits.iter().try_fold(0_u32, |number, digit| {
        Some(number.checked_mul(16)? + char::from(*digit).to_digit(16)?)
    })
}

/// The specification's `BlockStringValue`.
fn unindent(raw: &str) -> String {
    let lines = || raw.split(['\n', '\r']).enumerate();
    let indent = |line: &str| line.bytes().position(|byte| !matches!(byte, b' ' | b'\t'));
    let filled = || lines().filter_map(|(index, line)| Some((index, indent(line)?)));
    let (Some((first, _)), Some((last, _))) = (filled().next(), filled().last()) else {
        return String::new();
    };
    let later = filled().filter(|(index, _)| *index > 0);
    let common = later.map(|(_, indent)| indent).min().unwrap_or(0);

    let mut text = String::with_capacity(raw.len());
    for (index, line) in lines().take(last + 1).skip(first) {
        if index > first {
            text.push('\n');
        }
        let cut = if index == 0 { 0 } else { common };
        text.push_str(line.get(cut..).unwrap_or_default());
    }
    text
}
