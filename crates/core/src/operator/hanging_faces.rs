//! The faces between one coarse element and two fine ones.
//!
//! All three elements find the fluxes of the whole face, from the same numbers and so to the same bits. Each keeps its own part.
//!
//! Not in the paper.

use super::data::{Input, Operator};
use crate::axis::Side;
use crate::lanes::{entries, lane_mask, load, select_lanes};
use crate::mesh::hanging::Hanging;
use crate::{HangingFaces, HangingFlux, HangingNode, Lanes, Model};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// Leaves the fluxes of the batch's own lines at the start of `fluxes`, along its own axis, with the left state first.
    #[inline(always)]
    pub(super) fn hanging_fluxes<T: Lanes>(
        &self,
        Input { batch, others, .. }: &Input<T, V, F>,
        (side @ (_, end), faces): (Side, &Hanging),
        (nodes, fluxes): &mut (Vec<HangingNode<T, V, F>>, Vec<HangingFlux<T, V>>),
    ) {
        let (zero, n) = (batch.zero(), batch.line_len());
        let Some(part) = self.model.hanging_faces() else { return };
        let (fields, normals) = (entries::<T, F>(&faces.fields), entries::<T, 2>(&faces.normals));
        for (number, node) in nodes.iter_mut().enumerate() {
            (node.node.fields, node.normal) =
                (load(zero, fields, number), load(zero, normals, number));
        }
        for (element, nodes) in nodes.chunks_mut(n).enumerate() {
            let mut packs = [[T::Pack::default(); V]; crate::MAX_NODES];
            for (count, (lane, traces)) in faces.traces.iter().enumerate() {
                let (trace, states) =
                    (&traces[element], others.states(traces[element].batch as usize));
                for (packs, &k) in packs.iter_mut().zip(&trace.nodes[..n]) {
                    let values = &states[usize::from(k) * V * T::WIDTH + usize::from(trace.lane)..];
                    for v in 0..V {
                        // The lanes without such a face repeat the first.
                        match count {
                            0 => packs[v] = zero.splat(values[v * T::WIDTH]).pack(),
                            _ => packs[v].as_mut()[*lane] = values[v * T::WIDTH],
                        }
                    }
                }
            }
            for (line, node) in nodes.iter_mut().enumerate() {
                node.node.state = load(zero, &packs, line);
            }
        }
        part.fluxes(batch, side, nodes, fluxes);

        // The normals point from the coarse element to the fine ones.
        let is_coarse = lane_mask(zero, faces.roles[0][0]);
        let sign = T::select(is_coarse, zero.splat(end.outward()), zero.splat(-end.outward()));
        let is_turned = sign.below(zero);
        for line in 0..n {
            let mut own = fluxes[line];
            for (element, order) in [(1, 0), (1, 1), (2, 0), (2, 1)] {
                let (lanes, other) = (
                    faces.roles[element][order],
                    &fluxes[element * n + [line, n - 1 - line][order]],
                );
                if lanes != 0 {
                    own.fluctuation = select_lanes(lanes, other.fluctuation, own.fluctuation);
                    own.central = select_lanes(lanes, other.central, own.central);
                    for s in 0..2 {
                        own.states[s] = select_lanes(lanes, other.states[s], own.states[s]);
                    }
                }
            }
            for v in 0..V {
                (own.fluctuation[v], own.central[v]) =
                    (own.fluctuation[v] * sign, own.central[v] * sign);
                let [coarse, fine] = [own.states[0][v], own.states[1][v]];
                own.states[0][v] = T::select(is_turned, fine, coarse);
                own.states[1][v] = T::select(is_turned, coarse, fine);
            }
            fluxes[line] = own;
        }
    }
}
