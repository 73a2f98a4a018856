//! A law's view of a batch of elements, one in each SIMD lane.

use std::ops::Range;

use crate::geometry::{AREA, Geometry, LIFTS, NARROWEST, SHRINKAGE, SIZES, Scale};
use crate::lanes::{Entries, entries, load, set_lane, set_lanes, store};
use crate::{Axis, Basis, ElementData, End, Lanes, Mesh, Metric, Nodal, Node};

/// The nodes of a batch of elements. Within an element, nodes are numbered with x running fastest.
#[derive(Clone, Copy)]
pub struct Batch<'a, T: Lanes, const V: usize, const F: usize> {
    pub(crate) zero: T,
    pub(crate) geometry: &'a Geometry,
    pub(crate) scale: &'a Scale,
    pub(crate) number: usize,
    /// The nodes on a line, and the lines along an axis.
    pub(crate) counts: [usize; 2],
    pub(crate) states: &'a Entries<T, V>,
    pub(crate) fields: &'a Entries<T, F>,
    metric: &'a Entries<T, 7>,
    area_weights: &'a [T::Pack],
    sizes: &'a [T::Pack; SIZES],
}

impl<'a, T: Lanes, const V: usize, const F: usize> Batch<'a, T, V, F> {
    /// The batch with this number, when it holds these `states`.
    #[inline(always)]
    pub(crate) fn new(
        zero: T,
        (geometry, fields): (&'a Geometry, &'a Nodal<F>),
        number: usize,
        states: &'a [f64],
    ) -> Self {
        let (layout, scale) = (&geometry.layout, geometry.scale(number));
        let (metric, place): (&Entries<T, 7>, _) = match &geometry.metric {
            Some(all) => (entries::<T, 7>(all.batch(number)), number),
            None => (&[], scale.level),
        };
        let measures = &T::packs(&geometry.measures)[place * (SIZES + layout.nodes())..];
        let (sizes, area_weights) = measures.split_first_chunk().expect("the sizes come first");
        let (states, fields) = (entries::<T, V>(states), entries::<T, F>(fields.batch(number)));
        let counts = [layout.n, layout.lines];
        Self { zero, geometry, scale, number, counts, states, fields, metric, area_weights, sizes }
    }

    /// Whether the elements are Cartesian elements with `n` nodes on a line.
    #[inline(always)]
    pub fn is_cartesian(&self, n: usize) -> bool {
        self.counts == [n; 2] && !self.is_curved()
    }

    /// A copy that the compiler can keep in registers, and whose bounds it need check only once. If
    /// the batch [is Cartesian](Batch::is_cartesian), giving that `n` as a constant lets it unroll loops too.
    #[inline(always)]
    pub fn pinned(&self, n: Option<usize>) -> Self {
        let (counts, metric) = n.map_or((self.counts, self.metric), |n| ([n; 2], &[]));
        let nodes = counts[0] * counts[1];
        let (states, area_weights) = (&self.states[..nodes], &self.area_weights[..nodes]);
        let fields = &self.fields[..if F == 0 { 0 } else { nodes }];
        Self { zero: self.zero(), counts, metric, states, fields, area_weights, ..*self }
    }

    /// The nodes of an element.
    #[inline(always)]
    pub fn nodes(&self) -> usize {
        self.states.len()
    }

    /// The nodes on a line: the degree plus one.
    #[inline(always)]
    pub fn line_len(&self) -> usize {
        self.counts[0]
    }

    /// Zero in every lane.
    #[inline(always)]
    pub fn zero(&self) -> T {
        self.zero.splat(0.0)
    }

    /// The weights of an element's nodes in the chart, one for each. They sum to one.
    #[inline(always)]
    pub fn weights(&self) -> &[f64] {
        &self.geometry.weights[..self.states.len()]
    }

    /// The quadrature weight of node `k` on the true element, over its area. They sum to one.
    #[inline(always)]
    pub fn weight(&self, k: usize) -> T {
        self.zero.load(&self.area_weights[k])
    }

    /// Whether the mesh has a [`Metric`].
    #[inline(always)]
    pub fn is_curved(&self) -> bool {
        !self.metric.is_empty()
    }

