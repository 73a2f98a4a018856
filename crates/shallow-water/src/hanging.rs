//! The flux on a face between one coarse element and two fine ones.
//!
//! Node i takes Σⱼ Pᵢⱼ f(Uᵢ, Uⱼ) over the nodes j beyond the face (Friedrich and others 2018). The weights are adjoint,
//! wᵢ Pᵢⱼ = wⱼ Pⱼᵢ with the length w that a node stands for, so the face keeps the volume. Every f rests on a lake and makes no energy.
//!
//! In smooth water P interpolates from the coarse nodes to the fine ones, which keeps the order. Some of its
//! weights are negative. So at shores, bores and subgrid terrain, Pᵢⱼ is instead the overlap of the two subcells, and f
//! is the flux of a conforming face, which keeps depths positive.
//!
//! Not in the paper.

use gfq_core::{
    Axis, Basis, End, Frame, HangingFaces, HangingFlux, HyperbolicLaw, Lanes, MAX_NODES, Real,
};

use crate::Flux;
use crate::law::Law;
use crate::paper::equations::{Batch, DISCHARGE, FIELDS, Node, surface};
use crate::subgrid::hanging::{FaceTables, HangingTables, Overlap, Stored, overlaps};
use crate::tuning::{ALIASING_RAMP, UNEVEN_DEPTHS, ramp};

pub(crate) type HangingNode<T> = gfq_core::HangingNode<T, 3, FIELDS>;

pub(crate) struct Hanging {
    law: Law,
    /// P for each fine node, and for each coarse one.
    to_fine: Vec<[f64; MAX_NODES]>,
    to_coarse: Vec<[f64; 2 * MAX_NODES]>,
    overlaps: Vec<Overlap>,
    pub tables: Option<HangingTables>,
}

/// What the flux in smooth water reads of a node: ζ, the discharge q through the face, u, v, q u and q v.
type Terms<T> = [T; 6];

impl Hanging {
    pub fn new(law: Law, basis: &Basis, tables: Option<HangingTables>) -> Self {
        let (shares, weights, n) = (basis.to_halves(), basis.weights(), basis.nodes().len());
        let (mut to_fine, mut to_coarse) = (vec![[0.0; _]; 2 * n], vec![[0.0; _]; n]);
        for (j, i) in (0..2 * n).flat_map(|j| (0..n).map(move |i| (j, i))) {
            to_fine[j][i] = shares[j * n + i];
            to_coarse[i][j] = to_fine[j][i] * (0.5 * weights[j % n] / weights[i]);
        }
        Self { law, to_fine, to_coarse, overlaps: overlaps(basis), tables }
    }

    /// See [`HangingFaces::fluxes`]. An element has `ROOM` nodes on the face, unless that is the most that any can have.
    #[inline(always)]
    pub fn of_face<T: Real, const ROOM: usize>(
        &self,
        (nodes, wanted): (&[HangingNode<T>], [bool; 3]),
        tables: Option<&FaceTables<T, impl Stored<T>>>,
        fluxes: &mut [HangingFlux<T, 3>],
    ) {
        let (first, dry) = (nodes[0].node.state[0], self.law.equations.dry_depth);
        let (zero, one, mut shallowest, mut deepest) =
            (first.splat(0.0), first.splat(1.0), first, first);
        for HangingNode { node, .. } in nodes {
            (shallowest, deepest) = (shallowest.min(node.state[0]), deepest.max(node.state[0]));
        }
        // The blending factor of the overlaps.
        let mut blending = zero;
        if self.law.is_limited {
            blending = ramp((shallowest - dry) / (deepest + dry), UNEVEN_DEPTHS);
        }
        if let Some(tables) = tables {
            blending = T::select(tables.lanes, one, blending);
        }
        if T::any(blending.below(one)) {
            let jump = self.interpolated::<T, ROOM>(nodes, wanted, fluxes);
            if self.law.is_limited {
                blending = blending
                    .max(ramp(jump * self.law.equations.inverse_depth(shallowest), ALIASING_RAMP));
            }
        }
        if T::any(zero.below(blending)) {
            self.blend_overlaps(nodes, tables, blending, fluxes);
        }
    }

