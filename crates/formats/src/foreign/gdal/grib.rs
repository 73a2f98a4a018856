//! Copies one variable of a GRIB file to a NetCDF, with a layer for each valid time.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use gdal::Dataset;

use super::crop::Crop;
use super::job::Job;
use super::message::Message;
use super::raster;
use crate::classic::{Attribute, Classic, Data, Variable};
use crate::error::{Error, Result};
use crate::grid::remarks::Remarks;

/// Messages list no more variables than this.
const LISTED: usize = 60;
const LONGEST_PADDING: u64 = 1 << 16;

pub fn translate(job: &Job, remarks: &mut Remarks) -> Result<PathBuf> {
    if !is_whole(job.path).map_err(|cause| job.refuse(cause))? {
        return Err(job.refuse("its last message is cut short; fetch it again"));
    }
    let dataset = job.open(&["GRIB"], &["USE_IDX=NO"])?;
    let mut messages = choose(job, &dataset)?;
    let system = dataset.spatial_ref().ok();
    let is_projected = system.as_ref().is_some_and(|it| it.is_projected());
    let wkt = job.wkt(system)?.replacen("\"unnamed\"", "\"GRIB grid\"", 1);
    // Weather models use the longitudes and latitudes of WGS 84 on their spheres.
    let wkt = if is_projected { &wkt } else { "EPSG:4326" };
    let crop = Crop::of(job, &dataset, wkt, messages.len())?;
    let read = |message: &Message| {
        let band = dataset.rasterband(message.band).map_err(job.failure())?;
        raster::read(&band, &crop.ranges).map_err(job.failure())
    };

    // Some centres give a running total beside the amount of each interval.
    messages.sort_by_key(|Message { interval: [start, end], .. }| (*end, -start));
    for [one, next] in messages.array_windows().filter(|[a, b]| a.interval == b.interval) {
        if !read(one)?.iter().map(|it| it.to_bits()).eq(read(next)?.iter().map(|it| it.to_bits())) {
            return Err(job.refuse(format!(
                "messages {} and {} give {} for the same time, as members of an ensemble or \
                 overlapping forecasts do; keep one series, as with `grib_copy -w`",
                one.band, next.band, one.element
            )));
        }
    }
    messages.dedup_by_key(|it| it.interval[1]);
    let first = &messages[0];
    if let Some(other) = messages.iter().find(|it| it.unit != first.unit) {
        let (element, units) = (&first.element, [&first.unit, &other.unit]);
        return Err(job.refuse(format!("{element} has the units {units:?}; keep one of them")));
    }

    if first.unit.is_empty() {
        let doubt =
            format!("GDAL knows no unit for {}; give `scale` unless it is SI", first.element);
        remarks.doubts.push(doubt);
    }

    let mut said =
        vec![("units", &*first.unit), ("long_name", &first.title), ("grid_mapping", "crs")];
    if let Some(component) = first.wind_component() {
        let names =
            if is_projected { ["x_wind", "y_wind"] } else { ["eastward_wind", "northward_wind"] };
        said.push(("standard_name", names[component]));
        remarks.doubts.extend(is_projected.then(|| {
            "GDAL does not tell whether its winds run along its grid or east and north, and the \
             grid is assumed; if `grib_get -p uvRelativeToGrid` gives 0, convert it to a NetCDF \
             with the standard names eastward_wind and northward_wind"
                .into()
        }));
    }
    let method = first.statistic.map(|statistic| format!("time: {statistic}"));
    said.extend(method.as_deref().map(|method| ("cell_methods", method)));

    let failure = OnceCell::new();
    let layers = messages.iter().map_while(|it| read(it).map_err(|error| failure.set(error)).ok());
    let name = job.options.variable.as_deref().unwrap_or(&first.element);
    let mut file = coordinates(&crop, &messages, wkt, is_projected);
    file.variables.push(variable(name, &[0, 1, 2], &said, layers.flatten()));
    let target = job.target("nc", "")?;
    let written = File::create(&target).map(BufWriter::new).and_then(|mut writer| {
        file.write(&mut writer)?;
        writer.flush()
    });
    written.map_err(|cause| Error::writing(&target, cause))?;
    failure.into_inner().map_or(Ok(target), Err)
}

