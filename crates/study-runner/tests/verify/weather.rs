//! What weather files state about their times and places is applied, refused or warned of.

use netcdf_reader::NcAttrValue;
use netcdf_writer::{NcFileBuilder, NcWriteFormat, NcWriteOptions};

use crate::sandbox::Sandbox;

const HOURS: &str = "units=hours since 2024-05-06";
const REFERENCE: &str = "units=hours since 2024-05-06;standard_name=forecast_reference_time";
const ERA5: &str = "units=mm;GRIB_stepType=accum";
const TOTALS: &str = "interval = 'accumulated'";

/// A name, its dimensions, its attributes as `a=b;c=d`, and its values.
type Variable<'a> = (&'a str, &'a str, &'a str, &'a [f64]);

/// A grid of 2 by 2 over the pond. A variable whose dimensions end in `y x` is the same all over it.
fn netcdf(variables: &[Variable]) -> Vec<u8> {
    let axes: [Variable; 2] =
        [("y", "y", "units=m", &[0.0, 1e6]), ("x", "x", "units=m", &[0.0, 1e6])];
    let is_grid = variables.iter().any(|it| it.1.ends_with("y x"));
    let all = [variables, if is_grid { &axes } else { &[] }].concat();
    let mut file = NcFileBuilder::new();
    let sizes =
        all.iter().filter(|it| it.0 == it.1).map(|it| (it.0, it.3.len())).chain([("nv", 2)]);
    let known = Vec::from_iter(
        sizes.map(|(name, size)| (name, file.add_dimension(name, size as u64).unwrap())),
    );
    for (name, dimensions, attributes, values) in all {
        let own = dimensions
            .split_whitespace()
            .map(|name| known.iter().find(|it| it.0 == name).unwrap().1);
        let variable = file.add_variable::<f64>(name, &Vec::from_iter(own)).unwrap();
        for (key, text) in attributes.split(';').filter_map(|it| it.split_once('=')) {
            file.add_variable_attribute(variable, key, NcAttrValue::Chars(text.into())).unwrap();
        }
        let copies = if dimensions.ends_with("y x") { 4 } else { 1 };
        file.write_variable(
            variable,
            &Vec::from_iter(values.iter().flat_map(|&it| vec![it; copies])),
        )
        .unwrap();
    }
    file.to_vec(NcWriteOptions { format: NcWriteFormat::Classic }).unwrap().1
}

fn timed(hours: &[f64], attributes: &str, values: &[f64]) -> Vec<u8> {
    netcdf(&[("time", "time", HOURS, hours), ("tp", "time y x", attributes, values)])
}

/// A pond under a forcing between two hours of 6 May and the days after. The files are `0.nc`, `1.nc` and so on.
fn pond(files: &[Vec<u8>], forcing: &str, [from, to]: [u32; 2]) -> Sandbox {
    let sandbox = Sandbox::with_case(&format!(
        "domain = {{ x = [0, 1e5], y = [0, 1e5], cells = [1, 1], origin = {{ lon = 12, lat = 54 }} }}
        scheme.degree = 1
        initial.depth = 0.1
        output.picture = false
        time = {{ start = '2024-05-{:02}T{:02}:00:00Z', end = {} }}
        forcing.{forcing}",
        6 + from / 24,
        from % 24,
        3600 * (to - from)
    ));
    files.iter().enumerate().for_each(|(k, file)| sandbox.write(&format!("{k}.nc"), file));
    sandbox
}

fn rain(files: &[Vec<u8>], keys: &str, hours: [u32; 2]) -> Sandbox {
    pond(
        files,
        &format!("rain = {{ {} }}", ["file = '*.nc'", keys].join(", ").trim_end_matches(", ")),
        hours,
    )
}

/// An empty `warning` stands for none.
#[track_caller]
fn assert_rains(sandbox: &Sandbox, millimetres: f64, warning: &str) {
    sandbox.succeeds("gfq run case.toml");
    let (found, said) =
        (sandbox.total("volume_added") / 1e7, sandbox.summary()["warnings"].to_string());
    assert!((found - millimetres).abs() < 1e-4, "{found} mm, {said}");
    assert!(if warning.is_empty() { said == "[]" } else { said.contains(warning) }, "{said}");
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, part: &str) {
    sandbox.complains(2, "gfq run case.toml", &[part]);
}

