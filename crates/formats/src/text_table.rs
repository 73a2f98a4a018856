//! Tables of text, as CSV for programs and aligned for people.

use std::path::Path;

use crate::atomic;
use crate::error::{Error, Result};
use crate::markup::markdown_text;

/// Rows of cells under a header.
pub struct TextTable {
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl TextTable {
    /// A table of no rows.
    pub fn new<S: ToString>(header: impl IntoIterator<Item = S>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.push(header);
        table
    }

    /// Adds a row, which must be as long as the header.
    pub fn push<S: ToString>(&mut self, row: impl IntoIterator<Item = S>) {
        self.rows.push(row.into_iter().map(|cell| cell.to_string()).collect());
    }

    /// The table in columns, for a terminal.
    pub fn aligned(&self) -> String {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let widths: Vec<usize> = (0..self.rows[0].len()).map(width).collect();
        let line = |row: &Vec<String>| {
            let cells: Vec<String> =
                row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
            cells.join("  ").trim_end().to_string() + "\n"
        };
        self.rows.iter().map(line).collect()
    }

    /// The table in GitHub's Markdown.
    pub fn markdown(&self) -> String {
        let line = |row: &Vec<String>| {
            format!(
                "| {} |\n",
                Vec::from_iter(row.iter().map(|cell| markdown_text(cell))).join(" | ")
            )
        };
        let rule = format!("{}|\n", "|---".repeat(self.rows[0].len()));
        [line(&self.rows[0]), rule].into_iter().chain(self.rows[1..].iter().map(line)).collect()
    }

    /// Replaces `path` with the table as CSV.
    pub fn write_csv(&self, path: &Path) -> Result<()> {
        atomic::write(path, csv_rows(&self.rows).map_err(|cause| Error::writing(path, cause))?)
    }
}

/// Rows as CSV. Cells that are not numbers are kept from being read as formulas.
pub fn csv_rows(rows: &[Vec<String>]) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        let safe = |cell: &String| {
            if cell.parse::<f64>().is_ok() {
                cell.clone()
            } else {
                crate::csv_text::cell(cell).into_owned()
            }
        };
        writer.write_record(row.iter().map(safe))?;
    }
    writer.into_inner().map_err(|failure| failure.into_error())
}
