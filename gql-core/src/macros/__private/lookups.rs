//! What `#[gql(node)]` adds to a batch resolver: its key comes from the argument `id`, and not from a parent.

use std::fmt::Display;
use std::str::FromStr;

use super::{BatchOutput, Param};
use crate::model::Supplied;
use crate::resolver::{Binding, Call};
use crate::types::global_id::key_in;
use crate::types::meta::{Need, Parameter, Returns, TypeUse};
use crate::types::{ID, Input};

/// Marks a field as a lookup, and says what it finds.
pub(crate) struct LookupOf(pub TypeUse);

pub const ID_PARAMETER: Parameter = Parameter("id", Need::Argument(ID::INPUT_TYPE), &[]);

/// The result of a lookup whose keys are `K`.
#[diagnostic::on_unimplemented(
    message = "a lookup with the keys `{K}` cannot return `{Self}`",
    note = "return `HashMap<{K}, T>` or `BTreeMap<{K}, T>`, or a `Result` of one",
    note = "a key must implement `Display` and `FromStr`"
)]
pub trait Lookup<K> {
    const RETURNS: Returns;
    const MARK: Parameter;

    /// On `None`, the call holds the reason.
    fn take_key(call: &mut Call<'_>) -> Option<K>;
}

#[diagnostic::do_not_recommend]
impl<K: FromStr + Display, R: BatchOutput<K>> Lookup<K> for R {
    /// An id that names nothing is null.
    const RETURNS: Returns = Returns::of_batch(<R as BatchOutput<K>>::RETURNS.ty.nullable());

    const MARK: Parameter = Parameter(
        "",
        Need::Supplied(&Supplied {
            name: "#[gql(node)]",
            details: &LookupOf(<R as BatchOutput<K>>::RETURNS.ty),
            if_unclaimed: "the schema has no `node` field. Call the builder's `node_fields`",
        }),
        &[],
    );

    fn take_key(call: &mut Call<'_>) -> Option<K> {
        let id: ID = Param::take(call)?;
        match key_in(&id, (<R as BatchOutput<K>>::RETURNS.ty.named)().name) {
            Ok(key) => {
                // Calls share a batch only if their arguments are equal.
                static ABSENT: [Binding; 1] = [Binding::Default];
                call.arguments.bindings = &ABSENT;
                Some(key)
            }
            Err(error) => {
                call.reject_argument(error.into());
                None
            }
        }
    }
}
