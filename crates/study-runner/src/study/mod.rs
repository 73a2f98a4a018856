//! `list` and `reproduce`: experiments in, tables, pictures and verdicts out.

mod claim;
mod conduct;
mod control;
mod experiment;
mod formula;
mod library;
mod measure;
mod model;
mod nodes;
mod options;
mod panel;
mod perform;
mod program;
mod quantity;
mod reading;
mod report;
mod reproduce;
mod results;
mod selection;
mod sweep;
mod terminal;

pub use library::Library;
pub use options::Options;
pub use program::Program;
pub use reproduce::{asks_for_all, list, remark, reproduce};
