//! Lanes in the processor's vector registers.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{_mm256_castpd_ps, _mm256_castps_pd, _mm256_permutevar8x32_ps};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};

#[cfg(target_arch = "x86_64")]
use fearless_simd::{Avx2, f64x2, f64x8, mask64x2, mask64x8, u8x16, u8x64, u32x8};
use fearless_simd::{f64x4, mask64x4, prelude::*, u8x32};

use super::{Lanes, Permutation};
use crate::real::{Real, guess_inverse_cbrt, refine_inverse_cbrt, sealed::Sealed};

#[derive(Clone, Copy)]
pub(super) struct Vector<N>(pub N);

// The portable permutation of bytes takes five instructions on AVX2, and this takes one.
#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    #[inline(always)]
    fn permute_halves(avx2: Avx2, lanes: f64x4<Avx2>, order: &[u32; 8]) -> f64x4<Avx2> {
        let order = u32x8::from_slice(avx2, order).into();
        _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(lanes.into()), order))
            .simd_into(avx2)
    }
);

macro_rules! operators {
    ($native:ident: $($operator:ident :: $method:ident),*) => {$(
        impl<S: Simd> $operator for Vector<$native<S>> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl<S: Simd> $operator<f64> for Vector<$native<S>> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

macro_rules! lanes {
    ($native:ident, $mask:ident, $bytes:ident, $width:literal) => {
        operators!($native: Add::add, Sub::sub, Mul::mul, Div::div);

        impl<S: Simd> Neg for Vector<$native<S>> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl<S: Simd> Sealed for Vector<$native<S>> {}

        impl<S: Simd> Real for Vector<$native<S>> {
            type Mask = $mask<S>;

            #[inline(never)]
            fn outlined<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.simd.vectorize(work)
            }
            #[inline(always)]
            fn splat(self, value: f64) -> Self {
                Self($native::splat(self.0.simd, value))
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
                let mut guess = self.0.to_array();
                for lane in 0..$width {
                    guess[lane] = guess_inverse_cbrt(guess[lane]);
                }
                refine_inverse_cbrt(self, Self($native::load_array(self.0.simd, guess)))
            }
        }

        impl<S: Simd> Lanes for Vector<$native<S>>
        where
            Self: UnwindSafe + RefUnwindSafe,
        {
            const WIDTH: usize = $width;
            // Few processors have only two.
            const UNROLLS: bool = $width > 2;
            type Pack = [f64; $width];

            #[inline(always)]
            fn packs(numbers: &[f64]) -> &[Self::Pack] {
                numbers.as_chunks().0
            }
            #[inline(always)]
            fn packs_mut(numbers: &mut [f64]) -> &mut [Self::Pack] {
                numbers.as_chunks_mut().0
            }
            #[inline(always)]
            fn load(self, pack: &Self::Pack) -> Self {
                Self($native::load_array_ref(self.0.simd, pack))
            }
            #[inline(always)]
            fn pack(self) -> Self::Pack {
                self.0.to_array()
            }
            #[inline(always)]
            fn lanes(&self) -> &[f64] {
                self.0.as_slice()
            }
            #[inline(always)]
            fn bits(mask: Self::Mask) -> u8 {
                mask.to_bitmask() as u8
            }
            #[inline(always)]
            fn permuted(self, order: &Permutation) -> Self {
                // SSE2 has no such instruction.
                if $width == 2 {
                    return self.load(&std::array::from_fn(|it| self.lanes()[order.origin(it) % 2]));
                }
                #[cfg(target_arch = "x86_64")]
                if let (4, Some(avx2)) = ($width, self.0.simd.level().as_avx2()) {
                    let lanes = permute_halves(avx2, f64x4::from_slice(avx2, self.lanes()), &order.halves);
                    return Self($native::from_slice(self.0.simd, lanes.as_slice()));
                }
                Self(self.0.swizzle_dyn($bytes::from_slice(self.0.simd, &order.bytes[..8 * $width])))
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
lanes!(f64x2, mask64x2, u8x16, 2);
lanes!(f64x4, mask64x4, u8x32, 4);
#[cfg(target_arch = "x86_64")]
lanes!(f64x8, mask64x8, u8x64, 8);
