//! Viscosity: the force ∇·(μ ∇u) on each component of the velocity u, with μ = ρ ν.
//!
//! The symmetric interior penalty method (Arnold 1982) needs only the elements beyond the faces, and removes
//! kinetic energy whatever the state. Its order is p + 1.
//!
//! Not in the paper.

mod faces;
mod fluid;
mod force;
pub(super) mod room;
