//! What a case needs to know of a law other than shallow water.

use gfq_core::{HyperbolicLaw, Node};
use gfq_input::{Point, Result, Scope, Table};

/// A balance law with `V` variables and `F` fixed fields, as its cases write it.
///
/// The states of a case are expressions of the primitive variables. Measures and panels can use
/// both those and the conserved ones. A name that stands in both lists is one variable.
pub trait Law<const V: usize, const F: usize>:
    HyperbolicLaw<V, F> + Clone + Send + 'static
{
    /// One if it has a flux along x alone, and two if it also has one along y.
    const DIMENSIONS: usize;
    /// The names of the conserved variables.
    const CONSERVED: [&'static str; V];
    /// The names of the primitive variables. A law that has its own gives [`Law::conserved`] and [`Law::primitive`].
    const PRIMITIVE: [&'static str; V] = Self::CONSERVED;
    /// The conserved variable that changes sign at a wall across x, and then that for y. Without them there are no walls.
    const MOMENTUM: &'static [usize] = &[];
    /// The keys of `[physics]`.
    const KEYS: &'static [&'static str];

    /// Reads `[physics]`, whose expressions can use the constants in `scope`.
    fn read(physics: &Table, scope: &Scope) -> Result<Self>;

    /// The fixed fields at a place.
    fn fields(&self, point: &Point<f64>) -> [f64; F];

    /// The conserved variables, from a node that holds the primitive ones.
    fn conserved(&self, primitive: &Node<f64, V, F>) -> [f64; V] {
        primitive.state
    }

    /// The primitive variables at a node.
    fn primitive(&self, node: &Node<f64, V, F>) -> [f64; V] {
        node.state
    }
}
