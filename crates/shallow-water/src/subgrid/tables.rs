//! The tables of a mesh, as the scheme reads them batch by batch.

use std::collections::HashSet;
use std::f64::consts::SQRT_2;
use std::sync::Arc;

use gfq_core::{
    Axis, ElementData, End, Lanes, Mesh, Real, StepBound, Subgrid, SubgridFace, Values,
};

use super::record::{HAS_SECTIONS, HAS_TABLES, Hollow, MISSED, Record, SECTION, VOLUME};
use super::table::{Pool, Section, Volume};
use crate::law::Law;
use crate::paper::equations::{BED, Batch, DRAG, Equations, FIELDS, surface};
use crate::paper::flux::turned;
use crate::terrain::Terrain;
use crate::tuning::{UNRESOLVED_RAMP, ramp};
use crate::{Friction, roughness};

/// The place of the tables among what a rank lends to the leader.
pub(crate) const LENT_AS: usize = 4;

#[derive(Clone)]
pub(crate) struct Tables {
    pub law: Law,
    pub record: Record,
    pub data: Arc<ElementData>,
    pub terrain: Arc<dyn Terrain>,
    /// The lattice nodes whose subcells an inflow, or a part of a side, covers only in part.
    pub partly_fed: Arc<HashSet<[usize; 2]>>,
}

/// Those of one batch. An element without any has blank ones, which its [`HAS_TABLES`] says not to use.
#[derive(Clone, Copy)]
pub(crate) struct BatchTables<'a, T: Lanes> {
    zero: T,
    record: Record,
    dry_depth: f64,
    packs: &'a [T::Pack],
}

impl Tables {
    /// Those of a batch, if the mesh has `tables` and the batch needs them.
    #[inline(always)]
    pub fn of<'a, T: Lanes>(
        tables: Option<&'a Self>,
        batch: &Batch<T>,
    ) -> Option<BatchTables<'a, T>> {
        let Self { law, record, data, .. } = tables?;
        Some(BatchTables {
            zero: batch.zero(),
            record: *record,
            dry_depth: law.equations.dry_depth,
            packs: batch.records(data)?,
        })
    }

    fn read<const C: usize>(
        &self,
        mesh: &Mesh,
        cell: [usize; 2],
        offset: usize,
    ) -> Option<[f64; C]> {
        mesh.read_record((&self.data, LENT_AS), cell, offset)
    }

    /// The place of a lattice node in its element's record, unless its subcell is flat.
    fn locate(&self, mesh: &Mesh, index: [usize; 2]) -> Option<([usize; 2], usize)> {
        let (cell, k) = self.record.locate(index);
        (self.read(mesh, cell, HAS_TABLES)? == [1.0]).then_some((cell, k))
    }

    /// That of a lattice node, unless its subcell is flat.
    pub fn volume(&self, mesh: &Mesh, index: [usize; 2]) -> Option<Volume<f64>> {
        let (cell, k) = self.locate(mesh, index)?;
        self.read::<VOLUME>(mesh, cell, self.record.volume(k)).map(Volume::from)
    }

    /// The same.
    pub fn hollow(&self, mesh: &Mesh, index: [usize; 2]) -> Option<Hollow> {
        let (cell, k) = self.locate(mesh, index)?;
        self.read(mesh, cell, self.record.hollow(k)).map(Hollow::from)
    }

    /// The interface at one end of a lattice node's subcell, if that has tables or lies on a face that has them.
    pub fn section(
        &self,
        mesh: &Mesh,
        index: [usize; 2],
        (axis, end): (Axis, End),
    ) -> Option<Section<f64>> {
        let (record, (cell, _)) = (&self.record, self.record.locate(index));
        let (line, i) = (
            index[1 - axis as usize] % record.lines,
            index[axis as usize] % record.n + end as usize,
        );
        let flag = if i % record.n == 0 { record.has_sections(axis, end) } else { HAS_TABLES };
        self.read(mesh, cell, flag).filter(|&it| it == [1.0])?;
        self.read::<SECTION>(mesh, cell, record.section(axis, line, i)).map(Section::from)
    }
}

impl<T: Lanes> BatchTables<'_, T> {
    #[inline(always)]
    fn load<const C: usize>(&self, offset: usize) -> [T; C] {
        let (packs, mut numbers) = (&self.packs[offset..][..C], [self.zero; C]);
        for c in 0..C {
            numbers[c] = self.zero.load(&packs[c]);
        }
        numbers
    }

    #[inline(always)]
    fn is_set(&self, offset: usize) -> T::Mask {
        self.zero.below(self.load::<1>(offset)[0])
    }

    /// The elements whose subcells are not flat.
    #[inline(always)]
    pub fn has_tables(&self) -> T::Mask {
        self.is_set(HAS_TABLES)
    }

    /// Those that have sections on any face.
    #[inline(always)]
    pub fn has_sections(&self) -> T::Mask {
        self.is_set(HAS_SECTIONS)
    }

    /// Those that have them on this one.
    #[inline(always)]
    pub fn has_sections_on(&self, (axis, end): (Axis, End)) -> T::Mask {
        self.is_set(self.record.has_sections(axis, end))
    }

    /// The water of node `k`.
    #[inline(always)]
    pub fn pool(&self, batch: &Batch<T>, k: usize) -> Pool<T> {
        Volume::from(self.load::<VOLUME>(self.record.volume(k)))
            .pool(batch.node(k).state[0], self.dry_depth)
    }

    /// See [`Record::section`].
    #[inline(always)]
    pub fn section(&self, axis: Axis, line: usize, i: usize) -> Section<T> {
        self.load::<SECTION>(self.record.section(axis, line, i)).into()
    }

    /// From zero where the water is so deep that the nodes resolve the terrain, to one where they do not.
    #[inline(always)]
    pub fn unresolved(&self, batch: &Batch<T>) -> T {
        let ([missed], mut clearance) = (self.load(MISSED), self.zero.splat(f64::INFINITY));
        for k in 0..batch.nodes() {
            clearance =
                clearance.min(surface(&batch.node(k)) - self.load::<1>(self.record.top(k))[0]);
        }
        ramp(missed / clearance.max(self.zero.splat(self.dry_depth)), UNRESOLVED_RAMP)
    }
}

