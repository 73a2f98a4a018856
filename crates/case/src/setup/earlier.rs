//! A frame of an earlier run, carried over to any mesh and any bed.

use std::path::{Path, PathBuf};

use gfq_formats::Layout;
use gfq_formats::digits::brief;
use gfq_formats::netcdf_in::StoredFrame;
use gfq_input::{Error, Result};
use gfq_shallow_water::{Axis, Ground, Mesh, Physics, Problem, Simulation, Site, Water};

use super::loader::Loader;
use super::outside::Outsides;
use crate::case::Shape;

/// The two nodes of a face are stored nearer than this fraction of the gap before them.
const FACE_GAP: f64 = 1e-3;
/// A place is on a node if it takes all but this fraction of its value from it.
const ON_NODE: f64 = 1e-9;
/// Two meshes of one curved edge differ by less than this fraction of an element.
const BEYOND_EDGE: f64 = 0.25;

pub struct Earlier {
    /// Its beds are the surfaces less the depths.
    old: Simulation,
    /// The beds as stored, with x running fastest. They differ from those in subcells that are partly wet.
    mean_beds: Vec<f64>,
    pub outsides: Outsides,
}

/// The mapped mesh that has these nodes, in rows of `columns`.
fn mapped_mesh_of(axes: &[Vec<f64>], columns: usize) -> Option<Mesh> {
    let place = |k: usize| [axes[0][k], axes.get(1).map_or(0.0, |y| y[k])];
    let gap = |k: usize| libm::hypot(place(k)[0] - place(k - 1)[0], place(k)[1] - place(k - 1)[1]);
    let count = axes[0].len();
    let nodes =
        (2..columns.min(count)).find(|&k| gap(k) < FACE_GAP * gap(k - 1)).unwrap_or(columns);
    let (rows, degree) = (count.checked_div(columns)?, nodes.checked_sub(1)?);
    let (basis, cells) =
        (gfq_core::Basis::<f64>::new(degree).ok()?, [columns / nodes, rows / nodes]);
    let number = |fraction: f64, cells: usize| {
        let passed = fraction * cells as f64;
        let cell = (passed as usize).min(cells - 1);
        let before = |node: &f64| *node < passed - cell as f64 - FACE_GAP;
        cell * nodes + basis.nodes().partition_point(before).min(degree)
    };
    let mesh = match axes.len() {
        1 => Mesh::mapped_line(cells[0], degree, |r| place(number(r, cells[0]))[0]),
        _ => Mesh::mapped(cells, degree, |[r, s]| {
            place(number(s, cells[1]) * columns + number(r, cells[0]))
        }),
    };
    mesh.ok().filter(|mesh| mesh.node_count() == count)
}

/// The plain mesh that has these nodes. For reading, one of the sphere is no different.
fn mesh_of(axes: &[Vec<f64>]) -> Option<Mesh> {
    let is_face = |three: &[f64]| three[2] - three[1] < FACE_GAP * (three[1] - three[0]);
    let nodes = axes[0].windows(3).position(is_face).map_or(axes[0].len(), |first| first + 2);
    let span =
        |axis: &Vec<f64>| Some(([*axis.first()?, *axis.last()?], axis.len().checked_div(nodes)?));
    let mesh = match axes.iter().map(span).collect::<Option<Vec<_>>>()?[..] {
        [(x, cells)] => Mesh::line(x, cells, nodes - 1).ok()?,
        [(x, along_x), (y, along_y)] => {
            Mesh::rectangle(x, y, [along_x, along_y], nodes - 1).ok()?
        }
        _ => return None,
    };
    let matches = |(stored, &axis): (&Vec<f64>, &Axis)| {
        let own = |k: usize| mesh.coordinate(axis, k / nodes, mesh.basis().nodes()[k % nodes]);
        stored.len().is_multiple_of(nodes)
            && stored
                .iter()
                .enumerate()
                .all(|(k, at)| (at - own(k)).abs() < FACE_GAP * mesh.width(axis))
    };
    axes.iter().zip(mesh.axes()).all(matches).then_some(mesh)
}

/// The frames of a run, which may be named by its folder.
pub fn file_of(path: &Path) -> PathBuf {
    if path.is_dir() { path.join("solution.nc") } else { path.into() }
}

