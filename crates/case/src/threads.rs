//! Threads to solve cases on.

use gfq_input::Result;
use rayon::iter::ParallelIterator;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Experiments nest their parallel work, and the entropy correction keeps a batch on the stack.
const STACK_BYTES: usize = 64 << 20;

/// A pool whose stacks are deep enough for any case or experiment. Zero `threads` are one a core.
pub fn thread_pool(threads: usize) -> std::result::Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()
}

/// Collects parallel results so that the error reported does not depend on timing.
pub fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
