//! Mathematical expressions in documents.
//!
//! Text becomes tokens (`lexer`), then terms (`parser`). A [`Scope`] resolves their names into a
//! `graph`, from which the steps that one expression needs are copied to a flat `tape`.

mod bounds;
mod compiled;
mod elementary;
mod extended;
mod factors;
mod gradient;
mod graph;
mod hull;
mod integral;
mod lexer;
mod lookup;
mod operation;
mod parser;
mod point;
mod scope;
mod tape;
#[cfg(test)]
mod tests;

pub use compiled::Expression;
pub use elementary::Elementary;
pub use hull::{Bounds, hull};
pub use lookup::{Lookup, Lookups};
pub use operation::Coordinate;
pub use point::Point;
pub use scope::{BadDefinition, FieldUse, Scope};
