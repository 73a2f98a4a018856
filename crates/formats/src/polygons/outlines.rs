//! Tables whose rows go round one outline after another.
//!
//! An outline ends where it comes back to its first point, where a column of names changes, or at
//! an empty line. One that lies within an earlier one of the same name is a hole in it.

use std::ops::Range;
use std::path::Path;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

use super::feature::{Contents, Feature, Ring, is_same_text};
use super::ring::{Edges, crossing};
use crate::error::Result;
use crate::grid::description::Units;
use crate::grid::{GridOptions, xyz};
use crate::table::{Column, Table};

#[rustfmt::skip]
const NAME_WORDS: [&str; 9] =
    ["id", "fid", "name", "polygon", "poly", "building", "house", "zone", "feature"];
const PART_WORDS: [&str; 3] = ["ring", "part", "hole"];
/// More points than this, with x only rising, are likelier a profile than an outline.
const FEW_POINTS: usize = 4;

fn coordinate_columns(table: &Table) -> Option<([usize; 2], Units)> {
    xyz::named_columns(table).or(match table.occupied()[..] {
        // A title above the rows looks like a name for the first column alone.
        [x, y] if table.heading(y).names.is_empty() => Some(([x, y], Units::Unstated)),
        _ => None,
    })
}

pub fn are_in(table: &Table) -> Result<bool> {
    let Some((columns, _)) = coordinate_columns(table) else { return Ok(false) };
    let [xs, ys] = columns.map(|index| table.numbers_or_nan(index));
    if table.occupied().len() == 2 {
        let is_monotone = xs.is_sorted() || xs.iter().rev().is_sorted();
        if is_monotone && xs.len() > FEW_POINTS {
            return Err(table.ask(
                "this could be an outline or a profile along x; give polygons = true, or its `x_column` and `column`",
            ));
        }
        return Ok(true);
    }
    // Soundings may have names too, but each its own.
    let repeats = |index: usize| {
        let stays = match table.texts(index).map(Vec::from_iter) {
            Some(texts) => Vec::from_iter(texts.windows(2).map(|it| it[0] == it[1])),
            None => table.numbers_or_nan(index).windows(2).map(|it| it[0] == it[1]).collect(),
        };
        let is_mostly = 2 * stays.iter().filter(|&&it| it).count() > stays.len();
        stays.iter().take(2).all(|&it| it) || is_mostly
    };
    let is_named = table.headed(|it| it.has_word(&NAME_WORDS)).into_iter().any(repeats);
    let closes = (3..xs.len()).last().is_some_and(|last| (xs[last], ys[last]) == (xs[0], ys[0]));
    Ok(is_named || closes)
}

pub fn read(path: &Path, options: &GridOptions) -> Result<Contents> {
    let mut contents = Contents::default();
    let description = &mut contents.description;
    let table = Table::read_with_texts(path)?;
    let unnamed = match table.occupied()[..] {
        [x, y, _] if !table.has_header() => Some(([x, y], Units::Unstated)),
        _ => None,
    };
    let (columns, named) = (coordinate_columns(&table).or(unnamed))
        .ok_or_else(|| table.ask("outlines need a header that names x and y"))?;
    description.units = xyz::units(&table, columns, named)?;
    description.notes = table.notes().to_vec();
    let (xs, ys) = (table.numbers(columns[0])?, table.numbers(columns[1])?);
    let points = Vec::from_iter(xs.iter().zip(ys).map(|(&x, &y)| [x, y]));
    let chosen = options.variable.as_ref().map(|name| table.find(&Column::Name(name.clone())));
    let chosen = chosen.transpose()?;
    if let Some(index) = chosen {
        description.values = table.stated(index, options.meaning.quantity);
    }
    let [names, parts] = [&NAME_WORDS[..], &PART_WORDS].map(|words| {
        let mut found = table.headed(|it| it.has_word(words));
        // A column that changes in every row numbers the points.
        let changes = |index, row| table.written(row, index) != table.written(row - 1, index);
        found
            .retain(|&it| !columns.contains(&it) && !(1..points.len()).all(|row| changes(it, row)));
        found
    });
    let same = |columns: &[usize], a, b| {
        columns.iter().all(|&it| is_same_text(table.written(a, it), table.written(b, it)))
    };

    // A spreadsheet may have an outline's value in its first row only.
    let attribute = |rows: Range<usize>| {
        let Some(index) = chosen else { return Ok(String::new()) };
        let cell = |row| match table.numbers_or_nan(index)[row] {
            number if f64::is_nan(number) => (row, table.written(row, index).into()),
            number => (row, number.to_string()),
        };
        let mut cells = rows.map(cell).filter(|(_, text): &(_, String)| !text.is_empty());
        let first = cells.next().unwrap_or_default().1;
        match cells.find(|(_, text)| *text != first) {
            Some((row, text)) => Err(table.error_in(
                row,
                &format!("`variable` changes from {first} to {text} within an outline; give each outline one value"),
            )),
            None => Ok(first),
        }
    };

    let all = rings(&table, &points, |a, b| same(&names, a, b) && same(&parts, a, b))?;
    // If a slip in a name cut points off, the rest would pass for an outline.
    let letters = |row: usize| {
        let all = names.iter().flat_map(|&it| table.written(row, it).chars());
        String::from_iter(all.filter(|it| it.is_alphanumeric())).to_lowercase()
    };
    for [a, b] in all.array_windows().filter(|[a, b]| a.len().min(b.len()) < 3) {
        if !same(&names, a.start, b.start) && letters(a.start) == letters(b.start) {
            let cause = "the name is nearly that of the row above; write it alike in all rows of an outline";
            return Err(table.error_in(b.start, cause));
        }
    }
    for kin in all.chunk_by(|a, b| same(&names, a.start, b.start)) {
        let feature = |rows: &Range<usize>| {
            let label = format!("the outline from line {}", table.lines()[rows.start]);
            let (rings, attribute) = (vec![points[rows.clone()].into()], attribute(rows.clone())?);
            Ok(Feature { label, rings, attribute, ..Feature::default() })
        };
        contents.features.extend(nested(kin.iter().map(feature).collect::<Result<_>>()?));
    }
    Ok(contents)
}

