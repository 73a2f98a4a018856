//! Claims: what the results of an experiment must show, and the verdict on each.

use gfq_formats::digits::{ROUND_OFF, brief};
use gfq_input::{Choice, ErrorKind, Node, Result, Table, choices};

use super::formula::{Finding, Formula, evaluate};
use super::selection::{self, has_all};

const TESTS: [&str; 3] = ["at_least", "at_most", "near"];
#[rustfmt::skip]
const KEYS: &[&str] = &[
    "claim", "origin", "measure", "for_each", "at_least", "at_most", "near", "within", "factor", "differs",
    "assumes", "fails_under", "note", "depends", "place",
];
/// How far a pinned value may move, relatively.
const PIN_TOLERANCE: f64 = 0.02;
/// As a bound, this word stands for the same measure of the model's results.
const MODEL: &str = "model";

choices!(Origin { Paper = "paper", Beyond = "beyond" });
choices!(Verdict { Holds = "holds", Differs = "differs", Depends = "depends", RoundOff = "round-off", Skipped = "skipped", Fails = "fails" });

/// What a referee should read first comes first.
pub const WORST_FIRST: [Verdict; 6] = [
    Verdict::Fails,
    Verdict::Differs,
    Verdict::Depends,
    Verdict::Holds,
    Verdict::Skipped,
    Verdict::RoundOff,
];

/// A `[[claim]]`.
pub struct Claim {
    pub statement: String,
    /// Whether it puts the paper's own words to the test.
    pub origin: Origin,
    /// Where the paper says so.
    place: String,
    /// The names of the controls that must break it.
    pub fails_under: Vec<Node>,
    /// One for each combination of `for_each`.
    pub repetitions: Vec<Repetition>,
    /// Keys of the case. The claim is void if `--set` changes one.
    assumes: Vec<String>,
    note: String,
}

pub struct Repetition {
    labels: Vec<String>,
    pub measure: Formula,
    accepted: [f64; 2],
    expected: String,
    /// The value measured in place of the one claimed.
    pinned: Option<f64>,
    /// Whether it holds under some readings, and not under others.
    depends: bool,
    is_of_model: bool,
}

/// The verdict on one repetition.
#[derive(Clone)]
pub struct Judgement {
    pub statement: String,
    pub origin: Origin,
    pub place: String,
    /// Whether the bound is the model's result.
    pub is_of_model: bool,
    /// Whether the measured value is as claimed. None if it is skipped, or hidden by round-off.
    pub holds: Option<bool>,
    /// Those of the repetition, joined.
    pub labels: String,
    pub expected: String,
    pub measured: String,
    pub verdict: Verdict,
    pub note: String,
}

impl Judgement {
    /// The verdict if there were no other readings, and no pinned value.
    pub fn outcome(&self) -> &'static str {
        self.holds
            .map_or(self.verdict, |holds| if holds { Verdict::Holds } else { Verdict::Differs })
            .name()
    }

    /// The statement with its labels.
    pub fn claim(&self) -> String {
        match self.labels.as_str() {
            "" => self.statement.clone(),
            labels => format!("{} ({labels})", self.statement),
        }
    }
}

