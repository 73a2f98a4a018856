//! Values at nodes that all ranks pass to each other.

use crate::{Abandoned, Axis, Mesh, Nodal};

impl Mesh {
    /// Puts the values at some lattice nodes into `numbers`, from whichever ranks have them. All must
    /// call it, with nodes whose rows of elements never fall.
    pub fn collect<const C: usize>(
        &self,
        values: &Nodal<C>,
        nodes: impl Iterator<Item = [usize; 2]>,
        numbers: &mut Vec<f64>,
    ) -> Result<(), Abandoned> {
        let own = self.own_rows();
        numbers.clear();
        nodes.filter(|[_, row]| own.contains(row)).for_each(|it| numbers.extend(values.get(it)));
        self.ranks.pool(numbers)
    }

    /// Brings the halos up to date, from the ranks that own their rows. All must call it.
    pub(crate) fn exchange_halos<const C: usize>(&self, values: &mut Nodal<C>) {
        let Some(link) = &self.ranks.0 else { return };
        let (rank, count, lines) = (link.rank, link.count, self.weights(Axis::Y).len());
        let passed = |from: usize, to: usize| {
            let rows = self.partition.halo(from, to);
            let rows = rows.flat_map(move |row| row * lines..(row + 1) * lines);
            rows.flat_map(|j| (0..self.shape()[0]).map(move |i| [i, j]))
        };
        for distance in 1..count {
            let (to, from) = ((rank + distance) % count, (rank + count - distance) % count);
            let sent = Vec::from_iter(passed(rank, to).flat_map(|index| values.get(index)));
            let mut received = vec![0.0; C * passed(from, rank).count()];
            match [sent.is_empty(), received.is_empty()] {
                [true, true] => {}
                [false, true] => link.transport.send(to, &sent),
                [true, false] => received = link.transport.receive(from),
                [false, false] => link.transport.exchange((to, &sent), (from, &mut received)),
            }
            passed(from, rank).zip(received.as_chunks().0).for_each(|(at, &it)| values.set(at, it));
        }
    }
}
