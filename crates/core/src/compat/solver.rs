//! The integrator of a law with the trait [`Dynamics`].

use std::sync::Arc;

use super::adapter::Adapter;
use super::dynamics::Dynamics;
use crate::mesh::order::Order;
use crate::{Axis, Breakdown, Integrator, Mesh, Nodal, Progress, Settings};

/// Advances a balance law in time. Its methods are those of [`Integrator`].
#[deprecated = "use `Integrator`"]
pub struct Solver<L, const V: usize, const F: usize>(Integrator<Adapter<L>, V, F>);

#[allow(missing_docs)]
impl<L: Dynamics<V, F>, const V: usize, const F: usize> Solver<L, V, F> {
    pub fn new(law: L, mesh: Mesh, state: Nodal<V>, fields: Nodal<F>, settings: Settings) -> Self {
        let adapter = Adapter { law, rows: mesh.cells(Axis::Y) };
        Self(Integrator::new(adapter, mesh.with_batches_in_rows(), state, fields, settings))
    }
    pub fn law(&self) -> &L {
        &self.0.model().law
    }
    pub fn update_law(&mut self, update: impl FnOnce(&mut L, &Mesh, &Nodal<V>)) {
        self.0.update_model(|model, mesh, state| update(&mut model.law, mesh, state));
    }
    pub fn mesh(&self) -> &Mesh {
        self.0.mesh()
    }
    pub fn fields(&self) -> &Nodal<F> {
        self.0.fields()
    }
    pub fn state(&self) -> &Nodal<V> {
        self.0.state()
    }
    pub fn rejected(&self) -> &Nodal<V> {
        self.0.rejected()
    }
    pub fn previous(&self) -> &Nodal<V> {
        self.0.previous()
    }
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }
    pub fn restore(&mut self, progress: Progress, write: impl FnOnce(&mut Nodal<V>)) {
        self.0.restore(progress, write);
    }
    pub fn advance_to(&mut self, time: f64) -> Result<(), Breakdown> {
        self.0.advance_to(time)
    }
    pub fn step(&mut self, target: f64) -> Result<(), Breakdown> {
        self.0.step(target)
    }
    pub fn preview(&mut self, step: f64) -> &Nodal<V> {
        self.0.preview(step)
    }
    pub fn watch(&mut self, elements: impl IntoIterator<Item = [usize; 2]>) {
        self.0.watch(elements);
    }
    pub fn show(&mut self, time: Option<f64>) -> bool {
        self.0.show(time)
    }
}

impl Mesh {
    /// A law with the trait [`Dynamics`] may rely on the lanes of a block being consecutive elements of one row.
    fn with_batches_in_rows(mut self) -> Self {
        assert!(self.is_block(), "a law with the trait `Dynamics` needs a block");
        let Order { counts, cells, .. } = **self.order();
        self.order = Arc::new(Arc::new(Order::new(counts, cells, &self.partition, 1)).into());
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        BalanceLaw, Block, Edge, Face, Lanes, Ledger, Node, Real, SimdLevel, Survey, Terms,
    };

    /// Nothing moves. Its field and its own values hold the lattice index, which each block must be able to tell.
    struct Indexed(Nodal<2>);

    impl BalanceLaw<1, 2> for Indexed {
        fn terms<T: Real>(&self, node: &Node<T, 1, 2>, _: &Node<T, 1, 2>) -> Terms<T, 1> {
            let zeros = [[node.state[0].splat(0.0)]; 2];
            Terms::new(zeros, zeros)
        }
    }

    impl Dynamics<1, 2> for Indexed {
        fn face<T: Real>(&self, _: Axis, left: &Node<T, 1, 2>, _: &Node<T, 1, 2>) -> Face<T, 1> {
            Face::new([left.state[0].splat(0.0)], [left.state[0].splat(0.0)])
        }

        fn outside(&self, _: Edge, inside: &Node<f64, 1, 2>) -> ([f64; 1], Ledger) {
            (inside.state, Ledger::default())
        }

        fn survey<T: Lanes>(&self, block: &Block<T, 1, 2>) -> Survey<T> {
            let [columns, rows] = block.lattice_span();
            for (lane, column) in columns.step_by(block.line_len()).enumerate() {
                let index = [column as f64, rows.start as f64];
                assert_eq!(block.lane_of(0, lane).fields, index);
                assert_eq!(block.read(&self.0, 0).map(|it| it.lanes()[lane]), index);
            }
            Survey::new(block.zero().splat(1.0), block.zero())
        }
    }

    #[test]
    fn a_block_is_a_run_of_elements_in_one_row() {
        for simd in SimdLevel::available() {
            let mesh = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], [75, 7], 2).unwrap();
            let (mut indices, mut state) = (Nodal::zeros(&mesh), Nodal::zeros(&mesh));
            for site in mesh.sites() {
                indices.set(site.index, site.index.map(|it| it as f64));
                state.set(site.index, [site.x + 2.0 * site.y]);
            }
            let (law, settings) =
                (Indexed(indices.clone()), Settings { simd, ..Settings::default() });
            let mut solver = Solver::new(law, mesh.clone(), Nodal::zeros(&mesh), indices, settings);
            solver.restore(Progress::default(), |it| *it = state.clone());
            solver.step(0.1).unwrap();
            let gap = |index| (solver.state().get(index)[0] - state.get(index)[0]).abs();
            assert!(mesh.sites().all(|site| gap(site.index) < 1e-14));
        }
    }
}
