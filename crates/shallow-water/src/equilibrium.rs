//! Exact steady flows along x.
//!
//! The discharge q is constant. The head E = g (h + b) + u²/2 and the cross velocity v obey
//! dE/dx = f v - c u and dv/dx = -f - c v / u, and E gives the depth. No slope of the bed is needed.
//!
//! Paper, §2.1.

use gfq_core::Scalar;

use crate::paper::equations::{DRAG, Equations, fields};
use crate::{BedSlope, Error, Ground, InvalidSetting, Physics, Position, Water};

/// Which of the two depths that carry a discharge with a given head is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Regime {
    /// The deep, slow one.
    Subcritical,
    /// The shallow, fast one.
    Supercritical,
    /// Subcritical upstream of the point where the flow is known, and supercritical downstream.
    Transcritical,
}

/// A steady flow along x, known by its state at one point.
///
/// Paper, eq. (12); eq. (15) and eq. (16) with rotation, and eq. (18) with friction.
/// Its Coriolis force has the opposite sign, and its E is `head` + v²/2.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Equilibrium<T = f64> {
    /// Where the state is known.
    pub x: T,
    /// The discharge per unit width.
    pub discharge: T,
    /// The head g (h + b) + u²/2 there.
    pub head: T,
    /// The velocity across the flow there.
    pub v: T,
    /// The branch.
    pub regime: Regime,
}

/// The depth at which a discharge moves at the speed of waves.
pub(crate) fn critical_depth<T: Scalar>(discharge: T, gravity: f64) -> T {
    if discharge == T::from(0.0) {
        discharge
    } else {
        (T::from(gravity) / (discharge * discharge)).inverse_cbrt()
    }
}

impl<T: Scalar> Equilibrium<T> {
    /// The flow with this head at `x`.
    pub fn with_head(x: T, discharge: T, head: T, regime: Regime) -> Self {
        Self { x, discharge, head, v: T::from(0.0), regime }
    }

    /// The flow with this depth at `x`, where the bed has the height `bed`.
    pub fn with_depth(physics: &Physics, x: T, bed: T, discharge: T, depth: T) -> Self {
        let (u, is_shallow) =
            (discharge / depth, depth < critical_depth(discharge, physics.gravity));
        let regime = if is_shallow { Regime::Supercritical } else { Regime::Subcritical };
        Self::with_head(x, discharge, (depth + bed) * physics.gravity + u * u * 0.5, regime)
    }

    /// The flow that turns critical on the crest at `x`, whose height is `bed`.
    pub fn transcritical(physics: &Physics, x: T, bed: T, discharge: T) -> Self {
        let head = (critical_depth(discharge, physics.gravity) * 1.5 + bed) * physics.gravity;
        Self::with_head(x, discharge, head, Regime::Transcritical)
    }

    /// The water at each of `points`, which are positions in rising order with the ground at each.
    ///
    /// With rotation or friction the head is integrated, to about the round-off of `f64`, over the
    /// ground that `between` gives.
    pub fn profile(
        &self,
        physics: &Physics,
        points: &[(T, Ground<T>)],
        between: impl Fn(T) -> Ground<T>,
    ) -> Result<Vec<Water<T>>, Error> {
        let zero = T::from(0.0);
        let has_forces = points
            .iter()
            .any(|(_, ground)| ground.coriolis != zero || fields(physics, ground)[DRAG] != zero);
        if has_forces && self.regime == Regime::Transcritical {
            return Err(InvalidSetting::ForcedTranscritical.into());
        }
        let equations = Equations::on_line(physics, BedSlope::Analytic);
        let path = Path { flow: self, equations, between: &between };
        let mut profile = vec![Water::from([zero; 3]); points.len()];
        let upstream = points.partition_point(|(x, _)| *x < self.x);
        for order in [(0..upstream).rev().collect::<Vec<_>>(), (upstream..points.len()).collect()] {
            let (mut from, mut invariants) = (self.x, [self.head, self.v]);
            for k in order {
                let (x, ground) = points[k];
                if has_forces && x != from {
                    (invariants, from) = (path.integrate(from, x, invariants)?, x);
                }
                let h = path.depth(x, invariants[0], ground.bed)?;
                profile[k] = Water { h, hu: self.discharge, hv: h * invariants[1] };
            }
        }
        Ok(profile)
    }
}

struct Path<'a, T> {
    flow: &'a Equilibrium<T>,
    equations: Equations,
    between: &'a dyn Fn(T) -> Ground<T>,
}

