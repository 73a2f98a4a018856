//! Well-known text as a tree, for what proj4wkt does not tell: codes, units, datums and heights.

use crate::unit::Stated;

const DEEPEST: usize = 16;
const PLANES: [&str; 5] = ["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS"];
const GLOBES: [&str; 4] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS"];
const VERTICALS: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const WRAPPERS: [&str; 5] = ["", "COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"];

pub struct Wkt<'a> {
    pub text: &'a str,
    keyword: String,
    /// Its names, numbers and bare words.
    values: Vec<&'a str>,
    children: Vec<Wkt<'a>>,
}

/// The parts of `text` between commas that are outside brackets and quotes.
fn items(text: &str) -> Option<Vec<&str>> {
    let (mut depth, mut is_quoted) = (0_i32, false);
    let items = text.split(|letter| {
        is_quoted ^= letter == '"';
        depth += i32::from(!is_quoted) * (i32::from(letter == '[') - i32::from(letter == ']'));
        letter == ',' && depth == 0 && !is_quoted
    });
    let items = items.map(str::trim).collect();
    (depth == 0 && !is_quoted).then_some(items)
}

/// The size of an angular unit. Files round that of a degree and of a grad.
pub fn in_degrees(radians: f64) -> f64 {
    let degrees = radians.to_degrees();
    [1.0, 0.9].into_iter().find(|exact| (degrees - exact).abs() < 1e-5).unwrap_or(degrees)
}

impl<'a> Wkt<'a> {
    /// The root has no keyword, since ESRI writes a vertical system after the horizontal one.
    pub fn parse(text: &'a str) -> Option<Self> {
        Self::node(text, "", text, 0)
    }

