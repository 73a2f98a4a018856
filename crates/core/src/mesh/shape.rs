//! Between a mesh's chart and its true shape: the sphere, and maps.

use std::sync::Arc;

use super::curved::{Curved, Found, hull};
use super::lattice::{Mesh, Shape, Site};
use crate::axis::AXES;
use crate::{Axis, Frame, MeshError, Metric};

/// A node with less than this fraction of the mean Jacobian has been squeezed to nothing.
const LEAST_JACOBIAN: f64 = 1e-10;

impl Mesh {
    /// A 2D mesh on a sphere, in degrees. Vectors have their parts towards east and north.
    pub fn sphere(
        [lon, lat]: [[f64; 2]; 2],
        radius: f64,
        cells: [usize; 2],
        degree: usize,
    ) -> Result<Self, MeshError> {
        let mut mesh = Self::rectangle(lon, lat, cells, degree)?;
        if !(lon[1] - lon[0] <= 360.0 && -90.0 < lat[0] && lat[1] < 90.0 && radius > 0.0) {
            return Err(MeshError::Sphere);
        }
        mesh.lay_on_sphere(radius);
        Ok(mesh)
    }

    pub(super) fn lay_on_sphere(&mut self, radius: f64) {
        self.shape = Shape::Flat;
        let (length, n) = (radius.to_radians(), self.basis.nodes().len());
        let cosine = |row| libm::cos(self.site([0, row]).y.to_radians());
        let cosines = Vec::from_iter((0..self.shape()[1]).map(cosine));
        // From the derivative matrix, so that a uniform pressure moves nothing.
        let row = |(row, &own): (usize, &f64)| {
            let line = self.basis.derivative(row % n).iter().zip(&cosines[row - row % n..]);
            let fall: f64 = line.map(|(entry, other)| entry * (own - other)).sum();
            [own, fall / (self.element_of([0, row]).width(Axis::Y) * length * own)]
        };
        self.shape = Shape::Sphere(length, cosines.iter().enumerate().map(row).collect());
    }

    /// The image of the unit interval, whose x must rise.
    pub fn mapped_line(
        cells: usize,
        degree: usize,
        map: impl Fn(f64) -> f64,
    ) -> Result<Self, MeshError> {
        Self::line([0.0, 1.0], cells, degree)?.under(&|[r, _]| [map(r), 0.0])
    }

    /// The image of the unit square. Each element is the polynomial through the images of its nodes.
    pub fn mapped(
        cells: [usize; 2],
        degree: usize,
        map: impl Fn([f64; 2]) -> [f64; 2],
    ) -> Result<Self, MeshError> {
        Self::rectangle([0.0, 1.0], [0.0, 1.0], cells, degree)?.under(&map)
    }

    fn under(self, map: &dyn Fn([f64; 2]) -> [f64; 2]) -> Result<Self, MeshError> {
        let folded = |site: Site| MeshError::Folded {
            fractions: [site.x, site.y],
            place: map([site.x, site.y]),
        };
        let nodes = Vec::from_iter(self.sites().map(|site| map([site.x, site.y])));
        if let Some((site, _)) = self.sites().zip(&nodes).find(|(_, [x, y])| !(x + y).is_finite()) {
            return Err(folded(site));
        }
        let counts = AXES.map(|axis| self.weights(axis).len());
        let (mut mesh, bounds) = (self.clone(), hull(nodes.iter().copied()));
        mesh.spans.iter_mut().zip(bounds).for_each(|(span, ends)| span.ends = ends);
        let curved = Curved::new(self.basis.clone(), counts, AXES.map(|it| self.cells(it)), nodes);
        let curved = Arc::new(curved);
        mesh.shape = Shape::Mapped(Arc::clone(&curved), 1.0);
        let jacobian =
            |mesh: &Self, site: &Site| mesh.metric(site.index).map_or(1.0, |it| it.jacobian);
        let area: f64 = self.sites().map(|site| site.weight * jacobian(&mesh, &site)).sum();
        if area < 0.0 && self.is_planar() {
            mesh.shape = Shape::Mapped(curved, -1.0);
        }
        let is_folded = |site: &Site| {
            let jacobian = jacobian(&mesh, site);
            !(jacobian > LEAST_JACOBIAN * area.abs() && jacobian.is_finite())
        };
        self.sites().find(is_folded).map_or(Ok(mesh), |site| Err(folded(site)))
    }

