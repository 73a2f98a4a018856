//! What users of gfq write: TOML documents and mathematical expressions.
//!
//! Every value remembers its file and line, so that every [`Error`] can give them.
//!
//! ```
//! use gfq_input::{Document, Point, Scope};
//!
//! let mut document = Document::parse("constants.a = 2\nheight = 'a*x^2'", "hill.toml", None)?;
//! document.set("constants.a=3")?;
//! let root = document.table(&["constants", "height"])?;
//! let scope = Scope::of_constants(&["x"], root.need("constants")?.entries()?)?;
//! let height = scope.timeless(root.need("height")?)?;
//! assert_eq!(height.gradient(&Point::new(0.5, 0.0, 0.0)), [3.0, 0.0]);
//!
//! let refusal = scope.number(root.need("height")?).unwrap_err();
//! assert!(refusal.to_string().starts_with("hill.toml:2: height: must be a constant"));
//! # Ok::<(), gfq_input::Error>(())
//! ```

mod document;
mod error;
mod expression;
mod samples;
mod values;

pub use document::{Choice, Document, FromNode, Node, Place, Sections, Table, Value, nearest};
pub use error::{Error, ErrorKind, Result};
pub use expression::{
    BadDefinition, Bounds, Coordinate, Elementary, Expression, FieldUse, Lookup, Lookups, Point,
    Scope, hull,
};
pub use samples::{Places, Samples};
pub use values::Definition;
