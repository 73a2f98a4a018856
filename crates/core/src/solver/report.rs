//! What a sweep learns about the solution, gathered in an order that no thread count changes.

use super::Scheme;
use crate::geometry::FixedRow;
use crate::lanes::{Kernel, WIDEST, entries, indicator};
use crate::{Amendment, Dynamics, Lanes, Ledger};

/// The findings of one row of elements, or of several.
#[derive(Clone, Copy, Debug)]
pub(super) struct Report {
    /// Integrals over the step.
    pub ledger: Ledger,
    pub sources: Ledger,
    /// The entropy that the stages produce, integrated over the step.
    pub production: f64,
    /// The entropy that they may produce.
    pub allowance: f64,
    pub stiffness: f64,
    /// The largest blending factor: see [`Amendment::roughness`].
    pub blending: f64,
    /// Elements times stages.
    pub active: u64,
    pub blended: u64,
    /// Of the state at the end of the step.
    pub spectral_radius: f64,
    pub least: f64,
    /// The total, and a bound on its round-off.
    pub entropy: [f64; 2],
    /// Zero, or NaN if any value is not finite.
    pub poison: f64,
    /// The effort, by which rows are shared among threads. No result depends on it.
    pub work: u64,
}

impl Report {
    pub const EMPTY: Self = Self {
        ledger: [0.0; 3],
        sources: [0.0; 3],
        production: 0.0,
        allowance: 0.0,
        stiffness: 0.0,
        blending: 0.0,
        active: 0,
        blended: 0,
        spectral_radius: 0.0,
        least: f64::INFINITY,
        entropy: [0.0; 2],
        poison: 0.0,
        work: 0,
    };

    /// As one rank passes it to another.
    pub fn to_numbers(self) -> [f64; 17] {
        let ([a, b, c], [d, e, f], [g, h]) = (self.ledger, self.sources, self.entropy);
        let Self {
            production, allowance, stiffness, blending, spectral_radius, least, poison, ..
        } = self;
        let [active, blended] = [self.active, self.blended].map(|count| count as f64);
        [
            a,
            b,
            c,
            d,
            e,
            f,
            g,
            h,
            production,
            allowance,
            stiffness,
            blending,
            spectral_radius,
            least,
            poison,
            active,
            blended,
        ]
    }

    pub fn from_numbers(numbers: [f64; 17]) -> Self {
        let [a, b, c, d, e, f, g, h, production, allowance, stiffness, blending, rest @ ..] =
            numbers;
        let (ledger, sources, entropy) = ([a, b, c], [d, e, f], [g, h]);
        let [spectral_radius, least, poison, active, blended] = rest;
        let [active, blended, work] = [active as u64, blended as u64, 0];
        Self {
            ledger,
            sources,
            production,
            allowance,
            stiffness,
            blending,
            active,
            blended,
            spectral_radius,
            least,
            entropy,
            poison,
            work,
        }
    }

    pub fn is_admissible(&self) -> bool {
        self.poison == 0.0 && self.least >= 0.0 && self.spectral_radius.is_finite()
    }

    /// Whether some element needs the strong-stability-preserving method.
    pub fn needs_ssp(&self) -> bool {
        self.blending > 0.0
    }

    /// Takes in another report, whose sums are still to be multiplied by `duration`.
    pub fn absorb(&mut self, other: &Self, duration: f64) {
        self.ledger.iter_mut().zip(other.ledger).for_each(|(sum, part)| *sum += duration * part);
        self.sources.iter_mut().zip(other.sources).for_each(|(sum, part)| *sum += duration * part);
        self.production += duration * other.production;
        self.allowance += duration * other.allowance;
        self.stiffness = self.stiffness.max(other.stiffness);
        self.blending = self.blending.max(other.blending);
        self.active += other.active;
        self.blended += other.blended;
        self.spectral_radius = self.spectral_radius.max(other.spectral_radius);
        self.least = self.least.min(other.least);
        self.entropy = [0, 1].map(|part| self.entropy[part] + other.entropy[part]);
        self.poison += other.poison;
        self.work += other.work;
    }
}

/// Sums and maxima in the making, with one for each lane.
#[derive(Clone, Copy)]
pub(super) struct Tally<T, const SUMS: usize, const MAXIMA: usize> {
    sums: [T; SUMS],
    maxima: [T; MAXIMA],
}

/// Blocks take turns at these, so that an element's lane among all is the same for blocks of any width.
pub(super) struct Tallies<T, const SUMS: usize, const MAXIMA: usize>(
    [Tally<T, SUMS, MAXIMA>; WIDEST],
);

impl<T: Lanes, const SUMS: usize, const MAXIMA: usize> Tallies<T, SUMS, MAXIMA> {
    /// With the least that each maximum can be.
    #[inline(always)]
    pub fn new(zero: T, maxima: [T; MAXIMA]) -> Self {
        Self([Tally { sums: [zero; SUMS], maxima }; _])
    }

