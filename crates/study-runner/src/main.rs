//! The `gfq` program: cases, file formats, studies and reports.

mod case;
mod document;
mod error;
mod expression;
mod formats;
mod plot;

fn main() {}
