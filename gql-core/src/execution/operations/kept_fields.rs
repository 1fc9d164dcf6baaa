//! Puts deferred fragments together whole, as the 2022 format sends them.
//!
//! A field is resolved and written once, in whichever part it travels with. The values that fragments
//! select are kept from those parts until the last such fragment has been sent.

use std::sync::Arc;

use foldhash::HashMap;

use super::json_members::{fields, members};
use crate::base::error::PathSegment;
use crate::base::value::json;
use crate::execution::budget::bytes::{Bytes, Share};
use crate::execution::postponed::gate::Ticket;
use crate::plan::{Layout, Outline};

type Path = Arc<[PathSegment]>;

pub(super) struct KeptFields {
    objects: HashMap<Path, KeptObject>,
    /// The size of all values, which counts towards the limit on the response.
    bytes: usize,
    share: Share,
    /// What the fragments of one payload may take together, and what is left of that.
    limit: usize,
    room: usize,
}

struct KeptObject {
    outline: Arc<Outline>,
    /// One for each member.
    fields: Box<[KeptField]>,
    /// The items that have since been streamed into its values, by their list's path. Each has a comma before it.
    streamed: HashMap<Path, Vec<u8>>,
    /// How many fragments still need it.
    readers: usize,
    /// It answers for the memory of this record.
    _ticket: Ticket,
}

#[derive(Clone, Default)]
struct KeptField {
    /// Empty until it comes. If the member is split, every object in it is left empty.
    value: Vec<u8>,
    /// How many fragments still need it.
    readers: usize,
}

/// The payload has no room for a fragment.
pub(super) struct TooLarge;

impl KeptFields {
    pub fn new(share: Share, limit: usize) -> Self {
        Self {
            objects: HashMap::default(),
            bytes: 0,
            share,
            limit,
            room: limit,
        }
    }

    /// Starts to keep an object for the fragments whose usages have these addresses.
    pub fn expect(&mut self, path: Path, outline: Arc<Outline>, usages: &[usize], ticket: Ticket) {
        let mut fields = vec![KeptField::default(); outline.members.len()];
        for index in usages.iter().flat_map(|usage| outline.selected_by(*usage)) {
            fields[*index].readers += 1;
        }
        let object = KeptObject {
            outline,
            fields: fields.into(),
            streamed: HashMap::default(),
            readers: usages.len(),
            _ticket: ticket,
        };
        self.objects.insert(path, object);
    }

    /// Drops what only this fragment still needed of the object at `path`.
    pub fn release(&mut self, usage: usize, path: &Path) {
        let Some(object) = self.objects.get_mut(path) else {
            return;
        };
        for index in object.outline.selected_by(usage) {
            let field = &mut object.fields[*index];
            field.readers -= 1;
            if field.readers == 0 {
                self.bytes -= std::mem::take(&mut field.value).len();
            }
        }
        object.readers -= 1;
        if object.readers == 0 {
            self.bytes -= object.streamed.values().map(Vec::len).sum::<usize>();
            self.objects.remove(path);
        }
        self.update_share();
    }

    /// Keeps the fields of the objects at `paths`, which lie in `data`. That is an object whose path has
    /// `depth` segments, or else the items of such a list from the index `first` on.
    pub fn keep(&mut self, data: &[u8], depth: usize, first: usize, paths: &[Path]) {
        self.visit(data, depth, first, paths.iter().collect());
        self.update_share();
    }

    fn visit(&mut self, data: &[u8], depth: usize, first: usize, paths: Vec<&Path>) {
        let mut branches = Branches::at(depth, paths);
        if let Some(path) = branches.here {
            self.keep_fields(path, data);
        }
        if !branches.by_key.is_empty() {
            for (key, value) in fields(data) {
                self.visit(value, depth + 1, 0, branches.under_key(key));
            }
        } else if !branches.by_index.is_empty() {
            for (index, item) in (first..).zip(members(data)) {
                self.visit(item, depth + 1, 0, branches.under_index(index));
            }
        }
    }

    fn keep_fields(&mut self, path: &Path, data: &[u8]) {
        let Some(object) = self.objects.get_mut(path) else {
            return;
        };
        for (key, value) in fields(data) {
            let index = object.outline.position(key);
            let Some(index) = index.filter(|index| object.fields[*index].readers > 0) else {
                continue;
            };
            let kept = &mut object.fields[index].value;
            if object.outline.members[index].layout == Layout::Split {
                write_without_fields(kept, value);
            } else {
                kept.extend_from_slice(value);
            }
            self.bytes += kept.len();
        }
    }

    /// Keeps streamed items, each after a comma, if a fragment that is still to come selects their list too.
    /// Clients take that fragment's list in place of their own. Several objects on the path may each have a copy.
    pub fn keep_items(&mut self, list: &Path, items: &[u8]) {
        for (depth, segment) in list.iter().enumerate() {
            if let PathSegment::Field(key) = segment
                && let Some(object) = self.objects.get_mut(&list[..depth])
                && let Some(index) = object.outline.position(key)
                && object.outline.members[index].layout == Layout::Streamed
                && object.fields[index].readers > 0
            {
                let kept = object.streamed.entry(list.clone()).or_default();
                kept.extend_from_slice(items);
                self.bytes += items.len();
            }
        }
        self.update_share();
    }

