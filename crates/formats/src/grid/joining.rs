//! The one axis on which the samples of all tiles lie, along x or along y.

use std::ops::Range;
use std::path::Path;

use super::axis::Axis;
use super::lattice::blend;
use super::raster::Side;
use crate::error::{Error, Result};
use crate::file::invalid;

/// Headers round their numbers, so a sample may lie this fraction of a spacing beside its line.
const SLACK: f64 = 0.01;
/// Coordinates in single precision may lie further off, but never as far as this.
const WIDEST_SLACK: f64 = 0.2;

/// The evenly spaced lines of one tile.
pub struct Span {
    /// The lowest and the highest.
    pub ends: [f64; 2],
    count: usize,
    lines: Lines,
}

enum Lines {
    Even { first: f64, step: f64 },
    Listed(Vec<f64>),
}

/// Every line of a tile's side, also those that a table has no points on, and a single one.
pub fn axis_of(path: &Path, side: Side, may_lack_lines: bool) -> Result<Axis> {
    let mut axis = match side {
        Side::Even { first, count: 1, .. } => Side::Point(first).into_axis(path)?,
        side => side.into_axis(path)?,
    };
    if !may_lack_lines {
        return Ok(axis);
    }
    // That marks only the ends of a stretch of absent lines.
    axis.mark_absent_lines();
    let step = axis.positions.windows(2).map(|it| it[1] - it[0]).fold(f64::INFINITY, f64::min);
    let mut all = Axis { positions: Vec::new(), in_file: Vec::new() };
    for (&position, &index) in axis.positions.iter().zip(&axis.in_file) {
        if let (Some(&before), Some(None), None) = (all.positions.last(), all.in_file.last(), index)
        {
            let steps = ((position - before) / step).round();
            Axis::check_count(path, (steps as u64).saturating_add(all.positions.len() as u64))?;
            let between = (1..steps as usize).map(|k| blend([before, position], k as f64 / steps));
            all.positions.extend(between);
            all.in_file.resize(all.positions.len(), None);
        }
        all.positions.push(position);
        all.in_file.push(index);
    }
    Ok(all)
}

impl Span {
    pub fn of(path: &Path, side: Side, may_lack_lines: bool) -> Result<Self> {
        if let Side::Even { first, step, count, .. } = side {
            Axis::check_count(path, if count == 1 { 2 } else { count })?;
            Axis::even(path, first, step, 2)?;
            let last = first + (count - 1) as f64 * step;
            let (ends, count) = ([first.min(last), first.max(last)], count as usize);
            return Ok(Self { ends, count, lines: Lines::Even { first, step } });
        }
        let axis = axis_of(path, side, may_lack_lines)?;
        let (ends, count) = (axis.ends(), axis.positions.len());
        let span = Self { ends, count, lines: Lines::Listed(axis.positions) };
        let Some(step) = span.step() else { return Ok(span) };
        let slack = span.slack(step);
        if (0..count).any(|k| (span.line(k) - ends[0] - k as f64 * step).abs() > slack) {
            let cause = "the samples of a tile must be evenly spaced; resample it, or join the \
                         tiles into one file, as with xarray's `combine_by_coords`";
            return Err(invalid(path, cause));
        }
        Ok(span)
    }

    /// Counted from the lowest.
    fn line(&self, k: usize) -> f64 {
        match self.lines {
            Lines::Even { first, step } if step > 0.0 => first + k as f64 * step,
            Lines::Even { first, step } => first + (self.count - 1 - k) as f64 * step,
            Lines::Listed(ref all) => all[k],
        }
    }

    fn step(&self) -> Option<f64> {
        match self.lines {
            Lines::Even { step, .. } => Some(step.abs()),
            Lines::Listed(_) if self.count == 1 => None,
            Lines::Listed(_) => Some((self.ends[1] - self.ends[0]) / (self.count - 1) as f64),
        }
    }

    /// How far rounding may have moved its lines.
    fn slack(&self, step: f64) -> f64 {
        let rounding = match &self.lines {
            Lines::Listed(all) if all.iter().all(|&it| f64::from(it as f32) == it) => {
                4.0 * f64::from(f32::EPSILON) * self.ends[0].abs().max(self.ends[1].abs())
            }
            _ => 0.0,
        };
        rounding.clamp(SLACK * step, WIDEST_SLACK * step)
    }
}

