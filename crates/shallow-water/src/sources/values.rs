//! The forcing of a batch in one stage, and its entries in the budget.

use gfq_core::{BudgetTerms, Diagnostics, Lanes, Real};

use crate::paper::equations::{Batch, Equations, dot, surface};
use crate::tuning::WORK_SLACK;

/// Wind and air pressure at a node.
#[derive(Clone, Copy)]
pub(crate) struct Tilting<T> {
    pub stress: [T; 2],
    /// The surface at which water rests under the pressure.
    pub height: T,
    /// The force of both along the axes of the mesh, which is part of [`Forced::nodal`].
    pub force: [T; 2],
}

#[derive(Clone)]
pub(crate) struct Forced<T> {
    /// At the nodes, as collocated schemes take it.
    pub nodal: Vec<[T; 3]>,
    /// Empty without wind or air pressure.
    pub tilting: Vec<Tilting<T>>,
    /// What sinks would take besides, if there were enough water.
    pub(super) unmet: Vec<T>,
    /// The mean rate at which it adds energy, with the surface measured from the element's first node.
    pub work: T,
    /// The size of the terms of that work.
    pub turnover: T,
    /// By how much the scheme may misjudge that work.
    pub leeway: T,
}

impl<T: Lanes> Forced<T> {
    /// Finds the work, and enters it and the volume. `moved` is the force that the scheme moves between nodes.
    #[inline(always)]
    pub(super) fn enter_in_budget(
        &mut self,
        (equations, batch): (&Equations, &Batch<T>),
        (euler_step, moved): (f64, T),
        diagnostics: &mut Diagnostics<T>,
    ) {
        let (datum, gravity, area) =
            (surface(&batch.node(0)), equations.physics.gravity, batch.true_area());
        let [mut volume, mut work, mut squares] = [batch.zero(); 3];
        let [mut head, mut speed, mut filling, mut push] = [batch.zero(); 4];
        let [mut shallowest, mut deepest] = [batch.node(0).state[0]; 2];
        for k in 0..batch.nodes() {
            let (node, weight, source @ [h, x, y]) =
                (batch.node(k), batch.weight(k), self.nodal[k]);
            let variables @ [first, u, v] = equations.entropy_variables(&node, datum);
            (volume, work) = (volume + h * weight, work + dot(variables, source) * weight);
            (head, speed) = (head.max(first.abs()), speed.max(u.abs().max(v.abs())));
            (filling, push) = (filling + h.abs() * weight, push + (x.abs() + y.abs()) * weight);
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
            let kinetic = (x * x + y * y) * equations.inverse_depth(node.state[0]);
            squares = squares + (h * h * gravity + kinetic) * weight;
        }
        (self.work, self.turnover) = (work, head * filling + speed * push);
        // The slope that balances a force has a top mode of the same size, hence the two.
        self.leeway = self.turnover * WORK_SLACK + speed * moved * 2.0;
        if batch.line_len() == 2 {
            // A linear surface has one slope, and the scheme evens out the force of that over uneven depths.
            self.leeway = self.leeway
                + speed * push * (deepest - shallowest) * equations.inverse_depth(deepest);
        }
        // The second part is the error of one Euler step.
        diagnostics.allowance = (self.leeway + squares * (2.0 * euler_step)) * area;
        enter(&mut diagnostics.budget, volume * area, (work + volume * datum * gravity) * area);
    }
}

/// What sources add counts as having come in, so that the same sums are conserved as without them.
#[inline(always)]
pub(crate) fn enter<T: Real>(budget: &mut BudgetTerms<T>, volume: T, energy: T) {
    (budget.mass_out, budget.entropy_out) = (budget.mass_out - volume, budget.entropy_out - energy);
    (budget.mass_added, budget.entropy_added) =
        (budget.mass_added + volume, budget.entropy_added + energy);
}

/// Moves a `volume` that the ground has taken from the net source to an entry of its own.
#[inline(always)]
pub(super) fn enter_infiltration<T: Real>(budget: &mut BudgetTerms<T>, volume: T) {
    (budget.mass_added, budget.mass_removed) =
        (budget.mass_added + volume, budget.mass_removed + volume);
}
