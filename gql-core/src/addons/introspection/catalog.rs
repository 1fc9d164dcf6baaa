//! A model laid out as introspection reads it, so that resolvers only borrow.

use foldhash::HashMap;
use smol_str::SmolStr;

use super::members::{Directive, EnumValue, Field, InputValue};
use super::types::{Kind, Type};
use crate::model::sdl::print_default;
use crate::model::{
    Composite, DirectiveDef, EnumValueDef, FieldDef, InputValueDef, Model, ScalarDef, TypeDef,
    TypeId, TypeKind, TypeRef,
};

impl Model {
    /// It is built when the model is first introspected.
    pub(super) fn catalog(&self) -> &Catalog {
        self.memo.get_or_init(|| Catalog::new(self))
    }
}

pub(super) struct Catalog {
    /// The named types by id, and then the list and non-null types around them.
    types: Vec<Type>,
    /// The types that are not hidden, by name.
    pub listed: Vec<TypeId>,
    pub directives: Listing<Directive>,
}

/// An index into [`Catalog::types`].
#[derive(Clone, Copy)]
pub(super) struct Link(usize);

/// Members with and without the deprecated ones.
pub(super) struct Listing<T> {
    all: Vec<T>,
    /// `None` if none is deprecated.
    current: Option<Vec<T>>,
}

impl<T> Listing<T> {
    fn new<D>(defs: &[D], is_current: fn(&&D) -> bool, mut convert: impl FnMut(&D) -> T) -> Self {
        let differs = !defs.iter().all(|def| is_current(&def));
        Self {
            all: defs.iter().map(&mut convert).collect(),
            current: differs.then(|| defs.iter().filter(is_current).map(convert).collect()),
        }
    }

    pub fn get(&self, include_deprecated: bool) -> &Vec<T> {
        match &self.current {
            Some(current) if !include_deprecated => current,
            _ => &self.all,
        }
    }
}

impl Catalog {
    fn new(model: &Model) -> Self {
        let types = model.types.iter().map(|_| Type::default()).collect();
        let mut builder = Builder {
            model,
            types,
            wrappers: HashMap::default(),
        };
        let mut listed = Vec::new();
        for (id, def) in model.visible_types() {
            builder.types[id.0 as usize] = builder.named_type(def);
            listed.push(id);
        }
        listed.sort_by_key(|id| &model.get(*id).name);
        Self {
            directives: Listing::new(
                &model.directives,
                |def| def.deprecation.is_none(),
                |def| builder.directive(def),
            ),
            types: builder.types,
            listed,
        }
    }

    pub fn named(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }

    pub fn all_named(&self, ids: &[TypeId]) -> Vec<&Type> {
        ids.iter().map(|id| self.named(*id)).collect()
    }

    pub fn follow(&self, link: Link) -> &Type {
        &self.types[link.0]
    }
}

struct Builder<'m> {
    model: &'m Model,
    types: Vec<Type>,
    wrappers: HashMap<TypeRef, Link>,
}

impl Builder<'_> {
    fn link(&mut self, ty: TypeRef) -> Link {
        if let Some(link) = self.wrappers.get(&ty) {
            return *link;
        }
        let (kind, inner) = match ty.item() {
            _ if !ty.is_nullable() => (Kind::NonNull, ty.nullable()),
            Some(item) => (Kind::List, item),
            None => return Link(ty.named.0 as usize),
        };
        let inner = Some(self.link(inner));
        let link = Link(self.types.len());
        self.types.push(Type {
            kind,
            inner,
            ..Type::default()
        });
        self.wrappers.insert(ty, link);
        link
    }

    fn named_type(&mut self, def: &TypeDef) -> Type {
        let plain = |kind| Type {
            kind,
            name: Some(def.name.to_string()),
            description: text(&def.description),
            ..Type::default()
        };
        match &def.kind {
            TypeKind::Scalar(ScalarDef::Custom { specified_by, .. }) => Type {
                specified_by: text(specified_by),
                ..plain(Kind::Scalar)
            },
            TypeKind::Scalar(_) => plain(Kind::Scalar),
            TypeKind::Enum(values) => Type {
                values: Some(Listing::new(
                    values,
                    |def| def.deprecation.is_none(),
                    enum_value,
                )),
                ..plain(Kind::Enum)
            },
            TypeKind::Input(input) => Type {
                inputs: Some(self.input_values(&input.fields)),
                is_one_of: Some(input.is_one_of),
                ..plain(Kind::InputObject)
            },
            TypeKind::Object(object) => self.with_fields(object, plain(Kind::Object)),
            TypeKind::Interface(interface) => Type {
                possible: Some(interface.possible.clone()),
                ..self.with_fields(interface, plain(Kind::Interface))
            },
            TypeKind::Union(union) => Type {
                possible: Some(union.possible.clone()),
                ..plain(Kind::Union)
            },
        }
    }

    fn with_fields(&mut self, composite: &Composite, plain: Type) -> Type {
        let fields = Listing::new(
            &composite.fields,
            |def| def.deprecation.is_none(),
            |def| self.field(def),
        );
        Type {
            fields: Some(fields),
            interfaces: Some(composite.interfaces.clone()),
            ..plain
        }
    }

    fn field(&mut self, def: &FieldDef) -> Field {
        Field {
            name: def.name.to_string(),
            description: text(&def.description),
            is_deprecated: def.deprecation.is_some(),
            deprecation_reason: text(&def.deprecation),
            arguments: self.input_values(&def.arguments),
            ty: self.link(def.ty),
        }
    }

    fn input_values(&mut self, defs: &[InputValueDef]) -> Listing<InputValue> {
        Listing::new(
            defs,
            |def| def.deprecation.is_none(),
            |def| self.input_value(def),
        )
    }

    fn input_value(&mut self, def: &InputValueDef) -> InputValue {
        InputValue {
            name: def.name.to_string(),
            description: text(&def.description),
            default_value: print_default(self.model, def),
            is_deprecated: def.deprecation.is_some(),
            deprecation_reason: text(&def.deprecation),
            ty: self.link(def.ty),
        }
    }

    fn directive(&mut self, def: &DirectiveDef) -> Directive {
        Directive {
            name: def.name.to_string(),
            description: text(&def.description),
            is_repeatable: def.is_repeatable,
            locations: def.locations.iter().map(|at| (*at).into()).collect(),
            is_deprecated: def.deprecation.is_some(),
            deprecation_reason: text(&def.deprecation),
            arguments: self.input_values(&def.arguments),
        }
    }
}

fn text(text: &Option<SmolStr>) -> Option<String> {
    text.as_deref().map(str::to_owned)
}

fn enum_value(def: &EnumValueDef) -> EnumValue {
    EnumValue {
        name: def.name.to_string(),
        description: text(&def.description),
        is_deprecated: def.deprecation.is_some(),
        deprecation_reason: text(&def.deprecation),
    }
}
