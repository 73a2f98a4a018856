//! The grammar of units: an optional number, factors with their powers, and an optional remark.
//!
//! A later factor without a sign divides, so `m/s`, `m s-1` and `m_s` are one unit. Some texts have
//! several readings, as `ms` has, and the quantity chooses among them.

use super::names::{ONLY_CUBED, is_among, is_time, is_unit, meanings};
use super::quantity::{DISCHARGE, FLOW, LENGTH, PRESSURE, Powers, Quantity, SPEED, TIME};
use super::tokens::{Joint, Kind, Token, tokens};

const MOST_FACTORS: usize = 5;
/// After a unit, these may be ordinary words, as in `level_cm_min`.
const ALSO_WORDS: &str = "min in us ns n l af bar second foot yard mile";

/// A multiple of metres and seconds, each to a power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub factor: f64,
    powers: Powers,
}

/// One way to read the first tokens of a text.
#[derive(Clone, Copy)]
pub struct Reading {
    pub unit: Unit,
    /// The number of tokens after it, which are a remark such as a datum.
    pub left: usize,
}

impl Unit {
    /// Reads `m`, `ft3/s` or `m s-1`. A datum may follow, as in `ft NAVD88` or `mAHD`.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_as(text, Quantity::Any)
    }

    /// The reading that is best for a quantity, even if it does not measure that.
    pub fn parse_as(text: &str, quantity: Quantity) -> Option<Self> {
        let all = readings(&tokens(text));
        best(&all, quantity).or(all.first().copied()).map(|it| it.unit)
    }

    /// Whether a text is the unit of a quantity that gfq reads, as `h_cm` is not.
    pub fn is_usual(text: &str) -> bool {
        Self::parse(text).is_some_and(Self::has_usual_dimension)
    }

    pub(super) fn has_usual_dimension(self) -> bool {
        [LENGTH, TIME, SPEED, DISCHARGE, FLOW, PRESSURE].contains(&self.powers)
    }

    pub fn measures(self, quantity: Quantity) -> bool {
        quantity == Quantity::Any || quantity.powers() == Some(self.powers)
    }

    /// Whether it measures the quantity, or is an amount of rain, or a flow that lacks its width.
    pub fn suits(self, quantity: Quantity) -> bool {
        self.measures(quantity)
            || quantity == Quantity::Rain && self.measures(Quantity::Length)
            || quantity == Quantity::Discharge && self.measures(Quantity::Flow)
    }

    /// Whether both have one dimension, but not one size.
    pub fn contradicts(self, other: Self) -> bool {
        self.powers == other.powers && (self.factor / other.factor - 1.0).abs() > 1e-5
    }

    fn times(self, (factor, powers): (f64, Powers), power: i32) -> Self {
        Self {
            factor: self.factor * libm::pow(factor, f64::from(power)),
            powers: [0, 1].map(|k| self.powers[k] + power * powers[k]),
        }
    }
}

pub fn best(readings: &[Reading], quantity: Quantity) -> Option<Reading> {
    let first =
        |test: fn(Unit, Quantity) -> bool| readings.iter().find(|it| test(it.unit, quantity));
    first(Unit::measures).or(first(Unit::suits)).copied()
}

/// Every reading, the likeliest first.
pub fn readings(tokens: &[Token]) -> Vec<Reading> {
    let mut found = Vec::new();
    match tokens {
        // `in h-1` is inches in an hour, but `in m` is metres.
        [first, next, ..]
            if first.word() == "in" && next.kind != Kind::Per && next.kind != Kind::Stop =>
        {
            if is_time(next.word()) || matches!(next.kind, Kind::Power(_)) {
                multiply(tokens, Unit { factor: 1.0, powers: [0; 2] }, 0, &mut found);
            }
            scaled(&tokens[1..], &mut found);
        }
        _ => scaled(tokens, &mut found),
    }
    // A kilogram is a litre only where it is water, and a density need not be.
    let has_mass = tokens.iter().take(2).any(|it| it.word().starts_with("kg"));
    found.retain(|it| it.unit.factor.is_normal() && (!has_mass || it.unit.powers[0] > 0));
    found
}

fn number(token: Option<&Token>) -> Option<f64> {
    match token?.kind {
        Kind::Number(number) | Kind::Multiple(number) => Some(number),
        _ => None,
    }
}

/// Reads on after a number such as `0.1`, `1/10`, `x10^3` or `thousands of`.
fn scaled(tokens: &[Token], found: &mut Vec<Reading>) {
    let word = |at: usize| tokens.get(at).map_or("", Token::word);
    let mut at = usize::from(word(0) == "x" && number(tokens.get(1)).is_some());
    let mut factor = 1.0;
    if let Some(multiple) = number(tokens.get(at)) {
        (factor, at) = (multiple, at + 1);
        if let Some(divisor) = number(tokens.get(at + 1)).filter(|_| tokens[at].kind == Kind::Per) {
            (factor, at) = (factor / divisor, at + 2);
        }
        at += usize::from(["of", "x"].contains(&word(at)));
    } else if tokens.first().is_some_and(|it| it.kind == Kind::Per) {
        return;
    }
    multiply(&tokens[at..], Unit { factor, powers: [0; 2] }, 0, found);
}