    /// Writes the fluxes in smooth water, and returns the largest jump of the level. With the normal m, that of node i is
    ///
    /// f = ({q}, {q} {u} + g hᵢ m (ζⱼ - ζᵢ) / 2),
    ///
    /// less its own pressure, which conserves energy. It is bilinear, so only sums Σⱼ Pᵢⱼ of the [`Terms`] are needed.
    /// To that, a fine node adds Rusanov's dissipation -λ (∂U/∂W) (W - P W) / 2 of the entropy variables, and a coarse one P times those.
    #[inline(always)]
    fn interpolated<T: Real, const ROOM: usize>(
        &self,
        nodes: &[HangingNode<T>],
        wanted: [bool; 3],
        fluxes: &mut [HangingFlux<T, 3>],
    ) -> T {
        let n = if ROOM < MAX_NODES { ROOM } else { self.to_coarse.len() };
        let (nodes, fluxes) = (&nodes[..3 * n], &mut fluxes[..3 * n]);
        let (equations, datum) = (&self.law.equations, surface(&nodes[0].node));
        let (zero, gravity) = (datum.splat(0.0), equations.physics.gravity);
        let (mut coarse, mut kinetic) = ([[zero; 6]; ROOM], [zero; ROOM]);
        for i in 0..n {
            coarse[i] = self.terms(&nodes[i], datum);
            kinetic[i] = (coarse[i][2] * coarse[i][2] + coarse[i][3] * coarse[i][3]) * 0.5;
        }
        // Of each fine node: its terms, its dissipation, and the jump of the level.
        let (mut fine, mut largest) = ([[([zero; 6], [zero; 4]); 2]; ROOM], zero);
        let fine = fine.as_flattened_mut();
        for j in 0..2 * n {
            let (node, mut beyond, mut kinetic_beyond) = (&nodes[n + j], [zero; 6], zero);
            for (i, &weight) in self.to_fine[j][..n].iter().enumerate() {
                beyond = added(beyond, weight, coarse[i]);
                kinetic_beyond = kinetic_beyond + kinetic[i] * weight;
            }
            let (own @ [level, q, u, v, ..], h, [x, y]) =
                (self.terms(node, datum), node.node.state[0], node.normal);
            let (rise, du, dv) = (level - beyond[0], u - beyond[2], v - beyond[3]);
            let dh = rise
                + (u * du + v * dv - ((u * u + v * v) * 0.5 - kinetic_beyond))
                    * equations.inverse_gravity;
            let speed =
                q.abs() * equations.inverse_depth(h) + ((x * x + y * y) * h * gravity).abs().sqrt();
            let factor = speed * if self.law.flux == Flux::Central { 0.0 } else { -0.5 };
            let damping =
                [factor * dh, factor * (u * dh + h * du), factor * (v * dh + h * dv), rise];
            if wanted[1 + j / n] {
                fluxes[n + j] = self.smooth_flux(node, [own, beyond], damping);
            }
            (fine[j], largest) = ((own, damping), largest.max(rise.abs()).max(dh.abs()));
        }
        for i in 0..if wanted[0] { n } else { 0 } {
            let (mut beyond, mut damping) = ([zero; 6], [zero; 4]);
            for (j, &weight) in self.to_coarse[i][..2 * n].iter().enumerate() {
                (beyond, damping) =
                    (added(beyond, weight, fine[j].0), added(damping, weight, fine[j].1));
            }
            fluxes[i] = self.smooth_flux(&nodes[i], [coarse[i], beyond], damping);
        }
        largest
    }

    #[inline(always)]
    fn terms<T: Real>(
        &self,
        HangingNode { node, normal: [x, y], .. }: &HangingNode<T>,
        datum: T,
    ) -> Terms<T> {
        let (q, [u, v]) =
            (*x * node.state[1] + *y * node.state[2], self.law.equations.velocity(node.state));
        [surface(node) - datum, q, u, v, q * u, q * v]
    }

    /// From a node's own terms and the sums of those beyond, and its dissipation with the rise of the level.
    #[inline(always)]
    fn smooth_flux<T: Real>(
        &self,
        HangingNode { node, normal, .. }: &HangingNode<T>,
        [own, beyond]: [Terms<T>; 2],
        damping @ [.., rise]: [T; 4],
    ) -> HangingFlux<T, 3> {
        let (h, q, mut flux) = (node.state[0], own[1], HangingFlux::none(rise.splat(0.0)));
        let force = h * (beyond[0] - own[0]) * (0.5 * self.law.equations.physics.gravity);
        flux.central[0] = (beyond[1] - q) * 0.5;
        for d in 0..2 {
            let carried = q * (beyond[2 + d] - own[2 + d])
                + own[2 + d] * (beyond[1] - q)
                + (beyond[4 + d] - own[4 + d]);
            flux.central[1 + d] = carried * 0.25 + force * normal[d];
        }
        for v in 0..3 {
            flux.fluctuation[v] = flux.central[v] + damping[v];
        }
        (flux.states[0][0], flux.states[1][0]) = (h - rise * 0.5, h + rise * 0.5);
        flux
    }

    /// All degrees share one copy of [`Self::mix_in_overlaps`].
    #[inline(always)]
    fn blend_overlaps<T: Real>(
        &self,
        nodes: &[HangingNode<T>],
        tables: Option<&FaceTables<T, impl Stored<T>>>,
        blending: T,
        fluxes: &mut [HangingFlux<T, 3>],
    ) {
        gfq_core::outlined!(blending, self.mix_in_overlaps(nodes, tables, blending, fluxes));
    }

