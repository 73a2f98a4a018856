//! Every tuned constant of what we add to the paper's scheme.
//!
//! They decide how sharp and how smooth an answer is. The guarantees of `docs/method.md` do not depend on them.

use gfq_core::Real;

/// Zero at the start of a ramp and before it, and one at its end and beyond.
#[inline(always)]
pub fn ramp<T: Real>(value: T, [start, end]: [f64; 2]) -> T {
    ((value - start) * (1.0 / (end - start))).max(value.splat(0.0)).min(value.splat(1.0))
}

// ---- The indicator: shores, shocks and aliasing. Each is a ratio within one element.

/// An element becomes a shore as its shallowest node falls through these fractions of its deepest.
pub const SHORE_RAMP: [f64; 2] = [0.1, 0.05];
/// Across a shock, depth and surface vary alike. An element becomes a beach as its depth varies
/// more than its surface by these fractions of the depth.
pub const BEACH_RAMP: [f64; 2] = [0.15, 0.2];

/// The split form takes over as the surface's top mode passes these fractions of the least depth.
pub const ALIASING_RAMP: [f64; 2] = [0.03, 0.06];

/// The smoothness indicator, which is small in smooth water, measures jumps and the top mode against
/// the height of the element's waves, plus this fraction of the depth.
pub const DEPTH_FRACTION: f64 = 0.15;
/// That indicator, over the end weight w₀, at which blending starts and at which it is complete.
/// Finite volumes themselves leave jumps of w₀ times the range, which must not keep them on.
pub const SHOCK_RAMP: [f64; 2] = [0.12, 0.36];

/// A stream over a bed rings by itself, so this many times its Froude number times the relief is added.
pub const STREAM_TOLERANCE: f64 = 8.0;
/// Blending is complete at this many times the ringing at which it starts.
pub const RINGING_SPAN: f64 = 8.0;

/// The fall of the squared Froude number through one, over which an element comes to hold a jump.
pub const CRITICAL_RAMP: [f64; 2] = [0.1, 0.2];
/// Smooth water can slow down from critical flow too. A jump upsets the element's energy balance, or
/// leaves these fractions of the depth on a face.
pub const BROKEN_RAMP: [f64; 2] = [3e-4, 1e-3];
/// A coarse eddy looks like a weak shock, so its indicators may be this many more times as large.
pub const EDDY_TOLERANCE: f64 = 3.0;
/// An oblique shock shears as much as it squeezes, so against an eddy's shear the divergence counts this many times.
pub const DIVERGENCE_WEIGHT: f64 = 4.0;
/// An element's energy balance is upset as it is out by these fractions of its slack.
pub const UNBALANCED_RAMP: [f64; 2] = [0.5, 1.0];
/// Only water that has this squared Froude number somewhere is searched for a standing jump.
pub const JUMP_FROUDE: f64 = 0.5;

/// The thresholds that depend on the degree.
pub struct Sensitivity {
    /// How much the top mode counts beside a jump. At low degrees it is mostly honest slope or curvature.
    pub top_mode: f64,
    /// A jump only continues a slope, up to this fraction of the rise between the last two nodes.
    pub staircase: f64,
    /// The ringing at which blending starts.
    pub ringing: f64,
    /// Where water is on the move, ringing is measured against this in place of [`DEPTH_FRACTION`].
    /// Lower bores cannot be told from the foot of a smooth wave.
    pub weak_depth: f64,
    /// The fraction of u²/g against which ringing is also measured. Linear elements are noisy in any stream.
    pub speed_head: f64,
    /// The factor of the subcells that a bore gets without ringing, unless it is higher than this fraction of its depth.
    /// At degree 2, one subcell fills two thirds of a line, and alone would smear a bore over a whole element.
    pub bore: f64,
}