/// Makes each ring a hole in the last earlier outline around it, unless it has another value.
fn nested(mut all: Vec<Feature>) -> impl Iterator<Item = Feature> {
    let boxes = Vec::from_iter(all.iter().map(|it| AABB::from_points(&it.rings[0])));
    let numbered = boxes.iter().zip(0..).map(|(&it, k)| GeomWithData::new(Rectangle::from(it), k));
    let tree = RTree::bulk_load(numbered.collect());
    let mut outlines: Vec<Option<Edges>> = boxes.iter().map(|_| None).collect();
    for (inner, bounds) in boxes.iter().enumerate() {
        let around = tree.locate_in_envelope_intersecting(*bounds);
        let around = around.filter(|it| it.data < inner && it.envelope().contains_envelope(bounds));
        let mut around: Vec<usize> = around.map(|it| it.data).collect();
        around.retain(|&outer| !all[outer].rings.is_empty());
        around.sort_unstable();
        let outer = around.into_iter().rfind(|&outer| {
            let outline = outlines[outer].get_or_insert_with(|| Edges::of(&all[outer].rings[..1]));
            outline.enclose(&all[inner].rings[0])
        });
        let own = &*all[inner].attribute;
        if let Some(outer) = outer.filter(|&it| own.is_empty() || own == all[it].attribute) {
            let hole = std::mem::take(&mut all[inner].rings);
            all[outer].rings.extend(hole);
        }
    }
    all.into_iter().filter(|feature| !feature.rings.is_empty())
}

/// The rows of each ring.
fn rings(
    table: &Table,
    points: &[[f64; 2]],
    belong_together: impl Fn(usize, usize) -> bool,
) -> Result<Vec<Range<usize>>> {
    let (mut rings, mut start) = (Vec::new(), 0);
    for (row, &point) in points.iter().enumerate() {
        if point.iter().all(|it| it.is_nan()) {
            rings.push(start..row);
            start = row + 1;
        } else if !point.iter().all(|it| it.abs() < 1e100) {
            return Err(table.error_in(row, "a point needs both x and y; complete it"));
        } else if row + 1 == points.len()
            || !belong_together(row, row + 1)
            || row > start + 2 && point == points[start] && point != points[row + 1]
        {
            rings.push(start..row + 1);
            start = row + 1;
        }
    }
    let mut parted = Vec::new();
    for rows in rings.into_iter().filter(|rows| !rows.is_empty()) {
        let numbers = Vec::from_iter(rows.clone());
        let pieces = numbers.chunk_by(|&a, &b| table.lines()[a] + 1 == table.lines()[b]);
        let pieces = Vec::from_iter(pieces.map(|piece| piece[0]..piece[0] + piece.len()));
        let is_closed = points[rows.start] == points[rows.end - 1];
        if is_closed || pieces.len() == 1 || pieces.iter().any(|piece| piece.len() < 3) {
            parted.push(rows);
        } else if crossing([&Ring::from(&points[rows])]).is_some() {
            parted.extend(pieces);
        } else {
            return Err(table.error_in(
                pieces[1].start,
                "the gap above may or may not part two outlines; end each with its first point, or remove the gap",
            ));
        }
    }
    Ok(parted)
}
