//! Terrain that is finer than the nodes.
//!
//! Not in the paper. Each subcell knows its volume as a function of the level, and each interface its wet section
//! (Casulli 2009). The state stays the mean depth h, so a node acts as if its bed were the level less h.

pub(crate) mod building;
mod element;
mod fitting;
pub(crate) mod hanging;
pub(crate) mod passage;
pub(crate) mod record;
mod rim;
mod samples;
mod survey;
pub(crate) mod table;
pub(crate) mod tables;
