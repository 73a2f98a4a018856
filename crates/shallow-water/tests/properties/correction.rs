//! The correction on random states, against the paper's formulas written out afresh.

use gfq_core::{Axis, End, Mesh, Nodal};
use proptest::prelude::*;

use gfq_shallow_water::{
    Boundaries, Boundary, Entropy, EntropyBalance, Friction, Ground, Limiter, Physics, Problem,
    Simulation, Water,
};

use crate::random::seeded;

const GRAVITY: f64 = 9.81;
const FRICTION: f64 = 0.3;
const CELLS: usize = 3;

/// Unrelated water at every node of a periodic mesh, over a continuous bed.
#[derive(Debug)]
struct Sample {
    mesh: Mesh,
    waters: Vec<[f64; 3]>,
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn samples() -> impl Strategy<Value = Sample> {
    (1_usize..=5, any::<bool>()).prop_flat_map(|(degree, planar)| {
        let mesh = if planar {
            Mesh::rectangle([0.0, 1.0], [0.0, 2.0], [CELLS; 2], degree).unwrap()
        } else {
            Mesh::line([0.0, 1.0], CELLS, degree).unwrap()
        };
        let waters = prop::collection::vec([0.7..1.3, -1.0..1.0, -1.0..1.0], mesh.node_count());
        waters.prop_map(move |waters| Sample { mesh: mesh.clone(), waters })
    })
}

impl Sample {
    fn bed(&self, index: [usize; 2]) -> f64 {
        let site = self.mesh.site(index);
        0.2 * (std::f64::consts::TAU * (site.x + 0.5 * site.y)).sin()
    }

    fn water(&self, [column, row]: [usize; 2]) -> [f64; 3] {
        self.waters[row * self.mesh.shape()[0] + column]
    }

    fn derivative(&self, entropy: Entropy, balance: EntropyBalance, datum: f64) -> Nodal<3> {
        let mut physics = Physics::default();
        (physics.gravity, physics.friction) = (GRAVITY, Friction::Linear);
        let mut problem = Problem::new(self.mesh.clone(), physics, |site| {
            let mut ground = Ground::at_height(self.bed(site.index) + datum);
            (ground.coriolis, ground.friction) = (0.7, FRICTION);
            (ground, Water::from(self.water(site.index)))
        });
        problem.boundaries = Boundaries::all(Boundary::Periodic);
        (problem.scheme.entropy, problem.scheme.entropy_balance) = (entropy, balance);
        problem.scheme.limiter = Limiter::None;
        let mut rates = Simulation::new(problem).unwrap().preview(1.0).clone();
        for site in self.mesh.sites() {
            let (after, before) = (rates.get(site.index), self.water(site.index));
            rates.set(site.index, [0, 1, 2].map(|v| after[v] - before[v]));
        }
        rates
    }

    /// W.
    fn variables(&self, index: [usize; 2]) -> [f64; 3] {
        let [h, hu, hv] = self.water(index);
        [GRAVITY * (h + self.bed(index)) - 0.5 * (hu * hu + hv * hv) / (h * h), hu / h, hv / h]
    }

    /// F and the energy flux.
    fn fluxes(&self, index: [usize; 2], axis: Axis) -> ([f64; 3], f64) {
        let (state, [first, u, v], across) =
            (self.water(index), self.variables(index), 1 + axis as usize);
        let mut flux = state.map(|value| value * state[across] / state[0]);
        flux[across] += 0.5 * GRAVITY * state[0] * state[0];
        (flux, state[across] * (first + u * u + v * v))
    }

    /// Rusanov's d.
    fn dissipation(&self, sides: [[usize; 2]; 2], axis: Axis) -> [f64; 3] {
        let [left, right] = sides.map(|index| self.water(index));
        let [a, b] = [left, right].map(|state| (state[1 + axis as usize] / state[0]).abs());
        [0, 1, 2].map(|v| {
            -0.5 * (a.max(b) + (GRAVITY * left[0].max(right[0])).sqrt()) * (right[v] - left[v])
        })
    }

    fn cell_of(&self, index: [usize; 2]) -> usize {
        let n = self.mesh.basis().degree() + 1;
        index[1] / n * CELLS + index[0] / n
    }

    /// The integral over each cell.
    fn integrals(&self, integrand: impl Fn([usize; 2]) -> f64) -> Vec<f64> {
        let mut sums = vec![0.0; CELLS * CELLS];
        self.mesh
            .sites()
            .for_each(|site| sums[self.cell_of(site.index)] += site.weight * integrand(site.index));
        sums
    }

