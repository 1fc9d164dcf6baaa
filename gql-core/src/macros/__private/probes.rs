//! How one macro's expansion learns of another's.
//!
//! An inherent item hides a trait's item of the same name, but only where its impl applies.

use std::marker::PhantomData;

use crate::resolver::{Call, Object, Resolved};
use crate::types::meta::{Block, TypeMeta};

/// What holds unless an inherent item says otherwise.
pub trait Fallback {
    const __GQL_ONE_BLOCK_WITHOUT_A_NAME_PER_TYPE: Option<&'static Block> = None;
    const __GQL_IS_OBJECT: bool = false;
    const __GQL_IS_INPUT: bool = false;

    fn __gql_resolve<'a>(&'a self, _: u32, call: &mut Call<'a>) -> Resolved<'a> {
        call.rejected()
    }

    fn __gql_proof() -> Missed<Self> {
        Missed(PhantomData)
    }

    fn __gql_duplicate(_: &dyn Object) -> Option<Box<dyn Object>> {
        None
    }
}

impl<T: ?Sized> Fallback for T {}

pub struct Probe<T>(PhantomData<T>);

impl<T: Object + Clone + 'static> Probe<T> {
    pub fn __gql_duplicate(object: &T) -> Option<Box<dyn Object>> {
        Some(Box::new(object.clone()))
    }
}

impl<T: DerivesObject> Probe<T> {
    pub const __GQL_IS_OBJECT: bool = true;
}

impl<T: DerivesInput> Probe<T> {
    pub const __GQL_IS_INPUT: bool = true;
}

#[diagnostic::on_unimplemented(
    message = "this needs `#[derive(Object)]` on `{Self}`",
    label = "only an object can have this"
)]
pub trait DerivesObject {
    fn check() {}
}

#[diagnostic::on_unimplemented(
    message = "this needs `#[derive(Input)]` on `{Self}`",
    label = "only an input can have this"
)]
pub trait DerivesInput {
    fn check() {}
}

/// Lets a generic `#[resolvers]` block prove that the derive found it.
///
/// The proof's type is hidden, but whether it is `Unpin` leaks out.
#[diagnostic::on_unimplemented(message = "this needs `#[derive(Object)]` on `{Self}`")]
pub trait FindsResolvers {
    fn proof() -> impl Sized;
}

pub struct Missed<T: ?Sized>(PhantomData<T>);

impl<T: ResolversAreFound + ?Sized> Unpin for Missed<T> {}

#[diagnostic::on_unimplemented(
    message = "`#[derive(Object)]` cannot see these resolvers, as they are not for every `{Self}`",
    label = "this block asks more of the type than the derive does",
    note = "repeat the block's bounds on the struct, as in `#[gql(bound(T: Clone))]`, or list its uses, as in `#[gql(instances(Page<User>))]`"
)]
pub trait ResolversAreFound {}

pub fn require_found(_: impl Unpin) {}

/// An object whose parameters may be `'static`, so that a block that asks for that may apply.
pub trait MayBeStatic {}

#[diagnostic::on_unimplemented(
    message = "`{Self}` does not list this block of resolvers",
    label = "its fields would be left out",
    note = "add the block's name beside `#[derive(Object)]`, as in `#[gql(blocks(billing))]`"
)]
pub trait ListsBlock<const ID: u64> {}

/// What `#[resolvers(block = name)]` implements. `ID` stands for the name.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no block of resolvers with this name",
    note = "name a block, as in `#[resolvers(block = billing)]`, or remove the name from this list",
    note = "a block of a generic type must apply wherever the derive does, so repeat its bounds in `#[gql(bound(...))]`"
)]
pub trait NamedBlock<const ID: u64>: ListsBlock<ID> {
    const BLOCK: &'static Block;

    fn resolve<'a>(&'a self, index: u32, call: &mut Call<'a>) -> Resolved<'a>;
}

/// A type other than an object, an input struct or a trait. `Side` tells its two uses apart.
pub trait Described<Side> {
    fn meta() -> &'static TypeMeta;
}

pub struct Out;
pub struct In;

/// A `dyn Trait` whose trait has `#[interface]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a GraphQL interface",
    note = "put `#[interface]` on the trait"
)]
pub trait TraitInterface {
    /// Stands for the trait in its own supertrait, which cannot name it.
    const ID: u64;

    fn meta() -> &'static TypeMeta;
    fn resolve<'a>(&'a self, index: u32, call: &mut Call<'a>) -> Resolved<'a>;
}

/// The supertrait of an `#[interface]` trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not declare this GraphQL interface",
    note = "give the struct `#[derive(Object)]` and `#[gql(implements(dyn Trait))]`"
)]
pub trait Implements<const ID: u64>: Send + Sync {
    fn __gql_object(&self) -> &dyn Object;
}
