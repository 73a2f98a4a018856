//! How a mesh that is not Cartesian stretches and turns.
//!
//! Such a mesh is the image of a rectangle, its chart. With the Jacobian J and the normals mᵃ = J ∇ξᵃ, a law reads
//! J ∂U/∂t + Σ ∂(mᵃ · F)/∂ξᵃ = J S there, so the rectangle's line operator serves it unchanged.

use crate::{Axis, Real};

/// The geometry at a node. On a rectangle the normals are the unit vectors, and the Jacobian is one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Metric<T = f64> {
    /// By axis: the normal to the faces that it crosses, times their length over that in the chart.
    pub normals: [[T; 2]; 2],
    /// The area over that in the chart.
    pub jacobian: T,
    /// Its inverse.
    pub inverse_jacobian: T,
    /// On a sphere, the rate tan(latitude) / R at which east turns towards north, going east.
    pub curvature: T,
}

impl<T: Real> Metric<T> {
    /// The flux of a vector through the faces that an axis crosses.
    #[inline(always)]
    pub fn through(&self, axis: Axis, [x, y]: [T; 2]) -> T {
        self.normals[axis as usize][0] * x + self.normals[axis as usize][1] * y
    }

    /// The scalar product of a vector with ∂x/∂ξ along an axis. `handedness` is
    /// [`Mesh::handedness`](crate::Mesh::handedness).
    #[inline(always)]
    pub fn along(&self, axis: Axis, [x, y]: [T; 2], handedness: f64) -> T {
        let [first, second] = self.normals;
        let product = if axis == Axis::X {
            second[1] * x - second[0] * y
        } else {
            first[0] * y - first[1] * x
        };
        product * handedness
    }

    /// J times a force, as the two parts that the fluxes along each axis balance.
    ///
    /// `handedness` is [`Mesh::handedness`](crate::Mesh::handedness).
    #[inline(always)]
    pub fn split(&self, force: [T; 2], handedness: f64) -> [[T; 2]; 2] {
        let [first, second] = self.normals;
        let along =
            [self.along(Axis::X, force, handedness), self.along(Axis::Y, force, handedness)];
        [[first[0] * along[0], first[1] * along[0]], [second[0] * along[1], second[1] * along[1]]]
    }

    #[inline(always)]
    pub(crate) fn from_array([a, b, c, d, jacobian, inverse_jacobian, curvature]: [T; 7]) -> Self {
        Self { normals: [[a, b], [c, d]], jacobian, inverse_jacobian, curvature }
    }
}

impl Metric {
    pub(crate) fn new(normals: [[f64; 2]; 2], jacobian: f64, curvature: f64) -> Self {
        Self { normals, jacobian, inverse_jacobian: 1.0 / jacobian, curvature }
    }

    pub(crate) fn to_array(self) -> [f64; 7] {
        let [[a, b], [c, d]] = self.normals;
        [a, b, c, d, self.jacobian, self.inverse_jacobian, self.curvature]
    }
}

/// Axes that are turned so that one of them crosses a face squarely.
#[derive(Clone, Copy, Debug)]
pub struct Frame<T = f64> {
    cosine: T,
    sine: T,
    length: T,
}

impl<T: Real> Frame<T> {
    /// The frame whose `axis` points along `normal`.
    #[inline(always)]
    pub fn facing(axis: Axis, [x, y]: [T; 2]) -> Self {
        let length = (x * x + y * y).sqrt();
        let inverse = length.splat(1.0) / length;
        let [cosine, sine] = if axis == Axis::X { [x, y] } else { [y, -x] };
        Self { cosine: cosine * inverse, sine: sine * inverse, length }
    }

    /// The length of that normal.
    #[inline(always)]
    pub fn length(&self) -> T {
        self.length
    }

    /// Some values, of which the two at `vector` are taken into this frame.
    #[inline(always)]
    pub fn enter<const V: usize>(&self, [i, j]: [usize; 2], mut values: [T; V]) -> [T; V] {
        let (x, y) = (values[i], values[j]);
        (values[i], values[j]) = (self.cosine * x + self.sine * y, self.cosine * y - self.sine * x);
        values
    }

    /// Undoes [`Frame::enter`].
    #[inline(always)]
    pub fn leave<const V: usize>(&self, vector: [usize; 2], values: [T; V]) -> [T; V] {
        Self { sine: -self.sine, ..*self }.enter(vector, values)
    }

    /// A flux per unit of face in this frame, as one per unit of the chart's face in the frame of the mesh.
    #[inline(always)]
    pub fn carry<const V: usize>(&self, vector: [usize; 2], mut flux: [T; V]) -> [T; V] {
        for v in 0..V {
            flux[v] = flux[v] * self.length;
        }
        self.leave(vector, flux)
    }
}