    /// Mixes the sums over the overlaps into the `fluxes`. An overlap has the normal of its fine node.
    #[inline(always)]
    fn mix_in_overlaps<T: Real>(
        &self,
        nodes: &[HangingNode<T>],
        tables: Option<&FaceTables<T, impl Stored<T>>>,
        blending: T,
        fluxes: &mut [HangingFlux<T, 3>],
    ) {
        let (zero, equations) = (blending.splat(0.0), &self.law.equations);
        let has_flat = match tables {
            Some(tables) => T::any(zero.below(T::select(tables.lanes, zero, blending))),
            None => true,
        };
        // F̂ - F, and the depths on the coarse and the fine side of the sill.
        scratch!(sums = [[zero; 5]; nodes.len()]);
        for (number, &Overlap { nodes: pair, shares, .. }) in self.overlaps.iter().enumerate() {
            let (normal, mut sides) =
                (nodes[pair[1]].normal, [nodes[pair[0]].node, nodes[pair[1]].node]);
            let frame = Frame::facing(Axis::X, normal);
            for side in &mut sides {
                side.state = frame.enter(DISCHARGE, side.state);
            }
            let (mut depths, mut found) = ([zero; 2], [[zero; 3]; 2]);
            if has_flat {
                (depths, found) = self.between_flat(&sides);
            }
            if let Some(tables) = tables {
                let (section, volumes) =
                    (tables.section(number), [tables.volume(pair[0]), tables.volume(pair[1])]);
                let (areas, seen) = equations.across_section(
                    Axis::X,
                    (&section, volumes.each_ref()),
                    [sides[0].state, sides[1].state],
                );
                for s in 0..2 {
                    let (q, [u, v]) = (sides[s].state[1], equations.velocity(sides[s].state));
                    depths[s] = T::select(tables.lanes, areas[s], depths[s]);
                    for (k, own) in [q, q * u, q * v].into_iter().enumerate() {
                        found[s][k] = T::select(tables.lanes, seen[s][k] - own, found[s][k]);
                    }
                }
            }
            for s in 0..2 {
                // The coarse node's own flux is along its own normal.
                let (HangingNode { node, normal: own, .. }, [mass, x, y]) =
                    (&nodes[pair[s]], frame.carry(DISCHARGE, found[s]));
                let q = (normal[0] - own[0]) * node.state[1] + (normal[1] - own[1]) * node.state[2];
                let [u, v] = equations.velocity(node.state);
                sums[pair[s]] = added(
                    sums[pair[s]],
                    shares[s],
                    [mass + q, x + q * u, y + q * v, depths[0], depths[1]],
                );
            }
        }
        for (flux, sums) in fluxes.iter_mut().zip(sums) {
            for v in 0..3 {
                flux.fluctuation[v] = mixed(flux.fluctuation[v], sums[v], blending);
                flux.central[v] = mixed(flux.central[v], zero, blending);
            }
            for s in 0..2 {
                flux.states[s] = [mixed(flux.states[s][0], sums[3 + s], blending), zero, zero];
            }
        }
    }

    /// The depths on the sill between two flat subcells, and F̂ - F of each.
    #[inline(always)]
    fn between_flat<T: Real>(&self, [left, right]: &[Node<T>; 2]) -> ([T; 2], [[T; 3]; 2]) {
        let pair = self.law.equations.pair(self.law.traces(Axis::X, [left, right]));
        let face = self.law.numerical_flux(Axis::X, left, right);
        ([pair.left.h, pair.right.h], [face.fluctuation(End::High), face.fluctuation(End::Low)])
    }
}

#[inline(always)]
fn added<T: Real, const C: usize>(mut sums: [T; C], weight: f64, values: [T; C]) -> [T; C] {
    for c in 0..C {
        sums[c] = sums[c] + values[c] * weight;
    }
    sums
}

/// Exactly the first where the `blending` factor is zero, and exactly the second where it is one.
#[inline(always)]
fn mixed<T: Real>(first: T, second: T, blending: T) -> T {
    let between =
        T::select(blending.splat(0.0).below(blending), first + (second - first) * blending, first);
    T::select(blending.below(blending.splat(1.0)), between, second)
}

impl HangingFaces<3, FIELDS> for Hanging {
    #[inline(always)]
    fn fluxes<T: Lanes>(
        &self,
        batch: &Batch<T>,
        (side, wanted): ((Axis, End), [bool; 3]),
        nodes: &[HangingNode<T>],
        fluxes: &mut [HangingFlux<T, 3>],
    ) {
        let tables = match &self.tables {
            Some(tables) => tables.of_batch(batch, side),
            None => None,
        };
        let (nodes, tables) = ((nodes, wanted), tables.as_ref());
        match batch.line_len() {
            3 if T::UNROLLS => self.of_face::<T, 3>(nodes, tables, fluxes),
            4 if T::UNROLLS => self.of_face::<T, 4>(nodes, tables, fluxes),
            _ => self.of_face::<T, MAX_NODES>(nodes, tables, fluxes),
        }
    }
}