/// The axis of the whole, and the lines of it that each tile has. `name` is that of the whole.
pub fn join(
    name: &Path,
    direction: &str,
    tiles: &[(&Path, &Span)],
) -> Result<(Axis, Vec<Range<usize>>)> {
    // The longest knows the spacing best.
    let spaced = tiles.iter().rev().filter_map(|&(path, it)| Some((path, it, it.step()?)));
    let Some((model, longest, step)) = spaced.max_by_key(|(_, span, _)| span.count) else {
        let cause = format!("no tile has two samples along {direction}; join them into one file");
        return Err(invalid(name, cause));
    };
    let slack = |span: &Span| span.slack(step).max(longest.slack(step));
    for &(path, span) in tiles {
        let own = span.step().unwrap_or(step);
        if (own - step).abs() * (span.count - 1).max(1) as f64 > slack(span) {
            let (own, step, model) = (own as f32, step as f32, model.display());
            let cause =
                format!("its spacing along {direction} is {own}, but that of {model} is {step}");
            return Err(unlike(path, &cause));
        }
    }

    // Each is placed from the one before, so that the rounding of the spacing does not add up.
    let mut order = Vec::from_iter(0..tiles.len());
    order.sort_by(|&a, &b| tiles[a].1.ends[0].total_cmp(&tiles[b].1.ends[0]));
    let mut starts = vec![0; tiles.len()];
    for pair in order.windows(2) {
        let [(other, before), (path, span)] = [tiles[pair[0]], tiles[pair[1]]];
        let steps = (span.ends[0] - before.ends[0]) / step;
        let shift = (steps - steps.round()).abs();
        if shift * step > slack(span).max(slack(before)) {
            let other = other.display();
            let cause = format!(
                "its samples lie {shift:.2} of a spacing beside those of {other} along {direction}"
            );
            return Err(unlike(path, &cause));
        }
        // Capped far above what an axis may have.
        starts[pair[1]] = (starts[pair[0]] as f64 + steps.round()).min(1e9) as usize;
    }
    let ranges = tiles.iter().zip(starts).map(|((_, span), start)| start..start + span.count);
    let ranges = Vec::from_iter(ranges);
    let count = ranges.iter().map(|range| range.end).max().unwrap_or(0);
    Axis::check_count(name, count as u64)?;

    let placed = || tiles.iter().map(|(_, span)| *span).zip(&ranges);
    let positions = uncut(placed(), count).unwrap_or_else(|| as_stated(placed(), count));
    Ok((Axis::new(name, positions)?, ranges))
}

/// The lines as a single file would have them that starts where the first tile does, if all tiles fit.
fn uncut<'a>(
    mut tiles: impl Iterator<Item = (&'a Span, &'a Range<usize>)> + Clone,
    count: usize,
) -> Option<Vec<f64>> {
    let (first, step) = tiles.clone().find_map(|(span, range)| match span.lines {
        Lines::Even { first, step } if step > 0.0 && range.start == 0 => Some((first, step)),
        Lines::Even { first, step } if step < 0.0 && range.end == count => Some((first, step)),
        _ => None,
    })?;
    let whole = Span { ends: [f64::NAN; 2], count, lines: Lines::Even { first, step } };
    let fits = |(span, range): (&Span, &Range<usize>)| {
        let lines = [range.start, range.end - 1].map(|k| whole.line(k));
        (0..2).all(|end| (lines[end] - span.ends[end]).abs() <= SLACK * step.abs())
    };
    tiles.all(fits).then(|| (0..count).map(|k| whole.line(k)).collect())
}

/// The tiles' own lines, with even ones between tiles.
fn as_stated<'a>(
    tiles: impl Iterator<Item = (&'a Span, &'a Range<usize>)>,
    count: usize,
) -> Vec<f64> {
    let mut positions = vec![f64::NAN; count];
    for (span, range) in tiles {
        range.clone().for_each(|k| positions[k] = span.line(k - range.start));
    }
    let known = Vec::from_iter((0..count).filter(|&k| !positions[k].is_nan()));
    for pair in known.windows(2) {
        let (ends, steps) = ([positions[pair[0]], positions[pair[1]]], pair[1] - pair[0]);
        (1..steps).for_each(|k| positions[pair[0] + k] = blend(ends, k as f64 / steps as f64));
    }
    positions
}

fn unlike(path: &Path, cause: &str) -> Error {
    let advice = "leave it out, or resample the tiles onto one grid, as with \
                  `gdalwarp -r bilinear tiles/*.tif joined.tif` (`-r near` for classes)";
    invalid(path, format!("{cause}; {advice}"))
}
