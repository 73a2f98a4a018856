//! Typed messages between processes.

use std::collections::HashMap;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// How processes pass numbers, as MPI does. They are counted from zero, and call from one thread at a time.
pub trait Transport: Send + Sync + RefUnwindSafe {
    /// The number of this process, and how many there are.
    fn rank_and_count(&self) -> [usize; 2];

    /// Sends a message, which arrives after all those that were sent before it.
    fn send(&self, to: usize, numbers: &[f64]);

    /// Waits for the next message from a process.
    fn receive(&self, from: usize) -> Vec<f64>;

    /// Sends and receives at once, so that processes in a ring do not wait for each other.
    fn exchange(&self, sent: (usize, &[f64]), received: (usize, &mut [f64]));

    /// Joins the numbers of all processes, in their order. It is None for all if any gives None.
    fn join(&self, own: Option<&[f64]>) -> Option<Vec<f64>>;
}

/// Another rank has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("another rank has failed")]
pub struct Abandoned;

/// The processes of a run. By default there is only this one.
#[derive(Clone, Default)]
pub struct Ranks(pub(crate) Option<Arc<Link>>);

pub(crate) struct Link {
    pub transport: Box<dyn Transport>,
    pub rank: usize,
    pub count: usize,
    is_leading: AtomicBool,
    is_abandoned: AtomicBool,
    /// What the leader has borrowed since its last command, node after node.
    pub borrowed: Mutex<HashMap<Piece, Vec<f64>>>,
}

/// A few elements of a row: which of the lent values, the row, and their place in it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Piece {
    pub values: usize,
    pub row: usize,
    pub place: usize,
}

/// From the leader to another rank.
#[derive(Serialize, Deserialize)]
pub(crate) enum Message<C> {
    Lend(Piece),
    Dismiss,
    Command(C),
}

impl fmt::Debug for Ranks {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "rank {} of {}", self.rank(), self.count())
    }
}

impl Ranks {
    /// All the processes of a transport.
    pub fn new(transport: impl Transport + 'static) -> Self {
        let ([rank, count], transport) = (transport.rank_and_count(), Box::new(transport));
        let (is_leading, is_abandoned, borrowed) = Default::default();
        let link = Link { transport, rank, count, is_leading, is_abandoned, borrowed };
        Self((count > 1).then(|| Arc::new(link)))
    }

    /// The number of this process. The first, zero, is the one that leads.
    pub fn rank(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.rank)
    }

    /// The number of processes.
    pub fn count(&self) -> usize {
        self.0.as_ref().map_or(1, |link| link.count)
    }

    /// Replaces this rank's numbers by those of all ranks, in their order. All must call it.
    pub fn pool(&self, numbers: &mut Vec<f64>) -> Result<(), Abandoned> {
        let Some(link) = &self.0 else { return Ok(()) };
        let all = (!link.is_abandoned.load(Relaxed)).then(|| link.transport.join(Some(numbers)));
        *numbers = all
            .flatten()
            .ok_or(Abandoned)
            .inspect_err(|_| link.is_abandoned.store(true, Relaxed))?;
        Ok(())
    }

    /// The largest of each number on any rank. All must call it.
    pub fn largest<const N: usize>(&self, own: [f64; N]) -> Result<[f64; N], Abandoned> {
        let mut all = own.to_vec();
        self.pool(&mut all)?;
        Ok(std::array::from_fn(|k| all.iter().skip(k).step_by(N).copied().fold(own[k], f64::max)))
    }

    /// The message of each rank, in their order. All must call it.
    pub fn gather<M: Serialize + DeserializeOwned>(&self, own: M) -> Result<Vec<M>, Abandoned> {
        let Some(link) = &self.0 else { return Ok(vec![own]) };
        let mut all = encode(&own);
        self.pool(&mut all)?;
        Ok(decode(&all, link.count))
    }

    /// On the first rank: from now on the others are in [`Ranks::next_command`], until it concludes.
    pub fn lead(&self) {
        self.0.iter().for_each(|link| link.is_leading.store(link.rank == 0, Relaxed));
    }

    pub(crate) fn leading(&self) -> Option<&Link> {
        self.0.as_deref().filter(|link| link.is_leading.load(Relaxed))
    }

    /// If this rank leads, gives the others a command.
    pub fn command(&self, command: impl Serialize) {
        self.tell(&Message::Command(command));
    }

    pub(crate) fn tell(&self, message: &Message<impl Serialize>) {
        let Some(link) = self.leading() else { return };
        link.borrowed.lock().unwrap_or_else(PoisonError::into_inner).clear();
        let numbers = encode(message);
        (1..link.count).for_each(|rank| link.transport.send(rank, &numbers));
    }

    /// Ends the work of all ranks, wherever each has come to. All must call it, and all get the
    /// `failure` of the first that has one. That of a rank which was [`Abandoned`] does not count.
    pub fn conclude(&self, failure: Option<String>) -> Option<String> {
        let Some(link) = &self.0 else { return failure };
        self.tell(&Message::<()>::Dismiss);
        link.is_leading.store(false, Relaxed);
        // The others learn of this in their next gather, or here.
        let was_abandoned = link.is_abandoned.swap(false, Relaxed);
        if !was_abandoned {
            link.transport.join(None);
        }
        self.gather(failure.filter(|_| !was_abandoned)).ok()?.into_iter().flatten().next()
    }
}

/// A [`Transport`] carries only numbers. Each holds four bytes of a message, as a whole number.
pub(crate) fn encode(message: &impl Serialize) -> Vec<f64> {
    let mut bytes = postcard::to_allocvec(message).expect("a message is plain data");
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word).into()).collect()
}

/// Reads `count` messages that were encoded one after another.
pub(crate) fn decode<M: DeserializeOwned>(numbers: &[f64], count: usize) -> Vec<M> {
    let bytes = Vec::from_iter(numbers.iter().flat_map(|&word| (word as u32).to_le_bytes()));
    let mut rest = &bytes[..];
    let next = |_| {
        let (message, after) = postcard::take_from_bytes(rest).expect("all ranks run one program");
        rest = &after[after.len() % 4..];
        message
    };
    (0..count).map(next).collect()
}
