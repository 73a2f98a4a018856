//! One frame of a `solution.nc`, read back.

use std::path::Path;

use netcdf_reader::{NcSliceInfo, NcSliceInfoElem};

use crate::error::Result;
use crate::file::{self, invalid};
use crate::netcdf::{self, text, unreadable};
use crate::{Layout, Setting};

/// Times this close, relative to their size, are the same.
const SAME_TIME: f64 = 1e-9;

/// The water of an earlier run at one time. Fields have x running fastest.
#[derive(Debug)]
#[non_exhaustive]
pub struct StoredFrame {
    /// The x and, in 2D, the y of the nodes, as in a [`Lattice`](crate::Lattice).
    pub axes: Vec<Vec<f64>>,
    /// What those are.
    pub layout: Layout,
    /// In seconds from the start of that run.
    pub time: f64,
    /// The bed at the nodes.
    pub bed: Vec<f64>,
    /// h, hu and hv.
    pub water: [Vec<f64>; 3],
    /// The surface. It is not h plus the bed in a subcell that is partly wet.
    pub surface: Vec<f64>,
    /// Of that run.
    pub setting: Setting,
}

impl StoredFrame {
    /// Reads the frame at `time`, or the last.
    pub fn read(path: &Path, time: Option<f64>) -> Result<Self> {
        file::require_data(path)?;
        file::open_with_head(path)?;
        file::contain_panics(path, || Self::decode(path, time))
    }

    /// Whether release 1 or 2 wrote this file. A file that cannot be read is left for [`StoredFrame::read`] to refuse.
    pub fn predates_subgrid(path: &Path) -> bool {
        let source = || {
            Ok(netcdf::open(path)
                .ok()
                .and_then(|it| it.global_attribute("source").ok()?.value.as_string()))
        };
        file::require_data(path)
            .and_then(|_| file::contain_panics(path, source))
            .is_ok_and(|it| it.as_deref() == Some("gfq 0.1.0"))
    }

    fn decode(path: &Path, wanted: Option<f64>) -> Result<Self> {
        let foreign = || invalid(path, "this is no solution.nc of gfq; name one, or its folder");
        let file = netcdf::open(path).map_err(|_| foreign())?;
        let whole =
            |name| Ok(Vec::from_iter(file.read_variable_as_f64(name).map_err(|_| foreign())?));
        let degree =
            file.variable("mesh").ok().and_then(|it| it.attribute("degree")?.value.as_f64());
        let layout = match (file.dimension("r"), degree.map(|it| usize::from(it as u8) + 1)) {
            (Ok(row), _) => Layout::Curved(row.size as usize),
            (_, Some(nodes)) if file.variable("x").is_ok() => Layout::Elements(nodes),
            (_, Some(nodes)) => Layout::ElementsOnSphere(nodes),
            _ if file.dimension("lon").is_ok() => Layout::Sphere,
            _ => Layout::Plane,
        };
        let names = if layout.is_spherical() { ["lon", "lat"] } else { ["x", "y"] };
        let planar = file.variable(names[1]).is_ok();
        let axes = names[..1 + usize::from(planar)]
            .iter()
            .map(|it| whole(it))
            .collect::<Result<Vec<_>>>()?;
        let shape = match layout.columns() {
            Some(_) if !planar || axes[0].len() != axes[1].len() => return Err(foreign()),
            Some(_) if layout.is_unstructured() => vec![axes[0].len()],
            Some(columns) => vec![columns, axes[0].len() / columns.max(1)],
            _ => axes.iter().map(Vec::len).collect(),
        };
        let times = whole("time")?;
        let distance = |k: &usize| wanted.map_or(-times[*k], |wanted| (times[*k] - wanted).abs());
        let nearest = (0..times.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let number =
            nearest.ok_or_else(|| invalid(path, "it holds no frame; run its case again"))?;
        let time = times[number];
        if let Some(wanted) = wanted.filter(|wanted| (time - wanted).abs() > SAME_TIME * time.abs())
        {
            let cause = format!("it has no frame at t = {wanted}; the nearest is `time = {time}`");
            return Err(invalid(path, cause));
        }

        let slice = |[start, end]: [usize; 2]| NcSliceInfoElem::Slice {
            start: start as u64,
            end: end as u64,
            step: 1,
        };
        let field = |name| {
            let ranges = [[number, number + 1]]
                .into_iter()
                .chain(shape.iter().rev().map(|&count| [0, count]));
            let selections = ranges.map(slice).collect();
            file.variable(name).map_err(|_| foreign())?;
            let values = file.read_variable_slice_masked(name, &NcSliceInfo { selections });
            Ok(Vec::from_iter(values.map_err(unreadable(path))?))
        };
        let (bed, water) = (whole("bed")?, [field("h")?, field("hu")?, field("hv")?]);
        let surface = field("surface")?;
        let nodes: usize = shape.iter().product();
        let is_sound =
            |field: &Vec<f64>| field.len() == nodes && field.iter().all(|it| it.is_finite());
        if !water.iter().chain([&bed, &surface]).all(is_sound) || water[0].iter().any(|&h| h < 0.0)
        {
            return Err(invalid(
                path,
                format!("the frame at t = {time} is damaged; choose another `time`"),
            ));
        }
        let attribute =
            |variable, name| file.variable(variable).map(|it| text(it, name)).unwrap_or_default();
        let setting = Setting {
            system: attribute("crs", "crs_wkt").parse().ok(),
            start: attribute("time", "units")
                .strip_prefix("seconds since ")
                .and_then(|it| it.parse().ok()),
        };
        Ok(Self { axes, layout, time, bed, water, surface, setting })
    }
}
