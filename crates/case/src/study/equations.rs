//! Which equations a program solves.

use std::path::Path;

use gfq_input::{Document, Result};

use super::problem::Problem;
use super::smooth::{self, WithLaw};
use crate::case::Case;
use crate::law::Law;
use crate::norms::Variables;
use crate::water::VARIABLES;

/// A balance law, with the language of its cases.
#[derive(Clone)]
pub struct Equations {
    variables: Variables,
    read: fn(&Document, Option<&Path>, Option<usize>) -> Result<Problem>,
}

impl Equations {
    /// Those of [`Case`].
    pub fn shallow_water() -> Self {
        let read = |document: &Document, data_folder: Option<&Path>, bands| {
            let mut case = Case::from_document(document, data_folder)?;
            case.bands = bands;
            Ok(Problem(Box::new(case)))
        };
        Self { variables: VARIABLES, read }
    }

    /// Those of another law.
    pub fn of<L: Law<V, F>, const V: usize, const F: usize>() -> Self {
        let read = |document: &Document, _: Option<&Path>, bands| {
            Ok(Problem(Box::new(WithLaw::<L, V, F>::read(document, bands)?)))
        };
        Self { variables: smooth::variables(&L::CONSERVED, &L::PRIMITIVE), read }
    }

    /// What expressions can use at a node.
    pub fn variables(&self) -> &Variables {
        &self.variables
    }

    /// Checks a case. `data_folder` has the files that `data` keys name. `bands` is the number of
    /// parts of a mesh that advance in parallel, which changes no result.
    pub fn read(
        &self,
        document: &Document,
        data_folder: Option<&Path>,
        bands: Option<usize>,
    ) -> Result<Problem> {
        (self.read)(document, data_folder, bands)
    }
}
