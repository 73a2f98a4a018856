//! The lines of a batch's elements, as the finite volumes take them.
//!
//! Troubled elements lie along shores and shocks, so a batch often has few. Their lines are then
//! packed side by side into the lanes, and the cost follows their number.

use gfq_core::{Axis, End, Lanes, Packing, Values};

use super::interface::Order;
use super::line_frame::LineFrame;
use super::reconstruction::{Subcell, Subcells};
use super::subcells::Line;
use crate::paper::equations::{BED, Batch, surface};
use crate::sources::values::Forced;
use crate::stage::Stage;
use crate::subgrid::passage::Passage;
use crate::subgrid::table::Pool;
use crate::subgrid::tables::{BatchTables, Tables};

impl Subcells {
    /// Adds the subcells' transport, bed force and face terms to `rates`, times the `blending` factor, which
    /// must be positive somewhere. For the `causes` see [`Line::causes`].
    ///
    /// Wind and air pressure act here as a [tilt](Subcells::tilts) of the bed, so that water can rest under them.
    /// Returns the mean work that they then do beyond that at the nodes, times the same factor.
    #[inline(always)]
    pub fn add_rates<T: Lanes>(
        &self,
        stage: &Stage<T>,
        factors: (T, [T; 2]),
        order: Order,
        rates: &mut Values<T, 3>,
    ) -> T {
        by_degree!(stage, rates, self.add_lines::<T, ROOM>(stage, factors, order, rates), ROOM)
    }

    #[inline(always)]
    fn add_lines<T: Lanes, const ROOM: usize>(
        &self,
        stage: &Stage<T>,
        (blending, causes): (T, [T; 2]),
        order: Order,
        rates: &mut Values<T, 3>,
    ) -> T {
        let (batch, zero, n) = (&stage.batch, stage.batch.zero(), stage.batch.line_len());
        let (packing, lines) = (Packing::of::<T>(zero.below(blending)), batch.line_weights().len());
        let (count, mut work) = (lines * batch.axes().len(), zero);
        let place = |number: usize| {
            if number < lines { (Axis::X, number) } else { (Axis::Y, number - lines) }
        };
        let mut packed = Line {
            nodes: [[zero; 4]; ROOM],
            ends: [[zero; 3]; 2],
            causes: [zero; 2],
            normals: [[zero; 2]; ROOM],
            length: [zero],
            passages: [[zero; 5]; ROOM],
            of_tables: [zero; 3],
        };
        packing.put(0, causes, &mut packed.causes);
        let (tables, forced) = (
            Tables::of(self.tables.as_ref(), batch),
            stage.sources.filter(|it| !it.tilting.is_empty()),
        );
        scratch!(
            pools = [Pool { level: zero, depth: zero, radius: zero };
                if tables.is_some() || forced.is_some() { batch.nodes() } else { 0 }]
        );
        find_pools(batch, tables, pools);
        for first in (0..count).step_by(packing.slots) {
            let group = (first..count.min(first + packing.slots)).map(place).enumerate();
            for (slot, line) in group.clone() {
                let tilts = self.tilts::<T, ROOM>(batch, line, forced, pools);
                self.pack_line(stage, line, (tables, pools, &tilts), (packing, slot), &mut packed);
            }
            let inflows = self.inflows(&packed, (n, batch.is_curved(), tables.is_some()), order);
            for (slot, (axis, line)) in group {
                let (frame, factor) =
                    (LineFrame::of(batch, axis, line), blending * batch.inverse_width(axis));
                let mut volumes = [zero; ROOM];
                for (i, cell) in self.cells[..n].iter().enumerate() {
                    let (k, inflow) = (batch.index(axis, line, i), packing.take(slot, inflows[i]));
                    rates.add(
                        k,
                        batch.per_area(k, factor * cell.inverse_width),
                        frame.leave(inflow),
                    );
                    volumes[i] = inflow[0];
                }
                if forced.is_some() {
                    let tilts = self.tilts::<T, ROOM>(batch, (axis, line), forced, pools);
                    work =
                        work + self.work_of_tilts(stage, (axis, line), [&tilts, &volumes]) * factor;
                }
            }
        }
        for k in 0..batch.nodes() {
            let [u, v] = stage.at_node(k).velocity;
            if let Some(Forced { tilting, .. }) = forced {
                let [x, y] = tilting[k].force;
                rates.add(k, -blending, [zero, x, y]);
                work = work - (u * x + v * y) * batch.weight(k) * blending;
            }
            // Only in a plane does a node's own flux cancel between the edges of its subcell.
            if let Some(metric) = batch.metric(k).filter(|_| batch.mesh().is_spherical()) {
                let hv = batch.node(k).state[2];
                rates.add(k, blending * metric.curvature, [hv, hv * u, hv * v]);
            }
        }
        work
    }

