//! Shallow water as a model that the core can advance: its law, and the parts that a scheme asks for.

use gfq_core::{Mesh, Model, Quadrature};

use crate::boundaries::ghosts::Sides;
use crate::boundaries::side::Side;
use crate::energy::Energy;
use crate::hanging::Hanging;
use crate::law::Law;
use crate::limiter::blender::Blender;
use crate::limiter::indicator::Indicator;
use crate::paper::entropy::Correction;
use crate::paper::equations::{Equations, FIELDS};
use crate::sources::terms::Drives;
use crate::stabiliser::Stabilisation;
use crate::subgrid::hanging::HangingTables;
use crate::subgrid::tables::Tables;
use crate::viscosity::EddyViscosity;
use crate::{Entropy, Error, Forcing, Scheme, Viscosity};

pub(crate) struct ShallowWater {
    pub law: Law,
    pub sides: Sides,
    pub drives: Option<Drives>,
    stabilisation: Option<Stabilisation>,
    pub tables: Option<Tables>,
    pub hanging: Hanging,
    viscosity: Option<EddyViscosity>,
    pub energy: Energy,
}

impl ShallowWater {
    pub fn new(
        law: Law,
        scheme: &Scheme,
        sides: Vec<Side>,
        (forcing, viscosity): (Forcing, Option<Viscosity>),
        tables: Option<(Tables, HangingTables)>,
        mesh: &Mesh,
    ) -> Result<Self, Error> {
        let Law { equations, is_limited, .. } = law;
        let viscosity =
            viscosity.map(|it| EddyViscosity::new(it, (mesh, equations), &sides, tables.clone()));
        let (tables, of_hanging_faces) = tables.unzip();
        let is_tensor = mesh.is_planar()
            && matches!(scheme.quadrature, Quadrature::Tensor | Quadrature::AdaptiveTensor);
        let is_closed = sides.iter().all(Side::is_closed);
        let indicator = Indicator { equations, is_tensor, is_closed };
        let limiter =
            is_limited.then(|| (indicator, Blender::new(equations, mesh.basis(), tables.clone())));
        let correction = (scheme.entropy != Entropy::None).then_some(Correction {
            equations,
            kind: scheme.entropy,
            balance: scheme.entropy_balance,
        });
        // It also counts what friction takes.
        let is_needed =
            is_limited || correction.is_some() || equations.has_friction() && scheme.budget;
        Ok(Self {
            law,
            viscosity: viscosity.transpose()?,
            sides: Sides::new(law, sides, scheme.budget || is_limited),
            drives: Drives::new(forcing, mesh, &law, scheme)?,
            hanging: Hanging::new(law, mesh.basis(), of_hanging_faces),
            stabilisation: is_needed.then_some(Stabilisation {
                law,
                limiter,
                correction,
                tables: tables.clone(),
            }),
            // The entropy correction has a balance of its own.
            energy: Energy {
                equations,
                is_bounded: is_limited && correction.is_none(),
                tables: tables.clone(),
            },
            tables,
        })
    }

    /// Gets ready for a step from `time`, and returns the time by which it must end.
    pub fn prepare(&mut self, time: f64) -> Result<f64, Error> {
        for side in &mut self.sides.all {
            side.distribute_flows(&self.law.equations, time);
            side.follow_streams();
            if self.law.is_limited {
                side.set_entry_losses(&self.law.equations);
            }
        }
        self.drives.as_mut().map_or(Ok(f64::INFINITY), |drives| drives.prepare(time))
    }
}

impl Model<3, FIELDS> for ShallowWater {
    type Law = Law;
    type BoundaryConditions = Sides;
    type Sources = Drives;
    type Stabiliser = Stabilisation;
    type DryLand = Equations;
    type Subgrid = Tables;
    type HangingFaces = Hanging;
    type Viscosity = EddyViscosity;
    type EntropyBudget = Energy;

    fn law(&self) -> &Law {
        &self.law
    }
    fn boundary_conditions(&self) -> &Sides {
        &self.sides
    }
    fn sources(&self) -> Option<&Drives> {
        self.drives.as_ref()
    }
    fn stabiliser(&self) -> Option<&Stabilisation> {
        self.stabilisation.as_ref()
    }
    fn dry_land(&self) -> Option<&Equations> {
        self.law.is_limited.then_some(&self.law.equations)
    }
    fn subgrid(&self) -> Option<&Tables> {
        self.tables.as_ref()
    }
    fn hanging_faces(&self) -> Option<&Hanging> {
        Some(&self.hanging)
    }
    fn viscosity(&self) -> Option<&EddyViscosity> {
        self.viscosity.as_ref()
    }
    fn entropy_budget(&self) -> Option<&Energy> {
        Some(&self.energy)
    }
}
