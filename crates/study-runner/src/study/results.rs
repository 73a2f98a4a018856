//! What a study of any kind yields.

use gfq_formats::text_table::TextTable;
use gfq_input::Error;
use gfq_plot::Panel;

use super::formula::Finding;

pub struct Results {
    pub findings: Vec<Finding>,
    /// With only the digits above round-off.
    pub readable: TextTable,
    /// At full precision, by file name.
    pub tables: Vec<(&'static str, TextTable)>,
    pub panels: Vec<Panel>,
    /// Why the first of its runs that broke down did so.
    pub breakdown: Option<Error>,
}
