//! The parts of a plan.

use smallvec::SmallVec;

use super::children::Children;
use super::deferral::{Deferral, Inheritance};
use super::prefix::Prefix;
use crate::language::ast::{Field, LiteralKind, SelectionId, Span};
use crate::model::{FieldDef, Getter, InputValueDef, Model, TypeId, TypeKind, TypeRef};
use crate::resolver::{Binding, Caller};

/// The selections that were merged into one field. There are rarely more than fit in place.
pub(crate) type Ids = SmallVec<[SelectionId; 4]>;

/// The fields of one object, for one concrete type.
pub(crate) struct Fields {
    pub nodes: Box<[Node]>,
    pub deferral: Option<Box<Deferral>>,
}

/// One entry of a response object.
pub(crate) struct Node {
    /// `,"key":`, and for [`Route::Constant`] the value too.
    pub prefix: Prefix,
    pub route: Route,
    pub ty: TypeRef,
    pub children: Children,
    /// Whether anything under it may have to wait, so that an owned value must be kept.
    pub waits_below: bool,
    /// Whether it may have to wait itself.
    pub may_wait: bool,
    pub parent: TypeId,
    pub key: Span,
    pub(super) field_ref: FieldRef,
    /// The fields of the document that it merges.
    pub ids: Ids,
    /// One for each argument of the definition. Empty if [`Self::has_templates`].
    pub bindings: Box<[Binding]>,
    /// The weight of the arguments that are not variables.
    pub literal_weight: usize,
    /// Whether an argument is a list or an object with variables inside.
    pub has_templates: bool,
    /// The client's directives that run code, as a field of the document and an index into its directives.
    pub directives: Box<[(SelectionId, usize)]>,
    pub is_streamed: bool,
    /// Whether its results are checked as they are written.
    #[cfg(feature = "dynamic")]
    pub is_checked: bool,
    /// The number of fields in its path.
    pub depth: usize,
    pub(super) inheritance: Option<Box<Inheritance>>,
}

/// Where a node's definition is in the model.
#[derive(Clone, Copy)]
pub(super) enum FieldRef {
    Field(usize),
    /// An index into the model's meta-fields.
    Meta(usize),
    Typename,
}

impl FieldRef {
    pub(super) fn find<'m>(
        model: &'m Model,
        parent: TypeId,
        name: &str,
    ) -> Option<(Self, &'m FieldDef)> {
        let fields = &model.get(parent).composite()?.fields;
        match fields.position(name) {
            Some(index) => Some((Self::Field(index), &fields[index])),
            None => {
                let place = model.meta_fields.position(name);
                Some((
                    place.map_or(Self::Typename, Self::Meta),
                    model.field(parent, name)?,
                ))
            }
        }
    }
}

impl Node {
    /// Whether enough fields lie above it for the stack to be worth measuring.
    #[inline]
    pub fn is_deep(&self) -> bool {
        self.depth > 12
    }

    /// Whether an owned value must be kept after it has been written.
    #[inline]
    pub fn needs_scope(&self) -> bool {
        self.waits_below || self.is_streamed
    }

    #[inline]
    pub fn definition<'m>(&self, model: &'m Model) -> &'m FieldDef {
        let definition = match self.field_ref {
            FieldRef::Field(index) => model
                .get(self.parent)
                .composite()
                .map(|parent| &parent.fields[index]),
            FieldRef::Meta(index) => model.meta_fields.get(index),
            FieldRef::Typename => Some(&model.typename_field),
        };
        definition.expect("a plan is only used with the model that it was made for")
    }
}

impl Caller for Node {
    fn parent(&self) -> TypeId {
        self.parent
    }

    fn definition<'m>(&self, model: &'m Model) -> &'m FieldDef {
        self.definition(model)
    }

    fn ids(&self) -> &[SelectionId] {
        &self.ids
    }

    fn has_fixed_arguments(&self) -> bool {
        // An input hook can change them for each call.
        self.route != Route::Managed
    }
}

/// How the executor runs a field, from the cheapest way to the most general.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Route {
    /// `__typename`
    Constant,
    /// A struct field of the object itself.
    Plain(u32),
    /// A run-time field's property or getter.
    #[cfg(feature = "dynamic")]
    Read,
    /// A method of the object itself, with no hooks.
    Method { block: u32, index: u32 },
    /// Any other resolver, or a struct field that is reached through others.
    Direct,
    /// The same, after sync `before` hooks.
    Guarded,
    /// A struct field of the object itself, after sync `before` hooks.
    GuardedPlain(u32),
    /// A future owns the context and the arguments, and runs the hooks.
    Managed,
}

impl Route {
    /// The route as far as the schema decides it.
    pub(super) fn of(model: &Model, field: &FieldDef, is_at_root: bool) -> Self {
        // The walk starts at the first root, so that one need not be looked up.
        let is_own = field.source.through.is_empty()
            && field.source.root.is_none_or(|root| root == 0 && is_at_root);
        let needs_future = field.takes_context
            || field
                .hooks
                .iter()
                .map(|hook| hook.set)
                .any(|set| set.after || set.before_is_async)
            || field
                .arguments
                .iter()
                .any(|argument| has_input_hooks(model, argument));
        match field.source.getter {
            _ if needs_future => Self::Managed,
            Getter::Field(index) if is_own && !field.hooks.is_empty() => Self::GuardedPlain(index),
            _ if !field.hooks.is_empty() => Self::Guarded,
            Getter::None => Self::Constant,
            Getter::Field(index) if is_own => Self::Plain(index),
            Getter::Resolver { block, index } if is_own => Self::Method { block, index },
            #[cfg(feature = "dynamic")]
            Getter::Property | Getter::Borrow(_)
                if field.source.root.is_none() && field.arguments.is_empty() =>
            {
                Self::Read
            }
            _ => Self::Direct,
        }
    }
}

pub(crate) fn has_input_hooks(model: &Model, input: &InputValueDef) -> bool {
    !input.hooks.is_empty()
        || matches!(&model.get(input.ty.named).kind, TypeKind::Input(input) if input.has_hooks)
}

pub(super) fn has_templates(field: &Field) -> bool {
    let mut values = field.arguments.iter().map(|argument| &argument.value);
    values.any(|value| !matches!(value.kind, LiteralKind::Variable(_)) && value.has_variables())
}
