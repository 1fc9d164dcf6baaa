//! Gets the value of one field from user code.

use crate::base::error::catch;
use crate::execution::env::Env;
use crate::model::{FieldDef, Getter};
use crate::plan::Node;
use crate::resolver::{Arguments, Call, Object, Resolved, View};

/// The Rust value that has the field: the object itself, a part flattened into it, or a part of a root.
#[inline(always)]
pub(crate) fn owner<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    node: &Node,
    definition: &FieldDef,
) -> Option<&'a dyn Object> {
    #[cfg(feature = "dynamic")]
    if definition.source.getter.is_run_time() {
        return Some(super::run_time::parent(env, object, node, definition));
    }
    let root = (definition.source.root).map(|part| &*env.settings.code.roots[part as usize]);
    let outer = match root {
        Some(root) if node.depth == 1 || !is_replaced_by(env, root, object, node) => root,
        _ => object,
    };
    definition
        .source
        .through
        .iter()
        .try_fold(outer, |outer, index| match outer.field(*index) {
            View::Object(inner) => Some(inner),
            _ => None,
        })
}

/// A resolver can return a value of a root type. It takes the place of the part that names the type, and the other
/// parts stay the builder's.
#[cold]
fn is_replaced_by(env: &Env<'_>, part: &dyn Object, returned: &dyn Object, node: &Node) -> bool {
    part.key().address() == returned.key().address()
        && env.model().object_type(part.key()) == Some(node.parent)
}

/// The call for a method of the object itself, which needs nothing else of [`fetch`].
#[inline]
pub(crate) fn method_call<'a>(env: &'a Env<'_>, node: &'a Node) -> Call<'a> {
    let arguments = match &*node.bindings {
        [] => Arguments::default(),
        bindings => Arguments {
            definitions: &node.definition(env.model()).arguments,
            bindings,
            variables: env.planner.variables.values(),
        },
    };
    let mut call = Call::new(&env.provided, arguments);
    call.caller = Some(node);
    call
}

/// `ResolveFieldValue`
#[inline]
pub(crate) fn fetch<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    node: &'a Node,
    definition: &FieldDef,
    call: &mut Call<'a>,
) -> Resolved<'a> {
    call.caller = Some(node);
    let Some(owner) = owner(env, object, node, definition) else {
        return call.rejected();
    };
    #[cfg(feature = "dynamic")]
    if let Err(error) =
        super::run_time::check_arguments(env.model(), node, definition, call.arguments)
    {
        return error.into();
    }
    match definition.source.getter {
        #[cfg(feature = "dynamic")]
        Getter::Property => super::run_time::read(env, owner, definition)
            .map_or_else(Resolved::from, Resolved::Borrowed),
        #[cfg(feature = "dynamic")]
        Getter::Borrow(index) | Getter::Bound(index) => {
            catch(|| env.settings.code.bound[index as usize].call(owner, call))
                .unwrap_or_else(Resolved::from)
        }
        Getter::Field(index) => Resolved::Borrowed(owner.field(index)),
        Getter::Resolver { block, index } => {
            catch(|| owner.resolve(block, index, call)).unwrap_or_else(Resolved::from)
        }
        Getter::None => Resolved::Borrowed(View::Str(&env.model().get(node.parent).name)),
    }
}
