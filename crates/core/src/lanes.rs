//! SIMD lanes, each of which carries one element.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{Level, f64x8, mask64x8, prelude::*};

use crate::real::{Real, guess_inverse_cbrt, refine_inverse_cbrt, sealed::Sealed};

/// Elements in a block. It is the same on every processor, so sums run in the same order too.
pub(crate) const WIDTH: usize = 8;

/// One value of each element of a block, as it lies in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub struct Pack(pub(crate) [f64; WIDTH]);

/// A [`Real`] that holds one value of each element of a block.
pub trait Lanes: Real {
    #[doc(hidden)]
    fn load(self, pack: &Pack) -> Self;
    #[doc(hidden)]
    fn pack(self) -> Pack;
    /// The last lane of `self`, then all but the last of `next`.
    #[doc(hidden)]
    fn last_then(self, next: Self) -> Self;
    /// All but the first lane of `self`, then the first of `next`.
    #[doc(hidden)]
    fn rest_then(self, next: Self) -> Self;
}

#[inline(always)]
pub(crate) fn load<T: Lanes, const C: usize>(zero: T, packs: &[Pack; C]) -> [T; C] {
    let mut values = [zero; C];
    for c in 0..C {
        values[c] = zero.load(&packs[c]);
    }
    values
}

#[inline(always)]
pub(crate) fn store<T: Lanes, const C: usize>(values: [T; C], packs: &mut [Pack; C]) {
    for c in 0..C {
        packs[c] = values[c].pack();
    }
}

/// The vector instructions that a solver uses. Results do not depend on the choice.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel(pub(crate) Level);

impl Default for SimdLevel {
    /// The widest that this processor has.
    fn default() -> Self {
        Self(Level::new())
    }
}

impl SimdLevel {
    /// Every level that this processor can run, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut levels = vec![Self(Level::baseline())];
        #[cfg(target_arch = "x86_64")]
        {
            levels.extend(Level::new().as_avx2().map(|simd| Self(Level::Avx2(simd))));
            levels.extend(Level::new().as_avx512().map(|simd| Self(Level::Avx512(simd))));
        }
        levels
    }
}

/// Work that is compiled once for each [`SimdLevel`].
pub(crate) trait Kernel {
    type Output;
    /// Must be `#[inline(always)]`, as must all that it calls.
    fn run<T: Lanes>(self, zero: T) -> Self::Output;
}

impl SimdLevel {
    #[inline(never)]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        // Spelled out to skip SSE4.2, which adds build time and nothing for `f64`.
        #[cfg(target_arch = "x86_64")]
        return match (self.0.as_avx512(), self.0.as_avx2(), self.0.as_sse2()) {
            (Some(simd), ..) => run_with(simd, kernel),
            (_, Some(simd), _) => run_with(simd, kernel),
            (.., simd) => run_with(simd.expect("every x86-64 processor has SSE2"), kernel),
        };
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(self.0, simd => run_with(simd, kernel))
    }
}

#[inline(always)]
fn run_with<S: Simd, K: Kernel>(simd: S, kernel: K) -> K::Output {
    simd.vectorize(
        #[inline(always)]
        || kernel.run(Vector(f64x8::splat(simd, 0.0))),
    )
}

#[derive(Clone, Copy)]
struct Vector<S: Simd>(f64x8<S>);

macro_rules! forward {
    ($($operator:ident :: $method:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}
forward!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Sealed for Vector<S> {}

impl<S: Simd> Real for Vector<S> {
    type Mask = mask64x8<S>;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(f64x8::splat(self.0.simd, value))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self::Mask {
        self.0.simd_lt(other.0)
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.select(yes.0, no.0))
    }
    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        mask.any_true()
    }
    #[inline(always)]
    fn inverse_cbrt(self) -> Self {
        let mut guess = self.pack();
        for lane in 0..WIDTH {
            guess.0[lane] = guess_inverse_cbrt(guess.0[lane]);
        }
        refine_inverse_cbrt(self, self.load(&guess), 4)
    }
}

impl<S: Simd> Lanes for Vector<S> {
    #[inline(always)]
    fn load(self, pack: &Pack) -> Self {
        Self(f64x8::load_array_ref(self.0.simd, &pack.0))
    }
    #[inline(always)]
    fn pack(self) -> Pack {
        Pack(self.0.to_array())
    }
    #[inline(always)]
    fn last_then(self, next: Self) -> Self {
        Self(self.0.slide::<{ WIDTH - 1 }>(next.0))
    }
    #[inline(always)]
    fn rest_then(self, next: Self) -> Self {
        Self(self.0.slide::<1>(next.0))
    }
}
