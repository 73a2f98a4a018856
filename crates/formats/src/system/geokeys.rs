//! Systems as the keys of a GeoTIFF (OGC 19-008).

use std::f64::consts::PI;

use super::datum::{Clues, PARIS};
use super::datum_names::is_frame;
use super::definition::System;
use super::registry;
use super::terms::Terms;
use super::vertical;
use super::wkt::in_degrees;
use crate::geotiff_tags::{KEY_DOUBLES, KEY_TEXT};
use crate::unit::{FOOT, SURVEY_FOOT, Stated};

const MODEL_TYPE: u16 = 1024;
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const RASTER_TYPE: u16 = 1025;
const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const GEOGRAPHIC_CODE: u16 = 2048;
const GEOGRAPHIC_CITATION: u16 = 2049;
const DATUM_CODE: u16 = 2050;
const MERIDIAN_CODE: u16 = 2051;
const ELLIPSOID_UNIT: [u16; 2] = [2052, 2053];
const ANGULAR_UNIT: [u16; 2] = [2054, 2055];
const ELLIPSOID_CODE: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const AZIMUTH_UNIT: u16 = 2060;
const MERIDIAN: u16 = 2061;
const SHIFT_TO_WGS84: u16 = 2062;
const PROJECTED_CODE: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const CONVERSION_CODE: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNIT: [u16; 2] = [3076, 3077];
const VERTICAL_CODE: u16 = 4096;
const VERTICAL_UNIT: u16 = 4099;
const USER_DEFINED: u16 = 32_767;
/// ArcGIS and GDAL keep WKT in a citation, after these words.
const BEFORE_WKT: &str = "ESRI PE String = ";

#[rustfmt::skip]
const METHODS: [(u16, &str); 20] = [
    (1, "+proj=tmerc"), (3, "+proj=omerc +no_uoff"), (7, "+proj=merc"), (8, "+proj=lcc"),
    (9, "+proj=lcc"), (10, "+proj=laea"), (11, "+proj=aea"), (12, "+proj=aeqd"), (13, "+proj=eqdc"),
    (14, "+proj=stere"), (15, "+proj=stere"), (16, "+proj=sterea"), (17, "+proj=eqc"),
    (18, "+proj=cass"), (21, "+proj=ortho"), (22, "+proj=poly"), (24, "+proj=sinu"),
    (27, "+proj=tmerc +axis=wsu"), (28, "+proj=cea"), (9815, "+proj=omerc"),
];
/// Each of PROJ's keys, and the keys that may hold it.
#[rustfmt::skip]
const PARAMETERS: [(&str, &[u16]); 9] = [
    ("lat_1", &[3078]), ("lat_2", &[3079]), ("lon_0", &[3095, 3080, 3084, 3088]),
    ("lat_0", &[3081, 3085, 3089]), ("x_0", &[3082, 3086, 3090]), ("y_0", &[3083, 3087, 3091]),
    ("k", &[3092, 3093]), ("alpha", &[3094]), ("gamma", &[3096]),
];

/// The three tags that hold them.
#[derive(Default)]
pub struct Keys {
    pub directory: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
}

