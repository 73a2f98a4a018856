//! Which columns of a table hold a curve.

use super::dates::DateColumns;
use super::options::CurveOptions;
use crate::error::Result;
use crate::table::{Column, Heading, Table};

#[rustfmt::skip]
const ARGUMENT_NAMES: [&str; 12] = [
    "x", "t", "time", "seconds", "minutes", "hour", "hours", "days", "elapsed", "distance",
    "chainage", "station",
];
#[rustfmt::skip]
const VALUE_NAMES: [&str; 19] = [
    "z", "b", "bed", "elevation", "height", "bathymetry", "depth", "h", "level", "stage", "surface",
    "q", "discharge", "value", "water level", "water_level", "sea level", "slev", "gage height",
];

pub enum Argument {
    Numbers(usize),
    Dates(DateColumns),
}

/// The argument, and the column of values.
pub fn choose(table: &Table, options: &CurveOptions) -> Result<(Argument, usize)> {
    let find = |column: &Option<Column>| column.as_ref().map(|it| table.find(it)).transpose();
    let (chosen_argument, chosen_value) = (find(&options.argument)?, find(&options.value)?);
    let occupied = table.occupied();
    if occupied.len() < 2 {
        return Err(table.ask("two columns of numbers are needed"));
    }
    let ask_for_value = || table.ask("say which holds the values with `column`");
    let only = |mut found: Vec<usize>, taken: &[usize]| {
        found.retain(|index| !taken.contains(index) && occupied.contains(index));
        (found.len() == 1).then(|| found[0])
    };
    let named_value = |taken: &[usize]| {
        only(table.headed(Heading::is_of_usgs), taken)
            .or_else(|| only(table.called(&VALUE_NAMES), taken))
    };
    let only_numbers = |taken: &[usize]| {
        let has_numbers =
            |&index: &usize| table.numbers_or_nan(index).iter().any(|it| !it.is_nan());
        only(occupied.iter().copied().filter(has_numbers).collect(), taken)
    };

    // Beside a column of elapsed times, dates are only a remark.
    let elapsed = only(table.called(&ARGUMENT_NAMES), chosen_value.as_slice());
    let dates = DateColumns::find(table, chosen_argument).filter(|dates| {
        let rises = |times: &[f64]| times.is_sorted() && times.first() < times.last();
        let is_rival =
            |index| !dates.all().contains(&index) && table.numbers(index).is_ok_and(rises);
        options.is_over_time && (chosen_argument.is_some() || !elapsed.is_some_and(is_rival))
    });
    if let Some(dates) = dates {
        let value = chosen_value.or(only_numbers(&dates.all())).or(named_value(&dates.all()));
        return Ok((Argument::Dates(dates), value.ok_or_else(ask_for_value)?));
    }

    let is_pair = occupied.len() == 2;
    let first_besides = |taken| occupied.iter().copied().find(|&index| Some(index) != taken);
    let argument = chosen_argument
        .or(elapsed)
        .or_else(|| {
            only(table.called(&["date", "datetime", "date time"]), &[])
                .filter(|_| options.is_over_time)
        })
        .or_else(|| first_besides(chosen_value).filter(|_| is_pair || !table.has_header()));
    // Points scattered over x and y are no profile, however plain their names.
    let has_y = !table.called(&["y"]).is_empty();
    let value = chosen_value
        .or_else(|| first_besides(argument).filter(|_| is_pair))
        .or_else(|| named_value(argument.as_slice()).filter(|_| !has_y))
        .or_else(|| only_numbers(&[argument?]).filter(|_| !has_y))
        .ok_or_else(ask_for_value)?;
    let argument = argument.filter(|&argument| argument != value).ok_or_else(|| {
        table.ask(match options.is_over_time {
            true => "say which other column holds the time with `time_column`",
            false => "say which other column holds x with `x_column`",
        })
    })?;
    Ok((Argument::Numbers(argument), value))
}
