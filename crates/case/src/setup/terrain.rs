//! The mesh of a case and the ground beneath it.

use std::sync::Arc;

use gfq_core::Basis;
use gfq_formats::Quantity;
use gfq_input::{Elementary, Error, Place, Point, Result};
use gfq_shallow_water::{Axis, Friction, Ground, Mesh, Physics, Site};

use super::averaging;
use super::crests;
use super::field::Field;
use super::loader::Loader;
use super::subgrid::FineTerrain;
use crate::case::{BedSampling, BedSlope, Case, FrictionLaw, Viscosity};

/// One row of lattice nodes: each node's place and ground.
pub type GroundRow<T> = Vec<(Point<T>, Ground<T>)>;

pub struct Terrain {
    pub mesh: Mesh,
    pub physics: Physics,
    pub bed: Field,
    /// Lines of x, y and the elevation.
    pub crests: Vec<Vec<[f64; 3]>>,
    /// None if the subcells are to stay flat.
    pub fine: Option<Arc<FineTerrain>>,
    coriolis: Field,
    friction: Option<(FrictionLaw, Field)>,
    /// Unless it is absent, or Smagorinsky's.
    pub viscosity: Option<Field>,
    needs_slope: bool,
    averages_bed: bool,
    /// The nodes of the first row, which differs from the others only in y.
    first_row: Vec<Site>,
}

impl Terrain {
    pub fn load(case: &Case, mesh: Mesh, loader: &mut Loader) -> Result<Self> {
        let mut physics = Physics::default();
        physics.gravity = case.physics.gravity;
        let friction = case.physics.friction.as_ref();
        physics.friction = friction.map_or(Friction::None, |friction| match friction.law {
            FrictionLaw::Linear => Friction::Linear,
            FrictionLaw::Manning | FrictionLaw::Strickler => Friction::Manning,
            FrictionLaw::Chezy => Friction::Chezy,
            FrictionLaw::Darcy => Friction::Darcy,
            FrictionLaw::Nikuradse => Friction::Nikuradse,
        });
        let coefficient =
            |law| if law == FrictionLaw::Nikuradse { Quantity::Length } else { Quantity::Other };
        let bed = loader.field("physics.bed", Quantity::Bed, &case.physics.bed)?;
        let crests = crests::load(case, &mesh, loader)?;
        let fine =
            FineTerrain::new(&bed, &loader.lookups, &crests).filter(|_| case.scheme.has_subgrid());
        Ok(Self {
            bed,
            crests,
            fine: fine.map(Arc::new),
            coriolis: loader.field("physics.coriolis", Quantity::Other, &case.physics.coriolis)?,
            friction: friction
                .map(|it| {
                    Result::Ok((
                        it.law,
                        loader.field("physics.friction", coefficient(it.law), &it.coefficient)?,
                    ))
                })
                .transpose()?,
            viscosity: match &case.physics.viscosity {
                Some(Viscosity::Field(field)) => {
                    Some(loader.field("physics.viscosity", Quantity::Discharge, field)?)
                }
                _ => None,
            },
            needs_slope: case.scheme.bed_slope == BedSlope::Analytic,
            averages_bed: case.physics.bed.formula().is_none()
                && case.scheme.bed_sampling != Some(BedSampling::Point),
            first_row: mesh.sites().take(mesh.shape()[0]).collect(),
            mesh,
            physics,
        })
    }

    pub fn ground<T: Elementary>(&self, point: &Point<T>) -> Ground<T> {
        let zero = T::from(0.0);
        let mut ground = Ground::at_height(self.bed.at(point, zero));
        if self.needs_slope {
            ground.slope = self.bed.gradient(point);
        }
        ground.coriolis = self.coriolis.at(point, zero);
        ground.friction = match &self.friction {
            // Strickler's coefficient is the inverse of Manning's.
            Some((FrictionLaw::Strickler, field)) => T::from(1.0) / field.at(point, zero),
            Some((_, field)) => field.at(point, zero),
            None => zero,
        };
        ground
    }

