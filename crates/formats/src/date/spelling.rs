//! One written date, taken apart but not yet read in any order.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

use super::zone::Zone;

/// The order of the three numbers of a date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// 31/12/2024
    DayFirst,
    /// 12/31/2024
    MonthFirst,
    /// 2024/12/31
    YearFirst,
}

/// How their names begin in English, German, French, Spanish, Italian and Dutch.
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "jan ene gen", "feb fév fev", "mar mär mrz mrt maa", "apr avr abr", "may mai mei mag",
    "jun juin giu", "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov",
    "dec dez déc dic",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// Digits without separators are a date only in these years. Unix time starts with 17 or 18.
const COMPACT_YEARS: std::ops::Range<i16> = 1900..2200;

#[derive(Clone, Debug)]
pub struct Spelling {
    /// The three numbers of the day, as they stand.
    numbers: [i16; 3],
    orders: &'static [Order],
    /// Since midnight.
    seconds: f64,
    pub has_clock: bool,
    pub zone: Option<Zone>,
}

/// Cuts `text` after the characters that pass the test.
fn span(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|letter| !test(letter)).unwrap_or(text.len()))
}

fn digits(text: &str) -> (&str, &str) {
    span(text, |letter| letter.is_ascii_digit())
}

/// Whether `text` is a time of day alone.
pub fn is_clock(text: &str) -> bool {
    text.contains(':') && clock(text).is_some()
}

/// The seconds since midnight, and the zone.
fn clock(text: &str) -> Option<(f64, Option<Zone>)> {
    let (time, rest) = span(text, |letter| letter.is_ascii_digit() || ":.,h".contains(letter));
    let parts: Vec<&str> = match time.len() {
        2 | 4 | 6 if digits(time).1.is_empty() => {
            (0..time.len()).step_by(2).map(|at| &time[at..at + 2]).collect()
        }
        _ if time.contains([':', 'h']) => time.split([':', 'h']).collect(),
        _ => return None,
    };
    let whole = |k: usize| parts.get(k).map_or(Some(0), |part| part.parse::<u8>().ok());
    let second = parts.get(2).map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    let (mut hour, minute, mut rest) = (whole(0)?, whole(1)?, rest.trim());
    let (word, after) = span(rest, |letter| letter.is_alphabetic() || letter == '.');
    if let Some(half) =
        ["am", "pm"].iter().position(|&it| it == word.replace('.', "").to_lowercase())
    {
        hour = (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as u8)?;
        rest = after.trim();
    }
    let seconds = 3600.0 * f64::from(hour) + 60.0 * f64::from(minute) + second;
    let zone = if rest.is_empty() { None } else { Some(Zone::read(rest)?) };
    (parts.len() <= 3 && minute < 60 && second < 61.0 && seconds <= 86_400.0)
        .then_some((seconds, zone))
}

/// The numbers of the day, the orders that they may have, and the rest of `text`.
fn day(text: &str) -> Option<([i16; 3], &'static [Order], &str)> {
    use Order::{DayFirst, MonthFirst, YearFirst};
    if matches!(digits(text).0.len(), 8 | 10 | 12 | 14) {
        let [year, month, day] = [0..4, 4..6, 6..8].map(|at| text[at].parse().unwrap_or(0));
        let found = ([year, month, day], &[YearFirst][..], &text[8..]);
        return COMPACT_YEARS.contains(&year).then_some(found);
    }
    let (word, after) = span(text, char::is_alphabetic);
    let mut rest = if WEEKDAYS.iter().any(|it| word.to_lowercase().starts_with(it)) {
        after.trim_start_matches([',', ' '])
    } else {
        text
    };
    let (mut numbers, mut lengths, mut named) = ([0; 3], [0; 3], None);
    for k in 0..3 {
        if k > 0 {
            rest = rest.trim_start_matches(['-', '/', '.', ',', ' ']);
        }
        let (number, after) = digits(rest);
        (numbers[k], rest) = if number.is_empty() && named.replace(k).is_none() {
            let (word, after) = span(rest, char::is_alphabetic);
            let word = word.to_lowercase();
            let month = MONTHS.iter().position(|it| it.split(' ').any(|it| word.starts_with(it)));
            (month? as i16 + 1, after)
        } else {
            (number.parse().ok()?, after)
        };
        lengths[k] = number.len();
    }
    let orders: &[Order] = match (lengths, named) {
        ([4, 0..=2, 1..=2], _) => &[YearFirst],
        ([0, 1..=2, 2 | 4], _) => &[MonthFirst],
        ([1..=2, 0, 4], _) => &[DayFirst],
        ([1..=2, 0, 2], _) => &[DayFirst, YearFirst],
        ([1..=2, 1..=2, 4], _) => &[DayFirst, MonthFirst],
        ([2, 1..=2, 2], _) => &[DayFirst, MonthFirst, YearFirst],
        ([1, 1..=2, 2], _) => &[DayFirst, MonthFirst],
        _ => return None,
    };
    Some((numbers, orders, rest))
}

impl Spelling {
    pub fn parse(text: &str) -> Option<Self> {
        let (numbers, orders, rest) = day(text.trim())?;
        let rest = rest.trim_start_matches(['T', ' ', '_', ',', '\u{a0}']);
        let (seconds, zone) = match rest {
            "" => (0.0, None),
            _ => clock(rest).or_else(|| Some((0.0, Some(Zone::read(rest)?))))?,
        };
        Some(Self { numbers, orders, seconds, has_clock: !rest.is_empty(), zone })
    }

    /// The orders that its shape allows.
    pub fn orders(&self) -> &'static [Order] {
        self.orders
    }

    /// None if there is no such day in that order.
    pub fn civil(&self, order: Order) -> Option<DateTime> {
        let [year, month, day] = match (order, self.numbers) {
            _ if !self.orders.contains(&order) => return None,
            (Order::DayFirst, [day, month, year])
            | (Order::MonthFirst, [month, day, year])
            | (Order::YearFirst, [year, month, day]) => [year, month, day],
        };
        // Two digits count as POSIX says.
        let year = match year {
            0..69 => year + 2000,
            69..100 => year + 1900,
            _ => year,
        };
        let day = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
        DateTime::from(day).checked_add(SignedDuration::from_secs_f64(self.seconds)).ok()
    }
}
