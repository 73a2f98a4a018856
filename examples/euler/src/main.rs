//! The Euler equations of an ideal gas in a gravitational potential φ:
//!
//! ```text
//! ∂ρ/∂t + ∇·m = 0,    ∂m/∂t + ∇·(m ⊗ u + p I) = -ρ ∇φ,    ∂E/∂t + ∇·((E + p) u) = -m · ∇φ,
//! ```
//!
//! with m = ρu and p = (γ - 1)(E - m · u / 2). Nothing here knows their steady states.

use std::process::ExitCode;

use gfq_core::{Axis, BalanceLaw, Face, HyperbolicLaw, Node, Real, Terms};
use gfq_input::{Expression, Point, Result, Scope, Table};
use gfq_study_runner::Law;

#[derive(Clone)]
struct Euler {
    gamma: f64,
    potential: Expression,
}

/// The state is (ρ, m, E), and the two fields are ∇φ.
type Gas<T> = Node<T, 4, 2>;

// Functions that are generic over `Real` are always inlined, so that they keep their vector instructions.
impl Euler {
    #[inline(always)]
    fn velocity_and_pressure<T: Real>(&self, gas: &Gas<T>) -> ([T; 2], T) {
        let [rho, mx, my, energy] = gas.state;
        let [u, v] = [mx / rho, my / rho];
        ([u, v], (energy - (mx * u + my * v) * 0.5) * (self.gamma - 1.0))
    }
}

impl BalanceLaw<4, 2> for Euler {
    /// Each part of gravity is the source along its own axis, where it can balance the flux.
    #[inline(always)]
    fn terms<T: Real>(&self, gas: &Gas<T>, _: &Gas<T>) -> Terms<T, 4> {
        let ([rho, mx, my, energy], [phi_x, phi_y]) = (gas.state, gas.fields);
        let (([u, v], p), zero) = (self.velocity_and_pressure(gas), rho.splat(0.0));
        Terms::new(
            [
                [mx, mx * u + p, my * u, (energy + p) * u],
                [my, mx * v, my * v + p, (energy + p) * v],
            ],
            [[zero, -rho * phi_x, zero, -mx * phi_x], [zero, zero, -rho * phi_y, -my * phi_y]],
        )
    }
}

impl HyperbolicLaw<4, 2> for Euler {
    /// Rusanov's: the mean of the two fluxes, less half the jump in the state times the faster speed.
    #[inline(always)]
    fn numerical_flux<T: Real>(&self, axis: Axis, left: &Gas<T>, right: &Gas<T>) -> Face<T, 4> {
        let speed = self.wave_speed(axis, left).max(self.wave_speed(axis, right));
        let on_left = self.terms(left, left).flux[axis as usize];
        let mut half_jump = self.terms(right, right).flux[axis as usize];
        let mut dissipation = right.state;
        for v in 0..4 {
            half_jump[v] = (half_jump[v] - on_left[v]) * 0.5;
            dissipation[v] = (dissipation[v] - left.state[v]) * speed * -0.5;
        }
        Face::new(half_jump, dissipation)
    }

    /// |u| + c. It is NaN where the density or the pressure is negative, so that such a state is refused.
    #[inline(always)]
    fn wave_speed<T: Real>(&self, axis: Axis, gas: &Gas<T>) -> T {
        let (velocity, p) = self.velocity_and_pressure(gas);
        velocity[axis as usize].abs() + (p * self.gamma).sqrt() / gas.state[0].sqrt()
    }
}

impl Law<4, 2> for Euler {
    const DIMENSIONS: usize = 2;
    const CONSERVED: [&str; 4] = ["rho", "mx", "my", "energy"];
    const PRIMITIVE: [&str; 4] = ["rho", "u", "v", "p"];
    const MOMENTUM: &[usize] = &[1, 2];
    const KEYS: &[&str] = &["gamma", "potential"];

    fn read(physics: &Table, scope: &Scope) -> Result<Self> {
        Ok(Self {
            gamma: scope.checked(physics.need("gamma")?, "above 1", |gamma| gamma > 1.0)?,
            potential: scope.timeless(physics.need("potential")?)?,
        })
    }

    fn fields(&self, point: &Point<f64>) -> [f64; 2] {
        self.potential.gradient(point)
    }

    fn conserved(&self, primitive: &Gas<f64>) -> [f64; 4] {
        let [rho, u, v, p] = primitive.state;
        [rho, rho * u, rho * v, p / (self.gamma - 1.0) + 0.5 * rho * (u * u + v * v)]
    }

    fn primitive(&self, gas: &Gas<f64>) -> [f64; 4] {
        let ([u, v], p) = self.velocity_and_pressure(gas);
        [gas.state[0], u, v, p]
    }
}

fn main() -> ExitCode {
    let experiments = concat!(env!("CARGO_MANIFEST_DIR"), "/experiments");
    gfq_study_runner::main_for::<Euler, _, _>(experiments, std::env::args_os()).into()
}