    /// The bed of the case at any point. On a face it is that of the element which the mesh gives the point to.
    pub fn bed_at(&self, point @ [x, y]: [f64; 2]) -> f64 {
        if self.mesh.is_mapped() {
            return self.bed.at(&Point::new(x, y, 0.0), 0.0);
        }
        let mut nodes =
            self.mesh.stencil(point, point).map(|(index, _)| self.mesh.site(index).inside);
        let first = nodes.next().unwrap_or(point);
        let last = nodes.last().unwrap_or(point);
        let inside = [0, 1].map(|a| point[a].max(first[a]).min(last[a]));
        self.bed.at(&Point { x, y, t: 0.0, inside }, 0.0)
    }

    /// The checked ground along one row of the lattice, with the nodes placed in the precision `T`.
    pub fn row<T: Elementary>(&self, row: usize, t: f64) -> Result<GroundRow<T>> {
        let (across, n) = (self.mesh.site([0, row]), self.mesh.basis().nodes().len());
        let is_straight = self.mesh.is_rectilinear();
        let basis = is_straight.then(|| Basis::<T>::new(n - 1)).transpose();
        let basis = basis.map_err(|cause| Error::input(cause.to_string()))?;
        let node = |(column, site): (usize, &Site)| {
            let (site, across, x) = match &basis {
                Some(basis) => (
                    *site,
                    across,
                    self.mesh.coordinate(Axis::X, column / n, basis.nodes()[column % n]),
                ),
                None => {
                    let site = self.mesh.site([column, row]);
                    (site, site, T::from(site.x))
                }
            };
            let point =
                Point { x, y: T::from(across.y), t, inside: [site.inside[0], across.inside[1]] };
            let mut ground = self.ground(&point);
            if self.averages_bed {
                ground.bed = ground.bed
                    + averaging::correction(
                        &self.bed,
                        &self.mesh,
                        [column, row],
                        [site.x, across.y],
                    );
            }
            self.check(&point, &ground).map(|()| (point, ground))
        };
        self.first_row.iter().enumerate().map(node).collect()
    }

    fn check<T: Elementary>(&self, point: &Point<T>, ground: &Ground<T>) -> Result<()> {
        self.require_finite(&self.bed.place, "the bed", ground.bed, point)?;
        self.require_finite(
            &self.bed.place,
            "the slope of the bed",
            ground.slope[0] + ground.slope[1],
            point,
        )?;
        self.require_finite(
            &self.coriolis.place,
            "the Coriolis parameter",
            ground.coriolis,
            point,
        )?;
        let (Some((law, field)), value) = (&self.friction, ground.friction.to_f64()) else {
            return Ok(());
        };
        if value.is_finite() && (value > 0.0 || value == 0.0 && law.admits_zero()) {
            return Ok(());
        }
        let value = field.at(point, T::from(0.0)).to_f64();
        Err(field.place.error(format_args!(
            "the friction coefficient is {value} at {}; make it positive",
            self.describe(point)
        )))
    }

    pub fn require_finite<T: Elementary>(
        &self,
        place: &Place,
        what: &str,
        value: T,
        point: &Point<T>,
    ) -> Result<()> {
        let value = value.to_f64();
        if value.is_finite() {
            return Ok(());
        }
        Err(place.error(format_args!(
            "{what} is {value} at {}; look for a division by zero, or the root or logarithm of a negative number",
            self.describe(point)
        )))
    }

    pub fn describe<T: Elementary>(&self, point: &Point<T>) -> String {
        let [x, y] =
            [point.x, point.y].map(|coordinate| gfq_formats::digits::brief(coordinate.to_f64()));
        match self.mesh.is_planar() {
            _ if self.mesh.is_spherical() => format!("lon = {x}, lat = {y}"),
            true => format!("x = {x}, y = {y}"),
            false => format!("x = {x}"),
        }
    }
}
