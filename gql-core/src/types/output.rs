use crate::definition::Registry;
use crate::model::TypeRef;
use crate::resolver::{Resolved, View, Viewable};

/// A type that a field can have. The derives implement it; name it in the bounds of generic code.
pub trait Output: Send + Sync {
    #[doc(hidden)]
    fn describe(registry: &mut Registry) -> TypeRef;

    #[doc(hidden)]
    fn view(&self) -> View<'_>;

    #[doc(hidden)]
    fn into_resolved<'a>(self) -> Resolved<'a>
    where
        Self: Sized + 'a,
    {
        Resolved::Owned(Box::new(self))
    }
}

impl<T: Output> Viewable for T {
    fn as_view(&self) -> View<'_> {
        self.view()
    }
}
