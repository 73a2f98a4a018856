//! The leader's reading of the other ranks' rows, and their wait for its commands.

use std::sync::PoisonError;

use serde::de::DeserializeOwned;

use super::link::{Message, Piece, Ranks, decode, encode};
use crate::nodal::Layout;
use crate::{Axis, ElementData, Mesh, Nodal};

/// The elements of a row that are borrowed at once.
const PIECE: usize = 8;

/// Values that a rank lends to the leader: any [`Nodal`] or [`ElementData`].
pub trait Lent {
    #[doc(hidden)]
    fn piece(&self, row: usize, place: usize) -> Vec<f64>;
}

impl<const C: usize> Lent for Nodal<C> {
    fn piece(&self, row: usize, place: usize) -> Vec<f64> {
        let Layout { n, lines, ref order, .. } = self.layout;
        let columns = place * PIECE * n..order.cells[0].min((place + 1) * PIECE) * n;
        let nodes = columns.flat_map(|i| (row * lines..(row + 1) * lines).map(move |j| [i, j]));
        nodes.flat_map(|index| self.get(index)).collect()
    }
}

/// A piece is the record of one element, or empty.
impl Lent for ElementData {
    fn piece(&self, row: usize, column: usize) -> Vec<f64> {
        self.record([column, row], 0).map_or(Vec::new(), Vec::from_iter)
    }
}

impl Ranks {
    /// On a rank that follows: lends these values until the leader gives a [command](Ranks::command).
    /// None if it has concluded.
    pub fn next_command<C: DeserializeOwned>(&self, lent: &[&dyn Lent]) -> Option<C> {
        let transport = &self.0.as_ref()?.transport;
        loop {
            match decode(&transport.receive(0), 1).pop()? {
                Message::Lend(Piece { values, row, place }) => {
                    transport.send(0, &lent[values].piece(row, place));
                }
                Message::Dismiss => return None,
                Message::Command(command) => return Some(command),
            }
        }
    }
}

impl Mesh {
    /// [`Nodal::get`], but the leader reads any node, and waits for it if another rank has it. `number` is
    /// the place of `values` among those that the others lend in [`Ranks::next_command`].
    #[inline]
    pub fn read<const C: usize>(
        &self,
        values: &Nodal<C>,
        number: usize,
        index: [usize; 2],
    ) -> [f64; C] {
        if self.ranks.0.is_none() { values.get(index) } else { self.borrow(values, number, index) }
    }

    fn borrow<const C: usize>(
        &self,
        values: &Nodal<C>,
        number: usize,
        [i, j]: [usize; 2],
    ) -> [f64; C] {
        let Layout { n, lines, ref order, .. } = values.layout;
        let ([columns, rows], row) = (order.cells, j / lines);
        let is_foreign = !order.own_rows.contains(&row) && row < rows && i < columns * n;
        let wanted = Piece { values: number, row, place: i / (PIECE * n) };
        let first = (i % (PIECE * n) * lines + j % lines) * C;
        let read = |piece: &[f64]| std::array::from_fn(|c| piece[first + c]);
        is_foreign
            .then(|| self.with_piece(wanted, read))
            .flatten()
            .unwrap_or_else(|| values.get([i, j]))
    }

    /// The `C` numbers from `offset` on in the record of an element, as [`Mesh::read`] gives those of a node. An
    /// element without a record gives either None or the blank one.
    #[inline]
    pub fn read_record<const C: usize>(
        &self,
        (data, number): (&ElementData, usize),
        cell @ [column, row]: [usize; 2],
        offset: usize,
    ) -> Option<[f64; C]> {
        let wanted = Piece { values: number, row, place: column };
        let read = |piece: &[f64]| piece.get(offset..)?.first_chunk().copied();
        let is_foreign = !data.layout.order.own_rows.contains(&row);
        is_foreign.then(|| self.with_piece(wanted, read)).flatten().unwrap_or_else(|| {
            let mut numbers = data.record(cell, offset)?;
            Some(std::array::from_fn(|_| numbers.next().unwrap_or(f64::NAN)))
        })
    }

    /// On the leader: reads a piece of another rank's values, and keeps it for a while.
    fn with_piece<R>(&self, wanted: Piece, read: impl FnOnce(&[f64]) -> R) -> Option<R> {
        let link = self.ranks.leading()?;
        let mut pieces = link.borrowed.lock().unwrap_or_else(PoisonError::into_inner);
        // Room for all that a row of pixels can cross.
        let rows = match self.is_block() {
            true if self.is_mapped() => self.cells(Axis::Y),
            true => 1,
            false => self.cells(Axis::Y).isqrt(),
        };
        if pieces.len() > (6 + PIECE) * (self.cells(Axis::X).div_ceil(PIECE) + rows) {
            pieces.clear();
        }
        let piece = pieces.entry(wanted).or_insert_with(|| {
            let owner = self.partition.owner(wanted.row);
            link.transport.send(owner, &encode(&Message::<()>::Lend(wanted)));
            link.transport.receive(owner)
        });
        Some(read(piece))
    }
}
