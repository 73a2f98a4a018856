//! The fields of the forcing on the nodes, at the time of a stage.

use std::collections::HashMap;
use std::sync::Arc;

use gfq_core::{ElementData, Lanes, Mesh, Nodal, SimdLevel, Site, StageTime};

use crate::paper::equations::Batch;
use crate::subgrid::record::Record;
use crate::{Drive, Error, Frames, Inflow, InvalidSetting, Signal};

/// A [`Drive`], with what it keeps on the nodes.
pub(crate) enum Placed {
    Even(Signal, Site),
    Shaped(Nodal<1>, Signal, Site),
    Varying(Signal),
    Frames(Box<Window>),
}

/// The two frames around the step in hand.
pub(crate) struct Window {
    frames: Arc<dyn Frames>,
    mesh: Mesh,
    times: [f64; 2],
    numbers: [Option<usize>; 2],
    values: [Nodal<1>; 2],
}

/// An instant, with the start and the end of its step.
#[derive(Clone, Copy)]
pub(crate) struct Instant {
    pub time: f64,
    pub step: [f64; 2],
}

impl From<&StageTime> for Instant {
    #[inline]
    fn from(at: &StageTime) -> Self {
        Self { time: at.time, step: [at.start, at.start + at.step] }
    }
}

/// A drive at one instant.
#[derive(Clone, Copy)]
pub(crate) enum Now<'a> {
    Even(f64),
    Scaled(&'a Nodal<1>, f64),
    /// With the fraction of the second.
    Between([&'a Nodal<1>; 2], f64),
    Varying(&'a Signal, Instant),
}

impl Placed {
    pub fn new(drive: Drive, mesh: &Mesh) -> Self {
        match drive {
            Drive::Even(signal) => Self::Even(signal, mesh.site([0; 2])),
            Drive::Varying(signal) => Self::Varying(signal),
            Drive::Shaped(shape, signal) => {
                let mut values = Nodal::zeros(mesh);
                mesh.held_sites().for_each(|site| values.set(site.index, [shape.at(&site, 0.0)]));
                Self::Shaped(values, signal, mesh.site([0; 2]))
            }
            Drive::Frames(frames) => Self::Frames(Box::new(Window {
                frames,
                mesh: mesh.clone(),
                times: [f64::INFINITY; 2],
                numbers: [None; 2],
                values: [Nodal::zeros(mesh), Nodal::zeros(mesh)],
            })),
        }
    }

    /// Reads what a step from `time` needs, and returns the time by which it must end.
    pub fn prepare(&mut self, time: f64) -> Result<f64, Error> {
        let Self::Frames(window) = self else { return Ok(f64::INFINITY) };
        if !(window.times[0]..window.times[1]).contains(&time) {
            window.move_to(time)?;
        }
        Ok(window.times[1])
    }

    pub fn step_end(&self, start: f64, end: f64) -> f64 {
        match self {
            Self::Even(signal, _) | Self::Shaped(_, signal, _) | Self::Varying(signal) => {
                signal.step_end(start, end)
            }
            Self::Frames(_) => end,
        }
    }

    #[inline]
    pub fn at(&self, at @ Instant { time, .. }: Instant) -> Now<'_> {
        match self {
            Self::Even(signal, site) => Now::Even(signal.at(site, time)),
            Self::Shaped(shape, signal, site) => Now::Scaled(shape, signal.at(site, time)),
            Self::Varying(signal) => Now::Varying(signal, at),
            Self::Frames(window) => {
                let Window { times: [start, end], values, numbers, .. } = &**window;
                let stays = numbers[0] == numbers[1];
                let fraction = if stays { 0.0 } else { (time - start) / (end - start) };
                Now::Between(values.each_ref(), fraction)
            }
        }
    }
}

impl Window {
    fn move_to(&mut self, time: f64) -> Result<(), Error> {
        let wanted = self.frames.around(time);
        if !(wanted[0].0..wanted[1].0).contains(&time) {
            return Err(InvalidSetting::FrameTimes.into());
        }
        self.times = [f64::INFINITY; 2];
        self.numbers.reverse();
        self.values.reverse();
        for (slot, (_, number)) in wanted.into_iter().enumerate() {
            if self.numbers[slot] != Some(number) {
                let values = self.frames.read(number).map_err(Error::Forcing)?;
                if values.len() != self.mesh.held_sites().count() {
                    return Err(InvalidSetting::FrameSize.into());
                }
                for (site, value) in self.mesh.held_sites().zip(values) {
                    self.values[slot].set(site.index, [value]);
                }
                self.numbers[slot] = Some(number);
            }
        }
        self.times = wanted.map(|(time, _)| time);
        Ok(())
    }
}

impl Now<'_> {
    /// Zero, if there is no such drive.
    #[inline]
    pub fn of(drive: &Option<Placed>, at: Instant) -> Now<'_> {
        drive.as_ref().map_or(Now::Even(0.0), |drive| drive.at(at))
    }

    pub fn at_site(self, site: &Site) -> f64 {
        match self {
            Self::Even(value) => value,
            Self::Scaled(shape, factor) => shape.get(site.index)[0] * factor,
            Self::Between(frames, fraction) => {
                let [[first], [second]] = frames.map(|frame| frame.get(site.index));
                first + (second - first) * fraction
            }
            Self::Varying(signal, Instant { time, step }) => signal.in_step(site, time, step),
        }
    }

    #[inline(always)]
    pub fn read<T: Lanes>(self, batch: &Batch<T>, k: usize) -> T {
        match self {
            Self::Even(value) => batch.zero().splat(value),
            Self::Scaled(shape, factor) => batch.read(shape, k)[0] * factor,
            Self::Between([first, second], fraction) => {
                let ([first], [second]) = (batch.read(first, k), batch.read(second, k));
                first + (second - first) * fraction
            }
            Self::Varying(signal, Instant { time, step }) => {
                let mesh = batch.mesh();
                batch.evaluate(k, &|index| [signal.in_step(&mesh.site(index), time, step)])[0]
            }
        }
    }
}

/// An [`Inflow`] on the elements that it covers.
pub(super) struct Patch {
    /// At each node, the rate at which a unit flow raises the water.
    pub rates: ElementData,
    /// The same, by lattice node.
    pub by_node: HashMap<[usize; 2], f64>,
    pub flow: Placed,
}

impl Patch {
    pub fn new(
        Inflow { cover, flow }: Inflow,
        (mesh, simd): (&Mesh, SimdLevel),
    ) -> Result<Self, Error> {
        let is_on_mesh = cover.iter().all(|(index, _)| (0..2).all(|a| index[a] < mesh.shape()[a]));
        let area =
            || cover.iter().map(|&(index, fraction)| mesh.site(index).weight * fraction).sum();
        let area: f64 = if is_on_mesh { area() } else { 0.0 };
        if !(area > 0.0 && area.is_finite()) {
            return Err(InvalidSetting::InflowCover.into());
        }
        let (record, mut rates, mut by_node) = (Record::of(mesh), HashMap::new(), HashMap::new());
        let blank = vec![0.0; record.n * record.lines];
        for (index, fraction) in cover {
            let (cell, k) = record.locate(index);
            rates.entry(cell).or_insert_with(|| blank.clone())[k] += fraction / area;
            *by_node.entry(index).or_default() += fraction / area;
        }
        let write = |cell, numbers: &mut [f64]| numbers.copy_from_slice(&rates[&cell]);
        let rates = ElementData::new((mesh, simd), &blank, |cell| rates.contains_key(&cell), write);
        Ok(Self { rates, by_node, flow: Placed::new(Drive::Even(flow), mesh) })
    }
}
