//! Expressions evaluated over a trial: at its nodes, along its history, at a gauge, over its spectrum, or over a data file.

use gfq_case::study::{Frame, Moment, Trial};
use gfq_core::Site;
use gfq_formats::digits::GATHERED_ROUND_OFF;
use gfq_input::{Error, Expression, Node, Point, Table, nearest};

use super::sweep::Run;

type Result<T, E = Error> = std::result::Result<T, E>;

/// Another value of a variable at a node, which is named by a suffix.
#[derive(Clone, Copy, PartialEq)]
enum Counterpart {
    Base,
    Exact,
    Turned,
    Reference,
    ReferenceBase,
}

const COUNTERPARTS: [(&str, Counterpart); 5] = [
    ("0", Counterpart::Base),
    ("_exact", Counterpart::Exact),
    ("_turned", Counterpart::Turned),
    ("_ref", Counterpart::Reference),
    ("0_ref", Counterpart::ReferenceBase),
];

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
    pub run: &'a Run,
    pub trial: &'a Trial,
    pub reference: Option<Result<&'a Trial, &'a Error>>,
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

    /// The size of round-off in the solution.
    pub fn round_off(&self) -> f64 {
        0.1 * GATHERED_ROUND_OFF * self.trial.recording.scale
    }

    /// The frames that `time` names: the last by default, or one time, or "all".
    pub fn frames(&self, extent: &Extent) -> Result<&'a [Frame]> {
        let frames = &self.trial.recording.frames[..];
        let Some(node) = &extent.time else { return Ok(&frames[frames.len() - 1..]) };
        let time = match node.as_str() {
            Some("all") => return Ok(frames),
            Some(text) => {
                self.trial.scope().compile(text).map_err(|message| node.error(message))?.constant()
            }
            None => Some(node.to()?),
        };
        let time = time.ok_or_else(|| node.expected("a constant time"))?;
        match frame_at(self.trial, time, node) {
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
        let (name, gauges) = (over.to::<String>()?, &self.trial.recording.gauges);
        let gauge = gauges.iter().position(|gauge| *gauge == name);
        if gauge.is_some() || name == "history" {
            return self.in_time(text, extent, gauge);
        }
        let Some((_, field)) = self.trial.data.iter().find(|(known, _)| *known == name) else {
            if name == "spectrum" {
                return self.over_spectrum(text, extent);
            }
            let known = gauges
                .iter()
                .chain(self.trial.data.iter().map(|(name, _)| name))
                .map(String::as_str);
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
        let recording = &self.trial.recording;
        let totals = recording.totals.iter().map(|name| if self.hides(name) { "" } else { name });
        let readings = recording.readings.iter().copied().filter(|_| gauge.is_some());
        let compiled = self.compile(text, extent, &Vec::from_iter(totals.chain(readings)))?;
        let value = |moment: &Moment| {
            let variables =
                [&moment.totals[..], gauge.map_or(&[], |gauge| &moment.gauges[gauge])].concat();
            (moment.time, compiled.at(&Point::new(0.0, 0.0, moment.time), &variables))
        };
        Ok(with_trapezoid_weights(recording.moments.iter().map(value).collect()))
    }

    /// Each counterpart of each kept variable, with its name and the variable's number.
    fn counterparts(&self) -> Vec<(String, Counterpart, usize)> {
        let (trial, mut all) = (self.trial, Vec::new());
        let is_taken = |name: &str| {
            trial.scope().compile(name).is_ok() || trial.data.iter().any(|it| it.0 == name)
        };
        for (suffix, counterpart) in COUNTERPARTS {
            for (v, variable) in trial.variables().kept().iter().enumerate() {
                let name = format!("{variable}{suffix}");
                // A constant or a field called `hu_ref`, say, keeps its meaning.
                if v == 0
                    || matches!(counterpart, Counterpart::Base | Counterpart::Exact)
                    || !is_taken(&name)
                {
                    all.push((name, counterpart, v));
                }
            }
        }
        all
    }

    /// The samples of one frame, with x running fastest.
    pub fn at_nodes(&self, text: &Node, extent: &Extent, frame: &Frame) -> Result<Vec<Sample>> {
        let (trial, counterparts) = (self.trial, self.counterparts());
        let (own, kept) = (trial.variables().names(), trial.variables().kept().len());
        let further = counterparts.iter().map(|it| &it.0).chain(trial.data.iter().map(|it| &it.0));
        let names = Vec::from_iter(own.iter().copied().chain(further.map(String::as_str)));
        let compiled = self.compile(text, extent, &names)?;
        let used = Vec::from_iter(
            (own.len()..).zip(&counterparts).filter(|(slot, _)| compiled.uses(*slot)),
        );
        let uses = |counterpart| used.iter().any(|(_, it)| it.1 == counterpart);

        let exact = match uses(Counterpart::Exact) {
            true => trial
                .exact(frame.time)
                .ok_or_else(|| text.error("the case has no [exact] section"))??,
            false => Vec::new(),
        };
        let (other, other_frame) = match self.reference {
            _ if !uses(Counterpart::Reference) && !uses(Counterpart::ReferenceBase) => {
                (trial, frame)
            }
            Some(Ok(reference)) => (reference, frame_at(reference, frame.time, text)?),
            Some(Err(breakdown)) => return Err(breakdown.clone()),
            None => return Err(text.error("the experiment names no `reference` run")),
        };
        let mut data = Vec::new();
        for (slot, (_, field)) in (own.len() + counterparts.len()..).zip(&trial.data) {
            if compiled.uses(slot) {
                data.push((slot, field.as_ref().map_err(Clone::clone)?));
            }
        }

        let (mut values, last) = (vec![f64::NAN; names.len()], trial.mesh().node_count() - 1);
        let sample = |(node, site): (usize, Site)| {
            let point = Point::at_site(&site, frame.time);
            trial.read(frame, node, &mut values);
            for &(slot, &(_, counterpart, v)) in &used {
                let of_other =
                    |state: &[f64]| other.value_at(&site, &|node| state[node * kept + v]);
                values[slot] = match counterpart {
                    Counterpart::Base => trial.recording.base[node * kept + v],
                    Counterpart::Exact => exact[node * own.len() + v],
                    Counterpart::Turned => frame.values[(last - node) * kept + v],
                    Counterpart::Reference => of_other(&other_frame.values),
                    Counterpart::ReferenceBase => of_other(&other.recording.base),
                };
            }
            data.iter().for_each(|&(slot, field)| values[slot] = field.at(&point, &values));
            Sample { argument: site.x, weight: site.weight, value: compiled.at(&point, &values) }
        };
        Ok(trial.mesh().sites().enumerate().map(sample).collect())
    }
}

/// The frame at a time. `blame` is what asked for it.
fn frame_at<'a>(trial: &'a Trial, time: f64, blame: &Node) -> Result<&'a Frame> {
    let found =
        trial.recording.frames.iter().find(|it| (it.time - time).abs() <= 1e-9 * time.abs());
    found.ok_or_else(|| {
        blame.error(format_args!("there is no frame at t = {time}; add it to output.times"))
    })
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
