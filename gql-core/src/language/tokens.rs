//! Punctuation, names, numbers and the text that is ignored between them.

use super::ast::{LiteralKind, Span};
use super::parser::Parser;
use crate::base::error::Result;

const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();

const CONTINUES_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

pub(super) fn continues_name(byte: u8) -> bool {
    CONTINUES_NAME[usize::from(byte)]
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

/// Whether the text is a GraphQL name.
pub(crate) fn is_name(text: &str) -> bool {
    text.bytes().next().is_some_and(starts_name) && text.bytes().all(continues_name)
}

impl<'a> Parser<'a> {
    /// The next byte, or 0 at the end. No rule accepts a 0 outside a string or a comment.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.source.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.source.as_bytes()[self.at..]
    }

    #[inline]
    fn run(&self, belongs: impl Fn(u8) -> bool) -> usize {
        let rest = self.rest();
        let end = rest.iter().position(|byte| !belongs(*byte));
        end.unwrap_or(rest.len())
    }

    /// Moves past `length` bytes, and on to the next token.
    #[inline]
    pub fn advance(&mut self, length: usize) {
        self.at += length;
        loop {
            self.at += self.run(|byte| matches!(byte, b' ' | b'\n' | b',' | b'\t' | b'\r'));
            match self.peek() {
                b'#' => self.at += self.run(|byte| !matches!(byte, b'\n' | b'\r')),
                0xEF if self.rest().starts_with(BYTE_ORDER_MARK) => {
                    self.at += BYTE_ORDER_MARK.len();
                }
                _ => return,
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, punctuator: u8) -> bool {
        let is_next = self.peek() == punctuator;
        if is_next {
            self.advance(1);
        }
        is_next
    }

    pub fn expect(&mut self, punctuator: u8, wanted: &str) -> Result<()> {
        if self.eat(punctuator) {
            Ok(())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    /// Empty if no name is next.
    pub fn peek_name(&self) -> &'a str {
        if !starts_name(self.peek()) {
            return "";
        }
        &self.source[self.at..self.at + self.run(continues_name)]
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_next = self.peek_name() == keyword;
        if is_next {
            self.advance(keyword.len());
        }
        is_next
    }

    #[inline]
    pub fn eat_name(&mut self) -> Option<Span> {
        if !starts_name(self.peek()) {
            return None;
        }
        let (start, length) = (self.offset(), self.run(continues_name));
        self.advance(length);
        let end = start + length as u32;
        Some(Span { start, end })
    }

    #[inline]
    pub fn name(&mut self, wanted: &str) -> Result<Span> {
        self.eat_name().ok_or_else(|| self.unexpected(wanted))
    }

    pub fn number(&mut self) -> Result<LiteralKind> {
        let start = self.offset();
        self.at += usize::from(self.peek() == b'-');
        if matches!(self.rest(), [b'0', b'0'..=b'9', ..]) {
            return Err(self.fault(self.at + 1, "a number cannot have a leading zero"));
        }
        self.digits()?;
        let whole_end = self.offset();
        if self.peek() == b'.' {
            self.at += 1;
            self.digits()?;
        }
        if matches!(self.peek(), b'e' | b'E') {
            self.at += 1;
            self.at += usize::from(matches!(self.peek(), b'+' | b'-'));
            self.digits()?;
        }
        if self.peek() == b'.' || starts_name(self.peek()) {
            return Err(self.unexpected("the end of the number"));
        }
        let end = self.offset();
        self.advance(0);
        Ok(if end == whole_end {
            LiteralKind::Int(Span { start, end })
        } else {
            LiteralKind::Float(Span { start, end })
        })
    }

    fn digits(&mut self) -> Result<()> {
        let length = self.run(|byte| byte.is_ascii_digit());
        if length == 0 {
            return Err(self.unexpected("a digit"));
        }
        self.at += length;
        Ok(())
    }
}
