//! A solver's refusal of a set-up, with what to do about it.

use gfq_input::{Error, Place};
use gfq_shallow_water as solver;

use crate::case::{BoundaryKind, Case, Viscosity};

/// With the place in the case that is at fault. By default that is the `initial` state.
pub fn at_start(case: &Case, initial: &Place, cause: solver::Error) -> Error {
    use solver::Error::{CulvertEnd, Forcing, Frictionless, NarrowPart, Seam, Uphill};
    let part = |is_wanted: fn(&BoundaryKind) -> bool| {
        case.boundary
            .sides()
            .flat_map(|(_, side)| side.parts())
            .find(|it| is_wanted(&it.kind))
            .map(|it| &it.place)
    };
    let place = match cause {
        Forcing(_) => return cause.into(),
        Frictionless(_) | Uphill(_) => part(|kind| matches!(kind, BoundaryKind::Normal { .. })),
        Seam(_) => part(|kind| matches!(kind, BoundaryKind::Periodic)),
        NarrowPart { boundary, part, .. } => case
            .boundary
            .sides()
            .nth(boundary)
            .and_then(|(_, side)| Some(&side.parts().get(part)?.place)),
        CulvertEnd { culvert, .. } => case.culverts().get(culvert).map(|it| &it.place),
        solver::Error::Viscosity(_) => case.physics.viscosity.as_ref().map(Viscosity::place),
        _ => None,
    };
    explain(place.unwrap_or(initial), &cause)
}

pub fn explain(place: &Place, cause: &solver::Error) -> Error {
    let advice = match cause {
        solver::Error::Choked(_) => {
            "; raise the level or the energy, lower the discharge, or use `gfq run`, which also handles jumps"
        }
        solver::Error::Dry(_) => "; set limiter = \"auto\" under [scheme], or raise the surface",
        solver::Error::Step(_) => "; use `gfq run` with a late end time",
        solver::Error::Unsettled => {
            "; it needs boundaries that do not change, and friction or a way out for waves. With those it may still \
             tremble, as beside a culvert or on a coarse mesh; then use `gfq run` with a late end time"
        }
        solver::Error::Seam(_) => "; one must be the other, or the other moved without turning",
        solver::Error::NarrowPart { .. } => "; widen it, or use more cells",
        solver::Error::Frictionless(_) => "; give physics.friction, or use the kind \"open\"",
        solver::Error::Uphill(_) => "; give `slope`, or confine the outlet with `where`",
        solver::Error::CulvertEnd { .. } => {
            "; check its `inverts`, move that end into the channel, or use more cells"
        }
        solver::Error::Viscosity(_) => "; make it zero or more",
        _ => "",
    };
    place.error(format_args!("{cause}{advice}"))
}
