//! `[scheme]`: the discretisation in space.

use gfq_input::{Result, Table, choices};

use super::context::Context;
use super::physics::Physics;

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
choices!(BedSampling { Subgrid = "subgrid", Mean = "mean", Point = "point" });
choices!(Flux { Rusanov = "rusanov", Roe = "roe", Hll = "hll", Central = "central" });
choices!(Entropy { None = "none", Dissipative = "dissipative", Conservative = "conservative" });
choices!(EntropyBalance { GlobalFlux = "global-flux", Analytic = "analytic" });
choices!(Limiter { Auto = "auto", None = "none" });

impl From<Quadrature> for gfq_core::Quadrature {
    fn from(quadrature: Quadrature) -> Self {
        match quadrature {
            Quadrature::Collocated => Self::Collocated,
            Quadrature::GlobalFlux => Self::GlobalFlux,
            Quadrature::Tensor => Self::Tensor,
            Quadrature::AdaptiveTensor => Self::AdaptiveTensor,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Scheme {
    pub degree: usize,
    pub quadrature: Quadrature,
    pub bed_slope: BedSlope,
    /// If it is not stated, a resumed run goes on as it began, and any other takes `subgrid`.
    pub bed_sampling: Option<BedSampling>,
    pub flux: Flux,
    pub entropy: Entropy,
    pub entropy_balance: EntropyBalance,
    pub limiter: Limiter,
}

impl Scheme {
    /// Whether subcells may get tables of the terrain. They are part of the limiter.
    pub fn has_subgrid(&self) -> bool {
        matches!(self.bed_sampling, None | Some(BedSampling::Subgrid))
            && self.limiter == Limiter::Auto
    }

    /// Refuses crests that this scheme would not see.
    pub(super) fn check_crests(&self, physics: &Physics) -> Result<()> {
        let Some(crest) = physics.crests.first() else { return Ok(()) };
        let rival = match (self.limiter, self.bed_sampling) {
            (Limiter::None, _) => "`scheme.limiter = \"none\"`",
            (_, Some(BedSampling::Mean)) => "`scheme.bed_sampling = \"mean\"`",
            (_, Some(BedSampling::Point)) => "`scheme.bed_sampling = \"point\"`",
            _ => return Ok(()),
        };
        Err(crest.place.error(format_args!(
            "`physics.crests` would hold no water with {rival}; remove one or the other"
        )))
    }

    pub(super) fn read_degree(table: &Table, context: &Context) -> Result<usize> {
        table.get("degree").map_or(Ok(3), |node| context.scope.count(node, gfq_core::MAX_DEGREE))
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
