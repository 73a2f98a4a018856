//! `[time]`: how far to run, and in what steps.

use gfq_formats::date::{Date, Zone};
use gfq_input::{Node, Place, Result, Table, choices};

use super::context::Context;

pub const KEYS: &[&str] = &["start", "end", "cfl", "method", "relaxation"];

pub const DEFAULT_CFL: f64 = 0.8;

choices!(TimeMethod { Auto = "auto", Rk4 = "rk4", Ssprk3 = "ssprk3" });

/// A date as a case writes it, which may lack its zone.
#[derive(Clone, Debug, PartialEq)]
pub struct WrittenDate {
    pub text: String,
    /// Without a zone, it is read as UTC.
    pub date: Date,
}

#[derive(Clone, Debug)]
pub struct Time {
    /// The date of t = 0.
    pub start: Option<WrittenDate>,
    pub end: Option<f64>,
    /// The step, as a fraction of the largest stable one.
    pub cfl: f64,
    pub method: TimeMethod,
    pub relaxation: bool,
    pub place: Place,
}

impl WrittenDate {
    pub(super) fn read(node: &Node) -> Result<Self> {
        let text =
            node.as_str().ok_or_else(|| node.expected("a date like \"2024-05-06T12:00:00Z\""))?;
        Ok(Self { date: text.parse().map_err(|cause| node.error(cause))?, text: text.into() })
    }

    /// The date, if `zone` applies where it states none.
    pub fn within(&self, zone: &Zone) -> Option<Date> {
        Date::parse(&self.text, zone).ok()
    }

    /// How far its clock is ahead of UTC, in seconds, if it states a zone.
    pub fn offset(&self) -> Option<f64> {
        Date::offset_in(&self.text)
    }
}

impl From<TimeMethod> for gfq_core::TimeMethod {
    fn from(method: TimeMethod) -> Self {
        match method {
            TimeMethod::Auto => Self::Auto,
            TimeMethod::Rk4 => Self::Rk4,
            TimeMethod::Ssprk3 => Self::Ssprk3,
        }
    }
}

impl Time {
    pub fn need_end(&self) -> Result<f64> {
        let advice = "the end time is missing; add `end = ...` under [time], or --set time.end=...";
        self.end.ok_or_else(|| self.place.error(advice))
    }

    pub(super) fn read(table: &Table, context: &Context) -> Result<Self> {
        let wanted = "above 0 and at most 10 (steps are stable up to 1)";
        let cfl = |node| context.scope.checked(node, wanted, |cfl| cfl > 0.0 && cfl <= 10.0);
        Ok(Self {
            start: table.get("start").map(WrittenDate::read).transpose()?,
            end: table.get("end").map(|node| context.scope.not_negative(node)).transpose()?,
            cfl: table.get("cfl").map_or(Ok(DEFAULT_CFL), cfl)?,
            method: table.or("method", TimeMethod::Auto)?,
            relaxation: table.or("relaxation", false)?,
            place: table.place().clone(),
        })
    }
}
