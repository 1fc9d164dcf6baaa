//! Named types and their members.

use std::sync::Arc;

use foldhash::HashMap;
use smol_str::SmolStr;

use super::{Applied, Hook, Supplied, TypeId, TypeRef};
use crate::base::cache_policy::CachePolicy;
use crate::base::data::RequestData;
use crate::base::error::Error;
use crate::base::value::{Map, Value};

/// Decides whether a request may see a type or a field.
pub type Visibility = fn(&RequestData) -> bool;

#[derive(Clone)]
pub(crate) struct TypeDef {
    pub name: SmolStr,
    /// What defines it, for the messages of `build()`: a Rust type, or a place in SDL.
    pub origin: SmolStr,
    pub description: Option<SmolStr>,
    pub kind: TypeKind,
    pub directives: Vec<Applied>,
    pub visible: Option<Visibility>,
    /// The five standard scalars and the introspection types, which SDL leaves out.
    pub is_builtin: bool,
    /// Whether it was defined at run time, so that no Rust type stands behind it.
    pub is_run_time: bool,
}

#[derive(Clone)]
pub(crate) enum TypeKind {
    Scalar(ScalarDef),
    Enum(Members<EnumValueDef>),
    Input(InputDef),
    Object(Composite),
    Interface(Composite),
    Union(Composite),
}

impl TypeKind {
    /// A scalar that takes any value.
    pub fn any_scalar() -> Self {
        Self::Scalar(ScalarDef::Custom {
            check: Arc::new(|_| Ok(())),
            specified_by: None,
        })
    }
}

impl TypeDef {
    pub fn composite(&self) -> Option<&Composite> {
        match &self.kind {
            TypeKind::Object(composite)
            | TypeKind::Interface(composite)
            | TypeKind::Union(composite) => Some(composite),
            _ => None,
        }
    }

    pub fn composite_mut(&mut self) -> Option<&mut Composite> {
        match &mut self.kind {
            TypeKind::Object(composite)
            | TypeKind::Interface(composite)
            | TypeKind::Union(composite) => Some(composite),
            _ => None,
        }
    }

    pub fn is_object(&self) -> bool {
        matches!(self.kind, TypeKind::Object(_))
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self.kind, TypeKind::Scalar(_) | TypeKind::Enum(_))
    }

    pub fn is_input(&self) -> bool {
        self.composite().is_none()
    }
}

pub(crate) type ScalarCheck = Arc<dyn Fn(&Value) -> Result<(), Error> + Send + Sync>;

#[derive(Clone)]
pub(crate) enum ScalarDef {
    Int,
    Float,
    String,
    Boolean,
    Id,
    Custom {
        /// Whether an input is acceptable. It runs user code, so call it through `catch`.
        check: ScalarCheck,
        specified_by: Option<SmolStr>,
    },
}

#[derive(Clone)]
pub(crate) struct EnumValueDef {
    pub name: SmolStr,
    pub description: Option<SmolStr>,
    pub deprecation: Option<SmolStr>,
    pub directives: Vec<Applied>,
}

#[derive(Clone, Default)]
pub(crate) struct InputDef {
    pub fields: Members<InputValueDef>,
    pub is_one_of: bool,
    /// What one value takes in Rust, however few fields the client gave.
    pub size: usize,
    /// Whether a field of this type, or of a type within it, has an input hook.
    pub has_hooks: bool,
}

/// An argument or an input field.
#[derive(Clone)]
pub(crate) struct InputValueDef {
    pub name: SmolStr,
    pub description: Option<SmolStr>,
    pub deprecation: Option<SmolStr>,
    pub ty: TypeRef,
    /// Already coerced.
    pub default: Option<Value>,
    /// The default as SDL wrote it, if it came from there.
    pub default_text: Option<SmolStr>,
    pub directives: Vec<Applied>,
    /// The directives with an `input` hook, in the order they run.
    pub hooks: Vec<Hook>,
}

impl InputValueDef {
    pub fn is_required(&self) -> bool {
        !self.ty.is_nullable() && self.default.is_none()
    }
}

/// An object, an interface or a union.
#[derive(Clone, Default)]
pub(crate) struct Composite {
    pub fields: Members<FieldDef>,
    /// With those that it implements through others.
    pub interfaces: Vec<TypeId>,
    /// The object types that a value of this type can have, sorted by id. For an object, itself.
    pub possible: Vec<TypeId>,
    /// The errors among a union's members, as they were declared. SDL lists them after the others.
    pub errors: Vec<TypeId>,
}

