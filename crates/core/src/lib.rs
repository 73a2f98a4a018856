//! Discontinuous Galerkin spectral elements with global flux quadrature, for any balance law.

mod extended;
mod real;

pub use extended::Extended;
pub use real::{Real, Scalar};
