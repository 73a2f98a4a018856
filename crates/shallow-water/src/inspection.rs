//! What the step just taken did: the flow through the sides, the time at which water arrived, and where energy came from.

use gfq_core::{Axis, Edge, End, Site};

use crate::boundaries::side::{Outlet, Side, SideNode};
use crate::root::root;
use crate::section::in_chart;
use crate::simulation::Store;
use crate::sources::drives::Instant;
use crate::tuning::SHALLOWEST;
use crate::{Boundary, Outside, Position, Simulation, Water};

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
    /// The node.
    pub site: Site,
    /// The undisturbed water beyond it.
    pub outside: Outside,
}

/// A part of a side that has a rating curve.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RatedOutlet {
    /// The number of the [boundary](gfq_core::Mesh::boundaries).
    pub boundary: usize,
    /// The number of its [part](Boundary::Parts) of that boundary.
    pub part: usize,
    /// The level of the water there.
    pub level: f64,
    /// The [levels](crate::Rating::levels) between which the curve is known.
    pub known: [f64; 2],
    /// The flow that it gives at that level.
    pub rated: f64,
    /// The flow that leaves. It is less where the curve asks for more than a free fall carries.
    pub flow: f64,
    /// How far the level then stands above the one that the curve gives for that flow.
    pub excess: f64,
}

impl Simulation {
    /// [`Integrator::preview`](gfq_core::Integrator::preview), for tests.
    #[doc(hidden)]
    pub fn preview(&mut self, step: f64) -> &gfq_core::Nodal<3> {
        self.integrator.preview(step)
    }

    /// The flow through the sides, at the time reached.
    pub fn edge_flows(&self) -> impl Iterator<Item = EdgeFlow<'_>> {
        let open = self.integrator.model().sides.all.iter().filter(|side| !side.is_closed());
        open.flat_map(move |side| {
            let nodes = side.nodes.iter().filter(|node| !side.parts[node.part].is_closed());
            nodes.map(move |node| self.edge_flow(side, node))
        })
    }

    fn edge_flow<'a>(&self, side: &'a Side, node: &SideNode) -> EdgeFlow<'a> {
        let (inside, width) = node.channel(side.water(node), self.dry_depth());
        let edge @ Edge { axis, end, along, time, .. } = node.edge.at(self.time());
        let state =
            self.integrator.model().sides.state_outside(edge, &inside, width).map(|it| width * it);
        EdgeFlow {
            boundary: side.kind(along),
            position: Position::of(&node.site, self.mesh()),
            length: node.length,
            water: node.leave(state).into(),
            discharge: -end.outward() * state[1 + axis as usize],
            stated: side.stated_discharge(along, time),
            site: node.site,
            outside: node.outside(),
        }
    }

    /// Those that hold water. The level is that at the start of the last step.
    pub fn rated_outlets(&self) -> impl Iterator<Item = RatedOutlet> {
        let sides = self.integrator.model().sides.all.iter().enumerate();
        let parts = sides.flat_map(|(boundary, side)| {
            (0..side.parts.len()).map(move |part| (boundary, side, part))
        });
        parts.filter_map(|(boundary, side, part)| {
            let (Boundary::Rating(rating), Outlet { sill, level, .. }) =
                (&side.parts[part], side.outlets[part])
            else {
                return None;
            };
            let flows = side
                .nodes
                .iter()
                .filter(|node| node.part == part)
                .map(|node| self.edge_flow(side, node));
            let flow = -flows.map(|it| it.length * it.discharge).sum::<f64>();
            let outlet = RatedOutlet {
                boundary,
                part,
                level,
                known: rating.levels(),
                rated: rating.flow(level, sill),
                flow,
                excess: level - root([sill, level], |level| rating.flow(level, sill) - flow),
            };
            (level > sill + SHALLOWEST * self.dry_depth()).then_some(outlet)
        })
    }

    /// The time within the step just taken at which the h of a node that this rank holds rose through a `depth`.
    ///
    /// On dry land steps are long, and h follows the forcing. That is a parabola in time, and all else is taken to be steady.
    pub fn time_of_depth(&self, index: [usize; 2], depth: f64) -> f64 {
        let step @ [start, end] = [self.started, self.time()];
        if start == end {
            return end;
        }
        let [before, after] =
            [self.integrator.previous(), self.integrator.state()].map(|it| it.get(index)[0]);
        let [first, middle, last] = [1e-9, 0.5, 1.0 - 1e-9].map(|fraction| {
            let at = Instant { time: start + fraction * (end - start), step };
            let rate = self
                .integrator
                .model()
                .drives
                .as_ref()
                .map_or(0.0, |it| it.filling_rate(&self.mesh().site(index), at));
            (end - start) * if before == 0.0 { rate.max(0.0) } else { rate }
        });
        // The integral of that parabola up to the fraction s of the step, less its chord.
        let (tilt, bulge) = (last - first, 2.0 * middle - first - last);
        let bend = |s: f64| s * (s - 1.0) * (0.5 * tilt + bulge * (1.0 - 2.0 * s) / 3.0);
        start
            + (end - start) * root([0.0, 1.0], |s| before + s * (after - before) + bend(s) - depth)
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
