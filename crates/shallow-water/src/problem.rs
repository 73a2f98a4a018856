//! A problem as its user states it, and the checks that it must pass.

use std::sync::Arc;

use gfq_core::{Axis, Basis, Integrator, MAX_NODES, Mesh, Metric, Nodal, Scalar, Settings, Site};

use crate::assembly::ShallowWater;
use crate::boundaries::outlet;
use crate::boundaries::side::{Side, lattice_index};
use crate::law::Law;
use crate::paper::equations::{BED, CORIOLIS, Equations, FIELDS, SLOPE, fields};
use crate::subgrid::building::Relief;
use crate::subgrid::hanging::HangingTables;
use crate::subgrid::record::Record;
use crate::subgrid::tables::Tables;
use crate::terrain::Terrain;
use crate::tuning::DRY_DEPTH;
use crate::{
    BedSlope, Boundaries, Boundary, Entropy, Error, Flux, Forcing, Ground, InvalidSetting, Limiter,
    Outside, Physics, Position, Scheme, Viscosity, Water,
};

/// Beds on the two sides of a face that differ by less than this fraction of the relief are one bed.
pub(crate) const ROUND_OFF_STEP: f64 = 1e-13;
/// Two periodic sides may differ in direction and length by this fraction.
const SEAM: f64 = 1e-7;

type OutsideAt = dyn Fn(&Site, &Boundary) -> Option<Outside> + Send + Sync;

#[derive(Clone)]
struct OutsideOf(Arc<OutsideAt>);

impl std::fmt::Debug for OutsideOf {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Outside")
    }
}

