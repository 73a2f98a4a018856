//! What is kept of a run, in memory.

use std::ops::Range;

use gfq_input::{Place, Result};

/// The most nodal states that one run may keep.
const MOST_STATES: usize = 100_000_000;

/// The solution at one output time.
#[non_exhaustive]
pub struct Frame {
    /// When it was kept.
    pub time: f64,
    /// The [kept](super::Variables::kept) variables, node after node with x running fastest.
    pub values: Vec<f64>,
    /// Whether the limiter was at work.
    pub is_limited: bool,
}

/// The totals and the gauges at one time.
#[non_exhaustive]
pub struct Moment {
    /// When they were read.
    pub time: f64,
    /// As named by [`Recording::totals`].
    pub totals: Vec<f64>,
    /// For each gauge, as named by [`Recording::readings`].
    pub gauges: Vec<Vec<f64>>,
}

/// Fills in the variables that follow from the kept ones, at the node of this number.
type Derive = dyn Fn(usize, &mut [f64]) + Send + Sync;

/// The frames and the history of a run.
pub struct Recording {
    /// The initial state before its perturbation, laid out like a frame.
    pub base: Vec<f64>,
    /// In the order of time.
    pub frames: Vec<Frame>,
    /// At every frame, and whenever gauges are read.
    pub moments: Vec<Moment>,
    /// The names of the totals of a moment.
    pub totals: Vec<String>,
    /// Those of them that make the budget.
    pub budget: Range<usize>,
    /// The names of the gauges.
    pub gauges: Vec<String>,
    /// The names of what each reads.
    pub readings: &'static [&'static str],
    /// The size of the solution, which sets its round-off.
    pub scale: f64,
    pub(super) derive: Box<Derive>,
}

/// Refuses more frames than memory should hold. `place` is that of the case's times.
pub fn check_size(frames: usize, nodes: usize, place: &Place) -> Result<()> {
    if frames.saturating_mul(nodes) > MOST_STATES {
        return Err(place
            .error("an experiment keeps its frames in memory, and these are too many; use fewer"));
    }
    Ok(())
}
