//! Each spread names a fragment of the document.

use crate::language::ast::FragmentSpread;
use crate::validation::Validator;

/// Gives the fragment's index.
pub fn check(v: &mut Validator, spread: &FragmentSpread) -> Option<usize> {
    if spread.fragment.is_none() {
        let document = v.document;
        // Only some fragments are tried as suggestions, because the client chooses how many there are.
        let known = document
            .fragments
            .iter()
            .take(1000)
            .map(|fragment| document.text(fragment.name));
        v.report_unknown(spread.name.start, v.text(spread.name), known, |v| {
            format!("The document has no fragment `{}`.", v.quote(spread.name))
        });
    }
    spread.fragment.map(|index| index as usize)
}
