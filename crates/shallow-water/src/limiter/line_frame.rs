//! Lines of nodes that need not run along x or y.

use gfq_core::{Axis, Frame, Lanes};

use crate::paper::equations::{Batch, DISCHARGE};
use crate::paper::flux::turned;

/// One frame for a whole line, whose first axis runs along it.
#[derive(Clone, Copy)]
pub(super) struct LineFrame<T> {
    axis: Axis,
    /// That of its middle, unless the mesh is Cartesian.
    pub curved: Option<Frame<T>>,
}

impl<T: Lanes> LineFrame<T> {
    #[inline(always)]
    pub fn of(batch: &Batch<T>, axis: Axis, line: usize) -> Self {
        let (a, p) = (axis as usize, batch.basis().degree());
        let middle = (
            batch.metric(batch.index(axis, line, p / 2)),
            batch.metric(batch.index(axis, line, p.div_ceil(2))),
        );
        let (Some(low), Some(high)) = middle else { return Self { axis, curved: None } };
        let (low, high) = (low.normals[a], high.normals[a]);
        let normal = [(low[0] + high[0]) * 0.5, (low[1] + high[1]) * 0.5];
        Self { axis, curved: Some(Frame::facing(Axis::X, normal)) }
    }

    #[inline(always)]
    pub fn enter(&self, state: [T; 3]) -> [T; 3] {
        match &self.curved {
            Some(frame) => frame.enter(DISCHARGE, state),
            None => turned(self.axis, state),
        }
    }

    #[inline(always)]
    pub fn leave(&self, state: [T; 3]) -> [T; 3] {
        match &self.curved {
            Some(frame) => frame.leave(DISCHARGE, state),
            None => turned(self.axis, state),
        }
    }
}
