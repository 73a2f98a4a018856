//! Convergence studies of any law: a case solved over degrees and meshes, and the tables and panels of its errors.

mod curve;
mod panels;
mod plan;
mod tables;

pub use curve::{Cost, Curve, Precision};
pub use panels::{Abscissa, panel, plain_panels};
pub use plan::Plan;
pub(crate) use tables::work_table;
pub use tables::{csv_table, readable_table};
