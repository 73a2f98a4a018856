//! The choice of lanes at run time.

use fearless_simd::{Level, f64x4, prelude::*};
#[cfg(target_arch = "x86_64")]
use fearless_simd::{f64x2, f64x8};

use super::Lanes;
#[cfg(feature = "portable-lanes")]
use super::portable::Portable;
use super::vector::Vector;

/// The vector instructions that an integrator uses. Results do not depend on the choice.
#[derive(Clone, Copy, Debug)]
pub struct SimdLevel(Kind);

#[derive(Clone, Copy, Debug)]
enum Kind {
    Native(Level),
    #[cfg(feature = "portable-lanes")]
    Portable1,
    #[cfg(feature = "portable-lanes")]
    Portable8,
}

impl Default for SimdLevel {
    /// The widest that this processor has.
    fn default() -> Self {
        Self(Kind::Native(Level::new()))
    }
}

/// Work that is compiled once for each [`SimdLevel`].
pub(crate) trait Kernel {
    type Output;
    /// Must be `#[inline(always)]`, as must all that it calls.
    fn run<T: Lanes>(self, zero: T) -> Self::Output;
}

impl SimdLevel {
    /// Every level that this processor can run, narrowest first.
    pub fn available() -> Vec<Self> {
        let levels = [
            Some(Level::baseline()),
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx2().map(Level::Avx2),
            #[cfg(target_arch = "x86_64")]
            Level::new().as_avx512().map(Level::Avx512),
        ];
        levels.into_iter().flatten().map(|level| Self(Kind::Native(level))).collect()
    }

    /// One lane, and eight, in plain arithmetic that any processor runs. They are slow, and only for tests.
    #[cfg(feature = "portable-lanes")]
    #[doc(hidden)]
    pub const PORTABLE: [Self; 2] = [Self(Kind::Portable1), Self(Kind::Portable8)];

    #[inline(never)]
    pub(crate) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            // Spelled out to skip SSE4.2, which adds build time and nothing for `f64`.
            #[cfg(target_arch = "x86_64")]
            Kind::Native(level) => match (level.as_avx512(), level.as_avx2(), level.as_sse2()) {
                (Some(simd), ..) => run_with(Vector(f64x8::splat(simd, 0.0)), kernel),
                (_, Some(simd), _) => run_with(Vector(f64x4::splat(simd, 0.0)), kernel),
                (.., simd) => {
                    let simd = simd.expect("every x86-64 processor has SSE2");
                    run_with(Vector(f64x2::splat(simd, 0.0)), kernel)
                }
            },
            #[cfg(not(target_arch = "x86_64"))]
            Kind::Native(level) => {
                fearless_simd::dispatch!(level, simd => run_with(Vector(f64x4::splat(simd, 0.0)), kernel))
            }
            #[cfg(feature = "portable-lanes")]
            Kind::Portable1 => run_with(Portable([0.0; 1]), kernel),
            #[cfg(feature = "portable-lanes")]
            Kind::Portable8 => run_with(Portable([0.0; 8]), kernel),
        }
    }

    /// The elements in a batch.
    pub(crate) fn width(self) -> usize {
        struct Width;
        impl Kernel for Width {
            type Output = usize;
            #[inline(always)]
            fn run<T: Lanes>(self, _: T) -> usize {
                T::WIDTH
            }
        }
        self.run(Width)
    }
}

#[inline(always)]
fn run_with<T: Lanes, K: Kernel>(lanes: T, kernel: K) -> K::Output {
    lanes.outlined(
        #[inline(always)]
        move || kernel.run(lanes.splat(0.0)),
    )
}