    /// Counts the lanes of a block that are `live`.
    #[inline(always)]
    pub fn add(&mut self, block: usize, live: T, sums: [T; SUMS], maxima: [T; MAXIMA]) {
        let (zero, own) = (live.splat(0.0), &mut self.0[block % (WIDEST / T::WIDTH)]);
        for k in 0..SUMS {
            own.sums[k] = own.sums[k] + T::select(zero.below(live), sums[k], zero);
        }
        for k in 0..MAXIMA {
            own.maxima[k] =
                T::select(zero.below(live), maxima[k].max(own.maxima[k]), own.maxima[k]);
        }
    }

    /// Folds the lanes in halves, which goes through the same pairs at every width.
    #[inline(always)]
    pub fn finish(&mut self) -> ([f64; SUMS], [f64; MAXIMA]) {
        let mut half = WIDEST / T::WIDTH / 2;
        while half > 0 {
            for turn in 0..half {
                let Tally { sums, maxima } = self.0[turn + half];
                self.add(turn, sums[0].splat(1.0), sums, maxima);
            }
            half /= 2;
        }
        let (mut sums, mut maxima) = ([0.0; SUMS], [0.0; MAXIMA]);
        for k in 0..SUMS {
            sums[k] = fold(self.0[0].sums[k], |a, b| a + b);
        }
        for k in 0..MAXIMA {
            maxima[k] = fold(self.0[0].maxima[k], crate::Real::max);
        }
        (sums, maxima)
    }
}

#[inline(always)]
fn fold<T: Lanes>(lanes: T, join: impl Fn(f64, f64) -> f64) -> f64 {
    let (mut pack, mut half) = (lanes.pack(), T::WIDTH / 2);
    let lanes = pack.as_mut();
    while half > 0 {
        for lane in 0..half {
            lanes[lane] = join(lanes[lane], lanes[lane + half]);
        }
        half /= 2;
    }
    lanes[0]
}

/// What the blocks of a row report in one stage.
pub(super) struct StageTallies<T> {
    amendments: Tallies<T, 10, 2>,
    pub production: Tallies<T, 1, 0>,
}

impl<T: Lanes> StageTallies<T> {
    #[inline(always)]
    pub fn new(zero: T) -> Self {
        Self { amendments: Tallies::new(zero, [zero; 2]), production: Tallies::new(zero, []) }
    }

    #[inline(always)]
    pub fn add(&mut self, block: usize, live: T, amendment: &Amendment<T>) {
        let &Amendment {
            ledger: [a, b, c],
            sources: [d, e, f],
            excess,
            allowance,
            active,
            blended,
            ..
        } = amendment;
        let maxima = [amendment.stiffness, amendment.roughness];
        self.amendments.add(
            block,
            live,
            [a, b, c, d, e, f, excess, allowance, active, blended],
            maxima,
        );
    }

    #[inline(always)]
    pub fn finish(&mut self) -> Report {
        let ([a, b, c, d, e, f, excess, allowance, active, blended], [stiffness, blending]) =
            self.amendments.finish();
        let (ledger, sources, production) =
            ([a, b, c], [d, e, f], self.production.finish().0[0] - excess);
        let [active, blended] = [active as u32, blended as u32].map(u64::from);
        Report {
            ledger,
            sources,
            production,
            allowance,
            stiffness,
            blending,
            active,
            blended,
            ..Report::EMPTY
        }
    }
}

/// Finds the time-step bound, least value and entropy of some blocks of a row, outside a step.
pub(super) struct RowBounds<'a, L, const V: usize, const F: usize> {
    pub scheme: &'a Scheme<L, V, F>,
    pub fixed: FixedRow<'a>,
    pub states: &'a [f64],
    pub blocks: std::ops::Range<usize>,
}

impl<L: Dynamics<V, F>, const V: usize, const F: usize> Kernel for RowBounds<'_, L, V, F> {
    type Output = Report;

    #[inline(always)]
    fn run<T: Lanes>(self, zero: T) -> Report {
        let (geometry, layout) = (&self.scheme.geometry, &self.scheme.geometry.layout);
        let mut tallies = Tallies::new(zero, [zero, zero.splat(f64::NEG_INFINITY)]);
        let blocks = geometry.blocks(zero, &self.fixed);
        for number in self.blocks {
            let block = blocks.get(number, entries::<T, V>(self.states));
            let (found, mut sums) = (self.scheme.law.survey(&block), [zero; V]);
            for entry in block.states {
                for v in 0..V {
                    sums[v] = sums[v] + zero.load(&entry[v]);
                }
            }
            let ([entropy, round_off], mut poison) = (found.entropy.unwrap_or([zero; 2]), zero);
            for sum in sums {
                poison = poison + sum * 0.0;
            }
            let live = indicator(zero, layout.live(number));
            tallies.add(number, live, [entropy, round_off, poison], [found.rate, -found.least]);
        }
        let ([entropy, round_off, poison], [spectral_radius, lack]) = tallies.finish();
        Report {
            spectral_radius,
            least: 0.0 - lack,
            entropy: [entropy, round_off],
            poison,
            ..Report::EMPTY
        }
    }
}