    /// The geometry at node `k`. None on a Cartesian mesh.
    #[inline(always)]
    pub fn metric(&self, k: usize) -> Option<Metric<T>> {
        if self.is_curved() {
            Some(Metric::from_array(load(self.zero, self.metric, k)))
        } else {
            None
        }
    }

    /// An amount per unit of the chart at node `k`, as one per unit of true area.
    #[inline(always)]
    pub fn per_area(&self, k: usize, amount: T) -> T {
        match self.metric(k) {
            Some(metric) => amount * metric.inverse_jacobian,
            None => amount,
        }
    }

    /// `sum` plus what node `k` contributes to the mean over the chart of J times a scalar product.
    #[inline(always)]
    pub(crate) fn add_product(&self, mut sum: T, k: usize, [a, b]: [[T; V]; 2]) -> T {
        let mut weight = sum.splat(self.weights()[k]);
        if let Some(metric) = self.metric(k) {
            weight = weight * metric.jacobian;
        }
        for v in 0..V {
            sum = sum + a[v] * b[v] * weight;
        }
        sum
    }

    /// The true area of each element.
    #[inline(always)]
    pub fn true_area(&self) -> T {
        self.zero.load(&self.sizes[AREA])
    }

    /// [`Batch::area`] over that.
    #[inline(always)]
    pub fn shrinkage(&self) -> T {
        self.zero.load(&self.sizes[SHRINKAGE])
    }

    /// [`Batch::lift`] for the true width of each element, where that is least.
    #[inline(always)]
    pub fn true_lift(&self, axis: Axis) -> T {
        self.zero.load(&self.sizes[LIFTS + axis as usize])
    }

    /// The least true width of each element, along any axis.
    #[inline(always)]
    pub fn narrowest(&self) -> T {
        self.zero.load(&self.sizes[NARROWEST])
    }

    /// Node `k`.
    #[inline(always)]
    pub fn node(&self, k: usize) -> Node<T, V, F> {
        Node { state: load(self.zero, self.states, k), fields: load(self.zero, self.fields, k) }
    }

    /// Node `k` of the element in one lane.
    #[inline(always)]
    pub fn lane_of(&self, k: usize, lane: usize) -> Node<f64, V, F> {
        let mut node = Node { state: [0.0; V], fields: [0.0; F] };
        for v in 0..V {
            node.state[v] = self.states[k][v].as_ref()[lane];
        }
        for f in 0..F {
            node.fields[f] = self.fields[k][f].as_ref()[lane];
        }
        node
    }

    /// Other values at node `k`. They must have been made for the same mesh.
    #[inline(always)]
    pub fn read<const C: usize>(&self, values: &Nodal<C>, k: usize) -> [T; C] {
        if values.layout.is_like(&self.geometry.layout) {
            return load(self.zero, entries::<T, C>(values.batch(self.number)), k);
        }
        self.evaluate(k, &|index| values.get(index))
    }

