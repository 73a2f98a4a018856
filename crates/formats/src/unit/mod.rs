//! Units and directions as files state them, and the one rule by which values are converted.
//!
//! A text is cut into `tokens`, whose words are among the `names`. The `grammar` multiplies them
//! out, and `ending` finds where in a column's name a unit begins.

pub mod ending;
mod grammar;
mod meaning;
mod names;
mod quantity;
#[cfg(test)]
mod tests;
mod tokens;

pub use grammar::Unit;
pub(crate) use meaning::length_name;
pub use meaning::{Meaning, Stated};
pub use names::{FOOT, SURVEY_FOOT};
pub use quantity::Quantity;
