//! Random selections over the simulated schema, and their text.

use std::fmt::Write;
use std::iter::repeat_with;

use fastrand::Rng;
use gql_core::OperationKind;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// A number: the index of its place.
    Number,
    /// A text that a hook answers with, and that an outer hook redacts.
    Secret,
    Object,
    List,
    /// A list that comes from a stream, which holds a connection.
    Cursor,
    /// A subscription's source of objects.
    Events,
    /// A subscription's source of secrets.
    Secrets,
}

/// What the rules must know of a field of the schema.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub name: &'static str,
    pub shape: Shape,
    pub is_nullable: bool,
    pub has_nullable_items: bool,
    pub has_hooks: bool,
    /// Whether it takes a connection, or loads, whatever its place's effort says.
    needs_pool: bool,
    /// Whether its result holds a connection. Nothing under it may then ask for one.
    pub is_lease: bool,
}

impl Definition {
    pub const fn new(name: &'static str, shape: Shape) -> Self {
        Self {
            name,
            shape,
            is_nullable: true,
            has_nullable_items: true,
            has_hooks: false,
            needs_pool: false,
            is_lease: false,
        }
    }

    const fn non_null(mut self) -> Self {
        self.is_nullable = false;
        self
    }

    const fn non_null_items(mut self) -> Self {
        self.has_nullable_items = false;
        self
    }

    const fn pooled(mut self) -> Self {
        self.needs_pool = true;
        self
    }

    const fn lease(mut self) -> Self {
        self.is_lease = true;
        self.pooled()
    }

    const fn hooked(mut self) -> Self {
        self.has_hooks = true;
        self
    }
}

const LEAVES: &[Definition] = &[
    Definition::new("quick", Shape::Number),
    Definition::new("quickStrict", Shape::Number).non_null(),
    Definition::new("slow", Shape::Number),
    Definition::new("slowStrict", Shape::Number).non_null(),
    Definition::new("heavy", Shape::Number),
    Definition::new("loaded", Shape::Number).pooled(),
    Definition::new("loadedStrict", Shape::Number)
        .pooled()
        .non_null(),
    Definition::new("guarded", Shape::Number)
        .non_null()
        .hooked(),
    Definition::new("hooked", Shape::Number).pooled().hooked(),
    Definition::new("secret", Shape::Secret).hooked(),
];

const BRANCHES: &[Definition] = &[
    Definition::new("owned", Shape::Object),
    Definition::new("ownedStrict", Shape::Object).non_null(),
    Definition::new("ownedHooked", Shape::Object)
        .pooled()
        .hooked(),
    Definition::new("leased", Shape::Object).lease(),
    Definition::new("borrowed", Shape::Object),
    Definition::new("borrowedStrict", Shape::Object).non_null(),
    Definition::new("ownedList", Shape::List).non_null_items(),
    Definition::new("borrowedList", Shape::List).non_null(),
    Definition::new("cursor", Shape::Cursor).pooled(),
    Definition::new("cursorHooked", Shape::Cursor)
        .pooled()
        .hooked(),
    Definition::new("cursorStrict", Shape::Cursor)
        .pooled()
        .non_null()
        .non_null_items(),
];

const SOURCES: &[Definition] = &[
    Definition::new("events", Shape::Events),
    Definition::new("events", Shape::Events),
    Definition::new("eventsHooked", Shape::Events).hooked(),
    Definition::new("eventsHooked", Shape::Events).hooked(),
    Definition::new("secrets", Shape::Secrets).hooked(),
];

// The parts of a selection set that a field can stand in, as bits.
const DIRECT: u8 = 1;
const FIRST_FRAGMENT: u8 = 2;
const SECOND_FRAGMENT: u8 = 4;
const INNER_FRAGMENT: u8 = 8;

/// A selected field. The `n`th of a set has the alias `fn` and the argument `key: n`.
pub(super) struct Field {
    pub definition: Definition,
    parts: u8,
    pub initial_count: Option<usize>,
    pub fields: Vec<Field>,
}

