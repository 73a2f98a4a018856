//! What `reproduce` was asked for, beside its experiments.

use std::path::Path;

use gfq_case::Format;
use gfq_input::Node;

use super::program::Program;

pub struct Options<'a> {
    pub program: &'a Program,
    pub out: &'a Path,
    pub data_folder: Option<&'a Path>,
    /// The layers of `--set`, which go on top of every run.
    pub overrides: &'a [Node],
    /// Whether pictures leave out the curves of data files.
    pub shareable: bool,
    pub runs_controls: bool,
    /// Whether the paper's claims are judged under all readings, and not only the one that is drawn.
    pub runs_readings: bool,
    /// Whether the points of each panel of curves are written too.
    pub writes_curves: bool,
    /// That of the tables on standard output. Unless it is text, all else goes to standard error.
    pub format: Format,
    /// Whether the terminal shows every repetition of a claim.
    pub verbose: bool,
}

impl Options<'_> {
    pub fn written_overrides(&self, separator: &str) -> String {
        Vec::from_iter(self.overrides.iter().map(|layer| layer.place().to_string())).join(separator)
    }
}
