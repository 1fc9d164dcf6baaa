//! Runs a field's sync guards where it stands, with no allocation.

use std::sync::OnceLock;

use super::writer::{PartContext, Writer};
use crate::base::error::{Error, PathSegment};
use crate::execution::calls::hooks::before_now;
use crate::execution::calls::invocation::{field_use, spend_on_path};
use crate::execution::output::buffer::Buffer;
use crate::execution::output::position::{Parent, Position};
use crate::resolver::{Context, FieldSite, FieldUse, Object, Resolved};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    /// Returns the guards' answer or refusal, if any. `owner` is the Rust value that has the field.
    #[inline(always)]
    pub fn run_guards(
        &self,
        owner: Option<&dyn Object>,
        at: &Position<'_, 'e>,
    ) -> Option<Box<Resolved<'a>>> {
        let hooks = &at.segment.node.definition(self.part.env.model()).hooks;
        self.in_context(
            owner,
            at,
            #[inline(always)]
            |context| before_now(context, hooks),
        )
        .unwrap_or_else(|excess| Some(Box::new(excess.into())))
    }

    /// Runs sync code with the field's context on the stack.
    #[inline(always)]
    pub fn in_context<T>(
        &self,
        owner: Option<&dyn Object>,
        at: &Position<'_, 'e>,
        run: impl FnOnce(&Context<'_>) -> T,
    ) -> Result<T, Error> {
        let env = self.part.env;
        let site = StackSite {
            part: self.part,
            buffer: self.buffer,
            at,
            path: OnceLock::new(),
        };
        let result = run(&Context {
            provided: &env.provided,
            parent: owner,
            site: &site,
        });
        // If lookahead ran out of allowance, the code was told too little.
        env.planner.allowance.check().map(|()| result)
    }
}

struct StackSite<'p, 'e> {
    part: &'p PartContext<'e>,
    buffer: &'p Buffer<'e>,
    at: &'p Position<'p, 'e>,
    path: OnceLock<Vec<PathSegment>>,
}

impl FieldSite for StackSite<'_, '_> {
    fn field(&self) -> FieldUse<'_> {
        let node = self.at.segment.node;
        field_use(self.part.env, node, &node.bindings)
    }

    fn path(&self) -> &[PathSegment] {
        self.path.get_or_init(|| {
            let PartContext { env, base, .. } = self.part;
            let document = &env.planner.prepared.document;
            let path = self.buffer.path(base, document, Parent::Stack(self.at));
            // The allowance is checked once the guards have run.
            _ = spend_on_path(env, &path);
            path
        })
    }
}