/// At degree 1, at degree 2, and above. There `ringing` is still to be divided by the degree.
#[rustfmt::skip]
pub const SENSITIVITIES: [Sensitivity; 3] = [
    Sensitivity { top_mode: 0.0, staircase: 1.0, ringing: 0.012, weak_depth: 6e-3, speed_head: 0.5, bore: 1.0 },
    Sensitivity { top_mode: 0.2, staircase: 0.5, ringing: 0.02,  weak_depth: 1e-3, speed_head: 0.0, bore: 0.5 },
    Sensitivity { top_mode: 0.5, staircase: 0.5, ringing: 0.04,  weak_depth: 1e-3, speed_head: 0.0, bore: 1.0 },
];

// ---- The energy balance, and positivity

/// The fraction of its water that a node may lose in one Euler step. What is left would magnify errors of velocity.
pub const MOST_DRAINED: f64 = 0.75;

/// An element's energy balance may be out by this fraction of its turnover: the kinetic energy that flows
/// through it, plus what friction takes and the forcing gives. Resolved flows stay within that, and keep
/// the paper's scheme.
pub const SLACK: f64 = 1e-5;
/// A steady one may be out by this much more, at degree 1 and above it, so that coarse steady states stay.
pub const STEADY_SLACK: [f64; 2] = [1e-2, 3e-4];
/// Tensor quadrature moves energy between neighbours, so its steady elements may be out by this besides.
pub const TENSOR_SLACK: f64 = 0.3;
/// An element becomes steady as it changes by less than these fractions of what its waves would cause.
pub const STEADY_RAMP: [f64; 2] = [0.2, 0.1];
/// Waves below this fraction of the depth do not count as motion.
pub const LEVEL_SURFACE: f64 = 1e-4;
/// The relative error of the surface.
pub const SURFACE_ROUND_OFF: f64 = 1e-13;
/// With the limiter, the entropy correction may be this many times as stiff as the waves.
pub const CORRECTION_STIFFNESS: f64 = 2.0;

// ---- Subcells

/// Slopes are the central ones, up to this multiple of the lesser one-sided slope. Beyond 1.4 the edge
/// of a subcell could pass the value at the next node.
pub const STEEPEST: f64 = 1.3;
/// An end subcell is sloped in full while it and its neighbour differ in depth by less than this factor.
pub const JOINED_DEPTHS: f64 = 3.0;
/// Between subcells, water comes to keep its head as a step or a crest passes these fractions of its depth...
pub const HIGH_STEP: [f64; 2] = [0.1, 0.2];
/// ...and its squared Froude number passes these. Slower water has little head to lose.
pub const BRISK_STREAM: [f64; 2] = [0.01, 0.04];
/// From this degree on, bores get Rusanov's wave speeds. A bore changes its width as it crosses such
/// uneven subcells, and HLL would leave the slow waves that it sheds undamped.
pub const UNEVEN_DEGREE: usize = 5;

// ---- Terrain that is finer than the nodes

/// The nodes cease to resolve the terrain as they miss it by these fractions of the depth over it. An element gets
/// tables if they miss it by the first of both its depth at the start and its relief...
pub const UNRESOLVED_RAMP: [f64; 2] = [0.05, 0.1];
/// ...or if a trough lies between two nodes, deeper than this fraction of its relief. Such a ridge gets a sill.
pub const HIDDEN_RELIEF: f64 = 0.005;
/// The straight pieces of a table.
pub const PIECES: usize = 6;
/// A wet section may grow this many times as fast as the mean depth on either side.
pub const SECTION_GROWTH: f64 = 1.5;

/// The central flux takes over as the jumps of the level and the velocity fall through these fractions of the
/// head and the celerity. Below the second, waves count as small.
pub const CALM_RAMP: [f64; 2] = [0.3, 0.1];
/// Water is trapped in a subcell as far as its mean depth exceeds this many times its widest wet section.
pub const NARROW_OUTLET: f64 = 4.0;

// ---- Faces and steps in the bed

/// Roe's linearisation may give negative depths beyond this ratio of depths.
pub const ROE_DEPTH_RATIO: f64 = 0.2;

