//! Columns of numbers, as people and spreadsheets save them.

mod cells;
mod header;
mod heading;
mod layout;
#[cfg(test)]
mod tests;
mod tidying;
mod titles;
#[cfg(test)]
mod unit_tests;

use std::path::{Path, PathBuf};

use super::file::{invalid, invalid_line};
use super::number::{self, DecimalMarks};
use super::text;
use crate::date::is_clock;
use crate::error::{Error, Result};
use crate::unit::ending::{Found, Verdict};
use crate::unit::{Quantity, Stated, Unit};
use cells::{Separator, Splitter};
pub use heading::Heading;
use layout::Layout;
use titles::Titles;

const LONGEST_LINE: usize = 1 << 20;
/// Messages list no more columns than this.
const LISTED_COLUMNS: usize = 40;

/// A user's choice of column.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// By its header, in any letter case.
    Name(String),
    /// By its position, counted from 1.
    Number(usize),
}

/// A table whose rows all have the same cells. Only the columns asked for must be numeric.
pub struct Table {
    path: PathBuf,
    columns: Vec<Contents>,
    /// The line of each row.
    lines: Vec<usize>,
    pub titles: Titles,
    notes: Vec<String>,
}

#[derive(Clone, Default)]
struct Contents {
    heading: Heading,
    /// NaN where a cell is empty or is no number.
    values: Vec<f64>,
    occupied: bool,
    /// The line and text of the first cell that is no number.
    fault: Option<(usize, String)>,
    /// Every cell, each on a line, if the first is no number.
    text: Option<String>,
    /// Every cell, if that was asked for.
    written: Vec<String>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(path, &text::read_data(path)?)
    }

    /// Keeps every cell as it is written too, since a name may look like a number.
    pub fn read_with_texts(path: &Path) -> Result<Self> {
        Self::split(path, &text::read_data(path)?, true)
    }

    pub(super) fn parse(path: &Path, text: &str) -> Result<Self> {
        Self::split(path, text, false)
    }

    fn split(path: &Path, text: &str, keeps_texts: bool) -> Result<Self> {
        if let Some(index) = text.lines().position(|line| line.len() > LONGEST_LINE) {
            let cause = format!("longer than {LONGEST_LINE} bytes; put each point on its own line");
            return Err(invalid_line(path, index + 1, cause));
        }
        let joined = tidying::join_quoted_lines(text);
        let above_totals = tidying::above_totals(&joined);
        let (text, splitter) = (above_totals.unwrap_or(&joined), &mut Splitter::new());
        let layout = Layout::detect(text, splitter).ok_or_else(|| {
            invalid(path, "no rows of numbers found; expected columns such as `0.5, -1.2`, without units in the cells")
        })?;
        let preamble = layout.preamble(text, splitter);
        let columns = vec![Contents::default(); layout.width];
        let (titles, notes) = Default::default();
        let mut table = Self { path: path.into(), columns, lines: Vec::new(), titles, notes };

        let mut marks = DecimalMarks::expecting_commas(layout.separator == Separator::Semicolon);
        for (line, content) in (1..).zip(text.lines()).skip(preamble.len()) {
            let Some(content) = cells::content(content) else { continue };
            let cells = splitter.split(layout.separator, content);
            if !layout.fits(&cells) {
                if !content.matches('"').count().is_multiple_of(2) {
                    let cause = "a quoted cell runs over the end of a line; remove its line break, or close the quote";
                    return Err(invalid_line(path, line, cause));
                }
                let (found, usual) = (cells.len(), layout.width);
                let cause = format!(
                    "this row has {found} cell(s) where others have {usual}; mend its separators \
                     and decimal marks, or start it with # if it is not data"
                );
                return Err(invalid_line(path, line, cause));
            }
            table.push_row(line, &cells, &mut marks);
            for (index, column) in table.columns.iter_mut().enumerate().filter(|_| keeps_texts) {
                column.written.push(cells.get(index).copied().unwrap_or_default().into());
            }
        }
        marks.check(path)?;

        // Between blanks, one name may stand over a date and its time of day.
        let is_of_clocks =
            |index| table.texts(index).and_then(|mut it| it.next()).is_some_and(is_clock);
        let (occupied, mut named) = (table.occupied(), table.occupied());
        named.retain(|&index| !is_of_clocks(index));
        let header = header::lines(&layout, &preamble, [&occupied, &named], splitter);
        let header_lines = Vec::from_iter(header.iter().map(|line| line.index));
        for (column, heading) in table.columns.iter_mut().zip(header::headings(&layout, header)) {
            column.heading = heading;
        }
        table.take_titles(&preamble, &header_lines);
        let is_row = |line| cells::comment(line).is_some_and(|it| layout.is_row(it, splitter));
        let comments =
            text.lines().map(is_row).enumerate().filter(|it| it.1 && !header_lines.contains(&it.0));
        table.note_lines(
            comments.map(|it| it.0),
            [
                "is a comment, although it looks like a row",
                "are comments, although they look like rows",
            ],
        );
        table.notes.extend(above_totals.map(|text| {
            format!("line {} is passed over as a row of totals", text.lines().count() + 1)
        }));
        if layout.separator == Separator::Tab {
            // Tabs doubled for alignment make no columns that a person would count.
            table.columns.retain(|column| column.occupied || !column.heading.names.is_empty());
        }
        Ok(table)
    }

    fn take_titles(&mut self, preamble: &[&str], header_lines: &[usize]) {
        let mut passed = Vec::new();
        for (index, line) in preamble.iter().enumerate().filter(|it| !header_lines.contains(&it.0))
        {
            let is_understood = self.titles.take(line, preamble.get(index + 1).unwrap_or(&""));
            passed.extend((!is_understood && cells::content(line).is_some()).then_some(index));
        }
        self.note_lines(
            passed.into_iter(),
            ["is passed over as a title", "are passed over as titles"],
        );
    }

    /// Says something of the lines with these indices, in the words for one or for several.
    fn note_lines(&mut self, mut indices: impl Iterator<Item = usize>, [one, several]: [&str; 2]) {
        let Some(first) = indices.next().map(|index| index + 1) else { return };
        self.notes.push(match indices.enumerate().last() {
            None => format!("line {first} {one}"),
            Some((more, last)) => {
                format!("{} lines from {first} to {} {several}", more + 2, last + 1)
            }
        });
    }

    /// Which lines were not read, for the user to know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn push_row(&mut self, line: usize, cells: &[&str], marks: &mut DecimalMarks) {
        self.lines.push(line);
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cell = cells.get(index).copied().unwrap_or_default();
            let cell = if cells::is_gap(cell) { "" } else { cell };
            let value = marks.parse(cell, line);
            if column.values.is_empty() && value.is_none() && !cell.is_empty() {
                column.text = Some(String::new());
            }
            column.text.iter_mut().for_each(|text| text.extend([cell, "\n"]));
            column.values.push(value.unwrap_or(f64::NAN));
            column.occupied |= !cell.is_empty();
            if value.is_none() && !cell.is_empty() {
                column.fault.get_or_insert_with(|| (line, number::complaint(cell)));
            }
        }
    }

    /// The indices of the columns that hold anything.
    pub fn occupied(&self) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| self.columns[index].occupied).collect()
    }

    pub fn has_header(&self) -> bool {
        self.columns.iter().any(|column| !column.heading.names.is_empty())
    }

    /// The index of the column that the user chose.
    pub fn find(&self, column: &Column) -> Result<usize> {
        let name = match column {
            Column::Number(number) if (1..=self.columns.len()).contains(number) => {
                return Ok(number - 1);
            }
            Column::Number(number) => return Err(self.ask(&format!("no column {number}"))),
            Column::Name(name) => name.trim(),
        };
        let wanted = name.to_lowercase();
        let by_rank = [
            self.matching(|found| found == name),
            self.matching(|found| found.to_lowercase() == wanted),
            self.called(&[&wanted]),
        ];
        match by_rank.iter().find(|indices| !indices.is_empty()).map(Vec::as_slice) {
            Some(&[index]) => Ok(index),
            Some(_) => Err(self.ask(&format!("several columns are named {name:?}; give a number"))),
            None => Err(self.ask(&format!("no column is named {name:?}"))),
        }
    }

    /// The columns with one of these lower-case names, apart from a unit as in `x (m)` or `x_m`.
    pub fn called(&self, names: &[&str]) -> Vec<usize> {
        self.headed(|heading| heading.is_called(names))
    }

    pub fn headed(&self, accept: impl Fn(&Heading) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| accept(self.heading(index))).collect()
    }

    fn matching(&self, accept: impl Fn(&str) -> bool) -> Vec<usize> {
        self.headed(|heading| heading.names.iter().any(|name| accept(name)))
    }

    pub fn heading(&self, index: usize) -> &Heading {
        &self.columns[index].heading
    }

    /// The cells of a column that begins with text.
    pub fn texts(&self, index: usize) -> Option<std::str::Lines<'_>> {
        self.columns.get(index)?.text.as_deref().map(str::lines)
    }

    /// The numbers of a column, with NaN for empty cells.
    pub fn numbers(&self, index: usize) -> Result<&[f64]> {
        match &self.columns[index].fault {
            Some((line, fault)) => {
                let cause = format!("in column {}, {fault}", self.label(index));
                Err(invalid_line(&self.path, *line, cause))
            }
            None => Ok(self.numbers_or_nan(index)),
        }
    }

    /// The numbers of a column that must have no gaps.
    pub fn coordinates(&self, index: usize) -> Result<&[f64]> {
        let numbers = self.numbers(index)?;
        match numbers.iter().position(|number| number.is_nan()) {
            Some(row) => {
                let label = self.label(index);
                Err(self.error_in(row, &format!("column {label} is empty or NaN; give a number")))
            }
            None => Ok(numbers),
        }
    }

    /// The numbers of a column, with NaN for every other cell.
    pub fn numbers_or_nan(&self, index: usize) -> &[f64] {
        &self.columns[index].values
    }

    /// What the header says of a column of values.
    pub fn stated(&self, index: usize, quantity: Quantity) -> Stated {
        let heading = self.heading(index);
        let says = |words: &str| heading.names.iter().any(|it| it.to_lowercase().contains(words));
        let unit = heading.unit(quantity).or_else(|| self.titles.unit(heading, quantity, false));
        let is_free = matches!(quantity, Quantity::Any | Quantity::Other);
        let is_in_doubt = |it: Found| match it.verdict {
            Verdict::Suits => false,
            Verdict::Doubtful => true,
            // What is no unit of this quantity must not be converted as one.
            Verdict::Unfit => {
                Unit::parse_as(it.text, quantity).is_some_and(|it| is_free || it.suits(quantity))
            }
        };
        Stated {
            unit: unit.map(|it| it.text.into()),
            is_in_doubt: unit.is_some_and(is_in_doubt),
            is_down: [("positive down", true), ("positive up", false)]
                .into_iter()
                .find_map(|(words, is_down)| says(words).then_some(is_down)),
            is_called_depth: heading.has_word(&["depth", "depths", "sounding"]),
        }
    }

    /// What brings a column of places or times to metres or seconds, and the unit, if one is stated.
    pub fn coordinate_unit(&self, index: usize, quantity: Quantity) -> Result<Option<(f64, &str)>> {
        let heading = self.heading(index);
        let found = heading.unit(quantity).or_else(|| self.titles.unit(heading, quantity, true));
        let Some(Found { text, verdict }) = found else { return Ok(None) };
        let (number, wanted) = (index + 1, quantity.unit_name());
        match (verdict, Unit::parse_as(text, quantity).filter(|unit| unit.measures(quantity))) {
            (Verdict::Suits, Some(unit)) => Ok(Some((unit.factor, text))),
            (Verdict::Doubtful, _) => Err(self.ask(&format!(
                "{text:?} may or may not be the unit of column {number}; put its unit alone in \
                 brackets in the header"
            ))),
            _ => Err(self.ask(&format!(
                "column {number} is in {text:?}, which gfq cannot convert to {wanted}; \
                 convert it, or mend its header"
            ))),
        }
    }

    /// The numbers of a column of values, with NaN also where the titles say that one is missing.
    pub fn values(&self, index: usize) -> Result<Vec<f64>> {
        let unmarked = |it: &f64| if self.titles.markers.contains(it) { f64::NAN } else { *it };
        Ok(self.numbers(index)?.iter().map(unmarked).collect())
    }

    /// An error about the whole file.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        invalid(&self.path, cause)
    }

    /// The line of each row.
    pub fn lines(&self) -> &[usize] {
        &self.lines
    }

    /// A cell as it is written, in a table from [`Table::read_with_texts`].
    pub fn written(&self, row: usize, index: usize) -> &str {
        &self.columns[index].written[row]
    }

    pub fn error_in(&self, row: usize, cause: &str) -> Error {
        invalid_line(&self.path, self.lines[row], cause)
    }

    /// An error that lists the columns to choose from.
    pub fn ask(&self, question: &str) -> Error {
        let listed = self.columns.len().min(LISTED_COLUMNS);
        let mut labels: Vec<String> = (0..listed).map(|index| self.label(index)).collect();
        if listed < self.columns.len() {
            labels.push("...".into());
        }
        let note = if self.has_header() { "" } else { " (no header line has a name for each)" };
        invalid(&self.path, format!("{question}; the columns are {}{note}", labels.join(", ")))
    }

    fn label(&self, index: usize) -> String {
        let names = self.heading(index).names.iter().map(|name| format!(" {name:?}"));
        format!("{}{}", index + 1, names.collect::<String>())
    }
}
