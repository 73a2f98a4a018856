//! A problem as its user states it, and the checks that it must pass.

use gfq_core::{Axis, Basis, End, Mesh, Nodal, Scalar, Settings, Site, Solver};

use crate::law::equations::{BED, CORIOLIS, Equations, FIELDS, SLOPE, fields};
use crate::law::{Drives, ShallowWater, Side, Subcell};
use crate::{
    BedSlope, Boundaries, Boundary, Entropy, Error, Flux, Forcing, Ground, Limiter, Physics,
    Position, Scheme, Water,
};

/// Water shallower than this share of an element's width is dry.
const DRY_DEPTH: f64 = 1e-10;
/// Beds on the two sides of a face that differ by less than this share of the relief are one bed.
pub(crate) const ROUND_OFF_STEP: f64 = 1e-13;
/// Two periodic sides may differ in direction and length by this share.
const SEAM: f64 = 1e-7;

/// All that a [`Simulation`](crate::Simulation) starts from.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The numerical choices.
    pub scheme: Scheme,
    /// The boundaries: walls at first.
    pub boundaries: Boundaries,
    /// Rain, wind and other sources: none at first.
    pub forcing: Forcing,
    mesh: Mesh,
    physics: Physics,
    fields: Nodal<FIELDS>,
    state: Nodal<3>,
    /// The state on each side before any perturbation.
    unperturbed_edges: Option<[[Vec<[f64; 3]>; 2]; 2]>,
    invalid_ground: Option<Position>,
}

impl Problem {
    /// A problem with the ground and the initial water that `at` gives for each node.
    pub fn new(mesh: Mesh, physics: Physics, mut at: impl FnMut(&Site) -> (Ground, Water)) -> Self {
        let (mut all_fields, mut state, mut invalid_ground) =
            (Nodal::zeros(&mesh), Nodal::zeros(&mesh), None);
        for site in mesh.held_sites() {
            let (ground, water) = at(&site);
            let fields = fields(&physics, &ground);
            if ground.friction < 0.0 || !fields.iter().all(|value| value.is_finite()) {
                invalid_ground.get_or_insert(Position::of(&site, &mesh));
            }
            all_fields.set(site.index, fields);
            state.set(site.index, water.into());
        }
        let (scheme, boundaries, forcing) = Default::default();
        Self {
            scheme,
            boundaries,
            forcing,
            mesh,
            physics,
            fields: all_fields,
            state,
            unperturbed_edges: None,
            invalid_ground,
        }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The initial water at a lattice node. Panics if the mesh has no such node.
    pub fn water(&self, index: [usize; 2]) -> Water {
        self.state.get(index).into()
    }

    /// Replaces the initial water by a function of the node, its bed and its water so far.
    pub fn set_water(&mut self, mut at: impl FnMut(&Site, f64, Water) -> Water) {
        for site in self.mesh.held_sites() {
            let water =
                at(&site, self.fields.get(site.index)[BED], self.state.get(site.index).into());
            self.state.set(site.index, water.into());
        }
    }

    /// Like [`Problem::set_water`], but open boundaries keep the water as it was.
    pub fn perturb(&mut self, at: impl FnMut(&Site, f64, Water) -> Water) {
        self.unperturbed_edges = Some(self.edge_states());
        self.set_water(at);
    }

    fn edge_nodes(&self, axis: Axis, end: End) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (shape, a) = (self.mesh.shape(), axis as usize);
        let count = if self.mesh.axes().contains(&axis) { shape[1 - a] } else { 0 };
        (0..count).map(move |along| lattice_index(axis, end as usize * (shape[a] - 1), along))
    }

    fn edge_states(&self) -> [[Vec<[f64; 3]>; 2]; 2] {
        let states = |axis, end| {
            let mut numbers = Vec::new();
            // If another rank has failed, starting the simulation says so.
            let _ = self.mesh.collect(&self.state, self.edge_nodes(axis, end), &mut numbers);
            numbers.as_chunks().0.to_vec()
        };
        let present =
            || [Axis::X, Axis::Y].map(|axis| [End::Low, End::High].map(|end| states(axis, end)));
        self.unperturbed_edges.clone().unwrap_or_else(present)
    }