/// In metres or radians.
fn unit_size(code: u16) -> Option<f64> {
    let degree = 1_f64.to_radians();
    match code {
        9001 | 9101 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9036 => Some(1e3),
        9102 | 9122 => Some(degree),
        9105 | 9106 => Some(0.9 * degree),
        _ => registry::part("UNIT", code, |it| it.number()),
    }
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

    /// One of the parts of a citation, which GDAL writes as `Datum = name|`.
    fn cited(&self, key: u16, label: &str) -> Option<&str> {
        let [count, offset] = self.entry(key, KEY_TEXT)?.map(usize::from);
        let text = self.text.get(offset..self.text.len().min(offset + count))?;
        text.split('|').find_map(|part| part.strip_prefix(label))
    }

    /// From the key of a unit's code, or else that of its size.
    fn unit(&self, [code, size]: [u16; 2]) -> Result<Option<f64>, String> {
        let unknown = |code| format!("the coordinates have the unknown unit EPSG:{code}");
        let unit = self.code(code).map(|code| unit_size(code).ok_or(unknown(code)));
        Ok(unit.transpose()?.or(self.number(size).filter(|&size| size > 0.0)))
    }

    /// An error names a unit that is not known.
    pub fn read(&self) -> Result<(Option<System>, Stated), String> {
        let unit = self.unit(LINEAR_UNIT)?;
        let wkt = self.text.split_once(BEFORE_WKT).and_then(|(_, rest)| rest.split('|').next());
        let (cited, cited_heights) = wkt.and_then(System::read).unzip();
        let (model, globe) = (self.code(MODEL_TYPE), self.code(GEOGRAPHIC_CODE));
        let has_method = self.code(METHOD).or(self.code(CONVERSION_CODE)).is_some();
        let system = match (model, self.code(PROJECTED_CODE)) {
            (Some(GEOGRAPHIC), _) => match cited.filter(|it| it.unit.is_none()) {
                Some(cited) => Some(cited.or_coded(globe)),
                None => Some(self.geographic()?),
            },
            (_, Some(code)) => Some(self.coded(code, unit, cited)?),
            _ if cited.is_some() => cited,
            _ if model == Some(PROJECTED) || has_method => {
                Some(self.projected(unit.unwrap_or(1.0))?)
            }
            (None, _) if globe.is_some() && unit.is_none() => Some(self.geographic()?),
            _ if wkt.is_some() => {
                Some(System::label("its own projection".into(), unit.or(Some(1.0))))
            }
            _ => unit.map(|unit| System::label("its local system".into(), Some(unit))),
        };
        let compound = self.code(PROJECTED_CODE).map(vertical::of_compound);
        let heights = self.code(VERTICAL_CODE).map(vertical::of_code);
        let mut heights = heights.or(cited_heights).or(compound).unwrap_or_default();
        if let Some(code) = self.code(VERTICAL_UNIT) {
            heights.unit = Some(crate::unit::length_name(unit_size(code), &format!("EPSG:{code}")));
        }
        Ok((system, heights))
    }

    /// The degrees in one unit of angles.
    fn angle(&self) -> Result<f64, String> {
        let coded = || Some(System::epsg(self.code(GEOGRAPHIC_CODE)?)?.angle);
        Ok(self.unit(ANGULAR_UNIT)?.map(in_degrees).or_else(coded).unwrap_or(1.0))
    }

    fn geographic(&self) -> Result<System, String> {
        let system = self.on_earth(Terms::parse("+proj=longlat"), None)?;
        Ok(System { angle: self.angle()?, ..system }.or_coded(self.code(GEOGRAPHIC_CODE)))
    }

    /// A projection on the stated datum, ellipsoid and meridian, or else on those of `coded`.
    fn on_earth(&self, mut terms: Terms, coded: Option<&System>) -> Result<System, String> {
        let (globe_code, code) = (self.code(GEOGRAPHIC_CODE), self.code(DATUM_CODE));
        let cited = |label| self.cited(GEOGRAPHIC_CITATION, label);
        // A bare citation is free text, which counts only as the name of a known system.
        let known = ["GCS Name = ", ""].into_iter().filter_map(cited);
        let known =
            known.into_iter().find(|it| is_frame(it) || registry::globe_named(it).is_some());
        let by_code = code.or(globe_code).map(|code| format!("EPSG:{code}"));
        let name = cited("Datum = ").or(known).or(by_code.as_deref());
        let mut clues =
            Clues { name: name.unwrap_or_default(), code, globe_code, ..Clues::default() };
        if let Some(globe) = registry::globe(globe_code, code) {
            clues.name = globe.datum_name;
        } else if let Some(coded) =
            coded.filter(|_| by_code.is_none() && cited("Datum = ").is_none())
        {
            (clues.name, clues.code) = (&coded.datum.name, coded.datum.code);
        }
        clues.shift = self.numbers(SHIFT_TO_WGS84).unwrap_or_default().to_vec();

        let positive = |key| self.number(key).filter(|&it| it > 0.0);
        let metres = self.unit(ELLIPSOID_UNIT)?.unwrap_or(1.0);
        let ellipsoid = self.code(ELLIPSOID_CODE);
        let axes = ellipsoid.and_then(|code| registry::part("SPHEROID", code, |it| it.half_axes()));
        match (positive(MAJOR_AXIS), axes, ellipsoid) {
            (Some(a), _, _) => {
                let b = positive(INVERSE_FLATTENING).map(|it| a - a / it).or(positive(MINOR_AXIS));
                let stated = b.map(|b| [a, b].map(|it| it * metres));
                terms.set_axes(stated.or(axes).unwrap_or([a * metres; 2]));
            }
            (_, Some(axes), _) => terms.set_axes(axes),
            (.., Some(code)) => terms.set("GeogEllipsoidGeoKey", code),
            _ => {}
        }
        let meridian = self.code(MERIDIAN_CODE);
        let known = meridian.and_then(|code| registry::part("PRIMEM", code, |it| it.number()));
        match (known, self.number(MERIDIAN), meridian) {
            (Some(degrees), ..) => terms.set("pm", degrees),
            // In grads, GDAL writes the Paris meridian as degrees, or as those times π/200.
            (_, Some(value), _)
                if [1.0, PI / 200.0].iter().any(|it| (value / it - PARIS).abs() < 1e-6) =>
            {
                terms.set("pm", PARIS)
            }
            (_, Some(angle), _) => terms.set("pm", angle * self.angle()?),
            (.., Some(code)) => terms.set("GeogPrimeMeridianGeoKey", code),
            _ => {}
        }
        Ok(System::of_parts(terms, &clues))
    }

    /// What other keys state goes before the code.
    fn coded(&self, code: u16, unit: Option<f64>, cited: Option<System>) -> Result<System, String> {
        let known = System::epsg(code);
        let Some(known) = known.or(cited) else {
            let unit = unit.unwrap_or(1.0);
            let own = Some(self.projected(unit)?).filter(|it| it.to_degrees().is_some());
            let label = System::label(format!("EPSG:{code}"), Some(unit));
            return Ok(own.unwrap_or(System { code: Some(code), ..label }));
        };
        let own_unit = known.unit.unwrap_or(1.0);
        let unit = unit.filter(|unit| (own_unit / unit - 1.0).abs() > 1e-9);
        let has = |key| self.code(key).is_some() || self.number(key).is_some();
        let restates = (GEOGRAPHIC_CODE..=SHIFT_TO_WGS84).chain([METHOD]).filter(|&key| has(key));
        let is_restated = restates.into_iter().any(|key| !ANGULAR_UNIT.contains(&key));
        if known.unit.is_none() || unit.is_none() && (!is_restated || known.terms.is_web_mercator())
        {
            return Ok(known);
        }
        let unit = unit.unwrap_or(own_unit);
        let stated = self.projection(unit, self.angle()?)?.filter(|_| self.code(METHOD).is_some());
        let mut terms = stated.unwrap_or_else(|| known.terms.clone());
        terms.remove_earth();
        if known.datum.code.is_none() || known.terms.is_web_mercator() {
            known.terms.axes().into_iter().for_each(|axes| terms.set_axes(axes));
        }
        terms.set_unit(unit);
        Ok(self.on_earth(terms, Some(&known))?.or_coded(Some(code)))
    }

    /// A projection without a code.
    fn projected(&self, unit: f64) -> Result<System, String> {
        let with_angle = |angle| {
            let Some(mut terms) = self.projection(unit, angle)? else {
                return Ok(System::label("its own projection".into(), Some(unit)));
            };
            terms.set_unit(unit);
            self.on_earth(terms, None)
        };
        let angle = self.angle()?;
        // GDAL 3.6 writes degrees whatever the unit. That shows where they give one of the EPSG's maps.
        if angle != 1.0 {
            let in_degrees = with_angle(1.0)?;
            let codes = in_degrees.datum.code.into_iter().flat_map(registry::codes_that_mention);
            let mut coded = codes.map(|code| in_degrees.clone().or_coded(Some(code)));
            if let Some(known) = coded.find(|it| it.code.is_some()) {
                return Ok(known);
            }
        }
        with_angle(angle)
    }

    /// `angle` is the degrees in one unit of its angles.
    fn projection(&self, unit: f64, angle: f64) -> Result<Option<Terms>, String> {
        let method = METHODS.iter().find(|(code, _)| Some(*code) == self.code(METHOD));
        let (method, mut terms) = match (self.code(CONVERSION_CODE), method) {
            (_, Some(&(method, terms))) => (method, Terms::parse(terms)),
            (Some(code @ (16_001..=16_060 | 16_101..=16_160)), _) => {
                let south = if code > 16_100 { " +south" } else { "" };
                return Ok(Some(Terms::parse(&format!("+proj=utm +zone={}{south}", code % 100))));
            }
            _ => return Ok(None),
        };
        let azimuth = self.unit([AZIMUTH_UNIT; 2])?.map_or(1.0, in_degrees);
        for (name, keys) in PARAMETERS {
            let factor = match name {
                "x_0" | "y_0" => unit,
                "alpha" => azimuth,
                "k" => 1.0,
                _ => angle,
            };
            let value = keys.iter().find_map(|&key| self.number(key));
            value.into_iter().for_each(|value| terms.set(name, factor * value));
        }
        // The same key is another parameter from method to method.
        match (method, terms.number("lat_0"), terms.number("lat_1")) {
            (3 | 9815, ..) => {
                terms.set("lonc", terms.number("lon_0").unwrap_or(0.0));
                let is_right = |key| terms.number(key).is_none_or(|it| it == 90.0);
                if method == 9815 && is_right("alpha") && is_right("gamma") {
                    terms.set("proj", "somerc");
                }
            }
            (7 | 17 | 28, _, Some(parallel)) => terms.set("lat_ts", parallel),
            (7, Some(parallel), None) if parallel != 0.0 => terms.set("lat_ts", parallel),
            (9, Some(origin), _) => terms.set("lat_1", origin),
            (15, Some(parallel), _) if parallel.abs() != 90.0 => {
                terms.set("lat_ts", parallel);
                terms.set("lat_0", 90_f64.copysign(parallel));
            }
            (15, _, Some(parallel)) => terms.set("lat_ts", parallel),
            _ => {}
        }
        Ok(Some(terms))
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
