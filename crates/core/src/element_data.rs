//! Numbers that only some elements have, laid out for SIMD.

use rayon::prelude::*;

use crate::aligned::Aligned;
use crate::lanes::set_lanes;
use crate::nodal::Layout;
use crate::{Mesh, SimdLevel};

/// The place of a batch in which no element has a record.
const ABSENT: u32 = u32::MAX;

/// A record of fixed length for some elements of a mesh. Only batches with such an element take memory.
#[derive(Debug)]
pub struct ElementData {
    pub(crate) layout: Layout,
    /// The numbers in a record.
    pub(crate) length: usize,
    /// By batch, its place among those that are stored.
    places: Vec<u32>,
    numbers: Aligned,
}

impl ElementData {
    /// Each element that `has_record` gets a copy of `blank`, which `write` may change. The others in its batch get
    /// `blank` itself. Elements are named by their column and row, and written on the threads of the current pool.
    pub fn new(
        (mesh, simd): (&Mesh, SimdLevel),
        blank: &[f64],
        has_record: impl Fn([usize; 2]) -> bool + Sync,
        write: impl Fn([usize; 2], &mut [f64]) + Sync,
    ) -> Self {
        let layout = Layout::of(mesh, simd);
        let cell = |batch, lane: usize| layout.elements(batch)[lane].map(|it| it as usize);
        let is_stored = |&batch: &usize| {
            set_lanes(layout.filled(batch)).any(|lane| has_record(cell(batch, lane)))
        };
        let stored = Vec::from_iter((0..layout.batches()).filter(is_stored));
        let mut places = vec![ABSENT; layout.batches()];
        stored.iter().enumerate().for_each(|(place, &batch)| places[batch] = place as u32);
        let mut numbers = Aligned::zeros(stored.len() * blank.len() * layout.width);
        let batches = numbers.par_chunks_mut(blank.len() * layout.width).zip(&stored);
        batches.for_each(|(packs, &batch)| {
            for lane in 0..layout.width {
                let mut record = blank.to_vec();
                if layout.filled(batch) >> lane & 1 == 1 && has_record(cell(batch, lane)) {
                    write(cell(batch, lane), &mut record);
                }
                packs.chunks_mut(layout.width).zip(record).for_each(|(pack, it)| pack[lane] = it);
            }
        });
        Self { layout, length: blank.len(), places, numbers }
    }

    /// The records of a batch, number by number for all its lanes.
    #[inline(always)]
    pub(crate) fn of_batch(&self, batch: usize) -> Option<&[f64]> {
        let (place, length) = (self.places[batch], self.length * self.layout.width);
        (place != ABSENT).then(|| &self.numbers[place as usize * length..][..length])
    }

    /// The record of an element from `offset` on, if this rank holds it and its batch is stored.
    #[inline]
    pub(crate) fn record(
        &self,
        cell: [usize; 2],
        offset: usize,
    ) -> Option<impl Iterator<Item = f64>> {
        let (batch, lane) = self.layout.batch_and_lane(self.layout.order.position(cell)?);
        let packs = self.of_batch(batch)?[offset * self.layout.width..].chunks(self.layout.width);
        Some(packs.map(move |pack| pack[lane]))
    }
}
