//! Appends JSON to a buffer.

use super::{Map, Value};

/// The escaper reserves six times the text that it is given, so it is given no more than this at once.
const PIECE: usize = 4096;

#[inline]
pub(crate) fn write_int(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// The caller has checked that `number` is finite.
#[inline]
pub(crate) fn write_float(out: &mut Vec<u8>, number: f64) {
    out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
}

/// Writes what [`write_float`] would for the widened number, without parsing it. `None` if an exponent may be needed,
/// since the two precisions start to use one at different sizes.
pub(crate) fn write_single(out: &mut Vec<u8>, number: f32) -> Option<()> {
    (number == 0.0 || (1e-4..1e7).contains(&number.abs()))
        .then(|| out.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes()))
}

#[inline]
pub(crate) fn write_bool(out: &mut Vec<u8>, value: bool) {
    if value {
        out.extend_from_slice(b"true");
    } else {
        out.extend_from_slice(b"false");
    }
}

#[inline]
pub(crate) fn write_str(out: &mut Vec<u8>, text: &str) {
    let bytes = text.as_bytes();
    let is_written = match bytes.len() {
        33.. => false,
        16.. => write_short::<16>(out, bytes),
        8.. => write_short::<8>(out, bytes),
        4.. => write_short::<4>(out, bytes),
        2.. => write_short::<2>(out, bytes),
        1 => write_short::<1>(out, bytes),
        0 => write_short::<0>(out, bytes),
    };
    if !is_written {
        write_escaped(out, text);
    }
}

/// Writes a text of `N` to `2 * N` bytes, unless it needs escaping, and says whether it did.
///
/// Its two ends, which may overlap, have a fixed length. So they are checked and copied without a loop or a call.
#[inline(always)]
fn write_short<const N: usize>(out: &mut Vec<u8>, bytes: &[u8]) -> bool {
    let (start, last) = (out.len(), bytes.len() - N);
    let (head, tail) = (&bytes[..N], &bytes[last..][..N]);
    let any_special = |end: &[u8]| end.iter().fold(false, |any, byte| any | is_special(*byte));
    if any_special(head) | any_special(tail) {
        return false;
    }
    // This appends only quotes, and then copies the text over all but the first and the last.
    out.extend_from_slice(&[b'"'; 34][..2 * N + 2]);
    let place = &mut out[start + 1..][..2 * N];
    place[..N].copy_from_slice(head);
    place[last..][..N].copy_from_slice(tail);
    out.truncate(start + bytes.len() + 2);
    true
}

#[inline(never)]
fn write_escaped(out: &mut Vec<u8>, text: &str) {
    let (first, mut rest) = text.split_at(text.floor_char_boundary(PIECE));
    if !rest.is_empty() {
        out.reserve(text.len() + 7 * PIECE);
    }
    json_escape_simd::escape_into(first, out);
    while !rest.is_empty() {
        let (piece, after) = rest.split_at(rest.floor_char_boundary(PIECE));
        // Each piece gets quotes of its own. Its first lands on the last byte of the text so far, which is put back.
        let joint = out.len() - 2;
        let last = out[joint];
        out.truncate(joint);
        json_escape_simd::escape_into(piece, out);
        out[joint] = last;
        rest = after;
    }
}

/// Appends the first `length` bytes of `padded`. A copy of a fixed length is a few instructions, where any other is a call.
#[inline(always)]
pub(crate) fn append<const N: usize>(out: &mut Vec<u8>, padded: &[u8; N], length: usize) {
    let start = out.len();
    out.extend_from_slice(padded);
    out.truncate(start + length);
}

/// Writes each item with `write`, between brackets.
pub(crate) fn write_list<T>(
    out: &mut Vec<u8>,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut Vec<u8>, T),
) {
    out.push(b'[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(out, item);
    }
    out.push(b']');
}

/// Makes a list of what `write` appends: at least one item, each after a comma.
pub(crate) fn write_joined(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    write(out);
    out[start] = b'[';
    out.push(b']');
}

/// Writes `"key":` inside an object, after a comma unless it is the first key.
pub(crate) fn write_key(out: &mut Vec<u8>, key: &str) {
    if out.last() != Some(&b'{') {
        out.push(b',');
    }
    write_str(out, key);
    out.push(b':');
}

/// Adds the entries to an object that is still open.
pub(crate) fn write_entries(out: &mut Vec<u8>, map: &Map) {
    for (key, value) in map.iter() {
        write_key(out, key);
        write_value(out, value);
    }
}

pub(crate) fn write_value(out: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Boolean(value) => write_bool(out, *value),
        Value::Int(number) => write_int(out, *number),
        Value::Float(number) if number.is_finite() => write_float(out, *number),
        Value::Null | Value::Float(_) => out.extend_from_slice(b"null"),
        Value::String(text) => write_str(out, text),
        Value::List(items) => write_list(out, items, write_value),
        Value::Object(map) => {
            out.push(b'{');
            write_entries(out, map);
            out.push(b'}');
        }
    }
}

/// Whether a string must escape it.
#[inline]
pub(super) fn is_special(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\')
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_character_survives_at_every_place() {
        for character in (0..=0x7f).map(char::from).chain(['é', '😀']) {
            for before in 0..34 {
                for after in 0..10 {
                    let text = format!("{}{character}{}", "a".repeat(before), "z".repeat(after));
                    let mut json = Vec::new();
                    super::write_str(&mut json, &text);
                    assert_eq!(serde_json::from_slice::<String>(&json).unwrap(), text);
                }
            }
        }
    }

    #[test]
    fn every_character_survives_where_two_pieces_meet() {
        for character in ['a', '"', '\\', '\n', '\0', 'é', '😀'] {
            for before in super::PIECE - 5..=super::PIECE {
                let text = format!("{}{character}{character}", "a".repeat(before)).repeat(3);
                let mut json = b"[".to_vec();
                super::write_str(&mut json, &text);
                assert_eq!(json[1..], serde_json::to_vec(&text).unwrap());
            }
        }
    }
}
