//! The changes in verdicts, orders and other numbers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gfq_formats::digits::{GATHERED_ROUND_OFF, brief};
use gfq_input::{Error, ErrorKind, Result};

use super::report::{self, Number, Report, Verdict};

/// What stands for an entry that one side lacks.
const ABSENT: &str = "none";

#[derive(Default)]
pub struct Difference {
    /// The experiments that only the old folder has, and those that only the new one has.
    pub(super) unmatched: [Vec<String>; 2],
    pub(super) verdicts: Vec<Change>,
    pub(super) orders: Vec<Change>,
    pub(super) numbers: Vec<Change>,
    /// How many numbers are the same bit for bit, and how many differ by round-off.
    pub(super) equal: usize,
    pub(super) round_off: usize,
    /// The experiments whose pictures differ, though nothing else does.
    pub(super) redrawn: Vec<String>,
    /// Those whose controls or readings were run on one side only.
    pub(super) uncontrolled: Vec<String>,
}

pub struct Change {
    pub(super) experiment: String,
    pub(super) what: String,
    pub(super) old: String,
    pub(super) new: String,
    /// The change in words, and the size by which it is ranked.
    pub(super) by: String,
    pub(super) size: f64,
}

/// The entries of either side, by name.
fn paired<'a, T>(
    old: &'a BTreeMap<String, T>,
    new: &'a BTreeMap<String, T>,
) -> impl Iterator<Item = (&'a String, [Option<&'a T>; 2])> {
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    names.into_iter().map(|name| (name, [old.get(name), new.get(name)]))
}

impl Difference {
    pub fn between(old: &Path, new: &Path) -> Result<Self> {
        let (before, after) = (report::experiments(old)?, report::experiments(new)?);
        if before.contains_key("") != after.contains_key("") {
            let rule = "give two folders of reports, or the folders of two experiments, and not one of each";
            return Err(Error::new(ErrorKind::Input, rule));
        }
        let mut difference = Self::default();
        for (name, folders) in paired(&before, &after) {
            let name = if name.is_empty() { new.display().to_string() } else { name.clone() };
            match folders {
                [Some(old), Some(new)] => {
                    difference.compare(name, [Report::read(old)?, Report::read(new)?])
                }
                [old, _] => difference.unmatched[usize::from(old.is_none())].push(name),
            }
        }
        for changes in [&mut difference.verdicts, &mut difference.orders, &mut difference.numbers] {
            changes.sort_by(|a, b| b.size.total_cmp(&a.size));
        }
        Ok(difference)
    }

    pub fn is_round_off(&self) -> bool {
        self.count() == 0 && self.unmatched.iter().all(Vec::is_empty)
    }

    fn count(&self) -> usize {
        self.verdicts.len() + self.orders.len() + self.numbers.len()
    }

    fn compare(&mut self, experiment: String, [old, new]: [Report; 2]) {
        let before = [self.count(), self.round_off];
        let change = |what: &String, ([old, new], by, size): Found| Change {
            experiment: experiment.clone(),
            what: what.clone(),
            old,
            new,
            by,
            size,
        };
        for (what, pair) in paired(&old.claims, &new.claims) {
            self.verdicts.extend(verdict_change(pair).map(|found| change(what, found)));
        }
        for sides in [[&old.controls, &new.controls], [&old.readings, &new.readings]] {
            match sides {
                [Some(old), Some(new)] => {
                    for (what, pair) in paired(old, new) {
                        // These come after every claim.
                        let found = verdict_change(pair).map(|(texts, by, _)| (texts, by, 0.0));
                        self.verdicts.extend(found.map(|found| change(what, found)));
                    }
                }
                [None, None] => {}
                _ if self.uncontrolled.last() == Some(&experiment) => {}
                _ => self.uncontrolled.push(experiment.clone()),
            }
        }
        for (what, pair) in paired(&old.orders, &new.orders) {
            // An order comes and goes as its error passes round-off. That error is compared below.
            if let [Some(old), Some(new)] = pair
                && !is_round_off(old, new)
            {
                let rise = new.value - old.value;
                let texts = [old, new].map(|it| format!("{:.3}", it.value));
                self.orders.push(change(what, (texts, format!("{rise:+.3}"), rise.abs())));
            }
        }
        for (what, pair) in paired(&old.numbers, &new.numbers) {
            match pair {
                [Some(old), Some(new)] if old.value.total_cmp(&new.value).is_eq() => {
                    self.equal += 1
                }
                [Some(old), Some(new)] if is_round_off(old, new) => self.round_off += 1,
                _ => self.numbers.push(change(what, number_change(pair))),
            }
        }
        // Rounded numbers have no level of round-off, so they are compared only if nothing else has moved.
        if [self.count(), self.round_off] == before {
            for (what, pair) in
                paired(&old.rounded, &new.rounded).filter(|(_, [old, new])| old != new)
            {
                let texts = pair.map(|it| it.map_or(ABSENT.into(), String::clone));
                self.numbers.push(change(what, (texts, String::new(), 0.0)));
            }
        }
        if self.count() == before[0] && old.pictures != new.pictures {
            self.redrawn.push(experiment);
        }
    }
}

