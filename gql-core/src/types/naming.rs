//! The names of types, under a schema's conventions.

use std::fmt;

use super::meta::{Annotation, Body, TypeMeta, TypeUse, other_name};
use super::{Input, Output};
use crate::model::{Conventions, ScalarName, TypeId, TypeRef};

/// Stands for the result of `name_with` in a type's name.
const COMPUTED: &str = "{}";

/// Tells the function of `#[gql(name_with = ...)]` what other types are called in the schema that is being built.
///
/// ```
/// use gql_core::{Object, Output, Schema, TypeNames};
///
/// #[derive(Object)]
/// #[gql(name_with = Self::name)]
/// struct Batch<T: Output, const N: usize> {
///     items: [T; N],
/// }
///
/// impl<T: Output, const N: usize> Batch<T, N> {
///     fn name(names: &TypeNames<'_>) -> String {
///         format!("BatchOf{N}{}s", names.of_output::<T>())
///     }
/// }
///
/// # #[derive(Object)] struct Query { pair: Batch<i32, 2> }
/// let schema = Schema::builder(Query { pair: Batch { items: [1, 2] } }).build().unwrap();
/// assert!(schema.sdl().contains("pair: BatchOf2Ints!"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct TypeNames<'a>(pub(crate) &'a Conventions);

/// A GraphQL type with its lists and nulls. It prints as it would in the place of `{T}` in a name: `User`,
/// `UserList` or `OptionalUser`.
#[derive(Clone, Debug)]
pub struct TypeName {
    named: String,
    wrappers: TypeRef,
}

impl TypeNames<'_> {
    /// The type that a field of the Rust type `T` has.
    pub fn of_output<T: Output + ?Sized>(&self) -> TypeName {
        self.of_use(T::OUTPUT_TYPE)
    }

    /// The type that an argument of the Rust type `T` has.
    pub fn of_input<T: Input>(&self) -> TypeName {
        self.of_use(T::INPUT_TYPE)
    }

    pub(crate) fn of_use(&self, ty: TypeUse) -> TypeName {
        TypeName {
            named: self.of(self.in_place_of((ty.named)())),
            wrappers: ty.wrap(TypeRef::named(TypeId(0))),
        }
    }

    /// The type that the schema has where the Rust code has `meta`. It is another only for a few scalars.
    pub(crate) fn in_place_of(&self, meta: &'static TypeMeta) -> &'static TypeMeta {
        let other = meta.annotations.iter().find_map(|it| match it {
            Annotation::Instead(choose) => choose(self.0),
            _ => None,
        });
        let other = other.filter(|_| self.0.scalar_name(meta.identity).is_none());
        other.map_or(meta, |other| (other.named)())
    }

    pub(crate) fn of(&self, meta: &TypeMeta) -> String {
        let mut name = self.template(meta);
        for (placeholder, ty) in meta.parameters {
            let part = match meta.has_markers() {
                true => rust_name_part(((ty.named)().rust_name)()),
                false => self.of_use(*ty).to_string(),
            };
            name = name.replace(placeholder, &part);
        }
        name
    }

    fn template(&self, meta: &TypeMeta) -> String {
        if let Some(name) = self.0.scalar_name(meta.identity) {
            return name.to_owned();
        }
        if let Some(name) = other_name(meta.annotations).filter(|_| self.0.dialect.other_casing) {
            let is_twin = matches!(&meta.body, Body::Input(input) if input.is_object);
            return [name, if is_twin { "Input" } else { "" }].concat();
        }
        let chosen = meta.annotations.iter().find_map(|it| match it {
            Annotation::OtherScalar { name, .. } if self.0.other_scalars => {
                Some((*name).to_owned())
            }
            Annotation::NameWith(compute) if meta.name.contains(COMPUTED) => {
                Some(meta.name.replace(COMPUTED, &compute(self)))
            }
            _ => None,
        });
        chosen.unwrap_or_else(|| meta.name.to_owned())
    }
}

impl TypeName {
    /// The name within the lists, such as `User`.
    pub fn named(&self) -> &str {
        &self.named
    }

    /// The type as GraphQL writes it, such as `[User!]!`.
    pub fn notation(&self) -> String {
        self.wrappers.notation(&self.named)
    }

    fn as_part(&self, ty: TypeRef) -> String {
        let name = match ty.item() {
            Some(item) => self.as_part(item) + "List",
            None => self.named.clone(),
        };
        if ty.is_nullable() && !ty.is_null_only_on_error_at(0) {
            format!("Optional{name}")
        } else if ty.is_nullable() || ty.is_fallible() {
            format!("{name}Result")
        } else {
            name
        }
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.as_part(self.wrappers))
    }
}

impl Conventions {
    /// Renames the scalar that `T` has, for all the Rust types that share it. This wins over the other settings.
    ///
    /// `build()` fails unless that is a custom scalar: the five of the specification keep their names.
    pub fn with_scalar_name<T: Output + ?Sized>(mut self, name: impl Into<String>) -> Self {
        let meta = (T::OUTPUT_TYPE.named)();
        self.scalar_names.push(ScalarName {
            address: std::ptr::from_ref(meta.identity).addr(),
            rust_name: std::any::type_name::<T>(),
            is_custom_scalar: matches!(meta.body, Body::Scalar { .. }),
            name: name.into(),
        });
        self
    }
}

/// How the argument of a scalar or an enum reads within a name. It is often a marker, and no GraphQL type.
fn rust_name_part(rust_name: &str) -> String {
    let paths = rust_name.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let word = |path: &str| match path.rsplit(':').next().unwrap_or(path) {
        "i32" => "Int".to_owned(),
        "f64" => "Float".to_owned(),
        "bool" => "Boolean".to_owned(),
        word => {
            let mut letters = word.chars();
            let initial = letters.next().map(|letter| letter.to_ascii_uppercase());
            initial.into_iter().chain(letters).collect()
        }
    };
    paths.map(word).collect()
}