/// A jump in the velocity along a face is a shear layer beyond this fraction of the celerity.
pub const SHEAR_LAYER: f64 = 1e-3;
/// Shear is carried upwind as the depth at which a layer or the Rossby radius would be resolved passes these multiples of the depth.
pub const SHEAR_RAMP: [f64; 2] = [1.0, 2.0];
/// The flux of head fades out between these squares of the Froude number...
pub const SUPERCRITICAL_RAMP: [f64; 2] = [1.1, 1.0];
/// ...and as the jump in head or discharge outgrows the step or the water, since a bore keeps
/// its momentum and not its head.
pub const BORE_RAMP: [f64; 2] = [2.0, 1.0];

/// A hanging face ceases to interpolate as its shallowest node falls through these fractions of its deepest. It
/// also does as a jump on it passes the [`ALIASING_RAMP`].
pub const UNEVEN_DEPTHS: [f64; 2] = [0.5, 0.25];

// ---- Thin water and friction

/// Water shallower than this fraction of an element's width is dry.
pub const DRY_DEPTH: f64 = 1e-10;
/// The least depth assumed for the time step, over the dry depth. It bounds the step on dry land.
pub const SHALLOWEST: f64 = 1e4;
/// A node is a film if it has less than this fraction of the deepest water of its element.
pub const FILM: f64 = 1e-4;
/// Every method bears a friction rate of this many times the inverse of two Euler steps, on top of the waves.
pub const MILD_FRICTION: f64 = 0.125;
/// The strong-stability-preserving method bears this many.
pub const STIFF_FRICTION: f64 = 0.5;
/// The spectral radius assumed while open water changes speed, over the rate of that change.
/// It takes eight stages to an e-fold.
pub const SPIN_STIFFNESS: f64 = 6.0;
/// Water is open while its surface varies by less than this fraction of its least depth.
pub const OPEN_WATER: f64 = 0.1;
/// It is arriving or leaving, and its speed is not followed, if that changes less than this many times as fast as its depth.
pub const FILLING_RATE: f64 = 100.0;
/// Without the limiter, the least spectral radius assumed under friction, over the friction rate.
pub const FRICTION_STIFFNESS: f64 = 3.0 / MILD_FRICTION;
/// The same under rotation, over |f|, with or without it. It keeps a step to about a tenth of a turn.
pub const ROTATION_STIFFNESS: f64 = 16.0;

// ---- Forcing and boundaries

/// In less than this depth, in metres, the wind's stress fades, or films would have no bound on their speed.
pub const SHELTERED_DEPTH: f64 = 0.01;
/// The fraction of its water that a sink may take from a node in one stage, as part of the scheme...
pub const GENTLE_SINK: f64 = 0.1;
/// ...and the fraction that must be left once the rest has been taken, after the limiter.
pub const LEFT_BY_SINK: f64 = 0.1;
/// The scheme may misjudge the work of the sources by this fraction, besides what the quadrature moves.
pub const WORK_SLACK: f64 = 0.05;
/// Water is a sheet as the bed falls by these multiples of its depth across an element.
pub const SHEET_RAMP: [f64; 2] = [0.1, 0.4];
/// Water enters a held level without loss at up to this many times the mean speed of the side's net inflow...
pub const FREE_SPEED: f64 = 2.0;
/// ...or at this Froude number, so that small waves reflect exactly as they do at a held level.
pub const FREE_FROUDE: f64 = 0.005;
/// The slope along the stream at an outlet of uniform flow is at least this fraction of the bed's fall across the side.
pub const LEAST_SLOPE: f64 = 0.25;
/// That stream comes to follow a wall as the bed's mean tilt towards it passes these multiples of the slope along it.
pub const WALL_TILT: [f64; 2] = [0.1, 0.5];

// ---- Culverts

/// An end gives and takes its water within this multiple of the culvert's size...
pub const POND_IN_SIZES: f64 = 2.0;
/// ...or this multiple of an element's width, if that is more.
pub const POND_IN_ELEMENTS: f64 = 0.75;
/// The roof of a box comes to add friction as the water passes these fractions of its height.
pub const WET_ROOF: [f64; 2] = [0.9, 1.0];
