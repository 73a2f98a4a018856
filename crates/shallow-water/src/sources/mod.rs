//! The forcing: its fields on the nodes, and the source terms that they make.

pub(crate) mod drives;
mod pressure;
mod sinks;
pub(crate) mod terms;
pub(crate) mod values;
