use super::Identity;
use crate::base::dialect::Dialect;

/// How Rust names and types appear in a schema. Pass it to
/// [`SchemaBuilder::conventions`](crate::SchemaBuilder::conventions).
///
/// The default is gql's own. [`Conventions::async_graphql`] keeps the schema of a server that moves from that library,
/// and each of its parts can also be set alone.
///
/// ```
/// use gql_core::{Conventions, Object, Schema};
///
/// #[derive(Object)]
/// struct Query {
///     sha256sum: u64,
/// }
///
/// let sdl = |conventions| Schema::builder(Query { sha256sum: 0 }).conventions(conventions).build().unwrap().sdl();
/// assert!(sdl(Conventions::default()).contains("sha256sum: UInt64!"));
/// assert!(sdl(Conventions::async_graphql()).contains("sha256Sum: Int!"));
/// assert!(sdl(Conventions::default().with_wide_ints(true)).contains("sha256sum: Int!"));
/// assert!(sdl(Conventions::default().with_scalar_name::<u64>("BigInt")).contains("sha256sum: BigInt!"));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Conventions {
    pub(crate) dialect: Dialect,
    pub(crate) other_scalars: bool,
    pub(crate) non_null_items: bool,
    pub(crate) scalar_names: Vec<ScalarName>,
}

/// A name that the user chose for a scalar.
#[derive(Clone, Debug)]
pub(crate) struct ScalarName {
    /// The address of the type's [`Identity`].
    pub address: usize,
    pub rust_name: &'static str,
    pub is_custom_scalar: bool,
    pub name: String,
}

impl Conventions {
    /// The names, scalars, nullability and JSON of async-graphql 7: all five switches below are on.
    ///
    /// Validation stays strict, so check your clients' operations with [`Schema::validate`](crate::Schema::validate).
    pub fn async_graphql() -> Self {
        Self::default()
            .with_async_graphql_casing(true)
            .with_async_graphql_scalars(true)
            .with_async_graphql_formats(true)
            .with_wide_ints(true)
            .with_non_null_items(true)
    }

    /// Whether Rust names are split into words as async-graphql 7 does it.
    ///
    /// The type `OAuth2Client` is then `Oauth2Client`, the field `sha256sum` is `sha256Sum`, the field `_id` is `id`,
    /// and the variant `Ed25519` is `ED_25519`. It applies to `rename_all` too, but never to a `name`.
    pub fn with_async_graphql_casing(mut self, on: bool) -> Self {
        self.dialect.other_casing = on;
        self
    }

    /// Whether built-in scalars have async-graphql's names and `@specifiedBy` URLs.
    ///
    /// The names that differ are `NaiveDate`, `NaiveTime` and `NaiveDateTime` for chrono, `Date` for time and jiff,
    /// `Time` for jiff, `Url`, and `Char`.
    pub fn with_async_graphql_scalars(mut self, on: bool) -> Self {
        self.other_scalars = on;
        self
    }

    /// Whether scalars are read and written as async-graphql does it.
    ///
    /// | Value | With this on |
    /// |---|---|
    /// | `chrono::DateTime` | UTC is written `+00:00`, and not `Z` |
    /// | `time::OffsetDateTime` | Is converted to UTC |
    /// | `time::PrimitiveDateTime` | Always has a fraction of a second |
    /// | A date or time as an input | Can also be anything that its crate parses, such as an offset with no colon |
    /// | `Decimal` as an input | Can also be a float, and digits past its precision are rounded |
    /// | `f32` | Has all the digits of its `f64`, so `0.1` is `0.10000000149011612` |
    /// | A custom scalar whose JSON is `null` | Is sent, even if its type is non-null, as `JSON!` is |
    pub fn with_async_graphql_formats(mut self, on: bool) -> Self {
        self.dialect.other_formats = on;
        self
    }

    /// Whether `i64`, `u64`, `isize` and `usize` are `Int`, which then holds 64 bits.
    ///
    /// The specification allows 32, and clients that map `Int` to such a type cannot read more. An argument still
    /// refuses what does not fit its Rust type, but when its field runs and not in validation.
    pub fn with_wide_ints(mut self, on: bool) -> Self {
        self.dialect.wide_ints = on;
        self
    }

    /// Whether every `Vec<Result<T, E>>` is a `[T!]!`, as if its field had `#[gql(non_null_items)]`.
    ///
    /// An item that is an `Option` stays nullable.
    pub fn with_non_null_items(mut self, on: bool) -> Self {
        self.non_null_items = on;
        self
    }

    pub(crate) fn scalar_name(&self, identity: &Identity) -> Option<&str> {
        let address = std::ptr::from_ref(identity).addr();
        let latest = self.scalar_names.iter().rfind(|it| it.address == address);
        latest.filter(|it| it.is_custom_scalar).map(|it| &*it.name)
    }
}
