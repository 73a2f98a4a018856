//! `[domain]`: the interval, rectangle, map, part of the sphere or imported mesh, and its cells.

use gfq_formats::digits::brief;
use gfq_formats::system::System;
use gfq_input::{Error, Node, Place, Result, Table};
use gfq_shallow_water::{Mesh, MeshError};

use super::context::Context;
use super::crs::Crs;
use super::map::{Map, MapSource};
use super::regions::{Condition, Imported, Region};

pub const KEYS: &[&str] =
    &["x", "y", "cells", "origin", "crs", "map", "lon", "lat", "mesh", "refine", "inside"];

pub const EARTH_RADIUS: f64 = 6_371_000.0;
/// The EPSG's code for longitude and latitude.
const DEGREES: u16 = 4326;
const MAX_NODES: usize = 500_000_000;
/// A mapped or refined mesh is built before the memory is checked, and on every rank.
pub const MAX_MAPPED_NODES: usize = 100_000_000;
/// Relative to the coordinates. It leaves some hundred numbers between the closest nodes.
const SMALLEST_CELL: f64 = 1e-12;
/// Between these, squares of lengths neither overflow nor vanish.
const LENGTHS: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub start: f64,
    pub end: f64,
    pub cells: usize,
    /// Whether it is a longitude, which may be written a turn further on.
    wraps: bool,
}

#[derive(Clone, Debug)]
pub enum Shape {
    Flat,
    /// x and y are longitude and latitude.
    Sphere,
    /// The axes are the box around it, and its cells.
    Mapped(Map),
    /// The axes are the box around it, with one cell.
    Imported(Imported),
}

/// The point, in degrees, that has x = y = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Origin {
    pub lon: f64,
    pub lat: f64,
}

#[derive(Clone, Debug)]
pub struct Domain {
    pub shape: Shape,
    pub x: Axis,
    /// Absent in 1D.
    pub y: Option<Axis>,
    pub refine: Vec<Region>,
    pub inside: Option<Condition>,
    /// Not a key: how often a study of convergence has halved all elements of a mesh that is no block.
    pub halvings: u32,
    pub origin: Option<Origin>,
    /// What x and y mean.
    pub crs: Option<Crs>,
    /// Why that system is not quite a plane.
    pub doubt: Option<String>,
    /// Where the cells are given.
    pub place: Place,
}

