//! What a study asks of a case, whatever its law.
//!
//! A row holds the values of all [`Variables`], node after node along x.

use std::path::Path;

use gfq_core::{Extended, Mesh, Progress, Site};
use gfq_input::{Error, Node, Result, Scope};

use super::recording::Recording;
use crate::case::{Domain, Quadrature};
use crate::norms::Variables;
use crate::observer::Observer;
use crate::setup::Field;

/// A checked case of any law, from [`Equations::read`](super::Equations::read).
pub struct Problem(pub(crate) Box<dyn AnyCase>);

/// What is known of a case before it is put on a mesh.
pub struct Outline<'a> {
    pub variables: Variables,
    pub scope: &'a Scope,
    pub domain: &'a Domain,
    pub degree: usize,
    pub quadrature: Quadrature,
    pub has_exact: bool,
    /// Whether it has [`Discretisation::extended_rows`].
    pub has_extended: bool,
}

pub trait AnyCase: Send + Sync {
    fn outline(&self) -> Outline<'_>;

    /// Reads its files, and puts it on the cells of `domain`.
    fn discretise(&self, domain: Domain, degree: usize) -> Result<Box<dyn Discretisation>>;
}

/// A case on one mesh. What has a default is known only for shallow water.
pub trait Discretisation: Send + Sync {
    fn mesh(&self) -> &Mesh;

    /// The constants of the case, and its named fields.
    fn scope(&self) -> &Scope;

    fn exact_row(&self, row: usize, time: f64) -> Result<Vec<f64>>;

    /// Runs to the end, and keeps every frame.
    fn record(&self) -> Result<Recording>;

    /// Runs to the end, and keeps that alone.
    fn solve(&self, observer: &dyn Observer) -> Result<Box<dyn Solution>>;

    fn steady(&self) -> Result<Box<dyn Solution>> {
        Err(Error::input(
            "only shallow water is solved for its steady states; use study = \"convergence\" with a late end time",
        ))
    }

    /// The discrete steady state and the exact one, in double-double.
    fn extended_rows(&self, _row: usize) -> Result<[Vec<Extended>; 2]> {
        Err(Error::input("only shallow water is solved in extended precision"))
    }

    fn eigenvalues(&self) -> Result<Vec<[f64; 2]>> {
        Err(Error::input("spectra are found only for shallow water"))
    }

    /// A field to compare with, as `node` gives it.
    fn field(&self, _name: &str, node: &Node, _data_folder: Option<&Path>) -> Result<Field> {
        Err(node.error(
            "data are read only for shallow water; compare with [exact] or a `reference` run",
        ))
    }
}

/// The state at the end of a run.
pub trait Solution: Send + Sync {
    fn progress(&self) -> Progress;

    fn row(&self, row: usize) -> Vec<f64>;

    /// Its polynomials along a row of another mesh.
    fn sampled_row(&self, mesh: &Mesh, row: usize) -> Vec<f64>;

    /// A typical node, and the variables there: first as they are, and then with each conserved one in turn
    /// changed by this `share` of the size that sets its round-off.
    fn nudged(&self, share: f64) -> (Site, Vec<Vec<f64>>);
}
