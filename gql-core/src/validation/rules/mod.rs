//! One module for each rule. The parser enforces the rule that definitions are executable.

pub mod argument_names;
pub mod argument_uniqueness;
pub mod defer_stream_in_subscriptions;
pub mod defer_stream_labels;
pub mod defer_stream_on_root;
pub mod directive_locations;
pub mod directive_uniqueness;
pub mod directives_are_defined;
pub mod field_merging;
pub mod field_selections;
pub mod fragment_cycles;
pub mod fragment_name_uniqueness;
pub mod fragments_are_used;
pub mod fragments_on_composite_types;
pub mod input_field_names;
pub mod input_field_uniqueness;
pub mod input_required_fields;
pub mod leaf_field_selections;
pub mod lone_anonymous_operation;
pub mod one_of_inputs;
pub mod operation_name_uniqueness;
pub mod operation_type_existence;
pub mod required_arguments;
pub mod single_root_field;
pub mod spread_is_possible;
pub mod spread_target_defined;
pub mod stream_on_lists;
pub mod type_existence;
pub mod values_of_correct_type;
pub mod variable_positions;
pub mod variable_uniqueness;
pub mod variable_usages;
pub mod variables_are_defined;
pub mod variables_are_input_types;
pub mod variables_are_used;

use crate::model::{DirectiveDef, FieldDef, InputValueDef, Model, TypeId};

/// What a list of arguments is given to.
#[derive(Clone, Copy)]
pub enum ArgumentsOf<'a> {
    Field(TypeId, &'a FieldDef),
    Directive(&'a DirectiveDef),
}

impl<'a> ArgumentsOf<'a> {
    fn defs(self) -> &'a [InputValueDef] {
        match self {
            Self::Field(_, def) => &def.arguments,
            Self::Directive(def) => &def.arguments,
        }
    }

    fn coordinate(self, model: &Model) -> String {
        match self {
            Self::Field(parent, def) => format!("{}.{}", model.get(parent).name, def.name),
            Self::Directive(def) => format!("@{}", def.name),
        }
    }
}

pub fn is_incremental(directive: &str) -> bool {
    matches!(directive, "defer" | "stream")
}
