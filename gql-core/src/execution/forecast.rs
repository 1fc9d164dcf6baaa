//! Makes room for a long list from what its first items took.
//!
//! So the buffers are allocated a fixed number of times, and are not copied again at each doubling.

use super::byte_budget::Bytes;
use super::holes::Holes;
use super::sheet::{Frame, Hole};
use super::writer::Writer;

/// How many items are written before the forecast.
pub(super) const SAMPLE: usize = 8;

/// The length of each buffer that grows with a list.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    data: u32,
    frames: u32,
    holes: u32,
    parked: u32,
}

impl Writer<'_, '_, '_> {
    #[inline]
    pub fn extent(&self) -> Extent {
        Extent {
            data: self.sheet.data.len() as u32,
            frames: self.sheet.frames.len() as u32,
            holes: self.sheet.holes.len() as u32,
            parked: self.holes.len() as u32,
        }
    }

    /// Called once the sample of a list of `length` items, which began at `before`, is written.
    #[inline(never)]
    pub fn make_room(&mut self, before: Extent, length: usize) {
        let now = self.extent();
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
                + parked * Holes::ENTRY_WEIGHT,
        };
        let allowed = self.sheet.budget.count_that_fits(&self.sheet.data, sample);
        let samples = length.saturating_sub(SAMPLE).div_ceil(SAMPLE).min(allowed);
        // Later items may be longer, if only by their ids.
        self.sheet.data.reserve((data + data / 3) * samples);
        self.sheet.frames.reserve(frames * samples);
        self.sheet.holes.reserve(holes * samples);
        self.holes.reserve(parked * samples);
    }
}