impl Earlier {
    /// `path` is that of a `solution.nc`, or of its folder. It must cover the case's `own` mesh.
    pub fn load(
        key: &str,
        path: &Path,
        (time, own): (Option<f64>, &Mesh),
        loader: &mut Loader,
    ) -> Result<Self> {
        let path = file_of(path);
        let refuse = |cause: String| Error::input(format_args!("{}: {cause}", path.display()));
        let StoredFrame { axes, layout, time, bed, water, surface, setting, .. } =
            StoredFrame::read(&path, time)?;
        let mesh = match layout {
            Layout::Curved(columns) => mapped_mesh_of(&axes, columns),
            Layout::Elements(n) | Layout::ElementsOnSphere(n) => {
                Mesh::of_nodes(axes[0].iter().zip(&axes[1]).map(|(&x, &y)| [x, y]).collect(), n - 1)
                    .ok()
            }
            _ if axes.len() == 1 => mesh_of(&axes).or_else(|| mapped_mesh_of(&axes, axes[0].len())),
            _ => mesh_of(&axes),
        };
        let mesh = mesh.ok_or_else(|| {
            refuse("its nodes are no mesh of gfq's; name the file as it was written".into())
        })?;
        let domain = &loader.case.domain;
        if domain.axes().count() != axes.len() {
            return Err(refuse(format!("it is {}D, and this case is not", axes.len())));
        }
        if layout.is_spherical() != matches!(domain.shape, Shape::Sphere) {
            return Err(refuse("only one of it and this case lies on the sphere".into()));
        }
        let is_beyond = |site: &Site| mesh.locate([site.x, site.y], BEYOND_EDGE).is_none();
        if let Some(site) = mesh.is_mapped().then(|| own.sites().find(is_beyond)).flatten() {
            let ([x, y], [first, second]) = ([site.x, site.y].map(brief), domain.names());
            return Err(refuse(format!(
                "it does not cover {first} = {x}, {second} = {y}; keep the domain within its mesh"
            )));
        }
        let axes_to_cover =
            domain.axes().zip(mesh.axes()).zip(domain.names()).filter(|_| !mesh.is_mapped());
        for ((wanted, &axis), name) in axes_to_cover {
            let ([start, end], slack) = (mesh.extent(axis), 1e-6 * mesh.width(axis));
            if wanted.start < start - slack || wanted.end > end + slack {
                return Err(refuse(format!(
                    "it covers {name} from {start} to {end}; keep domain.{name} within that"
                )));
            }
        }
        loader.adopt(&path, setting.system.as_ref(), "use the same `domain.crs` in both")?;
        let start = &mut loader.inputs.setting.start;
        *start = start.or(setting.start.and_then(|date| date.after(time)));
        let numbers = axes.iter().chain([&bed]).chain(&water).flatten().copied();
        loader.remember(
            key,
            &path,
            numbers,
            &[format!("its frame at t = {time} is this run's t = 0")],
        );

        let (columns, outsides) = (mesh.shape()[0], Outsides::load(key, (&path, &mesh), loader)?);
        let problem = Problem::new(mesh, Physics::default(), |site| {
            let k = site.index[1] * columns + site.index[0];
            let h = water[0][k];
            let bed = if h + bed[k] == surface[k] { bed[k] } else { surface[k] - h };
            (Ground::at_height(bed), Water::from(water.each_ref().map(|field| field[k])))
        });
        let old = Simulation::new(problem).map_err(|cause| refuse(cause.to_string()))?;
        Ok(Self { old, mean_beds: bed, outsides })
    }

    /// The bed and the water of the old node at this place, if there is one.
    pub fn node_at(&self, place: [f64; 2], inside: [f64; 2]) -> Option<(f64, Water)> {
        let mesh = self.old.mesh();
        let (index, _) =
            mesh.stencil(place, inside).find(|(_, share)| (share - 1.0).abs() < ON_NODE)?;
        Some((self.mean_beds[index[1] * mesh.shape()[0] + index[0]], self.old.water(index)))
    }

    /// That water, if it lay over the same bed.
    pub fn stored(&self, place: [f64; 2], inside: [f64; 2], bed: f64) -> Option<Water> {
        self.node_at(place, inside).filter(|it| it.0 == bed).map(|it| it.1)
    }

    /// The water at a node over `bed`. Its surface and its velocity are kept, so a lake stays at rest.
    pub fn water(&self, place: [f64; 2], inside: [f64; 2], bed: f64) -> Water {
        self.stored(place, inside, bed).unwrap_or_else(|| self.old.gauge(inside, bed))
    }

    /// The same at any place, from the old subcell that holds it alone, so that no water is taken across a levee.
    /// Only a dry one that stands above the water beside it lets that water reach its lower parts.
    pub fn water_in_subcell(&self, place: [f64; 2], bed: f64) -> Water {
        let index = self.old.subcell_at(place);
        let (old, old_bed) = (self.old.water(index), self.old.bed(index));
        if old.h == 0.0 {
            return Some(self.old.gauge(place, bed))
                .filter(|it| it.h + bed <= old_bed)
                .unwrap_or_default();
        }
        let (h, [u, v]) = ((old_bed + old.h - bed).max(0.0), old.velocity());
        Water { h, hu: h * u, hv: h * v }
    }
}
