//! Finding how a table is laid out: its separator and its first row.

use super::cells::{self, Separator, Splitter, count_dates, count_numbers, filled_width};
use super::titles;
use crate::number;
use crate::unit::Unit;

/// Titles come first, so the layout is judged from this many lines at the end.
const SAMPLE_LINES: usize = 101;
/// What people write where a number is missing.
const GAPS: [&str; 8] = ["n/a", "na", "#n/a", "null", "none", "?", "unknown", "missing"];

/// The shape of a usual row.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    pub separator: Separator,
    pub width: usize,
    filled_width: usize,
    numbers: usize,
    dates: usize,
}

impl Layout {
    /// The commonest shape among the lines that hold numbers.
    pub fn detect(text: &str, splitter: &mut Splitter) -> Option<Self> {
        let last_lines = text.lines().rev().filter_map(cells::content);
        let shapes: Vec<Self> =
            last_lines.filter_map(|line| Self::of(line, splitter)).take(SAMPLE_LINES).collect();
        let votes = |shape: &Self| shapes.iter().filter(|&other| other == shape).count();
        shapes.iter().rev().copied().max_by_key(|shape| (votes(shape), shape.numbers))
    }

    fn of(line: &str, splitter: &mut Splitter) -> Option<Self> {
        let separator = splitter.separator_of(line)?;
        let cells = splitter.split(separator, line);
        let (filled_width, numbers) = (filled_width(&cells), count_numbers(&cells));
        Some(Self {
            separator,
            width: cells.len(),
            filled_width,
            numbers,
            dates: count_dates(&cells),
        })
    }

    /// Whether a row has the right number of cells. Separators at its end may come and go.
    pub fn fits(&self, cells: &[&str]) -> bool {
        cells.len() >= self.filled_width && filled_width(cells) <= self.width
    }

    /// Whether there are enough names for the columns. One is, if it is a unit or not in the first.
    pub fn may_be_header(&self, cells: &[&str]) -> bool {
        let named = cells.iter().filter(|cell| !cell.is_empty()).count();
        self.fits(cells)
            && (named >= 2 || named == 1 && (cells[0].is_empty() || Unit::is_usual(cells[0])))
    }

    /// The lines above the data. Spoilt rows above the first sound one count as data, so that they
    /// are reported and not passed over as titles. The USGS's line of widths comes back empty.
    pub fn preamble<'a>(&self, text: &'a str, splitter: &mut Splitter) -> Vec<&'a str> {
        let mut is_sound = |content| {
            let cells = splitter.split(self.separator, content);
            self.fits(&cells)
                && count_numbers(&cells) >= self.numbers
                && count_dates(&cells) >= self.dates
        };
        let mut lines: Vec<&str> = text
            .lines()
            .take_while(|&line| !cells::content(line).is_some_and(&mut is_sound))
            .collect();
        let contents = lines.iter().enumerate();
        let mut contents =
            Vec::from_iter(contents.filter_map(|(at, it)| Some((at, cells::content(it)?))));
        if let Some(at) = (1..contents.len()).find(|&at| cells::gives_widths(contents[at].1)) {
            lines[contents.remove(at).0] = "";
        }

        let is_header = |line: &str, splitter: &mut Splitter| {
            let cells = splitter.split(self.separator, line);
            // A line of units may give `1` for a ratio.
            let has_number = cells.iter().any(|&it| it != "1" && number::parse(it).is_some());
            self.may_be_header(&cells) && !has_number && !self.is_row(line, splitter)
        };
        let headers =
            Vec::from_iter((0..contents.len()).filter(|&at| is_header(contents[at].1, splitter)));
        let mut first_row = contents.len();
        if let (Some(&first), Some(&last)) = (headers.first(), headers.last()) {
            // Between two lines that look like headers, `Position,55.3,12.5` may still be a title.
            let is_row = |&at: &usize| {
                let line = contents[at].1;
                let cells = splitter.split(self.separator, line);
                let is_sparse = self.width > 2
                    && self.separator != Separator::Spaces
                    && self.fits(&cells)
                    && count_dates(&cells) >= self.dates;
                let has_label = self.count_words(&cells) > self.usual_words();
                at > last && is_sparse || (at > last || !has_label) && self.is_row(line, splitter)
            };
            first_row = (first + 1..first_row).find(is_row).unwrap_or(first_row);
        }
        while let Some(&(_, line)) = contents[..first_row].last() {
            let is_spoilt = self.resembles_row(&splitter.split(self.separator, line));
            if titles::is_entry(line) || !is_spoilt && !self.is_row(line, splitter) {
                break;
            }
            first_row -= 1;
        }
        lines.truncate(contents.get(first_row).map_or(lines.len(), |&(at, _)| at));
        lines
    }

    fn usual_words(&self) -> usize {
        self.width - self.numbers - self.dates
    }

    /// The cells that hold neither a number nor a date, sound or spoilt.
    fn count_words(&self, cells: &[&str]) -> usize {
        let is_word = |cell: &&&str| {
            !cell.is_empty() && !number::resembles(cell) && count_dates(&[cell]) == 0
        };
        cells.iter().filter(is_word).count()
    }

    /// Whether a line has a usual row's numbers and dates, whatever its separator and its width.
    pub fn is_row(&self, line: &str, splitter: &mut Splitter) -> bool {
        let other = splitter.separator_of(line).filter(|&it| it != Separator::Spaces);
        [self.separator].into_iter().chain(other).any(|separator| {
            let cells = splitter.split(separator, line);
            let gaps = cells.iter().filter(|cell| GAPS.contains(&&*cell.to_lowercase())).count();
            let numbers = cells.iter().filter(|cell| number::resembles(cell)).count();
            // Between blanks, a sentence may have as many numbers, but only a name has a few words more.
            let most_words = if self.usual_words() > 0 { self.usual_words() + 3 } else { 0 };
            numbers.max(count_numbers(&cells) + count_dates(&cells)) + gaps
                >= self.numbers + self.dates
                && count_dates(&cells) >= self.dates
                && (separator != Separator::Spaces || self.count_words(&cells) <= most_words + gaps)
        })
    }

    fn resembles_row(&self, cells: &[&str]) -> bool {
        let numbers = cells.iter().filter(|cell| number::resembles(cell)).count();
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        // Above dated rows, `Latitude,44.5` is a title.
        if self.dates > 0 && numbers < 2 && count_dates(cells) == 0 {
            return cells.first().is_some_and(|cell| number::resembles(cell)) && self.fits(cells);
        }
        numbers > 0 && (2 * numbers >= filled || self.fits(cells) && 2 * numbers >= self.numbers)
    }
}
