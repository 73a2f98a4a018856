//! The dates of a table's rows, from one column or several.

use super::options::CurveOptions;
use crate::date::{Date, Order, Spelling, Zone, is_clock};
use crate::error::Result;
use crate::table::{Heading, Table};
use crate::unit::Unit;

/// The names of columns that each hold one number of a date.
#[rustfmt::skip]
const PART_NAMES: [&[&str]; 6] = [
    &["year", "yyyy", "yy", "yr", "#yy"], &["month", "mm", "mo", "mon"], &["day", "dd", "dy"],
    &["hour", "hh", "hr"], &["minute", "mm", "mn", "min"], &["second", "ss", "sec"],
];
const ZONE_NAMES: [&str; 6] = ["tz_cd", "tz", "zone", "timezone", "time zone", "time_zone"];
/// NOAA's names for a station's own time, which say nothing of its zone.
const LOCAL_TIMES: [&str; 4] = ["lst", "lst/ldt", "ldt", "local"];
const ORDERS: [Order; 3] = [Order::YearFirst, Order::DayFirst, Order::MonthFirst];

pub struct DateColumns {
    /// A date, or else the year, the month and the day.
    day: Vec<usize>,
    /// Unless the date has it: a time of day, or else the hour, the minute and the second.
    time: Vec<usize>,
    zones: Option<usize>,
}

/// When a record begins.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dating {
    /// The date at which the curve's argument is 0.
    pub origin: Date,
    /// The zone of the first row, if the file or the options state one. Otherwise it is read as UTC.
    pub zone: Option<Zone>,
    /// Whether the file says that it has local time, but not of where.
    pub is_local: bool,
    /// Whether its rows are numbers that count from the origin, as under `hours since 2024-05-06`.
    pub is_counted: bool,
}

/// The cells of a column as text.
fn cells(table: &Table, index: usize) -> Box<dyn Iterator<Item = String> + '_> {
    match table.texts(index) {
        Some(texts) => Box::new(texts.map(String::from)),
        None => Box::new(table.numbers_or_nan(index).iter().map(f64::to_string)),
    }
}

/// Numbers are dates only if every one is, as 202405061200 and 202405061300 are.
fn holds_dates(table: &Table, index: usize) -> bool {
    let is_date = |cell: String| Spelling::parse(&cell).and_then(|it| it.civil(Order::YearFirst));
    match table.texts(index) {
        Some(mut texts) => texts.next().and_then(Spelling::parse).is_some(),
        None => {
            // Counts of seconds can have as many digits.
            let unit = table.coordinate_unit(index, crate::Quantity::Duration).ok().flatten();
            unit.is_none_or(|(seconds, _)| seconds > 60.0)
                && table.heading(index).origin().is_none()
                && cells(table, index).all(|cell| is_date(cell).is_some())
        }
    }
}

fn first_cell(table: &Table, index: usize) -> String {
    cells(table, index).next().unwrap_or_default()
}

/// Further columns that are called by these names in turn, as far as there are any. Of two, the one
/// nearer to the first is taken, since `mm` is the month beside the year and the minute beside the hour.
fn named_parts(table: &Table, names: &[&[&str]], taken: &[usize]) -> Vec<usize> {
    let (occupied, mut parts) = (table.occupied(), Vec::<usize>::new());
    for names in names {
        let free = table
            .called(names)
            .into_iter()
            .filter(|it| occupied.contains(it) && !taken.contains(it));
        match free.min_by_key(|index| index.abs_diff(parts.first().copied().unwrap_or(0))) {
            Some(index) => parts.push(index),
            None => break,
        }
    }
    parts
}

impl DateColumns {
    /// `chosen` is a column that must be among them.
    pub fn find(table: &Table, chosen: Option<usize>) -> Option<Self> {
        // A station's number can look like a date, so text goes first.
        let mut candidates = table.occupied();
        candidates.sort_by_key(|&index| table.texts(index).is_none());
        let whole = candidates.into_iter().filter(|&index| holds_dates(table, index));
        let split = Some(named_parts(table, &PART_NAMES[..3], &[])).filter(|it| it.len() == 3);
        let varies = |&index: &usize| {
            let first = first_cell(table, index);
            cells(table, index).any(|cell| cell != first)
        };
        let mut all =
            whole.map(|index| vec![index]).chain(split).map(|day| Self::with_day(table, day));
        all.find(|it| {
            chosen.map_or_else(|| it.all().iter().any(varies), |index| it.all().contains(&index))
        })
    }

