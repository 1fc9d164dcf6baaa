//! The specification's rules for a type system, applied to a finished model.

mod applied;
mod directives;
mod implementations;
mod input_cycles;
mod list_sizes;
mod members;
mod values;

use std::fmt::{self, Display};

use foldhash::HashSet;
use smol_str::SmolStr;

use crate::language::is_name;
use crate::model::{DirectiveLocation, Hook, InputShape, Model, TypeDef, TypeId, TypeKind};

/// Asks a hook's code whether it can stand on an input. If it cannot, the answer is its name and the reason.
type Misuse<'m> = &'m dyn Fn(&Hook, InputShape<'_>) -> Option<String>;

/// The most that `build()` lists. SDL of modest size can have millions, such as the fields that many types lack.
pub(crate) const MAX_FAULTS: usize = 1000;

/// One broken rule. It prints as a sentence.
pub(crate) struct Fault {
    /// A schema coordinate.
    pub place: String,
    /// What defines that place.
    pub origin: SmolStr,
    /// The rest of the sentence.
    pub text: String,
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "`{}` (from `{}`) {}.",
            self.place, self.origin, self.text
        )
    }
}

/// The faults of the model. It stops soon after [`MAX_FAULTS`].
pub(crate) fn check(model: &Model, misuse: Misuse<'_>) -> Vec<Fault> {
    let mut checker = Checker {
        model,
        misuse,
        origin: "",
        is_builtin: false,
        faults: Vec::new(),
    };
    checker.roots();
    for (index, def) in model.types.iter().enumerate() {
        if checker.is_full() {
            break;
        }
        checker.enter(def);
        checker.named_type(TypeId(index as u32), def);
    }
    checker.input_cycles();
    checker.directives();
    checker.faults
}

struct Checker<'m> {
    model: &'m Model,
    misuse: Misuse<'m>,
    /// What defines the type or directive that is being checked.
    origin: &'m str,
    is_builtin: bool,
    faults: Vec<Fault>,
}

impl<'m> Checker<'m> {
    fn enter(&mut self, def: &'m TypeDef) {
        (self.origin, self.is_builtin) = (&def.origin, def.is_builtin);
    }

    fn is_full(&self) -> bool {
        self.faults.len() > MAX_FAULTS
    }

    /// `place` is a schema coordinate, and `fault` ends the sentence that it starts.
    fn fault(&mut self, place: impl Display, fault: impl Display) {
        if !self.is_full() {
            self.faults.push(Fault {
                place: place.to_string(),
                origin: self.origin.into(),
                text: fault.to_string(),
            });
        }
    }

    fn name(&mut self, place: impl Display, name: &str) {
        if !is_name(name) {
            let rule = "use ASCII letters, digits and `_`, and start with no digit";
            self.fault(
                place,
                format_args!("has a name that GraphQL does not allow: {rule}"),
            );
        } else if name.starts_with("__") && !self.is_builtin {
            self.fault(
                place,
                "has a reserved name: only introspection may start one with `__`",
            );
        }
    }

    /// `noun` reads like "field".
    fn distinct<'n>(
        &mut self,
        place: impl Display,
        noun: &str,
        names: impl Iterator<Item = &'n str>,
    ) {
        let mut seen = HashSet::default();
        for name in names.filter(|name| !seen.insert(*name)) {
            self.fault(&place, format_args!("has two {noun}s named `{name}`"));
        }
    }

    fn roots(&mut self) {
        let model = self.model;
        let roots = [Some(model.query), model.mutation, model.subscription];
        for (index, root) in roots.iter().enumerate() {
            let Some(def) = root.map(|root| model.get(root)) else {
                continue;
            };
            self.enter(def);
            if !def.is_object() {
                self.fault(&def.name, "is a root type, so it must be an object");
            }
            if roots[..index].contains(root) {
                self.fault(&def.name, "is the root type of two kinds of operation");
            }
        }
        self.enter(model.get(model.query));
        self.applied("schema", &model.applied, DirectiveLocation::Schema);
    }

    fn named_type(&mut self, id: TypeId, def: &TypeDef) {
        let name = def.name.as_str();
        self.name(name, name);
        let location = match &def.kind {
            TypeKind::Scalar(_) => DirectiveLocation::Scalar,
            TypeKind::Enum(values) => {
                self.enum_values(name, values);
                DirectiveLocation::Enum
            }
            TypeKind::Input(input) => {
                self.input_fields(name, input);
                DirectiveLocation::InputObject
            }
            TypeKind::Object(object) => {
                self.fields(name, &object.fields);
                self.implementations(id, object);
                DirectiveLocation::Object
            }
            TypeKind::Interface(interface) => {
                self.fields(name, &interface.fields);
                self.implementations(id, interface);
                DirectiveLocation::Interface
            }
            TypeKind::Union(union) => {
                self.union_members(name, &union.possible);
                DirectiveLocation::Union
            }
        };
        self.applied(name, &def.directives, location);
    }
}