    /// Whether it is the image of a map, so that its chart is not its x and y.
    pub fn is_mapped(&self) -> bool {
        matches!(self.shape, Shape::Mapped(..))
    }

    /// Whether it is a block that is not mapped, so that its columns and rows run along x and y and fill its extent.
    #[inline]
    pub fn is_rectilinear(&self) -> bool {
        self.is_block() && !self.is_mapped()
    }

    /// Whether it lies on a sphere.
    pub fn is_spherical(&self) -> bool {
        matches!(self.shape, Shape::Sphere(..))
    }

    /// One if its second axis lies to the left of its first, as y does of x, and otherwise minus one.
    pub fn handedness(&self) -> f64 {
        if let Shape::Mapped(_, handedness) = self.shape { handedness } else { 1.0 }
    }

    /// The geometry at a lattice node. None on a Cartesian mesh.
    ///
    /// It comes from the derivative matrix, so a uniform stream stays uniform to round-off.
    pub fn metric(&self, index: [usize; 2]) -> Option<Metric> {
        match &self.shape {
            Shape::Flat => None,
            &Shape::Sphere(length, ref rows) => {
                let [cosine, curvature] = rows[index[1]];
                let normals = [[length, 0.0], [0.0, length * cosine]];
                Some(Metric::new(normals, length * length * cosine, curvature))
            }
            &Shape::Mapped(ref curved, sign) => {
                let element = self.element_of(index);
                let tangent =
                    |axis| curved.tangent(axis as usize, index).map(|it| it / element.width(axis));
                let a = tangent(Axis::X);
                let b = if self.is_planar() { tangent(Axis::Y) } else { [0.0, 1.0] };
                let normals = [[sign * b[1], -sign * b[0]], [-sign * a[1], sign * a[0]]];
                Some(Metric::new(normals, sign * (a[0] * b[1] - a[1] * b[0]), 0.0))
            }
        }
    }

    /// The frame in which an axis crosses its faces squarely at a lattice node, unless it does so anyway.
    pub fn frame(&self, axis: Axis, index: [usize; 2]) -> Option<Frame> {
        self.metric(index).map(|metric| Frame::facing(axis, metric.normals[axis as usize]))
    }

    /// The true width of an element along an axis, as it is at a lattice node.
    pub fn width_at(&self, axis: Axis, index: [usize; 2]) -> f64 {
        let stretch = |metric: Metric| {
            metric.jacobian / Frame::facing(axis, metric.normals[axis as usize]).length()
        };
        self.element_of(index).width(axis) * self.metric(index).map_or(1.0, stretch)
    }

    /// The x and y of a point of the chart of a block. In any other mesh it is the point itself.
    pub fn place(&self, chart: [f64; 2]) -> [f64; 2] {
        let (Shape::Mapped(curved, _), true) = (&self.shape, self.is_block()) else { return chart };
        let (cell, fractions) = self.in_chart(chart, chart);
        curved.place(cell, fractions)
    }

    /// The inverse of that, if the `point` lies at most `slack` elements beyond the mesh.
    pub fn locate(&self, point: [f64; 2], slack: f64) -> Option<[f64; 2]> {
        if self.is_rectilinear() {
            let is_near = |&axis: &Axis| {
                let ([start, end], margin) = (self.extent(axis), slack * self.width(axis));
                (start - margin..=end + margin).contains(&point[axis as usize])
            };
            return self.axes().iter().all(is_near).then_some(point);
        }
        let Found { cell, fractions, .. } = self.find(point).filter(|it| it.miss <= slack)?;
        let chart = |axis| self.coordinate(axis, cell[axis as usize], fractions[axis as usize]);
        Some(if self.is_block() { AXES.map(chart) } else { point })
    }

