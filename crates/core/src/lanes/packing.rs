//! A few lanes of several values, side by side in one.

use super::{Lanes, Permutation, WIDEST, first_lanes, lane_mask};

/// For each set of lanes: the permutation that repeats them in turn, and the one that undoes that.
static ORDERS: [[Permutation; 2]; 256] = {
    let (mut table, mut bits) = ([[Permutation::new([0; WIDEST]); 2]; 256], 1);
    while bits < 256 {
        let ([mut repeated, mut ranks], mut lane, mut count) = ([[0; WIDEST]; 2], 0, 0);
        while count < WIDEST {
            if bits >> lane & 1 == 1 {
                (repeated[count], count) = (lane as u8, count + 1);
                ranks[lane] = (bits as u8 & !(u8::MAX << lane)).count_ones() as u8;
            }
            lane = (lane + 1) % WIDEST;
        }
        (table[bits], bits) = ([Permutation::new(repeated), Permutation::new(ranks)], bits + 1);
    }
    table
};

/// Work that few elements of a batch need, such as that on each of their lines, can share one set of lanes.
/// Those elements then take one slot of it for each line.
#[derive(Clone, Copy)]
pub struct Packing {
    lanes: u8,
    count: usize,
    /// How many times the chosen lanes fit.
    pub slots: usize,
}

impl Packing {
    /// Of the lanes in which the mask is true. There must be some.
    #[inline(always)]
    pub fn of<T: Lanes>(mask: T::Mask) -> Self {
        let (lanes, count) = (T::bits(mask), T::bits(mask).count_ones() as usize);
        Self { lanes, count, slots: T::WIDTH / count }
    }

    /// Puts the chosen lanes of some `values` into one slot of the `packed` ones, and into all after it.
    #[inline(always)]
    pub fn put<T: Lanes, const C: usize>(&self, slot: usize, values: [T; C], packed: &mut [T; C]) {
        if self.count == T::WIDTH {
            return *packed = values;
        }
        let is_kept = lane_mask(values[0].splat(0.0), first_lanes(slot * self.count));
        for c in 0..C {
            packed[c] = T::select(
                is_kept,
                packed[c],
                values[c].permuted(&ORDERS[usize::from(self.lanes)][0]),
            );
        }
    }

    /// The values in one slot, back in the chosen lanes. The others get zero.
    #[inline(always)]
    pub fn take<T: Lanes, const C: usize>(&self, slot: usize, mut packed: [T; C]) -> [T; C] {
        if self.count == T::WIDTH {
            return packed;
        }
        let (zero, order) =
            (packed[0].splat(0.0), ORDERS[usize::from(self.lanes)][1].shifted(slot * self.count));
        for c in 0..C {
            packed[c] = T::select(lane_mask(zero, self.lanes), packed[c].permuted(&order), zero);
        }
        packed
    }
}
