//! What the lines above a column say: its name, and its unit.

use crate::date::Zone;
use crate::unit::ending::{self, Context, Found, Verdict};
use crate::unit::{Quantity, Unit};

pub const OPENING: [char; 6] = ['(', '[', '{', '<', '（', '［'];
pub const CLOSING: [char; 6] = [')', ']', '}', '>', '）', '］'];
/// The USGS's parameter codes for levels in feet, and for discharge.
const USGS_FEET: [&str; 8] =
    ["00065", "00062", "62614", "62615", "62619", "62620", "63160", "72279"];
const USGS_FLOW: [&str; 3] = ["00060", "00061", "72137"];
#[rustfmt::skip]
const USGS_UNITS: [(&[&str], &str); 8] = [
    (&USGS_FEET, "ft"), (&USGS_FLOW, "ft3/s"), (&["00045"], "in"), (&["00035"], "mph"),
    (&["00055", "72254", "72255"], "ft/s"), (&["00025"], "mmHg"), (&["30207"], "m"),
    (&["30208", "30209"], "m3/s"),
];

#[derive(Clone, Default)]
pub struct Heading {
    /// One from each header line.
    pub names: Vec<String>,
    /// Its cell in a line of units.
    pub unit: Option<String>,
    /// Whether another column shows that its `in` is the opposite of `out`, or its `l` of `r`.
    pub has_opposite: bool,
}

/// The parts of a name, each with whether it stands in brackets. Inner brackets part nothing.
pub fn parts(name: &str) -> Vec<(&str, bool)> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, letter) in name.char_indices() {
        let before = depth;
        depth += usize::from(OPENING.contains(&letter));
        depth -= usize::from(depth > 0 && CLOSING.contains(&letter));
        if (before == 0) != (depth == 0) {
            parts.push((name[start..at].trim(), before > 0));
            start = at + letter.len_utf8();
        }
    }
    parts.push((name[start..].trim(), depth > 0));
    parts
}

fn bracketed(name: &str) -> impl Iterator<Item = &str> {
    parts(name).into_iter().filter_map(|(part, is_inside)| is_inside.then_some(part))
}

fn before_brackets(name: &str) -> &str {
    name.split(OPENING).next().unwrap_or_default().trim()
}

pub fn words(name: &str) -> impl Iterator<Item = &str> {
    name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
}

impl Heading {
    /// Whether one of its names is among these lower-case ones, apart from a unit.
    pub fn is_called(&self, known: &[&str]) -> bool {
        let is_known = |name: &str| known.contains(&&*name.to_lowercase());
        self.names.iter().map(|name| before_brackets(name)).any(|name| {
            let lower = name.to_lowercase();
            is_known(name)
                || known.iter().any(|it| lower.starts_with(it))
                    && ending::stems(name).into_iter().any(is_known)
        })
    }

    /// Whether one of these lower-case words is in its names, as `x` is in `POINT_X`.
    pub fn has_word(&self, known: &[&str]) -> bool {
        let mut all = self.names.iter().flat_map(|name| words(before_brackets(name)));
        all.any(|word| known.contains(&&*word.to_lowercase()))
    }

    /// What stands in brackets or in the line of units.
    pub fn set_apart(&self) -> impl Iterator<Item = &str> {
        self.names.iter().flat_map(|name| bracketed(name)).chain(self.unit.as_deref())
    }

    /// That, and the end of each name.
    pub fn remarks(&self) -> impl Iterator<Item = &str> {
        self.set_apart().chain(self.names.iter().filter_map(|name| name.rsplit([' ', '_']).next()))
    }

    /// Whether its name has the USGS's code of a level or a discharge.
    pub fn is_of_usgs(&self) -> bool {
        (self.has_word(&USGS_FEET) || self.has_word(&USGS_FLOW)) && !self.has_word(&["cd"])
    }

    /// The unit that the USGS's name of a column implies.
    fn coded_unit(&self) -> Option<Found<'_>> {
        let suits = |text| Found { text, verdict: Verdict::Suits };
        let is_coded = |name: &&String| {
            let all = Vec::from_iter(name.split('_'));
            let is_digits = |text: &&str| text.parse::<u32>().is_ok();
            all.iter().all(is_digits) && all.get(1).is_some_and(|code| code.len() == 5)
        };
        let known = USGS_UNITS.iter().find(|(codes, _)| self.has_word(codes));
        let unknown = self.names.iter().find(is_coded);
        (known.map(|it| suits(it.1)))
            .or(self.names.iter().any(|name| name == "alt_va").then(|| suits("ft")))
            .or(unknown.map(|text| Found { text, verdict: Verdict::Unfit }))
    }

    /// The unit that it states, known or not, for a column that is used as `quantity`.
    pub fn unit(&self, quantity: Quantity) -> Option<Found<'_>> {
        let search = |text, is_set_apart| {
            ending::find(text, Context { quantity, is_set_apart, has_opposite: self.has_opposite })
        };
        let is_zone = |text: &str| text == "LST/LDT" || Zone::read(text).is_some();
        let apart =
            self.set_apart().filter(|text| !is_zone(text)).filter_map(|it| search(it, true));
        let outside = self.names.iter().flat_map(|name| parts(name)).filter(|part| !part.1);
        let ends = outside.filter_map(|(text, _)| search(text, false));
        let all = Vec::from_iter(apart.chain(self.coded_unit()).chain(ends));
        let best = *all.iter().min_by_key(|found| found.verdict)?;
        // As in `flow (m3/s)*1000` and `rain (mm) per hour`.
        let goes_on = |name: &String| {
            let (_, after) = name.rsplit_once(CLOSING).unwrap_or_default();
            let after = after.trim_start();
            let is_scaled = after
                .strip_prefix(['*', 'x', '×', '/'])
                .is_some_and(|it| it.trim_start().starts_with(char::is_numeric));
            let divisor = after.strip_prefix('/').or(after.strip_prefix("per "));
            is_scaled
                || divisor.and_then(Unit::parse).is_some_and(|it| it.measures(Quantity::Duration))
                    && quantity != Quantity::Duration
        };
        if let Some(text) = self.names.iter().find(|it| goes_on(it)) {
            return Some(Found { text, verdict: Verdict::Doubtful });
        }
        let unit = |found: &Found| Unit::parse_as(found.text, quantity);
        let is_rival = |other: &Found| {
            let is_sure = other.verdict == Verdict::Suits && other.text.len() > 1;
            is_sure && unit(other).zip(unit(&best)).is_some_and(|(a, b)| a.contradicts(b))
        };
        Some(
            all.iter()
                .find(|it| is_rival(it))
                .map_or(best, |&rival| Found { verdict: Verdict::Doubtful, ..rival }),
        )
    }

    /// The text after `since` or `after`, as in `hours since 2024-05-06`.
    pub fn origin(&self) -> Option<&str> {
        self.names.iter().rev().find_map(|name| {
            let lower = name.to_ascii_lowercase();
            let is_word = |&(at, key): &(usize, &str)| {
                !lower[..at].ends_with(char::is_alphabetic)
                    && !lower[at + key.len()..].starts_with(char::is_alphabetic)
            };
            let (at, key) =
                ["since", "after"].iter().find_map(|it| lower.match_indices(it).find(is_word))?;
            let pieces =
                name[at + key.len()..].split(|it| OPENING.contains(&it) || CLOSING.contains(&it));
            pieces.map(|piece| piece.trim_matches([' ', '_', ':'])).find(|piece| !piece.is_empty())
        })
    }
}