impl Domain {
    /// The names of its coordinates, before it is read.
    pub(super) fn coordinates(table: &Table) -> &'static [&'static str] {
        match table.get("map").map_or(table.has("y") || table.has("mesh"), Map::is_2d) {
            _ if table.has("lon") || table.has("lat") => &["lon", "lat"],
            true => &["x", "y"],
            false => &["x"],
        }
    }

    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let names = Self::coordinates(table);
        let shape = if names[0] == "lon" {
            let reason =
                "`lon` and `lat` already say where the domain lies; remove one or the other";
            table
                .refuse(&["x", "y", "map", "mesh", "origin", "crs"], reason)
                .map(|()| Shape::Sphere)?
        } else if let Some(node) = table.get("mesh") {
            table.refuse(
                &["x", "y", "map", "cells"],
                "`mesh` already gives the cells; remove one or the other",
            )?;
            Shape::Imported(Imported::read(node, context)?)
        } else if let Some(node) = table.get("map") {
            table.refuse(&["x", "y"], "`map` already gives x and y; remove one or the other")?;
            Shape::Mapped(Map::read(node, context)?)
        } else {
            Shape::Flat
        };
        let ranges = match &shape {
            Shape::Mapped(map) => map.ranges()[..names.len()].to_vec(),
            Shape::Imported(imported) => imported.mesh.ranges().into(),
            _ => names
                .iter()
                .map(|it| Axis::range(table.need(it)?, context))
                .collect::<Result<_>>()?,
        };
        let (counts, place) = match &shape {
            Shape::Mapped(Map { source: MapSource::File(.., corners), place })
                if !table.has("cells") =>
            {
                (corners.cells().to_vec(), place.clone())
            }
            Shape::Imported(_) => (vec![1; 2], table.need("mesh")?.place().clone()),
            _ => (
                Self::counts(table.need("cells")?, names.len(), context)?,
                table.need("cells")?.place().clone(),
            ),
        };
        let mut axes = (0..names.len()).map(|a| Axis {
            start: ranges[a][0],
            end: ranges[a][1],
            cells: counts[a],
            wraps: names[a] == "lon",
        });
        let (Some(x), y) = (axes.next(), axes.next()) else {
            return Err(table.node().expected("an x"));
        };
        let origin = table.get("origin").map(|node| Origin::read(node, context)).transpose()?;
        if y.is_none() {
            table.refuse(&["inside"], "a 1D case has no outline; shorten `x` instead")?;
        }
        let refine = table
            .list("refine")
            .iter()
            .map(|it| Region::read(it, context))
            .collect::<Result<_>>()?;
        let inside = table.get("inside").map(|node| Condition::read(node, context)).transpose()?;
        let mut domain = Self {
            shape,
            x,
            y,
            refine,
            inside,
            halvings: 0,
            origin,
            crs: None,
            doubt: None,
            place,
        };
        if let (Shape::Sphere, Some(lat)) = (&domain.shape, y) {
            if x.end - x.start > 360.0 {
                return Err(
                    table.error("lon", "goes round more than once; keep it within 360 degrees")
                );
            }
            if lat.start <= -90.0 || lat.end >= 90.0 {
                return Err(table.error("lat", "must stay short of the poles, as in [-80, 80]"));
            }
            domain.crs =
                System::epsg(DEGREES).map(|system| Crs { written: system.to_string(), system });
        }
        if let Some(node) = table.get("crs") {
            table
                .refuse(&["origin"], "`crs` already says where x and y lie; remove one of them")?;
            let window =
                domain.window().ok_or_else(|| node.error("a 1D case has no map; remove it"))?;
            let crs = Crs::read(node)?;
            domain.doubt = crs.system.check_as_plane(window).map_err(|cause| node.error(cause))?;
            domain.crs = Some(crs);
        }
        Ok(domain)
    }

    fn counts(cells: &Node, axes: usize, context: &Context) -> Result<Vec<usize>> {
        match cells.items() {
            items if items.len() == axes => {
                items.iter().map(|it| context.scope.count(it, MAX_NODES)).collect()
            }
            _ if axes == 1 => Err(cells.expected("one number, unless `y` makes the case 2D")),
            _ => Err(cells.expected("two numbers in 2D, as in [50, 20]")),
        }
    }

    /// What x and y are called.
    pub fn names(&self) -> [&'static str; 2] {
        if matches!(self.shape, Shape::Sphere) { ["lon", "lat"] } else { ["x", "y"] }
    }

    /// Whether its rows are no straight channels, along which a flow could be followed.
    pub fn has_curved_rows(&self) -> bool {
        self.y.is_some() && !(matches!(self.shape, Shape::Flat) && self.is_block())
    }

    /// Whether its mesh is just its cells, in columns and rows.
    pub fn is_block(&self) -> bool {
        let is_refined = self.refine.iter().any(|region| region.levels > 0);
        !(is_refined || self.inside.is_some() || matches!(self.shape, Shape::Imported(_)))
    }

    /// The cells along x after its halvings. An imported mesh starts with one.
    pub fn columns(&self) -> usize {
        self.x.cells << self.halvings
    }

    /// With so many of those. The cells along y keep their proportion. A mesh that is no block is halved if that
    /// gives the number, so that its outline and its hanging faces stay where they are.
    pub fn resized(&self, columns: usize) -> Result<Self> {
        let (mut resized, factor) = (Self { halvings: 0, ..self.clone() }, columns / self.x.cells);
        if !self.is_block() && factor.is_power_of_two() && factor * self.x.cells == columns {
            return Ok(Self { halvings: factor.ilog2(), ..resized });
        } else if matches!(self.shape, Shape::Imported(_)) {
            let cause = format_args!(
                "an imported mesh is halved, so its cells must be 1, 2, 4, 8 and so on, and not {columns}"
            );
            return Err(Error::input(cause));
        } else if self.inside.is_some() {
            return Err(Error::input(format_args!(
                "{columns} cells would move the outline of `domain.inside`; use {} times a power of two",
                self.x.cells
            )));
        }
        resized.x.cells = columns;
        if let Some(y) = &mut resized.y {
            y.cells =
                ((y.cells as f64 * columns as f64 / self.x.cells as f64).round() as usize).max(1);
        }
        Ok(resized)
    }

    /// A place within it: x and y, or in 1D a number.
    pub(super) fn point(&self, node: &Node, context: &Context) -> Result<[f64; 2]> {
        match (node.items(), self.y) {
            ([x], None) => Ok([self.x.position(x, context)?, 0.0]),
            ([x, y], Some(along_y)) => {
                Ok([self.x.position(x, context)?, along_y.position(y, context)?])
            }
            (_, None) => Err(node.expected("one x, since the case is 1D")),
            _ => Err(node.expected("x and y, as in [0, 30]")),
        }
    }

    /// The ranges of x and y, in 2D.
    pub fn window(&self) -> Option<[[f64; 2]; 2]> {
        Some([self.x, self.y?].map(|axis| [axis.start, axis.end]))
    }

    pub fn axes(&self) -> impl Iterator<Item = Axis> {
        [self.x].into_iter().chain(self.y)
    }

    /// The block of its cells, before any refinement. For an imported mesh it is the box around that.
    pub fn mesh(&self, degree: usize) -> Result<Mesh> {
        self.check_size(degree)?;
        let x = self.x;
        let (along_x, planar) =
            ([x.start, x.end], self.y.map(|y| ([y.start, y.end], [x.cells, y.cells])));
        let mesh = match (&self.shape, planar) {
            (Shape::Mapped(map), None) => {
                Mesh::mapped_line(x.cells, degree, |r| map.at([r, 0.0])[0])
            }
            (Shape::Mapped(map), Some((_, cells))) => Mesh::mapped(cells, degree, |at| map.at(at)),
            (Shape::Sphere, Some((y, cells))) => {
                Mesh::sphere([along_x, y], EARTH_RADIUS, cells, degree)
            }
            (_, Some((y, cells))) => Mesh::rectangle(along_x, y, cells, degree),
            (_, None) => Mesh::line(along_x, x.cells, degree),
        };
        mesh.map_err(|cause| match (cause, &self.shape) {
            (MeshError::Folded { fractions, place, .. }, Shape::Mapped(map)) => {
                let ([r, s], [x, y]) = (fractions.map(brief), place.map(brief));
                map.place.error(match self.y {
                    Some(_) => format!("the mesh is folded or flat at r = {r}, s = {s}, which is x = {x}, y = {y}; make the map gentler there, or use more cells"),
                    None => format!("the mesh is folded or flat at r = {r}, which is x = {x}; x must rise with r throughout, so make the map gentler there, or use more cells"),
                })
            }
            (cause, _) => self.place.error(cause),
        })
    }

    /// Refuses a mesh that is too large or too fine. Call it again after changing the cells.
    pub fn check_size(&self, degree: usize) -> Result<()> {
        let nodes: f64 =
            self.axes().map(|axis| axis.cells as f64 * (degree as f64 + 1.0)).product();
        let most =
            if matches!(self.shape, Shape::Mapped(_)) { MAX_MAPPED_NODES } else { MAX_NODES };
        if nodes > most as f64 {
            return Err(self.place.error(format_args!(
                "the mesh has {nodes} nodes, and the limit is {most}; use fewer cells"
            )));
        }
        for Axis { start, end, cells, .. } in self.axes() {
            let width = (end - start) / cells as f64;
            if 0.0 < width && width < SMALLEST_CELL * start.abs().max(end.abs()) {
                return Err(self.place.error(format_args!(
                    "cells {width:e} wide cannot be told apart near {end:e}; \
                     use fewer, or shift the domain towards 0"
                )));
            }
        }
        Ok(())
    }
}