    fn update_share(&mut self) {
        self.share.set(Bytes::of_output(self.bytes));
    }

    /// A payload has left, so the next has all its room.
    pub fn renew(&mut self) {
        self.room = self.limit;
    }

    /// The data of the fragment at `path` whose usage has this address.
    pub fn assemble(&mut self, usage: usize, path: &[PathSegment]) -> Result<Vec<u8>, TooLarge> {
        let mut assembly = Assembly {
            kept: self,
            usage,
            path: path.to_vec(),
            out: Vec::new(),
        };
        let outcome = assembly.write_object();
        let out = assembly.out;
        // A failure uses up room as well, so that the limit also bounds the time spent.
        self.room = self.room.saturating_sub(out.len());
        outcome.map(|()| out)
    }
}

/// Paths that have their first segments in common, by their next one.
#[derive(Default)]
struct Branches<'p> {
    /// The one that has no more.
    here: Option<&'p Path>,
    by_key: HashMap<&'p str, Vec<&'p Path>>,
    by_index: HashMap<usize, Vec<&'p Path>>,
}

impl<'p> Branches<'p> {
    fn at(depth: usize, paths: impl IntoIterator<Item = &'p Path>) -> Self {
        let mut branches = Self::default();
        for path in paths {
            match path.get(depth) {
                Some(PathSegment::Field(key)) => branches.by_key.entry(key).or_default().push(path),
                Some(PathSegment::Index(at)) => {
                    branches.by_index.entry(*at).or_default().push(path)
                }
                None => branches.here = Some(path),
            }
        }
        branches
    }

    fn under_key(&mut self, key: &str) -> Vec<&'p Path> {
        self.by_key.remove(key).unwrap_or_default()
    }

    fn under_index(&mut self, index: usize) -> Vec<&'p Path> {
        self.by_index.remove(&index).unwrap_or_default()
    }
}

fn write_without_fields(out: &mut Vec<u8>, value: &[u8]) {
    match value.first() {
        Some(b'{') => out.extend_from_slice(b"{}"),
        Some(b'[') if value != b"[]" => json::write_joined(out, |out| {
            for item in members(value) {
                out.push(b',');
                write_without_fields(out, item);
            }
        }),
        _ => out.extend_from_slice(value),
    }
}

struct Assembly<'a> {
    kept: &'a KeptFields,
    usage: usize,
    path: Vec<PathSegment>,
    out: Vec<u8>,
}

impl Assembly<'_> {
    fn write_object(&mut self) -> Result<(), TooLarge> {
        self.write(b"{")?;
        if let Some(object) = self.kept.objects.get(&*self.path) {
            let depth = self.path.len();
            let mut lists = Branches::at(depth, object.streamed.keys());
            for index in object.outline.selected_by(self.usage) {
                let (member, value) = (
                    &object.outline.members[*index],
                    &object.fields[*index].value,
                );
                json::write_key(&mut self.out, &member.key);
                if member.layout == Layout::Split {
                    self.write_split(PathSegment::Field(member.key.to_string()), value)?;
                } else {
                    self.write_grown(object, value, depth + 1, lists.under_key(&member.key))?;
                }
            }
        }
        self.write(b"}")
    }

    fn write_split(&mut self, segment: PathSegment, value: &[u8]) -> Result<(), TooLarge> {
        self.path.push(segment);
        match value.first() {
            Some(b'{') => self.write_object()?,
            Some(b'[') => self.write_list(members(value), |assembly, index, item| {
                assembly.write_split(PathSegment::Index(index), item)
            })?,
            _ => self.write(value)?,
        }
        self.path.pop();
        Ok(())
    }

    /// Writes a value with the items that were streamed into the `lists` at or under it.
    fn write_grown(
        &mut self,
        owner: &KeptObject,
        value: &[u8],
        depth: usize,
        lists: Vec<&Path>,
    ) -> Result<(), TooLarge> {
        if lists.is_empty() {
            return self.write(value);
        }
        let mut lists = Branches::at(depth, lists);
        if value.starts_with(b"[") {
            let later = lists.here.map_or(&[][..], |list| &owner.streamed[list]);
            let items = members(value).chain(members(later));
            return self.write_list(items, |assembly, index, item| {
                assembly.write_grown(owner, item, depth + 1, lists.under_index(index))
            });
        }
        self.write(b"{")?;
        for (key, field) in fields(value) {
            json::write_key(&mut self.out, key);
            self.write_grown(owner, field, depth + 1, lists.under_key(key))?;
        }
        self.write(b"}")
    }

    fn write_list<'v>(
        &mut self,
        items: impl Iterator<Item = &'v [u8]>,
        mut write_item: impl FnMut(&mut Self, usize, &'v [u8]) -> Result<(), TooLarge>,
    ) -> Result<(), TooLarge> {
        self.write(b"[")?;
        for (index, item) in items.enumerate() {
            self.write(if index == 0 { b"" } else { b"," })?;
            write_item(self, index, item)?;
        }
        self.write(b"]")
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), TooLarge> {
        if self.out.len() + bytes.len() > self.kept.room {
            return Err(TooLarge);
        }
        self.out.extend_from_slice(bytes);
        Ok(())
    }
}
