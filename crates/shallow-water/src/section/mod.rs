//! The discharge through a line.
//!
//! At shores, walls and bores the nodes' own discharge is not what the scheme carries: some water
//! moves by the dissipation of its fluxes. There a section reads the fluxes on the element's faces,
//! so that a steady flow is the same through every section across it.

mod chords;

use gfq_core::{
    Axis, Basis, Beyond, End, Facing, HangingFlux, HyperbolicLaw, MAX_NODES, Mesh, Node,
};

use self::chords::{Chords, chords};
use crate::boundaries::side::lattice_index;
use crate::hanging::HangingNode;
use crate::paper::equations::DISCHARGE;
use crate::tuning::ramp;
use crate::{Boundary, Simulation, Water};

/// An element is read from its faces as their fluxes differ from its nodes' by these fractions of the largest...
const MISMATCH_RAMP: [f64; 2] = [3e-3, 1e-2];
/// ...or as the flow through a row of its nodes differs by these from what the faces and continuity leave for it.
const IMBALANCE_RAMP: [f64; 2] = [3e-4, 1e-3];

/// The discharge at a node through the faces that an axis crosses, per unit of them in the chart.
pub(crate) fn in_chart(mesh: &Mesh, axis: Axis, index: [usize; 2], water: Water) -> f64 {
    let discharge = [water.hu, water.hv];
    mesh.metric(index).map_or(discharge[axis as usize], |metric| metric.through(axis, discharge))
}

/// The discharge in one element, from the fluxes on its faces alone. Its divergence is uniform.
struct FaceFlow<'a> {
    basis: &'a Basis,
    rule: &'a Basis,
    widths: [f64; 2],
    /// By axis: on the low and the high face of each line of nodes along it.
    fluxes: [Vec<[f64; 2]>; 2],
    /// How far it stands in for the polynomials.
    blending: f64,
}

/// The integral from 0 to `end`.
fn integrate(rule: &Basis, end: f64, of: impl Fn(f64) -> f64) -> f64 {
    rule.nodes().iter().zip(rule.weights()).map(|(at, weight)| end * weight * of(end * at)).sum()
}

impl FaceFlow<'_> {
    /// The two fluxes along axis `a`, at a fraction of the way across it.
    fn ends(&self, a: usize, across: f64) -> [f64; 2] {
        let lines = &self.fluxes[a];
        let weight = |line| if lines.len() > 1 { self.basis.lagrange(line, across) } else { 1.0 };
        [0, 1].map(|end| lines.iter().enumerate().map(|(line, it)| weight(line) * it[end]).sum())
    }

    /// At these fractions of the element.
    fn at(&self, fractions: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|a| {
            let ([low, high], along) = (self.ends(a, fractions[1 - a]), fractions[a]);
            let leaving_sideways = |at: f64| {
                let [low, high] = self.ends(1 - a, at);
                (high - low) * self.widths[a] / self.widths[1 - a]
            };
            let [so_far, in_all] =
                [along, 1.0].map(|to| integrate(self.rule, to, leaving_sideways));
            low + (high - low) * along - (so_far - in_all * along)
        })
    }
}

impl Simulation {
    /// The flow through a straight section, positive to the right of the way `from` one end `to` the
    /// other. On a line it is the discharge at `from`.
    pub fn discharge_through(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        let rule = &Basis::new(MAX_NODES - 1).expect("the highest degree has a basis");
        let chords = chords(self.mesh(), from, to);
        chords.iter().map(|it| it.weight * self.through(it, rule)).sum::<f64>()
            * self.mesh().handedness()
    }

    /// The elements that [`Simulation::discharge_through`] may read, each as its column and row.
    pub fn elements_along(&self, from: [f64; 2], to: [f64; 2]) -> Vec<[usize; 2]> {
        let mut elements = Vec::from_iter(chords(self.mesh(), from, to).iter().map(|it| it.cell));
        // It reads the faces of their neighbours.
        for _ in 0..2 {
            let sides = elements
                .iter()
                .flat_map(|&cell| self.mesh().sides().iter().map(move |&side| (cell, side)));
            let beside =
                Vec::from_iter(sides.flat_map(|(cell, side)| self.beyond(cell, side).others()));
            elements.extend(beside.iter().map(|it| it.cell));
            elements.sort_unstable();
            elements.dedup();
        }
        elements
    }

    fn beyond(&self, cell: [usize; 2], side: (Axis, End)) -> Beyond {
        let is_periodic = |a: usize| {
            matches!(self.integrator.model().sides.all[2 * a].parts[0], Boundary::Periodic)
        };
        self.mesh().beyond(cell, side, [0, 1].map(is_periodic))
    }

