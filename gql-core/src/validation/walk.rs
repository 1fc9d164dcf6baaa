//! Visits each node once, with its type, and hands it to the rules that concern it.

use foldhash::HashMap;

use super::Validator;
use super::rules::{self, ArgumentsOf};
use super::spreads::Spread;
use super::validator::{KnownField, Owner};
use crate::language::ast::{
    Argument, Directive, Field, Fragment, FragmentSpread, InlineFragment, Operation, OperationKind,
    Selection, SelectionId, SelectionKind, SelectionSet, Span, VariableDefinition,
};
use crate::model::{DirectiveLocation, TypeId};

/// `namesakes` leads from a fragment to the next one of the same name.
pub(super) fn document(v: &mut Validator, namesakes: &HashMap<usize, usize>) {
    let document = v.document;
    for definition in &document.fragments {
        let ty = type_condition(v, definition.type_condition);
        v.conditions.push(ty);
    }
    for (index, definition) in document.fragments.iter().enumerate() {
        v.owner = Owner(index);
        fragment(v, definition, v.conditions[index]);
        // A spread may mean any fragment of its name, so none of them is unused, and nor is what they use.
        if let Some(&fragment) = namesakes.get(&index) {
            let start = document.fragments[fragment].start;
            v.spreads.push(Spread { start, fragment });
        }
        v.spreads.end_definition();
    }
    for (index, definition) in document.operations.iter().enumerate() {
        v.owner = v.operation_owner(index);
        operation(v, definition);
        v.spreads.end_definition();
    }
}

fn operation<'a>(v: &mut Validator<'a>, operation: &'a Operation) {
    let root = rules::operation_type_existence::check(v, operation);
    rules::variable_uniqueness::check(v, operation);
    for definition in &operation.variables {
        variable(v, definition);
    }
    let location = match operation.kind {
        OperationKind::Query => DirectiveLocation::Query,
        OperationKind::Mutation => DirectiveLocation::Mutation,
        OperationKind::Subscription => DirectiveLocation::Subscription,
    };
    directives(v, &operation.directives, location);
    selections(v, &operation.selections, root);
}

fn variable<'a>(v: &mut Validator<'a>, variable: &'a VariableDefinition) {
    let ty = rules::variables_are_input_types::check(v, variable);
    v.variables.define(v.document, v.owner, variable, ty);
    if let Some(default) = &variable.default {
        rules::values_of_correct_type::check_default(v, default, ty);
    }
    let location = DirectiveLocation::VariableDefinition;
    directives(v, &variable.directives, location);
}

fn fragment<'a>(v: &mut Validator<'a>, fragment: &'a Fragment, ty: Option<TypeId>) {
    let location = DirectiveLocation::FragmentDefinition;
    directives(v, &fragment.directives, location);
    selections(v, &fragment.selections, ty);
}

fn type_condition(v: &mut Validator, name: Span) -> Option<TypeId> {
    let ty = rules::type_existence::check(v, name, |def| def.composite().is_some())?;
    rules::fragments_on_composite_types::check(v, name, ty).then_some(ty)
}

/// `parent` is a composite type, or `None` after an error that leaves it unknown.
fn selections(v: &mut Validator, set: &SelectionSet, parent: Option<TypeId>) {
    for id in set.ids() {
        if v.faults.is_full() {
            return;
        }
        let selection = v.document.selection(id);
        match &selection.kind {
            SelectionKind::Field(node) => field(v, id, node, parent),
            SelectionKind::Spread(node) => spread(v, selection, node, parent),
            SelectionKind::Inline(node) => inline(v, selection, node, parent),
        }
    }
}

fn field<'a>(v: &mut Validator<'a>, id: SelectionId, field: &'a Field, parent: Option<TypeId>) {
    let selection = v.document.selection(id);
    let def = parent.and_then(|parent| rules::field_selections::check(v, field, parent));
    let mut inner = None;
    if let (Some(def), Some(parent)) = (def, parent) {
        let key = v.keys.id(v.text(field.key));
        v.fields[id.0 as usize] = Some(KnownField { def, parent, key });
        inner = rules::leaf_field_selections::check(v, field, def);
        rules::stream_on_lists::check(v, selection, def);
    }
    let of = parent.zip(def).map(|(ty, def)| ArgumentsOf::Field(ty, def));
    arguments(v, selection.start, &field.arguments, of);
    directives(v, &selection.directives, DirectiveLocation::Field);
    selections(v, &field.selections, inner);
}

fn spread<'a>(
    v: &mut Validator<'a>,
    selection: &'a Selection,
    spread: &FragmentSpread,
    parent: Option<TypeId>,
) {
    directives(v, &selection.directives, DirectiveLocation::FragmentSpread);
    let Some(fragment) = rules::spread_target_defined::check(v, spread) else {
        return;
    };
    let start = selection.start;
    v.spreads.push(Spread { start, fragment });
    rules::spread_is_possible::check(v, start, parent, v.conditions[fragment]);
}

fn inline<'a>(
    v: &mut Validator<'a>,
    selection: &'a Selection,
    inline: &InlineFragment,
    parent: Option<TypeId>,
) {
    let ty = inline
        .type_condition
        .map_or(parent, |name| type_condition(v, name));
    rules::spread_is_possible::check(v, selection.start, parent, ty);
    directives(v, &selection.directives, DirectiveLocation::InlineFragment);
    selections(v, &inline.selections, ty);
}

fn directives<'a>(v: &mut Validator<'a>, directives: &'a [Directive], location: DirectiveLocation) {
    if directives.is_empty() {
        return;
    }
    rules::directive_uniqueness::check(v, directives);
    for directive in directives {
        let def = rules::directives_are_defined::check(v, directive);
        if let Some(def) = def {
            rules::directive_locations::check(v, directive, def, location);
        }
        if def.is_some_and(|def| rules::is_incremental(&def.name)) {
            rules::defer_stream_labels::check(v, directive);
            rules::defer_stream_in_subscriptions::note(v, directive);
        }
        let of = def.map(ArgumentsOf::Directive);
        arguments(v, directive.start, &directive.arguments, of);
    }
}

fn arguments<'a>(
    v: &mut Validator<'a>,
    start: u32,
    arguments: &'a [Argument],
    of: Option<ArgumentsOf<'a>>,
) {
    if arguments.len() > 1 {
        rules::argument_uniqueness::check(v, arguments);
    }
    for argument in arguments {
        let def = of.and_then(|of| rules::argument_names::check(v, argument, of));
        rules::values_of_correct_type::check_argument(v, &argument.value, def);
    }
    if let Some(of) = of {
        rules::required_arguments::check(v, start, arguments, of);
    }
}
