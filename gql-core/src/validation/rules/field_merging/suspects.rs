//! Finds the selections that could be part of a conflict.
//!
//! A response key is contested if the document uses it for fields that differ, anywhere. A suspect
//! is a field with such a key, or a selection that leads to one.

use foldhash::HashMap;

use super::inner;
use crate::language::ast::{Argument, SelectionId, SelectionKind, SelectionSet, Span};
use crate::language::printer::canonical;
use crate::model::{TypeId, TypeRef};
use crate::validation::Validator;

/// What two fields must agree on, in a form that takes one step to compare.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Signature<'a> {
    /// The name and the arguments.
    pub call: Call<'a>,
    /// The type, with all composite types made one.
    pub shape: TypeRef,
    pub stream: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Call<'a> {
    Bare(&'a str),
    WithArguments(u32),
}

impl Signature<'_> {
    /// Whether both give the same form of response. They must do so even if they lie under different types.
    pub fn has_shape_of(self, other: Self) -> bool {
        (self.shape, self.stream) == (other.shape, other.stream)
    }
}

pub(super) struct Suspects<'a> {
    /// The signature of each selection. A field whose key is used only once needs none.
    signatures: Vec<Option<Signature<'a>>>,
    /// For each selection, the index of the first suspect at or after it.
    next: Vec<u32>,
}

impl<'a> Suspects<'a> {
    /// `None` if no key is contested.
    pub fn find(v: &Validator<'a>, order: &[usize]) -> Option<Self> {
        let (signatures, is_contested) = sign(v);
        if !is_contested.contains(&true) {
            return None;
        }
        let mut marker = Marker {
            v,
            is_contested,
            is_suspect: vec![false; v.fields.len()],
            fragments: vec![false; order.len()],
        };
        for &index in order {
            marker.fragments[index] = marker.mark(&v.document.fragments[index].selections);
        }
        for operation in &v.document.operations {
            marker.mark(&operation.selections);
        }
        let mut next = vec![u32::MAX; v.fields.len() + 1];
        for (index, is_suspect) in marker.is_suspect.into_iter().enumerate().rev() {
            next[index] = if is_suspect {
                index as u32
            } else {
                next[index + 1]
            };
        }
        Some(Self { signatures, next })
    }

    pub fn within<'s>(
        &'s self,
        set: &SelectionSet,
    ) -> impl Iterator<Item = SelectionId> + use<'s, 'a> {
        let (mut from, end) = (set.0.start, set.0.end);
        std::iter::from_fn(move || {
            let id = Some(self.next[from as usize]).filter(|id| *id < end)?;
            from = id + 1;
            Some(SelectionId(id))
        })
    }

    pub fn signature(&self, id: SelectionId) -> Option<Signature<'a>> {
        self.signatures[id.0 as usize]
    }
}

/// Gives the signature of each selection, and tells for each key whether it is contested.
fn sign<'a>(v: &Validator<'a>) -> (Vec<Option<Signature<'a>>>, Vec<bool>) {
    let mut signer = Signer {
        v,
        texts: HashMap::default(),
    };
    let mut signatures = vec![None; v.fields.len()];
    let mut firsts = vec![None; v.keys.len()];
    let mut is_contested = vec![false; v.keys.len()];
    for (index, field) in v.fields.iter().enumerate() {
        let Some(key) = field.map(|field| field.key.0 as usize) else {
            continue;
        };
        let first = *firsts[key].get_or_insert(index);
        if first != index {
            signatures[first] = signatures[first].or_else(|| signer.sign(first));
            signatures[index] = signer.sign(index);
            is_contested[key] |= signatures[first] != signatures[index];
        }
    }
    (signatures, is_contested)
}

struct Signer<'s, 'a> {
    v: &'s Validator<'a>,
    texts: HashMap<Vec<u8>, u32>,
}

impl<'a> Signer<'_, 'a> {
    fn sign(&mut self, index: usize) -> Option<Signature<'a>> {
        let (model, document) = (self.v.model, self.v.document);
        let selection = &document.selections[index];
        let (field, def) = (selection.as_field()?, self.v.fields[index]?.def);
        let mut shape = def.ty;
        if !model.get(shape.named).is_leaf() {
            shape.named = TypeId(u32::MAX);
        }
        let call = match &*field.arguments {
            [] => Call::Bare(&def.name),
            arguments => Call::WithArguments(self.number(field.name, arguments)),
        };
        let stream = document.directive(&selection.directives, "stream");
        let stream = stream.map(|stream| self.number(stream.name, &stream.arguments));
        Some(Signature {
            call,
            shape,
            stream,
        })
    }

    fn number(&mut self, name: Span, arguments: &[Argument]) -> u32 {
        let next = self.texts.len() as u32;
        let text = canonical(self.v.document, name, arguments);
        *self.texts.entry(text).or_insert(next)
    }
}

struct Marker<'s, 'a> {
    v: &'s Validator<'a>,
    is_contested: Vec<bool>,
    is_suspect: Vec<bool>,
    /// Whether each fragment holds a suspect.
    fragments: Vec<bool>,
}

impl Marker<'_, '_> {
    /// Tells whether the set holds a suspect.
    fn mark(&mut self, set: &SelectionSet) -> bool {
        let (v, mut holds_suspect) = (self.v, false);
        for id in set.ids() {
            let is_suspect = match &v.document.selection(id).kind {
                SelectionKind::Field(_) => v.field(id).is_some_and(|field| {
                    self.mark(inner(v.document, id)) | self.is_contested[field.key.0 as usize]
                }),
                SelectionKind::Inline(inline) => self.mark(&inline.selections),
                SelectionKind::Spread(spread) => spread
                    .fragment
                    .is_some_and(|index| self.fragments[index as usize]),
            };
            self.is_suspect[id.0 as usize] = is_suspect;
            holds_suspect |= is_suspect;
        }
        holds_suspect
    }
}