impl Field {
    pub fn is_deferred(&self) -> bool {
        self.parts & DIRECT == 0
    }

    fn random(choices: &[Definition], depth: u8, is_leased: bool, random: &mut Rng) -> Self {
        let definition = repeat_with(|| choices[random.usize(..choices.len())])
            .find(|definition| !(is_leased && definition.needs_pool))
            .expect("the choices never end");
        let is_list = matches!(definition.shape, Shape::List | Shape::Cursor);
        Self {
            definition,
            parts: match random.u8(..8) {
                0 => FIRST_FRAGMENT,
                1 => SECOND_FRAGMENT,
                2 => random.u8(1..16),
                _ => DIRECT,
            },
            initial_count: (is_list && random.bool()).then(|| random.usize(..3)),
            fields: match definition.shape {
                Shape::Number | Shape::Secret | Shape::Secrets => Vec::new(),
                _ => random_fields(depth - 1, is_leased || definition.is_lease, random),
            },
        }
    }
}

fn random_fields(depth: u8, is_leased: bool, random: &mut Rng) -> Vec<Field> {
    (0..random.u8(1..=3))
        .map(|_| {
            let is_branch = random.u8(..4) < depth;
            Field::random(
                if is_branch { BRANCHES } else { LEAVES },
                depth,
                is_leased,
                random,
            )
        })
        .collect()
}

pub(super) struct Operation {
    pub kind: OperationKind,
    pub fields: Vec<Field>,
}

impl Operation {
    pub fn random(random: &mut Rng) -> Self {
        let depth = random.u8(2..=3);
        let (kind, mut fields) = match random.u8(..5) {
            0 | 1 => (OperationKind::Query, random_fields(depth, false, random)),
            2 | 3 => (OperationKind::Mutation, random_fields(depth, false, random)),
            _ => (
                OperationKind::Subscription,
                vec![Field::random(SOURCES, depth, false, random)],
            ),
        };
        if kind != OperationKind::Query {
            for field in &mut fields {
                (field.parts, field.initial_count) = (DIRECT, None);
            }
        }
        Self { kind, fields }
    }

    pub fn text(&self, has_directives: bool) -> String {
        let mut printer = Printer {
            out: String::new(),
            has_directives,
            // A subscription may only have the directives if a variable could turn them off.
            condition: match self.kind {
                OperationKind::Subscription => "$on",
                _ => "true",
            },
        };
        printer.set(&self.fields);
        let variables = if printer.out.contains('$') {
            "($on: Boolean! = true)"
        } else {
            ""
        };
        format!("{}{variables}{}", self.kind, printer.out)
    }
}

struct Printer {
    out: String,
    has_directives: bool,
    condition: &'static str,
}

impl Printer {
    fn set(&mut self, fields: &[Field]) {
        self.out.push_str(" {");
        if self.has_directives {
            self.part(fields, DIRECT);
            self.fragment(fields, FIRST_FRAGMENT, INNER_FRAGMENT);
            self.fragment(fields, SECOND_FRAGMENT, 0);
        } else {
            self.part(fields, u8::MAX);
        }
        self.out.push_str(" }");
    }

    fn fragment(&mut self, fields: &[Field], part: u8, inner: u8) {
        if fields.iter().any(|field| field.parts & (part | inner) != 0) {
            _ = write!(self.out, " ... @defer(if: {}) {{", self.condition);
            self.part(fields, part);
            self.fragment(fields, inner, 0);
            self.out.push_str(" }");
        }
    }

    fn part(&mut self, fields: &[Field], part: u8) {
        for (key, field) in fields.iter().enumerate() {
            if field.parts & part == 0 {
                continue;
            }
            _ = write!(self.out, " f{key}: {}(key: {key})", field.definition.name);
            if let Some(count) = field.initial_count.filter(|_| self.has_directives) {
                let condition = self.condition;
                _ = write!(self.out, " @stream(if: {condition}, initialCount: {count})");
            }
            if !field.fields.is_empty() {
                self.set(&field.fields);
            }
        }
    }
}
