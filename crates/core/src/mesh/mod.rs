//! Meshes: blocks on a line, a rectangle, the sphere or a map; and refined or unstructured ones.

pub(crate) mod coarse;
mod curved;
pub(crate) mod element;
pub(crate) mod faces;
pub(crate) mod forest;
pub(crate) mod hanging;
pub(crate) mod lattice;
pub(crate) mod neighbours;
pub(crate) mod order;
pub(crate) mod partition;
mod refined;
mod shape;
mod shared;
mod unstructured;
