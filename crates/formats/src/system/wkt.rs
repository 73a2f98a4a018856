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

    fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&&*self.keyword)
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        self.child(keywords).or_else(|| self.children.iter().find_map(|it| it.find(keywords)))
    }

    pub fn name(&self) -> &'a str {
        self.values.first().copied().unwrap_or_default()
    }

    fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok()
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
        let keywords = ["UNIT", "LENGTHUNIT"];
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

    pub fn datum_name(&self) -> &'a str {
        self.find(&["DATUM", "ENSEMBLE"]).map_or("", Self::name)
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
