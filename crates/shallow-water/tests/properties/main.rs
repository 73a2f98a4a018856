//! Properties of the solver, on seeded random problems.

mod accuracy;
mod balance;
mod boundaries;
mod correction;
mod curved;
mod floods;
mod forcing;
mod fronts;
mod random;
mod refined;
mod refinements;
mod robustness;
mod sharing;
mod symmetry;
