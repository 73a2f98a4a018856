//! What acts on the water from above and below: rain, infiltration, inflows, culverts, wind and air pressure.

use std::fmt;
use std::sync::Arc;

use gfq_core::Site;

use crate::{Culvert, Signal, Water};

/// A field that drives the water.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Drive {
    /// The same everywhere. The signal is read at any one node.
    Even(Signal),
    /// The first signal, which is read once at each node, times the second, which is the same everywhere.
    Shaped(Signal, Signal),
    /// The signal is read at each node in each stage, which is slow.
    Varying(Signal),
    /// Linear in time between frames, of which two are held at once.
    Frames(Arc<dyn Frames>),
}

impl From<f64> for Drive {
    fn from(value: f64) -> Self {
        Self::Even(value.into())
    }
}

impl Drive {
    /// The same at all times.
    pub fn steady(shape: impl Fn(&Site) -> f64 + Send + Sync + 'static) -> Self {
        Self::Shaped(Signal::new(move |site, _| shape(site)), 1.0.into())
    }
}

/// A field that is known at some times, and is read as a run comes to them.
pub trait Frames: Send + Sync {
    /// The last frame up to `time` and the first after it, each as its time and a number for
    /// [`Frames::read`]. Where the field stays as it is, both have the same number.
    fn around(&self, time: f64) -> [(f64, usize); 2];

    /// The values of a frame at the [held sites](gfq_core::Mesh::held_sites), or a message for the user.
    fn read(&self, number: usize) -> Result<Vec<f64>, String>;
}

impl fmt::Debug for dyn Frames {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Frames")
    }
}

/// A total flow, spread evenly over an area.
#[derive(Clone, Debug)]
pub struct Inflow {
    pub(crate) cover: Vec<([usize; 2], f64)>,
    pub(crate) flow: Signal,
}

impl Inflow {
    /// `cover` lists lattice nodes, each with the fraction of its own area that the inflow covers.
    /// `flow` is in m³/s, or in m²/s on a line, and is read at any one node.
    pub fn new(cover: Vec<([usize; 2], f64)>, flow: Signal) -> Self {
        Self { cover, flow }
    }
}

/// The sources of a problem, in metres, seconds and pascals. There are none at first.
///
/// Water arrives without momentum, and takes its own along when it leaves. No more is taken than is there.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Forcing {
    /// The depth that falls in unit time. Evaporation is negative.
    pub rain: Option<Drive>,
    /// The depth that the ground can take in unit time.
    pub infiltration: Option<Drive>,
    /// Outflows are negative.
    pub inflows: Vec<Inflow>,
    /// They move water from one place to another.
    pub culverts: Vec<Culvert>,
    /// Along x and y, 10 m above the water. The stress is 1.225/1025 × drag × |W| W.
    pub wind: Option<[Drive; 2]>,
    /// The wind's drag coefficient. By default it is Garratt's (0.75 + 0.067 |W|)/1000, up to 0.0025.
    pub drag: Option<Drive>,
    /// Of the air, on water of 1025 kg/m³. It must be the same on both sides of a face.
    pub pressure: Option<Drive>,
    /// Further sources of h, hu and hv.
    pub sources: [Option<Drive>; 3],
    /// The same from one function, which saves time where the three share their terms, as they do for
    /// a manufactured solution. It is read at each node in each stage.
    pub manufactured: Option<Signal<Water>>,
}
