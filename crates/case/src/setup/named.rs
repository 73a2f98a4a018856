//! `[fields]`: data that expressions know by name.

use std::sync::{Arc, OnceLock};

use gfq_formats::grid::Classes;
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Bounds, FieldUse, Lookup, Lookups, Point, Result};
use gfq_shallow_water::{Axis, Mesh, Site};

use super::averaging;
use super::field::Field;
use super::loader::Loader;
use crate::case::{self, BedSampling, Case, FieldFile, FieldSource};

/// A part of the bed, in a case without subgrid terrain. At the nodes it is averaged as a bed from a file is, in every expression, so
/// that a lake which is written with it lies level.
struct Averaged {
    field: Field,
    mesh: Mesh,
    /// Of each row of the lattice, once it is needed. A rank needs only its own.
    corrections: Vec<OnceLock<Vec<f64>>>,
}

impl Averaged {
    /// The lattice number along an axis of the node at a place, if there is one.
    fn node(&self, axis: Axis, place: f64, inside: f64) -> Option<usize> {
        let (mesh, [start, end]) = (&self.mesh, self.mesh.extent(axis));
        if !mesh.axes().contains(&axis) {
            return Some(0);
        }
        let (width, nodes) = (mesh.width(axis), mesh.basis().nodes());
        let cell = (((inside - start) / width) as usize).min(mesh.cells(axis) - 1);
        // Branches are decided a hair away from a node.
        let reach = 1e-8 * width + 256.0 * f64::EPSILON * start.abs().max(end.abs());
        let is_here = |&at: &f64| (mesh.coordinate(axis, cell, at) - place).abs() <= reach;
        Some(cell * nodes.len() + nodes.iter().position(is_here)?)
    }
}

impl Lookup for Averaged {
    fn at(&self, place: [f64; 2], inside: [f64; 2]) -> f64 {
        let index = if !self.mesh.is_rectilinear() {
            self.mesh
                .stencil(place, inside)
                .find(|(_, share)| (share - 1.0).abs() < 1e-6)
                .map(|it| it.0)
        } else {
            let column = self.node(Axis::X, place[0], inside[0]);
            column.zip(self.node(Axis::Y, place[1], inside[1])).map(Into::into)
        };
        let correction = |[column, row]: [usize; 2]| {
            let of = |site: Site| {
                averaging::correction(&self.field, &self.mesh, site.index, [site.x, site.y])
            };
            self.corrections[row].get_or_init(|| self.mesh.sites_in(row..row + 1).map(of).collect())
                [column]
        };
        Lookup::at(&self.field, place, inside) + index.map_or(0.0, correction)
    }

    fn bounds(&self, ranges: [[f64; 2]; 2]) -> Bounds {
        self.field.bounds(ranges)
    }

    fn is_piecewise_flat(&self) -> bool {
        false
    }
}

struct Flat(f64);

impl Lookup for Flat {
    fn at(&self, _: [f64; 2], _: [f64; 2]) -> f64 {
        self.0
    }

    fn bounds(&self, _: [[f64; 2]; 2]) -> Bounds {
        [self.0; 2]
    }

    fn is_piecewise_flat(&self) -> bool {
        true
    }
}

/// Whether the bed falls as a field rises, so that the case itself takes that for a depth.
fn is_subtracted(case: &Case, number: usize) -> bool {
    let bed = |value: f64| {
        let flat = |n| Arc::new(Flat(if n == number { value } else { 0.0 })) as Arc<dyn Lookup>;
        let fields = Lookups((0..case.fields.len()).map(flat).collect());
        let corner = Point::new(case.domain.x.start, case.domain.y.map_or(0.0, |y| y.start), 0.0);
        case.physics.bed.formula().map(|bed| bed.expression.bound(&fields).value(&corner))
    };
    bed(1.0) < bed(-1.0)
}

/// A grid of whole numbers that expressions test for equality holds classes, which must not be blended.
fn read(
    (name, given): (&str, &case::Field),
    used: FieldUse,
    meaning: Meaning,
    loader: &mut Loader,
) -> Result<Field> {
    let key = format!("fields.{name}");
    let field = loader.named_field(&key, meaning, given)?;
    let (FieldSource::File(file), Some(grid)) = (&given.source, field.grid()) else {
        return Ok(field);
    };
    if !used.is_equated || grid.has_classes() {
        return Ok(field);
    }
    let [is_whole] = loader.case.ranks.largest([f64::from(grid.has_whole_numbers())])?;
    if used.is_computed_with || is_whole == 0.0 {
        let doubt = format!(
            "`{name}` is tested for equality, but is blended between its samples; if it holds classes, give classes = true"
        );
        loader.doubt(&file.file.path, &doubt);
        return Ok(field);
    }
    let note =
        format!("`{name}` is tested for equality, so it is taken for classes, and not blended");
    loader.note(&file.file.path, &note);
    loader.inputs.fingerprints.retain(|(own, _)| *own != key);
    let file = FieldFile { classes: Some(Classes::Codes), ..(**file).clone() };
    let given = case::Field { source: FieldSource::File(file.into()), place: given.place.clone() };
    loader.named_field(&key, meaning, &given)
}

/// Without a `mesh`, no field is averaged.
pub fn load(case: &Case, mesh: Option<&Mesh>, loader: &mut Loader) -> Result<Lookups> {
    let mut all: Vec<Arc<dyn Lookup>> = Vec::new();
    for (number, (name, given)) in case.fields.iter().enumerate() {
        let bed = case.physics.bed.formula();
        let is_in_bed = bed.is_some_and(|bed| bed.expression.uses_field(|used| used == number));
        let mut meaning = Meaning::of(if is_in_bed { Quantity::Bed } else { Quantity::Any });
        meaning.is_directed = is_subtracted(case, number);
        let field = read((name, given), case.scope.use_of_field(number), meaning, loader)?;
        let is_sampled = !is_in_bed
            || case.scheme.has_subgrid()
            || field.is_piecewise_flat()
            || case.scheme.bed_sampling == Some(BedSampling::Point);
        let Some(mesh) = mesh.filter(|_| !is_sampled) else {
            all.push(Arc::new(field));
            continue;
        };
        let corrections = vec![OnceLock::new(); mesh.shape()[1]];
        all.push(Arc::new(Averaged { field, mesh: mesh.clone(), corrections }));
    }
    Ok(Lookups(all.into()))
}
