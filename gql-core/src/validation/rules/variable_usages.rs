//! Pairs each operation with the variable usages that it reaches, for the three rules on them.
//!
//! Many operations can share many fragments. So operations go through the fragments 64 at a time,
//! as the bits of a word, and usages that are alike are checked once for each operation.

use foldhash::HashMap;

use super::{variable_positions, variables_are_defined, variables_are_used};
use crate::language::ast::{Document, Span, VariableDefinition};
use crate::model::{InputValueDef, TypeRef};
use crate::validation::Validator;
use crate::validation::names::{NameId, Names};
use crate::validation::validator::Owner;

/// What the place of a value asks of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Position {
    pub ty: TypeRef,
    pub has_default: bool,
    /// Whether a variable's own default cannot make up for a missing `!`.
    pub is_strict: bool,
}

impl Position {
    pub fn of(def: &InputValueDef) -> Self {
        Self {
            ty: def.ty,
            has_default: def.default.is_some(),
            is_strict: false,
        }
    }

    pub fn plain(ty: TypeRef) -> Self {
        Self {
            ty,
            has_default: false,
            is_strict: false,
        }
    }

    pub fn non_null(self, is_strict: bool) -> Self {
        Self {
            is_strict,
            ..Self::plain(self.ty.non_null())
        }
    }
}

pub struct Usage {
    pub start: u32,
    pub name: Span,
    /// This is `None` where any type will do.
    pub position: Option<Position>,
    id: NameId,
    owner: Owner,
    /// Usages with the same name and position share a class, because they pass or fail together.
    class: usize,
}

pub struct Defined<'a> {
    pub node: &'a VariableDefinition,
    pub ty: Option<TypeRef>,
    pub owner: Owner,
    pub is_used: bool,
}

#[derive(Default)]
pub struct Variables<'a> {
    names: Names<'a>,
    defined: Vec<Defined<'a>>,
    by_name: HashMap<(usize, NameId), usize>,
    usages: Vec<Usage>,
    /// Each class's number, and the last definition that it was seen in.
    classes: HashMap<(NameId, Option<Position>), (usize, Option<Owner>)>,
}

impl<'a> Variables<'a> {
    pub fn define(
        &mut self,
        document: &'a Document,
        owner: Owner,
        node: &'a VariableDefinition,
        ty: Option<TypeRef>,
    ) {
        let key = (owner.0, self.names.id(document.text(node.name)));
        let next = self.defined.len();
        if *self.by_name.entry(key).or_insert(next) == next {
            self.defined.push(Defined {
                node,
                ty,
                owner,
                is_used: false,
            });
        }
    }

    pub fn note_usage(
        &mut self,
        document: &'a Document,
        owner: Owner,
        start: u32,
        name: Span,
        position: Option<Position>,
    ) {
        let id = self.names.id(document.text(name));
        let next = self.classes.len();
        let (class, last_owner) = self.classes.entry((id, position)).or_insert((next, None));
        if last_owner.replace(owner) != Some(owner) {
            self.usages.push(Usage {
                start,
                name,
                position,
                id,
                owner,
                class: *class,
            });
        }
    }
}

pub fn check(v: &mut Validator, order: &[usize]) {
    let mut variables = std::mem::take(&mut v.variables);
    if !variables.usages.is_empty() {
        for first in (0..v.document.operations.len()).step_by(u64::BITS as usize) {
            check_batch(v, &mut variables, order, first);
        }
    }
    variables_are_used::check(v, &variables.defined);
}

/// Checks the operations from `first` on, as many as a word has bits.
fn check_batch(v: &mut Validator, variables: &mut Variables, order: &[usize], first: usize) {
    let reach = reach(v, order, first);
    let mut checked = vec![0_u64; variables.classes.len()];
    for usage in &variables.usages {
        let mut operations = reach[usage.owner.0] & !checked[usage.class];
        checked[usage.class] |= operations;
        while operations != 0 && !v.faults.is_full() {
            let operation = first + operations.trailing_zeros() as usize;
            operations &= operations - 1;
            let Some(&index) = variables
                .by_name
                .get(&(v.operation_owner(operation).0, usage.id))
            else {
                variables_are_defined::report(v, usage, operation);
                continue;
            };
            variables.defined[index].is_used = true;
            variable_positions::check(v, &variables.defined[index], usage);
        }
    }
}

/// Gives each definition a word, with a bit set for each operation of the batch that reaches it.
fn reach(v: &Validator, order: &[usize], first: usize) -> Vec<u64> {
    let mut reach = vec![0_u64; v.operation_owner(v.document.operations.len()).0];
    let batch = (v.operation_owner(first).0..reach.len()).take(u64::BITS as usize);
    for (bit, owner) in batch.clone().enumerate() {
        reach[owner] = 1 << bit;
    }
    for owner in batch.chain(order.iter().rev().copied()) {
        let operations = reach[owner];
        if operations != 0 {
            for spread in v.spreads.of(Owner(owner)) {
                reach[spread.fragment] |= operations;
            }
        }
    }
    reach
}
