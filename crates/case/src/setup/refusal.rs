//! A solver's refusal of a set-up, with what to do about it.

use gfq_input::{Error, Place};
use gfq_shallow_water as solver;

pub fn explain(place: &Place, cause: &solver::Error) -> Error {
    let advice = match cause {
        solver::Error::Choked(_) => {
            "; raise the level or the energy, lower the discharge, or use `gfq run`, which also handles jumps"
        }
        solver::Error::Dry(_) => "; set limiter = \"auto\" under [scheme], or raise the surface",
        solver::Error::Step(_) => "; use `gfq run` with a late end time",
        solver::Error::Unsettled => {
            "; it needs boundaries that do not change, and friction or a way out for waves"
        }
        solver::Error::Seam(_) => "; one must be the other, or the other moved without turning",
        solver::Error::NarrowPart { .. } => "; widen it, or use more cells",
        solver::Error::Frictionless(_) => "; give physics.friction, or use the kind \"open\"",
        solver::Error::Uphill(_) => "; give `slope`, or confine the outlet with `where`",
        _ => "",
    };
    place.error(format_args!("{cause}{advice}"))
}
