//! Sizes the buffers for a long list from what its first items took.
//!
//! So the buffers are allocated a fixed number of times, and are not copied again at each doubling.

use super::work::ParkedWork;
use super::writer::Writer;
use crate::execution::budget::bytes::Bytes;
use crate::execution::output::buffer::{Frame, Hole};

/// How many items are written before the rest is estimated.
pub(crate) const SAMPLE: usize = 8;

/// The length of each buffer that grows with a list.
#[derive(Clone, Copy)]
pub(crate) struct Lengths {
    data: u32,
    frames: u32,
    holes: u32,
    parked: u32,
}

impl Lengths {
    #[inline]
    pub fn of(writer: &Writer<'_, '_, '_>) -> Self {
        Self {
            data: writer.buffer.data.len() as u32,
            frames: writer.buffer.frames.len() as u32,
            holes: writer.buffer.holes.len() as u32,
            parked: writer.parked.len() as u32,
        }
    }
}

/// Called once the sample of a list of `length` items, which began at `before`, is written.
#[inline(never)]
pub(crate) fn preallocate(writer: &mut Writer<'_, '_, '_>, before: Lengths, length: usize) {
    let now = Lengths::of(writer);
    let [data, frames, holes, parked] = [
        (before.data, now.data),
        (before.frames, now.frames),
        (before.holes, now.holes),
        (before.parked, now.parked),
    ]
    .map(|(before, now)| now.saturating_sub(before) as usize);
    let sample = Bytes {
        output: data,
        bookkeeping: frames * size_of::<Frame<'_>>()
            + holes * size_of::<Hole>()
            + parked * ParkedWork::ENTRY_WEIGHT,
    };
    let allowed = writer
        .buffer
        .budget
        .count_that_fits(&writer.buffer.data, sample);
    let samples = length.saturating_sub(SAMPLE).div_ceil(SAMPLE).min(allowed);
    // Later items may be longer, if only by their ids.
    writer.buffer.data.reserve((data + data / 3) * samples);
    writer.buffer.frames.reserve(frames * samples);
    writer.buffer.holes.reserve(holes * samples);
    writer.parked.reserve(parked * samples);
}