/// The two sides as text, the change in words, and its size.
type Found = ([String; 2], String, f64);

/// A claim changes with its verdict, or with its bound. One that now fails is the largest change.
fn verdict_change(pair: [Option<&Verdict>; 2]) -> Option<Found> {
    let texts = pair.map(|side| match side {
        None => ABSENT.into(),
        Some(it) if it.measured.is_empty() => it.verdict.clone(),
        Some(it) => format!("{} ({})", it.verdict, it.measured),
    });
    let (expected, size) = match pair {
        [Some(old), Some(new)] if old.expected != new.expected => {
            (format!("{}, was {}", new.expected, old.expected), 2.0)
        }
        [Some(old), Some(new)] if old.verdict == new.verdict => return None,
        [Some(_), Some(new)] => (new.expected.clone(), 2.0),
        [old, new] => (old.or(new)?.expected.clone(), 1.0),
    };
    let fails = pair[1].is_some_and(|it| it.verdict == "fails");
    Some((texts, expected, if fails { 3.0 } else { size }))
}

fn round_off(old: &Number, new: &Number) -> f64 {
    let stated = old.round_off.into_iter().chain(new.round_off).reduce(f64::min);
    stated
        .unwrap_or(GATHERED_ROUND_OFF)
        .max(GATHERED_ROUND_OFF * old.value.abs().min(new.value.abs()))
}

fn is_round_off(old: &Number, new: &Number) -> bool {
    let values = [old.value, new.value];
    let is_hidden = values.iter().all(|it| it.abs() <= round_off(old, new));
    let is_same = values.iter().all(|it| it.is_nan()) || values[0] == values[1];
    let is_near = is_hidden || (values[1] - values[0]).abs() <= round_off(old, new);
    is_same || (is_near && values.iter().all(|it| it.is_finite()))
}

/// The size is the change over the smaller of the two values, or over round-off if that is larger.
fn number_change(pair: [Option<&Number>; 2]) -> Found {
    let [Some(old), Some(new)] = pair else {
        return (
            pair.map(|it| it.map_or(ABSENT.into(), |it| brief(it.value))),
            String::new(),
            f64::INFINITY,
        );
    };
    let (values, level) = ([old.value, new.value], round_off(old, new));
    let size = (values[1] - values[0]).abs() / values[0].abs().min(values[1].abs()).max(level);
    let ratio = values[1] / values[0];
    let by = match ratio {
        _ if !size.is_finite() => String::new(),
        _ if values[0].abs() <= level => "from round-off".into(),
        _ if values[1].abs() <= level => "to round-off".into(),
        0.5..2.0 => {
            format!("{}{}%", if ratio > 1.0 { "+" } else { "" }, two_digits(100.0 * (ratio - 1.0)))
        }
        _ => format!("× {}", two_digits(ratio)),
    };
    // As many digits as it takes to tell the two apart.
    let decimals = (1.0 - libm::log10(size)).clamp(3.0, 16.0) as usize;
    let texts =
        values.map(|it| if decimals <= 3 { brief(it) } else { format!("{it:.decimals$e}") });
    (texts, by, if size.is_nan() { f64::INFINITY } else { size })
}

fn two_digits(value: f64) -> String {
    brief(format!("{value:.1e}").parse().unwrap_or(value))
}