    /// Puts one line of each troubled element into a `slot` of the `packed` lanes.
    #[inline(always)]
    fn pack_line<T: Lanes, const ROOM: usize>(
        &self,
        stage: &Stage<T>,
        (axis, line): (Axis, usize),
        (tables, pools, tilts): (Option<BatchTables<T>>, &[Pool<T>], &[T; ROOM]),
        (packing, slot): (Packing, usize),
        packed: &mut Line<T, ROOM>,
    ) {
        let (batch, zero, n) = (&stage.batch, stage.batch.zero(), stage.batch.line_len());
        let (frame, mut datum) = (LineFrame::of(batch, axis, line), batch.node(0).fields[BED]);
        if let Some(tables) = &tables {
            // Their faces have no datum, and must see the same levels to the last bit.
            datum = T::select(tables.has_sections(), zero, datum);
        }
        for i in 0..n {
            let k = batch.index(axis, line, i);
            let (node, [u, v]) = (batch.node(k), stage.at_node(k).velocity);
            let [h, along, across] = frame.enter([node.state[0], u, v]);
            packing.put(
                slot,
                [h, h + (node.fields[BED] - datum - tilts[i]), along, across],
                &mut packed.nodes[i],
            );
        }
        for end in [End::Low, End::High] {
            packing.put(
                slot,
                frame.enter(*stage.fluctuation(axis, line, end)),
                &mut packed.ends[end as usize],
            );
        }
        if let Some(tables) = &tables {
            for i in 0..n - 1 {
                let mut sides =
                    [pools[batch.index(axis, line, i)], pools[batch.index(axis, line, i + 1)]];
                let least = tilts[i].min(tilts[i + 1]);
                for s in 0..2 {
                    sides[s].level = sides[s].level - (tilts[i + s] - least);
                }
                let Passage { areas, sill, crest, radius } =
                    self.equations.passage(&tables.section(axis, line, i + 1), sides);
                packing.put(
                    slot,
                    [areas[0], areas[1], sill - datum - least, crest, radius],
                    &mut packed.passages[i],
                );
            }
            let [low, high] =
                [stage.at_face(axis, line, End::Low), stage.at_face(axis, line, End::High)];
            let has_tables = T::select(tables.has_tables(), zero.splat(1.0), zero);
            packing.put(slot, [has_tables, low.deeper, high.deeper], &mut packed.of_tables);
        }
        if let Some(frame) = frame.curved {
            for (normal, cell) in packed.normals.iter_mut().zip(&self.cells[..n - 1]) {
                packing.put(
                    slot,
                    frame.enter([0, 1], interface_normal(batch, (axis, line), cell)),
                    normal,
                );
            }
            packing.put(slot, [frame.length()], &mut packed.length);
        }
    }
}

/// Writes the water of as many nodes as there are `pools`.
#[inline(always)]
fn find_pools<T: Lanes>(batch: &Batch<T>, tables: Option<BatchTables<T>>, pools: &mut [Pool<T>]) {
    for (k, pool) in pools.iter_mut().enumerate() {
        let node = batch.node(k);
        *pool = Pool { level: surface(&node), depth: node.state[0], radius: node.state[0] };
        if let Some(tables) = &tables {
            let found = tables.pool(batch, k);
            (pool.level, pool.radius) =
                (found.level, T::select(tables.has_tables(), found.radius, pool.radius));
        }
    }
}

/// That of the high edge of a subcell, on a curved line.
#[inline(always)]
fn interface_normal<T: Lanes>(
    batch: &Batch<T>,
    (axis, line): (Axis, usize),
    cell: &Subcell,
) -> [T; 2] {
    let mut sum = [batch.zero(); 2];
    for (j, &weight) in cell.normal_weights.iter().enumerate() {
        let Some(metric) = batch.metric(batch.index(axis, line, j)) else { break };
        let [x, y] = metric.normals[axis as usize];
        sum = [sum[0] + x * weight, sum[1] + y * weight];
    }
    sum
}
