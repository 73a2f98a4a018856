//! Finding the unit in a column's name, and telling it from a label.
//!
//! Each word of the name is tried as the start of a unit, so the longest end that suits the quantity
//! is found first. What only looks like a unit is reported too, so that it can be refused.

use super::grammar::{Reading, Unit, best, readings};
use super::names::{RATIOS, is_among, is_time, is_unconverted, is_unit};
use super::quantity::Quantity::{self, *};
use super::tokens::{Joint, Kind, STEMS, Token, tokens};

/// No more of a name is searched than its first token and this many at its end.
const SEARCHED: usize = 48;
/// Units that are also words or initials. Where they do not suit, they are taken for those.
const ALSO_LABELS: &str = "in n bar foot yard mi mile ls af psi rad";
/// Volumes that are also initials: they are labels except in a column of flows.
const ALSO_INITIALS: &str = "l lh ld ml megalitre gigalitre kl";
/// Those by which a place on a river is named.
const CHAINAGES: &str = "km kilometre kilometer mi mile";
const RAIN_WORDS: &str = "rain rainfall precip precipitation prcp pcp ppt infiltration";
/// Words that tell what was measured, not in what.
const REMARKS: &str = "observed obs measured predicted verified preliminary modelled modeled model \
    simulated sim raw mean average avg max maximum minimum peak left right centre center upstream \
    downstream old new local total sum up down out daily hourly situ remark site gauge gage rate";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Suits,
    /// It would suit, but may be a label.
    Doubtful,
    /// It measures something else, or is not understood.
    Unfit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Found<'a> {
    pub text: &'a str,
    pub verdict: Verdict,
}

/// What is known of a name besides its text.
#[derive(Clone, Copy)]
pub struct Context {
    pub quantity: Quantity,
    /// Whether it stands in brackets or in a line of units.
    pub is_set_apart: bool,
    /// Whether another column shows that `in` is the opposite of `out`, or `l` of `r`.
    pub has_opposite: bool,
}

/// The unit that a name states, known or not.
pub fn find(name: &str, context: Context) -> Option<Found<'_>> {
    let tokens = tokens(name);
    let search = Search { tokens: &tokens, context };
    let (mut suiting, mut unfit) = (Vec::<(usize, Reading, Verdict)>::new(), Vec::new());
    let mut at = 0;
    while at < tokens.len() {
        if !suiting.is_empty() && is_among("since after from of above below", tokens[at].word()) {
            break;
        }
        match search.judge(at) {
            // The end of a longer unit, as in `gal/ft`, is not the unit.
            Some((_, Some(_))) if unfit.last().is_some_and(|&it| search.reaches(it, at)) => {}
            Some((verdict, Some(reading))) => {
                suiting.push((at, reading, verdict));
                at = tokens.len() - reading.left - 1;
            }
            Some((_, None)) => unfit.push(at),
            None => {}
        }
        at = (at + 1).max(tokens.len().saturating_sub(SEARCHED));
    }
    // In `m_level_cm`, the letter is a label.
    let rank = |&(at, reading, verdict): &(usize, Reading, Verdict)| {
        (verdict, reading.left > 0 && tokens[at].word().len() == 1)
    };
    let onward = |at: usize| tokens[at].onward.trim_end_matches(['.', '_', ' ']);
    if let Some(first @ &(at, reading, verdict)) = suiting.iter().min_by_key(|it| rank(it)) {
        let has_rival =
            suiting.iter().any(|it| rank(it) == rank(first) && it.1.unit.contradicts(reading.unit));
        let verdict = if has_rival { Verdict::Doubtful } else { verdict };
        return Some(Found { text: onward(at), verdict });
    }
    let text = unfit.first().map(|&at| onward(at));
    let text = text.or((context.is_set_apart && search.can_only_be_unit()).then_some(name));
    text.map(|text| Found { text, verdict: Verdict::Unfit })
}

/// The beginnings of a name that a unit follows, as `level` is of `level_ft` and `level in feet`.
pub fn stems(name: &str) -> Vec<&str> {
    let tokens = tokens(name);
    let starts_unit = |&at: &usize| {
        let word = tokens[at].word();
        // `q_in` is an inflow.
        let is_inlet = word == "in" && at + 1 == tokens.len();
        let is_unit = is_unconverted(word) || !readings(&tokens[at..]).is_empty();
        is_unit && !is_inlet && !word.is_empty() || ["since", "after"].contains(&word)
    };
    let stem = |at: usize| {
        name[..name.len() - tokens[at].onward.len()]
            .trim_end_matches(|it: char| !it.is_alphanumeric())
    };
    (1..tokens.len().min(SEARCHED)).filter(starts_unit).map(stem).collect()
}

fn is_power_of_ten(number: f64) -> bool {
    (-12..=12).any(|power| (number / libm::exp10(f64::from(power)) - 1.0).abs() < 1e-9)
}

struct Search<'a> {
    tokens: &'a [Token<'a>],
    context: Context,
}

