//! The guards of Tokio's locks. Those of `std` cannot be results, because they are not `Send`.

use tokio::sync::{
    MappedMutexGuard, MutexGuard, OwnedMappedMutexGuard, OwnedMutexGuard,
    OwnedRwLockMappedWriteGuard, OwnedRwLockReadGuard, OwnedRwLockWriteGuard,
    RwLockMappedWriteGuard, RwLockReadGuard, RwLockWriteGuard,
};

use super::Output;
use super::meta::TypeUse;
use crate::resolver::View;

macro_rules! guards {
    ($($guard:ty $(where $locked:ident)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Output + ?Sized $(, $locked: Send + Sync + ?Sized)?> Output for $guard {
            const OUTPUT_TYPE: TypeUse = T::OUTPUT_TYPE;

            fn view(&self) -> View<'_> {
                T::view(self)
            }
        }
    )*};
}

guards! {
    MutexGuard<'_, T>;
    MappedMutexGuard<'_, T>;
    OwnedMutexGuard<T>;
    OwnedMappedMutexGuard<L, T> where L;
    RwLockReadGuard<'_, T>;
    RwLockWriteGuard<'_, T>;
    RwLockMappedWriteGuard<'_, T>;
    OwnedRwLockReadGuard<L, T> where L;
    OwnedRwLockWriteGuard<T>;
    OwnedRwLockMappedWriteGuard<L, T> where L;
}