/// All that a [`Simulation`](crate::Simulation) starts from.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The numerical choices.
    pub scheme: Scheme,
    /// The boundaries: walls at first.
    pub boundaries: Boundaries,
    /// Those that only a [refined](Mesh::refined) mesh has: its outline, and then each of its curves. The ones that
    /// are left out are walls. The sides of [`Quadrilaterals`](crate::Quadrilaterals) that lie on no curve count as `left`.
    pub outlines: Vec<Boundary>,
    /// Rain, wind and other sources: none at first.
    pub forcing: Forcing,
    /// None at first.
    pub viscosity: Option<Viscosity>,
    mesh: Mesh,
    physics: Physics,
    fields: Nodal<FIELDS>,
    state: Nodal<3>,
    /// The state on each side before any perturbation.
    unperturbed_edges: Option<Vec<Vec<[f64; 3]>>>,
    outside: Option<OutsideOf>,
    invalid_ground: Option<Position>,
    relief: Option<Arc<Relief>>,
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
        let (scheme, boundaries, outlines, forcing) = Default::default();
        Self {
            scheme,
            boundaries,
            outlines,
            forcing,
            mesh,
            physics,
            fields: all_fields,
            state,
            unperturbed_edges: None,
            outside: None,
            viscosity: None,
            invalid_ground,
            relief: None,
        }
    }

    /// Gives the problem the `terrain` between its nodes. It needs the limiter.
    ///
    /// Where the nodes resolve that, or the water so far is too deep for the difference to matter, nothing changes.
    /// Nor does it in an element in which the terrain is not a number somewhere.
    /// Elsewhere each subcell gets a table of its volume, and each interface one of its wet section. The bed of such a
    /// node becomes the mean of its subcell, and its h the subcell's volume over its area. That is found from the
    /// initial `water` at a place over a bed, which is asked for at a few places in each subcell. Its first
    /// argument is the bed and the water that the node has had so far.
    pub fn set_terrain(
        &mut self,
        terrain: Arc<dyn Terrain>,
        water: impl Fn((f64, Water), [f64; 2], f64) -> Water,
    ) {
        let relief = Relief::new(terrain, &self.mesh, &self.fields, &self.state);
        for site in self.mesh.held_sites().filter(|_| !relief.is_empty()) {
            let (Some(subcell), mut fields) =
                (relief.subcell(site.index), self.fields.get(site.index))
            else {
                continue;
            };
            let node = (fields[BED], self.water(site.index));
            [_, fields[BED]] = subcell.volume.top_and_mean();
            self.fields.set(site.index, fields);
            self.state
                .set(site.index, subcell.filled(|(place, bed)| water(node, place, bed)).into());
        }
        self.relief = Some(Arc::new(relief));
    }

    /// Whether that has given tables to any subcell that this rank holds.
    pub fn has_tables(&self) -> bool {
        self.relief.as_ref().is_some_and(|relief| relief.has_tables())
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

    /// Like [`Problem::perturb`], but `at` gives what is added to the surface, to u and to v. Dry land stays dry.
    pub fn raise(&mut self, mut at: impl FnMut(&Site, f64) -> [f64; 3]) {
        let relief = self.relief.clone();
        self.perturb(|site, bed, water| {
            let [rise, u, v] = at(site, bed);
            let h = match relief.as_ref().and_then(|it| it.subcell(site.index)) {
                _ if water.h <= 0.0 => return Water::default(),
                Some(it) if rise != 0.0 => {
                    it.volume.depths().at(it.volume.pool(water.h, 0.0).level + rise)[0]
                }
                _ => (water.h + rise).max(0.0),
            };
            let growth = h / water.h;
            Water { h, hu: water.hu * growth + h * u, hv: water.hv * growth + h * v }
        });
    }

    /// Gives the undisturbed water beyond each node of a side, from the node and its kind of boundary. With None it stays
    /// the initial water there. A run that goes on from another needs that one's: see [`EdgeFlow`](crate::EdgeFlow).
    pub fn set_outside(
        &mut self,
        at: impl Fn(&Site, &Boundary) -> Option<Outside> + Send + Sync + 'static,
    ) {
        self.outside = Some(OutsideOf(Arc::new(at)));
    }

    fn edge_nodes(&self, boundary: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        self.mesh.edges(boundary).into_iter().map(|(_, index)| index)
    }

    fn edge_states(&self) -> Vec<Vec<[f64; 3]>> {
        let states = |boundary| {
            let mut numbers = Vec::new();
            // A rank that is abandoned stays so, and starting the simulation says that it is.
            let _ = self.mesh.collect(&self.state, self.edge_nodes(boundary), &mut numbers);
            numbers.as_chunks().0.to_vec()
        };
        self.unperturbed_edges
            .clone()
            .unwrap_or_else(|| (0..self.mesh.boundaries()).map(states).collect())
    }

    /// Without end, by their numbers.
    fn all_boundaries(&self) -> impl Iterator<Item = &Boundary> {
        let Boundaries { left, right, bottom, top } = &self.boundaries;
        [left, right, bottom, top]
            .into_iter()
            .chain(&self.outlines)
            .chain(std::iter::repeat(&Boundary::Wall))
    }

    fn sides(&self) -> Result<Vec<Side>, Error> {
        let all = self.edge_states().into_iter().zip(self.all_boundaries()).enumerate();
        let side = |(number, (initial, kind)): (usize, (Vec<_>, _))| {
            Side::new(number, kind, &initial, (&self.mesh, &self.fields))
        };
        let mut sides = all.map(side).collect::<Result<Vec<_>, _>>()?;
        outlet::find_walls(&mut sides);
        sides.iter_mut().try_for_each(|side| side.check_outlets(&self.mesh))?;
        Ok(sides)
    }

    fn settings(&self) -> Result<Settings, Error> {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        if !positive(self.physics.gravity) || !positive(self.scheme.cfl) {
            return Err(InvalidSetting::GravityOrCfl.into());
        }
        let Boundaries { left, right, bottom, top } = &self.boundaries;
        let [left, right, bottom, top] =
            [left, right, bottom, top].map(|side| matches!(side, Boundary::Periodic));
        if left != right || (bottom != top && self.mesh.is_planar()) {
            return Err(InvalidSetting::LonePeriodicSide.into());
        }
        let mut kinds = (0..self.mesh.boundaries()).zip(self.all_boundaries());
        if !self.mesh.is_block()
            && kinds.any(|(number, kind)| {
                matches!(kind, Boundary::Periodic) && self.edge_nodes(number).next().is_some()
            })
        {
            return Err(InvalidSetting::UnjoinedPeriodicSide.into());
        }
        for (&axis, _) in self.mesh.axes().iter().zip([left, bottom]).filter(|(_, is)| *is) {
            let normal =
                |index| self.mesh.metric(index).map_or([0.0; 2], |it| it.normals[axis as usize]);
            for (low, high) in
                self.edge_nodes(2 * axis as usize).zip(self.edge_nodes(2 * axis as usize + 1))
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

    pub(crate) fn into_integrator(mut self) -> Result<Integrator<ShallowWater, 3, FIELDS>, Error> {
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

        // Other meshes give the nodes of a face the same place to the last bit.
        for &axis in if self.mesh.is_block() { self.mesh.axes() } else { &[] } {
            self.join_beds(axis, settings.periodic[axis as usize], ROUND_OFF_STEP * relief);
        }
        if self.scheme.bed_slope != BedSlope::Analytic {
            self.interpolate_slopes();
        }
        let (planar, rotates) = (self.mesh.is_planar(), largest_coriolis > 0.0);
        let equations = Equations {
            planar,
            rotates,
            dry_depth,
            ..Equations::on_line(&self.physics, self.scheme.bed_slope)
        };
        let (flux, is_limited) = (self.scheme.flux, self.scheme.limiter == Limiter::Auto);
        let law = Law { equations, flux, is_limited, largest_coriolis, widths: mean_widths };
        let (mut sides, mut tables) = (self.sides()?, None);
        if let Some(relief) = self.relief.take().filter(|_| is_limited)
            && self.mesh.ranks().largest([f64::from(!relief.is_empty())])? == [1.0]
        {
            let data = Arc::new(relief.records(
                (&self.mesh, settings.simd),
                &self.fields,
                settings.periodic,
            ));
            let inflows =
                self.forcing.inflows.iter().flat_map(|inflow| inflow.cover.iter().copied());
            let on_sides =
                sides.iter().flat_map(|side| &side.nodes).map(|it| (it.site.index, it.cover));
            let found = Tables {
                partly_fed: Arc::new(
                    inflows.chain(on_sides).filter(|it| it.1 < 1.0 - 1e-6).map(|it| it.0).collect(),
                ),
                law,
                record: Record::of(&self.mesh),
                data,
                terrain: relief.terrain.clone(),
            };
            sides.iter_mut().try_for_each(|side| side.take_tables(&self.mesh, &found))?;
            tables = Some((
                found,
                HangingTables::new(&relief, (&self.mesh, settings.simd), &self.fields),
            ));
        }
        if let Some(OutsideOf(at)) = &self.outside {
            sides.iter_mut().for_each(|side| side.take_outside(&**at));
        }
        let added = (self.forcing, self.viscosity);
        let mut model = ShallowWater::new(law, &self.scheme, sides, added, tables, &self.mesh)?;
        model.sides.read(&self.mesh, &self.state)?;
        model.prepare(0.0)?;
        Ok(Integrator::new(model, self.mesh, self.state, self.fields, settings))
    }

    /// The least and the mean true width of the elements, along each axis.
    fn widths(&self) -> [[f64; 2]; 2] {
        let (mesh, axes) = (&self.mesh, [Axis::X, Axis::Y]);
        if mesh.is_block() && mesh.metric([0; 2]).is_none() {
            return [axes.map(|axis| mesh.width(axis)); 2];
        }
        let all = |axis| mesh.sites().map(move |site| mesh.width_at(axis, site.index));
        let means @ [x, y] = axes.map(|axis| all(axis).sum::<f64>() / mesh.node_count() as f64);
        // The two elements of a face must use the same, though their axes may be turned against each other.
        let means = if mesh.is_mapped() && !mesh.is_block() { [x.midpoint(y); 2] } else { means };
        [axes.map(|axis| all(axis).fold(f64::INFINITY, f64::min)), means]
    }

    /// Removes steps on faces that are only round-off, so that those faces take the quick path.
    fn join_beds(&mut self, axis: Axis, periodic: bool, tolerance: f64) {
        let (mesh, a, n) = (&self.mesh, axis as usize, self.mesh.basis().degree() + 1);
        let (shape, strides) = (mesh.shape(), lattice_index(axis, n, 1));
        for row in (0..shape[1]).step_by(strides[1]).filter(|&row| mesh.holds([0, row])) {
            for first in (0..shape[0]).step_by(strides[0]).map(|column| [column, row]) {
                let before =
                    lattice_index(axis, (first[a] + shape[a] - 1) % shape[a], first[1 - a]);
                if (first[a] > 0 || periodic) && mesh.holds(before) {
                    let (mut fields, other) =
                        (self.fields.get(first), self.fields.get(before)[BED]);
                    fields[BED] =
                        if (fields[BED] - other).abs() <= tolerance { other } else { fields[BED] };
                    self.fields.set(first, fields);
                }
            }
        }
    }

    /// Gives each node the true gradient of its element's polynomial through the beds.
    fn interpolate_slopes(&mut self) {
        let (mesh, n, mut beds) = (&self.mesh, self.mesh.basis().degree() + 1, [0.0; MAX_NODES]);
        for Site { index, .. } in mesh.held_sites() {
            let (mut fields, mut chart) = (self.fields.get(index), [0.0; 2]);
            for &axis in mesh.axes() {
                let (a, own) = (axis as usize, index[axis as usize] % n);
                let node = |i: usize| lattice_index(axis, index[a] - own + i, index[1 - a]);
                (0..n).for_each(|i| beds[i] = self.fields.get(node(i))[BED]);
                chart[a] = slope_at(mesh.basis(), &beds, own) / mesh.element_of(index).width(axis);
                fields[SLOPE + a] = chart[a];
            }
            if let Some(Metric { normals: [first, second], inverse_jacobian, .. }) =
                mesh.metric(index)
            {
                let true_slope =
                    |d: usize| (first[d] * chart[0] + second[d] * chart[1]) * inverse_jacobian;
                (fields[SLOPE], fields[SLOPE + 1]) = (true_slope(0), true_slope(1));
            }
            self.fields.set(index, fields);
        }
    }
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
