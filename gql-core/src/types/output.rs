use super::meta::TypeUse;
use crate::resolver::{Resolved, View, Viewable};

/// A type that a field can have. Name it in the bounds of generic code.
///
/// A result must be `Sync` as well as `Send`, because the resolvers of its fields borrow it at the same time.
///
/// Only the macros may implement it, because its items are private and change between releases. For a type that no
/// derive suits, see [`#[stand_in]`](macro@crate::stand_in).
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a GraphQL output type",
    label = "a field cannot have this type",
    note = "derive `Object`, `Enum`, `Union`, `Interface` or `Scalar` for it, or leave the field out with `#[gql(skip)]`",
    note = "a result must be `Sync` as well as `Send`"
)]
pub trait Output: Send + Sync {
    #[doc(hidden)]
    const OUTPUT_TYPE: TypeUse;

    #[doc(hidden)]
    fn view(&self) -> View<'_>;

    #[doc(hidden)]
    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: Sized + 'a,
    {
        Resolved::Owned(Box::new(self))
    }

    /// If its view is [`View::Converted`], the value that takes its place, which does not borrow it.
    /// It is no method, because one would hide a user's method of that name behind a pointer.
    #[doc(hidden)]
    fn converted_value<'a>(_: &Self) -> Option<Resolved<'a>>
    where
        Self: 'a,
    {
        None
    }
}

impl<T: Output> Viewable for T {
    fn as_view(&self) -> View<'_> {
        self.view()
    }
}
