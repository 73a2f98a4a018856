//! ESRI ASCII grids, and GeoClaw's variant with the value before its keyword.

use std::collections::BTreeMap;
use std::path::Path;

use super::description::Description;
use super::patch::Block;
use super::raster::{Raster, Side};
use crate::error::Result;
use crate::file::{invalid, invalid_line};
use crate::number::{self, DecimalMarks};

/// Titles may push the header this far down.
const HEADER_SEARCH_LINES: usize = 40;

/// Each spelling of a keyword, and the keyword that it stands for.
const KEYWORDS: [(&str, &str); 15] = [
    ("ncols", "ncols"),
    ("nrows", "nrows"),
    ("xllcorner", "xllcorner"),
    ("yllcorner", "yllcorner"),
    ("xllcenter", "xllcenter"),
    ("yllcenter", "yllcenter"),
    ("xllcentre", "xllcenter"),
    ("yllcentre", "yllcenter"),
    // GeoClaw's lower bounds are those of the samples, not of cells around them.
    ("xlower", "xllcenter"),
    ("ylower", "yllcenter"),
    ("cellsize", "cellsize"),
    ("dx", "dx"),
    ("dy", "dy"),
    ("nodata_value", "nodata_value"),
    ("nodata", "nodata_value"),
];

pub fn has_header(text: &str) -> bool {
    let mut entries = lines(text).take(HEADER_SEARCH_LINES).filter_map(|(_, line)| entry(line));
    entries.any(|(keyword, values)| matches!(keyword, "ncols" | "nrows") && values.len() == 1)
}

/// Whether the start of a text holds a whole header, and more after it than a broken line of one.
pub fn goes_past_header(start: &str) -> bool {
    let from_header = lines(start).skip_while(|(_, line)| entry(line).is_none());
    let rest = from_header.skip_while(|(_, line)| entry(line).is_some());
    has_header(start) && rest.flat_map(|(_, line)| words(line)).nth(3).is_some()
}

pub fn read<T>(path: &Path, text: &str, take: impl FnOnce(Raster) -> Result<T>) -> Result<T> {
    let mut marks = DecimalMarks::default();
    let mut parse = |word: &str, line| {
        marks.parse(word, line).ok_or_else(|| invalid_line(path, line, number::complaint(word)))
    };
    let mut lines = lines(text).skip_while(|(_, line)| entry(line).is_none()).peekable();
    let mut header = Header { path, entries: BTreeMap::new() };
    while let Some(&(line, content)) = lines.peek()
        && let Some((keyword, words)) = entry(content)
    {
        let values = words.iter().map(|word| parse(word, line)).collect::<Result<Vec<_>>>()?;
        header.insert(line, keyword, &values)?;
        lines.next();
    }

    let (width, x) = header.side(["ncols", "dx", "xllcorner", "xllcenter"], false)?;
    // The north comes first.
    let (height, y) = header.side(["nrows", "dy", "yllcorner", "yllcenter"], true)?;
    let markers = Vec::from_iter(header.entries.get("nodata_value").copied());
    // Rows may be wrapped over several lines; if they are not, each line must be a whole row.
    let row_per_line = lines.clone().count() == height;
    let mut block = |[columns, rows]: Block, _: &Description| {
        let (mut values, mut count) = (Vec::new(), 0);
        for (line, content) in lines.clone() {
            let before = count;
            for word in words(content) {
                if rows.contains(&(count / width)) && columns.contains(&(count % width)) {
                    values.push(parse(word, line)?);
                }
                count += 1;
            }
            if row_per_line && count - before != width {
                let cause = format!("this row has {} values, but ncols is {width}", count - before);
                return Err(invalid_line(path, line, cause));
            }
        }
        if count != width * height {
            let promise =
                format!("the header promises {width} by {height} values but {count} follow");
            return Err(invalid(path, format!("{promise}; mend it, or fetch the file again")));
        }
        Ok(values)
    };
    let description = Description { markers, ..Description::default() };
    let outcome = take(Raster { sides: [x, y], description, read: &mut block });
    marks.check(path).and(outcome)
}

struct Header<'a> {
    path: &'a Path,
    entries: BTreeMap<&'static str, f64>,
}

impl Header<'_> {
    fn insert(&mut self, line: usize, keyword: &'static str, values: &[f64]) -> Result<()> {
        let entries = match (keyword, values) {
            ("cellsize", &[size]) => vec![("dx", size), ("dy", size)],
            ("cellsize", &[dx, dy]) => vec![("dx", dx), ("dy", dy)],
            (_, &[value]) => vec![(keyword, value)],
            _ => return Err(invalid_line(self.path, line, format!("{keyword} takes one number"))),
        };
        for (key, value) in entries {
            if self.entries.insert(key, value).is_some() {
                return Err(invalid_line(self.path, line, format!("{keyword} is given twice")));
            }
        }
        Ok(())
    }

    /// The number of samples along a side, and their places.
    fn side(
        &self,
        [count, step, corner, centre]: [&str; 4],
        is_reversed: bool,
    ) -> Result<(usize, Side)> {
        let get = |keyword: &str| self.entries.get(keyword).copied();
        let needs = |what: String| invalid(self.path, format!("the header needs {what}"));
        let count = get(count)
            .filter(|count| *count >= 0.0 && count.fract() == 0.0)
            .ok_or_else(|| needs(format!("{count}, a whole number")))?;
        let step = get(step)
            .filter(|step| *step > 0.0)
            .ok_or_else(|| needs(format!("a positive cellsize or {step}")))?;
        let first = match (get(corner), get(centre)) {
            (Some(corner), None) => corner + step / 2.0,
            (None, Some(centre)) => centre,
            _ => return Err(needs(format!("exactly one of {corner} and {centre}"))),
        };
        Ok((count as usize, Side::Even { first, step, count: count as u64, is_reversed }))
    }
}

/// The numbered lines that hold more than a comment.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let has_content = |line| words(line).next().is_some_and(|word| !word.starts_with(['#', '`']));
    (1..).zip(text.lines()).filter(move |&(_, line)| has_content(line))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let words = line.split(|c: char| c.is_whitespace() || c == ';' || c == '=');
    words.map(|word| word.trim_matches([',', '"'])).filter(|word| !word.is_empty())
}

/// The keyword of a header line and the words beside it.
fn entry(line: &str) -> Option<(&'static str, Vec<&str>)> {
    let mut words: Vec<&str> = words(line).take(3).collect();
    let (place, keyword) = words.iter().enumerate().find_map(|(place, word)| {
        let known = KEYWORDS.iter().find(|(spelling, _)| word.eq_ignore_ascii_case(spelling));
        known.map(|&(_, keyword)| (place, keyword))
    })?;
    words.remove(place);
    Some((keyword, words))
}
