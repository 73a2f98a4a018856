//! The sizes, weights and metric of a mesh's elements, worked out once and laid out in batches.

use crate::aligned::Aligned;
use crate::axis::AXES;
use crate::nodal::Layout;
use crate::{Mesh, Nodal, SimdLevel};

/// The true sizes of an element: its area, that in the chart over it, its lifting factors along x and y,
/// and its least width.
pub(crate) const SIZES: usize = 5;
pub(crate) const AREA: usize = 0;
pub(crate) const SHRINKAGE: usize = 1;
pub(crate) const LIFTS: usize = 2;
pub(crate) const NARROWEST: usize = 4;

/// The size in the chart of the elements of one level.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub level: usize,
    pub widths: [f64; 2],
    pub inverse_widths: [f64; 2],
    pub lifts: [f64; 2],
}

#[derive(Clone, Debug)]
pub(crate) struct Geometry {
    pub mesh: Mesh,
    pub layout: Layout,
    /// By level.
    pub scales: Vec<Scale>,
    /// The weight of each node of an element in the chart. They sum to one.
    pub weights: Vec<f64>,
    /// None on a Cartesian mesh.
    pub metric: Option<Nodal<7>>,
    /// For each batch, or for each level of a Cartesian mesh: the [`SIZES`], then each node's fraction of the true area.
    pub measures: Aligned,
}

impl Geometry {
    pub fn of(mesh: Mesh, simd: SimdLevel) -> Self {
        let layout = Layout::of(&mesh, simd);
        let scale = |level: usize| {
            let widths = AXES.map(|axis| mesh.width(axis) / f64::from(1 << level));
            let mut lifts = [0.0; 2];
            for &axis in mesh.axes() {
                lifts[axis as usize] = 1.0 / (mesh.basis().weights()[0] * widths[axis as usize]);
            }
            Scale { level, widths, inverse_widths: widths.map(|width| 1.0 / width), lifts }
        };
        let finest = layout.order.level_at.iter().max().map_or(0, |&level| level.into());
        let scales = Vec::from_iter((0..=finest).map(scale));
        let [along_x, along_y] = AXES.map(|axis| mesh.weights(axis));
        let weights =
            Vec::from_iter(along_y.iter().flat_map(|b| along_x.iter().map(move |a| a * b)));
        let numbers = scales.iter().flat_map(|Scale { widths, lifts, .. }| {
            let narrowest =
                widths[..mesh.axes().len()].iter().copied().fold(f64::INFINITY, f64::min);
            [widths[0] * widths[1], 1.0, lifts[0], lifts[1], narrowest]
                .into_iter()
                .chain(weights.iter().copied())
        });
        let mut measures = Aligned::zeros(scales.len() * (SIZES + layout.nodes()) * layout.width);
        measures.chunks_mut(layout.width).zip(numbers).for_each(|(pack, value)| pack.fill(value));
        let mut geometry = Self { layout, mesh, scales, weights, metric: None, measures };
        if geometry.mesh.metric([0; 2]).is_some() {
            geometry.measure();
        }
        geometry
    }

    /// That of a batch.
    #[inline(always)]
    pub fn scale(&self, batch: usize) -> &Scale {
        &self.scales[self.layout.level_of(batch)]
    }

    fn measure(&mut self) {
        let (mesh, layout) = (&self.mesh, &self.layout);
        let length = (SIZES + layout.nodes()) * layout.width;
        let mut metric = Nodal::laid_out(layout);
        self.measures = Aligned::zeros(layout.batches() * length);
        for (batch, measures) in self.measures.chunks_mut(length).enumerate() {
            let Scale { widths, lifts, .. } = self.scales[layout.level_of(batch)];
            for (lane, &cell) in layout.elements(batch).iter().enumerate() {
                let (mut sizes, mut mean) = ([0.0, 0.0, 0.0, 0.0, f64::INFINITY], 0.0);
                for (k, weight) in self.weights.iter().enumerate() {
                    let index = layout.index(cell, k);
                    let Some(here) = mesh.metric(index) else { continue };
                    metric.set(index, here.to_array());
                    measures[(SIZES + k) * layout.width + lane] = weight * here.jacobian;
                    mean += weight * here.jacobian;
                    for &axis in mesh.axes() {
                        let (a, width) = (axis as usize, mesh.width_at(axis, index));
                        sizes[LIFTS + a] = sizes[LIFTS + a].max(lifts[a] * widths[a] / width);
                        sizes[NARROWEST] = sizes[NARROWEST].min(width);
                    }
                }
                (sizes[AREA], sizes[SHRINKAGE]) = (mean * widths[0] * widths[1], 1.0 / mean);
                for (entry, pack) in measures.chunks_mut(layout.width).enumerate() {
                    pack[lane] = sizes.get(entry).map_or(pack[lane] / mean, |&size| size);
                }
            }
        }
        metric.fill_spare_lanes();
        self.metric = Some(metric);
    }
}