    fn with_day(table: &Table, day: Vec<usize>) -> Self {
        let occupied = table.occupied();
        let holds_clocks = |index: &&usize| {
            is_clock(&first_cell(table, **index)) || table.heading(**index).is_called(&["hhmm"])
        };
        // Of two as near, the one after the date is its own.
        let clocks =
            occupied.iter().rev().filter(holds_clocks).min_by_key(|index| index.abs_diff(day[0]));
        let time = match clocks {
            _ if Spelling::parse(&first_cell(table, day[0])).is_some_and(|it| it.has_clock) => {
                Vec::new()
            }
            Some(&index) => vec![index],
            None => named_parts(table, &PART_NAMES[3..], &day),
        };
        let next = day.iter().chain(&time).max().map(|last| last + 1).filter(|&next| {
            table.texts(next).and_then(|mut texts| Zone::read(texts.next()?)).is_some()
        });
        let named =
            table.called(&ZONE_NAMES).into_iter().find(|&index| table.texts(index).is_some());
        Self { day, time, zones: named.or(next) }
    }

    pub fn all(&self) -> Vec<usize> {
        [&self.day[..], &self.time, self.zones.as_slice()].concat()
    }

    /// Each row's date as one text.
    fn texts<'a>(&self, table: &'a Table) -> impl Iterator<Item = String> + use<'a> {
        let mut columns = [&self.day, &self.time]
            .map(|all| Vec::from_iter(all.iter().map(|&it| cells(table, it))));
        let is_hour = self.time.len() == 1 && table.heading(self.time[0]).is_called(PART_NAMES[3]);
        std::iter::from_fn(move || {
            let [day, time] = columns
                .each_mut()
                .map(|all| all.iter_mut().map(Iterator::next).collect::<Option<Vec<_>>>());
            let (day, time) = (day?.join("-"), time?.join(":"));
            Some(match time.contains(':') || time.is_empty() {
                true => format!("{day} {time}"),
                false if is_hour => format!("{day} {time}:00"),
                false => format!("{day} {time:0>4}"),
            })
        })
    }

    /// The seconds from the earliest row to each.
    pub fn read(&self, table: &Table, options: &CurveOptions) -> Result<(Vec<f64>, Dating)> {
        let parse = |(row, text): (usize, String)| {
            Spelling::parse(&text).ok_or_else(|| {
                let advice =
                    "write it like 2024-05-06 12:00, or with a zone like 2024-05-06T12:00+02:00";
                table.error_in(row, &format!("\"{:.40}\" is no date; {advice}", text.trim()))
            })
        };
        let mut rows = self.texts(table).enumerate().map(parse).collect::<Result<Vec<_>>>()?;
        let zones = self.zones.filter(|_| options.zone.is_none());
        for (row, text) in zones.into_iter().flat_map(|index| cells(table, index)).enumerate() {
            let unknown = || table.error_in(row, &format!("{text:?} is no time zone; give `zone`"));
            rows[row].zone = Some(Zone::read(&text).ok_or_else(unknown)?);
        }
        let order = match self.day[..] {
            // Their names give the order.
            [_, _, _] => order_of(table, &rows, Some(Order::YearFirst))?,
            _ => order_of(table, &rows, options.date_order)?,
        };
        let (common, is_local) =
            common_zone(table, &[&self.day[..], &self.time].concat(), options)?;
        check_zone(table, &rows, order, options)?;

        let mut dates: Vec<Date> = Vec::with_capacity(rows.len());
        for (row, spelling) in rows.iter().enumerate() {
            let zone = spelling.zone.as_ref().or(common.as_ref());
            if zone.is_some() != (rows[0].zone.is_some() || common.is_some()) {
                return Err(table.error_in(row, "only some rows state their zone; give `zone`"));
            }
            let clock = spelling.civil(order);
            let [first, last] = clock
                .and_then(|clock| Date::on_clock(clock, zone.unwrap_or(&Zone::UTC)))
                .ok_or_else(|| {
                    table.error_in(row, "the clocks of that `zone` skip this time; give its offset")
                })?;
            if !spelling.has_clock && dates.last() == Some(&first) {
                let cause = "this day comes twice, and no column has its time; write both like 2024-05-06 12:00";
                return Err(table.error_in(row, cause));
            }
            // When summer time ends, an hour comes twice.
            dates.push(if dates.last().is_some_and(|&before| before >= first) {
                last
            } else {
                first
            });
        }
        let ends = [dates[0], dates[dates.len() - 1]];
        let origin = ends[usize::from(ends[1] < ends[0])];
        let zone = rows[0].zone.clone().or(common);
        let dating =
            Dating { origin, is_local: is_local && zone.is_none(), zone, is_counted: false };
        Ok((dates.iter().map(|date| date.seconds_since(origin)).collect(), dating))
    }
}

