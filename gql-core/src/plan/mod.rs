//! The third stage: from a validated document to a plan.
//!
//! A plan grows as requests walk it: the fields under a position are planned when a value first
//! reaches it, for that value's type. So no document can make a plan larger than the work it caused.

mod analysis;
mod cache;
mod children;
pub(crate) mod coercion;
mod collect;
mod coordinates;
mod cost;
mod deferral;
mod lookahead;
mod node;
mod outline;
mod planner;
mod prefix;
mod sightings;
mod template;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use analysis::Analysis;
pub(crate) use cache::{Cached, Key, PlanCache};
pub(crate) use children::Children;
pub use coordinates::Coordinate;
pub(crate) use deferral::{Deferral, Group, Usage};
pub(crate) use node::{Fields, Node, Route, has_input_hooks};
pub(crate) use outline::{Layout, Outline};
pub(crate) use planner::Planner;
use template::Blank;

use crate::base::cache_policy::CachePolicy;
use crate::base::error::{Error, codes};
use crate::base::limits::Limits;
use crate::base::sync::lock;
use crate::base::text::excerpt;
use crate::base::value::{Map, Value};
use crate::language::ast::{Document, Operation, OperationKind};
use crate::model::{Model, TypeId};
use crate::plan::coercion::{VariableDefs, Variables};
use crate::validation::Valid;

/// Past this many ways to set an operation's switches, a request plans for itself.
const MAX_VARIANTS: usize = 32;

/// One operation of a document, ready to run with any variables.
pub(crate) struct Prepared {
    pub model: Arc<Model>,
    pub document: Valid,
    pub kind: OperationKind,
    pub root_type: TypeId,
    pub variable_defs: VariableDefs,
    /// Empty unless it is a template, which serves every document of one shape.
    blanks: Box<[Blank]>,
    operation: usize,
    analysis: Analysis,
    /// The only plan of an operation without switches.
    plain: Plan,
    variants: Mutex<Vec<Arc<Plan>>>,
    weight: AtomicUsize,
    was_used: AtomicBool,
}

/// An operation's fields, for one setting of its switches.
#[derive(Default)]
pub(crate) struct Plan {
    /// The values of the variables that `@skip`, `@include`, `@defer` and `@stream` depend on.
    switches: Box<[Switch]>,
    pub is_incremental: bool,
    /// Whether each field is timed, so that none can take the short route of a plain one.
    is_observed: bool,
    /// Whether it belongs to one request, so that the cache need not weigh it.
    is_private: bool,
    root: OnceLock<Fields>,
}

#[derive(Clone, Copy, PartialEq)]
enum Switch {
    Absent,
    Null,
    Set(bool),
}

impl Prepared {
    pub fn new(model: Arc<Model>, document: Valid, name: Option<&str>) -> Result<Self, Error> {
        let index = choose_operation(&document, name)?;
        let operation = &document.operations[index];
        let root_type = model
            .root(operation.kind)
            .expect("validation checks that the root type exists");
        let variable_defs = VariableDefs::of(&model, &document, operation);
        let analysis = Analysis::of(&model, &document, operation, root_type, &variable_defs);
        let weight =
            size_of::<Self>() + document.weight() + variable_defs.weight() + analysis.weight();
        Ok(Self {
            kind: operation.kind,
            model,
            document,
            root_type,
            variable_defs,
            blanks: Box::default(),
            operation: index,
            analysis,
            plain: Plan::default(),
            variants: Mutex::default(),
            weight: AtomicUsize::new(weight),
            was_used: AtomicBool::new(false),
        })
    }

    pub fn operation(&self) -> &Operation {
        &self.document.operations[self.operation]
    }

    pub fn name(&self) -> Option<&str> {
        self.operation().name.map(|name| self.document.text(name))
    }

    /// Whether any field may have to wait.
    pub fn waits(&self) -> bool {
        self.analysis.root.waits
    }

    /// Whether a subscription's events may call a resolver or a hook, besides those of its root field.
    pub fn calls_code_in_events(&self) -> bool {
        self.analysis.calling_fields > 1
    }

    /// How a response may be cached, as far as the schema and the document tell.
    pub fn cache_policy(&self) -> Option<CachePolicy> {
        self.analysis.root.cache
    }

    #[inline]
    fn coerce_variables(&self, given: Map, limits: &Limits) -> Result<Variables, Vec<Error>> {
        if self.variable_defs.is_empty() {
            return Ok(Variables::default());
        }
        self.variable_defs
            .coerce(&self.model, &self.document, self.operation(), given, limits)
    }

    /// The plan for these variables, if it is not [`Self::plain`].
    #[inline]
    pub fn variant(
        &self,
        variables: &Variables,
        allows_increments: bool,
        is_observed: bool,
    ) -> Option<Arc<Plan>> {
        let is_incremental = allows_increments && self.analysis.has_increments;
        if self.analysis.switches.is_empty() && !is_incremental && !is_observed {
            return None;
        }
        self.find_variant(variables, is_incremental, is_observed)
    }

    fn find_variant(
        &self,
        variables: &Variables,
        is_incremental: bool,
        is_observed: bool,
    ) -> Option<Arc<Plan>> {
        let switch = |index: &u32| match variables.get(*index) {
            None => Switch::Absent,
            Some(Value::Boolean(value)) => Switch::Set(*value),
            Some(_) => Switch::Null,
        };
        let switches: Box<[Switch]> = self.analysis.switches.iter().map(switch).collect();
        let mut variants = lock(&self.variants);
        if let Some(known) = variants.iter().find(|plan| {
            (plan.is_incremental, plan.is_observed) == (is_incremental, is_observed)
                && plan.switches == switches
        }) {
            return Some(known.clone());
        }
        let is_private = variants.len() >= MAX_VARIANTS;
        let plan = Arc::new(Plan {
            switches,
            is_incremental,
            is_observed,
            is_private,
            root: OnceLock::new(),
        });
        if !is_private {
            self.grow(size_of::<Plan>() + plan.switches.len());
            variants.push(plan.clone());
        }
        Some(plan)
    }

    /// Notes that a request runs it, and tells whether an earlier one did. A transport's look at its kind is no use.
    pub fn note_use(&self) -> bool {
        self.was_used.load(Ordering::Relaxed) || self.was_used.swap(true, Ordering::Relaxed)
    }

    pub fn plain(&self) -> &Plan {
        &self.plain
    }

    fn weight(&self) -> usize {
        self.weight.load(Ordering::Relaxed)
    }

    fn grow(&self, bytes: usize) {
        self.weight.fetch_add(bytes, Ordering::Relaxed);
    }
}

/// `GetOperation`
pub(crate) fn choose_operation(document: &Document, name: Option<&str>) -> Result<usize, Error> {
    let operations = &document.operations;
    let refuse = |message: String| Error::new(message).with_code(codes::OPERATION_NOT_FOUND);
    match name {
        None if operations.len() == 1 => Ok(0),
        None => Err(refuse(format!(
            "The document has {} operations, so `operationName` must pick one.",
            operations.len()
        ))),
        Some(name) => operations
            .iter()
            .position(|operation| {
                operation
                    .name
                    .is_some_and(|other| document.text(other) == name)
            })
            .ok_or_else(|| {
                refuse(format!(
                    "The document has no operation named `{}`.",
                    excerpt(name)
                ))
            }),
    }
}
