//! Tables of x, y and a value, whose points lie on a grid in any order, or are scattered.

use std::path::Path;

use super::axis::Axis;
use super::description::{Description, Units};
use super::lattice::locate;
use super::options::GridOptions;
use super::patch::Block;
use super::raster::{Contents, Raster, Side};
use crate::error::Result;
use crate::table::{Column, Table};
use crate::unit::Quantity;

/// Words in the names of the two coordinates, with what they say of their unit.
#[rustfmt::skip]
const COORDINATE_NAMES: [([&[&str]; 2], Units); 5] = [
    ([&["x"], &["y"]], Units::Unstated),
    ([&["easting", "eastings", "east", "rechtswert"], &["northing", "northings", "north", "hochwert"]], Units::Plane),
    ([&["lon", "long", "lng", "longitude"], &["lat", "latitude"]], Units::Degrees),
    ([&["dec_long_va"], &["dec_lat_va"]], Units::Degrees),
    ([&["e"], &["n"]], Units::Unstated),
];
const VALUE_NAMES: [&str; 6] = ["z", "bed", "elevation", "height", "depth", "value"];
/// Coordinates closer than this fraction of the extent differ only by rounding.
const SAME_LINE: f64 = 1e-9;

pub fn is_grid(table: &Table, column: Option<&Column>, is_2d: bool) -> bool {
    let Some((columns, _)) = coordinate_columns(table).filter(|_| table.occupied().len() >= 3)
    else {
        return false;
    };
    let chosen = column.and_then(|column| table.find(column).ok());
    let [xs, ys] = columns.map(|it| table.numbers_or_nan(it));
    // Without a header, a chosen column is one of several profiles.
    let may_be_scattered = match named_columns(table) {
        Some(_) => chosen.is_none_or(|index| !columns.contains(&index)),
        None => column.is_none() && !table.has_header(),
    };
    grid_lines([xs, ys]).is_some() || is_2d && may_be_scattered && spans_an_area(xs, ys)
}

/// Whether the points stray from the line through the first and the farthest, as a transect's do not.
fn spans_an_area(xs: &[f64], ys: &[f64]) -> bool {
    let offsets = || xs.iter().zip(ys).map(|(x, y)| [x - xs[0], y - ys[0]]);
    let square = |[x, y]: &[f64; 2]| x * x + y * y;
    let farthest = offsets().max_by(|a, b| square(a).total_cmp(&square(b))).unwrap_or_default();
    offsets().any(|[x, y]| (x * farthest[1] - y * farthest[0]).abs() > 1e-4 * square(&farthest))
}

/// Whether three columns without names hold the points of a grid.
pub fn is_lattice(table: &Table) -> bool {
    let columns = coordinate_columns(table).map(|(columns, _)| columns);
    columns.is_some_and(|it| grid_lines(it.map(|index| table.numbers_or_nan(index))).is_some())
}

/// The unit of two columns of coordinates, given that which their names suggest.
pub fn units(table: &Table, columns: [usize; 2], named: Units) -> Result<Units> {
    let is_in_degrees = |index| {
        table.heading(index).remarks().any(|it| it.to_lowercase().starts_with("deg") || it == "°")
    };
    for (index, words) in columns.into_iter().zip([["w", "west"], ["s", "south"]]) {
        let heading = table.heading(index);
        let is_other = |word: &str| {
            [&words[..], &["rad", "radians"]].concat().contains(&&*word.to_lowercase())
        };
        let has_other = |remark: &&str| remark.split(|it: char| !it.is_alphabetic()).any(is_other);
        if let Some(remark) = heading.remarks().find(has_other).filter(|_| named == Units::Degrees)
        {
            let number = index + 1;
            return Err(table.ask(&format!(
                "column {number} is in {remark:?}; convert it to degrees east or north, or mend its header"
            )));
        }
    }
    if named == Units::Degrees || columns.into_iter().any(is_in_degrees) {
        return Ok(Units::Degrees);
    }
    let [x, y] = columns.map(|index| table.coordinate_unit(index, Quantity::Length));
    match (x?.map(|it| it.0), y?.map(|it| it.0)) {
        (Some(x), Some(y)) if x != y => Err(table.ask("x and y must have the same unit")),
        (x, y) => Ok(x.or(y).map_or(named, Units::Length)),
    }
}

