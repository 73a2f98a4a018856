//! The part of a raster that a domain needs, and the checks that all formats share.

use std::ops::Range;
use std::path::Path;

use super::axis::{Axis, COVERAGE_SLACK};
use super::description::{Description, Units};
use super::lattice::{Lattice, Samples};
use super::options::{GridOptions, Reading};
use super::placement::{ASK_FOR_ORIGIN, Placement, fits_globe, missing_at, rounded};
use super::remarks::Remarks;
use super::sidecar;
use super::strips::{self, Block, Reread, Strips};
use super::surface::{Grid, Surface};
use super::values::{self, Census};
use super::warped::Warped;
use crate::error::{Error, Result};
use crate::file::invalid;

/// 8192 by 8192, or half a gibibyte.
const MOST_SAMPLES: usize = 1 << 26;

/// Gives the stored numbers of a block, x fastest.
pub type ReadBlock<'a> = dyn FnMut(Block, &Description) -> Result<Vec<f64>> + 'a;

/// A reader states its axes and what it knows. Without `reread` it must read the whole.
pub fn read(
    path: &Path,
    mut axes: [Axis; 2],
    mut description: Description,
    options: &GridOptions,
    read: &mut ReadBlock,
    reread: Option<Reread>,
) -> Result<Grid> {
    let (mut remarks, extent) = (Remarks::default(), axes.each_ref().map(Axis::ends));
    sidecar::complete(path, &mut description, options, &mut remarks)?;
    let hints = (extent, has_arc_spacing(&axes));
    let mut placement = Placement::of(path, &description, hints, options, &mut remarks)?;
    if placement.meridian.is_some() {
        axes[0].wrap_around(placement.in_file(path, options.window)?[0]);
        let [west, east] = axes[0].ends();
        placement.turn_towards((west + east) / 2.0);
    }
    if description.may_lack_lines {
        axes.iter_mut().for_each(Axis::mark_absent_lines);
    }
    // From here on, the axes and the window are in the same coordinates.
    let mut window = if placement.is_projected() {
        placement.in_file(path, options.window)?
    } else {
        for (d, axis) in axes.iter_mut().enumerate() {
            axis.positions.iter_mut().for_each(|it| *it = placement.to_domain([*it; 2])[d]);
        }
        options.window
    };
    let edges = axes.each_ref().map(Axis::extent);
    let shared = [0, 1].map(|d| [window[d][0].max(edges[d][0]), window[d][1].min(edges[d][1])]);
    let is_partial = !(0..2).all(|d| axes[d].covers(window[d]));
    if is_partial && options.is_partial && shared.iter().all(|[low, high]| low < high) {
        window = shared;
    } else if is_partial {
        let is_unstated = description.units == Units::Unstated && description.system.is_none();
        return Err(falls_short(
            path,
            &axes,
            window,
            &placement,
            is_unstated && fits_globe(extent),
        ));
    }

    let around = [0, 1].map(|d| axes[d].around(window[d]));
    check_size(path, &around)?;
    let mut census = Census::default();
    let mut unpacked = |block: &Block, census: &mut Census| {
        let mut values = gather(&axes, block, &description, read)?;
        census.take(&mut values, &description, options);
        Result::Ok(values)
    };
    let mut values = Vec::new();
    match &options.reading {
        Reading::Whole => values = unpacked(&around, &mut census)?,
        Reading::Only(block) => values = unpacked(block, &mut Census::default())?,
        Reading::Checked => {
            for rows in strips::cut(&around[1]) {
                unpacked(&[around[0].clone(), rows], &mut census)?;
            }
        }
        &Reading::Trusted(has_gaps) => census.has_gaps = has_gaps,
    }
    values::scale(
        &mut values,
        values::factor(path, &census, &description, options, &mut remarks)?,
        options,
    );

    // Cells wholly outside the domain may be missing: the field then ends as at a file's edge.
    let (has_gaps, mut block) = (census.has_gaps, around.clone());
    if has_gaps && !placement.is_projected() {
        block = [0, 1].map(|d| axes[d].within(window[d]));
        let mut places = around[1].clone().flat_map(|j| around[0].clone().map(move |i| [i, j]));
        values.retain(|_| {
            places.next().is_some_and(|[i, j]| block[0].contains(&i) && block[1].contains(&j))
        });
    }
    let samples = match (&options.reading, reread) {
        (Reading::Whole | Reading::Only(_), _) | (_, None) => Samples::Whole(values),
        (_, Some(reread)) => Samples::Strips(Box::new(Strips::new(
            path.into(),
            options.clone(),
            block.clone(),
            reread,
        ))),
    };
    let lattice =
        Lattice { axes: [0, 1].map(|d| axes[d].positions[block[d].clone()].to_vec()), samples };
    let checks = has_gaps && !matches!(options.reading, Reading::Trusted(_));
    let surface = if placement.is_projected() && !matches!(options.reading, Reading::Only(_)) {
        Surface::Warped(Warped::new(path, lattice, placement, options.window, checks)?)
    } else if let Some(k) = checks.then(|| lattice.values().position(f64::is_nan)).flatten() {
        let [x, y] = &lattice.axes;
        return Err(missing_at(path, placement.describe([x[k % x.len()], y[k / x.len()]])));
    } else {
        Surface::Lattice(lattice)
    };
    // A side that falls short only by rounding reaches the domain's.
    let reach = |d: usize| {
        let slack = COVERAGE_SLACK * (axes[d].positions[1] - axes[d].positions[0]);
        [edges[d][0] - slack, edges[d][1] + slack]
    };
    Ok(Grid { surface, remarks, extent: is_partial.then(|| [0, 1].map(reach)), has_gaps })
}

