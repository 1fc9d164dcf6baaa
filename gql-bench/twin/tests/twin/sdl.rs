//! Compares two schemas in GraphQL's schema language, whatever their order and layout.

use std::collections::BTreeSet;

use async_graphql::parser::types::{
    ConstDirective, InputValueDefinition, TypeDefinition, TypeKind, TypeSystemDefinition,
};
use async_graphql::parser::{Positioned, parse_schema};
use async_graphql::{Name, ObjectType, SDLExportOptions, SubscriptionType};

const STANDARD_DIRECTIVES: &str = "deprecated include oneOf skip specifiedBy";

/// Each library describes these in its own words.
const BUILT_IN: &str = "Char Date DateTime Decimal JSON JSONObject LocalDateTime NaiveDate NaiveDateTime NaiveTime \
    UUID Url PageInfo BookConnection BookEdge ReaderConnection LoanEdge";

/// Returns how many facts the two have in common.
#[track_caller]
pub fn assert_same<Q, M, S>(
    ours: &gql_core::Schema,
    theirs: &async_graphql::Schema<Q, M, S>,
) -> usize
where
    Q: ObjectType + 'static,
    M: ObjectType + 'static,
    S: SubscriptionType + 'static,
{
    let theirs = theirs.sdl_with_options(SDLExportOptions::new().include_specified_by());
    let (ours, theirs) = (facts(&ours.sdl()), facts(&theirs));
    assert!(
        ours == theirs,
        "only in gql: {:#?}\nonly in async-graphql: {:#?}",
        ours.difference(&theirs).collect::<Vec<_>>(),
        theirs.difference(&ours).collect::<Vec<_>>(),
    );
    ours.len()
}

/// A line for each root, type, field, argument, value, member and interface.
pub fn facts(sdl: &str) -> BTreeSet<String> {
    let mut facts = BTreeSet::new();
    for definition in parse_schema(sdl).unwrap().definitions {
        match definition {
            TypeSystemDefinition::Type(ty) => facts.extend(type_facts(&ty.node)),
            TypeSystemDefinition::Directive(directive) => {
                let name = directive.node.name.node;
                if !is_in(STANDARD_DIRECTIVES, &name) {
                    facts.insert(format!("directive @{name}"));
                }
            }
            // A root that has the usual name need not be listed.
            TypeSystemDefinition::Schema(schema) => {
                let schema = schema.node;
                let roots = [schema.query, schema.mutation, schema.subscription];
                for (usual, root) in ["Query", "Mutation", "Subscription"].into_iter().zip(roots) {
                    let unusual = root.filter(|root| root.node != usual);
                    facts.extend(unusual.map(|root| format!("the {usual} is {root}")));
                }
            }
        }
    }
    facts
}

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}

fn type_facts(ty: &TypeDefinition) -> Vec<String> {
    let name = &ty.name.node;
    let about = |description: &Option<Positioned<String>>,
                 directives: &[Positioned<ConstDirective>]| {
        let description = description.as_ref().filter(|_| !is_in(BUILT_IN, name));
        let directives: BTreeSet<_> = directives.iter().map(|it| directive(&it.node)).collect();
        format!("{directives:?} {:?}", description.map(|text| &text.node))
    };
    let input = |owner: &str, value: &InputValueDefinition| {
        let default = value.default_value.as_ref().map(ToString::to_string);
        let about = about(&value.description, &value.directives);
        format!("{owner}.{}: {} = {default:?} {about}", value.name, value.ty)
    };
    let related = |relation: &str, others: &[Positioned<Name>]| {
        let fact = |other| format!("{name} {relation} {other}");
        others.iter().map(fact).collect()
    };
    let (kind, mut facts, fields): (_, Vec<_>, &[_]) = match &ty.kind {
        TypeKind::Scalar => ("scalar", Vec::new(), &[]),
        TypeKind::Object(it) => ("type", related("implements", &it.implements), &it.fields),
        TypeKind::Interface(it) => (
            "interface",
            related("implements", &it.implements),
            &it.fields,
        ),
        TypeKind::Union(it) => ("union", related("has", &it.members), &[]),
        TypeKind::InputObject(it) => {
            let fields = it.fields.iter().map(|field| input(name, &field.node));
            ("input", fields.collect(), &[])
        }
        TypeKind::Enum(it) => {
            let values = it.values.iter().map(|value| &value.node);
            let values = values.map(|it| {
                format!(
                    "{name}.{} {}",
                    it.value,
                    about(&it.description, &it.directives)
                )
            });
            ("enum", values.collect(), &[])
        }
    };
    facts.push(format!(
        "{kind} {name} {}",
        about(&ty.description, &ty.directives)
    ));
    for field in fields.iter().map(|field| &field.node) {
        let path = format!("{name}.{}", field.name);
        facts.push(format!(
            "{path}: {} {}",
            field.ty,
            about(&field.description, &field.directives)
        ));
        facts.extend(
            field
                .arguments
                .iter()
                .map(|argument| input(&path, &argument.node)),
        );
    }
    facts
}

fn directive(directive: &ConstDirective) -> String {
    let arguments = directive.arguments.iter();
    let arguments: Vec<_> = arguments
        .map(|(name, value)| format!("{name}: {value}"))
        .collect();
    format!("@{}({})", directive.name, arguments.join(", "))
}
