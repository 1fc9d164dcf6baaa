//! Fields, arguments, input fields, enum values and the members of unions.

use std::fmt::Display;

use super::Checker;
use crate::model::{
    DirectiveLocation, EnumValueDef, FieldDef, InputDef, InputValueDef, TypeId, TypeKind, TypeRef,
};

impl Checker<'_> {
    fn members<'n>(
        &mut self,
        owner: &str,
        noun: &str,
        names: impl ExactSizeIterator<Item = &'n str>,
    ) {
        if names.len() == 0 {
            self.fault(
                owner,
                format_args!("is empty: it needs at least one {noun}"),
            );
        }
        self.distinct(owner, noun, names);
    }

    pub(super) fn fields(&mut self, owner: &str, fields: &[FieldDef]) {
        self.members(owner, "field", fields.iter().map(|field| &*field.name));
        for field in fields {
            let place = format_args!("{owner}.{}", field.name);
            self.name(place, &field.name);
            self.lists(place, field.ty);
            let ty = self.model.get(field.ty.named);
            if matches!(ty.kind, TypeKind::Input(_)) {
                self.fault(place, format_args!("returns the input type `{}`", ty.name));
            }
            self.arguments(place, &field.arguments);
            self.applied(place, &field.directives, DirectiveLocation::FieldDefinition);
            self.list_size(place, field);
        }
    }

    pub(super) fn arguments(&mut self, owner: impl Display, arguments: &[InputValueDef]) {
        self.distinct(
            &owner,
            "argument",
            arguments.iter().map(|argument| &*argument.name),
        );
        for argument in arguments {
            let place = format_args!("{owner}({}:)", argument.name);
            self.input_value(place, argument, DirectiveLocation::ArgumentDefinition);
        }
    }

    pub(super) fn input_fields(&mut self, owner: &str, input: &InputDef) {
        self.members(
            owner,
            "field",
            input.fields.iter().map(|field| &*field.name),
        );
        for field in input.fields.iter() {
            let place = format_args!("{owner}.{}", field.name);
            self.input_value(place, field, DirectiveLocation::InputFieldDefinition);
            if input.is_one_of && (!field.ty.is_nullable() || field.default.is_some()) {
                self.fault(
                    place,
                    "is in a `@oneOf` input, so it must be nullable and have no default",
                );
            }
        }
    }

    fn input_value(
        &mut self,
        place: impl Display,
        def: &InputValueDef,
        location: DirectiveLocation,
    ) {
        self.name(&place, &def.name);
        self.applied(&place, &def.directives, location);
        self.input_hooks(&place, def);
        if def.is_required() && def.deprecation.is_some() {
            self.fault(
                &place,
                "is required, so it cannot be deprecated: make it optional or give it a default",
            );
        }
        let ty = self.model.get(def.ty.named);
        if !ty.is_input() {
            self.fault(&place, format_args!("takes the output type `{}`", ty.name));
        } else if self.lists(&place, def.ty)
            && let Some(default) = &def.default
            && let Err(reason) = super::values::fits(self.model, default, def.ty)
        {
            self.fault(&place, format_args!("has an invalid default: {reason}"));
        }
    }

    /// Reports a type whose lists nest too deeply, and tells whether it passed.
    fn lists(&mut self, place: impl Display, ty: TypeRef) -> bool {
        let fits = ty.depth <= TypeRef::MAX_DEPTH;
        if !fits {
            self.fault(
                place,
                format_args!("has more than {} nested lists", TypeRef::MAX_DEPTH),
            );
        }
        fits
    }

    pub(super) fn enum_values(&mut self, owner: &str, values: &[EnumValueDef]) {
        self.members(owner, "value", values.iter().map(|value| &*value.name));
        for value in values {
            let place = format_args!("{owner}.{}", value.name);
            self.name(place, &value.name);
            if matches!(&*value.name, "true" | "false" | "null") {
                self.fault(
                    place,
                    "has a reserved name: an enum value cannot be `true`, `false` or `null`",
                );
            }
            self.applied(place, &value.directives, DirectiveLocation::EnumValue);
        }
    }

    pub(super) fn union_members(&mut self, owner: &str, members: &[TypeId]) {
        let members = members.iter().map(|member| self.model.get(*member));
        let members: Vec<_> = members.collect();
        self.members(owner, "member", members.iter().map(|def| def.name.as_str()));
        for member in members.iter().filter(|member| !member.is_object()) {
            self.fault(
                owner,
                format_args!("has the member `{}`, which is not an object", member.name),
            );
        }
    }
}
