//! Released names that others have replaced.

use std::path::Path;

use super::clock::LayerOptions;
use super::layers::Layers;
use crate::curve::Curve;
use crate::error::Result;

/// The number in its file of each layer of a gridded variable against its time, or none if it has only one.
#[deprecated = "use `Layers::open`"]
pub fn layers(path: &Path, variable: Option<&str>) -> Result<Option<Curve>> {
    let options = LayerOptions { variable: variable.map(String::from), ..LayerOptions::default() };
    Ok(Layers::open(&[path.into()], &options)?.map(|layers| {
        let points = layers.times().points().iter().zip(&*layers.all);
        let points = points.map(|(&[time, _], layer)| [time, layer.in_file as f64]).collect();
        layers.times().clone().with_points(points)
    }))
}
