//! Different fields may share a response path if they can never both apply: if, at some step of
//! the path, they lie under two different object types.
//!
//! The search climbs the path with two sides, and keeps together those that could still meet.

use std::ops::Range;

use super::{Budget, Exhausted, Occurrence};
use crate::model::TypeId;

/// A field of the group, and its ancestor at the step that the search has climbed to.
#[derive(Clone, Copy)]
struct Climber {
    field: usize,
    step: Option<usize>,
}

type Clash<'a> = Result<Option<[Occurrence<'a>; 2]>, Exhausted>;

/// Two members of the group that differ in name or arguments, and can both apply.
pub(super) fn find_clash<'a>(
    occurrences: &[Occurrence<'a>],
    group: Range<usize>,
    budget: &mut Budget,
) -> Clash<'a> {
    let all: Vec<_> = group
        .map(|field| Climber {
            field,
            step: Some(field),
        })
        .collect();
    Search {
        occurrences,
        budget,
    }
    .between(&all, &all)
}

struct Search<'s, 'a> {
    occurrences: &'s [Occurrence<'a>],
    budget: &'s mut Budget,
}

impl<'a> Search<'_, 'a> {
    fn between(&mut self, left: &[Climber], right: &[Climber]) -> Clash<'a> {
        let Some(pair) = self.differing(left, right) else {
            return Ok(None);
        };
        if left[0].step.is_none() {
            return Ok(Some(pair));
        }
        self.budget.spend(left.len() + right.len())?;
        let ((left_types, left), (right_types, right)) = (self.climb(left), self.climb(right));
        let under = |types: &[Option<TypeId>], ty| {
            types.partition_point(|it| *it < ty)..types.partition_point(|it| *it <= ty)
        };
        // A field under an interface or a union can apply together with any field of the other side.
        let (left_open, right_open) = (under(&left_types, None).end, under(&right_types, None).end);
        let mut clash = self.between(&left[..left_open], &right)?;
        if clash.is_none() {
            clash = self.between(&left[left_open..], &right[..right_open])?;
        }
        let mut start = left_open;
        while clash.is_none() && start < left.len() {
            let ty = left_types[start];
            let run = under(&left_types, ty);
            start = run.end;
            clash = self.between(&left[run], &right[under(&right_types, ty)])?;
        }
        Ok(clash)
    }

    /// Finds a field on each side such that the two differ in name or arguments.
    fn differing(&self, left: &[Climber], right: &[Climber]) -> Option<[Occurrence<'a>; 2]> {
        let against = |one: &Climber, others: &[Climber]| {
            let one = self.occurrences[one.field];
            let mut others = others.iter().map(|other| &self.occurrences[other.field]);
            let other = others.find(|other| other.signature.call != one.signature.call)?;
            Some([one, *other])
        };
        let (first_left, first_right) = (left.first()?, right.first()?);
        against(first_left, right).or_else(|| against(first_right, left))
    }

    /// Sorts a side by the object type of its step, abstract types first, and moves it one step up.
    fn climb(&self, side: &[Climber]) -> (Vec<Option<TypeId>>, Vec<Climber>) {
        let climbed = side.iter().filter_map(|climber| {
            let at = &self.occurrences[climber.step?];
            Some((
                at.object,
                Climber {
                    step: at.above,
                    ..*climber
                },
            ))
        });
        let mut climbed: Vec<_> = climbed.collect();
        climbed.sort_by_key(|(object, _)| *object);
        climbed.into_iter().unzip()
    }
}
