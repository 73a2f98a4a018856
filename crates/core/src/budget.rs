//! The budgets of mass and entropy.

use crate::Real;

/// What changes the totals of mass and entropy. The parts of a [`Model`](crate::Model) give these as rates,
/// and [`Progress::budget`](crate::Progress::budget) has their integrals over time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BudgetTerms<T = f64> {
    /// The mass that leaves through the boundaries or into sinks, less what sources add.
    pub mass_out: T,
    /// The entropy that leaves through the boundaries, less what sources and sinks add.
    pub entropy_out: T,
    /// The entropy that the law itself dissipates, as by friction.
    pub entropy_dissipated: T,
    /// The mass that sources add.
    pub mass_added: T,
    /// The mass that sinks take.
    pub mass_removed: T,
    /// The entropy that sources and sinks add.
    pub entropy_added: T,
}

impl<T: Real> BudgetTerms<T> {
    #[inline(always)]
    pub(crate) fn from_array([a, b, c, mass_added, mass_removed, entropy_added]: [T; 6]) -> Self {
        let (mass_out, entropy_out, entropy_dissipated) = (a, b, c);
        Self { mass_out, entropy_out, entropy_dissipated, mass_added, mass_removed, entropy_added }
    }

    #[inline(always)]
    pub(crate) fn to_array(self) -> [T; 6] {
        let Self { mass_out: a, entropy_out: b, entropy_dissipated: c, .. } = self;
        [a, b, c, self.mass_added, self.mass_removed, self.entropy_added]
    }
}
