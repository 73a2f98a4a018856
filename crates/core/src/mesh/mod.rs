//! Meshes of a line or a rectangle, and of their images on a sphere or under a map.

mod curved;
pub(crate) mod faces;
pub(crate) mod lattice;
pub(crate) mod order;
pub(crate) mod partition;
mod shape;
mod shared;
