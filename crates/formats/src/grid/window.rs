//! The part of a raster that a domain needs.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::axis::{Axis, COVERAGE_SLACK};
use super::description::{Description, Units};
use super::lattice::locate;
use super::options::GridOptions;
use super::patch::Block;
use super::placement::{ASK_FOR_ORIGIN, Placement, fits_globe, rounded};
use super::raster::Side;
use super::remarks::Remarks;
use super::sidecar;
use crate::error::{Error, Result};
use crate::file::invalid;
use crate::system::EARTH_RADIUS;

/// 8192 by 8192, or half a gibibyte.
const MOST_SAMPLES: usize = 1 << 26;
/// A domain that ends within this fraction of a cell from its edge does not need the next one.
const EDGE_SLACK: f64 = 1e-6;
/// A single value is doubted if it was taken more metres than this from the domain.
const FAR: f64 = 1e5;

/// A raster placed on the domain, before any sample is read. All layers of a file share one.
pub struct Window {
    /// For messages.
    pub path: PathBuf,
    /// In the domain's coordinates, unless it is warped.
    pub axes: [Axis; 2],
    pub description: Description,
    pub options: GridOptions,
    pub placement: Placement,
    /// Whether each place of the domain is projected into the file.
    pub is_warped: bool,
    pub remarks: Remarks,
    /// The part of the domain that the raster covers, in the coordinates of the axes.
    ranges: [[f64; 2]; 2],
    /// The samples between which that is interpolated.
    pub around: Block,
    /// The ends of the file's own axes, if it has a single value.
    point: Option<[[f64; 2]; 2]>,
    /// Of a partial grid: the edges of its outer cells.
    pub extent: Option<[[f64; 2]; 2]>,
}

impl Window {
    /// Takes in the files beside `path`.
    pub fn of_file(
        path: &Path,
        [x, y]: [Side; 2],
        mut description: Description,
        options: &GridOptions,
    ) -> Result<Self> {
        let (axes, mut remarks) = ([x.into_axis(path)?, y.into_axis(path)?], Remarks::default());
        sidecar::complete(path, &mut description, options, &mut remarks)?;
        let window = Self::new(path, axes, description, options, remarks)?;
        window.check_size(usize::MAX).map(|()| window)
    }

    pub fn new(
        path: &Path,
        mut axes: [Axis; 2],
        description: Description,
        options: &GridOptions,
        mut remarks: Remarks,
    ) -> Result<Self> {
        let ends = axes.each_ref().map(Axis::ends);
        let is_single = axes.each_ref().map(|axis| axis.positions.len() == 1);
        let is_point = is_single == [true; 2];
        let mut placement = if is_point {
            // One value holds everywhere, so the placement serves only to turn vectors.
            let place = |description, options| {
                Placement::of(path, description, (ends, false), options, &mut Remarks::default())
            };
            let (nothing, plain) = (Description::default(), GridOptions::default());
            let own = place(&description, options);
            let placed = own.as_ref().ok().filter(|_| !description.is_placeless);
            remarks.doubts.extend(placed.and_then(|it| far_doubt(path, it, ends, options)));
            own.or_else(|_| place(&nothing, &plain))?
        } else {
            Placement::of(
                path,
                &description,
                (ends, has_arc_spacing(&axes)),
                options,
                &mut remarks,
            )?
        };
        remarks.notes.extend(single_note(is_single, ends, description.is_placeless));
        if placement.meridian.is_some() && !is_single[0] {
            axes[0].wrap_around(placement.in_file(path, options.window)?[0]);
            let [west, east] = axes[0].ends();
            placement.turn_towards((west + east) / 2.0);
        }
        if description.may_lack_lines {
            axes.iter_mut().for_each(Axis::mark_absent_lines);
        }
        // From here on, the axes and the ranges are in the same coordinates.
        let is_warped = placement.is_projected() && !is_point;
        let mut ranges = if is_warped {
            placement.in_file(path, options.window)?
        } else {
            for (d, axis) in axes.iter_mut().enumerate() {
                axis.positions.iter_mut().for_each(|it| *it = placement.to_domain([*it; 2])[d]);
            }
            options.window
        };
        for d in (0..2).filter(|&d| is_single[d]) {
            let [low, high] = ranges[d];
            let positions = vec![low, if high > low { high } else { low + 1.0 }];
            axes[d] = Axis { positions, in_file: vec![Some(0); 2] };
        }
        let edges = axes.each_ref().map(Axis::extent);
        let shared = [0, 1].map(|d| [ranges[d][0].max(edges[d][0]), ranges[d][1].min(edges[d][1])]);
        let is_partial = !(0..2).all(|d| axes[d].covers(ranges[d]));
        if is_partial && options.is_partial && shared.iter().all(|[low, high]| low < high) {
            ranges = shared;
        } else if is_partial {
            let is_unstated = description.units == Units::Unstated && description.system.is_none();
            let may_be_degrees = is_unstated && fits_globe(ends);
            return Err(falls_short(path, &axes, ranges, &placement, may_be_degrees));
        }
        // A side that falls short only by rounding reaches the domain's.
        let reach = |d: usize| {
            let slack = COVERAGE_SLACK * (axes[d].positions[1] - axes[d].positions[0]);
            [edges[d][0] - slack, edges[d][1] + slack]
        };
        Ok(Self {
            path: path.into(),
            around: [0, 1].map(|d| axes[d].around(ranges[d])),
            extent: is_partial.then(|| [0, 1].map(reach)),
            options: options.clone(),
            point: (is_single == [true; 2]).then_some(ends),
            axes,
            description,
            placement,
            is_warped,
            remarks,
            ranges,
        })
    }

