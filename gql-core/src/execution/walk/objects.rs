//! `ExecuteCollectedFields` and `ExecuteField`: writes an object.

use super::postponing::defer;
use super::scopes::run_invocation;
use super::values::write_simple;
use super::work::Work;
use super::writer::Writer;
use crate::base::error::{Error, catch};
use crate::base::stack;
use crate::base::value::json;
use crate::execution::calls::fetch::{fetch, method_call, owner};
use crate::execution::calls::invocation::{FREE_ARGUMENT_WEIGHT, Invocation, path_weight};
#[cfg(feature = "dynamic")]
use crate::execution::calls::run_time;
use crate::execution::calls::traced;
use crate::execution::output::buffer::{Bubble, Flow};
use crate::execution::output::position::{Parent, Position, Segment};
use crate::model::TypeId;
use crate::plan::{Children, Fields, Node, Route};
use crate::resolver::{Arguments, Binding, Call, Object, Resolved};

impl<'a, 'e> Writer<'_, 'a, 'e> {
    pub fn root_fields(&mut self) -> Result<&'e Fields, Bubble> {
        let mut spent = 0;
        let fields = self.part.env.planner.root(&mut spent);
        self.buffer.budget.spend(spent);
        fields.map_err(|error| {
            _ = self.report(&error, Parent::Root, None, true);
            Bubble
        })
    }

    pub fn write_object(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        if let Children::Concrete(planned) = &at.segment.node.children
            && !at.segment.node.is_deep()
            && let Some(fields) = planned.get()
        {
            return self.write_fields(object, fields, Parent::Stack(at));
        }
        match self.plan_children(object, at.segment.node) {
            Ok(fields) => self.write_fields(object, fields, Parent::Stack(at)),
            Err(error) => self.fail_or_abort(&error, at),
        }
    }

    #[inline(never)]
    fn plan_children(&mut self, object: &dyn Object, node: &'e Node) -> Result<&'e Fields, Error> {
        if !node.is_deep()
            && let Some(fields) = node.children.known_for(object.key())
        {
            return Ok(fields);
        }
        let env = self.part.env;
        let ty = match node.children {
            Children::Concrete(_) => node.ty.named,
            Children::Abstract(_) => {
                let known = env.model().object_type(object.key());
                known.filter(|ty| env.model().is_possible_type(node.ty.named, *ty)).ok_or_else(|| {
                    Error::masked(format!(
                        "`{}` is not a possible type of `{}`: it is hidden from this request, or needs `SchemaBuilder::register`",
                        object.key().rust_name(),
                        env.model().get(node.ty.named).name,
                    ))
                })?
            }
        };
        let fields = self.plan_children_as(ty, node)?;
        node.children.remember(object.key(), fields);
        Ok(fields)
    }

    /// The fields under `node` for a value of the object type `ty`.
    #[inline]
    pub fn plan_children_as(&mut self, ty: TypeId, node: &'e Node) -> Result<&'e Fields, Error> {
        if node.is_deep() {
            stack::check_fields()?;
        }
        let mut spent = 0;
        let fields = self.part.env.planner.children(node, ty, &mut spent);
        self.buffer.budget.spend(spent);
        fields
    }

    /// Once the arguments' allowance is gone, every other field would fail too.
    #[cold]
    pub fn fail_or_abort(&mut self, error: &Error, at: &Position<'_, 'e>) -> Flow {
        match self.part.env.planner.allowance.check() {
            Ok(()) => self.fail(error, at),
            Err(excess) => self.abort(&excess, Parent::Stack(at), Some(at.segment.node)),
        }
    }

    pub fn write_fields(
        &mut self,
        object: &'a dyn Object,
        fields: &'e Fields,
        parent: Parent<'_, 'e>,
    ) -> Flow {
        let start = self.buffer.data.len();
        for node in &fields.nodes {
            node.prefix.write(&mut self.buffer.data);
            let segment = Segment::field(node);
            // Most fields are plain, and one comparison is quicker than a jump table.
            if let Route::Plain(index) = node.route {
                let view = object.field(index);
                if !write_simple(&mut self.buffer.data, &view) {
                    self.at(parent, segment, |writer, at| writer.write_view(view, at))?;
                }
            } else if let Route::GuardedPlain(index) = node.route {
                self.write_guarded_plain(object, node, index, &parent)?;
            } else {
                self.write_computed(object, node, &parent)?;
            }
            self.check_room(parent, segment)?;
        }
        self.close_object(start);
        if let Some(deferral) = &fields.deferral {
            defer(self, object, deferral, parent);
        }
        Ok(())
    }

    /// Every key has a comma before it, and the first one's becomes the brace.
    #[inline]
    pub fn close_object(&mut self, start: usize) {
        match self.buffer.data.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => self.buffer.data.push(b'{'),
        }
        self.buffer.data.push(b'}');
    }

    /// Writes a field that is not a plain one. For the commonest resolvers, a scalar needs no position.
    #[inline(never)]
    fn write_computed(
        &mut self,
        object: &'a dyn Object,
        node: &'e Node,
        &parent: &Parent<'_, 'e>,
    ) -> Flow {
        let (env, segment) = (self.part.env, Segment::field(node));
        let method = match node.route {
            Route::Constant => return Ok(()),
            #[cfg(feature = "dynamic")]
            Route::Read => return self.write_read(object, parent, segment),
            Route::Method { block, index }
                if !env.traces_fields && (!node.may_wait || env.work.admits_field(node.depth)) =>
            {
                (block, index)
            }
            _ => return self.at(parent, segment, |writer, at| writer.write_field(object, at)),
        };
        self.write_method(object, node, method, parent)
    }

    /// Apart, so that its locals are not on the stack under the other routes in a debug build.
    #[inline]
    fn write_method(
        &mut self,
        object: &'a dyn Object,
        node: &'e Node,
        (block, index): (u32, u32),
        parent: Parent<'_, 'e>,
    ) -> Flow {
        let (env, segment) = (self.part.env, Segment::field(node));
        if let Err(error) = self.admit(node) {
            return self.at(parent, segment, |writer, at| {
                writer.fail_or_abort(&error, at)
            });
        }
        let (mut call, mut other) = (method_call(env, node), None);
        // A scalar is written inside `catch`, because moving it out would stall the processor.
        let called = catch(|| {
            let resolved = object.resolve(block, index, &mut call);
            match &resolved {
                // It owns nothing, and its destructor would be a call.
                Resolved::Borrowed(view) if write_simple(&mut self.buffer.data, view) => {
                    std::mem::forget(resolved);
                }
                Resolved::Text(text) => json::write_str(&mut self.buffer.data, text),
                _ => other = Some(resolved),
            }
        });
        call.end();
        if let Err(panic) = called {
            other = Some(panic.into());
        }
        match other {
            None => Ok(()),
            Some(resolved) => self.at(parent, segment, |writer, at| {
                writer.write_resolved(resolved, at)
            }),
        }
    }

    #[inline(never)]
    fn write_guarded_plain(
        &mut self,
        object: &'a dyn Object,
        node: &'e Node,
        index: u32,
        &parent: &Parent<'_, 'e>,
    ) -> Flow {
        self.at(parent, Segment::field(node), |writer, at| {
            if writer.is_late() {
                return writer.fail_or_abort(&writer.part.deadline.error(), at);
            }
            if let Some(instead) = writer.run_guards(Some(object), at) {
                return writer.write_resolved(*instead, at);
            }
            let view = object.field(index);
            if write_simple(&mut writer.buffer.data, &view) {
                return Ok(());
            }
            writer.write_view(view, at)
        })
    }

    /// Resolves a field, or leaves a hole for it if there is no memory for one more running resolver.
    #[inline]
    pub fn write_field(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let node = at.segment.node;
        if node.may_wait && !self.part.env.work.admits_field(node.depth) {
            return self.hold_back(object, at);
        }
        self.start_field(object, at)
    }

    #[cold]
    fn hold_back(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let budget = &self.part.env.work;
        budget.queue_field(at.segment.node.depth, self.parked.next_own_waker());
        self.park(at, Work::Unstarted(object))
    }

    pub fn start_field(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        match self.admit(at.segment.node) {
            Err(error) => self.fail_or_abort(&error, at),
            Ok(()) if at.segment.node.route == Route::Managed => self.write_managed(object, at),
            Ok(()) => {
                let resolved = self.resolve(object, at);
                self.write_resolved(resolved, at)
            }
        }
    }

    #[inline(never)]
    fn write_managed(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let part = self.part;
        let invocation = match Invocation::new(
            part.env,
            at.segment.node,
            object,
            self.path(Parent::Stack(at)),
        ) {
            Ok(invocation) => invocation,
            Err(error) => return self.fail_or_abort(&error, at),
        };
        let weight = path_weight(&invocation.path) + invocation.weight.min(FREE_ARGUMENT_WEIGHT);
        self.buffer.budget.reserve(weight);
        self.enter(at, |frame| {
            Box::pin(run_invocation(part, frame, invocation, weight))
        })
    }

    /// Counts a call of user code, and says whether the time is out.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.part.env.clock.count_call(self.part.deadline)
    }

    /// Checks the time and the arguments' allowance before a resolver runs.
    #[inline(always)]
    fn admit(&mut self, node: &Node) -> Result<(), Error> {
        if self.is_late() {
            return Err(self.part.deadline.error());
        }
        if node.bindings.is_empty() {
            return Ok(());
        }
        let planner = &self.part.env.planner;
        let variables = node.bindings.iter().map(|binding| match binding {
            Binding::Variable(index) => planner.variables.weight(*index),
            _ => 0,
        });
        match node.literal_weight + variables.sum::<usize>() {
            ..=FREE_ARGUMENT_WEIGHT => Ok(()),
            weight => planner.allowance.spend(weight),
        }
    }

    #[inline(never)]
    fn resolve(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Resolved<'a> {
        let (env, node) = (self.part.env, at.segment.node);
        let definition = node.definition(env.model());
        let owner = || owner(env, object, node, definition);
        if matches!(node.route, Route::Guarded | Route::GuardedPlain(_))
            && let Some(instead) = self.run_guards(owner(), at)
        {
            return *instead;
        }
        #[cfg(feature = "dynamic")]
        if let Some(resolve) = run_time::sync_resolver(env, definition) {
            let path = || self.path(Parent::Stack(at));
            let _timer = env
                .traces_fields
                .then(|| traced::start_timer(env, node, &path));
            return self
                .in_context(owner(), at, |context| {
                    run_time::call_sync(resolve, node, context)
                })
                .unwrap_or_else(Resolved::from);
        }
        let arguments = Arguments {
            definitions: &definition.arguments,
            bindings: &node.bindings,
            variables: env.planner.variables.values(),
        };
        let call = &mut Call::new(&env.provided, arguments);
        if env.traces_fields {
            return traced::fetch_traced(env, object, node, call, &|| self.path(Parent::Stack(at)));
        }
        fetch(env, object, node, definition, call)
    }
}
