//! Where water and energy pass: through sides, and from nowhere.

use gfq_core::{Axis, Edge, End};

use crate::section::in_chart;
use crate::simulation::Store;
use crate::{Boundary, Position, Simulation, Water};

/// The flow at one node of a side that is neither a wall nor periodic.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct EdgeFlow<'a> {
    /// The kind of side.
    pub boundary: &'a Boundary,
    /// Where the node is.
    pub position: Position,
    /// The length of side that it stands for; one on a line.
    pub length: f64,
    /// The water that the boundary puts there.
    pub water: Water,
    /// Its discharge into the domain, per unit width.
    pub discharge: f64,
    /// The discharge that was asked for, if any. It differs when more is to be drawn than can flow out.
    pub stated: Option<f64>,
}

impl Simulation {
    /// [`Integrator::preview`](gfq_core::Integrator::preview), for tests.
    #[doc(hidden)]
    pub fn preview(&mut self, step: f64) -> &gfq_core::Nodal<3> {
        self.integrator.preview(step)
    }

    /// The flow through the sides, at the time reached.
    pub fn edge_flows(&self) -> impl Iterator<Item = EdgeFlow<'_>> {
        let (mesh, sides, time) = (self.mesh(), &self.integrator.model().sides, self.time());
        sides.all.iter().flat_map(move |side| {
            let nodes = side.nodes.iter().enumerate();
            let open = nodes.take(if side.is_closed() { 0 } else { usize::MAX });
            open.filter(|(along, _)| !side.kind(*along).is_closed()).map(move |(along, node)| {
                let (inside, width) = node.channel(side.water(node), self.dry_depth());
                let edge @ Edge { axis, end, .. } = node.edge.at(time);
                let state = sides.state_outside(edge, &inside, width).map(|it| width * it);
                EdgeFlow {
                    boundary: side.kind(along),
                    position: Position::of(&node.site, mesh),
                    length: node.length,
                    water: node.leave(state).into(),
                    discharge: -end.outward() * state[1 + axis as usize],
                    stated: side.stated_discharge(along, time),
                }
            })
        })
    }

    /// The middle of the element that gained the most energy beyond what flowed into it, in the step
    /// just taken. `step` is the length of that step.
    pub fn energy_source(&self, step: f64) -> Position {
        let (mesh, gravity) = (self.mesh(), self.integrator.model().law.equations.physics.gravity);
        let ([columns, rows], n) =
            ([Axis::X, Axis::Y].map(|axis| mesh.cells(axis)), mesh.basis().degree() + 1);
        let states = [Store::Previous, Store::State];
        let mut gains = vec![0.0; columns * rows];
        for site in mesh.sites() {
            let cell = site.index.map(|index| index / n);
            let first = cell.map(|cell| cell * n);
            let datum = self.bed(first) + self.water(first).h;
            let bed = |index| self.bed(index) - datum;
            let [before, after] = states
                .map(|state| self.water_in(state, site.index).energy(bed(site.index), gravity));
            let mut gain = after - before;
            let jacobian = mesh.metric(site.index).map_or(1.0, |metric| metric.jacobian);
            for &axis in mesh.axes() {
                let end = match site.index[axis as usize] % n {
                    0 => End::Low,
                    i if i + 1 == n => End::High,
                    _ => continue,
                };
                let other = mesh.next_node(site.index, (axis, end)).map_or(site.index, |it| it.0);
                // The mean of the energy flux on both sides of the face, before and after.
                for (state, index) in
                    states.iter().flat_map(|state| [(state, site.index), (state, other)])
                {
                    let water = self.water_in(*state, index);
                    let [u, v] = water.velocity();
                    let flux = in_chart(mesh, axis, site.index, water)
                        * (gravity * (water.h + bed(index)) + 0.5 * (u * u + v * v));
                    gain += 0.25 * step * end.outward() * flux
                        / (mesh.basis().weights()[0] * mesh.element(cell).width(axis) * jacobian);
                }
            }
            gains[cell[1] * columns + cell[0]] += site.weight * gain;
        }
        let worst = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b])).unwrap_or(0);
        let [x, y] = mesh.element([worst % columns, worst / columns]).place_at([0.5; 2]);
        Position { x, y: mesh.is_planar().then_some(y) }
    }
}
