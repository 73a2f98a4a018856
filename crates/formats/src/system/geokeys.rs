//! Systems as the keys of a GeoTIFF (OGC 19-008).

use super::definition::System;
use super::terms::Terms;
use super::vertical;
use crate::geotiff_tags::{KEY_DOUBLES, KEY_TEXT};
use crate::unit::{FOOT, SURVEY_FOOT, Stated};

const MODEL_TYPE: u16 = 1024;
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const AXES_AND_FLATTENING: [(u16, &str); 3] = [(2057, "a"), (2058, "b"), (2059, "rf")];
const SHIFT_TO_WGS84: u16 = 2062;
const PROJECTED_CODE: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const CONVERSION_CODE: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CODE: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32_767;
/// ArcGIS and GDAL keep WKT in a citation, after these words.
const BEFORE_WKT: &str = "ESRI PE String = ";

#[rustfmt::skip]
const METHODS: [(u16, &str); 12] = [
    (1, "tmerc"), (7, "merc"), (8, "lcc"), (9, "lcc"), (10, "laea"), (11, "aea"), (12, "aeqd"),
    (14, "stere"), (15, "stere"), (16, "sterea"), (17, "eqc"), (18, "cass"),
];
/// Each of PROJ's keys, and the keys that may hold it.
#[rustfmt::skip]
const PARAMETERS: [(&str, &[u16]); 7] = [
    ("lat_1", &[3078]), ("lat_2", &[3079]), ("lon_0", &[3080, 3084, 3088, 3095]),
    ("lat_0", &[3081, 3085, 3089]), ("x_0", &[3082, 3086]), ("y_0", &[3083, 3087]), ("k", &[3092, 3093]),
];

/// The three tags that hold them.
#[derive(Default)]
pub struct Keys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

fn metres_in(unit_code: u16) -> Option<f64> {
    let known = [(9001, 1.0), (9002, FOOT), (9003, SURVEY_FOOT), (9036, 1e3)];
    known.iter().find(|(code, _)| *code == unit_code).map(|(_, metres)| *metres)
}

impl Keys {
    /// The count and the value or offset of a key that is kept in `tag`.
    fn entry(&self, key: u16, tag: u16) -> Option<[u16; 2]> {
        let mut entries = self.directory.chunks_exact(4).skip(1);
        entries.find(|entry| entry[..2] == [key, tag]).map(|entry| [entry[2], entry[3]])
    }

    fn code(&self, key: u16) -> Option<u16> {
        self.entry(key, 0).map(|[_, code]| code).filter(|code| ![0, USER_DEFINED].contains(code))
    }

    fn numbers(&self, key: u16) -> Option<&[f64]> {
        let [count, offset] = self.entry(key, KEY_DOUBLES)?.map(usize::from);
        self.doubles.get(offset..offset + count)
    }

    fn number(&self, key: u16) -> Option<f64> {
        self.numbers(key)?.first().copied()
    }

