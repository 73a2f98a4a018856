//! Dates, times of day and zones, as agencies and spreadsheets write them.

mod spelling;
mod unreadable;
mod zone;

use std::fmt;
use std::str::FromStr;

use jiff::{SignedDuration, Timestamp};

pub use spelling::Order;
pub(crate) use spelling::{Spelling, is_clock};
pub use unreadable::Unreadable;
pub use zone::Zone;

/// An instant. It is shown in UTC.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Date(Timestamp);

impl Date {
    /// Negative if `earlier` is later.
    pub fn seconds_since(self, earlier: Self) -> f64 {
        self.0.duration_since(earlier.0).as_secs_f64()
    }

    /// None beyond the year 9999.
    pub fn after(self, seconds: f64) -> Option<Self> {
        self.0.checked_add(SignedDuration::try_from_secs_f64(seconds).ok()?).ok().map(Self)
    }

    /// The first and the last date at which the clocks of a zone show this.
    pub(crate) fn on_clock(clock: jiff::civil::DateTime, zone: &Zone) -> Option<[Self; 2]> {
        Some(zone.instants(clock)?.map(Self))
    }

    /// Reads a date whose day and month cannot be confused. `zone` applies unless it states one.
    pub fn parse(text: &str, zone: &Zone) -> Result<Self, Unreadable> {
        let read = |spelling: Spelling| match spelling.orders() {
            &[order] => {
                Self::on_clock(spelling.civil(order)?, spelling.zone.as_ref().unwrap_or(zone))
            }
            _ => None,
        };
        Spelling::parse(text).and_then(read).map(|[first, _]| first).ok_or_else(|| {
            Unreadable(format!("{text:?} is no date; write it like \"2024-05-06T12:00:00Z\""))
        })
    }

    /// How far the clock of a written date is ahead of UTC, in seconds, if it states a zone.
    pub fn offset_in(text: &str) -> Option<f64> {
        let spelling = Spelling::parse(text)?;
        let clock = spelling.civil(spelling.orders()[0])?;
        Some(
            Self::on_clock(clock, &Zone::UTC)?[0]
                .seconds_since(Self::on_clock(clock, &spelling.zone?)?[0]),
        )
    }
}

impl FromStr for Date {
    type Err = Unreadable;

    /// Without a zone, it is in UTC.
    fn from_str(text: &str) -> Result<Self, Unreadable> {
        Self::parse(text, &Zone::UTC)
    }
}

impl fmt::Display for Date {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_instant() {
        for text in [
            "2024-05-06T14:30:00Z",
            "2024-05-06 14:30",
            "2024/5/6 14:30:00.000",
            "2024-05-06T16:30+02:00",
            "2024-05-06 09:30:00 -0500",
            "2024-05-06 10:30 EDT",
            "2024-05-06 15:30 UTC+1",
            "2024-05-06 14:30:00+00",
            "06-May-2024 14:30",
            "6 mai 2024 14h30",
            "Mon, 06 May 2024 14:30:00 GMT",
            "May 6, 2024 2:30 PM",
            "2024-05-06 2:30:00 p.m.",
            "20240506T143000Z",
            "202405061430",
            "20240506 1430",
        ] {
            let date: Date = text.parse().unwrap();
            assert_eq!(date.to_string(), "2024-05-06T14:30:00Z", "{text}");
        }
        for (text, shown) in [
            ("2024-02-28 24:00", "2024-02-29T00:00:00Z"),
            ("2024-05-06 12:05 AM", "2024-05-06T00:05:00Z"),
        ] {
            assert_eq!(text.parse::<Date>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn what_is_no_certain_date_is_refused() {
        for text in [
            "06/05/2024",
            "2023-02-29",
            "2024-05-06 25:00",
            "2024-05-06 12:00 XYZ",
            "12:00",
            "1.5",
            "é",
        ] {
            assert!(text.parse::<Date>().is_err(), "{text}");
        }
    }
}
