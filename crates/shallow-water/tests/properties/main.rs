//! Properties of the solver, on seeded random problems.

mod accuracy;
mod balance;
mod boundaries;
mod random;
mod robustness;
mod symmetry;