impl Repetition {
    fn read(
        table: &Table,
        labels: Vec<String>,
        [number, count]: [usize; 2],
        model: Option<&[Finding]>,
    ) -> Result<Self> {
        let measure = Formula::read(table.need("measure")?, &labels)?;
        // A bound is one value for all combinations, or a list with a value for each.
        let bound = |node: &Node| match node.items() {
            [only] => evaluate(only, &labels),
            items if items.len() == count => evaluate(&items[number], &labels),
            _ => Err(node.expected(&format!(
                "one value, or {count}: one for each combination of `for_each`"
            ))),
        };
        let (test, written) = table
            .one_of(&TESTS)?
            .ok_or_else(|| table.node().error("give at_least, at_most or near"))?;
        let (target, whose) = match model.filter(|_| written.as_str() == Some(MODEL)) {
            Some(model) => {
                let value = measure.value(model).map_err(|error| error.at("in the model"))?;
                (value.unwrap_or(f64::NAN), "the model's ")
            }
            None => (bound(written)?, ""),
        };
        let shown = format!("{whose}{}", brief(target));
        let (accepted, expected) = match (test, table.one_of(&["within", "factor"])?) {
            ("at_least", None) => ([target, f64::INFINITY], format!("at least {shown}")),
            ("at_most", None) => ([f64::NEG_INFINITY, target], format!("at most {shown}")),
            ("near", Some(("within", share))) => {
                let share = bound(share)?;
                (around(target, share), format!("{shown} within {}%", brief(100.0 * share)))
            }
            ("near", Some((_, factor))) => {
                let factor = bound(factor)?;
                let (low, high) = (target / factor, target * factor);
                let words = format!("{shown} within a factor of {}", brief(factor));
                ([low.min(high), low.max(high)], words)
            }
            _ => {
                let rule = "`near` needs `within` or `factor`, and nothing else takes them";
                return Err(table.error(test, rule));
            }
        };
        let pinned = table.get("differs").map(bound).transpose()?;
        // Either true, or the labels of some repetitions, as in ["p=1", "p=2, N=25"].
        let is_listed = |item: &Node| match item.as_str() {
            Some(text) => {
                Ok(has_all(&labels, &Vec::from_iter(text.split(',').map(|it| it.trim().into()))))
            }
            None => item.to::<bool>(),
        };
        let depends = table
            .list("depends")
            .iter()
            .map(is_listed)
            .collect::<Result<Vec<_>>>()?
            .contains(&true);
        Ok(Self {
            labels,
            measure,
            accepted,
            expected,
            pinned,
            depends,
            is_of_model: !whose.is_empty(),
        })
    }
}

impl Claim {
    pub fn read(node: &Node, model: Option<&[Finding]>) -> Result<Self> {
        let table = node.table(KEYS)?;
        let combinations = selection::for_each(table.get("for_each"))?;
        let count = combinations.len();
        let repetition =
            |(number, labels)| Repetition::read(&table, labels, [number, count], model);
        let origin = table.or("origin", Origin::Beyond)?;
        if origin != Origin::Paper {
            table.refuse(
                &["depends"],
                "only claims with origin = \"paper\" are judged under other readings",
            )?;
        }
        // Only a user's own file has a folder.
        let needs_place = origin == Origin::Paper && table.place().folder().is_none();
        Ok(Self {
            repetitions: combinations
                .into_iter()
                .enumerate()
                .map(repetition)
                .collect::<Result<_>>()?,
            statement: table.required("claim")?,
            origin,
            place: if needs_place {
                table.required("place")?
            } else {
                table.or("place", String::new())?
            },
            fails_under: table.list("fails_under").to_vec(),
            assumes: table.or("assumes", Vec::new())?,
            note: if table.has("differs") || table.has("depends") {
                table.required("note")?
            } else {
                table.or("note", String::new())?
            },
        })
    }

    /// The verdicts if nothing could be measured.
    pub fn unmeasured(&self, verdict: Verdict, note: &str) -> Vec<Judgement> {
        self.repetitions.iter().map(|it| self.judgement(it, "", verdict, note)).collect()
    }

    fn judgement(
        &self,
        of: &Repetition,
        measured: &str,
        verdict: Verdict,
        note: &str,
    ) -> Judgement {
        Judgement {
            statement: self.statement.clone(),
            origin: self.origin,
            place: self.place.clone(),
            is_of_model: of.is_of_model,
            holds: (verdict == Verdict::Fails).then_some(false),
            labels: of.labels.join(", "),
            expected: of.expected.clone(),
            measured: measured.into(),
            verdict,
            note: note.into(),
        }
    }

    /// A verdict for each repetition. `overrides` are the layers of `--set`.
    pub fn judge(&self, findings: &[Finding], overrides: &[Node]) -> Result<Vec<Judgement>> {
        let is_set = |key: &&String| overrides.iter().any(|layer| layer.find(key).is_some());
        if let Some(key) = self.assumes.iter().find(is_set) {
            let note =
                format!("it is made for the experiment's own {key}, which --set has changed");
            return Ok(self.unmeasured(Verdict::Skipped, &note));
        }
        let judgements = self.repetitions.iter().map(|it| match self.judge_one(it, findings) {
            // An override can take a result away, as collocation does those in extended precision.
            Err(error) if !overrides.is_empty() => {
                Ok(self.judgement(it, "", Verdict::Fails, &error.to_string()))
            }
            judgement => judgement,
        });
        let mut judgements = judgements.collect::<Result<Vec<_>>>()?;
        // A run that does nothing has no error either, so round-off alone shows nothing.
        let is_measured = |it: &Judgement| {
            matches!(it.verdict, Verdict::Holds | Verdict::Differs | Verdict::Depends)
        };
        if !judgements.iter().any(is_measured) {
            for judgement in judgements.iter_mut().filter(|it| it.verdict == Verdict::RoundOff) {
                judgement.verdict = Verdict::Fails;
                judgement.note += ", and no repetition of this claim shows one; use coarser meshes or a later end time";
            }
        }
        Ok(judgements)
    }