impl Search<'_> {
    fn kind(&self, at: usize) -> Option<&Kind> {
        self.tokens.get(at).map(|token| &token.kind)
    }

    /// Empty where there is none, as before the start.
    fn word(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", Token::word)
    }

    fn number(&self, at: usize) -> Option<f64> {
        match self.kind(at) {
            Some(&Kind::Number(number)) => Some(number),
            _ => None,
        }
    }

    /// Whether the token is the first in brackets.
    fn opens(&self, at: usize) -> bool {
        self.context.is_set_apart && (at == 0 || at == 1 && ["x", "in"].contains(&self.word(0)))
    }

    /// Whether the unit that begins at one token takes in a later one.
    fn reaches(&self, start: usize, at: usize) -> bool {
        let between = &self.tokens[start + 1..at];
        between.iter().all(|it| matches!(it.kind, Kind::Per | Kind::Power(_)))
            && (!between.is_empty() || self.word(start).len() != 1)
    }

    /// A plain word or a quotient in brackets. Datums are in capitals.
    fn can_only_be_unit(&self) -> bool {
        match &self.tokens[usize::from(self.word(0) == "in")..] {
            [only] => {
                let word = only.word();
                let is_label = [REMARKS, STEMS, "min"].iter().any(|list| is_among(list, word));
                !word.is_empty() && !is_label && only.onward.chars().skip(1).any(char::is_lowercase)
            }
            all => all.windows(2).any(|pair| match (&pair[0].kind, &pair[1].kind) {
                (Kind::Per, Kind::Word(word)) => word.len() > 1 || is_unit(word),
                (Kind::Word(word), Kind::Power(..0)) => is_unit(word),
                _ => false,
            }),
        }
    }

    /// None for a label. Otherwise the verdict, with the reading unless that is unfit.
    fn judge(&self, at: usize) -> Option<(Verdict, Option<Reading>)> {
        let all = readings(&self.tokens[at..]);
        let is_free = matches!(self.context.quantity, Any | Other);
        let reading = match is_free {
            true => all.iter().find(|it| it.unit.has_usual_dimension() || self.opens(at)).copied(),
            false => best(&all, self.context.quantity),
        };
        let Some(reading) = reading else {
            return self.looks_like_unit(at, &all).then_some((Verdict::Unfit, None));
        };
        let word = self.word(at);
        let is_sure = match self.tokens[at].kind {
            Kind::Word(_) => self.is_sure_after_number(at, reading)? & self.is_sure(at, reading)?,
            Kind::Number(number) => {
                let is_plain = [Length, Duration].iter().any(|&it| reading.unit.measures(it));
                let is_factor = self.opens(at) && is_power_of_ten(number);
                // `bed (10 m)` may tell the spacing, and `level (100 m upstream)` the place.
                (is_factor && (reading.left == 0 || !is_plain))
                    .then_some(number <= 1.0 || !is_plain)?
            }
            _ => true,
        };
        // With no quantity to go by, a word must be a unit and nothing else.
        let is_bare = Unit::parse(word) == Some(reading.unit);
        if is_free && is_bare && word.len() == 1 && word != "m" && !self.opens(at) {
            return None;
        }
        let is_short = is_among("day week second us ns", word);
        let has_other_sense = word == "min"
            || !self.opens(at)
                && (all.len() > 1 || is_bare && (is_short || is_among(ALSO_LABELS, word)));
        let is_sure = is_sure && !(is_free && has_other_sense);
        Some((if is_sure { Verdict::Suits } else { Verdict::Doubtful }, Some(reading)))
    }

    /// For a unit that suits, judged by a number before it. None if it is a label, as in `bed_50cm`.
    fn is_sure_after_number(&self, at: usize, Reading { unit, left }: Reading) -> Option<bool> {
        let Some(number) = self.number(at.wrapping_sub(1)) else { return Some(true) };
        let is_tight = self.tokens[at].joint == Joint::Tight;
        if self.word(at.wrapping_sub(2)) == "at" && unit.measures(Length) {
            None
        } else if is_among(CHAINAGES, self.word(at)) && unit.measures(Length) {
            (left == 0).then_some(false)
        } else if is_tight || self.opens(at - 1) {
            let may_be_place = unit.measures(Length) && self.context.quantity != Rain;
            let is_place = unit.factor == 1.0 || number >= 1.0 && (left > 0 || !self.opens(at - 1));
            (!(may_be_place && is_place)).then_some(false)
        } else {
            // Small numbers count the gauges.
            let is_factor = is_power_of_ten(number) && !(1.0..=100.0).contains(&number);
            let ends_thousands = number == 0.0 && self.tokens[at - 1].onward.starts_with("000");
            Some(!is_factor && !ends_thousands)
        }
    }

    /// For a unit that suits, judged by its first word. None if it is a label, as in `Mile End`.
    fn is_sure(&self, at: usize, Reading { unit, left }: Reading) -> Option<bool> {
        let (word, is_last) = (self.word(at), left == 0);
        let is_bare = at + 1 + left == self.tokens.len();
        let is_numbered = self.number(at + 1).is_some();
        let is_capitalised = |token: &Token| {
            let mut letters = token.onward.chars();
            letters.next().is_some_and(char::is_uppercase)
                && letters.next().is_some_and(char::is_lowercase)
        };
        let is_of_rain = self.tokens.iter().any(|it| is_among(RAIN_WORDS, it.word()));
        Some(match word {
            _ if !is_bare || self.opens(at) && is_last => true,
            _ if self.word(at.wrapping_sub(1)) == "of" && unit.measures(Duration) => return None,
            _ if is_among(CHAINAGES, word) && is_numbered => {
                (self.context.quantity == Length).then_some(false)?
            }
            _ if self.opens(at) && word != "mile" => true,
            "in" if is_of_rain => true,
            "in" if self.context.has_opposite || at == 0 && self.context.quantity != Rain => {
                return None;
            }
            "in" => false,
            "foot" | "yard" => is_last.then_some(at == 0)?,
            "mile" | "bar" => is_last.then_some(true)?,
            // A fort, as in `Ft Myers`.
            "ft" => {
                let next = self.tokens.get(at + 1).filter(|it| !is_among(REMARKS, it.word()));
                !(is_capitalised(&self.tokens[at]) && next.is_some_and(is_capitalised))
            }
            "day" => !is_numbered,
            "h" | "d" | "min" | "second" | "us" | "ns" if at == 0 => {
                is_last || is_among("since after from of elapsed", self.word(1))
            }
            _ => true,
        })
    }

    /// For a token at which nothing suits the quantity.
    fn looks_like_unit(&self, at: usize, readings: &[Reading]) -> bool {
        let (word, quantity) = (self.word(at), self.context.quantity);
        let (next, after) = (self.word(at + 1), self.kind(at + 1));
        let is_rate = matches!(quantity, Speed | Rain | Flow | Discharge);
        if !is_unit(word) && !matches!(word, "cubic" | "square" if is_unit(next)) {
            // Words such as `kgm` in `kgm-2s-1` are units only with their powers.
            let is_compound =
                !word.is_empty() && !is_among("dam x cu sq", word) && !readings.is_empty();
            return is_compound || is_rate && self.is_over_time(at);
        }
        let is_plain_length = Unit::parse(word).is_some_and(|it| it.measures(Length))
            && !matches!(after, Some(Kind::Per | Kind::Power(_)))
            && !(is_time(next) && next != "min");
        let is_counted = self.number(at.wrapping_sub(1)).is_some();
        let is_numbered = self.number(at + 1).is_some();
        let goes_on = after == Some(&Kind::Per) || is_time(next) && !["min", "us"].contains(&next);
        if is_counted && (is_plain_length || is_time(word) || is_among(RATIOS, word))
            || is_numbered && (is_among(CHAINAGES, word) || word.len() == 1 && !goes_on)
        {
            false
        } else if self.opens(at) {
            !["min", "n", "us"].contains(&word) && (word != "in" || after.is_none() || goes_on)
        } else if self.tokens[at].joint != Joint::Firm && !is_counted {
            is_unconverted(word) && !is_time(word)
        } else if is_time(word) {
            quantity == Duration && is_unconverted(word)
        } else if is_among(ALSO_INITIALS, word) {
            goes_on || matches!(quantity, Flow | Discharge | Rain) && !self.context.has_opposite
        } else if is_among(ALSO_LABELS, word) {
            after == Some(&Kind::Per)
        } else {
            let is_tide = after == Some(&Kind::Power(2)) && at + 2 == self.tokens.len();
            let is_initial = at == 0 && !next.is_empty() && !goes_on;
            word != "m" || !is_tide && !is_initial
        }
    }

    /// Whether an unknown word is divided by a time, as in `flow_xyz_h` and `rain per hour`.
    fn is_over_time(&self, at: usize) -> bool {
        let word = self.word(at);
        let after = at + 1 + usize::from(matches!(self.kind(at + 1), Some(Kind::Power(_))));
        match self.tokens.get(after) {
            _ if word.is_empty() => false,
            Some(next) if next.kind == Kind::Per => {
                is_time(self.word(after + 1)) && (word.len() > 1 || !next.onward.starts_with('/'))
            }
            Some(next) => {
                let is_label = is_among(REMARKS, word) || is_among(STEMS, word);
                let is_symbol =
                    at > 0 && ((2..=4).contains(&word.len()) || word == "t") && !is_label;
                let is_negative = matches!(self.kind(after + 1), Some(Kind::Power(..0)));
                let is_last = after + 1 == self.tokens.len() && next.joint == Joint::Firm;
                is_among("s sec h hr d day", next.word()) && (is_negative || is_symbol && is_last)
            }
            None => false,
        }
    }
}
