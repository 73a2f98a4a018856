//! SIMD lanes, each of which carries one element.
//!
//! A batch is as wide as the processor's own vectors, since a wider one would not stay in registers.

pub(crate) mod level;
pub(crate) mod packing;
#[cfg(feature = "portable-lanes")]
mod portable;
mod vector;

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::real::Real;

/// The lanes of the widest batch. Every width divides it.
pub(crate) const WIDEST: usize = 8;

/// A [`Real`] that holds one value of each element of a batch.
///
/// How many that is depends on the processor. So a branch on [`Real::any`] must leave the lanes that
/// did not ask for it as they were, or results will depend on the processor too.
pub trait Lanes: Real + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {
    /// The number of lanes: 2, 4 or 8, or in tests also 1.
    const WIDTH: usize;
    /// Whether these lanes are used enough to repay the time of compiling unrolled code for them.
    #[doc(hidden)]
    const UNROLLS: bool;
    /// The lanes as they lie in memory, where each can be reached.
    type Pack: Copy + Default + AsRef<[f64]> + AsMut<[f64]>;

    #[doc(hidden)]
    fn packs(numbers: &[f64]) -> &[Self::Pack];
    #[doc(hidden)]
    fn packs_mut(numbers: &mut [f64]) -> &mut [Self::Pack];
    /// The lanes of a pack. `self` only proves that the processor has them.
    fn load(self, pack: &Self::Pack) -> Self;
    /// These lanes as a pack.
    fn pack(self) -> Self::Pack;
    /// These lanes where they lie.
    fn lanes(&self) -> &[f64];
    /// A bit for each lane, with the first lowest.
    fn bits(mask: Self::Mask) -> u8;
    /// The lanes in another order.
    #[doc(hidden)]
    fn permuted(self, order: &Permutation) -> Self;
}

/// For each lane, the lane from which it takes its value. Processors want that for each byte or half of it.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(32))]
pub struct Permutation {
    bytes: [u8; 8 * WIDEST],
    halves: [u32; WIDEST],
}

impl Permutation {
    pub const fn new(from: [u8; WIDEST]) -> Self {
        let (mut bytes, mut halves, mut k) = ([0; 8 * WIDEST], [0; WIDEST], 0);
        while k < bytes.len() {
            bytes[k] = 8 * from[k / 8] + k as u8 % 8;
            (halves[k / 8], k) = (2 * from[k / 16] as u32 + k as u32 / 8 % 2, k + 1);
        }
        Self { bytes, halves }
    }

    /// The one that takes each value from so many `lanes` further on.
    #[inline(always)]
    fn shifted(&self, lanes: usize) -> Self {
        let mut shifted = *self;
        shifted.bytes.iter_mut().for_each(|byte| *byte += 8 * lanes as u8);
        shifted.halves.iter_mut().for_each(|half| *half += 2 * lanes as u32);
        shifted
    }

    #[inline(always)]
    pub fn origin(&self, lane: usize) -> usize {
        usize::from(self.bytes[8 * lane] / 8)
    }
}

/// `C` values at each node of a batch.
pub(crate) type Entries<T, const C: usize> = [[<T as Lanes>::Pack; C]];

#[inline(always)]
pub(crate) fn entries<T: Lanes, const C: usize>(numbers: &[f64]) -> &Entries<T, C> {
    if C == 0 { &[] } else { T::packs(numbers).as_chunks().0 }
}

#[inline(always)]
pub(crate) fn entries_mut<T: Lanes, const C: usize>(numbers: &mut [f64]) -> &mut Entries<T, C> {
    T::packs_mut(numbers).as_chunks_mut().0
}

/// The values at node `k`.
#[inline(always)]
pub(crate) fn load<T: Lanes, const C: usize>(zero: T, entries: &Entries<T, C>, k: usize) -> [T; C] {
    let mut values = [zero; C];
    for c in 0..C {
        values[c] = zero.load(&entries[k][c]);
    }
    values
}

#[inline(always)]
pub(crate) fn store<T: Lanes, const C: usize>(values: [T; C], packs: &mut [T::Pack; C]) {
    for c in 0..C {
        packs[c] = values[c].pack();
    }
}

/// For each set of lanes, one in those and zero in the others.
static INDICATORS: [[f64; WIDEST]; 256] = {
    let (mut table, mut entry) = ([[0.0; WIDEST]; 256], 0);
    while entry < 256 * WIDEST {
        table[entry / WIDEST][entry % WIDEST] = ((entry / WIDEST) >> (entry % WIDEST) & 1) as f64;
        entry += 1;
    }
    table
};

/// One in the lanes whose `bits` are set, and zero in the others.
#[inline(always)]
pub(crate) fn indicator<T: Lanes>(zero: T, bits: u8) -> T {
    zero.load(&T::packs(&INDICATORS[usize::from(bits)])[0])
}

/// True in the same lanes.
#[inline(always)]
pub(crate) fn lane_mask<T: Lanes>(zero: T, bits: u8) -> T::Mask {
    zero.below(indicator(zero, bits))
}

/// `yes` in these `lanes`, and `no` in the others.
#[inline(always)]
pub(crate) fn select_lanes<T: Lanes, const C: usize>(
    lanes: u8,
    yes: [T; C],
    mut no: [T; C],
) -> [T; C] {
    for c in 0..C {
        no[c] = T::select(lane_mask(no[c].splat(0.0), lanes), yes[c], no[c]);
    }
    no
}

/// The numbers of the lanes whose `bits` are set.
#[inline(always)]
pub(crate) fn set_lanes(bits: u8) -> impl Iterator<Item = usize> {
    let rest = |bits: &u8| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
    std::iter::successors((bits != 0).then_some(bits), rest).map(|it| it.trailing_zeros() as usize)
}

/// The bits of the first `count` lanes.
#[inline(always)]
pub(crate) fn first_lanes(count: usize) -> u8 {
    ((1_u32 << count) - 1) as u8
}

#[inline(always)]
pub(crate) fn in_lane<T: Lanes, const C: usize>(values: &[T; C], lane: usize) -> [f64; C] {
    let mut numbers = [0.0; C];
    for c in 0..C {
        numbers[c] = values[c].lanes()[lane];
    }
    numbers
}

/// Puts some numbers into one lane.
#[inline(always)]
pub(crate) fn set_lane<T: Lanes, const C: usize>(
    packs: &mut [T::Pack; C],
    lane: usize,
    numbers: [f64; C],
) {
    for c in 0..C {
        packs[c].as_mut()[lane] = numbers[c];
    }
}
