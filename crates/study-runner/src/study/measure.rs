//! Measures: one number from each run of an experiment.

use gfq_case::study::Frame;
use gfq_input::{Node, Result};

use super::quantity::{Extent, Subject, words};
use super::selection::{explain_mismatch, has_all};
use super::sweep::Run;

const REDUCTIONS: [&str; 6] = ["max", "min", "mean", "integral", "last", "at_max"];
const DEFAULT_ROUND_OFF: f64 = 1e-12;

pub struct Measure {
    pub name: String,
    /// Values this small are shown as round-off.
    pub round_off: f64,
    pub extent: Extent,
    /// It is taken only of the runs that have these labels.
    pub select: Vec<String>,
    reduction: &'static str,
    quantity: Node,
    /// What `at_max` reports of the place where the quantity is largest.
    reported: Option<Node>,
}

impl Measure {
    pub fn read(name: &str, node: &Node, runs: &[Run]) -> Result<Self> {
        if !name.starts_with(char::is_alphabetic)
            || !name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
        {
            return Err(
                node.error("claims refer to a measure by its name, so use letters, digits and _")
            );
        }
        let table = node.table(
            &[&REDUCTIONS[..], &["of", "over", "time", "where", "round_off", "select"]].concat(),
        )?;
        let (reduction, quantity) = table
            .one_of(&REDUCTIONS)?
            .ok_or_else(|| node.error(format_args!("give one of {}", REDUCTIONS.join(", "))))?;
        if reduction != "at_max" {
            table.refuse(&["of"], "this goes with `at_max`")?;
        }
        let (select, labels) =
            (table.or("select", Vec::new())?, runs.iter().map(|run| &run.labels[..]));
        if !labels.clone().any(|labels| has_all(labels, &select)) {
            return Err(table.error("select", explain_mismatch(&select, labels)));
        }
        Ok(Self {
            name: name.into(),
            round_off: table.or("round_off", DEFAULT_ROUND_OFF)?,
            select,
            extent: Extent::read(&table),
            reported: (reduction == "at_max").then(|| table.need("of").cloned()).transpose()?,
            quantity: quantity.clone(),
            reduction,
        })
    }

    /// Whether it reads the wall clock.
    pub fn is_timed(&self) -> bool {
        let texts = [Some(&self.quantity), self.reported.as_ref(), self.extent.condition.as_ref()];
        let mut words = texts.into_iter().flatten().filter_map(Node::as_str).flat_map(words);
        !self.extent.is_nodal() && words.any(|word| word == "seconds")
    }

    /// NaN if any value is NaN, or if the condition holds nowhere. A `frame` replaces its own time.
    pub fn take(&self, subject: Subject, frame: Option<&Frame>) -> Result<f64> {
        let sample = |text| match frame {
            Some(frame) => subject.at_nodes(text, &self.extent, frame),
            None => subject.samples(text, &self.extent),
        };
        let samples = sample(&self.quantity)?;
        let kept: Vec<(usize, f64)> =
            samples.iter().enumerate().filter_map(|(k, sample)| Some((k, sample.value?))).collect();
        let values = || kept.iter().map(|&(_, value)| value);
        let Some(&(at_max, max)) =
            kept.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| !values().any(f64::is_nan))
        else {
            return Ok(f64::NAN);
        };
        Ok(match (self.reduction, &self.reported) {
            (_, Some(reported)) => sample(reported)?[at_max].value.unwrap_or(f64::NAN),
            ("max", _) => max,
            ("min", _) => values().fold(max, f64::min),
            ("mean", _) => values().sum::<f64>() / kept.len() as f64,
            ("integral", _) => kept.iter().map(|&(k, value)| samples[k].weight * value).sum(),
            _ => kept[kept.len() - 1].1,
        })
    }
}
