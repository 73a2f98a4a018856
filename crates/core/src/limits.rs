//! The highest degree and the largest mesh, and why a mesh is refused.

/// The highest polynomial degree.
pub const MAX_DEGREE: usize = 8;
/// The most nodes on a line of an element.
pub const MAX_NODES: usize = MAX_DEGREE + 1;
/// The most nodes that a mesh may have.
pub(crate) const MAX_MESH_NODES: usize = 1 << 31;

/// Why a mesh cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The degree is out of range.
    #[error("the degree is {0}, but must be from 1 to {MAX_DEGREE}")]
    Degree(usize),
    /// An axis is empty, reversed or not finite.
    #[error("an axis must run from a lower to a higher finite number, and have at least one cell")]
    Extent,
    /// There are too many nodes.
    #[error("the mesh has more than {MAX_MESH_NODES} nodes")]
    TooLarge,
    /// A map turns an element inside out, squeezes it to nothing, or is not finite.
    #[error("the mesh is folded or flat near {place:?}")]
    #[non_exhaustive]
    Folded {
        /// Where that is in the unit square, if the mesh is a block.
        fractions: [f64; 2],
        /// What the map makes of it.
        place: [f64; 2],
    },
    /// No cell is left.
    #[error("the mesh has no cells")]
    Empty,
    /// Two quadrilaterals cover the same place.
    #[error("elements overlap near {place:?}")]
    #[non_exhaustive]
    Overlap {
        /// Where they do.
        place: [f64; 2],
    },
    /// A curve that has a boundary condition lies between two quadrilaterals.
    #[error("a boundary lies between two elements near {place:?}")]
    #[non_exhaustive]
    InnerCurve {
        /// The middle of their face.
        place: [f64; 2],
    },
    /// Two quadrilaterals touch without sharing their vertices.
    #[error("elements touch without sharing a side near {place:?}")]
    #[non_exhaustive]
    Crack {
        /// Where they touch.
        place: [f64; 2],
    },
    /// Two periodic sides of a refined mesh are not parallel and of one length.
    #[error("the periodic sides differ in direction or length at {place:?}")]
    #[non_exhaustive]
    Periodic {
        /// A place on the first of them.
        place: [f64; 2],
    },
    /// A mesh on a sphere reaches a pole or overlaps itself, or the radius is not positive.
    #[error("a mesh on a sphere must stay short of the poles, and go round at most once")]
    Sphere,
}
