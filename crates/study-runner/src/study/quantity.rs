//! Expressions evaluated over a trial: at its nodes, along its history, at a gauge, over its spectrum, or over a data file.

use gfq_case::Error;
use gfq_case::unstable::{
    self, Expression, Frame, GATHERED_ROUND_OFF, GAUGE, HISTORY, Node, Point, Table, nearest,
    point_of,
};
use gfq_shallow_water::Water;

use super::sweep::Trial;

type Result<T, E = Error> = std::result::Result<T, E>;

#[rustfmt::skip]
const NODAL: [&str; 16] = [
    "h", "hu", "hv", "u", "v", "bed", "surface", "h0", "hu0", "hv0", "h_turned",
    "h_exact", "hu_exact", "hv_exact", "h_ref", "h0_ref",
];
const EXACT: std::ops::Range<usize> = 11..14;
const REFERENCE: std::ops::Range<usize> = 14..16;

/// Where and when a quantity is taken: the keys `over`, `time` and `where` of a measure or a curve.
#[derive(Clone, Default)]
pub struct Extent {
    pub over: Option<Node>,
    pub time: Option<Node>,
    pub condition: Option<Node>,
}

/// One value of a quantity.
#[derive(Clone, Copy)]
pub struct Sample {
    /// x at nodes, t in a history, the real part of an eigenvalue, and the first column of a data file.
    pub argument: f64,
    /// The length, area or duration that it stands for.
    pub weight: f64,
    /// None where the condition does not hold.
    pub value: Option<f64>,
}

/// A trial, with the one that it is compared with.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub trial: &'a Trial<'a>,
    pub reference: Option<Result<&'a Trial<'a>, &'a Error>>,
    /// Whether the case was changed from outside. A time past its end is then no slip of the
    /// experiment, but something that the run fails to show.
    pub may_end_early: bool,
}

impl Extent {
    pub fn read(table: &Table) -> Self {
        let [over, time, condition] = ["over", "time", "where"].map(|key| table.get(key).cloned());
        Self { over, time, condition }
    }

    pub fn is_nodal(&self) -> bool {
        self.over.as_ref().is_none_or(|over| over.as_str() == Some("nodes"))
    }
}

/// An expression and its condition, compiled for one list of variables.
struct Compiled {
    value: Expression,
    condition: Option<Expression>,
}

impl Compiled {
    fn uses(&self, variable: usize) -> bool {
        self.value.uses_extra(variable)
            || self.condition.as_ref().is_some_and(|condition| condition.uses_extra(variable))
    }

    fn at(&self, point: &Point<f64>, variables: &[f64]) -> Option<f64> {
        let applies = self
            .condition
            .as_ref()
            .is_none_or(|condition| condition.value_with(point, variables) != 0.0);
        applies.then(|| self.value.value_with(point, variables))
    }
}

impl<'a> Subject<'a> {
    fn compile(&self, text: &Node, extent: &Extent, variables: &[&str]) -> Result<Compiled> {
        let compile = |node: &Node| {
            self.trial
                .scope()
                .compile_with(&node.to::<String>()?, variables)
                .map_err(|message| node.error(message))
        };
        Ok(Compiled {
            value: compile(text)?,
            condition: extent.condition.as_ref().map(compile).transpose()?,
        })
    }

    /// The size of round-off in a level or a depth.
    pub fn round_off(&self) -> f64 {
        let depths = self.trial.base.iter().map(|water| water.h);
        let levels = self.trial.bed.iter().map(|bed| bed.abs());
        0.1 * GATHERED_ROUND_OFF * depths.chain(levels).fold(0.0, f64::max)
    }