    /// The flow through the chords in one element.
    fn through(&self, &Chords { cell, ref points, .. }: &Chords, rule: &Basis) -> f64 {
        let (mesh, axes, faces) = (self.mesh(), [Axis::X, Axis::Y], self.face_flow(cell, rule));
        let counts = axes.map(|axis| mesh.weights(axis).len());
        let nodal = Vec::from_iter((0..counts[0] * counts[1]).map(|k| {
            let index = [cell[0] * counts[0] + k % counts[0], cell[1] * counts[1] + k / counts[0]];
            axes.map(|axis| in_chart(mesh, axis, index, self.water(index)))
        }));
        let discharge = |fractions: [f64; 2]| {
            let [along_x, along_y] = [0, 1].map(|a| {
                let weight =
                    |k| if counts[a] > 1 { mesh.basis().lagrange(k, fractions[a]) } else { 1.0 };
                Vec::from_iter((0..counts[a]).map(weight))
            });
            let (weights, of_faces) = (
                along_y.iter().flat_map(|b| along_x.iter().map(move |a| a * b)),
                faces.at(fractions),
            );
            [0, 1].map(|a| {
                let smooth: f64 =
                    weights.clone().zip(&nodal).map(|(weight, value)| weight * value[a]).sum();
                smooth + faces.blending * (of_faces[a] - smooth)
            })
        };
        if !mesh.is_planar() {
            return discharge(points[0])[0];
        }
        let chord = |[from, to]: &[[f64; 2]; 2]| {
            let way = [to[0] - from[0], to[1] - from[1]];
            integrate(rule, 1.0, |along| {
                let [x, y] = discharge([0, 1].map(|a| from[a] + along * way[a]));
                x * way[1] * faces.widths[1] - y * way[0] * faces.widths[0]
            })
        };
        points.array_windows().map(chord).sum()
    }

    /// By axis and line, the fluxes on the two faces of an element.
    fn face_fluxes(&self, cell: [usize; 2]) -> [Vec<[f64; 2]>; 2] {
        let mut fluxes = [Vec::new(), Vec::new()];
        for &axis in self.mesh().axes() {
            let [low, high] =
                [End::Low, End::High].map(|end| self.side_fluxes(Facing::new(cell, (axis, end))));
            fluxes[axis as usize] = low.into_iter().zip(high).map(Into::into).collect();
        }
        fluxes
    }

    /// Of that element.
    fn face_flow<'a>(&'a self, cell: [usize; 2], rule: &'a Basis) -> FaceFlow<'a> {
        let (mesh, fluxes) = (self.mesh(), self.face_fluxes(cell));
        let widths_of = |cell| [Axis::X, Axis::Y].map(|it| mesh.element(cell).width(it));
        let (basis, weights, widths) = (mesh.basis(), mesh.weights(Axis::Y), widths_of(cell));
        let first = cell.map(|it| it * basis.nodes().len());
        let mut flow = FaceFlow { basis, rule, widths, fluxes, blending: 1.0 };
        if self.volume(first).is_some() {
            return flow;
        }
        let largest = flow
            .fluxes
            .iter()
            .flatten()
            .flatten()
            .fold(f64::MIN_POSITIVE, |most, it| it.abs().max(most));
        let (n, mut mismatch, mut imbalance) = (basis.nodes().len(), 0_f64, 0_f64);
        for (&axis, i) in mesh.axes().iter().flat_map(|axis| (0..n).map(move |i| (axis, i))) {
            let (a, mut sum) = (axis as usize, 0.0);
            for (line, weight) in weights.iter().enumerate() {
                let (index, own) = (
                    lattice_index(axis, first[a] + i, first[1 - a] + line),
                    lattice_index(axis, i, line),
                );
                let excess = in_chart(mesh, axis, index, self.water(index))
                    - flow.at(own.map(|k| basis.nodes()[k]))[a];
                mismatch = mismatch.max(if i % (n - 1) == 0 { excess.abs() } else { 0.0 });
                sum += weight * excess;
            }
            imbalance = imbalance.max(sum.abs());
        }
        // An element that fills unevenly has an imbalance of an eighth of its width times the change in
        // divergence from one element to the next. Twice that is allowed.
        let divergence = |fluxes: &[Vec<[f64; 2]>; 2], widths: [f64; 2]| -> f64 {
            let of_axis = |a: usize| {
                fluxes[a]
                    .iter()
                    .zip(weights)
                    .map(move |([low, high], w)| w * (high - low) / widths[a])
            };
            of_axis(0).chain(of_axis(1)).sum()
        };
        let neighbours = mesh.sides().iter().flat_map(|&side| {
            mesh.beyond(cell, side, [false; 2]).others().map(move |it| (side.0 as usize, it.cell))
        });
        let change = |(a, other): (usize, _)| {
            widths[a]
                * (divergence(&self.face_fluxes(other), widths_of(other))
                    - divergence(&flow.fluxes, widths))
                .abs()
        };
        let imbalance = imbalance - neighbours.map(change).fold(0.0, f64::max) / 4.0;
        flow.blending = ramp(mismatch.min(largest) / largest, MISMATCH_RAMP)
            .max(ramp(imbalance.clamp(0.0, largest) / largest, IMBALANCE_RAMP));
        flow
    }