impl Equations {
    /// Between a left and a right subcell on a face: the wet section on each side, and the flux that it sees.
    #[inline(always)]
    pub(crate) fn across_section<T: Real>(
        &self,
        axis: Axis,
        (section, volumes): (&Section<T>, [&Volume<T>; 2]),
        [left, right]: [[T; 3]; 2],
    ) -> ([T; 2], [[T; 3]; 2]) {
        let pools =
            [volumes[0].pool(left[0], self.dry_depth), volumes[1].pool(right[0], self.dry_depth)];
        let passage = self.passage(section, pools);
        let velocities = [self.velocity(turned(axis, left)), self.velocity(turned(axis, right))];
        let [left, right] =
            self.through_face(&passage, [pools[0].level, pools[1].level], velocities);
        (passage.areas, [turned(axis, left), turned(axis, right)])
    }
}

impl Subgrid<3, FIELDS> for Tables {
    #[inline(always)]
    fn acts_on<T: Lanes>(&self, batch: &Batch<T>) -> bool {
        batch.records(&self.data).is_some()
    }

    /// The bed is ζ - h. The drag is such that friction acts as in water of the depth R.
    #[inline(always)]
    fn effective_fields<T: Lanes>(&self, batch: &Batch<T>, effective: &mut Values<T, FIELDS>) {
        let (Some(tables), equations) = (Self::of(Some(self), batch), &self.law.equations) else {
            return;
        };
        let (has_tables, dry) = (tables.has_tables(), batch.zero().splat(equations.dry_depth));
        for k in 0..batch.nodes() {
            let mut fields = batch.node(k).fields;
            if T::any(has_tables) {
                let Pool { level, depth, radius } = tables.pool(batch, k);
                fields[BED] = T::select(has_tables, level - depth, fields[BED]);
                if !matches!(equations.physics.friction, Friction::None | Friction::Linear) {
                    let mut factor = depth.max(dry) / radius;
                    if equations.physics.friction == Friction::Manning {
                        let root = factor.inverse_cbrt();
                        factor = (factor * root) * (factor * root);
                    }
                    let drag = match equations.physics.friction {
                        Friction::Nikuradse => {
                            roughness::lessened(fields[DRAG] / radius, factor) * depth.max(dry)
                        }
                        _ => fields[DRAG] * factor,
                    };
                    fields[DRAG] = T::select(has_tables, drag, fields[DRAG]);
                }
            }
            effective.set(k, fields);
        }
    }

    #[inline(always)]
    fn face<T: Lanes>(
        &self,
        batch: &Batch<T>,
        (axis, line, end): (Axis, usize, End),
        states: [[T; 3]; 2],
    ) -> Option<SubgridFace<T, 3>> {
        let (tables, record, equations) =
            (Self::of(Some(self), batch)?, &self.record, &self.law.equations);
        let lanes = tables.has_sections_on((axis, end));
        if !T::any(lanes) {
            return None;
        }
        let (own, beyond) =
            (record.volume(batch.end_index(axis, line, end)), record.beyond(axis, line, end));
        let offsets = if end == End::High { [own, beyond] } else { [beyond, own] };
        let volumes =
            [&tables.load::<VOLUME>(offsets[0]).into(), &tables.load::<VOLUME>(offsets[1]).into()];
        let section = tables.section(axis, line, end as usize * record.n);
        let (areas, fluxes) = equations.across_section(axis, (&section, volumes), states);

        let (state, [mass, x, y]) =
            if end == End::High { (states[0], fluxes[0]) } else { (states[1], fluxes[1]) };
        let ([u, v], q) =
            (equations.velocity(state), if axis == Axis::X { state[1] } else { state[2] });
        let zero = batch.zero();
        let seen = [[areas[0], zero, zero], [areas[1], zero, zero]];
        Some(SubgridFace::new(lanes, seen, [mass - q, x - q * u, y - q * v]))
    }

    /// The law's, with the celerity c = √(g R).
    ///
    /// Faces with sections leave some waves undamped. Their frequency is at most c |(1 / (w₀ Δx), 1 / (w₀ Δy))|,
    /// and the methods reach less far along the imaginary axis than along the real one, by the `factor` below.
    #[inline(always)]
    fn step_bound<T: Lanes>(&self, batch: &Batch<T>) -> StepBound<T> {
        let (zero, mut deepest) = (batch.zero(), batch.zero());
        let Some(tables) = Self::of(Some(self), batch) else {
            return self.law.step_bound_in(batch, zero);
        };
        for k in 0..batch.nodes() {
            deepest = deepest.max(tables.pool(batch, k).radius);
        }
        let mut bound =
            self.law.step_bound_in(batch, T::select(tables.has_tables(), deepest, zero));
        let [x, y] = [batch.true_lift(Axis::X), batch.true_lift(Axis::Y)];
        let factor = if batch.line_len() == 2 { 1.24 } else { SQRT_2 };
        let undamped =
            ((x * x + y * y) * deepest * self.law.equations.physics.gravity).sqrt() * factor;
        bound.spectral_radius =
            bound.spectral_radius.max(T::select(tables.has_sections(), undamped, zero));
        bound
    }
}
