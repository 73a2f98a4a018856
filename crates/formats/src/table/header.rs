//! The names of a table's columns, from the lines above its rows.

use super::cells::{self, Separator, Splitter};
use super::heading::{CLOSING, Heading, OPENING, words};
use super::layout::Layout;
use super::titles;
use crate::unit::Unit;

/// Group names, column names and units may each take a line.
const HEADER_LINES: usize = 3;

/// One line of a header.
pub struct Line {
    /// Among the lines of the file.
    pub index: usize,
    /// Each with the index of its column.
    names: Vec<(usize, String)>,
}

/// `occupied` lists the columns that hold anything, and then those that need a name of their own.
pub fn lines(
    layout: &Layout,
    preamble: &[&str],
    occupied: [&[usize]; 2],
    splitter: &mut Splitter,
) -> Vec<Line> {
    let mut header = |(index, line)| {
        let names = occupied.iter().find_map(|it| names(layout, line, it, splitter))?;
        Some(Line { index, names })
    };
    let mut upwards = |part: fn(&str) -> Option<&str>| {
        let all = preamble.iter().enumerate().rev();
        let all = all.filter_map(move |(index, line)| Some((index, part(line)?)));
        let mut found = Vec::<Line>::new();
        for (index, line) in all.take(HEADER_LINES) {
            // A title with two cells can look like a header.
            let is_apart = found.last().is_some_and(|below| below.index > index + 1);
            if titles::is_entry(line) || is_apart && words(line).any(|it| it.parse::<u64>().is_ok())
            {
                break;
            }
            found.extend(header((index, line)));
        }
        found
    };
    let mut found = upwards(cells::content);
    if found.is_empty() {
        // NumPy and gnuplot files keep their header in a comment.
        found = upwards(cells::comment);
    }
    found.reverse();
    found
}

fn names(
    layout: &Layout,
    line: &str,
    occupied: &[usize],
    splitter: &mut Splitter,
) -> Option<Vec<(usize, String)>> {
    let owned = |cells: Vec<&str>| Vec::from_iter(cells.into_iter().map(String::from));
    let by_spaces = with_units(cells::words(line), |word| word.starts_with(OPENING));
    let cells = match layout.separator {
        Separator::Spaces => by_spaces.clone(),
        separator => owned(splitter.split(separator, line)),
    };
    if layout.may_be_header(&Vec::from_iter(cells.iter().map(String::as_str))) {
        return Some(cells.into_iter().enumerate().collect());
    }
    // A header aligned by eye need not use the separator of its rows.
    let mut ways = Vec::new();
    if matches!(layout.separator, Separator::Tab | Separator::Spaces) {
        let by_wide_gaps = line.split('\t').flat_map(|part| part.split("  ")).map(str::trim);
        let is_unit =
            |word: &str| word.starts_with(OPENING) || word == "in" || Unit::parse(word).is_some();
        ways.push(owned(by_wide_gaps.filter(|name| !name.is_empty()).collect()));
        ways.extend([by_spaces, with_units(cells::words(line), is_unit)]);
    }
    for separator in [Separator::Comma, Separator::Semicolon, Separator::Tab] {
        ways.push(owned(splitter.split(separator, line)));
    }
    let names = ways.into_iter().find(|names| names.len() == occupied.len())?;
    Some(occupied.iter().copied().zip(names).collect())
}

/// Joins to each word what follows it in brackets, or otherwise passes the test.
fn with_units(words: Vec<&str>, is_unit: impl Fn(&str) -> bool) -> Vec<String> {
    let (mut names, mut depth) = (Vec::<String>::new(), 0);
    for word in words {
        match names.last_mut() {
            Some(name) if depth > 0 || is_unit(word) && !name.starts_with(OPENING) => {
                name.extend([" ", word]);
            }
            _ => names.push(word.into()),
        }
        depth =
            (depth + word.matches(OPENING).count()).saturating_sub(word.matches(CLOSING).count());
    }
    names
}

/// One for each column of the layout.
pub fn headings(layout: &Layout, lines: Vec<Line>) -> Vec<Heading> {
    let mut headings = vec![Heading::default(); layout.width];
    let bare = |name: &str| name.trim_start_matches(OPENING).trim_end_matches(CLOSING).to_string();
    // One letter may be a name, as `h` is, and between blanks `in` may be a word of a title.
    let is_unit = |(_, name): &(usize, String)| {
        let name = bare(name).to_lowercase();
        let is_word = name == "in" && layout.separator == Separator::Spaces;
        !["h", "d", "l", "n"].contains(&&*name) && !is_word && Unit::is_usual(&name)
    };
    for (number, Line { names, .. }) in lines.into_iter().enumerate() {
        let is_of_units = number > 0 && names.iter().any(is_unit);
        for (index, name) in names.into_iter().filter(|(_, name)| !name.is_empty()) {
            let heading = &mut headings[index];
            heading.unit = is_of_units.then(|| bare(&name)).or(heading.unit.take());
            heading.names.push(name);
        }
    }
    mark_opposites(&mut headings);
    headings
}

/// Finds the names like `level_in` that stand beside `level_out` or `flow_in`, and `Q_l` beside `Q_r`.
fn mark_opposites(headings: &mut [Heading]) {
    let plain = |name: &String| words(name).collect::<String>().to_lowercase();
    let all: std::collections::HashSet<_> =
        headings.iter().flat_map(|it| &it.names).map(plain).collect();
    let has_flow = ["qin", "qout", "flowin", "flowout"].iter().any(|&it| all.contains(it));
    for heading in headings {
        heading.has_opposite = heading.names.iter().map(plain).any(|name| {
            let has = |own, other| {
                name.strip_suffix(own).is_some_and(|stem| all.contains(&format!("{stem}{other}")))
            };
            has("in", "out") || has("l", "r") || has_flow && name.ends_with("in")
        });
    }
}
