//! `[scheme]`: the discretisation in space.

use super::context::Context;
use super::physics::Physics;
use crate::document::{Table, choices};
use crate::error::Result;

pub const KEYS: &[&str] = &[
    "degree",
    "quadrature",
    "bed_slope",
    "bed_sampling",
    "flux",
    "entropy",
    "entropy_balance",
    "limiter",
];

choices!(Quadrature { GlobalFlux = "global-flux", Collocated = "collocated", Tensor = "tensor", AdaptiveTensor = "adaptive-tensor" });
choices!(BedSlope { Interpolated = "interpolated", Analytic = "analytic", Unbalanced = "unbalanced" });
choices!(BedSampling { Mean = "mean", Point = "point" });
choices!(Flux { Rusanov = "rusanov", Roe = "roe", Hll = "hll", Central = "central" });
choices!(Entropy { None = "none", Dissipative = "dissipative", Conservative = "conservative" });
choices!(EntropyBalance { GlobalFlux = "global-flux", Analytic = "analytic" });
choices!(Limiter { Auto = "auto", None = "none" });

#[derive(Clone, Debug)]
pub struct Scheme {
    pub degree: usize,
    pub quadrature: Quadrature,
    pub bed_slope: BedSlope,
    /// If it is not stated, a resumed run goes on as it began, and any other takes the mean.
    pub bed_sampling: Option<BedSampling>,
    pub flux: Flux,
    pub entropy: Entropy,
    pub entropy_balance: EntropyBalance,
    pub limiter: Limiter,
}

impl Scheme {
    pub(super) fn read_degree(table: &Table, context: &Context) -> Result<usize> {
        table.get("degree").map_or(Ok(3), |node| context.count(node, gfq_core::MAX_DEGREE))
    }

    pub(super) fn read(table: &Table, physics: &Physics, context: &Context) -> Result<Self> {
        let bed_slope = table.or("bed_slope", BedSlope::Interpolated)?;
        let is_from_data =
            physics.bed.formula().is_none_or(|it| it.expression.uses_field(|_| true));
        if bed_slope == BedSlope::Analytic && is_from_data {
            let advice = "a bed from a file has no analytic slope; use \"interpolated\"";
            return Err(table.error("bed_slope", advice));
        }
        Ok(Self {
            degree: Self::read_degree(table, context)?,
            quadrature: table.or("quadrature", Quadrature::GlobalFlux)?,
            bed_slope,
            bed_sampling: table
                .get("bed_sampling")
                .map(|_| table.required("bed_sampling"))
                .transpose()?,
            flux: table.or("flux", Flux::Rusanov)?,
            entropy: table.or("entropy", Entropy::None)?,
            entropy_balance: table.or("entropy_balance", EntropyBalance::GlobalFlux)?,
            limiter: table.or("limiter", Limiter::Auto)?,
        })
    }
}