#[test]
fn totals_start_anew_with_each_forecast() {
    let forecast = |start: f64, totals: &[f64]| {
        netcdf(&[
            ("time", "time", HOURS, &[start, start + 1.0, start + 2.0]),
            ("issued", "", REFERENCE, &[start]),
            ("rain", "time y x", "units=mm", totals),
        ])
    };
    let first = forecast(0.0, &[0.0, 1.0, 2.0]);
    assert_rains(
        &rain(&[first.clone(), forecast(2.0, &[0.0, 5.0, 11.0])], TOTALS, [0, 4]),
        13.0,
        "",
    );
    assert_rains(
        &rain(&[first, forecast(3.0, &[0.0, 5.0, 11.0])], TOTALS, [0, 4]),
        7.0,
        "is not known",
    );
    let both = netcdf(&[
        ("time", "time", REFERENCE, &[0.0, 2.0]),
        ("step", "step", "units=hours", &[1.0, 2.0]),
        ("tp", "time step y x", ERA5, &[0.0, 2.0, 5.0, 11.0]),
    ]);
    assert_rains(&rain(&[both], TOTALS, [1, 4]), 13.0, "");
}

#[test]
fn resets_that_are_not_stated_are_found_or_warned_of() {
    let night = [22.0, 23.0, 24.0, 25.0, 26.0];
    for (hours, attributes, totals, right, warning) in [
        (night, ERA5, [2.0, 3.0, 4.0, 1.0, 3.0], 5.0, ""),
        (night, ERA5, [2.0, 3.0, 4.0, 4.0, 6.0], 4.0, ""),
        (night, ERA5, [2.0, 3.0, 4.0, 6.0, 8.0], 10.0, "reset there, as in ERA5-Land"),
        (night, ERA5, [20.0, 20.0, 20.0, 19.5, 19.5], 19.5, "00 UTC"),
        (night, "units=mm", [2.0, 3.0, 4.0, 6.0, 8.0], 6.0, "taken to go on"),
        ([0.0, 24.0, 48.0, 72.0, 96.0], ERA5, [1.0, 5.0, 12.0, 30.0, 2.0], 49.0, "00 UTC"),
        ([9.0, 15.0, 21.0, 27.0, 33.0], ERA5, [9.0, 15.0, 21.0, 3.0, 9.0], 21.0, "is not known"),
        ([1.0, 2.0, 3.0, 4.0, 5.0], ERA5, [1.0, 3.0, 2.0, 5.0, 6.0], 8.0, "no regular time"),
        ([1.0, 2.0, 3.0, 4.0, 5.0], "units=mm", [50.0, 51.0, 50.0, 50.0, 50.0], 1.0, "no resets"),
    ] {
        let span = [hours[0], hours[4]].map(|it| it as u32);
        assert_rains(&rain(&[timed(&hours, attributes, &totals)], TOTALS, span), right, warning);
    }
}

#[test]
fn bounds_apply_to_one_time_to_periods_and_in_either_order() {
    let bounded = |hours: &[f64], order, bounds: &[f64], unit, values: &[f64]| {
        [netcdf(&[
            ("time", "time", &format!("{HOURS};bounds=ends"), hours),
            ("ends", order, "", bounds),
            ("rain", "time y x", unit, values),
        ])]
    };
    for unit in ["units=mm", "units=mm/h"] {
        let one = bounded(&[1.0], "time nv", &[0.0, 1.0], unit, &[6.0]);
        assert_rains(&rain(&one, "", [0, 1]), 6.0, "");
        assert_rains(&rain(&one, "after = 0", [0, 3]), 6.0, "");
        assert_refused(&rain(&one, "", [0, 3]), "after = ");
    }
    let three = bounded(
        &[1.0, 2.0, 3.0],
        "nv time",
        &[0.0, 1.0, 2.0, 1.0, 2.0, 3.0],
        "units=mm",
        &[2.0; 3],
    );
    assert_rains(&rain(&three, "", [0, 3]), 6.0, "");
    assert_rains(&rain(&three, TOTALS, [0, 3]), 6.0, "follow each other");
    let forecast = netcdf(&[
        ("time", "", REFERENCE, &[1.0]),
        ("step", "step", "units=hours;bounds=ends", &[3.0, 6.0]),
        ("ends", "step nv", "", &[2.0, 3.0, 5.0, 6.0]),
        ("rain", "step y x", "units=mm", &[1.0, 2.0]),
    ]);
    assert_rains(&rain(&[forecast], "interval = 'ending'", [6, 7]), 2.0, "");
}

