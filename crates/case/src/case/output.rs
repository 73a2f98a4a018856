//! `[output]`: what is written, and when.

use gfq_input::{Node, Result, Table, Value};

use super::context::Context;
use super::domain::Domain;
use super::gauges::{Gauge, GaugeFile, Section, read_gauges, read_sections};
use super::time::Time;

#[rustfmt::skip]
pub const KEYS: &[&str] = &[
    "every", "times", "gauges", "gauge_every", "netcdf", "vtk", "picture", "budget",
    "checkpoint_seconds", "maps", "sections",
];

const MAX_TIMES: usize = 1_000_000;
const MAX_PIXELS: f64 = 1e8;
const WET_DEPTH: f64 = 1e-3;
/// Times closer than this, relative to their size, differ only by round-off.
const TWINS: f64 = 1e-12;

/// Maps of what the water did over the whole run.
#[derive(Clone, Copy, Debug)]
pub struct Maps {
    /// If absent, there is a pixel for each gap between nodes.
    pub spacing: Option<f64>,
    /// Shallower water does not count.
    pub wet_depth: f64,
    /// If given, water arrives when it stands this far above its start.
    pub rise: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub every: Option<f64>,
    pub times: Vec<f64>,
    /// Those that the case lists itself.
    pub gauges: Vec<Gauge>,
    pub gauge_files: Vec<GaugeFile>,
    pub sections: Vec<Section>,
    pub gauge_every: Option<f64>,
    pub netcdf: bool,
    pub vtk: bool,
    pub picture: bool,
    pub budget: bool,
    /// By the wall clock. Zero means after every step.
    pub checkpoint_seconds: f64,
    pub maps: Option<Maps>,
    /// Not a key: the times at which a run ended before it was taken further. Each has its frame.
    pub earlier_ends: Vec<f64>,
}

impl Output {
    pub(super) fn read(
        table: &Table,
        domain: &Domain,
        time: &Time,
        context: &Context,
    ) -> Result<Self> {
        let every = context.scope.optional_positive(table, "every")?;
        let gauge_every = context.scope.optional_positive(table, "gauge_every")?;
        let multiples = |step: Option<f64>| step.map_or(0.0, |step| time.end.unwrap_or(0.0) / step);
        let listed = table.list("times");
        for (key, count) in [
            ("times", listed.len() as f64),
            ("every", multiples(every) + listed.len() as f64),
            ("gauge_every", multiples(gauge_every)),
        ] {
            if count.round() > MAX_TIMES as f64 {
                let message = format!("gives more than {MAX_TIMES} output times; write less often");
                return Err(table.error(key, message));
            }
        }
        let not_negative = |node| context.scope.not_negative(node);
        let (gauges, gauge_files) = read_gauges(table, domain, context)?;
        Ok(Self {
            every,
            times: listed.iter().map(not_negative).collect::<Result<_>>()?,
            gauges,
            gauge_files,
            sections: read_sections(table, domain, context)?,
            gauge_every,
            netcdf: table.or("netcdf", true)?,
            vtk: table.or("vtk", false)?,
            picture: table.or("picture", true)?,
            budget: table.or("budget", true)?,
            checkpoint_seconds: table.get("checkpoint_seconds").map_or(Ok(60.0), not_negative)?,
            maps: table.get("maps").map_or(Ok(None), |node| Maps::read(node, domain, context))?,
            earlier_ends: Vec::new(),
        })
    }

    pub(super) fn frame_times(&self, end: f64) -> Vec<f64> {
        let mut ends = [&[0.0], &self.earlier_ends[..], &[end]].concat();
        ends.dedup();
        let listed = joined(ends, self.times.iter().copied().filter(|&time| time < end));
        joined(listed, multiples(self.every, end))
    }

    pub(super) fn gauge_times(&self, end: f64) -> Vec<f64> {
        joined(self.frame_times(end), multiples(self.gauge_every, end))
    }
}

/// The multiples of `step` between 0 and `end`.
fn multiples(step: Option<f64>, end: f64) -> impl Iterator<Item = f64> {
    let all = step.into_iter().flat_map(|step| (1_u32..).map(move |n| tidy(f64::from(n) * step)));
    all.take_while(move |&time| time < end)
}

/// The short decimal that `time` misses only by round-off, if there is one.
fn tidy(time: f64) -> f64 {
    let short = format!("{time:.12e}").parse().unwrap_or(time);
    if (short - time).abs() <= 2.0 * f64::EPSILON * time { short } else { time }
}

/// The sorted times `kept`, and those of `more` that have no twin among them.
fn joined(mut kept: Vec<f64>, more: impl Iterator<Item = f64>) -> Vec<f64> {
    let are_twins = |a: f64, b: f64| (a - b).abs() <= TWINS * a.max(b);
    let is_new = |&time: &f64| {
        let next = kept.partition_point(|&other| other < time);
        !kept[next.saturating_sub(1)..].iter().take(2).any(|&other| are_twins(time, other))
    };
    let new: Vec<f64> = more.filter(is_new).collect();
    kept.extend(new);
    kept.sort_by(f64::total_cmp);
    kept.dedup_by(|a, b| are_twins(*a, *b));
    kept
}

impl Default for Maps {
    fn default() -> Self {
        Self { spacing: None, wet_depth: WET_DEPTH, rise: None }
    }
}

impl Maps {
    fn read(node: &Node, domain: &Domain, context: &Context) -> Result<Option<Self>> {
        let mut maps = Self::default();
        match node.value() {
            Value::Bool(false) => return Ok(None),
            Value::Bool(true) => {}
            Value::Table(_) => {
                let table = node.table(&["spacing", "wet_depth", "rise"])?;
                maps.spacing = context.scope.optional_positive(&table, "spacing")?;
                maps.wet_depth =
                    context.scope.optional_positive(&table, "wet_depth")?.unwrap_or(WET_DEPTH);
                maps.rise = context.scope.optional_positive(&table, "rise")?;
            }
            _ => return Err(node.expected("true, or a table like { spacing = 5 }")),
        }
        let window =
            domain.window().ok_or_else(|| node.error("a 1D case has no map; remove it"))?;
        if let Some(spacing) = maps.spacing {
            let [columns, rows] = window.map(|[start, end]| (end - start) / spacing);
            if columns.min(rows) < 1.0 - 1e-9 {
                return Err(node.error("a pixel is wider than the domain; use a smaller `spacing`"));
            }
            if columns * rows > MAX_PIXELS {
                return Err(node
                    .error(format_args!("more than {MAX_PIXELS} pixels; use a larger `spacing`")));
            }
        }
        Ok(Some(maps))
    }
}
