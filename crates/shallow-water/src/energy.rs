//! The totals of volume and energy.

use gfq_core::{BudgetTerms, EntropyBudget, Lanes, Summand};

use crate::paper::equations::{BED, Batch, Equations, FIELDS, Node};
use crate::subgrid::tables::Tables;

/// The relative error of the total energy.
const ROUND_OFF: f64 = 1e-13;

pub(crate) struct Energy {
    pub equations: Equations,
    /// Whether a step that makes energy is taken again.
    pub is_bounded: bool,
    pub tables: Option<Tables>,
}

impl Summand<3, FIELDS, 4> for Energy {
    /// The volume, the energy h (k + g (h/2 + b)), its kinetic part, and the size of its terms.
    ///
    /// Paper, eq. (10). In a subcell with tables, h/2 + b is the height ζ - R/2 of the centre of mass.
    #[inline(always)]
    fn of<T: Lanes>(&self, batch: &Batch<T>) -> [T; 4] {
        let [mut volume, mut energy, mut kinetic, mut size] = [batch.zero(); 4];
        let tables = Tables::of(self.tables.as_ref(), batch);
        for k in 0..batch.nodes() {
            let (mut node, weight) = (batch.node(k), batch.weight(k));
            if let Some(tables) = &tables {
                let pool = tables.pool(batch, k);
                let bed = pool.level - (pool.radius + pool.depth) * 0.5;
                node.fields[BED] = T::select(tables.has_tables(), bed, node.fields[BED]);
            }
            let ([h, hu, hv], [u, v]) = (node.state, self.equations.velocity(node.state));
            let (column, moving) =
                (h * (weight * self.equations.physics.gravity), (hu * u + hv * v) * (weight * 0.5));
            let (inner, bed) = (moving + column * h * 0.5, column * node.fields[BED]);
            (volume, kinetic) = (volume + h * weight, kinetic + moving);
            (energy, size) = (energy + inner + bed, size + inner + bed.abs());
        }
        let area = batch.true_area();
        [volume * area, energy * area, kinetic * area, size * area]
    }
}

impl EntropyBudget<3, FIELDS> for Energy {
    #[inline(always)]
    fn variables<T: Lanes>(&self, node: &Node<T>) -> [T; 3] {
        self.equations.entropy_variables(node, node.state[0].splat(0.0))
    }

    #[inline(always)]
    fn total<T: Lanes>(&self, batch: &Batch<T>) -> [T; 2] {
        let [_, energy, _, size] = if self.is_bounded { self.of(batch) } else { [batch.zero(); 4] };
        [energy, size * ROUND_OFF]
    }

    fn outflow(&self, budget: &BudgetTerms) -> Option<f64> {
        self.is_bounded.then_some(budget.entropy_out)
    }
}