#[derive(Clone)]
pub(crate) struct FieldDef {
    pub name: SmolStr,
    pub description: Option<SmolStr>,
    pub deprecation: Option<SmolStr>,
    pub ty: TypeRef,
    /// In the order in which the resolver takes them.
    pub arguments: Vec<InputValueDef>,
    /// As SDL shows them on this field.
    pub directives: Vec<Applied>,
    /// Every `before` and `after` hook that covers an object's field, outermost first.
    pub hooks: Vec<Hook>,
    /// How many of them come from the types around the field. An interface field's go after those.
    pub outer_hooks: usize,
    pub source: Source,
    /// Whether the resolver returns a future or a stream.
    pub is_async: bool,
    pub takes_context: bool,
    /// Whether no Rust type vouches for its results, so that they are checked as they are written.
    pub is_checked: bool,
    /// The parameter that an add-on must supply, if the resolver has one.
    pub supplied: Option<&'static Supplied>,
    pub visible: Option<Visibility>,
    pub cost: Option<Cost>,
    /// Its hint while the schema is built, and then all that selecting it means for caching.
    pub cache: Option<CachePolicy>,
}

impl FieldDef {
    /// Leaves it only its own hooks.
    pub fn drop_outer_hooks(&mut self) {
        self.hooks.drain(..std::mem::take(&mut self.outer_hooks));
    }
}

/// How to get a field's value from its object.
#[derive(Clone)]
pub(crate) struct Source {
    /// For a root field, the index of the root part that stands in for the object.
    pub root: Option<u32>,
    /// The flattened struct fields to pass through first, as indices for `Object::field`.
    pub through: Box<[u32]>,
    pub getter: Getter,
}

#[derive(Clone, Copy)]
pub(crate) enum Getter {
    /// `Object::field(index)`
    Field(u32),
    /// `Object::resolve(block, index, ..)`
    Resolver { block: u32, index: u32 },
    /// `__typename`, and an interface's field, which only its implementations run.
    None,
    /// `Object::__gql_property(name)`
    #[cfg(feature = "dynamic")]
    Property,
    /// `Code::bound[index]`, which only borrows from the object.
    #[cfg(feature = "dynamic")]
    Borrow(u32),
    /// Any other of `Code::bound`.
    #[cfg(feature = "dynamic")]
    Bound(u32),
}

#[cfg(feature = "dynamic")]
impl Getter {
    pub fn is_run_time(self) -> bool {
        matches!(self, Self::Property | Self::Borrow(_) | Self::Bound(_))
    }
}

/// What a field adds to an operation's cost.
#[derive(Clone, Copy)]
pub enum Cost {
    /// This much, plus its sub-fields.
    Fixed(u64),
    /// The whole cost, from the arguments and the cost of the sub-fields.
    Computed(fn(&Map, u64) -> u64),
    /// A weight and the sub-fields, for each item of an argument.
    ForEach {
        /// The name of that list.
        argument: &'static str,
        /// What one item costs without its sub-fields.
        weight: u64,
    },
}

pub(crate) trait Named {
    fn name(&self) -> &SmolStr;
}

macro_rules! named {
    ($($member:ty),*) => {$(
        impl Named for $member {
            fn name(&self) -> &SmolStr {
                &self.name
            }
        }
    )*};
}

named!(FieldDef, InputValueDef, EnumValueDef);

/// Members in their declared order, with an index by name. Of two with one name, it finds the first.
#[derive(Clone)]
pub(crate) struct Members<T> {
    list: Vec<T>,
    index: HashMap<SmolStr, u32>,
}

impl<T: Named> Members<T> {
    pub fn push(&mut self, member: T) {
        self.index
            .entry(member.name().clone())
            .or_insert(self.list.len() as u32);
        self.list.push(member);
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.index.get(name).map(|index| *index as usize)
    }

    pub fn named(&self, name: &str) -> Option<&T> {
        self.position(name).map(|index| &self.list[index])
    }

    /// The caller must leave the names alone.
    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, T> {
        self.list.iter_mut()
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        *self = std::mem::take(&mut self.list)
            .into_iter()
            .filter(keep)
            .collect();
    }
}

impl<T> Default for Members<T> {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            index: HashMap::default(),
        }
    }
}

impl<T> std::ops::Deref for Members<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.list
    }
}

impl<T: Named> FromIterator<T> for Members<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut all = Self::default();
        members.into_iter().for_each(|member| all.push(member));
        all
    }
}
