//! The definitions of directives: the user's, and the built-in ones.

use smol_str::SmolStr;

use super::annotations::{Site, idle_hooks, runs_on_fields};
use super::named_types::Owner;
use super::registry::Registry;
use crate::base::value::Value;
use crate::model::{DirectiveDef, DirectiveLocation as At, InputValueDef};
use crate::types::Input;
use crate::types::meta::{DirectiveKind, Need, TypeUse};

/// Where clients can put a directive.
const EXECUTABLE: [At; 8] = [
    At::Query,
    At::Mutation,
    At::Subscription,
    At::Field,
    At::FragmentDefinition,
    At::FragmentSpread,
    At::InlineFragment,
    At::VariableDefinition,
];

impl Registry<'_> {
    pub fn add_directive(&mut self, kind: DirectiveKind) {
        let meta = kind.meta;
        let owner = Owner {
            name: format!("@{}", meta.name).into(),
            rust_name: (meta.rust_name)(),
        };
        if let Some(other) = self.directives.iter().find(|other| other.name == meta.name) {
            if other.origin != owner.rust_name {
                self.faults.push(format!(
                    "Two directives are named `{}`: `{}` and `{}`. Rename one with `#[gql(name = \"...\")]`.",
                    owner.name, other.origin, owner.rust_name,
                ));
            }
            return;
        }
        self.directive_kinds.push(kind);
        let runs_for_clients = meta.locations.contains(&At::Field) && runs_on_fields(kind.set);
        // The directive is listed before its annotations and arguments are read, because they may use it themselves.
        let index = self.directives.len();
        self.directives.push(DirectiveDef {
            name: SmolStr::new_static(meta.name),
            origin: SmolStr::new_static(owner.rust_name),
            description: None,
            deprecation: None,
            arguments: Vec::new(),
            directives: Vec::new(),
            locations: meta.locations.into(),
            is_repeatable: meta.is_repeatable,
            is_builtin: false,
            behaviour: runs_for_clients.then(|| {
                self.code.client_directives.push(kind.instantiate);
                self.code.client_directives.len() - 1
            }),
        });
        let annotations = self.annotate(
            meta.annotations,
            &Site::new(owner.to_string(), At::DirectiveDefinition),
        );
        let arguments = self.directive_arguments(meta.arguments, &owner);
        let def = &mut self.directives[index];
        (def.description, def.deprecation) = (
            annotations.description.clone(),
            annotations.deprecation.clone(),
        );
        (def.arguments, def.directives) = (arguments, annotations.applied());
        self.check_hooks(kind, &owner);
    }

    /// The Rust type behind the directive `name`, if one defines it.
    #[cfg(feature = "dynamic")]
    pub fn directive_kind(&self, name: &str) -> Option<DirectiveKind> {
        self.directive_kinds
            .iter()
            .find(|kind| kind.meta.name == name)
            .copied()
    }

    fn check_hooks(&mut self, kind: DirectiveKind, owner: &Owner) {
        for need in kind.needs {
            self.check_provided(*need, &format!("A hook of {owner}"));
        }
        for location in kind
            .meta
            .locations
            .iter()
            .filter(|location| EXECUTABLE.contains(location))
        {
            if let Some(rule) = idle_hooks(kind.set, *location) {
                let location = location.name().to_lowercase();
                self.faults.push(format!(
                    "{owner} lists `{location}` in its `on(...)`, but its hooks would never run there, as {rule}."
                ));
            }
        }
    }

    pub(super) fn check_provided(&mut self, need: Need, asker: &str) {
        if let Need::Shared {
            id,
            rust_name,
            method,
        } = need
            && !self.state.contains(id())
        {
            self.faults.push(format!(
                "{asker} needs the {method} `{}`, which nobody provided. Pass it to the builder's `{method}`.",
                rust_name(),
            ));
        }
    }

    pub(super) fn add_builtin_directives(&mut self, incremental: bool) {
        const SELECTIONS: &[At] = &[At::Field, At::FragmentSpread, At::InlineFragment];
        const MEMBERS: &[At] = &[
            At::FieldDefinition,
            At::ArgumentDefinition,
            At::InputFieldDefinition,
            At::EnumValue,
            At::DirectiveDefinition,
        ];

        let condition = self.argument("if", bool::INPUT_TYPE, None, "The condition.");
        self.add_builtin(
            "skip",
            "Leaves this selection out if the condition holds.",
            vec![condition.clone()],
            SELECTIONS,
        );
        self.add_builtin(
            "include",
            "Keeps this selection only if the condition holds.",
            vec![condition],
            SELECTIONS,
        );

        let reason = self.argument(
            "reason",
            String::INPUT_TYPE,
            Some("No longer supported".into()),
            "Why, and what to use instead.",
        );
        self.add_builtin(
            "deprecated",
            "Marks something that clients should stop using.",
            vec![reason],
            MEMBERS,
        );

        let url = self.argument(
            "url",
            String::INPUT_TYPE,
            None,
            "Where the format is described.",
        );
        self.add_builtin(
            "specifiedBy",
            "Links a scalar to the description of its format.",
            vec![url],
            &[At::Scalar],
        );
        self.add_builtin(
            "oneOf",
            "Marks an input that takes exactly one field, which is not null.",
            vec![],
            &[At::InputObject],
        );

        if incremental {
            self.add_incremental_directives();
        }
    }

    pub fn add_incremental_directives(&mut self) {
        let mut arguments = vec![
            self.argument(
                "if",
                bool::INPUT_TYPE,
                Some(true.into()),
                "Whether the directive applies.",
            ),
            self.argument(
                "label",
                <Option<String>>::INPUT_TYPE,
                None,
                "Tells this part of the response from others.",
            ),
        ];
        let fragments = &[At::FragmentSpread, At::InlineFragment];
        // The specification does not define `@defer` and `@stream`, so SDL must print them.
        self.add_builtin(
            "defer",
            "Lets this fragment arrive after the rest of the response.",
            arguments.clone(),
            fragments,
        )
        .is_builtin = false;
        arguments.push(self.argument(
            "initialCount",
            i32::INPUT_TYPE,
            Some(0.into()),
            "How many items to send at once.",
        ));
        self.add_builtin(
            "stream",
            "Lets the items of this list arrive one by one.",
            arguments,
            &[At::Field],
        )
        .is_builtin = false;
    }

    fn add_builtin(
        &mut self,
        name: &'static str,
        description: &'static str,
        arguments: Vec<InputValueDef>,
        locations: &'static [At],
    ) -> &mut DirectiveDef {
        self.directives.push_mut(DirectiveDef {
            name: SmolStr::new_static(name),
            origin: SmolStr::new_static("gql_core"),
            description: Some(SmolStr::new_static(description)),
            deprecation: None,
            arguments,
            directives: Vec::new(),
            locations: locations.into(),
            is_repeatable: false,
            is_builtin: true,
            behaviour: None,
        })
    }

    fn argument(
        &mut self,
        name: &'static str,
        ty: TypeUse,
        default: Option<Value>,
        description: &'static str,
    ) -> InputValueDef {
        InputValueDef {
            name: SmolStr::new_static(name),
            description: Some(SmolStr::new_static(description)),
            deprecation: None,
            ty: self.resolve(ty),
            default,
            default_text: None,
            directives: Vec::new(),
            hooks: Vec::new(),
        }
    }
}