    fn sides(&self) -> Result<[[Side; 2]; 2], Error> {
        let (Boundaries { left, right, bottom, top }, states) =
            (&self.boundaries, self.edge_states());
        let side = |axis, end, boundary| {
            let initial = &states[axis as usize][end as usize];
            Side::new((axis, end), boundary, initial, (&self.mesh, &self.fields))
        };
        Ok([
            [side(Axis::X, End::Low, left)?, side(Axis::X, End::High, right)?],
            [side(Axis::Y, End::Low, bottom)?, side(Axis::Y, End::High, top)?],
        ])
    }

    fn settings(&self) -> Result<Settings, Error> {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        if !positive(self.physics.gravity) || !positive(self.scheme.cfl) {
            return Err(Error::Setting("gravity and the CFL number must be positive"));
        }
        let Boundaries { left, right, bottom, top } = &self.boundaries;
        let [left, right, bottom, top] =
            [left, right, bottom, top].map(|side| matches!(side, Boundary::Periodic));
        if left != right || (bottom != top && self.mesh.is_planar()) {
            return Err(Error::Setting("a periodic side needs a periodic opposite side"));
        }
        for (&axis, _) in self.mesh.axes().iter().zip([left, bottom]).filter(|(_, is)| *is) {
            let normal =
                |index| self.mesh.metric(index).map_or([0.0; 2], |it| it.normals[axis as usize]);
            for (low, high) in self.edge_nodes(axis, End::Low).zip(self.edge_nodes(axis, End::High))
            {
                let ([a, b], [c, d]) = (normal(low), normal(high));
                if libm::hypot(a - c, b - d) > SEAM * libm::hypot(a, b) {
                    return Err(Error::Seam(Position::of(&self.mesh.site(low), &self.mesh)));
                }
            }
        }
        let mut settings = Settings::default();
        settings.periodic = [left, bottom];
        settings.quadrature = self.scheme.quadrature;
        settings.cfl = self.scheme.cfl;
        settings.relaxation = self.scheme.relaxation;
        settings.changes_spectrum = self.scheme.entropy != Entropy::None;
        settings.is_undamped = self.scheme.flux == Flux::Central;
        settings.method = self.scheme.method;
        settings.simd = self.scheme.simd;
        settings.bands = self.scheme.bands;
        Ok(settings)
    }

    pub(crate) fn into_solver(mut self) -> Result<Solver<ShallowWater, 3, FIELDS>, Error> {
        let settings = self.settings()?;
        if let Some(position) = self.invalid_ground {
            return Err(Error::Ground(position));
        }
        let (mut deepest, mut relief, mut largest_coriolis) = (0_f64, 0_f64, 0_f64);
        for site in self.mesh.held_sites() {
            let (state, fields) = (self.state.get(site.index), self.fields.get(site.index));
            if state[0] < 0.0 || !state.iter().all(|value| value.is_finite()) {
                return Err(Error::InitialState(Position::of(&site, &self.mesh)));
            }
            if state[0] == 0.0 && self.scheme.limiter == Limiter::None {
                return Err(Error::Dry(Position::of(&site, &self.mesh)));
            }
            deepest = deepest.max(state[0]);
            relief = relief.max(fields[BED].abs());
            largest_coriolis = largest_coriolis.max(fields[CORIOLIS].abs());
        }
        let [deepest, relief, largest_coriolis] =
            self.mesh.ranks().largest([deepest, relief, largest_coriolis])?;
        let [least_widths, mean_widths] = self.widths();
        let widths = self.mesh.axes().iter().map(|&axis| least_widths[axis as usize]);
        let dry_depth = match self.scheme.limiter {
            Limiter::None => f64::EPSILON * deepest,
            Limiter::Auto => DRY_DEPTH * widths.fold(f64::INFINITY, f64::min),
        };
        self.set_water(|_, _, water| water.still_if_dry(dry_depth));

        for &axis in self.mesh.axes() {
            self.join_beds(axis, settings.periodic[axis as usize], ROUND_OFF_STEP * relief);
        }
        if self.scheme.bed_slope != BedSlope::Analytic {
            self.mesh.axes().iter().for_each(|&axis| self.interpolate_slopes(axis));
            self.turn_slopes();
        }
        let (physics, bed_slope, planar) =
            (self.physics, self.scheme.bed_slope, self.mesh.is_planar());
        let equations =
            Equations { physics, bed_slope, planar, rotates: largest_coriolis > 0.0, dry_depth };
        let sides = self.sides()?;
        let mut law = ShallowWater {
            equations,
            scheme: self.scheme,
            is_closed: sides.as_flattened().iter().all(Side::is_closed),
            drives: Drives::new(self.forcing, &self.mesh)?,
            sides,
            subcells: Subcell::all_of(self.mesh.basis()),
            largest_coriolis,
            widths: mean_widths,
        };
        law.read_sides(&self.mesh, &self.state)?;
        law.prepare(0.0)?;
        Ok(Solver::new(law, self.mesh, self.state, self.fields, settings))
    }

