//! What the limiter and the entropy correction read of a batch in one stage.

use gfq_core::{Axis, BatchStage, Lanes};

use crate::paper::equations::{Batch, Equations, FIELDS, Primitives, surface};
use crate::sources::values::Forced;

pub(crate) type Stage<'a, T> = BatchStage<'a, T, 3, FIELDS, Primitives<T>, AtFace<T>, Forced<T>>;

/// What an element keeps of one node of a face.
#[derive(Clone, Copy)]
pub(crate) struct AtFace<T> {
    /// The depth on its right less that on its left, on one bed. The limiter's indicator reads it.
    pub depth_jump: T,
    /// The larger of the two depths, or of the wet sections if the face has them.
    pub deeper: T,
    /// See [`Correction::face_defect`](crate::paper::entropy::Correction::face_defect).
    pub entropy_defect: T,
}

impl Equations {
    /// The entropy variables W of node `k`, with the surface measured from `datum`.
    #[inline(always)]
    pub fn variables_of<T: Lanes>(&self, stage: &Stage<T>, k: usize, datum: T) -> [T; 3] {
        self.variables_at(surface(&stage.batch.node(k)) - datum, stage.at_node(k).velocity)
    }
}

/// The discharge at node `k` through the faces that an axis crosses, per unit of them in the chart.
#[inline(always)]
pub(crate) fn discharge_along<T: Lanes>(batch: &Batch<T>, axis: Axis, k: usize) -> T {
    let state @ [_, hu, hv] = batch.node(k).state;
    match batch.metric(k) {
        Some(metric) => metric.through(axis, [hu, hv]),
        None => state[1 + axis as usize],
    }
}
