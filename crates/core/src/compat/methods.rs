//! Methods that have other names now.

use crate::ranks::link::Message;
use crate::{Abandoned, Basis, Batch, End, Face, Lanes, Lent, Ranks, Real, Scalar};

impl<T: Scalar> Basis<T> {
    /// The weight of each node in the amplitude of the top mode.
    #[deprecated = "use `top_mode_weights`"]
    #[inline]
    pub fn top_mode_shares(&self) -> &[T] {
        self.top_mode_weights()
    }
}

impl<T: Lanes, const V: usize, const F: usize> Batch<'_, T, V, F> {
    /// The fraction of the true area of its element that node `k` stands for.
    #[deprecated = "use `weight`"]
    #[inline(always)]
    pub fn share(&self, k: usize) -> T {
        self.weight(k)
    }

    /// A function of the lattice index at node `k`, taken lane by lane.
    #[deprecated = "use `evaluate`"]
    #[inline(always)]
    pub fn gather(&self, k: usize, value: &dyn Fn([usize; 2]) -> f64) -> T {
        self.evaluate(k, &|index| [value(index)])[0]
    }
}

impl<T: Real, const V: usize> Face<T, V> {
    /// F̂ - F on the left of the face and on its right.
    #[deprecated = "use `fluctuation`"]
    #[inline(always)]
    pub fn fluctuations(&self) -> [[T; V]; 2] {
        [self.fluctuation(End::High), self.fluctuation(End::Low)]
    }
}

impl Ranks {
    /// The text of the first rank that has one. All must call it.
    #[deprecated = "use `gather`"]
    pub fn first_text(&self, own: Option<String>) -> Result<Option<String>, Abandoned> {
        Ok(self.gather(own)?.into_iter().flatten().next())
    }

    /// If this rank leads, gives the others some numbers. None dismiss them.
    #[deprecated = "use `command`"]
    pub fn order(&self, order: &[f64]) {
        self.tell(&if order.is_empty() { Message::Dismiss } else { Message::Command(order) });
    }

    /// On the other ranks: lends these values until the leader gives an order. None if it has concluded.
    #[deprecated = "use `next_command`"]
    pub fn next_order(&self, lent: &[&dyn Lent]) -> Option<Vec<f64>> {
        self.next_command(lent)
    }
}
