//! What spreadsheets add to a table: line breaks within cells, and a row of totals.

use std::borrow::Cow;

use super::cells;
use crate::number;

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
/// A quote that is open for more lines than this was never meant to be.
const MOST_BREAKS: usize = 20;
const TOTALS: [&str; 8] =
    ["total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average"];

/// Makes the line breaks in quoted cells spaces. Empty lines follow, so that all keep their numbers.
pub fn join_quoted_lines(text: &str) -> Cow<'_, str> {
    let is_odd = |line: &str| line.matches('"').count() % 2 == 1;
    if !text.contains('"') || !text.lines().any(is_odd) {
        return text.into();
    }
    let lines = Vec::from_iter(text.lines());
    let (mut joined, mut at) = (String::with_capacity(text.len()), 0);
    while at < lines.len() {
        let opens = is_odd(lines[at]) && cells::comment(lines[at]).is_none() && {
            let outside = lines[at].split('"').step_by(2);
            let before = outside.filter(|it| !it.is_empty()).last().unwrap_or_default();
            before.trim_end_matches(' ').ends_with(SEPARATORS) || before.trim().is_empty()
        };
        let mut breaks = 0;
        // Rows between two stray quotes must not be swallowed.
        for (count, line) in (1..=MOST_BREAKS).zip(&lines[at + 1..]).filter(|_| opens) {
            let quoted = line.split('"').next().unwrap_or_default();
            let is_number = |cell: &str| number::parse(cell.trim()).is_some();
            if quoted.contains(SEPARATORS) && quoted.split(SEPARATORS).any(is_number) {
                break;
            }
            if is_odd(line) {
                breaks = count;
                break;
            }
        }
        joined.extend([lines[at..=at + breaks].join(" "), "\n".repeat(breaks + 1)]);
        at += breaks + 1;
    }
    joined.into()
}

/// The text above a last row that begins with a word such as `Total`, if there is one.
pub fn above_totals(text: &str) -> Option<&str> {
    let mut lines = text.split_inclusive('\n').rev();
    let mut end = text.len();
    let last = lines.find_map(|line| {
        end -= line.len();
        cells::content(line)
    })?;
    let cells = last.split(SEPARATORS).flat_map(|cell| cell.split("  "));
    let first =
        cells.map(|cell| cell.trim_matches([' ', '"', ':', '\n'])).find(|it| !it.is_empty())?;
    TOTALS.contains(&&*first.to_lowercase()).then_some(&text[..end])
}
