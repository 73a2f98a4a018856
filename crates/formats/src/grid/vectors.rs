//! The axes along which a grid gives the parts of a vector, such as a wind.

use super::description::VectorAxes;
use super::surface::Grid;

impl Grid {
    /// If it holds a part of a vector: the unit vectors of the first and the second part at a place, in the domain's axes.
    ///
    /// They are east and north if the file says so, and else its own x and y. None if no map system tells.
    pub fn vector_axes(&self, x: f64, y: f64) -> Option<[[f64; 2]; 2]> {
        let (placement, stated, _) = self.vectors.as_ref()?;
        let directions = placement.directions([x, y]);
        if *stated == Some(VectorAxes::Earth) { directions.earth } else { directions.file }
    }

    /// Whether the file calls it the first (0) or the second (1) part of a vector.
    pub fn vector_part(&self) -> Option<usize> {
        self.vectors.as_ref()?.2
    }

    /// The angle in radians by which [`Grid::vector_axes`] is wrong if a file that does not say so means east and north.
    pub fn vector_doubt(&self, x: f64, y: f64) -> f64 {
        let Some((placement, None, _)) = &self.vectors else { return 0.0 };
        let directions = placement.directions([x, y]);
        let [a, b] = directions.file.map_or([1.0, 0.0], |axes| axes[0]);
        directions.earth.map_or(0.0, |[[c, d], _]| libm::atan2(a * d - b * c, a * c + b * d).abs())
    }
}
