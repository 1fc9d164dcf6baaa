//! Random queries for a schema, with fragments that are spread in several places.

use apollo_compiler::schema::ExtendedType;
use fastrand::Rng;
use gql_core::Schema;

/// A field's name, and what may follow it: arguments or directives.
type Suffixes = (&'static str, &'static [&'static str]);

pub struct Queries {
    schema: apollo_compiler::Schema,
    suffixes: &'static [Suffixes],
}

impl Queries {
    pub fn of(schema: &Schema, suffixes: &'static [Suffixes]) -> Self {
        let schema = apollo_compiler::Schema::parse(schema.sdl(), "schema.graphql").unwrap();
        Self { schema, suffixes }
    }

    /// A selection set on `parent`, and its fragments. A few have fields that cannot merge.
    pub fn random(&self, parent: &str, depth: usize, seed: u64) -> (String, String) {
        let mut draft = Draft {
            queries: self,
            rng: Rng::with_seed(seed),
            fragments: Vec::new(),
        };
        let (selections, mut fragments) = (draft.selections(parent, depth), String::new());
        for (index, (condition, body)) in draft.fragments.iter().enumerate() {
            fragments += &format!(" fragment F{index} on {condition} {body}");
        }
        (selections, fragments)
    }

    /// The types that a fragment within `parent` can name.
    fn conditions(&self, parent: &str) -> Vec<&str> {
        let is = |ty: &str, object: &str| ty == object || self.schema.is_subtype(ty, object);
        let names = || self.schema.types.keys().map(|name| name.as_str());
        let objects: Vec<_> = names()
            .filter(|name| self.schema.get_object(name).is_some() && is(parent, name))
            .collect();
        let overlaps = |ty: &&str| !ty.starts_with('_') && objects.iter().any(|it| is(ty, it));
        names().filter(overlaps).collect()
    }
}

struct Draft<'a> {
    queries: &'a Queries,
    rng: Rng,
    /// The type and the body of each finished fragment, so that none can spread itself.
    fragments: Vec<(&'a str, String)>,
}

impl Draft<'_> {
    fn selections(&mut self, parent: &str, depth: usize) -> String {
        let most = if parent == "Query" { 1 } else { 3 };
        let all: Vec<_> = (0..self.rng.usize(1..=most))
            .map(
                |_| match self.rng.bool() && depth > 0 && parent != "Query" {
                    true => self.fragment(parent, depth - 1),
                    false => self.field(parent, depth),
                },
            )
            .collect();
        format!("{{ {} }}", all.join(" "))
    }

    fn fragment(&mut self, parent: &str, depth: usize) -> String {
        let conditions = self.queries.conditions(parent);
        let known: Vec<_> = (0..self.fragments.len())
            .filter(|index| conditions.contains(&self.fragments[*index].0))
            .collect();
        if let Some(index) = self.rng.choice(known).filter(|_| self.rng.bool()) {
            return format!("...F{index}");
        }
        let condition = self.rng.choice(conditions).unwrap();
        let body = self.selections(condition, depth);
        if self.rng.bool() {
            return format!("... on {condition} {body}");
        }
        self.fragments.push((condition, body));
        format!("...F{}", self.fragments.len() - 1)
    }

    fn field(&mut self, parent: &str, depth: usize) -> String {
        let Queries { schema, suffixes } = self.queries;
        let fields = match &schema.types[parent] {
            ExtendedType::Object(object) => &object.fields,
            ExtendedType::Interface(interface) => &interface.fields,
            _ => return "__typename".to_owned(),
        };
        let fields: Vec<_> = (fields.values())
            .map(|field| (field.name.as_str(), field.ty.inner_named_type()))
            .filter(|(name, ty)| {
                !name.starts_with('_') && (depth > 0 || schema.types[*ty].is_leaf())
            })
            .collect();
        let Some((name, ty)) = self.rng.choice(fields) else {
            return "__typename".to_owned();
        };
        let suffixes = suffixes.iter().find(|(field, _)| *field == name);
        let suffix = suffixes.and_then(|(_, all)| self.rng.choice(*all));
        let below = match schema.types[ty].is_leaf() {
            true => String::new(),
            false => self.selections(ty, depth - 1),
        };
        format!("{name}{} {below}", suffix.unwrap_or(&""))
    }
}
