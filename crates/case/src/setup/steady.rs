//! The discrete steady state of a case: where its boundaries control the flow, and what they say there.

use gfq_input::{Elementary, Result};
use gfq_shallow_water::{Axis, Boundary, Ground, Regime, Water, solve_steady};

use super::refusal::explain;
use super::state::Model;
use super::terrain::GroundRow;
use super::{Row, Setup};

/// What one end of a channel imposes at t = 0.
#[derive(Default)]
struct Imposed {
    /// Positive along x.
    discharge: Option<f64>,
    inflow_depth: Option<f64>,
    level: Option<f64>,
}

impl Setup {
    /// The discrete steady state along a row, and the exact one, each over its bed and in any precision.
    pub fn steady_and_exact_row<T: Elementary>(&self, row: usize) -> Result<[Row<T>; 2]> {
        let grounds = self.terrain.row::<T>(row, 0.0)?;
        let steady =
            self.steady_row(row, &grounds)?.into_iter().map(|(ground, water)| (ground.bed, water));
        Ok([steady.collect(), self.exact_over(&grounds)?])
    }

    /// The steady state of global flux quadrature along one row of the lattice.
    pub(super) fn steady_row<T: Elementary>(
        &self,
        row: usize,
        grounds: &GroundRow<T>,
    ) -> Result<Vec<(Ground<T>, Water<T>)>> {
        let terrain = &*self.terrain;
        let mut nodes: Vec<_> = grounds
            .iter()
            .map(|(_, ground)| *ground)
            .zip(self.initial.row(terrain, grounds)?)
            .collect();
        let ends = [0, 1].map(|end| self.imposed(end, row));
        let cells = terrain.mesh.cells(Axis::X);

        let mut crest = None;
        if let Model::Equilibrium(given) = &self.initial.model {
            let flow = self.initial.equilibrium(given, terrain, &grounds[0].0)?;
            let place = [flow.x.to_f64(), grounds[0].0.y.to_f64()];
            let (cell, fractions) = terrain.mesh.element_at(place, place);
            let faces_passed = cell[0] as f64 + fractions[0];
            crest = (flow.regime == Regime::Transcritical)
                .then_some((faces_passed.round() as usize).min(cells));
        }
        if let (Boundary::State(_), Some(exact)) = (&self.boundaries.0.left, &self.exact) {
            nodes[0].1 = exact.row(terrain, grounds)?[0];
        }
        let control = match crest {
            Some(face) => face,
            None => self.impose_control(&ends, &mut nodes)? * cells,
        };
        solve_steady(&terrain.mesh, &terrain.physics, self.scheme.bed_slope, control, &mut nodes)
            .map_err(|cause| explain(&self.initial.place, &cause))?;
        self.check_ends(&ends, [nodes[0], nodes[nodes.len() - 1]])?;
        Ok(nodes)
    }

    fn imposed(&self, end: usize, row: usize) -> Imposed {
        let mesh = &self.terrain.mesh;
        let (site, inward) = (mesh.site([end * (mesh.shape()[0] - 1), row]), [1.0, -1.0][end]);
        let none = Imposed::default();
        match [&self.boundaries.0.left, &self.boundaries.0.right][end] {
            Boundary::Wall => Imposed { discharge: Some(0.0), ..none },
            Boundary::Discharge(discharge) | Boundary::Flow(discharge) => {
                Imposed { discharge: Some(inward * discharge.at(&site, 0.0)), ..none }
            }
            Boundary::Inflow(discharge, depth) => Imposed {
                discharge: Some(inward * discharge.at(&site, 0.0)),
                inflow_depth: Some(depth.at(&site, 0.0)),
                ..none
            },
            Boundary::Level(level) => Imposed { level: Some(level.at(&site, 0.0)), ..none },
            _ => none,
        }
    }

    fn is_supercritical<T: Elementary>(&self, h: T, discharge: T) -> bool {
        discharge * discharge > h * h * h * self.terrain.physics.gravity
    }

    /// Writes the known water into the end that controls the flow, and returns that end: 0 or 1.
    ///
    /// Supercritical flow is controlled upstream, and subcritical flow by a level. Whatever the
    /// boundaries leave open is taken from the initial state.
    fn impose_control<T: Elementary>(
        &self,
        ends: &[Imposed; 2],
        nodes: &mut [(Ground<T>, Water<T>)],
    ) -> Result<usize> {
        let node_of = [0, nodes.len() - 1];
        let imposed = ends[0].discharge.or(ends[1].discharge).map(T::from);
        let discharge = imposed.unwrap_or(nodes[0].1.hu);
        let upstream = usize::from(discharge < T::from(0.0));
        let initial_depth = |end: usize| nodes[node_of[end]].1.h;
        let inflow = nodes[node_of[upstream]].1;
        let inflow_depth = ends[upstream]
            .inflow_depth
            .map(T::from)
            .or(self.is_supercritical(inflow.h, inflow.hu).then_some(inflow.h));
        let level = |end: usize| Some((end, T::from(ends[end].level?) - nodes[node_of[end]].0.bed));

        let (end, h) = match inflow_depth
            .filter(|&h| imposed.is_some() && self.is_supercritical(h, discharge))
        {
            Some(h) => (upstream, h),
            None => level(1 - upstream).or(level(upstream)).unwrap_or_else(|| {
                let end =
                    if imposed.is_some() && discharge != T::from(0.0) { 1 - upstream } else { 0 };
                (end, initial_depth(end))
            }),
        };
        let place = &self.case.boundary.x[end].place;
        if h <= T::from(0.0) {
            return Err(place.error(
                "the steady flow has no depth at this end; raise the level or the initial surface",
            ));
        }
        if ends[end].level.is_some() && self.is_supercritical(h, discharge) {
            let x = self.terrain.mesh.extent(Axis::X)[end];
            return Err(place.error(format_args!(
                "the steady flow chokes at x = {x}: this level is below the critical depth; raise it, or give a supercritical inflow a `depth`"
            )));
        }
        let water = &mut nodes[node_of[end]].1;
        if (h, discharge) != (water.h, water.hu) {
            let v = if water.h > T::from(0.0) { water.hv / water.h } else { water.h };
            *water = Water { h, hu: discharge, hv: h * v };
        }
        Ok(end)
    }

    /// Refuses a flow that contradicts the end which does not control it.
    fn check_ends<T: Elementary>(
        &self,
        ends: &[Imposed; 2],
        nodes: [(Ground<T>, Water<T>); 2],
    ) -> Result<()> {
        for ((imposed, (ground, water)), side) in ends.iter().zip(nodes).zip(&self.case.boundary.x)
        {
            let [h, hu, surface] = [water.h, water.hu, water.h + ground.bed].map(T::to_f64);
            if imposed.discharge.is_some_and(|discharge| (discharge - hu).abs() > 1e-9 * hu.abs()) {
                return Err(side.place.error(format_args!(
                    "a steady flow of hu = {hu} cannot pass this end; make the two ends agree"
                )));
            }
            if imposed.level.is_some_and(|level| (level - surface).abs() > 1e-3 * h)
                && !self.is_supercritical(h, hu)
            {
                let advice = "give the discharge at one end and the level at the other";
                return Err(side.place.error(format_args!(
                    "the steady flow of hu = {hu} has the level {surface} here; {advice}"
                )));
            }
        }
        Ok(())
    }
}