    /// The placement that tells which way the file's axes point. That of a single value knows no map.
    pub fn compass(&self) -> Placement {
        let own = |ends| {
            let remarks = &mut Remarks::default();
            Placement::of(&self.path, &self.description, (ends, false), &self.options, remarks).ok()
        };
        self.point.and_then(own).unwrap_or_else(|| self.placement.clone())
    }

    /// The files hold at most `held` of the samples around the domain.
    pub fn check_size(&self, held: usize) -> Result<()> {
        let [width, height] = self.around.each_ref().map(Range::len);
        if width.saturating_mul(height).min(held) <= MOST_SAMPLES {
            return Ok(());
        }
        let cause = format!(
            "the domain spans {width} by {height} samples, more than the limit of \
             {MOST_SAMPLES}; resample the grid more coarsely"
        );
        Err(invalid(&self.path, cause))
    }

    pub fn has_classes(&self) -> bool {
        self.options.classes.is_some() || self.description.has_classes
    }

    /// The samples whose own cells reach into the domain. To be blended, they are at least two.
    /// Beside gaps, a cell that reaches in only by the rounding of a header does not count.
    pub fn within(&self, has_gaps: bool) -> Block {
        let slack = if has_gaps { COVERAGE_SLACK } else { EDGE_SLACK };
        [0, 1].map(|d| {
            let (axis, around) = (&self.axes[d], &self.around[d]);
            if !self.has_classes() {
                return axis.within(self.ranges[d]);
            }
            let [(low, before), (high, after)] =
                self.ranges[d].map(|end| locate(&axis.positions, end));
            let first = low + usize::from(before > 0.5 - slack);
            let last = high + usize::from(after > 0.5 + slack);
            first.max(around.start)..(last.max(first) + 1).min(around.end)
        })
    }

    /// The edges of the cells of a block.
    pub fn edges(&self, block: &Block) -> [Vec<f64>; 2] {
        [0, 1].map(|d| {
            let (positions, [low, high]) = (&self.axes[d].positions, self.axes[d].extent());
            let edge = |k: usize| match k {
                0 => low,
                _ if k == positions.len() => high,
                _ => positions[k - 1].midpoint(positions[k]),
            };
            (block[d].start..=block[d].end).map(edge).collect()
        })
    }
}

fn far_doubt(
    path: &Path,
    placement: &Placement,
    ends: [[f64; 2]; 2],
    options: &GridOptions,
) -> Option<String> {
    let (point, degree) = (ends.map(|it| it[0]), EARTH_RADIUS.to_radians());
    let is_sphere = options.domain_system.as_ref().is_some_and(|it| it.unit().is_none());
    let (mut place, ranges) = match placement.meridian {
        Some(_) => (point, placement.in_file(path, options.window).ok()?),
        None => (placement.to_domain(point), options.window),
    };
    let mut metres = [1.0; 2];
    if is_sphere || placement.meridian.is_some() {
        place[0] -= 360.0 * ((place[0] - ranges[0][0].midpoint(ranges[0][1])) / 360.0).round();
        metres = [degree * libm::cos(place[1].to_radians()), degree];
    }
    let [across, up] =
        [0, 1].map(|d| metres[d] * (ranges[d][0] - place[d]).max(place[d] - ranges[d][1]).max(0.0));
    let ([x, y], far) = (point.map(rounded), FAR / 1e3);
    (libm::hypot(across, up) > FAR).then(|| {
        format!("its one point, ({x}, {y}), is over {far} km from the domain; check that it is the right one")
    })
}

fn single_note(is_single: [bool; 2], ends: [[f64; 2]; 2], is_placeless: bool) -> Option<String> {
    let [x, y] = ends.map(|[position, _]| rounded(position));
    Some(match is_single {
        _ if is_placeless => "it states no place, so its value holds everywhere".into(),
        [true, true] => format!("it has one point, ({x}, {y}), whose value holds everywhere"),
        [true, false] => format!("it has one column, at {x}, so it is the same all along x"),
        [false, true] => format!("it has one row, at {y}, so it is the same all along y"),
        [false, false] => return None,
    })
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
