//! A case, and what can be done with it.

use std::path::PathBuf;

use gfq_case::{Meshes, Norm, Samples};
use gfq_input::Choice;
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::simulation::Stepper;
use crate::worker::perform;

#[pyclass(module = "gfq._native")]
pub struct Draft(gfq_case::Draft);

impl Draft {
    fn checked(&self) -> PyResult<gfq_case::Case> {
        self.0.check().map_err(exception)
    }
}

#[pymethods]
impl Draft {
    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        gfq_case::Draft::read(path).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        gfq_case::Draft::from_json(text).map(Self).map_err(exception)
    }

    fn set_json(&mut self, key: &str, value: &str) -> PyResult<()> {
        self.0.set_json(key, value).map_err(exception)
    }

    fn set_samples(
        &mut self,
        key: &str,
        values: PyReadonlyArray2<f64>,
        places: Option<(Vec<f64>, Vec<f64>)>,
        at_nodes: bool,
    ) {
        let values = values.as_array();
        let samples = Samples::new(values.iter().copied().collect(), values.ncols());
        let placed = match places {
            Some((x, y)) => samples.at(x, y),
            None if at_nodes => samples.at_nodes(),
            None => samples,
        };
        self.0.set_samples(key, placed);
    }

    fn set_data_folder(&mut self, folder: PathBuf) {
        self.0.set_data_folder(folder);
    }

    fn run(&self, py: Python, folder: PathBuf, resume: bool, threads: usize) -> PyResult<()> {
        let case = self.checked()?;
        perform(py, threads, move |observer| {
            if resume { case.resume(folder, observer) } else { case.run(folder, observer) }
                .map(drop)
        })
    }

    fn steady(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        let case = self.checked()?;
        perform(py, 1, move |observer| case.steady(folder, observer).map(drop))
    }

    fn converge(
        &self,
        py: Python,
        folder: PathBuf,
        degrees: Vec<usize>,
        cells: Vec<usize>,
        study: (bool, String, Vec<String>),
        threads: usize,
    ) -> PyResult<()> {
        let (steady, norm, variables) = study;
        let (case, mut meshes) = (self.checked()?, Meshes::default());
        (meshes.degrees, meshes.cells, meshes.steady) = (degrees, cells, steady);
        let known = Norm::NAMES.iter().find(|(name, _)| *name == norm);
        let unknown =
            || PyValueError::new_err("the norm must be \"mean\", \"l1\", \"l2\" or \"max\"");
        (meshes.norm, meshes.variables) = (known.ok_or_else(unknown)?.1, variables);
        perform(py, threads, move |observer| case.converge(&meshes, folder, observer).map(drop))
    }

    fn start(&self, py: Python, threads: usize) -> PyResult<Stepper> {
        let case = self.checked()?;
        perform(py, threads, move |observer| case.start(observer))
            .map(|stepper| Stepper::new(stepper, threads))
    }
}