    pub fn are_pixels_points(&self) -> bool {
        self.code(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    /// An error names a unit that is not known.
    pub fn read(&self) -> Result<(Option<System>, Stated), String> {
        let unknown = |code| format!("the coordinates have the unknown unit EPSG:{code}");
        let unit = self.code(LINEAR_UNIT).map(|code| metres_in(code).ok_or(unknown(code)));
        let unit = unit.transpose()?.or(self.number(LINEAR_UNIT_SIZE).filter(|&size| size > 0.0));
        let wkt = self.text.split_once(BEFORE_WKT).and_then(|(_, rest)| rest.split('|').next());
        let (cited, cited_heights) = wkt.and_then(System::read).unzip();
        let system = match (self.code(MODEL_TYPE), self.code(PROJECTED_CODE)) {
            (Some(GEOGRAPHIC), _) => Some(System::of_terms(self.on_earth("longlat"))),
            (_, Some(code)) => Some(coded(code, unit, cited)),
            _ if cited.is_some() => cited,
            (Some(PROJECTED), None) => Some(self.projected(unit.unwrap_or(1.0))),
            _ => unit.map(|unit| System::label("its local system".into(), Some(unit))),
        };
        let compound = self.code(PROJECTED_CODE).map(vertical::of_compound);
        let heights = self.code(VERTICAL_CODE).map(vertical::of_code);
        let mut heights = heights.or(cited_heights).or(compound).unwrap_or_default();
        if let Some(code) = self.code(VERTICAL_UNIT) {
            heights.unit = Some(crate::unit::length_name(metres_in(code), &format!("EPSG:{code}")));
        }
        Ok((system, heights))
    }

    /// The terms of a method, with the ellipsoid and the datum.
    fn on_earth(&self, method: &str) -> Terms {
        let mut terms = Terms::default();
        terms.set("proj", method);
        // The code of a datum is 2000 above that of its geographic system.
        let code =
            self.code(GEOGRAPHIC_CODE).or(self.code(DATUM_CODE).map(|it| it.saturating_sub(2000)));
        let known =
            code.and_then(System::epsg).or(self.number(2057).is_none().then(System::degrees));
        if let Some(known) = known {
            terms.set_earth(&known.terms);
            return terms;
        }
        for (key, name) in AXES_AND_FLATTENING {
            self.number(key).filter(|&it| it > 0.0).into_iter().for_each(|it| terms.set(name, it));
        }
        if let Some(a) = terms.number("a").filter(|_| terms.get("b").or(terms.get("rf")).is_none())
        {
            terms.set("b", a);
        }
        if let Some(shift) = self.numbers(SHIFT_TO_WGS84) {
            terms.set("towgs84", Vec::from_iter(shift.iter().map(f64::to_string)).join(","));
        }
        terms
    }

    /// A projection without a code.
    fn projected(&self, unit: f64) -> System {
        let method = METHODS.iter().find(|(code, _)| Some(*code) == self.code(METHOD));
        let mut terms = match (self.code(CONVERSION_CODE), method) {
            (Some(code @ (16_001..=16_060 | 16_101..=16_160)), _) => {
                let mut terms = self.on_earth("utm");
                terms.set("zone", code % 100);
                if code > 16_100 {
                    terms.set("south", "");
                }
                terms
            }
            (_, Some(&(code, name))) => self.with_parameters(code, self.on_earth(name), unit),
            _ => return System::label("its own projection".into(), Some(unit)),
        };
        terms.set_unit(unit);
        System::of_terms(terms)
    }

    fn with_parameters(&self, method: u16, mut terms: Terms, unit: f64) -> Terms {
        for (name, keys) in PARAMETERS {
            let factor = if ["x_0", "y_0"].contains(&name) { unit } else { 1.0 };
            let value = keys.iter().find_map(|&key| self.number(key));
            value.into_iter().for_each(|value| terms.set(name, factor * value));
        }
        // The same key is another parameter from method to method.
        match (method, terms.number("lat_0"), terms.number("lat_1")) {
            (7 | 17, _, Some(parallel)) => terms.set("lat_ts", parallel),
            (9, Some(origin), _) => terms.set("lat_1", origin),
            (15, Some(parallel), _) if parallel.abs() != 90.0 => {
                terms.set("lat_ts", parallel);
                terms.set("lat_0", 90_f64.copysign(parallel));
            }
            _ => {}
        }
        terms
    }

    /// The keys of an image whose pixels are areas.
    pub fn of(system: Option<&System>) -> Self {
        let (mut entries, mut text) = (vec![[RASTER_TYPE, 0, 1, PIXEL_IS_AREA]], String::new());
        match system.map(|system| (system.code, system.wkt())) {
            Some((Some(code), _)) if system.is_some_and(|it| it.unit.is_none()) => {
                entries.extend([[MODEL_TYPE, 0, 1, GEOGRAPHIC], [GEOGRAPHIC_CODE, 0, 1, code]])
            }
            Some((Some(code), _)) => {
                entries.extend([[MODEL_TYPE, 0, 1, PROJECTED], [PROJECTED_CODE, 0, 1, code]])
            }
            Some((None, wkt)) if !wkt.is_empty() => {
                // TIFF's text is ASCII, and a bar ends a key.
                let wkt =
                    wkt.replace(|it: char| !it.is_ascii() || it.is_control() || it == '|', " ");
                text = format!("{BEFORE_WKT}{wkt}|");
                let length = u16::try_from(text.len()).unwrap_or(0);
                entries.push([MODEL_TYPE, 0, 1, USER_DEFINED]);
                entries.push([PROJECTED_CITATION, KEY_TEXT, length, 0]);
            }
            _ => return Self::default(),
        }
        entries.sort_unstable();
        entries.insert(0, [1, 1, 0, entries.len() as u16]);
        Self { directory: entries.concat(), doubles: Vec::new(), text }
    }
}

/// A unit that the keys state goes before that of the code.
fn coded(code: u16, unit: Option<f64>, cited: Option<System>) -> System {
    match (System::epsg(code).or(cited), unit) {
        (Some(System { unit: Some(own), mut terms, .. }), Some(unit))
            if (own / unit - 1.0).abs() > 1e-9 =>
        {
            terms.set_unit(unit);
            System::of_terms(terms)
        }
        (Some(known), _) => known,
        (None, _) => {
            System { code: Some(code), ..System::label(format!("EPSG:{code}"), unit.or(Some(1.0))) }
        }
    }
}
