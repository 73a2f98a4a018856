//! Time stepping: the choice of step and method, and what can be read between steps.

mod dense_output;
pub(crate) mod progress;
mod relaxation;
pub(crate) mod stepping;
