//! Answers a resolver's questions about its selection. It reads the document, so it plans nothing.

use super::Planner;
use super::collect::Collector;
use crate::resolver::{Merged, Selections};
use crate::value::Map;

/// What looking at one selection takes from the allowance, so that lookahead cannot multiply a document's cost.
const STEP_WEIGHT: usize = 4;

/// Past the allowance the answers are empty, and the executor fails the field that asked.
impl Selections for Planner<'_> {
    fn subfields<'a>(&'a self, field: &Merged<'a>, object: Option<&str>) -> Vec<Merged<'a>> {
        let model = &self.prepared.model;
        let ty = field.definition.ty.named;
        let object = match object.map(|name| model.type_named(name)) {
            None => None,
            Some(Some(object)) if model.is_possible_type(ty, object) => Some(object),
            Some(_) => return Vec::new(),
        };
        if self.allowance.spend(STEP_WEIGHT).is_err() {
            return Vec::new();
        }
        let mut collector = Collector::new(*self, object, None);
        // A null `if` is reported when the sub-fields run.
        _ = field
            .ids
            .iter()
            .try_for_each(|id| collector.collect_under(*id, object.unwrap_or(ty), None));
        _ = self.allowance.spend(collector.steps * STEP_WEIGHT);
        let merged = collector.fields.into_iter().filter_map(|field| {
            let definition =
                model.field(field.parent, self.prepared.document.text(field.first.name))?;
            Some(Merged {
                key: field.key,
                parent: model.get(field.parent),
                definition,
                ids: field.ids.into_vec().into(),
            })
        });
        merged.collect()
    }

    fn arguments(&self, field: &Merged<'_>) -> Map {
        let given = &self.syntax(field.ids[0]).arguments;
        self.literals()
            .arguments(&field.definition.arguments, given)
            .unwrap_or_default()
    }

    fn directives(&self, field: &Merged<'_>, name: &str) -> Vec<Map> {
        let document = &self.prepared.document;
        let Some(definition) = self.prepared.model.directive(name) else {
            return Vec::new();
        };
        let mut lists = field
            .ids
            .iter()
            .map(|id| &document.selection(*id).directives);
        let uses = lists
            .find(|list| document.directive(list, name).is_some())
            .into_iter()
            .flatten();
        let uses = uses.filter(|directive| document.text(directive.name) == name);
        uses.filter_map(|directive| {
            self.literals()
                .arguments(&definition.arguments, &directive.arguments)
                .ok()
        })
        .collect()
    }
}
