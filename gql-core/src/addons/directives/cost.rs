//! `@cost` and `@listSize`. They run no code: `model::pricing` reads them, and so does a router.

use crate::macros::{Directive, hooks};

/// `@cost`: what this adds to an operation's [cost](crate::Limits::with_cost).
///
/// | On | It is the cost of |
/// |---|---|
/// | a field | that field without its sub-fields, in place of 1 |
/// | an argument or an input field | giving it a value other than null, in place of 0 |
/// | an object, a scalar or an enum | each field, argument and input field of that type that has no `@cost` of its own |
///
/// A negative weight on an input makes its field cheaper, down to 0. Where a field also has `#[gql(cost = ...)]`,
/// this server goes by that, and only a router goes by the directive.
///
/// ```
/// use gql_core::directives::{Cost, ListSize};
/// use gql_core::{Limits, Object, Schema, resolvers};
///
/// #[derive(Object)]
/// struct Query;
///
/// #[resolvers]
/// impl Query {
///     #[gql(directive = Cost::new(5), directive = ListSize::sliced_by(["first"]))]
///     fn primes(&self, first: i32) -> Vec<i32> {
///         [2, 3, 5, 7].into_iter().take(first as usize).collect()
///     }
/// }
///
/// # #[tokio::main] async fn main() {
/// let schema = Schema::builder(Query).limits(Limits::default().with_cost(10)).build().unwrap();
/// assert!(!schema.execute("{ primes(first: 2) }").await.has_errors());
/// assert!(schema.execute("{ primes(first: 3) }").await.has_errors());
/// # }
/// ```
#[derive(Clone, Debug, Directive)]
#[gql(on(
    argument_definition,
    enum,
    field_definition,
    input_field_definition,
    object,
    scalar
))]
#[gql(description = "What this adds to the cost of an operation.")]
pub struct Cost {
    weight: i32,
}

#[hooks]
impl Cost {}

impl Cost {
    /// A cost of `weight`.
    pub fn new(weight: i32) -> Self {
        Self { weight }
    }
}

/// `@listSize`: how many items a list has, and so how often its field and sub-fields count toward the [`Cost`].
///
/// The size is the largest slicing argument that has a value, or else the assumed size. A list counts at least once.
/// Whenever the cost is worked out, a negative slicing argument refuses the request.
#[derive(Clone, Debug, Directive)]
#[gql(on(field_definition))]
#[gql(description = "How many items this list has, for the cost of an operation.")]
pub struct ListSize {
    assumed_size: Option<i32>,
    slicing_arguments: Option<Vec<String>>,
    sized_fields: Option<Vec<String>>,
    #[gql(default = true)]
    require_one_slicing_argument: Option<bool>,
}

#[hooks]
impl ListSize {}

impl ListSize {
    /// The list has up to `size` items.
    pub fn assumed(size: i32) -> Self {
        Self {
            assumed_size: Some(size),
            slicing_arguments: None,
            sized_fields: None,
            require_one_slicing_argument: Some(true),
        }
    }

    /// One of these `Int` arguments, such as `first` and `last`, gives the size.
    ///
    /// Whenever the cost is worked out, a request that gives none of them or several is refused. A default counts
    /// if no other is given.
    pub fn sliced_by(arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            assumed_size: None,
            slicing_arguments: Some(arguments.into_iter().map(Into::into).collect()),
            ..Self::assumed(0)
        }
    }

    /// Lets a request give any number of the slicing arguments, and assumes `size` if it gives none.
    #[must_use]
    pub fn or_assumed(mut self, size: i32) -> Self {
        self.assumed_size = Some(size);
        self.require_one_slicing_argument = Some(false);
        self
    }

    /// The size is that of these lists in the field's result, such as a connection's `edges` and `nodes`.
    #[must_use]
    pub fn with_sized_fields(
        mut self,
        fields: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.sized_fields = Some(fields.into_iter().map(Into::into).collect());
        self
    }
}
