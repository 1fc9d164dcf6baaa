//! Reads `@cost` and `@listSize` where the schema has them.

use super::{Applied, Cost, FieldDef, InputValueDef, Model, TypeId, TypeKind};
use crate::base::value::Value;

#[derive(Clone, Copy)]
pub(crate) struct Pricing<'m> {
    model: &'m Model,
    pub has_weights: bool,
    has_sizes: bool,
}

/// One use of `@listSize`.
#[derive(Clone, Copy)]
pub(crate) struct ListSize<'m>(&'m Applied);

impl<'m> Pricing<'m> {
    pub fn of(model: &'m Model) -> Self {
        // A user's own directive of the same name may mean something else.
        let has =
            |name| (model.directive(name)).is_some_and(|def| def.origin.starts_with("gql_core::"));
        Self {
            model,
            has_weights: has("cost"),
            has_sizes: has("listSize"),
        }
    }

    fn weight(self, directives: &[Applied]) -> Option<i64> {
        let cost = directives
            .iter()
            .find(|it| self.has_weights && it.name == "cost")?;
        cost.arguments.get("weight")?.as_i64()
    }

    pub fn list_size(self, directives: &[Applied]) -> Option<ListSize<'_>> {
        let found = directives
            .iter()
            .find(|it| self.has_sizes && it.name == "listSize");
        found.map(ListSize)
    }

    /// What one result of the field costs without its sub-fields. `None` if that depends on the arguments.
    pub fn of_field(self, field: &FieldDef) -> Option<u64> {
        match field.cost {
            Some(Cost::Fixed(cost)) => Some(cost),
            Some(Cost::Computed(_) | Cost::ForEach { .. }) => None,
            None => Some(self.by_weight([field], field.ty.named)),
        }
    }

    /// The weight in the first `@cost` on a field's declarations, or else that of its result.
    pub fn by_weight<'f>(
        self,
        declarations: impl IntoIterator<Item = &'f FieldDef>,
        result: TypeId,
    ) -> u64 {
        let stated = (declarations.into_iter()).find_map(|def| self.weight(&def.directives));
        let weight = stated.unwrap_or_else(|| self.of_result(result));
        weight.try_into().unwrap_or(0)
    }

    /// What a field of this type costs, unless it says otherwise. An abstract type costs as much as its dearest object.
    fn of_result(self, ty: TypeId) -> i64 {
        let weight = |id: &TypeId| self.weight(&self.model.get(*id).directives).unwrap_or(1);
        match self.model.possible_types(ty) {
            objects @ [_, ..] if self.has_weights => objects.iter().map(weight).max().unwrap_or(1),
            _ => weight(&ty),
        }
    }

    /// What it costs to give this input a value, apart from the fields within that value.
    pub fn of_input(self, input: &InputValueDef) -> i64 {
        let of_type = || self.weight(&self.model.get(input.ty.named).directives);
        self.weight(&input.directives).or_else(of_type).unwrap_or(0)
    }

    /// What the input fields within `value` cost.
    pub fn within(self, ty: TypeId, value: &Value) -> i64 {
        let TypeKind::Input(input) = &self.model.get(ty).kind else {
            return 0;
        };
        match value {
            Value::List(items) => {
                (items.iter().map(|item| self.within(ty, item))).fold(0, i64::saturating_add)
            }
            Value::Object(fields) => (fields.iter().filter(|(_, value)| !value.is_null()))
                .filter_map(|(name, value)| Some((input.fields.named(name)?, value)))
                .map(|(def, value)| {
                    self.of_input(def)
                        .saturating_add(self.within(def.ty.named, value))
                })
                .fold(0, i64::saturating_add),
            _ => 0,
        }
    }
}

impl<'m> ListSize<'m> {
    pub fn assumed(self) -> Option<i64> {
        self.0.arguments.get("assumedSize")?.as_i64()
    }

    pub fn slicing_arguments(self) -> impl Iterator<Item = &'m str> {
        self.names("slicingArguments")
    }

    pub fn sized_fields(self) -> impl Iterator<Item = &'m str> {
        self.names("sizedFields")
    }

    pub fn requires_one_argument(self) -> bool {
        let required = self.0.arguments.get("requireOneSlicingArgument");
        required.and_then(Value::as_bool) != Some(false)
            && self.slicing_arguments().next().is_some()
    }

    fn names(self, argument: &str) -> impl Iterator<Item = &'m str> + use<'m> {
        let list = self.0.arguments.get(argument).and_then(Value::as_list);
        list.unwrap_or_default().iter().filter_map(Value::as_str)
    }
}