#[test]
fn what_is_assumed_of_times_is_said() {
    assert_rains(&rain(&[timed(&[1.0], "units=mm/h", &[6.0])], "", [0, 3]), 18.0, "");
    assert_rains(&rain(&[timed(&[500.0], "units=mm/h", &[6.0])], "", [0, 3]), 18.0, "one time");
    let amount = [timed(&[1.0], "units=mm", &[0.5])];
    assert_refused(&rain(&amount, "scale = 0.001", [0, 1]), "0.001/3600");
    assert_rains(&rain(&amount, "scale = '0.001/3600'", [0, 1]), 0.5, "");
    let holed = [timed(&[0.0, 1.0, 2.0, 4.0], "units=mm/h", &[1.0; 4])];
    assert_rains(&rain(&holed, "", [0, 2]), 2.0, "");
    assert_rains(&rain(&holed, "", [0, 3]), 3.0, "gap");
    let means = [netcdf(&[
        ("time", "time", HOURS, &[0.0, 1.0]),
        ("rate", "time y x", "units=mm/h;GRIB_stepType=avg", &[0.0, 6.0]),
    ])];
    assert_rains(&rain(&means, "", [0, 1]), 3.0, "means");
    assert_rains(&rain(&means, "interval = 'ending'", [0, 1]), 6.0, "");
}

#[test]
fn keys_that_contradict_the_files_are_refused() {
    let counted = |units| {
        [netcdf(&[
            ("time", "time", units, &[0.0, 2.0]),
            ("rain", "time y x", "units=mm/h", &[1.0; 2]),
        ])]
    };
    for units in ["units=hours", "units=hours since 2024-05-06T00:00:00Z"] {
        assert_refused(&rain(&counted(units), "zone = '+01:00'", [0, 1]), "`zone`");
    }
    for units in ["units=hours since 2024-05-06 01:00", "units=hours since 2024-05-06 01:00 +01:00"]
    {
        assert_rains(&rain(&counted(units), "zone = '+01:00'", [0, 2]), 2.0, "");
    }
    let mixed =
        [timed(&[0.0, 1.0], "units=mm", &[1.0; 2]), timed(&[2.0, 3.0], "units=m", &[1e-3; 2])];
    assert_refused(&rain(&mixed, "interval = 'ending', scale = 0.001", [0, 3]), "remove `scale`");
    let northward = [timed(&[0.0, 1.0], "units=m/s;standard_name=northward_wind", &[1.0; 2])];
    assert_refused(&pond(&northward, "wind.u = { file = '0.nc' }", [0, 1]), "`v`");
}

#[test]
fn a_series_at_a_point_is_checked() {
    let station = |lon: f64, last: f64| {
        [netcdf(&[
            ("time", "time", HOURS, &[0.0, 1.0, 2.0]),
            ("lon", "", "", &[lon]),
            ("lat", "", "", &[54.5]),
            ("rain", "time", "units=mm/h", &[1.0, 1.0, last]),
        ])]
    };
    assert_rains(&rain(&station(12.5, 1.0), "", [0, 1]), 1.0, "");
    assert_rains(&rain(&station(151.0, 1.0), "", [0, 1]), 1.0, "km from the domain");
    assert_rains(&rain(&station(12.5, -9999.0), "", [0, 1]), 1.0, "missing = -9999");
    let time: Variable = ("time", "time", HOURS, &[0.0, 1.0]);
    let two = netcdf(&[time, ("rain", "nv time", "", &[1.0; 4])]);
    assert_refused(&rain(&[two], "", [0, 1]), "2 series along nv");
    let curved =
        netcdf(&[time, ("lon", "nv time", "", &[1.0; 4]), ("rain", "nv time", "", &[1.0; 4])]);
    assert_refused(&rain(&[curved], "", [0, 1]), "curvilinear");
}

#[test]
fn a_count_of_days_is_not_advised_to_be_read_as_seconds() {
    let sandbox = pond(&[], "rain = { file = 'rain.csv' }", [0, 1]);
    sandbox.write("rain.csv", "time,rain (mm/h)\n45428.5,1\n45429,1\n");
    assert_refused(&sandbox, "spreadsheet");
}

#[test]
fn codes_that_are_rounded_and_then_tested_give_a_warning() {
    let cover = netcdf(&[("cover", "y x", "", &[11.0])]);
    let forcing = "rain = '1e-3/3600*(floor(c/10) == 1)'\nfields.c = { file = '0.nc' }";
    assert_rains(&pond(&[cover], forcing, [0, 1]), 1.0, "classes = true");
}
