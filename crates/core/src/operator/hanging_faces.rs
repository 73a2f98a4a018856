//! The faces between one coarse element and two fine ones.
//!
//! Each of the three elements finds its part of the flux, from the same numbers and so to the same bits as the others would.
//!
//! Not in the paper.

use super::data::{Input, Operator, ScratchOf};
use crate::axis::{Side, number_of};
use crate::lanes::{entries, lane_mask, load, select_lanes};
use crate::mesh::hanging::Hanging;
use crate::{HangingFaces, HangingNode, HyperbolicLaw, Lanes, Model, Stabiliser};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Replaces the fluctuations on one side of a batch, in the lanes whose `faces` hang.
    #[inline(always)]
    pub(super) fn on_hanging_faces<T: Lanes>(
        &self,
        input @ Input { batch, .. }: &Input<T, V, F>,
        (side @ (_, end), faces): (Side, &Hanging),
        scratch: &mut ScratchOf<T, M, V, F>,
    ) {
        let (zero, n, (nodes, fluxes)) = (batch.zero(), batch.line_len(), &mut scratch.hanging);
        let Some(part) = self.model.hanging_faces() else { return };
        self.fetch_nodes(input, faces, nodes);
        part.fluxes(batch, (side, faces.roles.map(|it| it != [0; 2])), nodes, fluxes);

        for (element, order) in [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1)] {
            // The normals point from the coarse element to the fine ones.
            let (lanes, sign) = (
                faces.roles[element][order],
                if element == 0 { end.outward() } else { -end.outward() },
            );
            for line in 0..if lanes == 0 { 0 } else { n } {
                let (mut flux, place) =
                    (fluxes[element * n + [line, n - 1 - line][order]], number_of(side) * n + line);
                for v in 0..V {
                    (flux.fluctuation[v], flux.central[v]) =
                        (flux.fluctuation[v] * sign, flux.central[v] * sign);
                }
                let found = &mut scratch.faces[place];
                found.fluctuation = select_lanes(lanes, flux.fluctuation, found.fluctuation);
                found.central = select_lanes(lanes, flux.central, found.central);
                if let Some(stabiliser) = self.model.stabiliser() {
                    let [coarse, fine] = flux.states;
                    let states = if sign > 0.0 { [coarse, fine] } else { [fine, coarse] };
                    stabiliser.at_hanging_face(
                        lane_mask(zero, lanes),
                        states,
                        &mut scratch.at_faces[place],
                    );
                }
            }
        }
    }

    /// Overwrites the `nodes` of all three elements.
    #[inline(always)]
    fn fetch_nodes<T: Lanes>(
        &self,
        Input { batch, others, .. }: &Input<T, V, F>,
        faces: &Hanging,
        nodes: &mut [HangingNode<T, V, F>],
    ) {
        let (zero, n) = (batch.zero(), batch.line_len());
        let (fields, normals) = (entries::<T, F>(&faces.fields), entries::<T, 2>(&faces.normals));
        for (number, node) in nodes.iter_mut().enumerate() {
            node.normal = load(zero, normals, if batch.is_curved() { number } else { 0 });
            for f in 0..F {
                if self.model.law().flux_reads(f) {
                    node.node.fields[f] = zero.load(&fields[number][f]);
                }
            }
        }
        for trace in &faces.traces {
            let (states, is_here) = (
                entries::<T, V>(others.states(trace.batch as usize)),
                lane_mask(zero, trace.lanes),
            );
            for (HangingNode { node, .. }, &k) in
                nodes[usize::from(trace.element) * n..][..n].iter_mut().zip(&trace.nodes)
            {
                let there = load(zero, states, k.into());
                for v in 0..V {
                    node.state[v] =
                        T::select(is_here, there[v].permuted(&trace.permutation), node.state[v]);
                }
            }
        }
    }
}