    fn node(text: &'a str, keyword: &str, inside: &'a str, depth: usize) -> Option<Self> {
        let keyword = keyword.trim().to_uppercase();
        let mut node = Self { text, keyword, values: Vec::new(), children: Vec::new() };
        for item in items(inside).filter(|_| depth < DEEPEST)? {
            match item.split_once('[').filter(|_| !item.starts_with('"')) {
                Some((keyword, rest)) => node.children.push(Self::node(
                    item,
                    keyword,
                    rest.strip_suffix(']')?,
                    depth + 1,
                )?),
                None => node.values.push(item.trim_matches('"')),
            }
        }
        Some(node)
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&&*self.keyword)
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.child(keywords).or_else(|| self.children.iter().find_map(|it| it.find(keywords)))
    }

    pub fn find_by(&self, is_it: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        self.children.iter().find_map(|it| if is_it(it) { Some(it) } else { it.find_by(is_it) })
    }

    pub fn name(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    pub fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok()
    }

    /// The text of a parameter with another value.
    pub fn with_number(&self, number: f64) -> String {
        let rest = String::from_iter(self.children.iter().map(|it| format!(",{}", it.text)));
        format!("{}[\"{}\",{number}{rest}]", self.keyword, self.name())
    }

    /// Those of a projected system or of an operation.
    pub fn parameters(&self) -> impl Iterator<Item = &Self> {
        let holder = self.child(&["CONVERSION"]).unwrap_or(self);
        holder.children.iter().filter(|it| it.is(&["PARAMETER"]))
    }

    /// Of its axes, in lower case.
    pub fn directions(&self) -> Vec<String> {
        let axes = self.children.iter().filter(|it| it.is(&["AXIS"]));
        axes.filter_map(|it| Some(it.values.get(1)?.to_lowercase())).collect()
    }

    /// The geographic system under a projected one, or else itself.
    pub fn globe(&self) -> &Self {
        self.child(&["GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"]).unwrap_or(self)
    }

    /// The degrees in one unit of its angles.
    pub fn angle(&self) -> f64 {
        let holder = if self.is(&PLANES) { self.globe() } else { self };
        holder.unit().and_then(Self::number).map_or(1.0, in_degrees)
    }

    /// Of an ellipsoid, in metres.
    pub fn half_axes(&self) -> Option<[f64; 2]> {
        let a = self.number()? * self.unit().and_then(Self::number).unwrap_or(1.0);
        let inverse_flattening: f64 = self.values.get(2)?.parse().ok()?;
        Some([a, if inverse_flattening == 0.0 { a } else { a - a / inverse_flattening }])
    }

    pub fn horizontal(&self) -> Option<&Self> {
        let below =
            || self.children.iter().filter(|it| it.is(&WRAPPERS)).find_map(Self::horizontal);
        self.child(&PLANES).or(self.child(&GLOBES)).or_else(below)
    }

    pub fn code(&self) -> Option<u16> {
        let id = self.child(&["AUTHORITY", "ID"]).filter(|id| id.name() == "EPSG")?;
        id.values.get(1)?.parse().ok()
    }

    /// The unit of its own axes.
    fn unit(&self) -> Option<&Self> {
        let keywords = ["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
        self.child(&keywords).or_else(|| self.child(&["AXIS"])?.child(&keywords))
    }

    /// In metres, or none for degrees.
    pub fn plane_unit(&self) -> Option<f64> {
        let stated = self.unit().and_then(Self::number).filter(|&unit| unit > 0.0);
        self.is(&PLANES).then(|| stated.unwrap_or(1.0))
    }

    /// The PROJ terms that GDAL adds where WKT cannot say all.
    pub fn proj4(&self) -> Option<&'a str> {
        self.child(&["EXTENSION"]).filter(|it| it.name() == "PROJ4")?.values.get(1).copied()
    }

    /// Its text without TOWGS84, which would keep other programs from a better shift of their own.
    pub fn without_shift(&self) -> String {
        let shift = self.find(&["TOWGS84"]).map(|shift| format!(",{}", shift.text));
        shift.map_or(self.text.into(), |shift| self.text.replace(&shift, ""))
    }

    pub fn datum(&self) -> Option<&Self> {
        self.find(&["DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE"])
    }

    /// The shift to WGS 84 that it states, as in PROJ's `towgs84`. Empty if there is none.
    pub fn shift(&self) -> Vec<f64> {
        if let Some(shift) = self.find(&["TOWGS84"]) {
            return shift.values.iter().map(|it| it.parse().unwrap_or(f64::NAN)).collect();
        }
        let is_to_wgs84 = |it: &Self| {
            let target = it.child(&["TARGETCRS"]).and_then(|it| it.children.first());
            target.is_some_and(|it| it.name().starts_with("WGS"))
                && it.child(&["SOURCECRS"]).and_then(Self::horizontal).is_some()
        };
        let operation =
            self.find_by(&is_to_wgs84).and_then(|it| it.child(&["ABRIDGEDTRANSFORMATION"]));
        let Some(operation) = operation else { return Vec::new() };
        let method = operation.child(&["METHOD"]).map_or("", Self::name).to_lowercase();
        let turn = match method.split(' ').next() {
            Some("geocentric" | "position") => 1.0,
            Some("coordinate") => -1.0,
            _ => return Vec::new(),
        };
        let value = |name: String| {
            operation.parameters().find(|it| it.name().eq_ignore_ascii_case(&name))?.number()
        };
        let along = |what| ["X", "Y", "Z"].map(|it| value(format!("{it}-axis {what}")));
        let moves = along("translation").map(|it| it.unwrap_or(f64::NAN));
        let turns = along("rotation").map(|it| turn * it.unwrap_or(0.0));
        let scale = value("Scale difference".into()).map_or(0.0, |ratio| 1e6 * (ratio - 1.0));
        [&moves[..], &turns, &[scale]].concat()
    }

    /// What its vertical system says.
    pub fn heights(&self) -> Stated {
        let Some(system) = self.find(&VERTICALS) else { return Stated::default() };
        let points_down = |it: &Self| match &*it.keyword {
            "AXIS" => it.values.iter().any(|value| value.eq_ignore_ascii_case("down")),
            _ => it.name().eq_ignore_ascii_case("direction") && it.number() == Some(-1.0),
        };
        let unit = system.unit().map(|unit| crate::unit::length_name(unit.number(), unit.name()));
        Stated { unit, is_down: Some(system.children.iter().any(points_down)), ..Stated::default() }
    }
}
