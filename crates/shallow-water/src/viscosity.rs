//! Eddy viscosity ν: the force ∇·(h ν ∇u) on each component of the velocity.

use gfq_core::{Axis, Edge, End, Lanes, Mesh, Nodal, Site};

use crate::boundaries::side::Side;
use crate::paper::equations::{Batch, Equations, FIELDS, surface};
use crate::subgrid::hanging::{HangingTables, overlaps};
use crate::subgrid::table::FAR;
use crate::subgrid::tables::Tables;
use crate::{Boundary, Error, InvalidSetting, Position, Signal, Water};

/// The eddy viscosity ν of the force ∇·(h ν ∇u). Water slips along walls, and only a [stated](Boundary::State)
/// boundary holds its velocity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Viscosity {
    /// In m²/s. The signal is read once at each node.
    Field(Signal),
    /// Smagorinsky's, with this constant.
    Smagorinsky(f64),
}

pub(crate) struct EddyViscosity {
    equations: Equations,
    kind: Kind,
    tables: Option<(Tables, HangingTables)>,
    /// The overlaps of subcells on a hanging face.
    overlaps: usize,
    /// By boundary and node, the state that it holds.
    held: Vec<Vec<Option<Held>>>,
}

type Held = (Signal<Water>, Site);

enum Kind {
    Field(Nodal<1>),
    /// The square of Smagorinsky's constant over the number of nodes on a line.
    Smagorinsky(f64),
}

impl EddyViscosity {
    pub fn new(
        viscosity: Viscosity,
        (mesh, equations): (&Mesh, Equations),
        sides: &[Side],
        tables: Option<(Tables, HangingTables)>,
    ) -> Result<Self, Error> {
        let is_valid = |value: f64| (0.0..f64::INFINITY).contains(&value);
        let kind = match viscosity {
            Viscosity::Smagorinsky(constant) if is_valid(constant) => {
                let scaled = constant / mesh.basis().nodes().len() as f64;
                Kind::Smagorinsky(scaled * scaled)
            }
            Viscosity::Smagorinsky(_) => return Err(InvalidSetting::Smagorinsky.into()),
            Viscosity::Field(signal) => {
                let mut values = Nodal::zeros(mesh);
                for site in mesh.held_sites() {
                    let value = Some(signal.at(&site, 0.0)).filter(|&it| is_valid(it));
                    values.set(
                        site.index,
                        [value.ok_or_else(|| Error::Viscosity(Position::of(&site, mesh)))?],
                    );
                }
                Kind::Field(values)
            }
        };
        let held = |side: &Side| {
            Vec::from_iter(side.nodes.iter().map(|node| match &side.parts[node.part] {
                Boundary::State(signal) => Some((signal.clone(), node.site)),
                _ => None,
            }))
        };
        Ok(Self {
            equations,
            kind,
            tables,
            overlaps: overlaps(mesh.basis()).len(),
            held: sides.iter().map(held).collect(),
        })
    }
}

impl gfq_core::Viscosity<3, FIELDS> for EddyViscosity {
    #[inline(always)]
    fn density_and_velocity<T: Lanes>(&self, state @ [h, ..]: [T; 3]) -> [T; 3] {
        let [u, v] = self.equations.velocity(state);
        [T::select(h.splat(self.equations.dry_depth).below(h), h, h.splat(0.0)), u, v]
    }

    /// Smagorinsky's (1963) is (C Δ)² √(2 S : S), with the rate of strain S and the mean width Δ of a subcell.
    #[inline(always)]
    fn kinematic<T: Lanes>(
        &self,
        batch: &Batch<T>,
        k: usize,
        [[ux, uy], [vx, vy]]: [[T; 2]; 2],
    ) -> T {
        match &self.kind {
            Kind::Field(values) => batch.read(values, k)[0],
            Kind::Smagorinsky(factor) => {
                let size = batch.true_area();
                let squared_width = if self.equations.planar { size } else { size * size };
                ((ux * ux + vy * vy) * 2.0 + (uy + vx) * (uy + vx)).sqrt() * squared_width * *factor
            }
        }
    }

    #[inline(always)]
    fn has_openings<T: Lanes>(&self, batch: &Batch<T>) -> bool {
        let Some((tables, hanging)) = &self.tables else { return false };
        batch.records(&tables.data).is_some() || batch.records(&hanging.data).is_some()
    }

    /// The wet section under the lower level, so that no stress acts through a levee.
    #[inline(always)]
    fn opening<T: Lanes>(&self, batch: &Batch<T>, (axis, line, i): (Axis, usize, usize)) -> T {
        let (n, mut opening) = (batch.line_len(), batch.zero().splat(FAR));
        let Some((tables, hanging)) = &self.tables else { return opening };
        let nodes = [batch.index(axis, line, i.max(1) - 1), batch.index(axis, line, i.min(n - 1))];
        let face =
            if i % n == 0 { Some((axis, if i == 0 { End::Low } else { End::High })) } else { None };
        let mut level = surface(&batch.node(nodes[0]));
        if let Some(tables) = Tables::of(Some(tables), batch) {
            let lower = tables.pool(batch, nodes[0]).level.min(tables.pool(batch, nodes[1]).level);
            level = T::select(tables.has_tables(), lower, level);
            let lanes = match face {
                Some(side) => tables.has_sections_on(side),
                None => tables.has_tables(),
            };
            opening = T::select(lanes, tables.section(axis, line, i).area.at(level)[0], opening);
        }
        let Some(side) = face else { return opening };
        if let Some(tables) = hanging.of_batch(batch, side) {
            for overlap in 0..self.overlaps {
                opening = T::select(
                    tables.lanes,
                    opening.min(tables.section(overlap).area.at(level)[0]),
                    opening,
                );
            }
        }
        opening
    }

    fn held_velocity(&self, edge: Edge) -> Option<[f64; 2]> {
        let (signal, site) = self.held[edge.boundary][edge.along].as_ref()?;
        Some(self.equations.velocity(signal.at(site, edge.time).into()))
    }
}
