//! Work that had to wait.

use std::pin::Pin;

use crate::execution::budget::work::Charge;
use crate::execution::calls::item_source::ItemSource;
use crate::execution::output::position::FrameId;
use crate::execution::scheduling::BoxFuture;
use crate::execution::scheduling::wake_set::WakeSet;
use crate::resolver::{Object, Task};

pub(crate) type ParkedWork<'a> = WakeSet<Waiting<'a>>;

pub(crate) struct Waiting<'a> {
    pub work: Work<'a>,
    /// The work is dropped once this frame is cancelled.
    pub frame: Option<FrameId>,
    /// Its memory is either charged to the budget for running work, or reserved as bookkeeping.
    pub _charge: Option<Charge<'a>>,
    pub reserved: u32,
}

pub(crate) enum Work<'a> {
    Future(Pin<Box<dyn Task<'a> + 'a>>),
    /// The rest of a list.
    Items(Box<ItemSource<'a>>),
    /// A future that writes for itself.
    Scope(BoxFuture<'a, ()>),
    /// A field of this object, whose resolver is called when there is memory for it.
    Unstarted(&'a dyn Object),
}