    /// The integral round each cell of a function of the axis, the cell's end, and the nodes left and right of the face.
    fn round_cells(&self, integrand: impl Fn(Axis, End, [[usize; 2]; 2]) -> f64) -> Vec<f64> {
        let (p, shape) = (self.mesh.basis().degree(), self.mesh.shape());
        self.integrals(|own| {
            let on_face = |&axis: &Axis| {
                let (a, mut other) = (axis as usize, own);
                let lift = 1.0 / (self.mesh.basis().weights()[0] * self.mesh.width(axis));
                if own[a] % (p + 1) == 0 {
                    other[a] = (own[a] + shape[a] - 1) % shape[a];
                    lift * integrand(axis, End::Low, [other, own])
                } else if own[a] % (p + 1) == p {
                    other[a] = (own[a] + 1) % shape[a];
                    lift * integrand(axis, End::High, [own, other])
                } else {
                    0.0
                }
            };
            self.mesh.axes().iter().map(on_face).sum()
        })
    }

    fn production(&self, entropy: Entropy, balance: EntropyBalance) -> Vec<f64> {
        let rates = self.derivative(entropy, balance, 0.0);
        self.integrals(|index| dot(self.variables(index), rates.get(index)))
    }

    /// The change of each cell's energy less what flows in, plus what friction takes.
    fn unexplained(&self, entropy: Entropy) -> Vec<f64> {
        let outflow = self.round_cells(|axis, end, sides| {
            let each = sides.map(|side| {
                self.fluxes(side, axis).1 + dot(self.variables(side), self.dissipation(sides, axis))
            });
            0.5 * (each[0] + each[1]) * end.outward()
        });
        let friction = self.integrals(|index| {
            let [h, hu, hv] = self.water(index);
            FRICTION * (hu * hu + hv * hv) / h
        });
        let production = self.production(entropy, EntropyBalance::Analytic);
        (0..self.mesh.cells(Axis::Y) * CELLS)
            .map(|cell| production[cell] + outflow[cell] + friction[cell])
            .collect()
    }
}

const KINDS: [(Entropy, EntropyBalance); 4] = [
    (Entropy::Conservative, EntropyBalance::Analytic),
    (Entropy::Conservative, EntropyBalance::GlobalFlux),
    (Entropy::Dissipative, EntropyBalance::Analytic),
    (Entropy::Dissipative, EntropyBalance::GlobalFlux),
];
/// The terms that must cancel are of the order of 100.
const ROUND_OFF: f64 = 1e-12;

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn the_conservative_correction_meets_the_cell_equality(sample in samples()) {
        let largest = |entropy| sample.unexplained(entropy).into_iter().map(f64::abs).fold(0.0, f64::max);
        prop_assert!(largest(Entropy::Conservative) < ROUND_OFF, "{}", largest(Entropy::Conservative));
        prop_assert!(largest(Entropy::None) > 1e-3);
    }

    #[test]
    fn the_dissipative_correction_meets_the_cell_inequality(sample in samples()) {
        prop_assert!(sample.unexplained(Entropy::Dissipative).into_iter().all(|gain| gain < 0.0));
    }

    #[test]
    fn the_global_flux_balance_removes_what_the_faces_produce(sample in samples()) {
        let defects = sample.round_cells(|axis, end, sides| {
            let ([left, right], [w_left, w_right]) = (sides.map(|side| sample.fluxes(side, axis)), sides.map(|side| sample.variables(side)));
            let jump = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|v| b[v] - a[v]);
            let own = if end == End::High { w_left } else { w_right };
            0.5 * (right.1 - left.1 + dot(jump(w_left, w_right), sample.dissipation(sides, axis)) - dot(own, jump(left.0, right.0)))
        });
        let [plain, corrected] = [Entropy::None, Entropy::Conservative].map(|entropy| sample.production(entropy, EntropyBalance::GlobalFlux));
        for cell in 0..defects.len() {
            prop_assert!((plain[cell] - corrected[cell] - defects[cell]).abs() < ROUND_OFF);
        }
    }

    #[test]
    fn the_correction_moves_neither_volume_nor_momentum(sample in samples(), kind in prop::sample::select(&KINDS[..])) {
        let [plain, corrected] = [Entropy::None, kind.0].map(|entropy| sample.derivative(entropy, kind.1, 0.0));
        prop_assert!(plain != corrected);
        for v in 0..3 {
            let changes = sample.integrals(|index| corrected.get(index)[v] - plain.get(index)[v]);
            prop_assert!(changes.into_iter().all(|change| change.abs() < ROUND_OFF));
        }
    }

    #[test]
    fn the_datum_changes_nothing(sample in samples(), kind in prop::sample::select(&KINDS[..])) {
        let [low, high] = [0.0, 100.0].map(|datum| sample.derivative(kind.0, kind.1, datum));
        for (site, v) in sample.mesh.sites().flat_map(|site| [0, 1, 2].map(|v| (site, v))) {
            // Raising the bed by 100 rounds away two of its digits.
            prop_assert!((low.get(site.index)[v] - high.get(site.index)[v]).abs() < 1e-10);
        }
    }
}
