//! The schema as one request may see it. It is a pruned copy, so no other stage knows of hiding.
//!
//! Only `Selection::directives` and the cost of an operation look past it, at [`Model::whole`].

use foldhash::HashSet;

use crate::model::{Applied, InputValueDef, Members, Model, TypeDef, TypeId, TypeKind, Visibility};

/// The distinct predicates of the model's types and fields.
pub(crate) fn predicates(model: &Model) -> Vec<Visibility> {
    let mut seen = HashSet::default();
    let all = model.types.iter().flat_map(|def| {
        let fields = def.composite().into_iter().flat_map(|it| it.fields.iter());
        def.visible
            .into_iter()
            .chain(fields.filter_map(|field| field.visible))
    });
    all.filter(|predicate| seen.insert(*predicate as usize))
        .collect()
}

/// A valid schema without what the predicates refuse. Types keep their ids.
///
/// The query type always stays, even with no fields.
pub(crate) fn restrict(
    model: &Model,
    allowed: &dyn Fn(Visibility) -> bool,
    introspection: bool,
) -> Model {
    let mut copy = model.clone();
    if !introspection {
        copy.meta_fields = Members::default();
    }
    let mut hidden = HashSet::default();
    for (id, def) in (0..).map(TypeId).zip(&mut copy.types) {
        let is_allowed = def.visible.is_none_or(allowed);
        if !is_allowed && id != model.query {
            hidden.insert(id);
        }
        if let Some(composite) = def.composite_mut() {
            composite
                .fields
                .retain(|field| is_allowed && field.visible.is_none_or(allowed));
        }
    }
    // A type that nothing led to in the first place was registered on purpose.
    let reached = reachable(model, &[]);
    let orphans = model
        .visible_types()
        .map(|(id, _)| id)
        .filter(|id| !reached.contains(id));
    let orphans: Vec<_> = orphans.collect();
    loop {
        prune(&mut copy, &hidden);
        // Interfaces come last, so that they lose no field to a type that is about to be hidden.
        if !hide_remains(&copy, &orphans, &mut hidden) && !align_interfaces(&mut copy, &hidden) {
            break;
        }
    }
    copy.by_name.retain(|_, id| !hidden.contains(id));
    let dropped: Vec<_> = model
        .directives
        .iter()
        .map(|def| &def.name)
        .filter(|name| copy.directive(name).is_none())
        .collect();
    each_applied(&mut copy, &|all| {
        all.retain(|applied| !dropped.contains(&&applied.name))
    });
    copy
}

/// Removes what mentions a hidden type.
///
/// A default keeps its entries for hidden input fields, so resolvers get the same value. They are never printed.
fn prune(model: &mut Model, hidden: &HashSet<TypeId>) {
    let is_shown = |id: &TypeId| !hidden.contains(id);
    let are_shown = |inputs: &[InputValueDef]| inputs.iter().all(|def| is_shown(&def.ty.named));
    model.mutation = model.mutation.filter(is_shown);
    model.subscription = model.subscription.filter(is_shown);
    model.directives.retain(|def| are_shown(&def.arguments));
    for def in &mut model.types {
        if let TypeKind::Input(input) = &mut def.kind {
            // A field that must have a value stays, and takes its whole type with it.
            let may_be_absent = |def: &InputValueDef| def.ty.is_nullable() && def.default.is_none();
            input
                .fields
                .retain(|def| is_shown(&def.ty.named) || !may_be_absent(def));
        } else if let Some(composite) = def.composite_mut() {
            composite
                .fields
                .retain(|def| is_shown(&def.ty.named) && are_shown(&def.arguments));
            composite.interfaces.retain(is_shown);
            composite.possible.retain(is_shown);
        }
    }
}

