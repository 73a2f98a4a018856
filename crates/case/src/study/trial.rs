//! One run of an experiment, and what can be read from it.

use std::path::Path;
use std::sync::OnceLock;

use gfq_core::{Mesh, Site};
use gfq_input::{ErrorKind, Node, Point, Result, Scope};
use gfq_plot::Field as Image;

use super::problem::{Discretisation, Problem};
use super::recording::{Frame, Recording};
use crate::norms::Variables;
use crate::sampling;
use crate::setup::Field;
use crate::water::BED;

/// A case that has been run to its end. Its nodes are numbered with x running fastest.
pub struct Trial {
    /// Its frames and its history.
    pub recording: Recording,
    /// Fields to compare with, by name. One whose file is absent keeps that error for whoever uses it.
    pub data: Vec<(String, Result<Data>)>,
    variables: Variables,
    has_exact: bool,
    discretisation: Box<dyn Discretisation>,
    eigenvalues: OnceLock<Result<Vec<[f64; 2]>>>,
}

/// A field or a series to compare with.
pub struct Data(Field);

impl Data {
    /// Its value at a node, where the trial has these [values](Trial::read).
    pub fn at(&self, point: &Point<f64>, values: &[f64]) -> f64 {
        self.0.at(point, values[BED])
    }

    /// Its points, if it is a profile or a series.
    pub fn points(&self) -> Option<impl Iterator<Item = [f64; 2]> + '_> {
        self.0.points()
    }
}

impl Trial {
    /// Runs a case. `data` names the fields to compare with, as an experiment does.
    pub fn run(
        problem: &Problem,
        data: &[(String, Node)],
        data_folder: Option<&Path>,
    ) -> Result<Self> {
        let outline = problem.0.outline();
        let discretisation = problem.0.discretise(outline.domain.clone(), outline.degree)?;
        let load =
            |(name, node): &(String, Node)| match discretisation.field(name, node, data_folder) {
                Err(error) if error.kind() != ErrorKind::MissingData => Err(error),
                field => Ok((name.clone(), field.map(Data))),
            };
        Ok(Self {
            data: data.iter().map(load).collect::<Result<_>>()?,
            recording: discretisation.record()?,
            variables: outline.variables,
            has_exact: outline.has_exact,
            discretisation,
            eigenvalues: OnceLock::new(),
        })
    }

    /// The mesh of every frame.
    pub fn mesh(&self) -> &Mesh {
        self.discretisation.mesh()
    }

    /// The constants of the case.
    pub fn scope(&self) -> &Scope {
        self.discretisation.scope()
    }

    /// What it has at each node.
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// Writes all the variables at a node of a frame into the start of `values`.
    pub fn read(&self, frame: &Frame, node: usize, values: &mut [f64]) {
        let kept = self.variables.kept;
        values[..kept].copy_from_slice(&frame.values[node * kept..][..kept]);
        (self.recording.derive)(node, values);
    }

    /// All the variables of the exact solution, node after node, if the case has one.
    pub fn exact(&self, time: f64) -> Option<Result<Vec<f64>>> {
        let rows = (0..self.mesh().shape()[1]).map(|row| self.discretisation.exact_row(row, time));
        self.has_exact.then(|| Ok(rows.collect::<Result<Vec<_>>>()?.concat()))
    }

    /// The eigenvalues of the scheme at the initial state. They are found when first asked for.
    pub fn eigenvalues(&self) -> Result<&[[f64; 2]]> {
        self.eigenvalues
            .get_or_init(|| self.discretisation.eigenvalues())
            .as_deref()
            .map_err(Clone::clone)
    }

    /// The polynomial through some nodal values, at a node of another mesh.
    pub fn value_at(&self, site: &Site, nodal: &dyn Fn(usize) -> f64) -> f64 {
        sampling::value_at(self.mesh(), site, self.by_index(nodal))
    }

    /// The same along x, in pieces that part at jumps. In 2D it is the cut at `y`. Where the values are
    /// those of a limited `frame`, they are only joined by lines.
    pub fn curve(&self, frame: &Frame, y: f64, nodal: &dyn Fn(usize) -> f64) -> Vec<Vec<[f64; 2]>> {
        sampling::curve(self.mesh(), y, frame.is_limited, self.by_index(nodal))
    }

    /// The same over a window of a 2D mesh.
    pub fn image(
        &self,
        window: [Option<[f64; 2]>; 2],
        label: &str,
        nodal: &dyn Fn(usize) -> f64,
    ) -> Image {
        sampling::image(self.mesh(), window, label, self.by_index(nodal))
    }

    fn by_index(&self, nodal: &dyn Fn(usize) -> f64) -> impl Fn([usize; 2]) -> f64 {
        let columns = self.mesh().shape()[0];
        move |[column, row]| nodal(row * columns + column)
    }
}
