//! What one request may cost.

/// The most that [`Limits::with_nesting`] accepts, because each level takes stack.
pub(crate) const MAX_NESTING: usize = 256;

const MIB: usize = 1024 * 1024;

/// Bounds on the size and cost of requests. The defaults are safe on the open internet.
///
/// A request that passes one gets an error with the code `LIMIT_EXCEEDED`, which names the setting.
///
/// ```
/// use gql_core::Limits;
///
/// let limits = Limits::default().with_depth(12).with_cost(10_000);
/// assert_eq!(limits.depth(), Some(12));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits {
    document_bytes: usize,
    nesting: usize,
    selections: usize,
    directives: usize,
    introspection_depth: usize,
    validation_errors: usize,
    response_bytes: usize,
    argument_bytes: usize,
    plan_cache_bytes: usize,
    depth: Option<usize>,
    cost: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            document_bytes: MIB,
            nesting: 128,
            selections: 50_000,
            directives: 50,
            introspection_depth: 3,
            validation_errors: 100,
            response_bytes: 64 * MIB,
            argument_bytes: 64 * MIB,
            plan_cache_bytes: 64 * MIB,
            depth: None,
            cost: None,
        }
    }
}

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident, $setter:ident, $most:expr;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $setter(mut self, limit: usize) -> Self {
            self.$name = limit.min($most);
            self
        }

        #[doc = concat!("The limit set by [`Self::", stringify!($setter), "`].")]
        pub fn $name(&self) -> usize {
            self.$name
        }
    )*};
}

/// Offsets into a document or a response are kept in 32 bits.
const MAX_BYTES: usize = 1024 * MIB;

impl Limits {
    settings! {
        /// The size of a document's text. The default is 1 MiB, and the most is 1 GiB.
        document_bytes, with_document_bytes, MAX_BYTES;
        /// How deeply a document, its fragments or its variables may nest.
        /// The default is 128, and the most is 256.
        nesting, with_nesting, MAX_NESTING;
        /// The selections in an operation, with fragments expanded and aliases counted. The default is 50,000.
        selections, with_selections, usize::MAX;
        /// The directives at one place in a document. The default is 50.
        directives, with_directives, usize::MAX;
        /// How often `fields`, `inputFields`, `interfaces` and `possibleTypes` may nest in introspection.
        /// The default is 3.
        introspection_depth, with_introspection_depth, usize::MAX;
        /// The validation errors reported for one document. The default is 100.
        validation_errors, with_validation_errors, usize::MAX;
        /// The size of one response, with its errors and the data that a null discarded. It also bounds the memory of
        /// running resolvers, by starting the others later.
        /// The default is 64 MiB, and the most is 1 GiB.
        response_bytes, with_response_bytes, MAX_BYTES;
        /// The size of all the arguments handed to resolvers for one response. A variable counts each time it is used.
        /// The default is 64 MiB.
        argument_bytes, with_argument_bytes, usize::MAX;
        /// The memory for cached plans. The default is 64 MiB, and 0 turns the cache off.
        plan_cache_bytes, with_plan_cache_bytes, usize::MAX;
    }

    /// How deeply fields may nest, introspection aside. Off by default.
    #[must_use]
    pub fn with_depth(mut self, limit: usize) -> Self {
        self.depth = Some(limit);
        self
    }

    /// The limit set by [`Self::with_depth`].
    pub fn depth(&self) -> Option<usize> {
        self.depth
    }

    /// The cost of an operation. A field costs 1 plus its sub-fields, unless it has `#[gql(cost = ...)]`.
    /// Off by default.
    #[must_use]
    pub fn with_cost(mut self, limit: u64) -> Self {
        self.cost = Some(limit);
        self
    }

    /// The limit set by [`Self::with_cost`].
    pub fn cost(&self) -> Option<u64> {
        self.cost
    }
}
