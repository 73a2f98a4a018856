//! Tables of text, as CSV for programs, aligned for people, and as Markdown or LaTeX for papers.

use std::path::Path;

use crate::atomic;
use crate::error::{Error, Result};
use crate::markup::{latex_text, markdown_text};

/// A way to write a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// In columns, for a terminal.
    #[default]
    Text,
    /// Separated by commas.
    Csv,
    /// GitHub's Markdown.
    Markdown,
    /// A `tabular` environment, which needs no package.
    Latex,
}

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

    /// The table in any format.
    pub fn written(&self, format: Format) -> String {
        match format {
            Format::Text => self.aligned(),
            // Writing to memory fails only for rows of unequal length.
            Format::Csv => {
                String::from_utf8_lossy(&csv_rows(&self.rows).unwrap_or_default()).into()
            }
            Format::Markdown => self.markdown(),
            Format::Latex => self.latex(),
        }
    }

    fn latex(&self) -> String {
        let cell = |cell: &String| match (cell.parse::<f64>(), cell.split_once('e')) {
            (Ok(value), Some((digits, power))) if value.is_finite() => {
                format!("${digits} \\times 10^{{{power}}}$")
            }
            (Ok(value), _) if value.is_finite() => format!("${cell}$"),
            _ if cell == "-" => "--".into(),
            _ => latex_text(cell),
        };
        let line = |row: &Vec<String>| Vec::from_iter(row.iter().map(cell)).join(" & ") + " \\\\\n";
        let (columns, body) = (
            "r".repeat(self.rows[0].len().saturating_sub(1)),
            String::from_iter(self.rows[1..].iter().map(line)),
        );
        format!(
            "\\begin{{tabular}}{{l{columns}}}\n\\hline\n{}\\hline\n{body}\\hline\n\\end{{tabular}}\n",
            line(&self.rows[0])
        )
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
