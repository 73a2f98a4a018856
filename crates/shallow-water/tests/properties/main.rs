//! Properties of the solver, on seeded random problems.

mod accuracy;
mod balance;
mod boundaries;
mod correction;
mod culverts;
mod curved;
mod floods;
mod forcing;
mod fronts;
mod guarantees;
mod random;
mod refined;
mod refinements;
mod robustness;
mod sharing;
mod symmetry;
mod viscosity;
mod works;