impl Axis {
    fn range(range: &Node, context: &Context) -> Result<[f64; 2]> {
        let [start, end] = range.items() else {
            return Err(range.expected("its two ends, as in [0, 25]"));
        };
        let (start, end) = (context.scope.number(start)?, context.scope.number(end)?);
        if start >= end {
            let advice = "give two different ends, the lower first";
            return Err(range.error(format_args!("runs from {start:?} to {end:?}; {advice}")));
        }
        if !LENGTHS.contains(&(end - start)) {
            return Err(range.error("the length must be from 1e-100 to 1e100; change the units"));
        }
        Ok([start, end])
    }

    /// Reads a coordinate that must lie on this axis, give or take round-off.
    pub(super) fn position(&self, node: &Node, context: &Context) -> Result<f64> {
        let Self { start, end, .. } = *self;
        let slack = 4.0 * f64::EPSILON * start.abs().max(end.abs());
        let wanted = format!("inside the domain, from {start} to {end}");
        let turns = if self.wraps { &[0.0, 360.0, -360.0][..] } else { &[0.0] };
        let inside = |x: f64| {
            turns.iter().map(|turn| x + turn).find(|it| (start - slack..=end + slack).contains(it))
        };
        let position = context.scope.checked(node, &wanted, |x| inside(x).is_some())?;
        Ok(inside(position).unwrap_or(position).clamp(start, end))
    }
}

impl Origin {
    fn read(node: &Node, context: &Context) -> Result<Self> {
        let table = node.table(&["lon", "lat"])?;
        let (lon, lat) = (table.need("lon")?, table.need("lat")?);
        Ok(Self {
            lon: context
                .scope
                .checked(lon, "from -360 to 360 degrees", |lon| lon.abs() <= 360.0)?,
            lat: context
                .scope
                .checked(lat, "between -90 and 90 degrees", |lat| lat.abs() < 90.0)?,
        })
    }
}
