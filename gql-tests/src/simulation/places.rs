//! Every position that an operation's answer can have, and what happens there.

use std::iter::successors;
use std::ops::Index;

use fastrand::Rng;
use serde_json::Value;

use super::operation::{Definition, Field, Shape};

/// The index of the root object's place.
pub(super) const ROOT: usize = 0;
/// No scenario has more places.
pub(super) const MOST_PLACES: usize = 512;
/// Past this many places, lists are empty.
const ENOUGH_PLACES: usize = 150;
/// Longer than a streamed source may run ahead of its reader.
const LONG_LIST: usize = 36;

/// How long a piece of work takes, and whether it holds a connection meanwhile.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub is_pooled: bool,
    pub yields: bool,
    pub millis: u64,
}

impl Effort {
    pub fn random(random: &mut Rng) -> Self {
        Self {
            is_pooled: random.u8(..3) > 0,
            yields: random.u8(..8) == 0,
            millis: random.u64(..6).saturating_sub(1),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    Error,
    Panic,
    /// Its guard or its `before` hook refuses.
    Refusal,
    /// Its destructor panics if it is cancelled.
    PanicOnCancel,
}

/// A field of one object, an item of one list, or an event.
pub(super) struct Place {
    pub parent: Option<usize>,
    /// Its index among its parent's children.
    pub key: usize,
    pub is_item: bool,
    pub definition: Definition,
    /// Whether `@defer` or `@stream` puts it in a later payload than its parent.
    pub is_postponed: bool,
    pub is_streamed: bool,
    pub effort: Effort,
    pub fault: Option<Fault>,
    pub children: Vec<usize>,
}

pub(super) struct Places(Vec<Place>);

impl Places {
    pub fn random(fields: &[Field], random: &mut Rng) -> Self {
        let mut builder = Builder {
            places: Vec::new(),
            fault_percent: [0, 0, 8, 25][random.usize(..4)],
            random,
        };
        builder.add(None, Definition::new("root", Shape::Object));
        builder.places[ROOT].fault = None;
        builder.add_fields(ROOT, fields);
        assert!(builder.places.len() <= MOST_PLACES);
        Self(builder.places)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Place> {
        self.0.iter()
    }

    /// `place`, and then its ancestors up to the root.
    pub fn upwards(&self, place: usize) -> impl Iterator<Item = usize> {
        successors(Some(place), |place| self[*place].parent)
    }

    pub fn is_within(&self, place: usize, ancestor: usize) -> bool {
        self.upwards(place).any(|other| other == ancestor)
    }

    /// The place at `path` below `start`. A path past the end of a list gives the list.
    pub fn find(&self, start: usize, path: &[Value]) -> usize {
        path.iter().fold(start, |place, step| {
            let key = match step {
                Value::String(alias) => alias[1..].parse().ok(),
                index => index.as_u64().map(|index| index as usize),
            };
            key.and_then(|key| self[place].children.get(key).copied())
                .unwrap_or(place)
        })
    }

    pub fn path(&self, place: usize) -> String {
        let Some(parent) = self[place].parent else {
            return "data".to_owned();
        };
        let prefix = if self[place].is_item { "" } else { "f" };
        format!("{}.{prefix}{}", self.path(parent), self[place].key)
    }
}

impl Index<usize> for Places {
    type Output = Place;

    fn index(&self, place: usize) -> &Place {
        &self.0[place]
    }
}

struct Builder<'r> {
    places: Vec<Place>,
    fault_percent: u8,
    random: &'r mut Rng,
}

impl Builder<'_> {
    fn add(&mut self, parent: Option<usize>, definition: Definition) -> usize {
        let index = self.places.len();
        let key = parent.map_or(0, |parent| {
            let siblings = &mut self.places[parent].children;
            siblings.push(index);
            siblings.len() - 1
        });
        let is_faulty = self.random.u8(..100) < self.fault_percent;
        let fault = is_faulty.then(|| match self.random.u8(..8) {
            0 => Fault::Panic,
            1 | 2 => Fault::PanicOnCancel,
            3 | 4 if definition.has_hooks => Fault::Refusal,
            _ => Fault::Error,
        });
        let mut effort = Effort::random(self.random);
        effort.is_pooled &= !successors(parent, |place| self.places[*place].parent)
            .any(|place| self.places[place].definition.is_lease);
        self.places.push(Place {
            parent,
            key,
            is_item: false,
            definition,
            is_postponed: false,
            is_streamed: false,
            effort,
            fault,
            children: Vec::new(),
        });
        index
    }

    fn add_fields(&mut self, object: usize, fields: &[Field]) {
        for field in fields {
            let place = self.add(Some(object), field.definition);
            self.places[place].is_postponed = field.is_deferred();
            self.places[place].is_streamed = field.initial_count.is_some();
            match field.definition.shape {
                Shape::Number | Shape::Secret => {}
                Shape::Object => self.add_fields(place, &field.fields),
                _ => self.add_items(place, field),
            }
        }
    }

    fn add_items(&mut self, list: usize, field: &Field) {
        let length = match self.random.u8(..16) {
            _ if self.places.len() > ENOUGH_PLACES => 0,
            0 => 0,
            1 => LONG_LIST,
            _ => self.random.usize(1..=4),
        };
        let shape = match field.definition.shape {
            Shape::Secrets => Shape::Secret,
            _ => Shape::Object,
        };
        let mut definition = Definition::new("item", shape);
        definition.is_nullable = field.definition.has_nullable_items;
        for index in 0..length {
            if self.places.len() > 2 * ENOUGH_PLACES {
                return;
            }
            let item = self.add(Some(list), definition);
            self.places[item].is_item = true;
            self.places[item].is_postponed =
                field.initial_count.is_some_and(|count| index >= count);
            self.add_fields(item, &field.fields);
        }
    }
}
