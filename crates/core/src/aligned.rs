//! Numbers that start on a cache line, so that no vector of them lies across two.

use std::ops::{Deref, DerefMut};

const LINE_BYTES: usize = 64;
const SLACK: usize = LINE_BYTES / size_of::<f64>() - 1;

#[derive(Debug, Default)]
pub(crate) struct Aligned {
    /// They start at `first`.
    numbers: Vec<f64>,
    first: usize,
}

impl Aligned {
    /// The system gives pages only once they are written to.
    pub fn zeros(count: usize) -> Self {
        let mut numbers = vec![0.0_f64; count + SLACK];
        let first = numbers.as_ptr().align_offset(LINE_BYTES).min(SLACK);
        numbers.truncate(first + count);
        Self { numbers, first }
    }
}

impl Clone for Aligned {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.numbers[self.first..]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.numbers[self.first..]
    }
}
