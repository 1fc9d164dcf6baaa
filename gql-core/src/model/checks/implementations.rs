//! The specification's `IsValidImplementation`.

use std::fmt::Display;

use super::Checker;
use crate::model::{Composite, FieldDef, TypeId, TypeKind, TypeRef};

impl Checker<'_> {
    pub(super) fn implementations(&mut self, id: TypeId, own: &Composite) {
        let model = self.model;
        let name = model.get(id).name.as_str();
        let interfaces = own.interfaces.iter().map(|id| model.get(*id));
        self.distinct(
            name,
            "interface",
            interfaces.clone().map(|def| def.name.as_str()),
        );
        if own.interfaces.contains(&id) {
            return self.fault(name, "implements itself");
        }
        for def in interfaces {
            let TypeKind::Interface(interface) = &def.kind else {
                self.fault(
                    name,
                    format_args!("implements `{}`, which is not an interface", def.name),
                );
                continue;
            };
            for inherited in interface
                .interfaces
                .iter()
                .filter(|id| !own.interfaces.contains(id))
            {
                let inherited = &model.get(*inherited).name;
                self.fault(
                    name,
                    format_args!(
                        "implements `{}`, so it must implement `{inherited}` too",
                        def.name
                    ),
                );
            }
            for wanted in interface.fields.iter() {
                let origin = format_args!("`{}.{}` (from `{}`)", def.name, wanted.name, def.origin);
                match own.fields.named(&wanted.name) {
                    Some(field) => self.implementing_field(
                        format_args!("{name}.{}", field.name),
                        field,
                        origin,
                        wanted,
                    ),
                    None => self.fault(name, format_args!("lacks the interface's field {origin}")),
                }
            }
        }
    }

    fn implementing_field(
        &mut self,
        place: impl Display,
        field: &FieldDef,
        origin: impl Display,
        wanted: &FieldDef,
    ) {
        let model = self.model;
        if !self.is_subtype(field.ty, wanted.ty) {
            let (has, needs) = (model.type_name(field.ty), model.type_name(wanted.ty));
            self.fault(
                &place,
                format_args!("is of type `{has}`, which does not fit `{needs}` in {origin}"),
            );
        }
        if field.deprecation.is_some() && wanted.deprecation.is_none() {
            self.fault(&place, format_args!("is deprecated, but {origin} is not"));
        }
        for argument in &wanted.arguments {
            if !field
                .arguments
                .iter()
                .any(|own| own.name == argument.name && own.ty == argument.ty)
            {
                let ty = model.type_name(argument.ty);
                self.fault(
                    &place,
                    format_args!("must take `{}: {ty}`, as {origin} does", argument.name),
                );
            }
        }
        for argument in field
            .arguments
            .iter()
            .filter(|argument| argument.is_required())
        {
            if !wanted
                .arguments
                .iter()
                .any(|other| other.name == argument.name)
            {
                self.fault(
                    &place,
                    format_args!(
                        "requires the argument `{}`, which {origin} lacks",
                        argument.name
                    ),
                );
            }
        }
    }

    fn is_subtype(&self, ty: TypeRef, of: TypeRef) -> bool {
        let composite = self.model.get(ty.named).composite();
        ty.fits_shape_of(of)
            && (ty.named == of.named
                || self.model.is_possible_type(of.named, ty.named)
                || composite.is_some_and(|def| def.interfaces.contains(&of.named)))
    }
}