fn check_size(path: &Path, [columns, rows]: &Block) -> Result<()> {
    let (width, height) = (columns.len(), rows.len());
    if width.saturating_mul(height) <= MOST_SAMPLES {
        return Ok(());
    }
    let cause = format!(
        "the domain spans {width} by {height} samples, more than the limit of \
         {MOST_SAMPLES}; resample the grid more coarsely"
    );
    Err(invalid(path, cause))
}

/// The stored numbers of some samples, with both axes ascending.
fn gather(
    axes: &[Axis; 2],
    [columns, rows]: &Block,
    description: &Description,
    read: &mut ReadBlock,
) -> Result<Vec<f64>> {
    let (width, height) = (columns.len(), rows.len());
    // Pairs of a sample's place in the result and in a stretch of the file.
    let pairs = |axis: &Axis, samples: &Range<usize>, stretch: &Range<usize>| {
        let held = axis.in_file[samples.clone()].iter().enumerate();
        let held =
            held.filter_map(|(k, index)| Some((k, index.filter(|it| stretch.contains(it))?)));
        Vec::from_iter(held.map(|(k, index)| (k, index - stretch.start)))
    };
    let mut values = Vec::new();
    for across in axes[0].stretches(columns.clone()) {
        for down in axes[1].stretches(rows.clone()) {
            let stored = read([across.clone(), down.clone()], description)?;
            // Claimed only once data have arrived, so that a false header claims no memory.
            values.resize(width * height, f64::NAN);
            let along_x = pairs(&axes[0], columns, &across);
            for (j, row) in pairs(&axes[1], rows, &down) {
                for &(i, column) in &along_x {
                    values[j * width + i] = stored[row * across.len() + column];
                }
            }
        }
    }
    values.resize(width * height, f64::NAN);
    Ok(values)
}

fn falls_short(
    path: &Path,
    axes: &[Axis; 2],
    window: [[f64; 2]; 2],
    placement: &Placement,
    may_be_degrees: bool,
) -> Error {
    let describe = |names: [&str; 2], ranges: [[f64; 2]; 2]| {
        let [[west, east], [south, north]] = ranges.map(|range| range.map(rounded));
        format!("{} = [{west}, {east}], {} = [{south}, {north}]", names[0], names[1])
    };
    let (extents, is_in_degrees) =
        (axes.each_ref().map(Axis::extent), placement.meridian.is_some());
    let names = if is_in_degrees && placement.is_projected() { ["lon", "lat"] } else { ["x", "y"] };
    let (mut grid, mut domain) = (describe(names, extents), describe(names, window));
    let mut advice = String::from("shrink the domain, use a larger grid, or give `outside`");
    if placement.is_projected() {
        domain += " in the grid's system";
    } else if is_in_degrees {
        let degrees = [0, 1].map(|d| extents[d].map(|end| placement.to_file([end; 2])[d]));
        grid += &format!(" ({})", describe(["lon", "lat"], degrees));
    } else if may_be_degrees {
        advice += &format!(". If the grid is in degrees, {ASK_FOR_ORIGIN}");
    }
    invalid(path, format!("the grid covers {grid}, but the domain is {domain}; {advice}"))
}

/// A spacing of whole arc seconds that is no round decimal, such as 1/60, on a grid far from
/// zero: nobody lays out metres like that.
fn has_arc_spacing(axes: &[Axis; 2]) -> bool {
    let is_whole = |number: f64| number > 0.5 && (number - number.round()).abs() < 0.01;
    axes.iter().all(|axis| {
        let [first, last] = axis.ends();
        let spacing = (last - first) / (axis.positions.len() - 1) as f64;
        let is_far = first.abs().min(last.abs()) > last - first;
        is_far && spacing < 0.2 && is_whole(spacing * 3600.0) && !is_whole(spacing * 1e4)
    })
}
