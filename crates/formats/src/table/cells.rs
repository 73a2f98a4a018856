//! Cutting one line of a table into cells.

use std::io::{Cursor, SeekFrom};

use crate::date::{Spelling, is_clock};
use crate::number;

#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Semicolon,
    Tab,
    Comma,
    Bar,
    Spaces,
}

/// In the order of [`Separator`].
const DELIMITERS: [u8; 4] = *b";\t,|";

/// Cuts lines with the csv crate. Its readers are slow to build, so they are kept.
pub struct Splitter {
    readers: [csv::Reader<Cursor<Vec<u8>>>; DELIMITERS.len()],
    record: csv::StringRecord,
}

impl Splitter {
    pub fn new() -> Self {
        let reader = |delimiter| {
            let mut builder = csv::ReaderBuilder::new();
            builder
                .delimiter(delimiter)
                .has_headers(false)
                .flexible(true)
                .from_reader(Cursor::default())
        };
        Self { readers: DELIMITERS.map(reader), record: csv::StringRecord::new() }
    }

    /// The separator that leaves numbers and the fewest other things in `line`.
    pub fn separator_of(&mut self, line: &str) -> Option<Separator> {
        use Separator::{Bar, Comma, Semicolon, Spaces, Tab};
        // Earlier ones win ties: beside a semicolon or a tab, a comma is a decimal mark.
        let scored = [Semicolon, Tab, Comma, Bar, Spaces].map(|it| {
            let cells = self.split(it, line);
            let numbers = count_numbers(&cells);
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            let words = filled - numbers - count_dates(&cells);
            (numbers > 0).then_some((it, (cells.len() < 2, words)))
        });
        scored.into_iter().flatten().min_by_key(|&(_, score)| score).map(|(it, _)| it)
    }

    /// The cells of `line`, without surrounding spaces and quotes.
    pub fn split<'a>(&'a mut self, separator: Separator, line: &'a str) -> Vec<&'a str> {
        let Some(reader) = self.readers.get_mut(separator as usize) else { return words(line) };
        let (delimiter, bytes) =
            (char::from(DELIMITERS[separator as usize]), reader.get_mut().get_mut());
        bytes.clear();
        // csv takes a quote for text unless it starts the cell, and people put spaces before it.
        for piece in line.split_inclusive('"') {
            let before = piece
                .strip_suffix('"')
                .map(|text| text.trim_end_matches(|c: char| c != delimiter && c.is_whitespace()));
            match before.filter(|text| text.is_empty() || text.ends_with(delimiter)) {
                Some(text) => bytes.extend(text.bytes().chain(*b"\"")),
                None => bytes.extend(piece.bytes()),
            }
        }
        let read = reader
            .seek_raw(SeekFrom::Start(0), csv::Position::new())
            .and_then(|()| reader.read_record(&mut self.record));
        // Text in memory cannot fail to be read, and an empty line has no record.
        if read.unwrap_or(false) { self.record.iter().map(str::trim).collect() } else { vec![""] }
    }
}

/// The cells between runs of blanks, which csv cannot take for one separator.
pub fn words(line: &str) -> Vec<&str> {
    let mut quoted = false;
    let pieces = line.split(|character: char| {
        quoted ^= character == '"';
        !quoted && character.is_whitespace()
    });
    pieces.filter(|piece| !piece.is_empty()).map(unquote).collect()
}

fn unquote(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map_or(cell.trim(), str::trim)
}

pub fn count_numbers(cells: &[&str]) -> usize {
    cells.iter().filter(|cell| number::parse(cell).is_some()).count()
}

/// Whether a cell marks a missing value, as NOAA, R, spreadsheets and databases do.
pub fn is_gap(cell: &str) -> bool {
    ["-", "--", "NA", "N/A", "#N/A", "null"].iter().any(|gap| gap.eq_ignore_ascii_case(cell))
}

/// Those that are a date or a time of day, and no number.
pub fn count_dates(cells: &[&str]) -> usize {
    let is_date = |cell: &str| Spelling::parse(cell).is_some() || is_clock(cell);
    cells.iter().filter(|cell| number::parse(cell).is_none() && is_date(cell)).count()
}

/// The number of cells up to the last that holds something.
pub fn filled_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The text of `line` after its marker, if the whole line is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    if starts_with_spreadsheet_error(line) {
        return None;
    }
    ["#", "%", "!", "//"].iter().find_map(|marker| line.strip_prefix(marker))
}

/// What `line` holds besides a comment, unless that is only separators or ruling.
pub fn content(line: &str) -> Option<&str> {
    if comment(line).is_some() {
        return None;
    }
    let remark = line.match_indices('#').map(|(at, _)| at).find(|&at| starts_remark(line, at));
    let unquoted = remark.filter(|&at| line[..at].matches('"').count().is_multiple_of(2));
    let line = unquoted.map_or(line, |at| &line[..at]);
    let is_filler = |character: char| character.is_whitespace() || ",;|\"-=".contains(character);
    (!line.chars().all(is_filler) && !line.starts_with("```")).then_some(line)
}

/// Whether the `#` at this place begins a comment, as those of `Gauge #3` and `Site #,x,y` do not.
fn starts_remark(line: &str, at: usize) -> bool {
    let (before, after) = (&line[..at], &line[at + 1..]);
    if !before.ends_with(char::is_whitespace) || starts_with_spreadsheet_error(&line[at..]) {
        return false;
    }
    let is_digit = |letter: char| letter.is_ascii_digit();
    let is_in_name = before.trim_end().ends_with(char::is_alphabetic)
        && (after.trim_start_matches(' ').starts_with([',', ';', '\t', '|', '"'])
            || after.trim_start().starts_with(is_digit)
            || after.starts_with(char::is_alphabetic) && after.contains(is_digit));
    !after.starts_with(is_digit) && !is_in_name
}

/// The line such as `5s 20d 14n` below the header of the USGS's tables.
pub fn gives_widths(line: &str) -> bool {
    let is_width = |cell: &str| {
        cell.strip_suffix(['s', 'd', 'n', 'S', 'D', 'N'])
            .is_some_and(|it| it.parse::<u16>().is_ok())
    };
    let cells = line.split(['\t', ',', ';', ' ', '|', '"']).filter(|cell| !cell.is_empty());
    let (widths, others): (Vec<_>, Vec<_>) = cells.partition(|cell| is_width(cell));
    // A column that was added by hand has none.
    widths.len() >= 2 + others.len()
}

/// `#N/A`, `#DIV/0!` and `#NAME?` stand where a number failed, so they are not comments.
fn starts_with_spreadsheet_error(text: &str) -> bool {
    text.strip_prefix('#').is_some_and(|rest| {
        let after_capitals = rest.trim_start_matches(char::is_uppercase);
        after_capitals.len() < rest.len()
            && ["!", "?", "/A", "/0!"].iter().any(|end| after_capitals.starts_with(end))
    })
}
