//! Why and where a run has broken down.

use gfq_core::{Abandoned, Breakdown, Mesh, Site};

use crate::assembly::ShallowWater;
use crate::paper::equations::FIELDS;
use crate::sources::drives::Instant;
use crate::{Boundary, Error, Position, Water};

type Integrator = gfq_core::Integrator<ShallowWater, 3, FIELDS>;

/// Steps may shrink to nothing just before a signal ceases to be a number. So it is also read this much later, relative to the time.
const JUST_AFTER: f64 = 1e-7;

/// All ranks must call it.
pub(crate) fn explain(integrator: &Integrator, breakdown: Breakdown) -> Result<Error, Abandoned> {
    let (mesh, rejected) = (integrator.mesh(), |site: &Site| integrator.rejected().get(site.index));
    let time = match breakdown {
        Breakdown::Inadmissible { time } => time,
        Breakdown::Abandoned(cause) => return Err(cause),
        _ => integrator.progress().time,
    };
    for time in [time, time + JUST_AFTER * time.max(1.0)] {
        if let Some(error) = bad_signal(integrator, time)? {
            return Ok(error);
        }
    }
    if !matches!(breakdown, Breakdown::Inadmissible { .. }) {
        let speed = |site: &Site| {
            Water::from(integrator.state().get(site.index))
                .velocity()
                .iter()
                .map(|it| it.abs())
                .sum()
        };
        return Ok(Error::Stalled { time, position: worst(mesh, speed)?.0 });
    }
    let is_broken = |site: &Site| f64::from(!rejected(site).iter().all(|value| value.is_finite()));
    Ok(match (worst(mesh, is_broken)?, worst(mesh, |site| -rejected(site)[0])?) {
        ((position, 1.0), _) => Error::NotFinite { time, position },
        (_, (position, lack)) if lack > 0.0 => Error::NegativeDepth { time, position },
        _ => Error::NotFinite { time, position: worst(mesh, |site| rejected(site)[1].abs())?.0 },
    })
}

/// The first value of a boundary or of the forcing that is not finite at a time.
fn bad_signal(integrator: &Integrator, time: f64) -> Result<Option<Error>, Abandoned> {
    let (mesh, model) = (integrator.mesh(), integrator.model());
    for (boundary, side) in model.sides.all.iter().enumerate() {
        let is_finite = |kind: &Boundary, site: &Site| match kind {
            Boundary::State(signal) => {
                <[f64; 3]>::from(signal.at(site, time)).iter().all(|it| it.is_finite())
            }
            _ => kind.signals().all(|signal| signal.at(site, time).is_finite()),
        };
        if let Some(node) =
            side.nodes.iter().find(|node| !is_finite(&side.parts[node.part], &node.site))
        {
            return Ok(Some(Error::BoundaryValue {
                boundary,
                time,
                position: Position::of(&node.site, mesh),
            }));
        }
    }
    for (name, drive) in model.drives.iter().flat_map(|drives| drives.named()) {
        let now = drive.at(Instant { time, step: [time; 2] });
        if let (position, 1.0) = worst(mesh, |site| f64::from(!now.at_site(site).is_finite()))? {
            return Ok(Some(Error::ForcingValue { name, time, position }));
        }
    }
    Ok(None)
}

/// The place of the first node with the highest `badness`, and that.
fn worst(mesh: &Mesh, badness: impl Fn(&Site) -> f64) -> Result<(Position, f64), Abandoned> {
    let worse = |a: [f64; 3], b: [f64; 3]| if b[0].total_cmp(&a[0]).is_gt() { b } else { a };
    let own = mesh.own_sites().map(|site| [badness(&site), site.x, site.y]).reduce(worse);
    let [badness, x, y] =
        mesh.ranks().gather(own)?.into_iter().flatten().reduce(worse).unwrap_or_default();
    Ok((Position { x, y: mesh.is_planar().then_some(y) }, badness))
}
