//! The last stage: from a plan to bytes.
//!
//! The executor walks the plan and a resolver's values together, and appends JSON to one buffer. It never builds a
//! tree. A resolver that is not ready leaves a gap, the walk goes on, and the gap is filled when the resolver is done.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | part | One response, one event, one group of deferred fields, or one streamed item. A `PendingPart` is one that is being written. |
//! | buffer | The bytes of one part, in the order in which they were written, which is not yet the order of the response. |
//! | position | A field or a list item. It lives on the stack, and its `Segment` is the last step of its path. |
//! | frame | A position that is saved in the buffer, because something at or under it outlives the walk. |
//! | hole | A frame whose value is still to come. It is *open* until it is filled or cancelled. |
//! | run | Bytes that were written in one go: first the root's, and then one run for each hole. |
//! | parked work | The future or stream that will fill a hole. It lies in a `WakeSet`, which knows what was woken. |
//! | scope | A future that owns a resolver's result, or several values of one batch, and drives the parked work that borrows from it. |
//! | bubble | A failure on its way up to the nearest position that can be null. The frames under that null are *dead*. |
//! | task | Postponed work that writes a deferred group or a streamed list. It waits at a `Gate`, whose `Ticket` the publisher holds. |
//! | slice | What a request does in one poll. A long one is cut short, to give other tasks a turn. |
//!
//! # One query, from plan to bytes
//!
//! Take `{ book { author title } count }`. The field `book` is nullable and gives an owned value. Its `author` is
//! non-null, waits for a database, and then fails.
//!
//! 1. `operations::query` makes a part, and `write_fields` writes `{"book":` and calls that resolver.
//! 2. The plan says that something under `book` may wait. So `enter` saves frame 0, and starts a scope that owns the book.
//! 3. The scope writes `{"author":` and polls that resolver, which is not ready. `park` saves frame 1, opens a hole
//!    there, and keeps the future in the scope.
//! 4. The walk goes on through `title` and `count`. The root's run is now complete, with nothing where the hole is:
//!    `{"book":{"author":,"title":"Emma"},"count":2}`. The scope is parked in the part, and the request sleeps.
//! 5. The database wakes the future. That wakes its scope, which wakes the request. `resume` polls the scope, and the
//!    scope's own `resume` polls the future.
//! 6. `fill` writes the hole's run, which is only an error. `author` cannot be null, so the failure bubbles to frame 0,
//!    which is marked as nulled. Any other work under frame 0 is woken, so that it gets dropped.
//! 7. No hole is open, so `output::assemble` copies the runs into response order, with `null` in place of frame 0:
//!    `{"errors":[...],"data":{"book":null,"count":2}}`.
//!
//! If nothing under `book` had waited, there would be no frame, and the null would only have truncated the buffer.
//!
//! # Invariants
//!
//! **Who polls parked work.** Its owner does: the innermost scope, or else the part. Owners are parked in turn, so all
//! of a request hangs from one future, which `operations::driver` polls. That is why the budgets need no locks.
//!
//! - Started work is never left unpolled while something else is awaited. `operations::increments` keeps polling it
//!   while a payload is on its way, and the `ResponseStream` does so while its reader is away.
//! - Only work that has not started is held back: by the work budget, by a gate, or between two items of a source.
//!   What is held back may keep a connection, so it is let run when the response has been waiting: see `postponed::read_on`
//!   and `budget::work`.
//! - A hole is filled only when no other run is being written, so that each run is contiguous.
//!
//! **Who drops it.** Its owner does, in `resume`, when the work has ended or its frame is cancelled. Nothing reaches into
//! a scope: cancelling marks a frame and wakes its work. A part drops all cancelled work before it counts as settled.
//!
//! - In a query or an event, a null cancels the frames under it.
//! - In a mutation, only the deadline cancels. Work under a null keeps its hole open until it ends, and its data is dropped.
//! - A task is cancelled by dropping its ticket.
//! - User code is dropped through `discard`, one piece at a time, so that two panics never meet.
//!
//! **Who owns the byte budget.** Each buffer owns a `ByteBudget`. The writer counts output with `spend` and its own
//! records with `reserve`, and `check_room` aborts the part once either is used up. Under incremental delivery, each
//! buffer also has a `Share` of the request's total, and loses the room that the others use.
//!
//! The request owns one `WorkBudget` for the futures that are running. Each holds a `Charge` until it is dropped. That
//! budget never fails a request: when it is used up, further resolvers are parked unstarted.
//!
//! # The modules
//!
//! Each imports only from those before it: [`scheduling`], [`budget`], [`postponed`], [`output`], [`env`](mod@env),
//! [`calls`], [`walk`] and [`operations`].

mod budget;
pub(crate) mod calls;
mod env;
mod operations;
mod output;
mod postponed;
mod scheduling;
mod walk;

pub(crate) use env::{Env, Settings};
pub(crate) use operations::{run, run_now};
pub(crate) use scheduling::BoxFuture;
pub(crate) use scheduling::deadline::Deadline;
pub(crate) use scheduling::delivery::Delivery;
pub(crate) use scheduling::outlet::{Mailbox, Outlet, cancellation};
