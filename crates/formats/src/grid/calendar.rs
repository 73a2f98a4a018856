//! The calendars of the CF conventions, and the dates from which NetCDF files count time.

use crate::date::{Date, Zone};

const DAY: f64 = 86_400.0;
/// The first day of the Gregorian calendar.
const REFORM: [i64; 3] = [1582, 10, 15];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Calendar {
    /// Julian before the reform, and Gregorian since.
    Standard,
    Gregorian,
    Julian,
    /// Every year has so many days: 360, 365 or 366.
    Fixed(i64),
}

impl Calendar {
    /// From the attribute `calendar`, in lower case.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "" | "standard" | "gregorian" => Self::Standard,
            "proleptic_gregorian" => Self::Gregorian,
            "julian" => Self::Julian,
            "noleap" | "no_leap" | "365_day" => Self::Fixed(365),
            "all_leap" | "366_day" => Self::Fixed(366),
            "360_day" => Self::Fixed(360),
            _ => return None,
        })
    }

    /// Whether today's dates in it are those of everyday life.
    pub fn is_real(self) -> bool {
        matches!(self, Self::Standard | Self::Gregorian)
    }

    /// The number of a day. For real and Julian dates it is the Julian day number.
    fn number(self, date @ [year, month, day]: [i64; 3]) -> i64 {
        // Years that begin in March have their leap day last.
        let (year, month) = (year + 4800 - i64::from(month < 3), (month + 9) % 12);
        let in_year = (153 * month + 2) / 5 + day;
        match self {
            Self::Standard if date < REFORM => Self::Julian.number(date),
            Self::Standard | Self::Gregorian => {
                365 * year + year / 4 - year / 100 + year / 400 + in_year - 32_045
            }
            Self::Julian => 365 * year + year / 4 + in_year - 32_083,
            Self::Fixed(360) => 360 * year + 30 * month + day,
            Self::Fixed(length) => length * year + in_year,
        }
    }

    /// The seconds from its own 1 January 1970 to the start of a day.
    fn seconds_to(self, date: [i64; 3]) -> f64 {
        DAY * (self.number(date) - self.number([1970, 1, 1])) as f64
    }

    /// Likewise, to the date that follows "since" in a unit. `zone` applies unless it states one.
    pub fn seconds_to_origin(self, text: &str, zone: &Zone) -> Option<f64> {
        // The year of "0001-01-01" is 1, where a table's would be 2001.
        let is_ancient = split_day(text).is_some_and(|([year, ..], _)| year < 100);
        let usual = Date::parse(text, zone).ok().filter(|_| !is_ancient);
        let (usual, utc) = (usual.map(|date| date.to_string()), Zone::UTC);
        let (text, zone) = usual.as_ref().map_or((text, zone), |in_utc| (in_utc, &utc));
        let (date, rest) = split_day(text)?;
        // CF allows an hour of one digit, and an offset without its sign, as in "0 0:00".
        let mut words = Vec::from_iter(rest.split_whitespace().map(String::from));
        let is_unsigned = |word: &&mut String| word.starts_with(|it: char| it.is_ascii_digit());
        words.get_mut(1).filter(is_unsigned).into_iter().for_each(|word| word.insert(0, '+'));
        words.first_mut().filter(|word| word.len() == 1).into_iter().for_each(|it| *it += ":00");
        let on_first_day = Date::parse(&format!("1970-01-01 {}", words.join(" ")), zone).ok()?;
        Some(self.seconds_to(date) + on_first_day.seconds_since(unix_epoch()?))
    }

    /// The real date of a time that is counted from its 1970.
    ///
    /// The days of a model's calendar run on without a gap, so its dates can read as the real ones on one
    /// day only. That is the day of `anchor`, or else the time's own.
    pub fn date(self, seconds: f64, anchor: Option<Date>) -> Option<Date> {
        if self.is_real() {
            return unix_epoch()?.after(seconds);
        }
        let day = match anchor {
            Some(date) => split_day(&date.to_string())?.0,
            None => {
                let months = (0..120_000).map(|count| [count / 12, count % 12 + 1, 1]);
                let first @ [year, month, _] =
                    months.take_while(|&first| self.seconds_to(first) <= seconds).last()?;
                [year, month, 1 + ((seconds - self.seconds_to(first)) / DAY).min(31.0) as i64]
            }
        };
        unix_epoch()?.after(seconds - self.seconds_to(day) + Self::Gregorian.seconds_to(day))
    }
}

fn unix_epoch() -> Option<Date> {
    "1970-01-01".parse().ok()
}

/// The year, month and day with which a text begins, and the rest.
fn split_day(text: &str) -> Option<([i64; 3], &str)> {
    let (day, rest) = text.trim().split_once([' ', 'T']).unwrap_or((text.trim(), ""));
    let numbers: Option<Vec<u16>> = day.split('-').map(|it| it.parse().ok()).collect();
    let date @ [year, month, day] = <[u16; 3]>::try_from(numbers?).ok()?.map(i64::from);
    (year < 10_000 && (1..=12).contains(&month) && (1..=31).contains(&day)).then_some((date, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The right dates are those of the Python package cftime.
    #[test]
    fn times_have_the_dates_of_their_calendars() {
        for (calendar, origin, days, date) in [
            ("standard", "1-1-1 00:00:0.0", 739_013.0, "2024-05-06T00:00:00Z"),
            ("proleptic_gregorian", "0001-01-01", 739_011.0, "2024-05-06T00:00:00Z"),
            ("gregorian", "1800-1-1 0 0:00", 0.5, "1800-01-01T12:00:00Z"),
            ("", "1992-10-8 15:15:42.5 -6:00", 0.0, "1992-10-08T21:15:42.5Z"),
            ("julian", "1970-01-01 00:00:00 UTC", 19_849.0, "2024-05-06T00:00:00Z"),
            ("noleap", "2000-01-01", 24.0 * 365.0 + 125.25, "2024-05-06T06:00:00Z"),
            ("all_leap", "2023-01-01", 126.0, "2023-05-06T00:00:00Z"),
            ("360_day", "2023-02-30", 1.0 + 14.0 * 30.0 + 5.0, "2024-05-06T00:00:00Z"),
        ] {
            let calendar = Calendar::named(calendar).unwrap();
            let seconds = calendar.seconds_to_origin(origin, &Zone::UTC).unwrap() + days * DAY;
            assert_eq!(calendar.date(seconds, None).unwrap().to_string(), date, "{origin}");
        }
    }

    #[test]
    fn a_model_calendar_reads_as_the_real_one_at_the_anchor() {
        let calendar = Calendar::Fixed(365);
        let first = calendar.seconds_to_origin("2000-01-01", &Zone::UTC).unwrap();
        let anchor: Date = "2024-05-06".parse().unwrap();
        let begin = calendar.date(first, Some(anchor)).unwrap();
        assert_eq!(anchor.seconds_since(begin), (24.0 * 365.0 + 125.0) * DAY);
    }
}
