//! Writes the two kinds of Protocol Buffers field that a trace has. A library would bring a code generator with it.

#[derive(Default)]
pub(super) struct Message(pub Vec<u8>);

impl Message {
    pub fn number(&mut self, field: u8, value: impl TryInto<u64>) -> &mut Self {
        self.varint(u64::from(field) << 3);
        self.varint(value.try_into().unwrap_or(u64::MAX));
        self
    }

    /// A string, or a message within this one.
    pub fn bytes(&mut self, field: u8, value: impl AsRef<[u8]>) -> &mut Self {
        self.header(field, value.as_ref().len());
        self.0.extend_from_slice(value.as_ref());
        self
    }

    /// Starts a field whose `length` bytes the caller writes next.
    pub fn header(&mut self, field: u8, length: usize) {
        self.varint(u64::from(field) << 3 | 2);
        self.varint(length as u64);
    }

    fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }
}

impl AsRef<[u8]> for Message {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
