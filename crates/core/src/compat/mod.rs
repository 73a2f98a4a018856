//! Names of earlier releases, which keep working. Each says what has replaced it.
#![allow(deprecated)]

mod adapter;
pub(crate) mod dynamics;
mod methods;
pub(crate) mod solver;
