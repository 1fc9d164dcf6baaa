//! No fragment spreads itself, at any distance.

use crate::validation::Validator;
use crate::validation::spreads::Spread;
use crate::validation::validator::Owner;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// If there is no cycle, gives the fragments' indices, each after those that it spreads.
///
/// The search keeps its own stack, because a chain of fragments can be as long as the document.
pub fn check(v: &mut Validator) -> Option<Vec<usize>> {
    let count = v.document.fragments.len();
    let mut visits = vec![Visit::New; count];
    let mut order = Vec::with_capacity(count);
    let mut path = Vec::new();
    let mut is_acyclic = true;
    for first in 0..count {
        if visits[first] == Visit::New {
            path.push((first, 0));
        }
        while let Some((fragment, followed)) = path.pop() {
            let Some(&spread) = v.spreads.of(Owner(fragment)).get(followed) else {
                visits[fragment] = Visit::Done;
                order.push(fragment);
                continue;
            };
            visits[fragment] = Visit::Open;
            path.push((fragment, followed + 1));
            match visits[spread.fragment] {
                Visit::New => path.push((spread.fragment, 0)),
                Visit::Open => {
                    is_acyclic = false;
                    report(v, fragment, spread);
                }
                Visit::Done => {}
            }
        }
    }
    is_acyclic.then_some(order)
}

fn report(v: &mut Validator, within: usize, spread: Spread) {
    v.report(&[spread.start], |v| {
        let name = |index: usize| v.quote(v.document.fragments[index].name);
        if within == spread.fragment {
            format!("The fragment `{}` spreads itself.", name(within))
        } else {
            format!(
                "The fragment `{}` spreads itself by way of `{}`.",
                name(spread.fragment),
                name(within)
            )
        }
    });
}
