//! SIMD lanes, each of which carries one element.
//!
//! A block is as wide as the processor's own vectors, since a wider one would not stay in registers.

mod level;
#[cfg(feature = "portable-lanes")]
mod portable;
mod vector;

use std::panic::{RefUnwindSafe, UnwindSafe};

pub(crate) use self::level::Kernel;
pub use self::level::SimdLevel;
use crate::real::Real;

/// The lanes of the widest block. Every width divides it.
pub(crate) const WIDEST: usize = 8;

/// A [`Real`] that holds one value of each element of a block.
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
    #[doc(hidden)]
    fn lanes(&self) -> &[f64];
    /// A bit for each lane, with the first lowest.
    fn bits(mask: Self::Mask) -> u8;
    /// The last lane of `self`, then all but the last of `next`.
    #[doc(hidden)]
    fn last_then(self, next: Self) -> Self;
    /// All but the first lane of `self`, then the first of `next`.
    #[doc(hidden)]
    fn rest_then(self, next: Self) -> Self;
}

/// `C` values at each node of a block.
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

/// `values`, with other numbers in one lane.
#[inline(always)]
pub(crate) fn with_lane<T: Lanes, const C: usize>(
    mut values: [T; C],
    lane: usize,
    numbers: [f64; C],
) -> [T; C] {
    for c in 0..C {
        let mut pack = values[c].pack();
        pack.as_mut()[lane] = numbers[c];
        values[c] = values[c].load(&pack);
    }
    values
}
