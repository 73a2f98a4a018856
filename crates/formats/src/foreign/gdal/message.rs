//! What GDAL tells of one message of a GRIB file.

use gdal::Metadata;
use gdal::raster::RasterBand;

/// For each of GRIB 2's product templates over an interval, where among its values the statistic is.
const STATISTIC_PLACES: [(u32, usize); 6] =
    [(8, 23), (9, 30), (10, 24), (11, 26), (12, 25), (61, 32)];
/// Code table 4.10.
const STATISTICS: [&str; 4] = ["mean", "sum", "maximum", "minimum"];
/// Code table 4.4, in seconds.
const TIME_UNITS: [(i64, i64); 7] =
    [(0, 60), (1, 3600), (2, 86_400), (10, 10_800), (11, 21_600), (12, 43_200), (13, 1)];

#[derive(Clone, Debug)]
pub struct Message {
    /// Counted from 1.
    pub band: usize,
    /// Such as `UGRD`.
    pub element: String,
    /// Such as `10-HTGL`.
    pub level: String,
    /// CF's name for what was done over the interval, if there is one.
    pub statistic: Option<&'static str>,
    /// In seconds since 1970. The second is the valid time, and they are equal at an instant.
    pub interval: [i64; 2],
    pub unit: String,
    pub title: String,
}

impl Message {
    /// None if it states no time, or an interval in months or years.
    pub fn of(number: usize, band: &RasterBand) -> Option<Self> {
        let item = |key: &str| band.metadata_item(&format!("GRIB_{key}"), "").unwrap_or_default();
        let numbers = |key| Vec::from_iter(item(key).split(' ').flat_map(str::parse::<i64>));
        let (end, values) =
            (*numbers("VALID_TIME").first()?, numbers("PDS_TEMPLATE_ASSEMBLED_VALUES"));
        let (mut element, mut title) = (item("ELEMENT"), item("COMMENT"));
        let mut unit = String::from(item("UNIT").trim_matches(['[', ']']));
        let (mut statistic, mut length) = (None, 0);

        let template = item("PDS_PDTN").parse().ok();
        if let Some((_, place)) = STATISTIC_PLACES.iter().find(|it| Some(it.0) == template) {
            let &[code, _, time_unit, count] = values.get(*place..)?.first_chunk()?;
            statistic = Some(*STATISTICS.get(code as usize).unwrap_or(&"statistic"));
            length = count * TIME_UNITS.iter().find(|it| it.0 == time_unit)?.1;
            // GDAL puts the length into the name of an accumulation, as in APCP06.
            if let Some((digits, rest)) = title.clone().split_once(' ')
                && digits.parse::<u32>().is_ok()
                && let Some((name, _)) = element.rsplit_once(digits)
            {
                element = name.into();
                title = rest.split_once(' ').map_or(rest, |(_, words)| words).into();
            }
        }
        // GDAL lacks many parameters that a centre defines for itself, such as the ECMWF's rain.
        if let ("unknown", [category, parameter, ..]) = (&*element, &values[..]) {
            let discipline = String::from_iter(item("DISCIPLINE").split('(').take(1));
            element = format!("var{discipline}_{category}_{parameter}");
            if element == "var0_1_193" && item("IDS").starts_with("CENTER=98(") {
                [element, title, unit] = ["TP", "Total precipitation [m]", "m"].map(String::from);
            }
        }
        unit = match (&*unit, statistic) {
            ("-", _) => "",
            // The sum of a rate keeps the rate's entry in the tables.
            ("kg/(m^2)", _) | ("kg/(m^2 s)" | "kg/(m^2*s)" | "kg m-2 s-1", Some("sum")) => "kg m-2",
            ("kg/(m^2 s)" | "kg/(m^2*s)", _) => "kg m-2 s-1",
            ("m/s", Some("sum")) => "m",
            ("m/s", _) => "m s-1",
            (other, _) => other,
        }
        .into();
        let (level, interval) = (item("SHORT_NAME"), [end - length, end]);
        Some(Self { band: number, element, level, statistic, interval, unit, title })
    }

    /// Ever more exact: `PRATE`, `PRATE_0-SFC`, `PRATE_mean`, `PRATE_0-SFC_mean`. The last is
    /// that of one variable.
    pub fn names(&self) -> [String; 4] {
        let (Self { element, level, .. }, statistic) = (self, self.statistic.unwrap_or("instant"));
        [
            element.clone(),
            format!("{element}_{level}"),
            format!("{element}_{statistic}"),
            format!("{element}_{level}_{statistic}"),
        ]
    }

    /// 0 for the first component of a wind, and 1 for the second.
    pub fn wind_component(&self) -> Option<usize> {
        [["UGRD", "U", "10U"], ["VGRD", "V", "10V"]]
            .iter()
            .position(|it| it.contains(&&*self.element))
    }
}
