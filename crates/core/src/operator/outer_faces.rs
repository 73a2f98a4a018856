//! The states beyond the edge of the mesh.

use super::data::{Input, Operator};
use crate::axis::Side;
use crate::lanes::{in_lane, lane_mask, load, set_lane, set_lanes};
use crate::mesh::faces::Outer;
use crate::{Axis, BoundaryConditions, Edge, HyperbolicLaw, Lanes, Model, Node};

impl<M: Model<V, F>, const V: usize, const F: usize> Operator<M, V, F> {
    /// The variable whose sign a wall reverses, if that is all that it does.
    #[inline(always)]
    pub(super) fn mirrored(&self, axis: Axis) -> Option<usize> {
        let vector = self.model.law().vector().filter(|_| M::BoundaryConditions::MIRRORS_WALLS);
        vector.map(|vector| vector[axis as usize])
    }

    /// Sets the state `beyond` the walls at which a line ends, and returns the lanes that need [ghosts](Self::ghosts).
    #[inline(always)]
    pub(super) fn mirror_walls<T: Lanes>(
        &self,
        axis: Axis,
        (Outer { walls, open }, line): (&Outer, usize),
        inside: [T; V],
        beyond: &mut [T; V],
    ) -> u8 {
        let Some(normal) = self.mirrored(axis) else { return walls[line] | open[line] };
        for v in 0..V {
            let image = if v == normal { -inside[v] } else { inside[v] };
            beyond[v] = T::select(lane_mask(image.splat(0.0), walls[line]), image, beyond[v]);
        }
        open[line]
    }

    /// The boundary conditions at one end of a line, in some lanes: the states beyond, and the lanes in which F̂ - F
    /// is prescribed, with its values. Adds to the `outflow` through faces that are `stretch` times as long as in the chart.
    #[inline(always)]
    pub(super) fn ghosts<T: Lanes>(
        &self,
        Input { batch, at, .. }: &Input<T, V, F>,
        (side @ (axis, end), line, lanes): (Side, usize, u8),
        inside: [T; V],
        stretch: T,
        outflow: &mut Option<[T; 6]>,
    ) -> ([T; V], (u8, [T; V])) {
        let (zero, layout, mut prescribed) = (batch.zero(), &self.geometry.layout, 0);
        let (mut found, mut rates) = ([[T::Pack::default(); V]; 2], [T::Pack::default(); 6]);
        for lane in set_lanes(lanes) {
            let cell = layout.elements(batch.number)[lane].map(|it| it as usize);
            let edge = self.geometry.mesh.edge(cell, side, line);
            let edge = Edge { time: at.exact, time_inside: at.time, ..edge };
            let fields = batch.lane_of(batch.end_index(axis, line, end), lane).fields;
            let inside = Node { state: in_lane(&inside, lane), fields };
            let ghost = self.model.boundary_conditions().ghost(edge, &inside);
            prescribed |= u8::from(ghost.fluctuation.is_some()) << lane;
            set_lane::<T, V>(&mut found[0], lane, ghost.state);
            set_lane::<T, V>(&mut found[1], lane, ghost.fluctuation.unwrap_or([0.0; V]));
            set_lane::<T, 6>(&mut rates, lane, ghost.outflow.to_array());
        }
        let length = batch.line_weights()[line] * batch.scale.widths[1 - axis as usize];
        for (sum, rate) in outflow.get_or_insert([zero; 6]).iter_mut().zip(&rates) {
            *sum = *sum + zero.load(rate) * (stretch * length);
        }
        (load(zero, &found, 0), (prescribed, load(zero, &found, 1)))
    }
}
