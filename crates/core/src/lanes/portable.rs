//! Lanes of any width in plain arithmetic, so that tests check every width on every processor.
//!
//! No operation is inlined, since their time to compile matters more than their speed.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Lanes, Permutation};
use crate::real::{Real, sealed::Sealed};

#[derive(Clone, Copy)]
pub(super) struct Portable<const N: usize>(pub [f64; N]);

macro_rules! operators {
    ($($operator:ident :: $method:ident),*) => {$(
        impl<const N: usize> $operator for Portable<N> {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
        impl<const N: usize> $operator<f64> for Portable<N> {
            type Output = Self;
            #[inline(never)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.map(|it| it.$method(other)))
            }
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<const N: usize> Neg for Portable<N> {
    type Output = Self;
    #[inline(never)]
    fn neg(self) -> Self {
        Self(self.0.map(f64::neg))
    }
}

impl<const N: usize> Sealed for Portable<N> {}

impl<const N: usize> Real for Portable<N> {
    /// A bit for each lane.
    type Mask = u8;

    #[inline(never)]
    fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
    #[inline(never)]
    fn splat(self, value: f64) -> Self {
        Self([value; N])
    }
    #[inline(never)]
    fn sqrt(self) -> Self {
        Self(self.0.map(f64::sqrt))
    }
    #[inline(never)]
    fn abs(self) -> Self {
        Self(self.0.map(f64::abs))
    }
    #[inline(never)]
    fn max(self, other: Self) -> Self {
        Self(from_fn(|lane| Real::max(self.0[lane], other.0[lane])))
    }
    #[inline(never)]
    fn min(self, other: Self) -> Self {
        Self(from_fn(|lane| Real::min(self.0[lane], other.0[lane])))
    }
    #[inline(never)]
    fn below(self, other: Self) -> u8 {
        (0..N).map(|lane| u8::from(self.0[lane] < other.0[lane]) << lane).sum()
    }
    #[inline(never)]
    fn select(mask: u8, yes: Self, no: Self) -> Self {
        Self(from_fn(|lane| if mask >> lane & 1 == 1 { yes.0[lane] } else { no.0[lane] }))
    }
    fn any(mask: u8) -> bool {
        mask != 0
    }
    #[inline(never)]
    fn inverse_cbrt(self) -> Self {
        Self(self.0.map(Real::inverse_cbrt))
    }
}

impl<const N: usize> Lanes for Portable<N>
where
    [f64; N]: Default,
{
    const WIDTH: usize = N;
    const UNROLLS: bool = false;
    type Pack = [f64; N];

    fn packs(numbers: &[f64]) -> &[Self::Pack] {
        numbers.as_chunks().0
    }
    fn packs_mut(numbers: &mut [f64]) -> &mut [Self::Pack] {
        numbers.as_chunks_mut().0
    }
    fn load(self, pack: &Self::Pack) -> Self {
        Self(*pack)
    }
    fn pack(self) -> Self::Pack {
        self.0
    }
    fn lanes(&self) -> &[f64] {
        &self.0
    }
    fn bits(mask: u8) -> u8 {
        mask
    }
    #[inline(never)]
    fn permuted(self, order: &Permutation) -> Self {
        Self(from_fn(|lane| self.0[order.origin(lane)]))
    }
}
