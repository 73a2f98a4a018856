//! What the titles and comments above a table say of its unit, its zone and its missing values.

use super::heading::{Heading, parts, words};
use crate::number;
use crate::unit::ending::{self, Context, Found, Verdict};
use crate::unit::{Quantity, Unit};

/// No more lines than this are searched for a unit.
const SEARCHED_LINES: usize = 200;
const MARKER_KEYS: [&str; 9] = [
    "missing",
    "missingvalue",
    "missingvalues",
    "missingdata",
    "missingvaluecode",
    "nodata",
    "nodatavalue",
    "fillvalue",
    "novalue",
];
/// Words that do not change what a clause is about.
#[rustfmt::skip]
const FILLERS: [&str; 13] = [
    "in", "unit", "units", "is", "are", "all", "the", "of", "given", "measured", "water", "values", "and",
];
const TIME_WORDS: [&str; 2] = ["time", "t"];
const PLANE_WORDS: [&str; 6] = ["coordinate", "horizontal", "distance", "chainage", "x", "y"];
const VALUE_WORDS: [&str; 2] = ["vertical", "data"];

#[derive(Default)]
pub struct Titles {
    /// Of a line such as `Units: feet`.
    unit: Option<String>,
    /// Of a line such as `Time zone: UTC`.
    pub zone: Option<String>,
    /// Of lines such as `Missing value: -999`.
    pub markers: Vec<f64>,
    /// The other lines, cut at their commas.
    clauses: Vec<String>,
}

/// The key of a line such as `Time zone: UTC`, in small letters alone, and its value.
fn entry(line: &str) -> Option<(String, &str)> {
    let line = line.trim_end_matches([' ', '"', ',', ';', '\t']);
    let (key, value) = line.split_once([':', '=', ',', ';', '\t']).or(line.rsplit_once(' '))?;
    let value = value.trim_matches([' ', '"', ',', ';', '\t']);
    Some((words(key).collect::<String>().to_lowercase(), value))
}

fn is_zone_key(key: &str) -> bool {
    ["timezone", "tz"].contains(&key)
}

/// Whether a line states a zone or a marker, and so is no header although it has two cells.
pub fn is_entry(line: &str) -> bool {
    entry(line).is_some_and(|(key, _)| is_zone_key(&key) || MARKER_KEYS.contains(&&*key))
}

impl Titles {
    /// Takes in a line that is no header. Returns whether all of it was understood.
    pub fn take(&mut self, line: &str, next: &str) -> bool {
        let (key, value) = entry(line).unwrap_or_default();
        let marker = number::parse(value).filter(|_| MARKER_KEYS.contains(&&*key));
        let has_sign = line.contains([':', '=', ',', ';', '\t']);
        if let Some(marker) = marker {
            self.markers.push(marker);
        } else if is_zone_key(&key) {
            self.zone.get_or_insert(value.into());
        } else if ["unit", "units"].contains(&&*key)
            && has_sign
            && !value.contains([',', ';', '\t'])
        {
            self.unit.get_or_insert(value.into());
        } else {
            // A small table of its own may describe the station.
            let mut cells = line.split(',').zip(next.split(','));
            if let Some((_, zone)) = cells.find(|(key, _)| *key == "timezone") {
                self.zone.get_or_insert(zone.into());
            }
            if self.clauses.len() < SEARCHED_LINES {
                self.clauses.extend(line.split([',', ';']).take(SEARCHED_LINES).map(String::from));
            }
            return key == "sep";
        }
        true
    }

    /// The unit of a column whose heading states none. A clause such as `Levels in cm` counts if it
    /// names the column. If it names something else, it casts doubt on a column of values.
    pub fn unit(
        &self,
        heading: &Heading,
        quantity: Quantity,
        is_coordinate: bool,
    ) -> Option<Found<'_>> {
        if let Some(text) = self.unit.as_deref().filter(|_| !is_coordinate) {
            return Some(Found { text, verdict: Verdict::Suits });
        }
        let role: &[&str] = match (is_coordinate, quantity) {
            (false, _) => &VALUE_WORDS,
            (true, Quantity::Duration) => &TIME_WORDS,
            (true, _) => &PLANE_WORDS,
        };
        let judge = |(subject, found): (Vec<String>, Found<'_>)| {
            let is_in = |list: &[&str], word: &String| {
                [word, word.trim_end_matches('s')].iter().any(|it| list.contains(it))
            };
            let is_own = |word: &String| {
                is_in(role, word) || heading.has_word(&[word, word.trim_end_matches('s')])
            };
            let is_of_axis =
                subject.iter().any(|it| is_in(&PLANE_WORDS, it) || is_in(&TIME_WORDS, it));
            let is_si = Unit::parse_as(found.text, quantity).is_some_and(|it| it.factor == 1.0);
            match subject.iter().all(is_own) && !(is_coordinate && subject.is_empty()) {
                true => Some(Verdict::Suits),
                false => (!is_coordinate && !is_of_axis && !is_si).then_some(Verdict::Doubtful),
            }
        };
        let mentions = self.clauses.iter().filter_map(|clause| mention(clause, quantity));
        let judged = mentions.filter_map(|it| Some(Found { text: it.1.text, verdict: judge(it)? }));
        judged.min_by_key(|found| found.verdict)
    }
}

/// The unit that a clause gives, and the words that say of what. A clause with a number in it
/// gives the size of something, as `Datum: 2 ft` does.
fn mention(clause: &str, quantity: Quantity) -> Option<(Vec<String>, Found<'_>)> {
    if words(clause).any(|word| word.starts_with(char::is_numeric)) {
        return None;
    }
    let found = parts(clause).into_iter().find_map(|(part, is_set_apart)| {
        ending::find(part, Context { quantity, is_set_apart, has_opposite: false })
            .filter(|found| found.verdict == Verdict::Suits)
    })?;
    let before = clause[..clause.rfind(found.text)?].trim_end().to_lowercase();
    let is_announced = before.ends_with(|it: char| !it.is_alphanumeric() && it != '#')
        || words(&before).last().is_some_and(|word| ["in", "unit", "units"].contains(&word))
        || found.text.to_lowercase().starts_with("in ");
    let subject = words(&before).filter(|word| !FILLERS.contains(word)).map(String::from);
    is_announced.then(|| (subject.collect(), found))
}
