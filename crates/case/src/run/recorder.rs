//! What a run writes as it goes: frames, gauges, sections, structures and the budget.

use std::path::{Path, PathBuf};

use gfq_formats::atomic::create_folder;
use gfq_formats::digits::exact;
use gfq_formats::netcdf_out::SolutionFile;
use gfq_formats::{FrameData, Lattice, Layout, atomic, vtk_out};
use gfq_input::Result;
use gfq_shallow_water::{Budget, Simulation};
use serde::{Deserialize, Serialize};

use super::log::{
    BUDGET_COLUMNS, GAUGE_COLUMNS, Log, SECTION_COLUMNS, SOURCE_COLUMNS, STRUCTURE_COLUMNS,
};
use super::peaks::{Peak, Reading};
use crate::case::Section;
use crate::setup::{Gauge, Setup, outside};

/// Between frames the budget is taken about this often in a run, but no oftener than every few steps.
const BUDGET_ROWS: f64 = 200.0;
const STEPS_BETWEEN_BUDGETS: u64 = 4;
/// Gauges are read after each step, if there are no more gauges than this...
const CHEAP_GAUGES: usize = 64;
/// ...or if there are this many nodes to a gauge. Otherwise it is done less often, since it would outweigh the steps.
const NODES_TO_A_GAUGE: usize = 500;
/// A step is also read within, in parts that are shorter than this fraction of the time so far.
const LONGEST_PART: f64 = 0.02;

/// How much has been written. A checkpoint stores it.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Bookmark {
    /// The number of output times passed, those for gauges alone included.
    pub stops: usize,
    pub frames: usize,
    pub gauge_bytes: u64,
    pub budget_bytes: u64,
    #[serde(default)]
    pub section_bytes: u64,
    #[serde(default)]
    pub structure_bytes: u64,
    /// The time of the budget's last row.
    pub budget_time: f64,
}

pub struct Recorder<'a> {
    setup: &'a Setup,
    folder: PathBuf,
    stops: Vec<f64>,
    frame_times: Vec<f64>,
    x: Vec<f64>,
    y: Option<Vec<f64>>,
    layout: Layout,
    solution: Option<SolutionFile>,
    pub gauges: Option<Log>,
    pub sections: Option<Log>,
    pub structures: Option<Log>,
    pub budget: Option<Log>,
    /// One for each gauge.
    pub peaks: Vec<Peak>,
    bookmark: Bookmark,
}

impl<'a> Recorder<'a> {
    /// Starts the files afresh, or continues them from a bookmark.
    pub fn open(
        setup: &'a Setup,
        simulation: &Simulation,
        folder: &Path,
        resumed: Option<Bookmark>,
    ) -> Result<Self> {
        let (mesh, case, output) = (simulation.mesh(), &setup.case, &setup.case.output);
        let [columns, rows] = mesh.shape();
        let log = |name: &str, header: &[&str], length: Option<u64>| {
            let path = folder.join(name);
            length.map_or_else(|| Log::create(&path, header), |length| Log::reopen(&path, length))
        };
        let gauges =
            || log("gauges.csv", &GAUGE_COLUMNS, resumed.map(|bookmark| bookmark.gauge_bytes));
        let sections = || {
            log("sections.csv", &SECTION_COLUMNS, resumed.map(|bookmark| bookmark.section_bytes))
        };
        let structures = || {
            log(
                "structures.csv",
                &STRUCTURE_COLUMNS,
                resumed.map(|bookmark| bookmark.structure_bytes),
            )
        };
        let totals =
            [&BUDGET_COLUMNS[..], if case.forcing.is_some() { &SOURCE_COLUMNS[..] } else { &[] }]
                .concat();
        let budget = || log("budget.csv", &totals, resumed.map(|bookmark| bookmark.budget_bytes));
        let (x, y, layout) = if mesh.is_mapped() && mesh.is_planar() || !mesh.is_block() {
            let (x, y) = mesh.sites().map(|site| (site.x, site.y)).unzip();
            let layout = match mesh.is_block() {
                true => Layout::Curved,
                false if mesh.is_spherical() => Layout::ElementsOnSphere,
                false => Layout::Elements,
            };
            (x, Some(y), layout(columns))
        } else {
            (
                (0..columns).map(|column| mesh.site([column, 0]).x).collect(),
                mesh.is_planar().then(|| (0..rows).map(|row| mesh.site([0, row]).y).collect()),
                if mesh.is_spherical() { Layout::Sphere } else { Layout::Plane },
            )
        };
        let mut recorder = Self {
            setup,
            folder: folder.into(),
            stops: case.gauge_times(),
            frame_times: case.frame_times(),
            x,
            y,
            layout,
            solution: None,
            gauges: (!setup.gauges.is_empty()).then(gauges).transpose()?,
            sections: (!output.sections.is_empty()).then(sections).transpose()?,
            structures: (!case.culverts().is_empty()).then(structures).transpose()?,
            peaks: vec![Peak::default(); setup.gauges.len()],
            budget: output.budget.then(budget).transpose()?,
            bookmark: resumed.unwrap_or_default(),
        };
        if output.netcdf {
            let (path, lattice) = (folder.join("solution.nc"), recorder.lattice());
            let source = [
                ("title", "A shallow water simulation"),
                ("source", concat!("gfq ", env!("CARGO_PKG_VERSION"))),
                ("history", "Written by gfq run. Its case is in summary.json."),
            ];
            recorder.solution = Some(match resumed {
                None => SolutionFile::create(
                    &path,
                    &lattice,
                    &|index| simulation.mean_bed(index),
                    &source,
                    &setup.inputs.setting,
                )?,
                Some(bookmark) => SolutionFile::reopen(&path, &lattice, bookmark.frames)?,
            });
        }
        if output.netcdf && resumed.is_none() {
            outside::write(simulation, folder)?;
        }
        if output.vtk {
            create_folder(&folder.join("vtk"))?;
        }
        Ok(recorder)
    }