/// GDAL would pass over a last message that lacks its end mark. Padding may follow that.
fn is_whole(path: &Path) -> io::Result<bool> {
    let (mut file, mut tail) = (File::open(path)?, Vec::new());
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LONGEST_PADDING)))?;
    file.read_to_end(&mut tail)?;
    let end = tail.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1);
    Ok(tail[..end].ends_with(b"7777"))
}

/// The messages of the variable that is named, or of the only one. There is at least one.
fn choose(job: &Job, dataset: &Dataset) -> Result<Vec<Message>> {
    let mut variables: BTreeMap<[String; 4], Vec<Message>> = BTreeMap::new();
    let wanted = job.options.variable.as_deref();
    for (number, band) in (1..).zip(dataset.rasterbands()) {
        let message = Message::of(number, &band.map_err(job.failure())?).ok_or_else(|| {
            job.refuse(format!(
                "the time of message {number} is not in seconds, minutes, hours or days; convert \
                 the file with `cdo -f nc4 copy`"
            ))
        })?;
        variables.entry(message.names()).or_default().push(message);
    }
    let fits = |names: &[String; 4]| {
        wanted.is_none_or(|wanted| names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
    };
    let mut found = Vec::from_iter(variables.iter().filter(|(names, _)| fits(names)));
    let question = match (&found[..], wanted) {
        ([(_, messages)], _) => return Ok(messages.to_vec()),
        ([], Some(name)) => format!("no variable is named {name:?}"),
        (_, Some(name)) => format!("several variables are named {name:?}"),
        (_, None) => "choose one with `variable`".into(),
    };
    if found.is_empty() {
        found.extend(&variables);
    }
    let shortest = |(names, messages): &(&[String; 4], &Vec<Message>)| {
        let is_unique = |k: &usize| variables.keys().filter(|it| it[*k] == names[*k]).count() == 1;
        format!("{:?} ({})", names[(0..3).find(is_unique).unwrap_or(3)], messages[0].title)
    };
    let more = (found.len() > LISTED).then(|| "...".into());
    let listed = Vec::from_iter(found.iter().take(LISTED).map(shortest).chain(more));
    Err(job.refuse(format!("{question}; its variables are {}", listed.join(", "))))
}

/// A file with the dimensions time, y and x, and all but the values over them.
fn coordinates<'a>(
    crop: &Crop,
    messages: &'a [Message],
    wkt: &str,
    is_projected: bool,
) -> Classic<'a> {
    let [(x, x_unit), (y, y_unit)] = match is_projected {
        true => [("x", "m"), ("y", "m")],
        false => [("lon", "degrees_east"), ("lat", "degrees_north")],
    };
    let [columns, rows] = crop.ranges.each_ref().map(|range| range.len());
    let mut dimensions = vec![("time", messages.len()), (y, rows), (x, columns)];
    let mut variables = vec![
        variable(x, &[2], &[("units", x_unit)], crop.centres(0)),
        variable(y, &[1], &[("units", y_unit)], crop.centres(1)),
    ];
    let mut clock = vec![("standard_name", "time"), ("units", "seconds since 1970-01-01 00:00:00")];
    if messages[0].statistic.is_some() {
        dimensions.push(("ends", 2));
        clock.push(("bounds", "time_bnds"));
        let ends = messages.iter().flat_map(|it| it.interval).map(|time| time as f64);
        variables.push(variable("time_bnds", &[0, 3], &[], ends));
    }
    variables.push(variable("time", &[0], &clock, messages.iter().map(|it| it.interval[1] as f64)));
    variables.push(variable("crs", &[], &[("crs_wkt", wkt)], [0.0].into_iter()));
    Classic { dimensions, variables, ..Classic::default() }
}

fn variable<'a>(
    name: &'a str,
    dimensions: &[usize],
    texts: &[(&str, &str)],
    values: impl Iterator<Item = f64> + 'a,
) -> Variable<'a> {
    let attributes = texts.iter().map(|&(key, text)| (key.into(), Attribute::Text(text.into())));
    let (dimensions, data) = (dimensions.into(), Data::Fixed(Box::new(values)));
    Variable { name, dimensions, attributes: attributes.collect(), data }
}
