//! What lies beyond the outer faces of a mesh.

use crate::{Axis, BudgetTerms, End, Node};

/// A node on the edge of the mesh at one instant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The axis that crosses the edge.
    pub axis: Axis,
    /// The end of that axis.
    pub end: End,
    /// The number of the [boundary](crate::Mesh::boundaries).
    pub boundary: usize,
    /// The node's place among the [nodes of that](crate::Mesh::edges). In a block it is its lattice number along the edge.
    pub along: usize,
    /// The time.
    pub time: f64,
    /// The same, but a hair inside the step, which tells the two sides of a jump in time apart.
    pub time_inside: f64,
}

impl Edge {
    /// A node on the edge of a block, at an instant outside any step.
    pub fn new(axis: Axis, end: End, along: usize, time: f64) -> Self {
        Self {
            axis,
            end,
            boundary: 2 * axis as usize + end as usize,
            along,
            time,
            time_inside: time,
        }
    }

    /// The same node at another such instant.
    pub fn at(self, time: f64) -> Self {
        Self { time, time_inside: time, ..self }
    }
}

/// The boundary condition at one node. On a curved mesh its vectors are in the frame of the face.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ghost<const V: usize> {
    /// The state outside, which the numerical flux reads.
    pub state: [f64; V],
    /// F̂ - F(inside), if the flux is prescribed. It takes the place of the numerical flux.
    pub fluctuation: Option<[f64; V]>,
    /// The rates at which mass and entropy leave, per unit of face.
    pub outflow: BudgetTerms,
}

impl<const V: usize> From<[f64; V]> for Ghost<V> {
    fn from(state: [f64; V]) -> Self {
        Self { state, fluctuation: None, outflow: BudgetTerms::default() }
    }
}

/// The boundary conditions on all sides that are not periodic. A function from an [`Edge`] and the node
/// inside to the state outside is one.
pub trait BoundaryConditions<const V: usize, const F: usize>: Sync {
    /// Whether the state beyond a wall is the one inside, with the normal component of the law's
    /// [`vector`](crate::HyperbolicLaw::vector) reversed. If not, or without a vector, `ghost` gives it.
    const MIRRORS_WALLS: bool = true;

    /// The condition at a node.
    fn ghost(&self, edge: Edge, inside: &Node<f64, V, F>) -> Ghost<V>;

    /// Whether nothing ever passes at a node.
    fn is_wall(&self, _edge: Edge) -> bool {
        false
    }

    /// The time, after `start` and at most `end`, at which a step must end if its stages are to see
    /// all that happens on the boundaries.
    fn step_end(&self, _start: f64, end: f64) -> f64 {
        end
    }
}

impl<G, const V: usize, const F: usize> BoundaryConditions<V, F> for G
where
    G: Fn(Edge, &Node<f64, V, F>) -> [f64; V] + Sync,
{
    fn ghost(&self, edge: Edge, inside: &Node<f64, V, F>) -> Ghost<V> {
        self(edge, inside).into()
    }
}
