//! Processes that share the rows of a mesh.
//!
//! They set a run up together, each on its own rows, and meet in [`Ranks::gather`](link::Ranks::gather).
//! Then the first takes the lead: the others only follow its commands, and lend it the values that it
//! reads. So whatever writes results is the same code, on any number of ranks.

mod exchange;
pub(crate) mod lending;
pub(crate) mod link;
