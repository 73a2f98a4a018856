//! Why a problem cannot be set up or solved.

use std::fmt;

/// A place on a line or in the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    /// Along x.
    pub x: f64,
    /// Along y, in 2D.
    pub y: Option<f64>,
}

impl Position {
    pub(crate) fn of(site: &gfq_core::Site, mesh: &gfq_core::Mesh) -> Self {
        Self { x: site.x, y: mesh.is_planar().then_some(site.y) }
    }

    pub(crate) fn on_line(x: f64) -> Self {
        Self { x, y: None }
    }
}

/// Six significant digits, without trailing zeros.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "x = {}", rounded(self.x))?;
        self.y.map_or(Ok(()), |y| write!(formatter, ", y = {}", rounded(y)))
    }
}

/// Declares the variants of [`InvalidSetting`], each with its message.
macro_rules! invalid_settings {
    ($($variant:ident: $message:literal,)*) => {
        /// Which setting an [`Error::Setting`] is about: see [`Error::setting`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum InvalidSetting {
            $(#[doc = concat!("\"", $message, "\"")] $variant,)*
        }

        const MESSAGES: &[(InvalidSetting, &str)] = &[$((InvalidSetting::$variant, $message)),*];
    };
}

invalid_settings! {
    GravityOrCfl: "gravity and the CFL number must be positive",
    LonePeriodicSide: "a periodic side needs a periodic opposite side",
    UnjoinedPeriodicSide: "a mesh that is no block has periodic sides only if it was refined with them",
    SidePart: "a part of a side needs a share from 0 to 1 for each node, and cannot be periodic or have parts",
    FrameTimes: "the frames of a forcing do not lie around the time",
    FrameSize: "a frame of a forcing does not fit the mesh",
    InflowCover: "an inflow must cover some of the mesh, and nothing else",
    ForcedTranscritical: "a transcritical equilibrium cannot have friction or rotation",
    SteadyNodes: "the nodes or the control face do not fit the mesh",
    CurvedRow: "a steady flow cannot be followed along a curved row",
    Rating: "a rating curve needs two or more levels that rise, with flows that do not fall and are not negative",
    Culvert: "a culvert needs finite ends and inverts, and a positive size, length and number of barrels",
    Smagorinsky: "Smagorinsky's constant must be zero or more",
}

impl From<InvalidSetting> for Error {
    fn from(setting: InvalidSetting) -> Self {
        Self::Setting(MESSAGES[setting as usize].1)
    }
}

impl Error {
    /// Which setting is at fault, if one is.
    pub fn setting(&self) -> Option<InvalidSetting> {
        MESSAGES.iter().map(|&(setting, _)| setting).find(|&setting| *self == setting.into())
    }
}

/// A problem that is stated wrongly, or a flow that cannot be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range or contradicts another. [`Error::setting`] says which.
    #[error("{0}")]
    Setting(&'static str),
    /// A field of the ground is not finite, or a friction coefficient is out of range.
    #[error(
        "the bed, its slope, the Coriolis parameter or the friction coefficient is not valid at {0}"
    )]
    Ground(Position),
    /// The initial depth is negative, or the initial state is not finite.
    #[error("the initial depth is negative or the initial state is not finite at {0}")]
    InitialState(Position),
    /// The initial state has dry land, and there is no limiter.
    #[error("the bed is dry at {0}, which needs the limiter")]
    Dry(Position),
    /// A steady flow reaches its critical depth, or dries out.
    #[error(
        "the steady flow chokes near {0}: it has too little energy to go on without turning critical"
    )]
    Choked(Position),
    /// A moving steady flow meets a step in the bed.
    #[error("the bed has a step at {0}, across which a moving steady state is not solved")]
    Step(Position),
    /// The depth turned negative during a run.
    #[error("the depth turned negative at t = {}, {position}", rounded(*.time))]
    #[non_exhaustive]
    NegativeDepth {
        /// When.
        time: f64,
        /// Where.
        position: Position,
    },
    /// The solution stopped being finite during a run.
    #[error("the solution stopped being a number (NaN or infinite) at t = {}, {position}", rounded(*.time))]
    #[non_exhaustive]
    NotFinite {
        /// When.
        time: f64,
        /// Where.
        position: Position,
    },
    /// The time step shrank to nothing.
    #[error("the time step shrank to nothing at t = {}; the flow is fastest at {position}", rounded(*.time))]
    #[non_exhaustive]
    Stalled {
        /// When.
        time: f64,
        /// Where the flow is fastest.
        position: Position,
    },
    /// A value on a boundary is not finite.
    #[error("a boundary value is not a number at t = {}, {position}", rounded(*.time))]
    #[non_exhaustive]
    BoundaryValue {
        /// The number of the [boundary](crate::Mesh::boundaries).
        boundary: usize,
        /// When.
        time: f64,
        /// Where.
        position: Position,
    },
    /// A value of the forcing is not finite.
    #[error("the forcing is not a number at t = {}, {position}", rounded(*.time))]
    #[non_exhaustive]
    ForcingValue {
        /// The field of the [`Forcing`](crate::Forcing), or `h`, `hu` or `hv` for one of its sources.
        name: &'static str,
        /// When.
        time: f64,
        /// Where.
        position: Position,
    },
    /// The viscosity is negative or not finite.
    #[error("the viscosity is negative or not a number at {0}")]
    Viscosity(Position),
    /// No subcell can give a culvert its water.
    #[error("no subcell at the {} end of the culvert lies below its roof and on its side of the fill", ["first", "second"][*.end])]
    #[non_exhaustive]
    CulvertEnd {
        /// Its place among the culverts, from zero.
        culvert: usize,
        /// Zero or one.
        end: usize,
    },
    /// A part of a side has none of its nodes.
    #[error("part {} of the {} is too narrow for the mesh", .part + 1, ["left side", "right side", "bottom side", "top side", "outline", "curve"][*.boundary.min(&5)])]
    #[non_exhaustive]
    NarrowPart {
        /// The axis that crosses the side.
        axis: gfq_core::Axis,
        /// The end of that axis.
        end: gfq_core::End,
        /// The number of the [boundary](crate::Mesh::boundaries). Only the first four have one axis and end.
        boundary: usize,
        /// Its place in the list, from zero.
        part: usize,
    },
    /// An outlet of uniform flow has no friction.
    #[error("the outlet at {0} has no friction, so it has no normal depth")]
    Frictionless(Position),
    /// The bed does not fall towards an outlet of uniform flow.
    #[error("the bed does not fall towards the outlet at {0}, so it has no normal depth")]
    Uphill(Position),
    /// Two periodic sides of a mapped mesh or a sphere are not parallel and of one length.
    #[error("the periodic sides differ in direction or length at {0}")]
    Seam(Position),
    /// A frame of the forcing could not be read. The simulation stands as it did before the step.
    #[error("{0}")]
    Forcing(String),
    /// A flow did not come to rest in the sense of [`Simulation::settle`](crate::Simulation::settle).
    #[error("the flow does not settle to a steady state")]
    Unsettled,
    /// The mesh is shared, and another rank has failed.
    #[error(transparent)]
    Abandoned(#[from] gfq_core::Abandoned),
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_invalid_setting_is_told_from_the_others() {
        for &(setting, _) in MESSAGES.iter() {
            assert_eq!(Error::from(setting).setting(), Some(setting));
        }
        assert_eq!(Error::Setting("a program's own message").setting(), None);
    }
}
