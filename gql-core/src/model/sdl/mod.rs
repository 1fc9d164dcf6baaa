//! The schema as text.

mod members;
mod text;
mod values;

use crate::model::{Composite, DirectiveDef, Model, ScalarDef, TypeDef, TypeId, TypeKind};
pub(crate) use values::print_default;

const SEMANTIC_NON_NULL: &str =
    "directive @semanticNonNull(levels: [Int!]! = [0]) on FIELD_DEFINITION\n";

/// How a schema is printed.
///
/// ```
/// use gql_core::SdlOptions;
///
/// let for_code_generators = SdlOptions::default().with_semantic_non_null();
/// assert_ne!(for_code_generators, SdlOptions::default());
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SdlOptions {
    semantic_non_null: bool,
}

impl SdlOptions {
    /// Marks with `@semanticNonNull` the positions that are null only on error, such as the items
    /// of a `Vec<Result<T, E>>`. A client's code generator can then drop those null checks.
    #[must_use]
    pub fn with_semantic_non_null(mut self) -> Self {
        self.semantic_non_null = true;
        self
    }
}

/// Directives and types are sorted by name, and members keep their declared order.
pub(crate) fn print(model: &Model, options: &SdlOptions) -> String {
    let mut printer = Printer {
        model,
        options,
        out: String::new(),
    };
    printer.schema();
    if options.semantic_non_null && model.directive("semanticNonNull").is_none() {
        printer.separate();
        printer.push(SEMANTIC_NON_NULL);
    }
    let mut directives: Vec<_> = model
        .directives
        .iter()
        .filter(|def| !def.is_builtin)
        .collect();
    directives.sort_by_key(|def| &def.name);
    directives
        .into_iter()
        .for_each(|def| printer.directive(def));

    let types = model.visible_types().map(|(_, def)| def);
    let mut types: Vec<_> = types.filter(|def| !def.is_builtin).collect();
    types.sort_by_key(|def| &def.name);
    types.into_iter().for_each(|def| printer.named_type(def));
    printer.out
}

struct Printer<'m> {
    model: &'m Model,
    options: &'m SdlOptions,
    out: String,
}

impl Printer<'_> {
    fn push(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn separate(&mut self) {
        if !self.out.is_empty() {
            self.push("\n");
        }
    }

    /// Left out when the default names of the root types say it all.
    fn schema(&mut self) {
        let model = self.model;
        let roots = [
            ("query", "Query", Some(model.query)),
            ("mutation", "Mutation", model.mutation),
            ("subscription", "Subscription", model.subscription),
        ];
        let is_implied = roots
            .iter()
            .all(|(_, name, root)| model.type_named(name) == *root);
        if is_implied && model.description.is_none() && model.applied.is_empty() {
            return;
        }
        self.description(model.description.as_deref(), "");
        self.push("schema");
        self.applied(&model.applied);
        self.push(" {\n");
        for (keyword, _, root) in roots {
            if let Some(root) = root {
                self.push(&format!("  {keyword}: {}\n", model.get(root).name));
            }
        }
        self.push("}\n");
    }

    fn directive(&mut self, def: &DirectiveDef) {
        self.separate();
        self.description(def.description.as_deref(), "");
        self.push("directive @");
        self.push(&def.name);
        self.arguments(&def.arguments, "");
        self.deprecation(def.deprecation.as_deref());
        self.applied(&def.directives);
        self.push(if def.is_repeatable {
            " repeatable on "
        } else {
            " on "
        });
        let locations: Vec<_> = def.locations.iter().map(|at| at.name()).collect();
        self.push(&locations.join(" | "));
        self.push("\n");
    }

    fn named_type(&mut self, def: &TypeDef) {
        self.separate();
        self.description(def.description.as_deref(), "");
        match &def.kind {
            TypeKind::Scalar(scalar) => {
                self.heading("scalar", def);
                if let ScalarDef::Custom {
                    specified_by: Some(url),
                    ..
                } = scalar
                {
                    self.push(&format!(" @specifiedBy(url: {})", text::quoted(url)));
                }
            }
            TypeKind::Enum(values) => {
                self.heading("enum", def);
                self.block(values, Self::enum_value);
            }
            TypeKind::Input(input) => {
                self.heading("input", def);
                self.push(if input.is_one_of { " @oneOf" } else { "" });
                self.block(&input.fields, |printer, field| {
                    printer.input_value(field, "  ")
                });
            }
            TypeKind::Object(object) => self.with_fields("type", def, object),
            TypeKind::Interface(interface) => self.with_fields("interface", def, interface),
            TypeKind::Union(union) => {
                self.heading("union", def);
                self.names(" = ", &union.possible, &union.errors, " | ");
            }
        }
        self.push("\n");
    }

    fn with_fields(&mut self, keyword: &str, def: &TypeDef, composite: &Composite) {
        self.heading(keyword, def);
        self.block(&composite.fields, Self::field);
    }

    fn heading(&mut self, keyword: &str, def: &TypeDef) {
        self.push(&format!("{keyword} {}", def.name));
        if let Some(composite) = def.composite() {
            self.names(" implements ", &composite.interfaces, &[], " & ");
        }
        self.applied(&def.directives);
    }

    /// The names are sorted, because ids follow the order in which the types happen to be found. Those that are
    /// in `last` come last, in its order.
    fn names(&mut self, lead: &str, types: &[TypeId], last: &[TypeId], separator: &str) {
        let name = |id: &TypeId| self.model.get(*id).name.as_str();
        let mut types = types.to_vec();
        types.sort_by_key(|id| (last.iter().position(|other| other == id), name(id)));
        let names: Vec<_> = types.iter().map(name).collect();
        if !names.is_empty() {
            self.push(lead);
            self.push(&names.join(separator));
        }
    }

    fn block<T>(&mut self, members: &[T], print: impl Fn(&mut Self, &T)) {
        if members.is_empty() {
            return;
        }
        self.push(" {\n");
        for member in members {
            print(self, member);
            self.push("\n");
        }
        self.push("}");
    }
}