    fn judge_one(&self, it: &Repetition, findings: &[Finding]) -> Result<Judgement> {
        let value = match it.measure.value(findings) {
            Ok(Some(value)) => value,
            Ok(None) => {
                let note = "the errors reach round-off before an order can be measured";
                let (verdict, note) = if it.depends {
                    (Verdict::Depends, &*self.note)
                } else {
                    (Verdict::RoundOff, note)
                };
                return Ok(self.judgement(it, ROUND_OFF, verdict, note));
            }
            Err(error) if error.kind() == ErrorKind::MissingData => {
                return Ok(self.judgement(it, "", Verdict::Skipped, &error.to_string()));
            }
            Err(error) if error.kind() == ErrorKind::Breakdown => {
                return Ok(self.judgement(it, "", Verdict::Fails, &error.to_string()));
            }
            Err(error) => return Err(error),
        };
        let contains = |[low, high]: [f64; 2]| (low..=high).contains(&value);
        let measured = brief(value);
        let (verdict, note) = match it.pinned {
            _ if contains(it.accepted) => {
                // The note then explains the other repetitions.
                let is_for_others =
                    self.repetitions.iter().any(|it| it.pinned.is_some() || it.depends);
                (Verdict::Holds, if is_for_others { String::new() } else { self.note.clone() })
            }
            Some(pinned) if contains(around(pinned, PIN_TOLERANCE)) => {
                (Verdict::Differs, self.note.clone())
            }
            Some(pinned) => {
                let note = format!("the pinned value moved from {} to {measured}", brief(pinned));
                (Verdict::Fails, note)
            }
            None => {
                let (measure, expected) = (it.measure.written.as_str().unwrap_or(""), &it.expected);
                (Verdict::Fails, format!("{measure} is {measured}, but should be {expected}"))
            }
        };
        let judgement = match verdict {
            Verdict::Holds | Verdict::Differs if it.depends => {
                self.judgement(it, &measured, Verdict::Depends, &self.note)
            }
            _ => self.judgement(it, &measured, verdict, &note),
        };
        Ok(Judgement { holds: Some(contains(it.accepted)), ..judgement })
    }
}

fn around(value: f64, share: f64) -> [f64; 2] {
    [value - share * value.abs(), value + share * value.abs()]
}

/// The verdict that stands for several.
pub fn worst<'a>(judgements: impl Iterator<Item = &'a Judgement> + Clone) -> Verdict {
    let has = |verdict: &Verdict| judgements.clone().any(|it| it.verdict == *verdict);
    WORST_FIRST.into_iter().find(has).unwrap_or(Verdict::Holds)
}

/// "12 hold, 1 differs", and so on.
pub fn tally<'a>(judgements: impl Iterator<Item = &'a Judgement>) -> String {
    count(&Vec::from_iter(judgements.map(|it| it.verdict)))
}

pub fn count(verdicts: &[Verdict]) -> String {
    let words = [
        (Verdict::Holds, "holds", "hold"),
        (Verdict::Depends, "depends", "depend"),
        (Verdict::Differs, "differs", "differ"),
        (Verdict::RoundOff, "round-off", "round-off"),
        (Verdict::Skipped, "skipped", "skipped"),
        (Verdict::Fails, "fails", "fail"),
    ];
    let part = |(verdict, one, many)| {
        let count = verdicts.iter().filter(|it| **it == verdict).count();
        (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
    };
    let parts: Vec<String> = words.into_iter().filter_map(part).collect();
    if parts.is_empty() { "no claims".into() } else { parts.join(", ") }
}
