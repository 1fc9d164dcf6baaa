//! A trace's nodes, one for each position of the response, and their encoding as Apollo's `Trace` message.

use std::time::{Duration, SystemTime};

use foldhash::HashMap;

use super::protobuf::Message;
use crate::base::error::{PathSegment, ResponseError};
use crate::resolver::ObservedField;

/// The numbers of the fields in `reports.proto`.
mod fields {
    pub const TRACE_END: u8 = 3;
    pub const TRACE_START: u8 = 4;
    pub const TRACE_DURATION: u8 = 11;
    pub const TRACE_ROOT: u8 = 14;
    pub const TRACE_IS_INCOMPLETE: u8 = 33;

    pub const NODE_RESPONSE_NAME: u8 = 1;
    pub const NODE_INDEX: u8 = 2;
    pub const NODE_TYPE: u8 = 3;
    pub const NODE_START: u8 = 8;
    pub const NODE_END: u8 = 9;
    pub const NODE_ERROR: u8 = 11;
    pub const NODE_CHILD: u8 = 12;
    pub const NODE_PARENT_TYPE: u8 = 13;
    pub const NODE_FIELD_NAME: u8 = 14;

    pub const ERROR_MESSAGE: u8 = 1;
    pub const ERROR_LOCATION: u8 = 2;
    pub const ERROR_JSON: u8 = 4;

    pub const LOCATION_LINE: u8 = 1;
    pub const LOCATION_COLUMN: u8 = 2;

    pub const TIMESTAMP_SECONDS: u8 = 1;
    pub const TIMESTAMP_NANOS: u8 = 2;
}

/// Roughly what a node and its entry in the index take.
const NODE_BYTES: usize = 256;

pub(super) struct Tree {
    /// The root is first, and each node comes after its parent.
    nodes: Vec<Node>,
    index: HashMap<(usize, PathSegment), usize>,
    /// The bytes that are left. Each path that is looked up counts, so this bounds the time as well.
    room: usize,
    /// What is kept back for errors, which come last and matter most.
    room_for_errors: usize,
    is_incomplete: bool,
}

#[derive(Default)]
struct Node {
    /// What is known of it so far, without its end and its children.
    message: Message,
    /// `None` for the root, an item of a list, and a field that only has errors.
    end: Option<Duration>,
    children: Vec<usize>,
}

impl Tree {
    pub fn new(bytes: usize) -> Self {
        Self {
            nodes: vec![Node::default()],
            index: HashMap::default(),
            room: bytes - bytes / 4,
            room_for_errors: bytes / 4,
            is_incomplete: false,
        }
    }

    pub fn start(&mut self, field: &ObservedField<'_>, now: Duration) -> Option<usize> {
        if self.is_incomplete {
            return None;
        }
        let (path, name) = ((field.path)(), &field.definition.name);
        let is_aliased = !matches!(path.last(), Some(PathSegment::Field(key)) if key == name);
        let number = self.find(path, 0)?;
        let node = &mut self.nodes[number];
        if node.end.is_none() {
            node.end = Some(now);
            node.message
                .bytes(
                    fields::NODE_TYPE,
                    field.model.type_name(field.definition.ty),
                )
                .bytes(
                    fields::NODE_PARENT_TYPE,
                    field.model.get(field.parent).name.as_str(),
                )
                .number(fields::NODE_START, now.as_nanos());
            if is_aliased {
                node.message.bytes(fields::NODE_FIELD_NAME, name.as_str());
            }
        }
        Some(number)
    }

    pub fn end(&mut self, number: usize, now: Duration) {
        self.nodes[number].end = Some(now);
    }

    pub fn add_errors(&mut self, errors: &[ResponseError]) {
        self.room += std::mem::take(&mut self.room_for_errors);
        for error in errors {
            let (mut message, mut json) = (Message::default(), Vec::new());
            message.bytes(fields::ERROR_MESSAGE, error.message());
            for at in error.locations() {
                let mut location = Message::default();
                location
                    .number(fields::LOCATION_LINE, at.line())
                    .number(fields::LOCATION_COLUMN, at.column());
                message.bytes(fields::ERROR_LOCATION, location);
            }
            error.write(&mut json);
            message.bytes(fields::ERROR_JSON, json);
            let Some(number) = self.find(error.path().to_vec(), message.0.len()) else {
                return;
            };
            self.nodes[number]
                .message
                .bytes(fields::NODE_ERROR, message);
        }
    }

    /// Finds or makes the node at `path`, if there is room for it and for `extra` bytes.
    fn find(&mut self, path: Vec<PathSegment>, extra: usize) -> Option<usize> {
        self.spend(extra + size_of_val(&*path))?;
        path.into_iter().try_fold(0, |parent, segment| {
            let length = match &segment {
                PathSegment::Field(key) => key.len(),
                PathSegment::Index(_) => 0,
            };
            self.spend(length)?;
            let key = (parent, segment);
            if let Some(known) = self.index.get(&key) {
                return Some(*known);
            }
            self.spend(NODE_BYTES + length)?;
            let (number, mut node) = (self.nodes.len(), Node::default());
            match &key.1 {
                PathSegment::Field(name) => node.message.bytes(fields::NODE_RESPONSE_NAME, name),
                PathSegment::Index(index) => node.message.number(fields::NODE_INDEX, *index),
            };
            self.nodes.push(node);
            self.nodes[parent].children.push(number);
            self.index.insert(key, number);
            Some(number)
        })
    }

    fn spend(&mut self, bytes: usize) -> Option<()> {
        let left = self.room.checked_sub(bytes);
        self.is_incomplete |= left.is_none();
        left.map(|left| self.room = left)
    }

    /// It does not recurse, since a response can be deeper than is safe for that.
    pub fn encode(mut self, began: SystemTime, duration: Duration) -> Vec<u8> {
        // A message starts with its length, so the children are measured before their parents.
        let mut heads: Vec<Message> = self.nodes.iter().map(|_| Message::default()).collect();
        let mut lengths = vec![0; self.nodes.len()];
        for (number, node) in self.nodes.iter_mut().enumerate().rev() {
            if let Some(end) = node.end {
                node.message.number(fields::NODE_END, end.as_nanos());
            }
            let children = node.children.iter().map(|child| lengths[*child]);
            let length = node.message.0.len() + children.sum::<usize>();
            let field = if number == 0 {
                fields::TRACE_ROOT
            } else {
                fields::NODE_CHILD
            };
            heads[number].header(field, length);
            lengths[number] = heads[number].0.len() + length;
        }
        let mut trace = Message::default();
        trace
            .bytes(fields::TRACE_START, timestamp(began))
            .bytes(fields::TRACE_END, timestamp(began + duration))
            .number(fields::TRACE_DURATION, duration.as_nanos());
        if self.is_incomplete {
            trace.number(fields::TRACE_IS_INCOMPLETE, 1);
        }
        let mut pending = vec![0];
        while let Some(number) = pending.pop() {
            trace.0.extend_from_slice(&heads[number].0);
            trace.0.extend_from_slice(&self.nodes[number].message.0);
            pending.extend(self.nodes[number].children.iter().rev());
        }
        trace.0
    }
}

fn timestamp(time: SystemTime) -> Message {
    let since = time
        .duration_since(SystemTime::UNIX_EPOCH)
        .unwrap_or_default();
    let mut message = Message::default();
    message
        .number(fields::TIMESTAMP_SECONDS, since.as_secs())
        .number(fields::TIMESTAMP_NANOS, since.subsec_nanos());
    message
}
