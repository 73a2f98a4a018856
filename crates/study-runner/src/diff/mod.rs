//! `gfq diff`: what has changed between two folders of reports.

mod difference;
mod report;
mod text;

pub use difference::Difference;
