//! Decides how a response may be cached. One that can depend on who asks is never public.
//!
//! What the schema shows is settled when it is built, and what the document shows when it is prepared. User code
//! learns who asks only from the request's data, so the rest is known by whether anything read that data.

use std::sync::Mutex;
use std::time::Duration;

use crate::base::cache_policy::CachePolicy;
use crate::base::data::RequestData;
use crate::base::response::Response;
use crate::base::sync::lock;
use crate::language::ast::{Directive, Document, Operation, OperationKind, SelectionKind};
use crate::model::{
    FieldDef, Hook, InputValueDef, Model, TypeDef, TypeId, TypeKind, VaryingTypes, visibility,
};

/// Makes a policy private, and leaves its age alone.
const PERSONAL: CachePolicy = CachePolicy::private(Duration::MAX);
const UNCACHEABLE: CachePolicy = CachePolicy::public(Duration::ZERO);

/// `None` stands for something that has no say.
type Hint = Option<CachePolicy>;

/// The policy that satisfies both.
#[inline]
pub(crate) fn both(one: Hint, other: Hint) -> Hint {
    match (one, other) {
        (Some(one), Some(other)) => Some(one.and(other)),
        _ => one.or(other),
    }
}

/// Makes `hint` private if what it covers can depend on who asks.
pub(crate) fn personal_if(is_personal: bool, hint: Hint) -> Hint {
    both(hint, is_personal.then_some(PERSONAL))
}

pub(crate) fn strictest(hints: impl IntoIterator<Item = Hint>) -> Hint {
    hints.into_iter().fold(None, both)
}

/// The nearer hint sets the age, but cannot make public what the farther one calls private.
pub(crate) fn nearest(near: Hint, far: Hint) -> Hint {
    let privacy = far.filter(|far| far.is_private()).map(|_| PERSONAL);
    near.map_or(far, |near| both(Some(near), privacy))
}

/// What a type says about the fields that return it.
#[derive(Clone, Copy)]
pub(crate) struct TypeHint {
    strictest: Hint,
    /// Whether it speaks for every object that the value can be.
    is_complete: bool,
}

impl TypeHint {
    pub fn new(own: Hint, members: &[Hint]) -> Self {
        Self {
            strictest: both(own, strictest(members.iter().copied())),
            is_complete: own.is_some() || members.iter().all(Option::is_some),
        }
    }

    /// The hint of a field of this type, from its own and that of the part that it comes from.
    pub fn for_field(self, own: Hint, part: Hint) -> Hint {
        let gap = (!self.is_complete && part.is_none()).then_some(UNCACHEABLE);
        nearest(own, strictest([part, self.strictest, gap]))
    }
}

impl VaryingTypes {
    pub(super) fn has(&self, id: TypeId) -> bool {
        self.0.get(id.0 as usize) == Some(&true)
    }

    fn exist(&self) -> bool {
        !self.0.is_empty()
    }
}

/// Turns each field's hint into all that selecting the field means for caching.
///
/// It runs on the whole schema, so that a request which sees less of it still knows that others see more.
pub(crate) fn settle(model: &mut Model) {
    let has_rules = !visibility::predicates(model).is_empty();
    let least = has_rules.then(|| visibility::restrict(model, &|_| false, true));
    if let Some(least) = &least {
        model.varying_types = VaryingTypes(spread_through_inputs(model, |id, def| {
            least.type_named(&def.name) != Some(id) || breadth(def) != breadth(least.get(id))
        }));
    }
    let hooked = spread_through_inputs(model, |_, def| {
        input_fields(def).iter().any(has_custom_hook)
    });
    let of_field = |parent: TypeId, field: &FieldDef| {
        let varying = &model.varying_types;
        let is_personal = !field.hooks.is_empty()
            || varying.has(parent)
            || varying.has(field.ty.named)
            || (least.as_ref()).is_some_and(|least| least.field(parent, &field.name).is_none())
            || field.arguments.iter().any(|argument| {
                let ty = argument.ty.named;
                has_custom_hook(argument) || hooked[ty.0 as usize] || varying.has(ty)
            });
        personal_if(is_personal, age(model, field))
    };
    // An interface's field stands for that field of each implementation, and an object is its own only one.
    let of_selection = |parent: TypeId, name: &str| {
        let objects = model.possible_types(parent).iter();
        let all = objects.filter_map(|id| Some(of_field(*id, model.field(*id, name)?)));
        both(
            strictest(all),
            model.varying_types.has(parent).then_some(PERSONAL),
        )
    };
    let mut settled = Vec::new();
    for (id, def) in (0..).map(TypeId).zip(&model.types) {
        let fields = def.composite().into_iter().flat_map(|it| it.fields.iter());
        settled.extend(fields.map(|field| of_selection(id, &field.name)));
    }
    let composites = model.types.iter_mut().filter_map(TypeDef::composite_mut);
    for (field, hint) in composites.flat_map(|it| it.fields.iter_mut()).zip(settled) {
        field.cache = hint;
    }
    for field in model.meta_fields.iter_mut() {
        field.cache = Some(UNCACHEABLE);
    }
}

