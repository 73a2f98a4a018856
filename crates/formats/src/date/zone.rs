//! Time zones by offset, abbreviation or place.

use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

use super::unreadable::Unreadable;

/// Minutes east of Greenwich. IST and others that mean several zones are left out.
#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, i32)] = &[
    ("Z UT UTC GMT WET", 0), ("BST WEST CET MEZ", 60), ("CEST MESZ EET", 120), ("EEST MSK", 180),
    ("AWST HKT SGT", 480), ("JST KST", 540), ("ACST", 570), ("AEST CHST", 600), ("ACDT", 630),
    ("AEDT", 660), ("NZST", 720), ("NZDT", 780), ("NDT", -150), ("ADT", -180), ("NST", -210),
    ("AST EDT", -240), ("EST CDT", -300), ("CST MDT", -360), ("MST PDT", -420), ("PST AKDT", -480),
    ("AKST HDT", -540), ("HST", -600),
];

/// A rule from clock times to instants.
#[derive(Clone, Debug, PartialEq)]
pub struct Zone(TimeZone);

impl Zone {
    /// Coordinated Universal Time.
    pub const UTC: Self = Self(TimeZone::UTC);

    pub(crate) fn read(text: &str) -> Option<Self> {
        let text = text.trim();
        if text.contains('/') {
            return TimeZone::get(text).ok().map(Self);
        }
        let (name, shift) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
        let name = name.trim().to_uppercase();
        let minutes = match (&*name, shift) {
            (_, "") => ABBREVIATIONS.iter().find(|it| it.0.split(' ').any(|it| it == name))?.1,
            ("" | "UTC" | "GMT", _) => {
                let digits = shift[1..].replace(':', "");
                let number = i32::from(digits.trim().parse::<u16>().ok()?);
                let (hours, minutes) =
                    if digits.len() > 2 { (number / 100, number % 100) } else { (number, 0) };
                let sign = if shift.starts_with('-') { -1 } else { 1 };
                (hours < 15 && minutes < 60).then_some(sign * (60 * hours + minutes))?
            }
            _ => return None,
        };
        Some(Self(TimeZone::fixed(Offset::from_seconds(60 * minutes).ok()?)))
    }

    /// The first and the last instant at which clocks show this. They differ when summer time ends,
    /// and there is none in the hour that its start skips.
    pub(crate) fn instants(&self, clock: DateTime) -> Option<[Timestamp; 2]> {
        let found = self.0.to_ambiguous_timestamp(clock);
        let dates = [found.earlier().ok()?, found.later().ok()?];
        (self.0.to_datetime(dates[0]) == clock).then_some(dates)
    }
}

impl FromStr for Zone {
    type Err = Unreadable;

    fn from_str(text: &str) -> Result<Self, Unreadable> {
        Self::read(text).ok_or_else(|| {
            Unreadable(format!(
                "{text:?} is no time zone; write it like \"UTC\", \"-05:00\" or \"Europe/Copenhagen\""
            ))
        })
    }
}
