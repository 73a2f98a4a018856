//! Boundary values from expressions and time series.

use gfq_shallow_water::Signal;

use super::field::{Loader, with_source};
use super::terrain::point_of;
use crate::case::{self, After, SeriesFile, SignalSource};
use crate::error::{Error, Result};
use crate::formats::curve::{Curve, CurveOptions};

/// A signal that is defined from t = 0 to `end`.
pub fn load(key: &str, signal: &case::Signal, end: f64, loader: &mut Loader) -> Result<Signal> {
    match &signal.source {
        SignalSource::Expression(expression) => {
            let expression = expression.clone();
            Ok(Signal::new(move |site, t| expression.value(&point_of(site, t))))
        }
        SignalSource::Series(file) => {
            let series = Series::read(key, file, end, loader)
                .map_err(|error| with_source(error, &file.file).at(&signal.place))?;
            Ok(Signal::new(move |_, t| series.at(t)))
        }
    }
}

struct Series {
    curve: Curve,
    file: SeriesFile,
    /// The file's time at which the record ends.
    last: f64,
}

impl Series {
    fn read(key: &str, file: &SeriesFile, end: f64, loader: &mut Loader) -> Result<Self> {
        let options = CurveOptions {
            argument: file.time_column.clone(),
            value: file.column.clone(),
            missing: file.missing,
            fill: file.fill,
        };
        let curve = loader.curve(key, &file.file, &options)?;
        let [first, last] = curve.range();
        let (last, name) =
            (file.until.map_or(last, |until| until.min(last)), file.file.path.display());
        let slack = 1e-9 * (last - first).abs();
        if first > file.start + slack || last <= first {
            let start = file.start;
            return Err(Error::input(format!(
                "{name} begins at time {first}, but the run starts at its time {start}; write start = {first}"
            )));
        }
        if file.after.is_none() && last < file.start + end - slack {
            return Err(Error::input(format!(
                "{name} ends at time {last}, but the run goes on to its time {}; \
                 say what follows with after = \"hold\", after = \"repeat\" or after = a number",
                file.start + end
            )));
        }
        Ok(Self { curve, file: file.clone(), last })
    }

    fn at(&self, t: f64) -> f64 {
        let (first, mut time) = (self.curve.range()[0], self.file.start + t);
        if time > self.last {
            time = match self.file.after {
                Some(After::Value(value)) => return value,
                Some(After::Repeat) => first + (time - first) % (self.last - first),
                Some(After::Hold) | None => self.last,
            };
        }
        self.file.scale * self.curve.at(time, time) + self.file.offset
    }
}
