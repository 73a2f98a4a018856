//! Dry elements, on which only the faces to wet ones and to open boundaries act.
//!
//! Not in the paper.

use super::data::{Input, Operator};
use crate::axis::SIDES;
use crate::lanes::{first_lanes, indicator, lane_mask, select_lanes};
use crate::stage::Fluctuation;
use crate::{Lanes, Model, Values};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// By side, the lanes of the dry elements that have a wet one beyond it.
    #[inline(always)]
    pub(super) fn wet_neighbours<T: Lanes>(&self, input: &Input<T, V, F>) -> [u8; 4] {
        let (Input { batch, wet, others, .. }, zero, mut found) =
            (input, input.batch.zero(), [0; 4]);
        if *wet != first_lanes(T::WIDTH) {
            for (found, side) in found.iter_mut().zip(SIDES) {
                for link in self.faces.links(batch.number, side) {
                    let there = indicator(zero, others.wet(link.batch as usize));
                    let is_wet =
                        zero.below(there.permuted(self.faces.permutation(link.permutation)));
                    *found |= T::bits(is_wet) & link.lanes & !wet;
                }
            }
        }
        found
    }

    /// Replaces the `rates` of dry elements by their face terms ± (F̂ - F) / (w₀ Δx), and those of spare lanes by zero.
    #[inline(always)]
    pub(super) fn advance_dry_elements<T: Lanes>(
        &self,
        Input { batch, wet, .. }: &Input<T, V, F>,
        wet_neighbours: [u8; 4],
        faces: &[Fluctuation<T, V>],
        rates: &mut Values<T, V>,
    ) {
        let (zero, lines) = (batch.zero(), batch.counts[1]);
        let is_wet = lane_mask(zero, *wet);
        for pack in rates.entries.as_flattened_mut() {
            // Adding zero keeps this from becoming a masked store, which is slow on many processors.
            *pack = T::select(is_wet, zero.load(pack) + 0.0, zero).pack();
        }
        for (number, &(axis, end)) in SIDES[..2 * batch.axes().len()].iter().enumerate() {
            let outer = self.faces.side(batch.number, (axis, end)).outer.as_deref();
            let lift = zero.splat(-end.outward() * batch.lift(axis));
            for line in 0..if wet_neighbours[number] != 0 || outer.is_some() { lines } else { 0 } {
                let lanes = wet_neighbours[number] | outer.map_or(0, |it| it.open[line] & !wet);
                let terms =
                    select_lanes(lanes, faces[number * lines + line].fluctuation, [zero; V]);
                let k = batch.end_index(axis, line, end);
                rates.add(k, batch.per_area(k, lift), terms);
            }
        }
    }
}