/// When a column of numbers such as `hours since 2024-05-06` has its zero.
pub fn of_counts(
    table: &Table,
    index: usize,
    options: &CurveOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Dating>> {
    let Some(text) = table.heading(index).origin() else { return Ok(None) };
    let (number, is_epoch) = (index + 1, text.to_lowercase().ends_with("epoch"));
    if !is_epoch && !text.contains(|it: char| it.is_ascii_digit()) {
        notes.push(format!("column {number} counts from {text:?}, which is no date"));
        return Ok(None);
    }
    // A unit may follow, as in `time_since_2024-05-06_h`.
    let written = if is_epoch { "1970-01-01T00:00Z".into() } else { text.replace('_', " ") };
    let without_unit = || written.rsplit_once(' ').filter(|it| Unit::parse(it.1).is_some());
    let spelling = Spelling::parse(&written)
        .or_else(|| Spelling::parse(without_unit()?.0.trim_end_matches(" in")));
    let unreadable = || {
        table.error(format_args!(
            "column {number} counts from {text:?}, which is no certain date; write it like \
             `hours since 2024-05-06 12:00`, or give `date_order` if that is in doubt"
        ))
    };
    let rows = [spelling.ok_or_else(unreadable)?];
    let order = order_of(table, &rows, options.date_order).map_err(|_| unreadable())?;
    check_zone(table, &rows, order, options)?;
    let (common, is_local) = common_zone(table, &[index], options)?;
    let zone = rows[0].zone.clone().or(common);
    let dates =
        rows[0].civil(order).and_then(|it| Date::on_clock(it, zone.as_ref().unwrap_or(&Zone::UTC)));
    let [origin, _] = dates.ok_or_else(unreadable)?;
    Ok(Some(Dating { origin, is_local: is_local && zone.is_none(), zone, is_counted: true }))
}

/// The zone that the options or the headings state, and whether those say "local".
fn common_zone(
    table: &Table,
    columns: &[usize],
    options: &CurveOptions,
) -> Result<(Option<Zone>, bool)> {
    let headings = || columns.iter().map(|&index| table.heading(index));
    let remarks = || headings().flat_map(Heading::remarks);
    let is_local = |text: &str| {
        LOCAL_TIMES.contains(&&*text.to_lowercase()) || text.eq_ignore_ascii_case("local time")
    };
    let title = table.titles.zone.as_deref();
    let stated = remarks().filter(|it| it.len() > 1).chain(title).find_map(Zone::read);
    // The abbreviations of zones end in T.
    let is_abbreviation = |text: &&str| {
        (3..=5).contains(&text.len()) && text.ends_with('T') && text.chars().all(char::is_uppercase)
    };
    let unknown = title.or(headings().flat_map(Heading::set_apart).find(is_abbreviation));
    match (options.zone.clone().or(stated), unknown) {
        (None, Some(unknown)) if !is_local(unknown) => {
            Err(table.error(format_args!("the time zone {unknown:?} is unknown; give `zone`")))
        }
        (zone, _) => Ok((zone, remarks().chain(title).any(is_local))),
    }
}

/// Refuses a `zone` that no date needs, unless it agrees with them all.
fn check_zone(
    table: &Table,
    rows: &[Spelling],
    order: Order,
    options: &CurveOptions,
) -> Result<()> {
    let Some(given) = &options.zone else { return Ok(()) };
    let differs = |row: &Spelling| {
        let dates = |zone| row.civil(order).and_then(|clock| Date::on_clock(clock, zone));
        let (own, by_key) = (row.zone.as_ref().and_then(dates), dates(given));
        !own.zip(by_key).is_some_and(|([own, _], by_key)| by_key.contains(&own))
    };
    match rows.iter().all(|row| row.zone.is_some()) && rows.iter().any(differs) {
        true => Err(table.error(
            "its dates state a zone of their own, which is not that of `zone`; remove the key",
        )),
        false => Ok(()),
    }
}

/// The one order in which every row is a date.
fn order_of(table: &Table, rows: &[Spelling], given: Option<Order>) -> Result<Order> {
    let allowed = rows[0].orders();
    if given.is_some_and(|order| !allowed.contains(&order)) {
        return Err(
            table.error_in(0, "this date cannot be read in that `date_order`; remove the key")
        );
    }
    let orders =
        ORDERS.into_iter().filter(|it| given.map_or(allowed.contains(it), |given| given == *it));
    let first_fault = |order| (order, rows.iter().position(|row| row.civil(order).is_none()));
    let faults: Vec<_> = orders.map(first_fault).collect();
    match faults.iter().filter(|(_, fault)| fault.is_none()).collect::<Vec<_>>()[..] {
        [&(order, _)] => Ok(order),
        [] => {
            let row = faults.iter().filter_map(|(_, fault)| *fault).max().unwrap_or(0);
            Err(table.error_in(row, "there is no such day; mend the date, or check `date_order`"))
        }
        _ => Err(table.error_in(
            0,
            "the day cannot be told from the month; give date_order = \"dmy\", \"mdy\" or \"ymd\"",
        )),
    }
}
