//! The discharge through a line.
//!
//! At shores, walls and bores the nodes' own discharge is not what the scheme carries: some water
//! moves by the dissipation of its fluxes. There a section reads the fluxes on the element's faces,
//! so that a steady flow is the same through every section across it.

use gfq_core::{Axis, Basis, Edge, End, HyperbolicLaw, MAX_NODES, Mesh, Node};

use crate::boundaries::side::lattice_index;
use crate::paper::equations::DISCHARGE;
use crate::tuning::ramp;
use crate::{Boundary, Simulation, Water};

/// An element is read from its faces as their fluxes differ from its nodes' by these fractions of the largest...
const MISMATCH_RAMP: [f64; 2] = [3e-3, 1e-2];
/// ...or as the flow through a row of its nodes differs by these from what the faces and continuity leave for it.
const IMBALANCE_RAMP: [f64; 2] = [3e-4, 1e-3];
/// A section may lie this many elements beyond a mapped mesh, whose edges only come near the true ones.
const BEYOND_EDGE: f64 = 0.1;
/// The halvings by which it finds a seam, or where it leaves that mesh.
const MOST_HALVINGS: usize = 30;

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
        let chords = self.chords(from, to).into_iter();
        chords.map(|chord| self.through_chart(chord, rule)).sum::<f64>() * self.mesh().handedness()
    }

    /// The elements that [`Simulation::discharge_through`] may read, each as its column and row.
    pub fn elements_along(&self, from: [f64; 2], to: [f64; 2]) -> Vec<[usize; 2]> {
        let (mesh, axes) = (self.mesh(), [Axis::X, Axis::Y]);
        let passed = |point: [f64; 2]| {
            axes.map(|it| (point[it as usize] - mesh.extent(it)[0]) / mesh.width(it))
        };
        let ([columns, rows], mut elements) = (axes.map(|axis| mesh.cells(axis)), Vec::new());
        for [start, end] in self.chords(from, to).into_iter().map(|chord| chord.map(passed)) {
            let count = 4.0 * (end[0] - start[0]).abs().max((end[1] - start[1]).abs()).ceil() + 1.0;
            for fraction in (0..=count as usize).map(|k| k as f64 / count) {
                let [i, j] = [0, 1].map(|a| (start[a] + fraction * (end[a] - start[a])) as usize);
                let (i, j) = (i.min(columns - 1) + 2 * columns, j.min(rows - 1) + 2 * rows);
                // It reads both sides of a face that it runs along, and their neighbours.
                elements.extend(
                    (i - 2..=i + 2)
                        .flat_map(|i| (j - 2..=j + 2).map(move |j| [i % columns, j % rows])),
                );
            }
        }
        elements
    }

    /// A straight line, as pieces that are straight in the chart.
    fn chords(&self, from: [f64; 2], to: [f64; 2]) -> Vec<[[f64; 2]; 2]> {
        let mesh = self.mesh();
        if !mesh.is_mapped() {
            return vec![[from, to]];
        }
        let find = |fraction: f64| {
            (
                fraction,
                mesh.locate([0, 1].map(|a| from[a] + fraction * (to[a] - from[a])), BEYOND_EDGE),
            )
        };
        if !mesh.is_planar() {
            return Vec::from_iter(find(0.0).1.map(|point| [point; 2]));
        }
        // In the chart the line is curved, and is followed in chords that are shorter than an element.
        let count = mesh.cells(Axis::X) + mesh.cells(Axis::Y);
        let marks = Vec::from_iter((0..=count).map(|k| find(k as f64 / count as f64)));
        let (mut pending, mut chords) =
            (Vec::from_iter(marks.windows(2).map(|it| (it[0], it[1], 0))), Vec::new());
        while let Some((start, end, halvings)) = pending.pop() {
            let is_short = |a: [f64; 2], b: [f64; 2]| {
                mesh.axes()
                    .iter()
                    .all(|&it| (a[it as usize] - b[it as usize]).abs() < 0.25 * mesh.width(it))
            };
            match (start.1, end.1) {
                (Some(a), Some(b)) if a == b => {}
                (Some(a), Some(b)) if is_short(a, b) => chords.push([a, b]),
                (a, b) if a.or(b).is_some() && halvings < MOST_HALVINGS => {
                    let middle = find(start.0.midpoint(end.0));
                    pending.extend([(start, middle, halvings + 1), (middle, end, halvings + 1)]);
                }
                _ => {}
            }
        }
        chords
    }

    /// The flow through one of those.
    fn through_chart(&self, [from, to]: [[f64; 2]; 2], rule: &Basis) -> f64 {
        let (mesh, way) = (self.mesh(), [to[0] - from[0], to[1] - from[1]]);
        let axes = [Axis::X, Axis::Y];
        let normal = if mesh.is_planar() { [way[1], -way[0]] } else { [1.0, 0.0] };
        let place = |fraction: f64| [0, 1].map(|a| from[a] + fraction * way[a]);
        let hair = 1e-6 * mesh.width(Axis::X).min(mesh.width(Axis::Y))
            / libm::hypot(normal[0], normal[1]).max(f64::MIN_POSITIVE);
        let piece = |start: f64, length: f64, shift: f64| {
            let middle = place(start + 0.5 * length);
            let inside = [0, 1].map(|a| middle[a] + shift * normal[a]);
            let passed = |point: [f64; 2]| {
                axes.map(|axis| (point[axis as usize] - mesh.extent(axis)[0]) / mesh.width(axis))
            };
            let cell =
                axes.map(|it| (passed(inside)[it as usize] as usize).min(mesh.cells(it) - 1));
            let counts = axes.map(|axis| mesh.weights(axis).len());
            let first = [0, 1].map(|a| cell[a] * counts[a]);
            let faces = self.face_flow(first, rule);
            let nodal = Vec::from_iter((0..counts[0] * counts[1]).map(|k| {
                let index = [first[0] + k % counts[0], first[1] + k / counts[0]];
                let [x, y] = axes.map(|axis| in_chart(mesh, axis, index, self.water(index)));
                x * normal[0] + y * normal[1]
            }));
            integrate(rule, length, |along| {
                let fractions = [0, 1].map(|a| passed(place(start + along))[a] - cell[a] as f64);
                let [along_x, along_y] = [0, 1].map(|a| {
                    let weight = |k| {
                        if counts[a] > 1 { mesh.basis().lagrange(k, fractions[a]) } else { 1.0 }
                    };
                    Vec::from_iter((0..counts[a]).map(weight))
                });
                let weights = along_y.iter().flat_map(|b| along_x.iter().map(move |a| a * b));
                let smooth: f64 = weights.zip(&nodal).map(|(weight, value)| weight * value).sum();
                let [x, y] = faces.at(fractions);
                smooth + faces.blending * (x * normal[0] + y * normal[1] - smooth)
            })
        };
        let crossings = mesh.axes().iter().flat_map(|&axis| {
            let a = axis as usize;
            (1..mesh.cells(axis))
                .map(move |cell| (mesh.coordinate(axis, cell, 0.0) - from[a]) / way[a])
        });
        let mut cuts =
            Vec::from_iter(crossings.filter(|cut| (0.0..1.0).contains(cut)).chain([0.0, 1.0]));
        cuts.sort_by(f64::total_cmp);
        // On a face, each of its elements counts by half.
        let both = |it: &[f64]| [-hair, hair].map(|shift| 0.5 * piece(it[0], it[1] - it[0], shift));
        cuts.windows(2).flat_map(both).sum()
    }

    /// By axis and line, the fluxes on the two faces of the element whose first node is `first`.
    fn face_fluxes(&self, first: [usize; 2]) -> [Vec<[f64; 2]>; 2] {
        let mesh = self.mesh();
        [Axis::X, Axis::Y].map(|axis| {
            let (a, lines) = (axis as usize, mesh.weights(Axis::Y).len());
            let flux = |line: usize, end: End| {
                let along = first[a] + end as usize * mesh.basis().degree();
                self.face_flux(axis, end, lattice_index(axis, along, first[1 - a] + line))
            };
            let lines = (0..lines).filter(|_| mesh.axes().contains(&axis));
            lines.map(|line| [End::Low, End::High].map(|end| flux(line, end))).collect()
        })
    }

    /// Of that element.
    fn face_flow<'a>(&'a self, first: [usize; 2], rule: &'a Basis) -> FaceFlow<'a> {
        let (mesh, fluxes) = (self.mesh(), self.face_fluxes(first));
        let (basis, weights, widths) =
            (mesh.basis(), mesh.weights(Axis::Y), [Axis::X, Axis::Y].map(|it| mesh.width(it)));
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
        let divergence = |fluxes: &[Vec<[f64; 2]>; 2]| -> f64 {
            let of_axis = |a: usize| {
                fluxes[a]
                    .iter()
                    .zip(weights)
                    .map(move |([low, high], w)| w * (high - low) / widths[a])
            };
            of_axis(0).chain(of_axis(1)).sum()
        };
        let neighbours = mesh.axes().iter().flat_map(|&axis| {
            let (a, count) = (axis as usize, mesh.shape()[axis as usize]);
            let starts = [first[a].checked_sub(n), Some(first[a] + n).filter(|&it| it < count)];
            starts
                .into_iter()
                .flatten()
                .map(move |start| (a, lattice_index(axis, start, first[1 - a])))
        });
        let change = |(a, other): (usize, _)| {
            widths[a] * (divergence(&self.face_fluxes(other)) - divergence(&flow.fluxes)).abs()
        };
        let imbalance = imbalance - neighbours.map(change).fold(0.0, f64::max) / 4.0;
        flow.blending = ramp(mismatch.min(largest) / largest, MISMATCH_RAMP)
            .max(ramp(imbalance.clamp(0.0, largest) / largest, IMBALANCE_RAMP));
        flow
    }

    /// The scheme's flux of water along an axis of the chart, at a node on one `end` of its element.
    fn face_flux(&self, axis: Axis, end: End, index: [usize; 2]) -> f64 {
        let (model, a) = (self.integrator.model(), axis as usize);
        let frame = self.mesh().frame(axis, index);
        let length = frame.map_or(1.0, |frame| frame.length());
        let node = |index| {
            let (state, fields) = (self.water(index).into(), self.fields(index));
            Node { state: frame.map_or(state, |frame| frame.enter(DISCHARGE, state)), fields }
        };
        let (own, across, count) = (node(index), index[1 - a], self.mesh().shape()[a]);
        let kind = model.sides.all[a][end as usize].kind(across);
        if index[a] == end as usize * (count - 1) && !matches!(kind, Boundary::Periodic) {
            if kind.is_closed() {
                return 0.0;
            }
            let edge = Edge::new(axis, end, across, self.time());
            return end.outward() * length * model.sides.mass_out(edge, &own);
        }
        let next = (index[a] + if end == End::High { 1 } else { count - 1 }) % count;
        let beyond = lattice_index(axis, next, across);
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
