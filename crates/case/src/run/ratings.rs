//! The check that each outlet stays on its rating curve.

use gfq_formats::digits::brief;
use gfq_shallow_water::{RatedOutlet, Simulation};
use serde::{Deserialize, Serialize};

use super::advice::Advice;

/// In metres. An outlet has left its curve if its level is further from that.
const MARGIN: f64 = 0.05;

/// A checkpoint stores it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ratings(Vec<Outlet>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Outlet {
    /// The numbers of the boundary and of its part.
    place: [usize; 2],
    /// The volume that has left, and its integral of the level's excess over the curve.
    volume: f64,
    excess: f64,
    has_reached_curve: bool,
    below: Option<String>,
    above: Option<String>,
    at_end: Option<String>,
}

impl Ratings {
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(|it| [&it.below, &it.above, &it.at_end]).flatten()
    }

    /// Looks at a simulation straight after a `step`.
    pub fn observe(
        &mut self,
        simulation: &Simulation,
        (step, is_last): (f64, bool),
        advice: &Advice,
    ) {
        for RatedOutlet {
            boundary, part, level, known: [low, high], rated, flow, excess, ..
        } in simulation.rated_outlets()
        {
            let (place, key, time) = ([boundary, part], &advice.sides[boundary], simulation.time());
            let number = self.0.iter().position(|it| it.place == place).unwrap_or_else(|| {
                self.0.push(Outlet { place, ..Outlet::default() });
                self.0.len() - 1
            });
            let outlet = &mut self.0[number];
            outlet.volume += flow * step;
            outlet.excess += excess * flow * step;
            outlet.has_reached_curve |= rated > 0.0 || level > low - MARGIN;
            if level < low && rated > 0.0 {
                outlet.below.get_or_insert_with(|| format!(
                    "{key}: the level is {} at t = {}, below the rating curve, which starts at {}; it is taken to fall to zero at the bed, so add lower rows, or check its datum",
                    brief(level), brief(time), brief(low)
                ));
            } else if level > high {
                outlet.above.get_or_insert_with(|| format!(
                    "{key}: the level passes the top of the rating curve, {}, at t = {}; its last two rows are extrapolated, so add higher ones, or check its datum",
                    brief(high), brief(time)
                ));
            }
            // A run that is extended is judged anew.
            outlet.at_end = if !is_last {
                None
            } else if !outlet.has_reached_curve {
                Some(format!(
                    "{key}: the level has stayed below the rating curve, which starts at {}, so nothing has left there; check its datum",
                    brief(low)
                ))
            } else {
                (outlet.volume > 0.0 && outlet.excess > MARGIN * outlet.volume).then(|| format!(
                    "{key}: the rating curve asks for more than can fall freely from the outlet, so the level has stood {} above it on average; check its datum, and the bed and the width there",
                    brief(outlet.excess / outlet.volume)
                ))
            };
        }
    }
}