    /// The records of its elements, if any has one. They must have been made for the same mesh and lanes.
    #[inline(always)]
    pub fn records<'b>(&self, data: &'b ElementData) -> Option<&'b [T::Pack]> {
        match data.of_batch(self.number) {
            Some(numbers) => Some(T::packs(numbers)),
            None => None,
        }
    }

    /// The least box of lattice nodes that holds the batch, along x and along y.
    #[inline]
    pub fn lattice_span(&self) -> [Range<usize>; 2] {
        let elements = self.geometry.layout.elements(self.number);
        [0, 1].map(|a| {
            let hull =
                |[low, high]: [u32; 2], cell: &[u32; 2]| [low.min(cell[a]), high.max(cell[a])];
            let [first, last] = elements.iter().fold([u32::MAX, 0], hull);
            first as usize * self.counts[a]..(last as usize + 1) * self.counts[a]
        })
    }

    /// A function of the lattice index at node `k`, taken lane by lane. Spare lanes get zero.
    #[inline(always)]
    pub fn evaluate<const C: usize>(
        &self,
        k: usize,
        function: &dyn Fn([usize; 2]) -> [f64; C],
    ) -> [T; C] {
        let (layout, mut packs) = (&self.geometry.layout, [[T::Pack::default(); C]]);
        for lane in set_lanes(layout.filled(self.number)) {
            let index = layout.index(layout.elements(self.number)[lane], k);
            set_lane::<T, C>(&mut packs[0], lane, function(index));
        }
        load(self.zero, &packs, 0)
    }

    /// The mesh.
    #[inline(always)]
    pub fn mesh(&self) -> &Mesh {
        &self.geometry.mesh
    }

    /// The basis along each axis.
    #[inline(always)]
    pub fn basis(&self) -> &Basis {
        self.geometry.mesh.basis()
    }

    /// The axes of the mesh.
    #[inline(always)]
    pub fn axes(&self) -> &'static [Axis] {
        if self.counts[1] > 1 { &[Axis::X, Axis::Y] } else { &[Axis::X] }
    }

    /// The weights of the lines that run along an axis, one for each.
    #[inline(always)]
    pub fn line_weights(&self) -> &[f64] {
        &self.geometry.mesh.weights(Axis::Y)[..self.counts[1]]
    }

    /// The number of node `i` on one of the lines along an axis.
    #[inline(always)]
    pub fn index(&self, axis: Axis, line: usize, i: usize) -> usize {
        match axis {
            Axis::X => line * self.counts[0] + i,
            Axis::Y => i * self.counts[0] + line,
        }
    }

    /// The number of the node at one end of a line.
    #[inline(always)]
    pub fn end_index(&self, axis: Axis, line: usize, end: End) -> usize {
        self.index(axis, line, end as usize * (self.counts[0] - 1))
    }

    /// The width of an element in the chart. On a line it is one along y.
    #[inline(always)]
    pub fn width(&self, axis: Axis) -> f64 {
        self.scale.widths[axis as usize]
    }

    /// One over that.
    #[inline(always)]
    pub fn inverse_width(&self, axis: Axis) -> f64 {
        self.scale.inverse_widths[axis as usize]
    }

    /// The area of an element in the chart, or its length on a line.
    #[inline(always)]
    pub fn area(&self) -> f64 {
        self.scale.widths[0] * self.scale.widths[1]
    }

    /// The lifting factor 1 / (w₀ Δx), with which a face acts on its node. On a line it is zero along y.
    #[inline(always)]
    pub fn lift(&self, axis: Axis) -> f64 {
        self.scale.lifts[axis as usize]
    }
}

/// States or time derivatives at the nodes of a batch, open to change.
pub struct Values<'a, T: Lanes, const V: usize> {
    pub(crate) zero: T,
    pub(crate) entries: &'a mut Entries<T, V>,
}

impl<'a, T: Lanes, const V: usize> Values<'a, T, V> {
    /// Those that lie in these `entries`, one for each node.
    #[inline(always)]
    pub fn new(zero: T, entries: &'a mut [[T::Pack; V]]) -> Self {
        Self { zero, entries }
    }

    /// The same values, as [`Batch::pinned`] gives a batch. `nodes` is their number.
    #[inline(always)]
    pub fn pinned(&mut self, nodes: usize) -> Values<'_, T, V> {
        Values { zero: self.zero, entries: &mut self.entries[..nodes] }
    }

    /// Those of each node, lane by lane.
    #[inline(always)]
    pub fn packs(&mut self) -> &mut [[T::Pack; V]] {
        self.entries
    }

    /// The values at node `k`.
    #[inline(always)]
    pub fn get(&self, k: usize) -> [T; V] {
        load(self.zero, self.entries, k)
    }

    /// Replaces the values at node `k`.
    #[inline(always)]
    pub fn set(&mut self, k: usize, values: [T; V]) {
        store(values, &mut self.entries[k]);
    }

    /// Adds `factor` times `values` at node `k`.
    #[inline(always)]
    pub fn add(&mut self, k: usize, factor: T, values: [T; V]) {
        let mut sum = self.get(k);
        for v in 0..V {
            sum[v] = sum[v] + factor * values[v];
        }
        self.set(k, sum);
    }
}
