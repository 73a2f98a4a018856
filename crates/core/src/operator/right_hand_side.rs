//! The time derivative of a batch, phase by phase.

use super::data::{Input, Operator, Scratch, ScratchOf};
use crate::lanes::{first_lanes, indicator};
use crate::{BatchStage, Diagnostics, Lanes, Model, Sources, Stabiliser, Values};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Overwrites the `rates` with dU/dt. Along each axis, that is
    ///
    /// -D F / Δx + Q S ± (F̂ - F) / (w₀ Δx),
    ///
    /// with the derivative matrix D, the source quadrature Q and the weight w₀ of an end node: see `line.rs`.
    ///
    /// Paper, eq. (43) in 1D and eq. (72) in 2D. Our additions do nothing in a [`Smooth`](crate::Smooth)
    /// model on a Cartesian mesh.
    #[inline(always)]
    pub fn right_hand_side<T: Lanes>(
        &self,
        input: &Input<T, V, F>,
        scratch: &mut ScratchOf<T, M, V, F>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (is_any_wet, wet_neighbours) = (input.wet != 0, self.wet_neighbours(input));
        if is_any_wet {
            self.fluxes_and_sources(&input.batch, scratch); // F and S at the nodes
            self.add_sources_in_time(input, scratch, diagnostics); // an addition
        }
        self.face_fluctuations(input, wet_neighbours, scratch); // F̂ - F
        if is_any_wet {
            self.apply_line_operator(&input.batch, scratch, rates); // eq. (43)
            self.divide_by_jacobian(&input.batch, rates); // an addition
            self.stabilise(input, scratch, rates, diagnostics); // additions, and eq. (51) if asked for
            self.add_viscosity(input, &mut scratch.viscous, rates, diagnostics); // an addition
        }
        if input.wet != first_lanes(T::WIDTH) {
            self.advance_dry_elements(input, wet_neighbours, &scratch.faces, rates); // an addition
        }
    }

    /// Applies the model's limiter and entropy correction, and then the sinks, which take only what is there.
    #[inline(always)]
    fn stabilise<T: Lanes>(
        &self,
        &Input { batch, at, wet, .. }: &Input<T, V, F>,
        Scratch { at_nodes, faces, at_faces, of_sources, .. }: &ScratchOf<T, M, V, F>,
        rates: &mut Values<T, V>,
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (live, sources) = (indicator(batch.zero, wet), of_sources.as_ref());
        if let Some(stabiliser) = self.model.stabiliser() {
            let stage = BatchStage { batch, at, live, sources, at_nodes, faces, at_faces };
            stabiliser.apply(&stage, rates, diagnostics);
        }
        if let (Some(sinks), Some(kept)) = (self.model.sources(), sources) {
            sinks.add_limited_sinks((&batch, at), kept, rates, diagnostics);
        }
    }

    /// Brings a stage's output back among the admissible states, if the model can.
    #[inline(always)]
    pub fn repair<T: Lanes>(&self, states: &mut Values<T, V>) {
        if let Some(stabiliser) = self.model.stabiliser().filter(|it| it.preserves_positivity()) {
            stabiliser.repair(&self.geometry.weights, states);
        }
    }
}
