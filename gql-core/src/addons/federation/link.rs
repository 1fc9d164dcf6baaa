//! `@link`, and the link to the federation specification.

use super::directives::{self, ComposeDirective, Override, text, uses};
use crate::base::value::{Map, Value};
use crate::macros::{Directive, Enum, Scalar, hooks};
use crate::model::{Applied, Model};
use crate::types::Directive;

pub(super) const FEDERATION: &str = "https://specs.apollo.dev/federation/v";
/// The first minor version whose definitions of `@shareable` and `@tag` are those that we print.
const OLDEST: u32 = 3;
/// The minor version that gave `@override` its label.
const LABELS_SINCE: u32 = 7;

/// `@link`: imports the definitions of a specification. Apply it with
/// [`SchemaBuilder::directive`](crate::SchemaBuilder::directive).
///
/// A subgraph links to the federation specification by itself, at the lowest version from 2.3 on that has the
/// directives in use. If you do so, your version is kept, and the directives of this module are added to your imports.
///
/// ```
/// use gql_core::federation::{ComposeDirective, Link};
/// use gql_core::{Directive, Object, Schema, hooks};
///
/// #[derive(Directive)]
/// #[gql(on(field_definition))]
/// struct Audited;
///
/// #[hooks]
/// impl Audited {}
///
/// #[derive(Object)]
/// struct Query {
///     #[gql(directive = Audited)]
///     balance: i32,
/// }
///
/// let schema = Schema::builder(Query { balance: 0 })
///     .subgraph()
///     .directive(Link::new("https://example.com/audited/v1.0").with_import("@audited"))
///     .directive(ComposeDirective::of::<Audited>())
///     .build()?;
/// assert!(schema.sdl().contains(r#"@composeDirective(name: "@audited")"#));
/// # Ok::<(), gql_core::BuildError>(())
/// ```
#[derive(Clone, Debug, Directive)]
#[gql(on(schema), repeatable)]
#[gql(description = "Imports the definitions of a specification.")]
pub struct Link {
    url: Option<String>,
    r#as: Option<String>,
    r#for: Option<Purpose>,
    import: Option<Vec<Option<Import>>>,
}

#[hooks]
impl Link {}

impl Link {
    /// Links to the specification at `url`, which ends in a name and a version. Nothing is fetched.
    pub fn new(url: impl Into<String>) -> Self {
        Self {
            url: Some(url.into()),
            r#as: None,
            r#for: None,
            import: None,
        }
    }

    /// Imports a type, or a directive with its `@`.
    #[must_use]
    pub fn with_import(mut self, name: impl Into<String>) -> Self {
        self.import
            .get_or_insert_default()
            .push(Some(Import(name.into())));
        self
    }
}

/// The name of an imported definition.
#[derive(Clone, Debug, Scalar)]
#[gql(name = "link__Import")]
struct Import(String);

/// Why a reader of the schema must understand a specification.
#[derive(Clone, Debug, Enum)]
#[gql(name = "link__Purpose")]
enum Purpose {
    Security,
    Execution,
}

/// Imports the federation directives that the schema uses.
pub(super) fn link_to_federation(model: &mut Model, faults: &mut Vec<String>) {
    let is_ours = |applied: &Applied| {
        applied.name == Link::NAME && text(applied, "url").starts_with(FEDERATION)
    };
    let in_use = directives::in_use(model);
    let mut link = match model.applied.iter().position(is_ours) {
        Some(index) => model.applied.remove(index),
        None => {
            let url = format!("{FEDERATION}2.{}", lowest_version(model, &in_use));
            Applied {
                name: Link::NAME.into(),
                arguments: Map::from_iter([("url", Value::from(url))]),
            }
        }
    };
    let version = text(&link, "url")[FEDERATION.len()..].strip_prefix("2.");
    let version = version
        .and_then(|minor| minor.parse().ok())
        .unwrap_or(u32::MAX);
    // Composition refuses a definition with an argument that the linked version lacks.
    if version < LABELS_SINCE
        && !has_label(model)
        && in_use.iter().any(|(name, _)| *name == Override::NAME)
    {
        let definitions = (model.directives.iter_mut()).filter(|def| def.name == Override::NAME);
        definitions.for_each(|def| def.arguments.retain(|argument| argument.name != "label"));
    }
    let mut imports = imports(&link).to_vec();
    for (name, since) in in_use {
        if since > version.max(OLDEST) {
            faults.push(format!(
                "The schema links to Federation 2.{version}, but `@{name}` needs 2.{since}. Raise the version of the `Link`, or remove it."
            ));
        }
        let name = Value::from(format!("@{name}"));
        if !imports.contains(&name) {
            imports.push(name);
        }
    }
    if !imports.is_empty() {
        link.arguments.insert("import", Value::List(imports));
    }
    model.applied.insert(0, link);
}

/// An older gateway refuses a newer version, so ask for no more than is needed.
fn lowest_version(model: &Model, in_use: &[(&str, u32)]) -> u32 {
    let needed = in_use.iter().map(|(_, since)| *since);
    (needed.chain(has_label(model).then_some(LABELS_SINCE))).fold(OLDEST, u32::max)
}

fn has_label(model: &Model) -> bool {
    let composites = model.types.iter().filter_map(|def| def.composite());
    (composites.flat_map(|it| it.fields.iter()))
        .flat_map(|field| uses::<Override>(model, &field.directives))
        .any(|applied| applied.arguments.get("label").is_some())
}

fn imports(link: &Applied) -> &[Value] {
    link.arguments
        .get("import")
        .and_then(Value::as_list)
        .unwrap_or_default()
}

pub(super) fn check_composed(model: &Model, faults: &mut Vec<String>) {
    for composed in uses::<ComposeDirective>(model, &model.applied) {
        let name = text(composed, "name");
        if model.directive(name.trim_start_matches('@')).is_none() {
            faults.push(format!(
                "`@composeDirective` names `{name}`, which the schema does not have. Apply it, or pass it to the builder's `register_directive`."
            ));
        }
        if !uses::<Link>(model, &model.applied)
            .flat_map(imports)
            .any(|import| import.as_str() == Some(name))
        {
            faults.push(format!(
                "`@composeDirective` names `{name}`, which no `@link` imports. Apply `Link::new(url).with_import(\"{name}\")` to the schema."
            ));
        }
    }
}
