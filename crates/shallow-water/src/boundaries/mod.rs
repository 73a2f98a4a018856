//! The boundary conditions on the nodes of the four sides.

pub(crate) mod ghosts;
mod held_level;
pub(crate) mod side;
