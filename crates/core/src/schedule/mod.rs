//! Which batches take which stage, in what order, and on which thread.
//!
//! A `plan` orders the work of one thread, a `worker` carries it out, and the `team` shares the tiles.

pub(crate) mod outputs;
mod plan;
pub(crate) mod report;
pub(crate) mod team;
pub(crate) mod worker;