/// Reads on after `count` factors, whose product is `so_far`.
fn multiply(tokens: &[Token], so_far: Unit, count: usize, found: &mut Vec<Reading>) {
    let is_per = tokens.first().is_some_and(|it| it.kind == Kind::Per);
    let mut rest = &tokens[usize::from(is_per)..];
    // As in `mm/5min`.
    let period = number(rest.first()).filter(|_| count > 0);
    rest = &rest[usize::from(period.is_some())..];
    if count < MOST_FACTORS && !(count > 0 && is_dotted(tokens)) {
        for Factor { joined, name: (size, powers), power, length } in factors(rest) {
            if is_per && power < 0 || period.is_some() && powers != TIME {
                continue;
            }
            let so_far = joined.map_or(so_far, |name| so_far.times(name, 1));
            let has_numerator = so_far.powers != [0; 2] && so_far.powers != [0, -1];
            let power = if is_per || has_numerator { -power.abs() } else { power };
            let product = so_far.times((size * period.unwrap_or(1.0), powers), power);
            multiply(&rest[length..], product, count + 1, found);
        }
    }
    if count > 0 && is_remark(tokens) {
        found.push(Reading { unit: so_far, left: tokens.len() });
    }
}

struct Factor {
    /// What stands before the name in the same word, as `m` does in `ms-1`.
    joined: Option<(f64, Powers)>,
    name: (f64, Powers),
    power: i32,
    /// In tokens.
    length: usize,
}

/// The ways to read one name and its power.
fn factors(tokens: &[Token]) -> Vec<Factor> {
    let word = |at: usize| tokens.get(at).map_or("", Token::word);
    let plain = |word: &str, power, length| {
        Vec::from_iter(meanings(word).iter().map(|&name| Factor {
            joined: None,
            name,
            power,
            length,
        }))
    };
    let name = word(0);
    match (name, tokens.get(1).map(|it| (&it.kind, it.joint))) {
        ("cubic" | "cu", _) => plain(word(1), 3, 2),
        ("square" | "sq", _) => plain(word(1), 2, 2),
        // `Mm3` is a million cubic metres to some, and letter case is often lost.
        ("mm", Some((Kind::Power(3), _))) => Vec::new(),
        (_, Some((&Kind::Power(power @ (-3..=-1 | 1..=3)), _))) => {
            let cubed = ONLY_CUBED.iter().filter(|it| it.0 == name && power == 3);
            let cubed =
                cubed.map(|it| Factor { joined: None, name: (it.1, LENGTH), power, length: 2 });
            let cuts = name.char_indices().skip(1).map(|(at, _)| name.split_at(at));
            let pairs = cuts.filter_map(|(first, last)| {
                let is_pair = power < 0 && is_time(last) && !is_time(first)
                    || last == "m" && ["kg", "l", "n"].contains(&first);
                let (joined, name) = (*meanings(first).first()?, *meanings(last).first()?);
                is_pair.then_some(Factor { joined: Some(joined), name, power, length: 2 })
            });
            cubed.chain(pairs).chain(plain(name, power, 2)).collect()
        }
        (_, Some((Kind::Power(_), _))) => Vec::new(),
        // A label such as `M4`.
        (_, Some((&Kind::Number(number), Joint::Tight)))
            if name.len() == 1 && (name, number) != ("s", 1.0) =>
        {
            Vec::new()
        }
        // Programs that tidy names turn `m^3` into `m_3`.
        ("m" | "ft", Some((&Kind::Number(power @ (2.0 | 3.0)), _))) => {
            plain(name, power as i32, 2).into_iter().chain(plain(name, 1, 1)).collect()
        }
        _ => plain(name, 1, 1),
    }
}

/// Whether they begin with letters and points, as the datum in `m s.l.m.` does.
fn is_dotted(tokens: &[Token]) -> bool {
    let is_letter = |token: &Token| token.word().chars().count() == 1;
    matches!(tokens, [first, second, ..] if is_letter(first) && is_letter(second)
        && first.onward.chars().nth(1) == Some('.')
        && !matches!(tokens.get(2), Some(Token { kind: Kind::Power(_), .. })))
}

/// Whether what follows a unit leaves it as it is.
fn is_remark(tokens: &[Token]) -> bool {
    let Some(first) = tokens.first() else { return true };
    let next = tokens.get(1);
    let goes_on = match &first.kind {
        Kind::Per | Kind::Power(_) | Kind::Multiple(_) => true,
        Kind::Number(_) | Kind::Stop => false,
        // Nobody knows whether `m x 100` has been multiplied, or is to be.
        Kind::Word(word) if word == "x" => number(next).is_some(),
        Kind::Word(word) => {
            is_unit(word) && !is_among(ALSO_WORDS, word) && !is_dotted(tokens)
                || next.is_some_and(|it| matches!(it.kind, Kind::Power(..0)))
        }
    };
    let has_rate = tokens.windows(2).any(|pair| match (&pair[0].kind, &pair[1].kind) {
        (Kind::Per, Kind::Word(word)) | (Kind::Word(word), Kind::Power(..0)) => is_time(word),
        _ => false,
    });
    !goes_on && !has_rate
}
