//! Directives where the schema uses them.

use std::fmt::Display;

use super::Checker;
use crate::model::{Applied, DirectiveLocation};

impl Checker<'_> {
    pub(super) fn applied(
        &mut self,
        place: impl Display,
        all: &[Applied],
        location: DirectiveLocation,
    ) {
        for (index, Applied { name, arguments }) in all.iter().enumerate() {
            // A directive that is imported with `@link` has its definition elsewhere.
            let Some(def) = self.model.directive(name) else {
                continue;
            };
            if !def.locations.contains(&location) {
                self.fault(
                    &place,
                    format_args!("has `@{name}`, which cannot stand on {}", location.name()),
                );
            }
            if !def.is_repeatable && all[..index].iter().any(|other| other.name == *name) {
                self.fault(
                    &place,
                    format_args!("has `@{name}` twice, which is not repeatable"),
                );
            }
            if let Err(reason) = super::values::entries(self.model, arguments, &def.arguments) {
                self.fault(
                    &place,
                    format_args!("gives `@{name}` an invalid argument: {reason}"),
                );
            }
        }
    }
}
