//! Culverts: the `barrel` says how much can pass between two levels, and each step ends with that `transfer` from one `pond` to the other.

mod barrel;
pub(crate) mod culvert;
mod pond;
mod siting;
pub(crate) mod transfer;