pub(super) fn read<T>(
    path: &Path,
    table: &Table,
    options: &GridOptions,
    take: impl FnOnce(Contents) -> Result<T>,
) -> Result<T> {
    let (columns, named) = coordinate_columns(table)
        .ok_or_else(|| table.ask("a grid needs three columns, or a header that names x and y"))?;
    let column = value_column(table, columns, options)?;
    let values = table.numbers(column)?;
    let (xs, ys) = (table.coordinates(columns[0])?, table.coordinates(columns[1])?);
    let units = units(table, columns, named)?;
    let stated = table.stated(column, options.meaning.quantity);
    let description = Description {
        units,
        values: stated,
        may_lack_lines: true,
        markers: table.titles.markers.clone(),
        notes: table.notes().to_vec(),
        ..Description::default()
    };
    let Some([x, y]) = grid_lines([xs, ys]).filter(|_| !options.is_scattered) else {
        return take(Contents::Points([xs, ys, values], description));
    };

    let mut block = |[columns, rows]: Block, _: &Description| {
        let mut samples = vec![f64::NAN; columns.len() * rows.len()];
        for (row, &value) in values.iter().enumerate() {
            let (i, j) = (nearest(&x, xs[row]), nearest(&y, ys[row]));
            if columns.contains(&i) && rows.contains(&j) {
                let sample = &mut samples[(j - rows.start) * columns.len() + i - columns.start];
                if !sample.is_nan() && *sample != value {
                    let place = format!("x = {}, y = {}", xs[row], ys[row]);
                    return Err(
                        table.error_in(row, &format!("a second value at {place}; keep one"))
                    );
                }
                *sample = value;
            }
        }
        Ok(samples)
    };
    let axes = [Axis::new(path, x.clone())?, Axis::new(path, y.clone())?];
    take(Contents::Raster(Raster { sides: axes.map(Side::Listed), description, read: &mut block }))
}

pub fn named_columns(table: &Table) -> Option<([usize; 2], Units)> {
    let pair = |found: [Vec<usize>; 2], units| match (&found[0][..], &found[1][..]) {
        (&[x], &[y]) if x != y => Some(([x, y], units)),
        _ => None,
    };
    let by_name =
        |&(names, units): &([&[&str]; 2], Units)| pair(names.map(|it| table.called(it)), units);
    let by_word = |&(names, units): &([&[&str]; 2], Units)| {
        pair(names.map(|words| table.headed(|heading| heading.has_word(words))), units)
    };
    COORDINATE_NAMES.iter().find_map(by_name).or_else(|| COORDINATE_NAMES.iter().find_map(by_word))
}

fn coordinate_columns(table: &Table) -> Option<([usize; 2], Units)> {
    // A header that names only x is that of a profile.
    let mut names = COORDINATE_NAMES[..3].iter().flat_map(|(names, _)| names);
    let names_none = names.all(|names| table.called(names).is_empty());
    named_columns(table).or(match table.occupied()[..] {
        [x, y, _] if names_none => Some(([x, y], Units::Unstated)),
        _ => None,
    })
}

fn value_column(table: &Table, coordinates: [usize; 2], options: &GridOptions) -> Result<usize> {
    if let Some(name) = &options.variable {
        return table.find(&Column::Name(name.clone()));
    }
    let mut others = table.occupied();
    others.retain(|index| !coordinates.contains(index));
    match (&others[..], &table.called(&VALUE_NAMES)[..]) {
        (&[index], _) | (_, &[index]) => Ok(index),
        _ => Err(table.ask("say which column holds the values with `variable`")),
    }
}

/// The distinct x and y, if both recur and the points fill at least a quarter of their grid.
fn grid_lines(coordinates: [&[f64]; 2]) -> Option<[Vec<f64>; 2]> {
    let points = coordinates[0].len();
    let [x, y] = coordinates.map(distinct);
    let recurs = |lines: &[f64]| lines.len() >= 2 && 3 * lines.len() <= 2 * points;
    (recurs(&x) && recurs(&y) && x.len().saturating_mul(y.len()) <= 4 * points).then_some([x, y])
}

fn distinct(coordinates: &[f64]) -> Vec<f64> {
    let mut lines: Vec<f64> = coordinates.iter().copied().filter(|it| !it.is_nan()).collect();
    lines.sort_unstable_by(f64::total_cmp);
    if let [first, .., last] = lines[..] {
        lines.dedup_by(|next, kept| *next - *kept <= SAME_LINE * (last - first));
    }
    lines.shrink_to_fit();
    lines
}

fn nearest(lines: &[f64], coordinate: f64) -> usize {
    let (index, fraction) = locate(lines, coordinate);
    index + usize::from(fraction > 0.5)
}