/// Takes from each interface the fields that an implementation hides, and tells whether there were any.
fn align_interfaces(model: &mut Model, hidden: &HashSet<TypeId>) -> bool {
    let mut lacking = HashSet::default();
    let shown = model.visible_types().filter(|(id, _)| !hidden.contains(id));
    for own in shown.filter_map(|(_, def)| def.composite()) {
        for id in &own.interfaces {
            let wanted = model
                .get(*id)
                .composite()
                .into_iter()
                .flat_map(|it| it.fields.iter());
            let missing = wanted.filter(|field| own.fields.named(&field.name).is_none());
            lacking.extend(missing.map(|field| (*id, field.name.clone())));
        }
    }
    for (id, name) in &lacking {
        if let Some(interface) = model.types[id.0 as usize].composite_mut() {
            interface.fields.retain(|field| field.name != *name);
        }
    }
    !lacking.is_empty()
}

/// Hides the types that are left empty, incomplete or out of reach, and tells whether there were any.
fn hide_remains(model: &Model, orphans: &[TypeId], hidden: &mut HashSet<TypeId>) -> bool {
    let orphans: Vec<_> = orphans
        .iter()
        .copied()
        .filter(|id| !hidden.contains(id))
        .collect();
    let reached = reachable(model, &orphans);
    let before = hidden.len();
    for (id, def) in model.visible_types() {
        if id != model.query && (!reached.contains(&id) || is_broken(def, hidden)) {
            hidden.insert(id);
        }
    }
    hidden.len() > before
}

fn is_broken(def: &TypeDef, hidden: &HashSet<TypeId>) -> bool {
    match &def.kind {
        TypeKind::Scalar(_) | TypeKind::Enum(_) => false,
        TypeKind::Object(it) | TypeKind::Interface(it) => it.fields.is_empty(),
        TypeKind::Union(it) => it.possible.is_empty(),
        TypeKind::Input(it) => {
            let is_needed = |def: &InputValueDef| !def.ty.is_nullable() || def.default.is_some();
            it.fields.is_empty()
                || it
                    .fields
                    .iter()
                    .any(|def| is_needed(def) && hidden.contains(&def.ty.named))
        }
    }
}

fn reachable(model: &Model, orphans: &[TypeId]) -> HashSet<TypeId> {
    let named = |def: &InputValueDef| def.ty.named;
    let mut pending = vec![model.query, model.typename_field.ty.named];
    pending.extend(
        model
            .mutation
            .iter()
            .chain(&model.subscription)
            .chain(orphans),
    );
    pending.extend(model.meta_fields.iter().map(|def| def.ty.named));
    pending.extend(
        model
            .directives
            .iter()
            .flat_map(|def| &def.arguments)
            .map(named),
    );
    let mut reached = HashSet::default();
    while let Some(id) = pending.pop() {
        if !reached.insert(id) {
            continue;
        }
        let def = model.get(id);
        if let TypeKind::Input(input) = &def.kind {
            pending.extend(input.fields.iter().map(named));
        } else if let Some(composite) = def.composite() {
            pending.extend(composite.interfaces.iter().chain(&composite.possible));
            for field in composite.fields.iter() {
                pending.push(field.ty.named);
                pending.extend(field.arguments.iter().map(named));
            }
        }
    }
    reached
}

fn each_applied(model: &mut Model, visit: &dyn Fn(&mut Vec<Applied>)) {
    let input = |def: &mut InputValueDef| visit(&mut def.directives);
    visit(&mut model.applied);
    for def in &mut model.directives {
        visit(&mut def.directives);
        def.arguments.iter_mut().for_each(input);
    }
    for def in &mut model.types {
        visit(&mut def.directives);
        match &mut def.kind {
            TypeKind::Scalar(_) => {}
            TypeKind::Enum(values) => values
                .iter_mut()
                .for_each(|value| visit(&mut value.directives)),
            TypeKind::Input(it) => it.fields.iter_mut().for_each(input),
            TypeKind::Object(it) | TypeKind::Interface(it) | TypeKind::Union(it) => {
                for field in it.fields.iter_mut() {
                    visit(&mut field.directives);
                    field.arguments.iter_mut().for_each(input);
                }
            }
        }
    }
}
