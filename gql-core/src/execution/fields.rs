//! `ExecuteCollectedFields` and `ExecuteField`: writes an object.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::Env;
use super::holes::Work;
use super::position::{Parent, Position, Spot};
use super::sheet::Flow;
use super::values::write_simple;
use super::writer::Writer;
use crate::base::error::{Error, catch, dotted};
use crate::base::stack;
use crate::model::{FieldDef, Getter};
use crate::plan::{Children, Fields, Node, Route};
use crate::resolver::{Arguments, Binding, Call, Object, Resolved, Task, View};

/// Arguments up to this size are free, since the limit on the response already bounds their number.
pub(super) const FREE_ARGUMENT_WEIGHT: usize = 512;

impl<'a, 'e> Writer<'_, 'a, 'e> {
    pub fn write_object(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        if let Children::Concrete(planned) = &at.spot.node.children
            && !at.spot.node.is_deep()
            && let Some(fields) = planned.get()
        {
            return self.write_fields(object, fields, Parent::Stack(at));
        }
        match self.plan_children(object, at.spot.node) {
            Ok(fields) => self.write_fields(object, fields, Parent::Stack(at)),
            Err(error) => self.fail_or_abort(&error, at),
        }
    }

    #[inline(never)]
    fn plan_children(&mut self, object: &dyn Object, node: &'e Node) -> Result<&'e Fields, Error> {
        if node.is_deep() {
            stack::check_fields()?;
        }
        let env = self.board.env;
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
        let mut spent = 0;
        let fields = env.planner.children(node, ty, &mut spent);
        self.sheet.budget.spend(spent);
        fields
    }

    /// Once the arguments' allowance is gone, every other field would fail too.
    #[cold]
    pub fn fail_or_abort(&mut self, error: &Error, at: &Position<'_, 'e>) -> Flow {
        match self.board.env.planner.allowance.check() {
            Ok(()) => self.fail(error, at),
            Err(excess) => self.abort(&excess, Parent::Stack(at), Some(at.spot.node)),
        }
    }

    pub fn write_fields(
        &mut self,
        object: &'a dyn Object,
        fields: &'e Fields,
        parent: Parent<'_, 'e>,
    ) -> Flow {
        let start = self.sheet.data.len();
        for node in &fields.nodes {
            node.prefix.write(&mut self.sheet.data);
            let spot = Spot::field(node);
            match node.route {
                Route::Constant => {}
                Route::Plain(index) => {
                    let view = object.field(index);
                    if !write_simple(&mut self.sheet.data, view) {
                        self.at(parent, spot, |writer, at| writer.write_view(view, at))?;
                    }
                }
                _ => self.at(parent, spot, |writer, at| writer.write_field(object, at))?,
            }
            self.check_room(parent, spot)?;
        }
        self.close_object(start);
        if let Some(deferral) = &fields.deferral {
            self.defer(object, deferral, parent);
        }
        Ok(())
    }

    /// Every key has a comma before it, and the first one's becomes the brace.
    #[inline]
    pub fn close_object(&mut self, start: usize) {
        match self.sheet.data.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => self.sheet.data.push(b'{'),
        }
        self.sheet.data.push(b'}');
    }

    /// Resolves a field, or leaves a hole for it if there is no memory for one more running resolver.
    #[inline]
    pub fn write_field(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let node = at.spot.node;
        if node.may_wait && !self.board.env.work.admits_field(node.depth) {
            return self.hold_back(object, at);
        }
        self.start_field(object, at)
    }

    #[cold]
    fn hold_back(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let budget = &self.board.env.work;
        budget.queue_field(at.spot.node.depth, self.holes.next_waker());
        self.park(at, Work::Unstarted(object))
    }

    pub fn start_field(&mut self, object: &'a dyn Object, at: &Position<'_, 'e>) -> Flow {
        let resolved = match self.admit(at.spot.node) {
            Err(error) => return self.fail_or_abort(&error, at),
            Ok(()) if at.spot.node.route == Route::Managed => {
                return self.write_managed(object, at);
            }
            Ok(()) => self.resolve(object, at),
        };
        self.write_resolved(resolved, at)
    }

    /// Counts a call of user code, and says whether the time is out.
    #[inline]
    pub fn is_late(&self) -> bool {
        self.board.env.clock.count_call(self.board.deadline)
    }

    /// Checks the time and the arguments' allowance before a resolver runs.
    fn admit(&mut self, node: &Node) -> Result<(), Error> {
        if self.is_late() {
            return Err(self.board.deadline.error());
        }
        let planner = &self.board.env.planner;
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
        let (env, node) = (self.board.env, at.spot.node);
        if node.route == Route::Guarded
            && let Some(instead) = self.run_guards(object, at)
        {
            return instead;
        }
        let definition = node.definition(env.model());
        let arguments = Arguments {
            definitions: &definition.arguments,
            bindings: &node.bindings,
            variables: env.planner.variables.values(),
        };
        let call = &mut Call::new(&env.provided, arguments);
        if !env.settings.traces_resolvers {
            return fetch(env, object, node, definition, call);
        }
        match fetch(env, object, node, definition, call) {
            Resolved::Future(task) => {
                let span = resolver_span(env, node, &self.path(Parent::Stack(at)));
                Resolved::Future(Box::pin(Traced { task, span }))
            }
            resolved => resolved,
        }
    }
}

/// The Rust value that has the field: the object itself, a part flattened into it, or a part of a root.
#[inline]
pub(super) fn owner<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    definition: &FieldDef,
) -> Option<&'a dyn Object> {
    let outer = definition
        .source
        .root
        .map_or(object, |part| &*env.settings.code.roots[part as usize]);
    definition
        .source
        .through
        .iter()
        .try_fold(outer, |outer, index| match outer.field(*index) {
            View::Object(inner) => Some(inner),
            _ => None,
        })
}

/// `ResolveFieldValue`
#[inline]
pub(super) fn fetch<'a>(
    env: &'a Env<'_>,
    object: &'a dyn Object,
    node: &Node,
    definition: &FieldDef,
    call: &mut Call<'a>,
) -> Resolved<'a> {
    let Some(owner) = owner(env, object, definition) else {
        return call.rejected();
    };
    match definition.source.getter {
        Getter::Field(index) => Resolved::Borrowed(owner.field(index)),
        Getter::Resolver { block, index } => {
            catch(|| owner.resolve(block, index, call)).unwrap_or_else(Resolved::from)
        }
        Getter::None => Resolved::Borrowed(View::Str(&env.model().get(node.parent).name)),
    }
}

pub(super) fn resolver_span(
    env: &Env<'_>,
    node: &Node,
    path: &[crate::base::error::PathSegment],
) -> tracing::Span {
    let (parent, field) = (
        env.model().get(node.parent).name.as_str(),
        node.definition(env.model()).name,
    );
    tracing::info_span!(
        "graphql.resolve",
        graphql.field.parent = parent,
        graphql.field.name = field,
        graphql.field.path = dotted(path)
    )
}

pub(super) struct Traced<'a> {
    pub task: Pin<Box<dyn Task<'a> + 'a>>,
    pub span: tracing::Span,
}

impl<'a> Task<'a> for Traced<'a> {
    fn poll_task(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Resolved<'a>> {
        let Self { task, span } = self.get_mut();
        span.in_scope(|| task.as_mut().poll_task(cx))
    }

    fn weight(&self) -> usize {
        size_of::<Self>() + self.task.weight()
    }
}
