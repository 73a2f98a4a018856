//! The boundary conditions on the nodes of the sides.

mod characteristics;
mod conveyance;
pub(crate) mod ghosts;
mod held_level;
pub(crate) mod outlet;
mod seas;
pub(crate) mod side;