    /// The scheme's flux of water along an axis of the chart, on each line through one side of an element.
    fn side_fluxes(&self, own: Facing) -> Vec<f64> {
        let (mesh, lines) = (self.mesh(), 0..self.mesh().weights(Axis::Y).len());
        let beyond = match self.beyond(own.cell, own.side) {
            Beyond::Hanging(face, element) => return self.hanging_fluxes(face, element),
            beyond => beyond.others().next(),
        };
        lines
            .map(|line| self.face_flux((own, line), beyond.map(|it| mesh.node_on(it, line))))
            .collect()
    }

    /// The same for one of the three elements of a hanging face.
    fn hanging_fluxes(&self, face: [Facing; 3], element: usize) -> Vec<f64> {
        let (mesh, part) = (self.mesh(), &self.integrator.model().hanging);
        let n = mesh.basis().nodes().len();
        let nodes = Vec::from_iter((0..3 * n).map(|k| {
            let index = mesh.node_on(face[k / n], k % n);
            let node = Node { state: self.water(index).into(), fields: self.fields(index) };
            HangingNode::new(node, mesh.hanging_normal(&face, k / n, k % n))
        }));
        let (own, mut fluxes) = (face[element], vec![HangingFlux::none(0.0); 3 * n]);
        let tables = part.tables.as_ref().and_then(|it| it.of_element(mesh, own));
        part.of_face::<f64, MAX_NODES>((&nodes, [true; 3]), tables.as_ref(), &mut fluxes);
        let sign = if element == 0 { own.side.1.outward() } else { -own.side.1.outward() };
        let flux = |line: usize| {
            let k = element * n + if own.is_reversed { n - 1 - line } else { line };
            let ([_, hu, hv], [x, y]) = (nodes[k].node.state, nodes[k].normal);
            sign * (x * hu + y * hv + fluxes[k].fluctuation[0])
        };
        (0..n).map(flux).collect()
    }

    /// The same on one line, towards the node `beyond` the face, or else through a boundary.
    fn face_flux(&self, (facing, line): (Facing, usize), beyond: Option<[usize; 2]>) -> f64 {
        let (model, side @ (axis, end)) = (self.integrator.model(), facing.side);
        let (a, index) = (axis as usize, self.mesh().node_on(facing, line));
        let frame = self.mesh().frame(axis, index);
        let length = frame.map_or(1.0, |frame| frame.length());
        let node = |index| {
            let (state, fields) = (self.water(index).into(), self.fields(index));
            Node { state: frame.map_or(state, |frame| frame.enter(DISCHARGE, state)), fields }
        };
        let own = node(index);
        let Some(beyond) = beyond else {
            let edge = self.mesh().edge(facing.cell, side, line).at(self.time());
            let is_closed = model.sides.at(edge).kind(edge.along).is_closed();
            return if is_closed {
                0.0
            } else {
                end.outward() * length * model.sides.mass_out(edge, &own)
            };
        };
        let other = node(beyond);
        let [left, right] = if end == End::High { [&own, &other] } else { [&other, &own] };
        if let Some(section) =
            self.tables().and_then(|it| it.section(self.mesh(), index, (axis, end)))
        {
            let volumes = if end == End::High { [index, beyond] } else { [beyond, index] }
                .map(|it| self.volume_or_flat(it));
            let states = [left.state, right.state];
            return length
                * model
                    .law
                    .equations
                    .across_section(axis, (&section, volumes.each_ref()), states)
                    .1[0][0];
        }
        length
            * (own.state[1 + a] + model.law.numerical_flux(axis, left, right).fluctuation(end)[0])
    }
}
