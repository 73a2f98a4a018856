//! Tables whose rows go round one outline after another.
//!
//! An outline ends where it comes back to its first point, where a column of names changes, or at
//! an empty line. One that lies within an earlier one of the same name is a hole in it.

use std::ops::Range;
use std::path::Path;

use rstar::{AABB, Envelope};

use super::feature::{Feature, Ring};
use super::shape::{crossing, encloses};
use crate::error::Result;
use crate::grid::description::{Description, Units};
use crate::grid::xyz;
use crate::table::{Column, Table};

#[rustfmt::skip]
const NAME_WORDS: [&str; 9] =
    ["id", "fid", "name", "polygon", "poly", "building", "house", "zone", "feature"];
const PART_WORDS: [&str; 3] = ["ring", "part", "hole"];
/// More points than this, with x only rising, are likelier a profile than an outline.
const FEW_POINTS: usize = 4;

fn coordinate_columns(table: &Table) -> Option<([usize; 2], Units)> {
    xyz::named_columns(table).or(match table.occupied()[..] {
        [x, y] if !table.has_header() => Some(([x, y], Units::Unstated)),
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
    let repeats = |index: usize| match table.texts(index) {
        Some(texts) => texts.take(3).collect::<Vec<_>>().windows(2).all(|it| it[0] == it[1]),
        None => table.numbers_or_nan(index).windows(2).take(2).all(|it| it[0] == it[1]),
    };
    let is_named = table.headed(|it| it.has_word(&NAME_WORDS)).into_iter().any(repeats);
    let closes = (3..xs.len()).last().is_some_and(|last| (xs[last], ys[last]) == (xs[0], ys[0]));
    Ok(is_named || closes)
}

pub fn read(
    path: &Path,
    attribute: Option<&str>,
    description: &mut Description,
) -> Result<Vec<Feature>> {
    let table = Table::read_with_texts(path)?;
    let unnamed = match table.occupied()[..] {
        [x, y, _] if !table.has_header() => Some(([x, y], Units::Unstated)),
        _ => None,
    };
    let (columns, named) = (coordinate_columns(&table).or(unnamed))
        .ok_or_else(|| table.ask("outlines need a header that names x and y"))?;
    description.units = xyz::units(&table, columns, named)?;
    let (xs, ys) = (table.numbers(columns[0])?, table.numbers(columns[1])?);
    let points = Vec::from_iter(xs.iter().zip(ys).map(|(&x, &y)| [x, y]));
    let values = attribute.map(|name| table.coordinates(table.find(&Column::Name(name.into()))?));
    let values = values.transpose()?;
    let [names, parts] = [&NAME_WORDS[..], &PART_WORDS].map(|words| {
        let mut found = table.headed(|it| it.has_word(words));
        // A column that changes in every row numbers the points.
        let changes = |index, row| table.written(row, index) != table.written(row - 1, index);
        found
            .retain(|&it| !columns.contains(&it) && !(1..points.len()).all(|row| changes(it, row)));
        found
    });
    let same = |columns: &[usize], a, b| {
        columns.iter().all(|&it| table.written(a, it) == table.written(b, it))
    };

    let mut features: Vec<(usize, AABB<[f64; 2]>, Feature)> = Vec::new();
    for rows in rings(&table, &points, |a, b| same(&names, a, b) && same(&parts, a, b))? {
        let (first, ring) = (rows.start, Ring::from(&points[rows]));
        let bounds = AABB::from_points(&ring);
        let mut kin = features.iter_mut().rev().take_while(|(row, ..)| same(&names, *row, first));
        match kin
            .find(|(_, own, it)| own.contains_envelope(&bounds) && encloses(&it.rings[0], &ring))
        {
            Some((.., feature)) => feature.rings.push(ring),
            None => {
                let label = format!("the outline from line {}", table.lines()[first]);
                let value = values.map_or(1.0, |values| values[first]);
                features.push((first, bounds, Feature::area(label, vec![ring], value)));
            }
        }
    }
    Ok(features.into_iter().map(|(.., feature)| feature).collect())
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
