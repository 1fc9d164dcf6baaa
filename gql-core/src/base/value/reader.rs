//! Reads the structure of JSON text, which for large variables is most of a request's cost.
//!
//! It is twice as quick as going through serde, mostly because the objects of a list repeat their keys. It
//! leaves escapes and unusual numbers to serde_json, and gives up at any fault, for serde_json to describe.

use smol_str::SmolStr;

use super::deserialize::{push_sparingly, through_serde};
use super::json::is_special;
use super::map::is_same_bytes;
use super::{Map, Value};

/// Any number of this many digits fits an `i64`.
const MAX_DIGITS: usize = 18;

/// `None` if the text is not JSON, repeats a key, or nests more than `levels` deep.
pub(super) fn read(text: &str, levels: usize) -> Option<Value> {
    let mut reader = Reader {
        text,
        at: 0,
        has_escaped_keys: false,
    };
    let value = reader.value(levels, &Value::Null)?;
    reader.peek().is_none().then_some(value)
}

struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// Until it has, each key that was read is also how that key is written.
    has_escaped_keys: bool,
}

impl<'a> Reader<'a> {
    /// The next byte that is not white space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        match *self.text.as_bytes().get(self.at)? {
            ..=b' ' => self.skip_space(),
            byte => Some(byte),
        }
    }

    #[inline(never)]
    fn skip_space(&mut self) -> Option<u8> {
        let is_token = |byte: &u8| !matches!(byte, b' ' | b'\n' | b'\t' | b'\r');
        self.at += self
            .rest()
            .iter()
            .position(is_token)
            .unwrap_or(self.rest().len());
        self.rest().first().copied()
    }

    #[inline(always)]
    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        if is_next {
            self.at += 1;
        }
        is_next
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// `like` is what stood at the same place in the last item of a list.
    #[inline(always)]
    fn value(&mut self, levels: usize, like: &Value) -> Option<Value> {
        match self.peek()? {
            b'"' => match self.plain_string() {
                Some(text) => Some(Value::String(text.to_owned())),
                None => self.escaped_string().map(Value::String),
            },
            b'{' => self.object(levels.checked_sub(1)?, like).map(Value::Object),
            b'[' => self.list(levels.checked_sub(1)?).map(Value::List),
            b't' => self.word(b"true").then_some(Value::Boolean(true)),
            b'f' => self.word(b"false").then_some(Value::Boolean(false)),
            b'n' => self.word(b"null").then_some(Value::Null),
            _ => self.number(),
        }
    }

    #[inline(always)]
    fn word(&mut self, word: &[u8]) -> bool {
        let is_next = self.rest().starts_with(word);
        self.at += word.len();
        is_next
    }

    #[inline(never)]
    fn list(&mut self, levels: usize) -> Option<Vec<Value>> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(b']') {
            if !items.is_empty() && !self.eat(b',') {
                return None;
            }
            let item = self.value(levels, items.last().unwrap_or(&Value::Null))?;
            push_sparingly(&mut items, item);
        }
        Some(items)
    }

    #[inline(never)]
    fn object(&mut self, levels: usize, like: &Value) -> Option<Map> {
        self.at += 1;
        let likely = like.as_object().map_or(&[][..], |map| &map.entries);
        let mut entries = Vec::with_capacity(likely.len());
        // Keys that all follow those of another object cannot repeat.
        let mut may_repeat = false;
        while !self.eat(b'}') {
            if (!entries.is_empty() && !self.eat(b',')) || self.peek()? != b'"' {
                return None;
            }
            let (key, like) = match likely.get(entries.len()) {
                Some((known, like)) if self.eat_key(known) => (known.clone(), like),
                _ => {
                    may_repeat = true;
                    (self.new_key()?, &Value::Null)
                }
            };
            if !self.eat(b':') {
                return None;
            }
            push_sparingly(&mut entries, (key, self.value(levels, like)?));
        }
        let map = Map { entries };
        (!may_repeat || map.repeated_key().is_none()).then_some(map)
    }

    /// Takes the string that is next, if it is this key.
    #[inline(always)]
    fn eat_key(&mut self, key: &str) -> bool {
        let (start, end) = (self.at + 1, self.at + 1 + key.len());
        let is_next = !self.has_escaped_keys
            && matches!(self.text.as_bytes().get(start..=end), Some([text @ .., b'"']) if is_same_bytes(text, key.as_bytes()));
        if is_next {
            self.at = end + 1;
        }
        is_next
    }

    #[inline(never)]
    fn new_key(&mut self) -> Option<SmolStr> {
        if let Some(key) = self.plain_string() {
            return Some(SmolStr::new(key));
        }
        self.has_escaped_keys = true;
        self.escaped_string().map(SmolStr::from)
    }

    /// Takes the string that is next, if it has no escape.
    #[inline(always)]
    fn plain_string(&mut self) -> Option<&'a str> {
        let start = self.at + 1;
        let end = self.next_special(start)?;
        (self.text.as_bytes()[end] == b'"').then(|| {
            self.at = end + 1;
            &self.text[start..end]
        })
    }

    #[inline(never)]
    fn escaped_string(&mut self) -> Option<String> {
        let (start, mut end) = (self.at, self.next_special(self.at + 1)?);
        while self.text.as_bytes()[end] == b'\\' {
            end = self.next_special(end + 2)?;
        }
        self.at = end + 1;
        serde_json::from_str(&self.text[start..=end]).ok()
    }

    /// The offset of the next quote, backslash or control character.
    #[inline(always)]
    fn next_special(&self, mut at: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        loop {
            let rest = bytes.get(at..)?;
            let Some(word) = rest.first_chunk() else {
                let place = rest.iter().position(|byte| is_special(*byte));
                return Some(at + place?);
            };
            match special_bits(*word) {
                0 => at += 8,
                bits => return Some(at + bits.trailing_zeros() as usize / 8),
            }
        }
    }

    #[inline(always)]
    fn number(&mut self) -> Option<Value> {
        let rest = self.rest();
        let (mut whole, mut length) = (0_i64, 0);
        while let Some(digit @ b'0'..=b'9') = rest.get(length).filter(|_| length < MAX_DIGITS) {
            whole = 10 * whole + i64::from(digit - b'0');
            length += 1;
        }
        let has_ended = !rest.get(length).copied().is_some_and(continues_number);
        if has_ended && (length == 1 || (length > 1 && rest[0] != b'0')) {
            self.at += length;
            return Some(whole.into());
        }
        self.other_number()
    }

    #[inline(never)]
    fn other_number(&mut self) -> Option<Value> {
        let start = self.at;
        self.at += (self.rest().iter().copied())
            .take_while(|byte| continues_number(*byte))
            .count();
        through_serde(&self.text[start..self.at], 0).ok()
    }
}