    /// The least and the mean true width of the elements, along each axis.
    fn widths(&self) -> [[f64; 2]; 2] {
        let (mesh, axes) = (&self.mesh, [Axis::X, Axis::Y]);
        if mesh.metric([0; 2]).is_none() {
            return [axes.map(|axis| mesh.width(axis)); 2];
        }
        let all = |axis| mesh.sites().map(move |site| mesh.width_at(axis, site.index));
        [
            axes.map(|axis| all(axis).fold(f64::INFINITY, f64::min)),
            axes.map(|axis| all(axis).sum::<f64>() / mesh.node_count() as f64),
        ]
    }

    /// Makes the true gradient of the bed from its slopes in the chart.
    fn turn_slopes(&mut self) {
        for site in self.mesh.held_sites() {
            let Some(metric) = self.mesh.metric(site.index) else { return };
            let mut fields = self.fields.get(site.index);
            let chart =
                [fields[SLOPE], if self.mesh.is_planar() { fields[SLOPE + 1] } else { 0.0 }];
            for d in 0..2 {
                let [first, second] = metric.normals.map(|normal| normal[d]);
                fields[SLOPE + d] =
                    (first * chart[0] + second * chart[1]) * metric.inverse_jacobian;
            }
            self.fields.set(site.index, fields);
        }
    }

    /// Calls `visit` with the lattice nodes of every line of every element along an axis.
    fn for_each_line(
        &mut self,
        axis: Axis,
        mut visit: impl FnMut(&mut Self, &dyn Fn(usize) -> [usize; 2]),
    ) {
        let (shape, n) = (self.mesh.shape(), self.mesh.basis().degree() + 1);
        let strides = lattice_index(axis, n, 1);
        for row in (0..shape[1]).step_by(strides[1]) {
            let columns = if self.mesh.holds([0, row]) { shape[0] } else { 0 };
            for column in (0..columns).step_by(strides[0]) {
                visit(self, &|i| {
                    if axis == Axis::X { [column + i, row] } else { [column, row + i] }
                });
            }
        }
    }

    /// Removes steps on faces that are only round-off, so that those faces take the quick path.
    fn join_beds(&mut self, axis: Axis, periodic: bool, tolerance: f64) {
        let (a, length) = (axis as usize, self.mesh.shape()[axis as usize]);
        self.for_each_line(axis, |problem, node| {
            let (first, mut before) = (node(0), node(0));
            before[a] = (first[a] + length - 1) % length;
            if !problem.mesh.holds(before) {
                return;
            }
            let (mut fields, other) = (problem.fields.get(first), problem.fields.get(before)[BED]);
            if (first[a] > 0 || periodic) && (fields[BED] - other).abs() <= tolerance {
                fields[BED] = other;
                problem.fields.set(first, fields);
            }
        });
    }

    fn interpolate_slopes(&mut self, axis: Axis) {
        let (basis, width) = (self.mesh.basis().clone(), self.mesh.width(axis));
        let mut beds = vec![0.0; basis.degree() + 1];
        self.for_each_line(axis, |problem, node| {
            beds.iter_mut()
                .enumerate()
                .for_each(|(i, bed)| *bed = problem.fields.get(node(i))[BED]);
            for i in 0..beds.len() {
                let mut fields = problem.fields.get(node(i));
                fields[SLOPE + axis as usize] = slope_at(&basis, &beds, i) / width;
                problem.fields.set(node(i), fields);
            }
        });
    }
}

pub(crate) fn lattice_index(axis: Axis, across: usize, along: usize) -> [usize; 2] {
    if axis == Axis::X { [across, along] } else { [along, across] }
}

/// The slope at node `i` of the polynomial through `beds`, on an element of unit width.
///
/// Paper, eq. (48): the slope of the interpolated bed.
pub(crate) fn slope_at<T: Scalar>(basis: &Basis<T>, beds: &[T], i: usize) -> T {
    basis
        .derivative(i)
        .iter()
        .zip(beds)
        .fold(T::from(0.0), |sum, (&entry, &bed)| sum + entry * (bed - beds[i]))
}
