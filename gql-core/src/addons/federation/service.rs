//! The text of `_service.sdl`.

use super::directives::{Key, Provides, Requires, is_use_of};
use super::field_set::FieldSet;
use crate::model::sdl::{self, SdlOptions};
use crate::model::{Applied, DirectiveLocation, FieldDef, Model, TypeId};

/// `model` is what the request may see. A field set that names a hidden field goes too, as it could not be composed.
pub(super) fn sdl(model: &Model) -> String {
    let is_whole = |applied: &Applied, parent| FieldSet::of(model, applied, parent).is_ok();
    let mut shown = model.clone();
    for (id, def) in (0..).map(TypeId).zip(&mut shown.types) {
        def.directives
            .retain(|it| !is_use_of::<Key>(model, it) || is_whole(it, id));
        let Some(composite) = def.composite_mut() else {
            continue;
        };
        let has_its_needs = |field: &FieldDef| {
            field
                .directives
                .iter()
                .all(|it| !is_use_of::<Requires>(model, it) || is_whole(it, id))
        };
        composite.fields.retain(has_its_needs);
        for FieldDef { directives, ty, .. } in composite.fields.iter_mut() {
            directives.retain(|it| !is_use_of::<Provides>(model, it) || is_whole(it, ty.named));
        }
    }
    drop_directives_on_directives(&mut shown);
    sdl::print(&shown, &SdlOptions::default())
}

/// Composition reads a subgraph with graphql-js 16, whose grammar lacks them.
fn drop_directives_on_directives(model: &mut Model) {
    for def in &mut model.directives {
        def.deprecation = None;
        def.directives.clear();
        def.locations
            .to_mut()
            .retain(|at| *at != DirectiveLocation::DirectiveDefinition);
    }
    model.directives.retain(|def| !def.locations.is_empty());
}