    /// The element that holds `inside`, and the fractions of the way through it at which `point` lies.
    ///
    /// The two differ only to pick a side of a face. A point outside the mesh is moved to its edge.
    pub fn element_at(&self, point: [f64; 2], inside: [f64; 2]) -> ([usize; 2], [f64; 2]) {
        if self.is_rectilinear() {
            return self.in_chart(point, inside);
        }
        match self.find(inside) {
            Some(Found { cell, fractions, .. }) if point == inside => (cell, fractions),
            found => {
                let cell = found.map_or_else(|| self.nearest(inside), |it| it.cell);
                (cell, self.element(cell).fractions(point))
            }
        }
    }

    fn in_chart(&self, point: [f64; 2], inside: [f64; 2]) -> ([usize; 2], [f64; 2]) {
        let [(column, r), (row, s)] = AXES.map(|axis| {
            let (a, cells) = (axis as usize, self.cells(axis));
            let cells_passed = |position: f64| {
                ((position - self.extent(axis)[0]) / self.width(axis)).clamp(0.0, cells as f64)
            };
            let cell = (cells_passed(inside[a]) as usize).min(cells - 1);
            (cell, cells_passed(point[a]) - cell as f64)
        });
        ([column, row], [r, s])
    }

    /// A node of the chart, as one of the mesh.
    #[inline(always)]
    pub(super) fn shaped(&self, site: Site) -> Site {
        if matches!(self.shape, Shape::Flat) { site } else { self.bent(site) }
    }

    #[inline(never)]
    fn bent(&self, mut site: Site) -> Site {
        site.weight *= self.metric(site.index).map_or(1.0, |metric| metric.jacobian);
        let Shape::Mapped(curved, _) = &self.shape else { return site };
        let place @ [x, y] = curved.node(site.index);
        (site.x, site.y, site.inside) = (x, y, place);
        for &axis in self.axes() {
            let node = site.index[axis as usize] % self.weights(axis).len();
            let inward = f64::from(i8::from(node == 0) - i8::from(node == self.basis.degree()));
            let tangent = curved.tangent(axis as usize, site.index);
            let size =
                self.spans.iter().flat_map(|it| it.ends).fold(0.0, |size, it| it.abs().max(size));
            let hair = 1e-9 + 64.0 * f64::EPSILON * size / libm::hypot(tangent[0], tangent[1]);
            site.inside = [0, 1].map(|d| site.inside[d] + inward * hair * tangent[d]);
        }
        site
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_found_on_a_ring_of_either_hand() {
        for turn in [std::f64::consts::TAU, -std::f64::consts::TAU] {
            let ring =
                |[r, s]: [f64; 2]| [(1.0 + r) * (turn * s).cos(), (1.0 + r) * (turn * s).sin()];
            let mesh = Mesh::mapped([3, 12], 5, ring).unwrap();
            let area: f64 = mesh.sites().map(|site| site.weight).sum();
            approx::assert_abs_diff_eq!(area, 1.5 * turn.abs(), epsilon = 1e-9);
            for site in mesh.sites() {
                let mut shares = mesh.stencil([site.x, site.y], site.inside);
                assert!(shares.any(|(index, share)| index == site.index && share > 1.0 - 1e-9));
            }
            let [x, y] = mesh.place(mesh.locate([-0.3, 1.7], 0.0).unwrap());
            assert!((x + 0.3).abs() + (y - 1.7).abs() < 1e-12);
            assert!(
                [[0.1, 0.2], [1.6, 1.6], [9.0, 0.0]]
                    .iter()
                    .all(|&it| mesh.locate(it, 0.1).is_none())
            );
        }
    }

    #[test]
    fn a_folded_mesh_is_refused_where_it_folds() {
        let folded =
            Mesh::mapped([8, 8], 2, |[r, s]| [r + 0.3 * (r * std::f64::consts::TAU).sin(), s]);
        let Err(MeshError::Folded { fractions: [r, _], .. }) = folded else { panic!() };
        assert!((0.3..0.7).contains(&r));
        assert!(
            Mesh::mapped_line(4, 2, |r| -r).is_err() && Mesh::mapped_line(4, 2, f64::ln).is_err()
        );
    }
}
