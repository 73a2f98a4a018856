//! TOML trees that remember where each value came from, so that every error can say so.

mod json;
mod layers;
mod node;
mod parse;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod typed;

pub use node::{Document, Node, Place, Value};
pub use spelling::nearest;
pub use table::{Sections, Table};
pub use typed::{Choice, FromNode};
