//! Boundary conditions.

use std::fmt;
use std::sync::Arc;

use gfq_core::Site;

use crate::{Rating, Water};

type Function<T> = dyn Fn(&Site, f64) -> T + Send + Sync;

type StepEnd = dyn Fn(f64, f64) -> f64 + Send + Sync;

type InStep = dyn Fn(&Site, f64, [f64; 2]) -> f64 + Send + Sync;

/// A value that depends on the place and on time.
#[derive(Clone)]
pub struct Signal<T = f64> {
    function: Arc<Function<T>>,
    step_end: Option<Arc<StepEnd>>,
    in_step: Option<Arc<InStep>>,
}

impl<T> Signal<T> {
    /// A function of a node and the time. It is called at every stage, from several threads.
    pub fn new(function: impl Fn(&Site, f64) -> T + Send + Sync + 'static) -> Self {
        Self { function: Arc::new(function), step_end: None, in_step: None }
    }

    /// The value at a node and a time.
    pub fn at(&self, site: &Site, time: f64) -> T {
        (self.function)(site, time)
    }
}

impl Signal {
    /// Lets the signal shorten time steps. Given the start and the end of a step, `step_end` returns
    /// that end, or an earlier time at which the signal jumps or bends.
    ///
    /// The stages of a step see a signal at only a few instants. Without this they can miss a short
    /// pulse, above all on dry land, where steps are long.
    #[must_use]
    pub fn ending_steps(self, step_end: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        Self { step_end: Some(Arc::new(step_end)), ..self }
    }

    /// Gives the value that a [varying](crate::Drive::Varying) drive has in a stage, from the node, the time, and the start
    /// and the end of the step. Where the step does not resolve the signal, its mean over the step keeps the volume right.
    #[must_use]
    pub fn within_steps(
        self,
        value: impl Fn(&Site, f64, [f64; 2]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { in_step: Some(Arc::new(value)), ..self }
    }

    pub(crate) fn in_step(&self, site: &Site, time: f64, step: [f64; 2]) -> f64 {
        self.in_step.as_ref().map_or_else(|| self.at(site, time), |value| value(site, time, step))
    }

    pub(crate) fn step_end(&self, start: f64, end: f64) -> f64 {
        self.step_end.as_ref().map_or(end, |step_end| step_end(start, end).min(end))
    }
}

impl From<f64> for Signal {
    fn from(value: f64) -> Self {
        Self::new(move |_, _| value)
    }
}

impl<T> fmt::Debug for Signal<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Signal")
    }
}

/// What lies beyond one side of the domain.
///
/// Each kind imposes only what the waves that enter can carry, so it suits sub- and supercritical
/// flow. Water that flows in brings along the tangential velocity of the unperturbed initial state.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Boundary {
    /// A wall that reflects.
    #[default]
    Wall,
    /// The opposite side, which must be periodic too.
    Periodic,
    /// The unperturbed initial state. Waves leave.
    Open,
    /// This state, as it is.
    State(Signal<Water>),
    /// This discharge per unit width, positive into the domain. If the flow enters supercritically,
    /// its depth is that of a supercritical initial state, or else the critical one.
    Discharge(Signal),
    /// This discharge, and this depth for as long as the flow enters supercritically.
    Inflow(Signal, Signal),
    /// This surface elevation. Supercritical flow leaves freely, unless the level drives a jump upstream.
    Level(Signal),
    /// A wave of this surface elevation comes in over the initial state. Reflections leave. In a closed bay, a
    /// lasting wave and its reflection come to one level.
    Wave(Signal),
    /// This flow in all, in m³/s, positive into the domain. It is shared among the nodes by their
    /// conveyance, and the signal must be the same at each.
    Flow(Signal),
    /// Water leaves as a uniform flow down this slope, or else down that of the bed along the stream. It may cross the side at
    /// any angle. It needs friction.
    Normal(Option<f64>),
    /// Water leaves at the rate that this curve gives for its level, shared among the nodes by their conveyance.
    Rating(Rating),
    /// Several kinds, each with the fraction that it covers of each node's stretch of the side, from the
    /// low end on. The rest is a wall.
    Parts(Vec<(Boundary, Vec<f64>)>),
}

impl Boundary {
    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        matches!(self, Self::Wall | Self::Periodic)
    }

    /// The signal of a kind that states what passes.
    #[inline]
    pub(crate) fn discharge(&self) -> Option<&Signal> {
        match self {
            Self::Discharge(signal) | Self::Inflow(signal, _) | Self::Flow(signal) => Some(signal),
            _ => None,
        }
    }

    /// Whether it decides what passes, and not the numerical flux.
    #[inline]
    pub(crate) fn prescribes_flux(&self) -> bool {
        self.discharge().is_some() || matches!(self, Self::Rating(_))
    }

    pub(crate) fn signals(&self) -> impl Iterator<Item = &Signal> {
        let signals = match self {
            Self::Discharge(signal)
            | Self::Level(signal)
            | Self::Wave(signal)
            | Self::Flow(signal) => [Some(signal), None],
            Self::Inflow(discharge, depth) => [Some(discharge), Some(depth)],
            _ => [None; 2],
        };
        signals.into_iter().flatten()
    }
}

/// The undisturbed water beyond one node of a side. It is the initial one there, unless [`Problem::set_outside`](crate::Problem::set_outside) gives another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outside {
    /// The [mean bed](crate::Simulation::mean_bed) of the node.
    pub bed: f64,
    /// The level of the water.
    pub surface: f64,
    /// Over another bed, it keeps its level and its velocity.
    pub water: Water,
}

impl Outside {
    /// This bed, surface and water.
    pub fn new(bed: f64, surface: f64, water: Water) -> Self {
        Self { bed, surface, water }
    }
}

/// The boundaries of a problem. A line has no use for `bottom` and `top`.
#[derive(Clone, Debug, Default)]
pub struct Boundaries {
    /// At the low end of x.
    pub left: Boundary,
    /// At the high end of x.
    pub right: Boundary,
    /// At the low end of y.
    pub bottom: Boundary,
    /// At the high end of y.
    pub top: Boundary,
}

impl Boundaries {
    /// The same on every side.
    pub fn all(boundary: Boundary) -> Self {
        Self {
            left: boundary.clone(),
            right: boundary.clone(),
            bottom: boundary.clone(),
            top: boundary,
        }
    }
}
