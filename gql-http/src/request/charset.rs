//! Turns a body's bytes into text, without guessing.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Refusal;
use crate::refusal::quote;

/// Decodes by the byte-order mark, else by the declared charset, else as UTF-8.
pub(super) fn decode<'a>(bytes: &'a [u8], charset: Option<&str>) -> Result<Cow<'a, str>, Refusal> {
    let (encoding, bytes) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(Refusal::unsupported(
                "The body looks like UTF-32, which is not supported. Send UTF-8.",
            ));
        }
        // JSON and GraphQL start with an ASCII character, so a zero byte there can only be UTF-16.
        [0, _, ..] => (UTF_16BE, bytes),
        [_, 0, ..] => (UTF_16LE, bytes),
        _ => match Encoding::for_bom(bytes) {
            Some((encoding, mark)) => (encoding, &bytes[mark..]),
            None => (charset.map_or(Ok(UTF_8), declared)?, bytes),
        },
    };
    if encoding == UTF_8 {
        return str::from_utf8(bytes).map(Cow::Borrowed).map_err(|error| {
            Refusal::malformed(format!(
                "The body is not valid UTF-8 at byte {}. Send UTF-8, or declare its charset in the Content-Type.",
                error.valid_up_to()
            ))
        });
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.ok_or_else(|| Refusal::malformed(format!("The body is not valid {}.", encoding.name())))
}

fn declared(label: &str) -> Result<&'static Encoding, Refusal> {
    // The web's tables read ASCII as Windows-1252, which would garble UTF-8 without a word.
    if ["ascii", "us-ascii"]
        .iter()
        .any(|ascii| label.eq_ignore_ascii_case(ascii))
    {
        return Ok(UTF_8);
    }
    let known = if label.eq_ignore_ascii_case("latin-1") {
        "latin1"
    } else {
        label
    };
    match Encoding::for_label_no_replacement(known.as_bytes()) {
        Some(encoding) if encoding == UTF_16BE || encoding == UTF_16LE => {
            Err(Refusal::malformed(format!(
                "The Content-Type declares {}, but the body is not UTF-16.",
                quote(label)
            )))
        }
        Some(encoding) => Ok(encoding),
        None => Err(Refusal::unsupported(format!(
            "The charset {} is not supported. Send UTF-8.",
            quote(label)
        ))),
    }
}