/// A scalar without a hint is as fresh as its object. Anything else may be fetched anew.
fn age(model: &Model, field: &FieldDef) -> Hint {
    let inherits = field.source.root.is_none() && model.get(field.ty.named).is_leaf();
    field.cache.or((!inherits).then_some(UNCACHEABLE))
}

/// How many objects a type can be, and how many input fields it has.
fn breadth(def: &TypeDef) -> (usize, usize) {
    let objects = def.composite().map_or(0, |it| it.possible.len());
    (objects, input_fields(def).len())
}

fn input_fields(def: &TypeDef) -> &[InputValueDef] {
    match &def.kind {
        TypeKind::Input(input) => &input.fields,
        _ => &[],
    }
}

/// The built-in checks, such as `@range`, look only at the value.
fn has_custom_hook(input: &InputValueDef) -> bool {
    let is_custom = |hook: &Hook| !hook.is_builtin;
    input.hooks.iter().any(is_custom)
}

/// For each type, whether it passes `test`, or is an input that holds such a type at any depth.
fn spread_through_inputs(model: &Model, test: impl Fn(TypeId, &TypeDef) -> bool) -> Vec<bool> {
    let types = (0..).map(TypeId).zip(&model.types);
    let mut marks: Vec<_> = types.map(|(id, def)| test(id, def)).collect();
    let mut holders = vec![Vec::new(); marks.len()];
    for (index, def) in model.types.iter().enumerate() {
        for field in input_fields(def) {
            holders[field.ty.named.0 as usize].push(index);
        }
    }
    let mut pending: Vec<_> = (0..marks.len()).filter(|index| marks[*index]).collect();
    while let Some(index) = pending.pop() {
        marks[index] = true;
        pending.append(&mut holders[index]);
    }
    marks
}

/// An operation's policy, given the strictest of its fields. Those with none pay for nothing more.
pub(crate) fn of_operation(
    model: &Model,
    document: &Document,
    operation: &Operation,
    fields: Hint,
) -> Hint {
    let policy = fields.filter(|it| operation.kind == OperationKind::Query && is_fresh(it))?;
    let is_personal = policy.is_private() || is_personal_document(model, document, operation);
    both(Some(policy), is_personal.then_some(PERSONAL))
}

/// Whether, its fields aside, a document runs hooks or may be invalid for someone else.
fn is_personal_document(model: &Model, document: &Document, operation: &Operation) -> bool {
    let varying = &model.varying_types;
    let names_varying =
        |name| (model.type_named(document.text(name))).is_some_and(|id| varying.has(id));
    let has_personal = |directives: &[Directive]| {
        let mut definitions = directives
            .iter()
            .filter_map(|it| model.directive(document.text(it.name)));
        definitions.any(|def| {
            def.behaviour.is_some() || def.arguments.iter().any(|it| varying.has(it.ty.named))
        })
    };
    // The other operations must be valid too.
    varying.exist() && document.operations.len() > 1
        || has_personal(&operation.directives)
        || (operation.variables.iter()).any(|it| names_varying(it.ty.name) || has_personal(&it.directives))
        || (document.fragments.iter()).any(|it| names_varying(it.type_condition) || has_personal(&it.directives))
        || document.selections.iter().any(|selection| {
            has_personal(&selection.directives)
                || matches!(&selection.kind, SelectionKind::Inline(it) if it.type_condition.is_some_and(names_varying))
        })
}

fn is_fresh(policy: &CachePolicy) -> bool {
    !policy.max_age().is_zero()
}

/// Call it before an operation runs, and before its data is cloned for the loaders.
#[inline]
pub(crate) fn watch(operation: Hint, data: &mut RequestData) {
    if operation.is_some_and(|policy| !policy.is_private()) {
        data.watch();
    }
}

/// Gives the one response of an operation its policy. `limit` is what its resolvers have said about caching.
#[inline]
pub(crate) fn apply(
    operation: Hint,
    limit: &Mutex<Hint>,
    data: &RequestData,
    response: &mut Response,
) {
    if operation.is_some() && !response.has_errors() {
        let policy = both(operation, *lock(limit));
        response.set_cache_policy(policy.filter(is_fresh));
        restrict_if_read(data, response);
    }
}

/// Makes a response private if any code has read its request's data.
pub(crate) fn restrict_if_read(data: &RequestData, response: &mut Response) {
    if let Some(policy) = response.cache_policy().filter(|_| data.was_read()) {
        response.set_cache_policy(Some(policy.and(PERSONAL)));
    }
}