    /// Takes up the peaks of a checkpoint. Earlier releases stored none, so then they are those of the readings.
    pub fn restore_peaks(&mut self, stored: Vec<Peak>) -> Result<()> {
        let (maps, readings) = (self.setup.case.output.maps.unwrap_or_default(), self.readings()?);
        if stored.len() == self.peaks.len() {
            self.peaks = stored;
            return Ok(());
        }
        for ((peak, gauge), readings) in self.peaks.iter_mut().zip(&self.setup.gauges).zip(readings)
        {
            for reading in readings {
                peak.observe(reading, gauge, &maps);
                peak.raise(reading, &maps);
            }
        }
        Ok(())
    }

    /// Those of each gauge so far.
    pub fn readings(&self) -> Result<Vec<Vec<Reading>>> {
        let Some(log) = &self.gauges else { return Ok(Vec::new()) };
        let by_gauge = log.in_turns(self.setup.gauges.len())?.into_iter();
        Ok(by_gauge.map(|rows| rows.iter().map(|row| [row[0], row[2], row[3]]).collect()).collect())
    }

    fn lattice(&self) -> Lattice<'_> {
        Lattice { x: &self.x, y: self.y.as_deref(), layout: self.layout }
    }

    fn next_frame(&self) -> Option<f64> {
        self.frame_times.get(self.bookmark.frames).copied()
    }

    pub fn frames(&self) -> usize {
        self.bookmark.frames
    }

    /// Writes whatever has become due in the step just taken.
    pub fn record(&mut self, simulation: &mut Simulation) -> Result<()> {
        let time = simulation.time();
        let is_frame = self.next_frame() == Some(time);
        let (gauges, nodes) = (self.peaks.len(), simulation.mesh().node_count());
        let steps_between = 1 + gauges / CHEAP_GAUGES.max(nodes / NODES_TO_A_GAUGE);
        if let Some(start) = self.peaks.first().and_then(Peak::last_time)
            && simulation.progress().steps.is_multiple_of(steps_between as u64)
        {
            let parts =
                if steps_between > 1 { 1.0 } else { ((1.0 - start / time) / LONGEST_PART).ceil() };
            for left in (0..parts as usize).rev() {
                let end = time - (time - start) * (left as f64 / parts);
                self.record_stops(simulation, end)?;
                let may_peak = self.setup.case.output.gauge_every.is_none();
                simulation.read_at(end, |then| self.read_gauges(then, may_peak));
            }
        }
        self.record_stops(simulation, time)?;
        if is_frame {
            self.record_frame(simulation)?;
            self.bookmark.frames += 1;
        }
        let is_overdue =
            (time - self.bookmark.budget_time) * BUDGET_ROWS >= self.stops[self.stops.len() - 1];
        if let Some(log) = &mut self.budget
            && (is_frame
                || (is_overdue
                    && simulation.progress().steps.is_multiple_of(STEPS_BETWEEN_BUDGETS)))
        {
            let budget = simulation.budget();
            let totals = [
                time,
                budget.volume,
                budget.energy,
                budget.volume_out,
                budget.energy_out,
                budget.friction_loss,
            ];
            let sources =
                sources_of(&budget).into_iter().filter(|_| self.setup.case.forcing.is_some());
            log.append(&[totals.into_iter().chain(sources).map(exact).collect()])?;
            self.bookmark.budget_time = time;
        }
        Ok(())
    }

    /// Writes the rows of the output times up to this one, which lies in the step just taken.
    fn record_stops(&mut self, simulation: &mut Simulation, until: f64) -> Result<()> {
        while let Some(&stop) = self.stops.get(self.bookmark.stops).filter(|&&stop| stop <= until) {
            simulation.read_at(stop, |then| {
                self.record_gauges(then)?;
                self.record_sections(then)?;
                self.record_structures(then)
            })?;
            self.bookmark.stops += 1;
        }
        Ok(())
    }

    /// The surface, h, hu and hv at each gauge. Their peaks take note of them.
    fn read_gauges(&mut self, simulation: &Simulation, may_peak: bool) -> Vec<[f64; 4]> {
        let maps = self.setup.case.output.maps.unwrap_or_default();
        let read = |(gauge, peak): (&Gauge, &mut Peak)| {
            let found @ [surface, h, ..] = self.setup.read_gauge(simulation, gauge);
            let reading = [simulation.time(), surface, h];
            peak.observe(reading, gauge, &maps);
            if may_peak {
                peak.raise(reading, &maps);
            }
            found
        };
        self.setup.gauges.iter().zip(&mut self.peaks).map(read).collect()
    }

    fn record_gauges(&mut self, simulation: &Simulation) -> Result<()> {
        let row = |(gauge, numbers): (&Gauge, [f64; 4])| {
            [exact(simulation.time()), gauge.name.clone()]
                .into_iter()
                .chain(numbers.map(exact))
                .collect()
        };
        let rows = Vec::from_iter(
            self.setup.gauges.iter().zip(self.read_gauges(simulation, true)).map(row),
        );
        self.gauges.as_mut().map_or(Ok(()), |log| log.append(&rows))
    }

    fn record_structures(&mut self, simulation: &Simulation) -> Result<()> {
        let all = self.setup.case.culverts().iter().zip(simulation.culvert_discharges());
        let rows = Vec::from_iter(all.map(|(it, discharge)| {
            vec![exact(simulation.time()), it.name.clone(), exact(discharge)]
        }));
        self.structures.as_mut().map_or(Ok(()), |log| log.append(&rows))
    }

    fn record_sections(&mut self, simulation: &Simulation) -> Result<()> {
        let row = |Section { name, ends: [from, to] }: &Section| {
            vec![
                exact(simulation.time()),
                name.clone(),
                exact(simulation.discharge_through(*from, *to)),
            ]
        };
        let rows = Vec::from_iter(self.setup.case.output.sections.iter().map(row));
        self.sections.as_mut().map_or(Ok(()), |log| log.append(&rows))
    }

    fn record_frame(&mut self, simulation: &Simulation) -> Result<()> {
        let frame = FrameData {
            h: &|index| simulation.water(index).h,
            hu: &|index| simulation.water(index).hu,
            hv: &|index| simulation.water(index).hv,
            surface: &|index| simulation.water(index).h + simulation.bed(index),
        };
        if let Some(solution) = &mut self.solution {
            solution.append(simulation.time(), &frame)?;
        }
        if self.setup.case.output.vtk {
            let extension = vtk_out::extension(&self.lattice());
            let name = |number: usize| format!("vtk/frame_{number:06}.{extension}");
            let (number, bed) = (self.bookmark.frames, |index| simulation.bed(index));
            atomic::write_with(&self.folder.join(name(number)), |file| {
                vtk_out::frame(file, &self.lattice(), &bed, simulation.time(), &frame)
            })?;
            let so_far: Vec<_> = self.frame_times[..=number]
                .iter()
                .enumerate()
                .map(|(number, &time)| (time, name(number)))
                .collect();
            atomic::write(&self.folder.join("solution.pvd"), vtk_out::collection(&so_far))?;
        }
        Ok(())
    }

    /// Puts all that has been written on disk, and says how much it is.
    pub fn secure(&self) -> Result<Bookmark> {
        let length = |log: &Option<Log>| log.as_ref().map_or(Ok(0), Log::secure);
        Ok(Bookmark {
            gauge_bytes: length(&self.gauges)?,
            budget_bytes: length(&self.budget)?,
            section_bytes: length(&self.sections)?,
            structure_bytes: length(&self.structures)?,
            ..self.bookmark
        })
    }
}

/// As named by [`SOURCE_COLUMNS`].
pub fn sources_of(budget: &Budget) -> [f64; 3] {
    [budget.volume_added, budget.volume_infiltrated, budget.energy_added]
}
