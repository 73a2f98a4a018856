//! A second law: the Euler equations of a gas in a gravitational potential φ.
//!
//! An isentropic wind is steady when q = ρu and u²/2 + γp/((γ-1)ρ) + φ are constant. Global flux
//! quadrature keeps it with order p + 2 without knowing any of that.

use gfq_core::{
    Axis, BalanceLaw, Block, Dynamics, Edge, Face, Lanes, Ledger, Mesh, Nodal, Node, Quadrature,
    Real, Settings, Solver, Survey, Terms,
};

const GAMMA: f64 = 1.4;
const MASS_FLUX: f64 = 0.4;

/// The state is (ρ, ρu, E), and the one field is dφ/dx.
struct Euler;
type Gas<T> = Node<T, 3, 1>;

#[inline(always)]
fn velocity_and_pressure<T: Real>([density, momentum, energy]: [T; 3]) -> (T, T) {
    let velocity = momentum / density;
    (velocity, (energy - momentum * velocity * 0.5) * (GAMMA - 1.0))
}

#[inline(always)]
fn wave_speed<T: Real>(state: [T; 3]) -> T {
    let (velocity, pressure) = velocity_and_pressure(state);
    velocity.abs() + (pressure * GAMMA / state[0]).sqrt()
}

impl BalanceLaw<3, 1> for Euler {
    #[inline(always)]
    fn terms<T: Real>(&self, gas: &Gas<T>, _: &Gas<T>) -> Terms<T, 3> {
        let ([density, momentum, energy], [slope]) = (gas.state, gas.fields);
        let (velocity, pressure) = velocity_and_pressure(gas.state);
        let flux = [momentum, momentum * velocity + pressure, (energy + pressure) * velocity];
        Terms::new([flux; 2], [[slope.splat(0.0), -density * slope, -momentum * slope]; 2])
    }
}

impl Dynamics<3, 1> for Euler {
    #[inline(always)]
    fn face<T: Real>(&self, _: Axis, left: &Gas<T>, right: &Gas<T>) -> Face<T, 3> {
        let speed = wave_speed(left.state).max(wave_speed(right.state));
        let (mut half_jump, mut dissipation) = (self.terms(right, right).flux[0], right.state);
        for v in 0..3 {
            half_jump[v] = (half_jump[v] - self.terms(left, left).flux[0][v]) * 0.5;
            dissipation[v] = (dissipation[v] - left.state[v]) * speed * -0.5;
        }
        Face::new(half_jump, dissipation)
    }

    fn outside(&self, edge: Edge, _: &Gas<f64>) -> ([f64; 3], Ledger) {
        (wind(f64::from(edge.end as u8)).state, Ledger::default())
    }

    #[inline(always)]
    fn survey<T: Lanes>(&self, block: &Block<T, 3, 1>) -> Survey<T> {
        let (mut fastest, mut thinnest) = (block.zero(), block.node(0).state[0]);
        for k in 0..block.weights().len() {
            let state = block.node(k).state;
            (fastest, thinnest) = (fastest.max(wave_speed(state)), thinnest.min(state[0]));
        }
        Survey::new(fastest * block.lift(Axis::X), thinnest)
    }
}

/// The density is chosen, with p = ρ^γ, and the potential is the one that makes it steady.
fn wind(x: f64) -> Gas<f64> {
    let (density, gradient) = (1.0 + 0.2 * (5.0 * x).sin(), (5.0 * x).cos());
    let (velocity, pressure) = (MASS_FLUX / density, density.powf(GAMMA));
    let energy = pressure / (GAMMA - 1.0) + 0.5 * MASS_FLUX * velocity;
    let slope = (velocity * velocity - GAMMA * pressure / density) * gradient / density;
    Node { state: [density, MASS_FLUX, energy], fields: [slope] }
}

/// The mean error of the density at t = 1, on [0, 1].
fn error(quadrature: Quadrature, degree: usize, cells: usize) -> f64 {
    let mesh = Mesh::line([0.0, 1.0], cells, degree).expect("the mesh is valid");
    let (mut state, mut fields) = (Nodal::zeros(&mesh), Nodal::zeros(&mesh));
    for site in mesh.sites() {
        state.set(site.index, wind(site.x).state);
        fields.set(site.index, wind(site.x).fields);
    }
    let mut settings = Settings::default();
    settings.quadrature = quadrature;
    let mut solver = Solver::new(Euler, mesh.clone(), state, fields, settings);
    solver.advance_to(1.0).expect("the flow is smooth");
    let errors =
        mesh.sites().map(|site| (solver.state().get(site.index)[0] - wind(site.x).state[0]).abs());
    errors.sum::<f64>() / mesh.node_count() as f64
}

fn order(quadrature: Quadrature, degree: usize) -> f64 {
    (error(quadrature, degree, 20) / error(quadrature, degree, 40)).log2()
}

fn main() {
    for degree in 2..=4 {
        let [standard, balanced] =
            [Quadrature::Collocated, Quadrature::GlobalFlux].map(|kind| order(kind, degree));
        println!(
            "p = {degree}: order {standard:.2} collocated, {balanced:.2} with global flux quadrature"
        );
    }
}

#[test]
fn only_global_flux_quadrature_is_superconvergent() {
    for degree in 2..=4 {
        let bar = degree as f64 + 1.7;
        assert!(order(Quadrature::GlobalFlux, degree) > bar, "p = {degree}");
        assert!(order(Quadrature::Collocated, degree) < bar, "p = {degree}");
    }
}
