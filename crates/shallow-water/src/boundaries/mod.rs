//! The boundary conditions on the nodes of the sides.

mod characteristics;
mod conveyance;
pub(crate) mod ghosts;
mod held_level;
mod outlet;
pub(crate) mod side;