fn continues_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+')
}

/// [`is_special`] for eight bytes at once: subtracting borrows into the top bit of a smaller byte.
///
/// The lowest bit that is set belongs to the first special byte. Higher ones may be wrong.
#[inline]
fn special_bits(bytes: [u8; 8]) -> u64 {
    const EACH: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(bytes);
    let control = word.wrapping_sub(EACH * 0x20);
    let quote = (word ^ (EACH * b'"' as u64)).wrapping_sub(EACH);
    let backslash = (word ^ (EACH * b'\\' as u64)).wrapping_sub(EACH);
    (control | quote | backslash) & !word & (EACH * 0x80)
}

#[cfg(test)]
mod tests {
    use super::{read, through_serde};

    const SAMPLES: [&str; 6] = [
        r#"[{"a\"b":1,"\n":2},{"a\"b":1,"\n":2}]"#,
        r#"[{"a":1,"b":{"c":-2.5e1}},{"a":0,"b":{"c":"é\n\u00e9"}},{"a":"","c":[]},{"\u0061":null,"c":{}}]"#,
        " { \"a key of more than twenty-three bytes\" : [ true , false ] ,\r\n\t\"\\\"\" : 10 } ",
        "[-0,0.0,999999999999999999,9223372036854775808,18446744073709551616,-9223372036854775809,1e308]",
        r#"[{"a":1,"b":2},{"b":1,"ab":2},{"b":1,"ab":2,"c":[[3]]},"\ud83d\ude00"]"#,
        r#"{"$serde_json::private::Number":"1"}"#,
    ];

    fn assert_agrees(text: &str, levels: usize) {
        // The debug form tells the order of keys, and the sign of a zero.
        let (ours, theirs) = (read(text, levels), through_serde(text, levels).ok());
        assert_eq!(format!("{ours:?}"), format!("{theirs:?}"), "{text}");
    }

    #[test]
    fn agrees_with_serde_json_on_every_small_edit() {
        let insertions = "\"\\{}[],:019-+.eabtn é\n\0".chars().map(String::from);
        let insertions: Vec<_> = insertions.chain([String::new()]).collect();
        for sample in SAMPLES {
            assert!(read(sample, 4).is_some(), "{sample}");
            (0..5).for_each(|levels| assert_agrees(sample, levels));
            for (at, old) in sample.char_indices() {
                let (before, after) = sample.split_at(at);
                assert_agrees(before, 4);
                for new in &insertions {
                    assert_agrees(&format!("{before}{new}{after}"), 4);
                    assert_agrees(&format!("{before}{new}{}", &after[old.len_utf8()..]), 4);
                }
            }
        }
    }
}