impl<T: Scalar> Path<'_, T> {
    /// The root of g h + q² / (2 h²) = head - g b on the flow's branch.
    ///
    /// Paper, eq. (12).
    fn depth(&self, x: T, head: T, bed: T) -> Result<T, Error> {
        let (gravity, discharge, zero) =
            (self.equations.physics.gravity, self.flow.discharge, T::from(0.0));
        let height = head / T::from(gravity) - bed;
        if discharge == zero {
            return Ok(height.max(zero));
        }
        let critical = critical_depth(discharge, gravity);
        let (spare, round_off) =
            (height - critical * 1.5, (height.abs() + bed.abs()) * (8.0 * T::EPSILON));
        if spare.abs() <= round_off {
            return Ok(critical);
        } else if spare.partial_cmp(&zero).is_none_or(|order| order.is_lt()) {
            return Err(Error::Choked(Position::on_line(x.to_f64())));
        }
        let is_deep = match self.flow.regime {
            Regime::Transcritical => (x - self.flow.x) * discharge < zero,
            regime => regime == Regime::Subcritical,
        };
        // The function is convex, so Newton's method closes in from outside without overshoot.
        let kinetic = critical * critical * critical * 0.5;
        let mut h = if is_deep { height } else { (kinetic / height).sqrt() };
        for _ in 0..200 {
            let next =
                h - (h + kinetic / (h * h) - height) / (T::from(1.0) - kinetic * 2.0 / (h * h * h));
            if next == h || (next < h) != is_deep {
                break;
            }
            h = next;
        }
        Ok(h)
    }

    /// The slopes of the head and of v.
    ///
    /// Paper, eq. (16) and eq. (18), differentiated and joined; eq. (15) for still water.
    fn derivative(&self, x: T, [head, v]: [T; 2]) -> Result<[T; 2], Error> {
        let ground = (self.between)(x);
        if self.flow.discharge == T::from(0.0) {
            // Still water across which a jet runs: nothing carries v along, so it stays.
            return Ok([ground.coriolis * v, T::from(0.0)]);
        }
        let h = self.depth(x, head, ground.bed)?;
        let u = self.flow.discharge * self.equations.inverse_depth(h);
        let rate =
            self.equations.friction_rate(fields(&self.equations.physics, &ground)[DRAG], h, [u, v]);
        Ok([ground.coriolis * v - rate * u, -ground.coriolis - rate * v / u])
    }

    fn runge_kutta(&self, x: T, step: T, start: [T; 2]) -> Result<[T; 2], Error> {
        let moved = |by: T, slope: [T; 2]| [start[0] + by * slope[0], start[1] + by * slope[1]];
        let half = step * 0.5;
        let first = self.derivative(x, start)?;
        let second = self.derivative(x + half, moved(half, first))?;
        let third = self.derivative(x + half, moved(half, second))?;
        let fourth = self.derivative(x + step, moved(step, third))?;
        Ok(moved(
            step / T::from(6.0),
            [0, 1].map(|k| first[k] + (second[k] + third[k]) * 2.0 + fourth[k]),
        ))
    }

    /// Step doubling with extrapolation, which also closes in on kinks and steps of the ground.
    fn integrate(&self, mut x: T, to: T, mut invariants: [T; 2]) -> Result<[T; 2], Error> {
        let (mut step, shortest) = (to - x, (to - x).abs() * 1e-12);
        for _ in 0..1_000_000 {
            let is_last = step.abs() >= (to - x).abs();
            let length = if is_last { to - x } else { step };
            let attempt = || {
                let half = self.runge_kutta(x, length * 0.5, invariants)?;
                Ok((
                    self.runge_kutta(x, length, invariants)?,
                    self.runge_kutta(x + length * 0.5, length * 0.5, half)?,
                ))
            };
            let speed =
                (self.flow.head.abs() + invariants[0].abs() + invariants[1] * invariants[1]).sqrt();
            let agrees = |a: [T; 2], b: [T; 2]| {
                (a[0] - b[0]).abs() + (a[1] - b[1]).abs() * speed <= speed * speed * 2e-15
            };
            match attempt() {
                Ok((coarse, fine)) if agrees(coarse, fine) || length.abs() <= shortest => {
                    invariants = [0, 1].map(|k| fine[k] + (fine[k] - coarse[k]) / T::from(15.0));
                    if is_last {
                        return Ok(invariants);
                    }
                    (x, step) = (x + length, length * 1.25);
                }
                Err(error) if length.abs() <= shortest => return Err(error),
                _ => step = length * 0.5,
            }
        }
        Err(Error::Choked(Position::on_line(x.to_f64())))
    }
}
