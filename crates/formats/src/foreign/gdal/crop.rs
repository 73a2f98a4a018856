//! The part of a large file that a domain needs.

use std::ops::Range;

use gdal::Dataset;

use super::job::Job;
use crate::error::Result;
use crate::grid::description::Description;
use crate::grid::placement::Placement;
use crate::grid::remarks::Remarks;
use crate::system::System;

/// A raster with no more values than this is translated whole.
const FEW_VALUES: usize = 1 << 22;
const MOST_VALUES: usize = 1 << 29;
/// The samples that are kept beyond the domain on each side.
const MARGIN: f64 = 4.0;

/// The ranges of a file's coordinates that hold the domain. None if its reader would refuse to
/// place the file, or the domain is empty.
pub fn needed(job: &Job, wkt: &str, extent: [[f64; 2]; 2]) -> Option<[[f64; 2]; 2]> {
    let Job { path, options, .. } = *job;
    let mut description = Description::default();
    System::read(wkt).into_iter().for_each(|it| description.set_system(it));
    let remarks = &mut Remarks::default();
    let mut placement =
        Placement::of(path, &description, (extent, false), options, remarks).ok()?;
    let [west, east] = extent[0];
    placement.turn_towards(west.midpoint(east));
    let mut ranges = placement.in_file(path, options.window).ok()?;
    // The rest of the domain may lie at the other end of the file.
    let [low, high] = ranges[0];
    let slack = (east - west) / 100.0;
    if placement.meridian.is_some() && (low + 360.0 < east + slack || high - 360.0 > west - slack) {
        ranges[0] = extent[0];
    }
    (options.window[0][0] < options.window[0][1]).then_some(ranges)
}

/// Columns and rows of a raster.
pub struct Crop {
    pub ranges: [Range<usize>; 2],
    /// Along x and y: the outer edge of the first sample, and the step to the next.
    pub axes: [[f64; 2]; 2],
}

impl Crop {
    pub fn of(job: &Job, dataset: &Dataset, wkt: &str, layers: usize) -> Result<Self> {
        let mut axes = match dataset.geo_transform() {
            Ok([x, dx, 0.0, y, 0.0, dy]) => [[x, dx], [y, dy]],
            Ok(_) => {
                let cause = "the grid is rotated; resample it north-up, as with `gdalwarp`";
                return Err(job.refuse(cause));
            }
            Err(_) => return Err(job.refuse("the grid has no coordinates; export it with them")),
        };
        let counts = <[usize; 2]>::from(dataset.raster_size());
        let extent = [0, 1].map(|d| {
            let [edge, step] = axes[d];
            let other = edge + step * counts[d] as f64;
            [edge.min(other), edge.max(other)]
        });
        let values = |[columns, rows]: &[Range<usize>; 2]| {
            columns.len().saturating_mul(rows.len()).saturating_mul(layers)
        };
        let mut ranges = counts.map(|count| 0..count);
        if values(&ranges) > FEW_VALUES
            && let Some(window) = needed(job, wkt, extent)
        {
            for d in 0..2 {
                let [a, b] = window[d].map(|end| (end - axes[d][0]) / axes[d][1]);
                let start = ((a.min(b) - MARGIN) as usize).min(counts[d].saturating_sub(2));
                let end = ((a.max(b) + MARGIN).ceil() as usize).max(start + 2).min(counts[d]);
                axes[d][0] += axes[d][1] * start as f64;
                ranges[d] = start..end;
            }
        }
        match values(&ranges) {
            ..=MOST_VALUES => Ok(Self { ranges, axes }),
            count => Err(job.refuse(format!(
                "{count} of its values may be needed, which is too many; check `domain.crs`, or \
                 cut or coarsen the grid, as with `gdal_translate -projwin` or `-tr`"
            ))),
        }
    }

    /// The coordinates of the samples along x (0) or y (1).
    pub fn centres(&self, d: usize) -> impl Iterator<Item = f64> + use<> {
        let [edge, step] = self.axes[d];
        (0..self.ranges[d].len()).map(move |k| edge + step * (k as f64 + 0.5))
    }
}
