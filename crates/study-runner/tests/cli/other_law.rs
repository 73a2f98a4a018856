//! A scalar law in 1D, with nothing optional. `examples/euler` has a system in 2D, and the commands.

use gfq_case::Terminal;
use gfq_case::convergence::Plan;
use gfq_case::study::{Equations, Problem};
use gfq_core::{Axis, BalanceLaw, Face, HyperbolicLaw, Node, Real, Terms};
use gfq_input::{Document, Point, Result, Scope, Table};
use gfq_study_runner::Law;

/// ∂u/∂t + ∂u/∂x = -u, with the upwind flux.
#[derive(Clone)]
struct Decay;

impl BalanceLaw<1, 0> for Decay {
    fn terms<T: Real>(&self, node: &Node<T, 1, 0>, _: &Node<T, 1, 0>) -> Terms<T, 1> {
        Terms::new([node.state; 2], [[-node.state[0]]; 2])
    }
}

impl HyperbolicLaw<1, 0> for Decay {
    fn numerical_flux<T: Real>(
        &self,
        _: Axis,
        left: &Node<T, 1, 0>,
        right: &Node<T, 1, 0>,
    ) -> Face<T, 1> {
        let half_jump = (right.state[0] - left.state[0]) * 0.5;
        Face::new([half_jump], [-half_jump])
    }

    fn wave_speed<T: Real>(&self, _: Axis, node: &Node<T, 1, 0>) -> T {
        node.state[0].splat(1.0)
    }
}

impl Law<1, 0> for Decay {
    const DIMENSIONS: usize = 1;
    const CONSERVED: [&str; 1] = ["u"];
    const KEYS: &[&str] = &[];

    fn read(_: &Table, _: &Scope) -> Result<Self> {
        Ok(Self)
    }

    fn fields(&self, _: &Point<f64>) -> [f64; 0] {
        []
    }
}

fn problem(keys: &str) -> Result<Problem> {
    let text = format!("domain.x = [0, 1]\ndomain.cells = 1\ntime.end = 0.3\n{keys}");
    Equations::of::<Decay, _, _>().read(&Document::parse(&text, "decay.toml", None)?, None, None)
}

#[test]
fn a_scalar_law_converges_to_its_exact_solution_or_to_a_finer_run() {
    let mut plan = Plan::default();
    (plan.degrees, plan.cells, plan.variables) = (vec![2], vec![12, 24], vec!["u".into()]);
    for keys in [
        "exact.u = 'exp(-t)*sin(2*pi*(x - t))'\nboundary.all = 'periodic'",
        "exact.u = 'exp(-t)*sin(2*pi*(x - t))'\nboundary = { left = 'exact', right = 'open' }",
        "initial.u = 'sin(2*pi*x)'\nboundary.all = 'periodic'",
    ] {
        let order = plan.run(&problem(keys).unwrap(), &Terminal).unwrap()[0].final_order().unwrap();
        assert!((order - 3.0).abs() < 0.2, "{keys}: {order}");
    }
}

#[test]
fn a_side_can_hold_the_initial_state() {
    let mut plan = Plan::default();
    (plan.degrees, plan.cells, plan.variables) = (vec![3], vec![4], vec!["u".into()]);
    let error = |left: &str| {
        let keys = format!("exact.u = 'exp(-x)'\nboundary = {{ left = '{left}', right = 'open' }}");
        plan.run(&problem(&keys).unwrap(), &Terminal).unwrap()[0].errors[0].1
    };
    assert!(error("initial") < 1e-6 && error("initial") == error("exact"));
}

#[test]
fn what_the_law_lacks_is_refused() {
    let refusal = |keys| problem(keys).err().unwrap().to_string();
    assert!(refusal("domain.y = [0, 1]").starts_with("decay.toml:4: domain.y: this law is 1D"));
    assert!(refusal("initial.u = 1\nboundary.all = 'wall'").contains("it has no wall"));
}
