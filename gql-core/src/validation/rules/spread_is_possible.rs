//! A fragment can apply to some object at the place where it is spread.

use crate::model::TypeId;
use crate::validation::Validator;

pub fn check(v: &mut Validator, start: u32, parent: Option<TypeId>, condition: Option<TypeId>) {
    if let (Some(parent), Some(condition)) = (parent, condition)
        && parent != condition
        && !overlap(v, parent, condition)
    {
        v.report(&[start], |v| {
            let (parent, condition) = (v.type_name(parent), v.type_name(condition));
            format!("This fragment can never apply, because no `{parent}` is also a `{condition}`.")
        });
    }
}

fn overlap(v: &mut Validator, a: TypeId, b: TypeId) -> bool {
    let model = v.model;
    match (model.possible_types(a), model.possible_types(b)) {
        ([object], _) => model.is_possible_type(b, *object),
        (_, [object]) => model.is_possible_type(a, *object),
        (objects, _) => *v.overlaps.entry((a, b)).or_insert_with(|| {
            objects
                .iter()
                .any(|object| model.is_possible_type(b, *object))
        }),
    }
}
