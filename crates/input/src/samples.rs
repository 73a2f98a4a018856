//! A field given as an array.

use std::sync::Arc;

/// Where the values of an array lie.
#[derive(Clone, Debug)]
pub enum Places {
    /// At the nodes or evenly spaced, whichever fits their shape.
    Unstated,
    /// At the nodes of the mesh.
    Nodes,
    /// Along x, and along y if the array has rows.
    Listed([Vec<f64>; 2]),
}

/// The values of a field, in rows with x running fastest. One row is the same at every y.
///
/// They are checked with the rest of the case.
#[derive(Clone, Debug)]
pub struct Samples {
    values: Arc<[f64]>,
    columns: usize,
    places: Places,
}

impl Samples {
    /// Values at the case's nodes if they have that shape, and otherwise evenly spaced from one end
    /// of the domain to the other. Values that could be either are refused.
    pub fn new(values: Vec<f64>, columns: usize) -> Self {
        Self { values: values.into(), columns, places: Places::Unstated }
    }

    /// The same values, which are known to lie at the case's nodes.
    pub fn at_nodes(self) -> Self {
        Self { places: Places::Nodes, ..self }
    }

    /// The same values, at rising or falling places that cover the domain. For one row, `y` is empty.
    pub fn at(self, x: Vec<f64>, y: Vec<f64>) -> Self {
        Self { places: Places::Listed([x, y]), ..self }
    }

    /// The values, the number of them in a row, and where they lie.
    pub fn parts(&self) -> (&Arc<[f64]>, usize, &Places) {
        (&self.values, self.columns, &self.places)
    }
}
