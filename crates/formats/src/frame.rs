//! The nodes and fields that the writers of results take.

use std::borrow::Cow;

use crate::date::Date;
use crate::error::{Error, Result};
use crate::system::System;

/// Each node of a pair on a face is written this fraction of the gap to its neighbour inwards.
const FACE_SHIFT: f64 = 1e-6;

/// Where on Earth and when a run takes place, as far as that is known.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setting {
    /// What x and y mean.
    pub system: Option<System>,
    /// The date of t = 0.
    pub start: Option<Date>,
}

/// What the coordinates of a [`Lattice`] are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Layout {
    /// Metres, ascending along each axis.
    Plane,
    /// Likewise longitudes and latitudes.
    Sphere,
    /// The x and y of every node, in rows of this many.
    Curved(usize),
    /// The same, of elements that are no block. Each is a square of so many rows.
    Elements(usize),
    /// Likewise their longitudes and latitudes.
    ElementsOnSphere(usize),
}

impl Layout {
    /// The nodes in a row, if each node has its own coordinates.
    pub fn columns(self) -> Option<usize> {
        match self {
            Self::Curved(count) | Self::Elements(count) | Self::ElementsOnSphere(count) => {
                Some(count)
            }
            Self::Plane | Self::Sphere => None,
        }
    }

    /// Whether the coordinates are longitudes and latitudes.
    pub fn is_spherical(self) -> bool {
        matches!(self, Self::Sphere | Self::ElementsOnSphere(_))
    }

    /// Whether the elements are no block.
    pub fn is_unstructured(self) -> bool {
        matches!(self, Self::Elements(_) | Self::ElementsOnSphere(_))
    }
}

/// The coordinates of the nodes. They repeat at element faces.
#[derive(Clone, Copy)]
pub struct Lattice<'a> {
    /// Along x.
    pub x: &'a [f64],
    /// Along y, in 2D.
    pub y: Option<&'a [f64]>,
    /// What they are.
    pub layout: Layout,
}

/// A field, by the column and the row of a node. It is read as it is written, so it needs no copy.
pub type Nodal<'a> = &'a dyn Fn([usize; 2]) -> f64;

/// The solution at one time: a value a node, with x running fastest.
#[derive(Clone, Copy)]
pub struct FrameData<'a> {
    /// The depth.
    pub h: Nodal<'a>,
    /// The discharge along x.
    pub hu: Nodal<'a>,
    /// The discharge along y.
    pub hv: Nodal<'a>,
    /// The elevation of the surface.
    pub surface: Nodal<'a>,
}

impl<'a> Lattice<'a> {
    pub(super) fn nodes(&self) -> usize {
        self.shape().iter().product()
    }

    /// The nodes in a row, and the rows.
    pub(super) fn shape(&self) -> [usize; 2] {
        match self.layout.columns() {
            Some(columns) => [columns, self.x.len() / columns.max(1)],
            _ => [self.x.len(), self.y.map_or(1, <[f64]>::len)],
        }
    }

    /// Of every node of a 2D lattice.
    pub(super) fn places(&self) -> impl Iterator<Item = [f64; 2]> {
        self.indices().map(|[column, row]| {
            let [i, j] = match self.layout.columns() {
                Some(columns) => [row * columns + column; 2],
                _ => [column, row],
            };
            [self.x[i], self.y.map_or(0.0, |y| y[j])]
        })
    }

    /// The number of the [quadrilaterals](Self::quadrilaterals).
    pub(super) fn faces(&self) -> usize {
        let [n, rows] = self.shape();
        rows / n * (n - 1) * (n - 1)
    }

    /// Those between neighbouring nodes of each element of an unstructured lattice, anticlockwise.
    pub(super) fn quadrilaterals(&self) -> impl Iterator<Item = [usize; 4]> + use<> {
        let ([n, _], x, y) = (self.shape(), self.x, self.y.unwrap_or(self.x));
        let is_left_handed = (x[1] - x[0]) * (y[n] - y[0]) < (y[1] - y[0]) * (x[n] - x[0]);
        let steps = if is_left_handed { [0, n, n + 1, 1] } else { [0, 1, n + 1, n] };
        let firsts = (0..self.nodes()).filter(move |k| k % n < n - 1 && k / n % n < n - 1);
        firsts.map(move |first| steps.map(|step| first + step))
    }

    /// With x running fastest.
    pub(super) fn indices(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [columns, rows] = self.shape();
        (0..rows).flat_map(move |row| (0..columns).map(move |column| [column, row]))
    }

    /// The name and the values of each coordinate, x first. Along an axis they ascend strictly.
    pub(super) fn axes(&self) -> Vec<(&'static str, Cow<'a, [f64]>)> {
        let names = if self.layout.is_spherical() { ["lon", "lat"] } else { ["x", "y"] };
        let values = |nodes: &'a [f64]| match self.layout.columns() {
            Some(_) => Cow::from(nodes),
            _ => separate_faces(nodes).into(),
        };
        let axes = names.into_iter().zip([Some(self.x), self.y]);
        axes.filter_map(|(name, nodes)| Some((name, values(nodes?)))).collect()
    }
}

impl<'a> FrameData<'a> {
    pub(super) fn fields(&self) -> [(&'static str, Nodal<'a>); 4] {
        [("h", self.h), ("hu", self.hu), ("hv", self.hv), ("surface", self.surface)]
    }
}

pub(super) fn check_length(name: &str, values: &[impl Copy], nodes: usize) -> Result<()> {
    if values.len() == nodes {
        return Ok(());
    }
    Err(Error::Length { name: name.into(), values: values.len(), nodes })
}

/// Plotting and selection by coordinate need nodes that do not coincide.
fn separate_faces(nodes: &[f64]) -> Vec<f64> {
    let mut separated = nodes.to_vec();
    for (index, &[before, left, right, after]) in nodes.array_windows().enumerate() {
        let shift = FACE_SHIFT * (left - before).min(after - right);
        // The two elements may each have rounded their common face differently.
        if right - left <= shift.max(4.0 * f64::EPSILON * left.abs()) {
            let face = left.midpoint(right);
            separated[index + 1] = (face - shift).min(face.next_down());
            separated[index + 2] = (face + shift).max(face.next_up());
        }
    }
    separated
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_nodes_on_inner_faces_move() {
        let moved = separate_faces(&[0.0, 1.0, 2.0, 2.0, 3.0, 4.0]);
        assert_eq!(moved, [0.0, 1.0, 2.0 - 1e-6, 2.0 + 1e-6, 3.0, 4.0]);
    }

    #[test]
    fn rounded_faces_far_from_zero_still_ascend() {
        let face: f64 = 6e6;
        let nodes = [face - 1e-4, face.next_up(), face, face + 1e-4, face + 1e-4, face + 2e-4];
        assert!(separate_faces(&nodes).is_sorted_by(|a, b| a < b));
    }
}
