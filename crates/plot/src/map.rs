//! A field seen from above, in colours or as lines of equal value.

use itertools::Itertools;
use kurbo::{Point, Rect, Size, Vec2};
use plotters::style::RGBColor;

use crate::axes::{self, Trace};
use crate::error::{Error, Result, failed};
use crate::figure::{Field, Panel};
use crate::image::{self, CLEAR, DRY, FIRST, band, middles};
use crate::polyline::{clip, count, simplify};
use crate::sheet::{Sheet, Side};
use crate::{grid::Grid, marks, notes, pen::Pen, relief, text::LABEL_SIZE, ticks::Ticks};

/// Enough to look continuous. It is odd so that the centre of a diverging ramp is inside a band.
const COLOURS: usize = 127;
/// Levels lie in the middles of equal bands. An even number keeps them off the centre of a
/// diverging field, where they would trace its round-off.
const LEVELS: usize = 18;
/// Lines that cross more cells than this could not be thinned enough, and are slow to trace.
const MOST_CROSSINGS: usize = 120_000;
/// Relief packs less well than a smooth field, so a map with scenery may be this many times as large.
const SCENERY_BYTES: usize = 3;
/// Pictures lie above what plotters draws, so they keep this far inside the line of their frame.
const INSET: f64 = -0.4;

pub fn draw(panel: &Panel, field: &Field, lines: bool, room: f64, bytes: usize) -> Result<Sheet> {
    let grid = Grid::new(panel, field)?;
    // About the area of a panel that is `room` wide. Only a very slender view is stretched.
    let aspect = (grid.view[0].span() / grid.view[1].span()).clamp(0.25, 8.0);
    let width = ((120.0 + 0.45 * room) * aspect.sqrt()).min(1.15 * room).min(440.0 * aspect);
    let mut sheet = Sheet::new(width, width / aspect);

    // Contours too noisy for their budget become pixels. Smoothing would hide the noise.
    let traces = if lines { contours(&grid, sheet.frame, bytes / 5)? } else { None };
    let bands = if lines { LEVELS } else { COLOURS };
    let colours = middles(bands).map(|at| grid.colour(at, lines)).collect_vec();
    let scenery = field.scenery.as_ref().filter(|_| !lines);
    let ground = scenery.map_or(&[][..], |it| &it.ground);
    let shades = shades(ground, &grid, sheet.frame.size(), panel.round_off)?;
    let palette = colours.iter().copied().chain(shades.iter().flat_map(|_| relief::greys()));
    let land = |at| match shades.as_ref().and_then(|shades| shades.sample(at)) {
        Some(shade) if shade.is_nan() => CLEAR,
        Some(shade) => FIRST + COLOURS as u8 + band(shade, relief::GREYS),
        None => DRY,
    };
    let pixel = |at, size| match grid.sample(at) {
        Some(z) if z.is_nan() => land(at),
        Some(z) if !lines => FIRST + band(z, COLOURS),
        Some(z) if traces.is_none() => passing_level(&grid, at, z, size).unwrap_or(CLEAR),
        _ => CLEAR,
    };
    if traces.is_none() || grid.fractions.iter().any(|z| z.is_nan()) {
        let (least, [x, y]) = (sheet.frame.size() * if lines { 1.5 } else { 1.0 }, grid.counts);
        let size = Size::new(x as f64, y as f64).clamp(least, 2.0 * sheet.frame.size());
        let bytes = if scenery.is_some() { SCENERY_BYTES * bytes } else { bytes };
        let render = |n| image::paint(n, |at| pixel(at, n));
        let png = image::png(bytes, size, &palette.collect_vec(), &render)?;
        let png = if scenery.is_some() { png.sent_back() } else { png };
        sheet.layers.push((sheet.frame.inset(INSET), png));
    }
    let (marks, names) =
        scenery.map(|it| marks::draw(it, grid.view, sheet.frame)).unwrap_or_default();
    axes::draw(&mut sheet, panel, grid.view, false, traces.unwrap_or(marks));
    sheet.layers.extend(names.layers);
    notes::unseen(&mut sheet, grid.z, field.values.iter().copied(), panel.round_off);
    add_colour_bar(&mut sheet, &field.label, &grid, &colours)?;
    Ok(sheet)
}

/// The relief of the ground, if there is any and it shows.
fn shades(ground: &[f64], grid: &Grid, size: Size, round_off: f64) -> Result<Option<Grid>> {
    if !ground.is_empty() && ground.len() != grid.fractions.len() {
        return Err(Error::FieldSize { values: ground.len(), points: grid.counts });
    }
    let shows = !ground.is_empty() && grid.fractions.iter().any(|z| z.is_nan());
    Ok(shows.then(|| grid.with_fractions(relief::shades(ground, grid.counts, size, round_off))))
}

