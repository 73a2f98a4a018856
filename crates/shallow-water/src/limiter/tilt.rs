//! Wind and air pressure between subcells. They act as a tilt of the bed, so that water can rest under them.

use gfq_core::{Axis, End, Lanes};

use super::reconstruction::Subcells;
use crate::paper::equations::Batch;
use crate::sources::values::Forced;
use crate::stage::{Stage, discharge_along};
use crate::subgrid::table::Pool;

impl Subcells {
    /// The work g Σ F ⟦ζ*⟧ of those `tilts` over the interfaces of a line, as a mean over an element of unit width.
    /// The fluxes F follow from the `inflows` of volume into its subcells.
    #[inline(always)]
    pub(super) fn work_of_tilts<T: Lanes>(
        &self,
        stage: &Stage<T>,
        (axis, line): (Axis, usize),
        [tilts, inflows]: [&[T]; 2],
    ) -> T {
        let (batch, mut work) = (&stage.batch, stage.batch.zero());
        let mut flux = discharge_along(batch, axis, batch.index(axis, line, 0))
            + stage.fluctuation(axis, line, End::Low)[0];
        for i in 0..batch.line_len() - 1 {
            flux = flux - inflows[i];
            work = work + flux * (tilts[i + 1] - tilts[i]);
        }
        work * batch.shrinkage() * (batch.line_weights()[line] * self.equations.physics.gravity)
    }

    /// The surface ζ* at which water would rest along a line, if it is `forced`. Air pressure gives its own, and
    /// the wind's stress τ adds τ · Δx / (g R) from one node to the next.
    #[inline(always)]
    pub(super) fn tilts<T: Lanes, const ROOM: usize>(
        &self,
        batch: &Batch<T>,
        (axis, line): (Axis, usize),
        forced: Option<&Forced<T>>,
        pools: &[Pool<T>],
    ) -> [T; ROOM] {
        let mut tilts = [batch.zero(); ROOM];
        let Some(Forced { tilting, .. }) = forced else { return tilts };
        for i in 1..batch.line_len() {
            let (ends, mut stress) =
                ([batch.index(axis, line, i - 1), batch.index(axis, line, i)], batch.zero());
            for k in ends {
                let [x, y] = tilting[k].stress;
                stress = stress
                    + match batch.metric(k) {
                        Some(metric) => metric.along(axis, [x, y], batch.mesh().handedness()),
                        None => tilting[k].stress[axis as usize],
                    };
            }
            let gap = self.cells[i - 1].gap * batch.width(axis) * self.equations.inverse_gravity;
            let of_wind = stress
                * gap
                * self.equations.inverse_depth(pools[ends[0]].radius + pools[ends[1]].radius);
            tilts[i] = tilts[i - 1] + of_wind + (tilting[ends[1]].height - tilting[ends[0]].height);
        }
        tilts
    }
}