    /// The frames that `time` names: the last by default, or one time, or "all".
    pub fn frames(&self, extent: &Extent) -> Result<&'a [Frame]> {
        let frames = &self.trial.frames[..];
        let Some(node) = &extent.time else { return Ok(&frames[frames.len() - 1..]) };
        let time = match node.as_str() {
            Some("all") => return Ok(frames),
            Some(text) => {
                self.trial.scope().compile(text).map_err(|message| node.error(message))?.constant()
            }
            None => Some(node.to()?),
        };
        let time = time.ok_or_else(|| node.expected("a constant time"))?;
        match self.trial.frame_at(time, node) {
            Err(_) if self.may_end_early && time > frames[frames.len() - 1].time => Ok(&[]),
            frame => frame.map(std::slice::from_ref),
        }
    }

    pub fn samples(&self, text: &Node, extent: &Extent) -> Result<Vec<Sample>> {
        let Some(over) = extent.over.as_ref().filter(|_| !extent.is_nodal()) else {
            let frames =
                self.frames(extent)?.iter().map(|frame| self.at_nodes(text, extent, frame));
            return Ok(frames.collect::<Result<Vec<_>>>()?.concat());
        };
        let (name, gauges) = (over.to::<String>()?, self.trial.gauge_names());
        let gauge = gauges.iter().position(|&gauge| gauge == name);
        if gauge.is_some() || name == "history" {
            return self.in_time(text, extent, gauge);
        }
        let Some((_, field)) = self.trial.data.iter().find(|(known, _)| *known == name) else {
            if name == "spectrum" {
                return self.over_spectrum(text, extent);
            }
            let known = gauges.into_iter().chain(self.trial.data.iter().map(|(name, _)| *name));
            let hint = nearest(&name, known.chain(["nodes", "history", "spectrum"]))
                .map(|near| format!("; did you mean `{near}`?"))
                .unwrap_or_default();
            return Err(over.error(format_args!(
                "this is not \"nodes\", \"history\", \"spectrum\", a gauge or a name under [data]{hint}"
            )));
        };
        let points = field
            .as_ref()
            .map_err(Clone::clone)?
            .points()
            .ok_or_else(|| over.expected("data that are a profile or a series"))?;
        let compiled = self.compile(text, extent, &["value"])?;
        Ok(with_trapezoid_weights(
            points.map(|[x, value]| (x, compiled.at(&Point::new(x, 0.0, x), &[value]))).collect(),
        ))
    }

    fn over_spectrum(&self, text: &Node, extent: &Extent) -> Result<Vec<Sample>> {
        let (compiled, origin) =
            (self.compile(text, extent, &["real", "imaginary"])?, Point::new(0.0, 0.0, 0.0));
        let sample = |it: &[f64; 2]| Sample {
            argument: it[0],
            weight: 1.0,
            value: compiled.at(&origin, it),
        };
        Ok(self.trial.eigenvalues()?.iter().map(sample).collect())
    }

    /// Whether a constant of the case keeps its meaning, though the history has that name too.
    pub fn hides(&self, name: &str) -> bool {
        ["nodes", "work", "seconds"].contains(&name) && self.trial.scope().compile(name).is_ok()
    }

    fn in_time(&self, text: &Node, extent: &Extent, gauge: Option<usize>) -> Result<Vec<Sample>> {
        let totals = HISTORY.map(|name| if self.hides(name) { "" } else { name });
        let names = [&totals[..], if gauge.is_some() { &GAUGE } else { &[] }].concat();
        let compiled = self.compile(text, extent, &names)?;
        let value = |moment: &unstable::Moment| {
            let variables =
                [&moment.totals[..], gauge.map_or(&[], |gauge| &moment.gauges[gauge])].concat();
            (moment.time, compiled.at(&Point::new(0.0, 0.0, moment.time), &variables))
        };
        Ok(with_trapezoid_weights(self.trial.moments.iter().map(value).collect()))
    }

    /// The samples of one frame, with x running fastest.
    pub fn at_nodes(&self, text: &Node, extent: &Extent, frame: &Frame) -> Result<Vec<Sample>> {
        let trial = self.trial;
        let names: Vec<&str> =
            NODAL.into_iter().chain(trial.data.iter().map(|(name, _)| *name)).collect();
        let compiled = self.compile(text, extent, &names)?;
        let uses = |range: std::ops::Range<usize>| {
            range.into_iter().any(|variable| compiled.uses(variable))
        };

        let mut exact = Vec::new();
        for row in (0..trial.mesh().shape()[1]).filter(|_| uses(EXACT)) {
            exact.extend(
                trial
                    .exact_row(row, frame.time)
                    .ok_or_else(|| text.error("the case has no [exact] section"))??,
            );
        }
        let reference = match self.reference {
            _ if !uses(REFERENCE) => None,
            Some(Ok(reference)) => Some((reference, reference.frame_at(frame.time, text)?)),
            Some(Err(breakdown)) => return Err(breakdown.clone()),
            None => return Err(text.error("the experiment names no `reference` run")),
        };
        let mut data = Vec::new();
        for (number, (_, field)) in
            trial.data.iter().enumerate().filter(|(number, _)| compiled.uses(NODAL.len() + number))
        {
            data.push((NODAL.len() + number, field.as_ref().map_err(Clone::clone)?));
        }

        let mut variables = vec![f64::NAN; names.len()];
        let sample = |(k, site): (usize, gfq_shallow_water::Site)| {
            let (water @ Water { h, hu, hv }, base, bed) =
                (frame.water[k], trial.base[k], trial.bed[k]);
            let ([u, v], turned, point) = (
                water.velocity(),
                frame.water[frame.water.len() - 1 - k],
                point_of(&site, frame.time),
            );
            variables[..EXACT.start].copy_from_slice(&[
                h,
                hu,
                hv,
                u,
                v,
                bed,
                h + bed,
                base.h,
                base.hu,
                base.hv,
                turned.h,
            ]);
            if let Some(&exact) = exact.get(k) {
                variables[EXACT].copy_from_slice(&<[f64; 3]>::from(exact));
            }
            if let Some((other, frame)) = reference {
                let depth = |waters: &[Water]| {
                    unstable::value_at(other.mesh(), &site, |index| waters[other.position(index)].h)
                };
                variables[REFERENCE].copy_from_slice(&[depth(&frame.water), depth(&other.base)]);
            }
            data.iter().for_each(|(variable, field)| variables[*variable] = field.at(&point, bed));
            Sample { argument: site.x, weight: site.weight, value: compiled.at(&point, &variables) }
        };
        Ok(trial.mesh().sites().enumerate().map(sample).collect())
    }
}

/// The names and numbers in an expression.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

fn with_trapezoid_weights(points: Vec<(f64, Option<f64>)>) -> Vec<Sample> {
    let argument = |k: usize| points[k.min(points.len() - 1)].0;
    let sample = |(k, &(at, value)): (usize, &(f64, _))| Sample {
        argument: at,
        weight: 0.5 * (argument(k + 1) - argument(k.saturating_sub(1))),
        value,
    };
    points.iter().enumerate().map(sample).collect()
}