/// Equal bands of `colours`: beside the frame, or below one that is too flat.
fn add_colour_bar(sheet: &mut Sheet, label: &str, grid: &Grid, colours: &[[u8; 3]]) -> Result<()> {
    let (width, height) = sheet.frame.size().into();
    let flat = width > 2.4 * height;
    let mut bar = if flat { Sheet::new(0.7 * width, 12.0) } else { Sheet::new(12.0, height) };
    let offset = if flat { (0.15 * width, sheet.bounds.y1 + 10.0) } else { (width + 14.0, 0.0) };
    let x = if flat { Ticks::abreast(grid.z, bar.frame.width()) } else { Ticks::default() };
    let y = if flat { Ticks::default() } else { Ticks::stacked(grid.z, height) };
    // Many pixels a band, since viewers blur between pixels.
    let size = if flat { Size::new(512.0, 1.0) } else { Size::new(1.0, 512.0) };
    let pixel = |at: Point| FIRST + band(if flat { at.x } else { at.y }, colours.len());
    let png = image::png(usize::MAX, size, colours, &|size| image::paint(size, pixel))?;
    bar.layers.push((bar.frame.inset(INSET), png));
    axes::chart(&mut bar, [x.clone(), y.clone()], Side::Right, false, Vec::new());
    bar.caption(if flat { Side::Bottom } else { Side::Right }, &x.annotate(label), LABEL_SIZE);
    bar.note(&y.note, Point::new(0.0, -13.0), 1.0);
    sheet.insert(bar, Vec2::from(offset).round());
    Ok(())
}

fn levels_below(fraction: f64) -> usize {
    ((fraction * LEVELS as f64 + 0.5) as usize).min(LEVELS)
}

/// The colour of a level that passes between a pixel, whose value is `z`, and the next.
fn passing_level(grid: &Grid, at: Point, z: f64, [columns, rows]: [usize; 2]) -> Option<u8> {
    let steps = [(1.0 / columns as f64, 0.0), (0.0, 1.0 / rows as f64)];
    let wet = steps.into_iter().filter_map(|step| grid.sample(at + step)).filter(|z| !z.is_nan());
    let next = wet.map(levels_below).find(|&next| next != levels_below(z))?;
    Some(FIRST + ((levels_below(z) + next - 1) / 2) as u8)
}

/// The lines of each level, unless they need more than `budget` points.
pub fn contours(grid: &Grid, frame: Rect, budget: usize) -> Result<Option<Vec<Trace>>> {
    let below = grid.fractions.iter().map(|&at| levels_below(at)).collect_vec();
    let apart = |stride: usize| below.iter().zip(&below[stride..]).map(|(a, b)| a.abs_diff(*b));
    if apart(1).chain(apart(grid.counts[0])).sum::<usize>() > MOST_CROSSINGS {
        return Ok(None);
    }
    let tracer = contour::ContourBuilder::new(grid.counts[0], grid.counts[1], false);
    let levels = tracer.lines(&grid.fractions, &middles(LEVELS).collect_vec()).map_err(failed)?;
    let trace = |level: &contour::Line| {
        let (z, rings) = (level.threshold(), level.geometry().iter());
        let place = |at: (f64, f64)| axes::point_at(frame, crossing(grid, at.into(), z).into());
        let parts = rings.flat_map(|ring| clip(ring.points().map_into().map(place), frame));
        let lines = parts.map(|line| simplify(&line, 0.2)).filter(|at| at[0] != at[1]);
        let [red, green, blue] = grid.colour(z, true);
        (Pen::solid(RGBColor(red, green, blue), 1.0), lines.collect(), Vec::new())
    };
    let traces: Vec<Trace> = levels.iter().map(trace).collect();
    Ok((traces.iter().map(|trace| count(&trace.1)).sum::<usize>() <= budget).then_some(traces))
}

/// Where a level lies between two samples, in fractions of the view. The tracer gives their
/// midpoint, shifted by half a cell, and closes its rings along edges and shores, which get NaN.
fn crossing(grid: &Grid, traced: Point, level: f64) -> Point {
    let [columns, rows] = grid.counts.map(|count| count as f64);
    let ends = [(traced - (0.5, 0.5)).floor(), (traced - (0.5, 0.5)).ceil()];
    let inside = |at| Rect::new(0.0, 0.0, columns, rows).contains(at);
    let value = |at: Point| grid.fractions[(at.y * columns + at.x) as usize];
    let [first, second] = ends.map(|at| if inside(at) { value(at) } else { f64::NAN });
    let at = ends[0].lerp(ends[1], (level - first) / (second - first));
    grid.to_field.inverse() * Point::new(at.x / (columns - 1.0), at.y / (rows - 1.0))
}
