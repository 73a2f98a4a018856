//! The volume of a subcell and the wet section of an interface, as piecewise linear functions of the level.

use gfq_core::Real;

use crate::tuning::PIECES;

/// A finite stand-in for infinity, whose square is finite too.
pub(crate) const FAR: f64 = 1e100;

/// A continuous function f that is zero up to its first knot, and has a slope from each knot on. Knots that are
/// not needed lie [`FAR`] away.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table<T> {
    pub knots: [T; PIECES],
    pub slopes: [T; PIECES],
}

impl<T: Real> Table<T> {
    /// f(x), and the integral of 2 x df up to there. No term is negative, so nothing cancels.
    #[inline(always)]
    pub fn at(&self, x: T) -> [T; 2] {
        let x = x.max(self.knots[0]);
        let (mut start, mut value, mut moment) = (self.knots[0], x.splat(0.0), x.splat(0.0));
        for k in 0..PIECES {
            let end = if k + 1 < PIECES { x.min(self.knots[k + 1]) } else { x };
            let rise = (end - start) * self.slopes[k];
            (value, moment, start) = (value + rise, moment + rise * (start + end), end);
        }
        [value, moment]
    }
}

impl Table<f64> {
    /// The function of slope one from `start` on.
    pub fn ramp(start: f64) -> Self {
        Self::through(&[[start, 0.0]])
    }

    /// The one through up to [`PIECES`] points, which has slope one after the last.
    pub fn through(points: &[[f64; 2]]) -> Self {
        let mut table = Self { knots: [FAR; PIECES], slopes: [1.0; PIECES] };
        for (k, &[x, value]) in points.iter().enumerate() {
            table.knots[k] = x;
            if let Some([next, next_value]) = points.get(k + 1) {
                table.slopes[k] = (next_value - value) / (next - x);
            }
        }
        table
    }

    /// The knots that are in use, each with the value there.
    pub fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.knots.iter().filter(|&&x| x < FAR).map(|&x| [x, self.at(x)[0]])
    }

    /// The slope just after `x`.
    pub fn slope(&self, x: f64) -> f64 {
        self.knots.iter().rposition(|&knot| knot <= x).map_or(0.0, |k| self.slopes[k])
    }
}

/// The level ζ of a subcell's water, as a function of its mean depth h.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Volume<T> {
    pub lowest: T,
    /// ζ less that. Its slopes are the inverses of the wet fraction.
    pub rise: Table<T>,
}

/// The water in a subcell.
#[derive(Clone, Copy)]
pub(crate) struct Pool<T> {
    pub level: T,
    /// The mean depth h.
    pub depth: T,
    /// R = ∫ d² / ∫ d over the local depth d: the depth in which a parcel of water stands, on average. It takes
    /// the place of h in friction and in the celerity. The potential energy is g h (ζ - R/2).
    pub radius: T,
}

impl<T: Real> Volume<T> {
    /// With R = 2 ∫ h dζ / h. Dry land has the radius of the `dry_depth`.
    #[inline(always)]
    pub fn pool(&self, depth: T, dry_depth: f64) -> Pool<T> {
        let ([rise, moment], dry) = (self.rise.at(depth), depth.splat(dry_depth));
        let radius =
            T::select(depth.below(dry), dry * self.rise.slopes[0], moment / depth.max(dry));
        // It is rounded as the sum of h and a bed is, or faces and subcells would differ, and drive a lake round.
        Pool { level: depth + (self.lowest + rise - depth), depth, radius }
    }
}

impl Volume<f64> {
    pub fn flat(bed: f64) -> Self {
        Self { lowest: bed, rise: Table::ramp(0.0) }
    }

    /// The inverse: h as a function of ζ.
    pub fn depths(&self) -> Table<f64> {
        let mut depths = Table::ramp(self.lowest);
        for (k, [_, rise]) in self.rise.points().enumerate() {
            (depths.knots[k], depths.slopes[k]) = (self.lowest + rise, 1.0 / self.rise.slopes[k]);
        }
        depths
    }

    /// The highest terrain, and the mean.
    pub fn top_and_mean(&self) -> [f64; 2] {
        let [depth, rise] = self.rise.points().last().unwrap_or_default();
        [self.lowest + rise, self.lowest + (rise - depth)]
    }
}

/// An interface between two subcells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section<T> {
    /// The wet area over the length of the interface. Its first knot is the sill.
    pub area: Table<T>,
    /// The height of the sill over the lowest point of either subcell, whichever is less.
    pub crest: T,
    /// One less the cosine between the interface and the contours of the terrain.
    pub obliquity: T,
}

impl Section<f64> {
    /// One that is level, and has nothing but its sill.
    pub fn level(sill: f64) -> Self {
        Self { area: Table::ramp(sill), crest: 0.0, obliquity: 0.0 }
    }

    /// The rectangular channel that has the same area A and the same ∫ A dζ under a level: its depth, and
    /// its width over that of the interface.
    pub fn channel(&self, level: f64) -> [f64; 2] {
        let (mut area, sill) = (self.area, self.area.knots[0]);
        area.knots = area.knots.map(|knot| knot - sill);
        // ∫ A dζ = A ζ - ∫ ζ dA.
        match area.at(level - sill) {
            [wet, moment] if wet > 0.0 => {
                let depth = 2.0 * (level - sill) - moment / wet;
                [depth, wet / depth]
            }
            _ => [0.0, area.slopes[0]],
        }
    }
}
