//! Puts a finished buffer in response order. It takes one pass over the bytes.

use std::ops::Range;

use super::buffer::Buffer;
use crate::base::response::{DATA_PREFIX, Response};

fn slice(bytes: &[u8], range: Range<u32>) -> &[u8] {
    &bytes[range.start as usize..range.end as usize]
}

impl Buffer<'_> {
    /// The buffer must have started with [`DATA_PREFIX`]. Its frames stay, for the work that is still parked.
    #[inline]
    pub fn take_response(&mut self) -> Response {
        if self.errors.is_empty() && self.holes.is_empty() {
            return Response::of_data(std::mem::take(&mut self.data));
        }
        self.assemble()
    }

    fn assemble(&mut self) -> Response {
        let response = if !self.errors.is_empty() {
            let capacity = self.errors.len() + if self.is_null { 0 } else { self.data.len() };
            Response::of_errors_and_data(
                capacity,
                |out| self.write_errors(out),
                |out| self.write_data(out),
            )
        } else if self.reorder_in_place() {
            Response::of_data(std::mem::take(&mut self.data))
        } else {
            let mut bytes = Vec::with_capacity(self.data.len() + 1);
            bytes.extend_from_slice(DATA_PREFIX);
            self.write_data(&mut bytes);
            Response::of_data(bytes)
        };
        (self.data, self.errors) = Default::default();
        response
    }

    /// If just one resolver waited, as a root's often does, its run only has to change places with the few bytes after
    /// its hole. Says whether that was so.
    fn reorder_in_place(&mut self) -> bool {
        let [hole] = &self.holes[..] else {
            return false;
        };
        let start = self.frames.iter().find(|frame| frame.hole.is_some());
        let has_null = self.is_null || self.frames.iter().any(|frame| frame.is_nulled);
        let is_last_run = hole.run.data == (self.root.data.end..self.data.len() as u32);
        let Some(frame) = start.filter(|it| it.data.is_empty() && is_last_run && !has_null) else {
            return false;
        };
        self.data[frame.data.start as usize..].rotate_right(hole.run.data.len());
        true
    }

    pub fn write_data(&self, out: &mut Vec<u8>) {
        if self.is_null {
            return out.extend_from_slice(b"null");
        }
        let (mut run, mut outer) = (self.root.clone(), Vec::new());
        loop {
            while let Some(id) = run.frames.next() {
                let frame = &self.frames[id as usize];
                if !frame.is_nulled && frame.hole.is_none() {
                    continue;
                }
                out.extend_from_slice(slice(&self.data, run.data.start..frame.data.start));
                (run.data.start, run.frames.start) = (frame.data.end, frame.last);
                let hole = frame.hole.filter(|_| !frame.is_nulled);
                match hole.map(|hole| self.holes[hole as usize].run.clone()) {
                    Some(inner) if inner.frames.is_empty() => {
                        out.extend_from_slice(slice(&self.data, inner.data));
                    }
                    Some(inner) => outer.push(std::mem::replace(&mut run, inner)),
                    None => out.extend_from_slice(b"null"),
                }
            }
            out.extend_from_slice(slice(&self.data, run.data));
            let Some(next) = outer.pop() else { return };
            run = next;
        }
    }

    /// Errors under a null are kept: they happened, and one of them caused it.
    pub fn write_errors(&self, out: &mut Vec<u8>) {
        if self.is_halted {
            return out.extend_from_slice(&self.errors);
        }
        let (mut run, mut outer) = (self.root.clone(), Vec::new());
        loop {
            while let Some(id) = run.frames.next() {
                let Some(hole) = self.frames[id as usize]
                    .hole
                    .map(|hole| &self.holes[hole as usize])
                else {
                    continue;
                };
                out.extend_from_slice(slice(&self.errors, run.errors.start..hole.errors_at));
                run.errors.start = hole.errors_at;
                outer.push(std::mem::replace(&mut run, hole.run.clone()));
            }
            out.extend_from_slice(slice(&self.errors, run.errors));
            let Some(next) = outer.pop() else { return };
            run = next;
        }
    }
}
