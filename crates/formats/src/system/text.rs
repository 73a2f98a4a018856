//! Systems as codes, well-known text and PROJ's terms.

use std::str::FromStr;

use super::datum::Clues;
use super::datum_names::key;
use super::definition::{System, Unusable};
use super::terms::{self, Terms};
use super::transform::Transform;
use super::vertical;
use super::wkt::Wkt;
use crate::unit::Stated;

const WEB_MERCATOR: u16 = 3857;
/// Texts round their parameters. This many degrees are 0.2 m.
const ROUNDING: f64 = 2e-6;

impl System {
    /// Reads an EPSG code, WKT or PROJ terms, with what they say of heights.
    pub(crate) fn read(text: &str) -> Option<(Self, Stated)> {
        let text = text.trim();
        if text.contains('[') {
            let root = Wkt::parse(text)?;
            let tree = root.horizontal()?;
            let mut own = Self::of_wkt(&root, tree);
            // Axes that are left out are those of the code.
            let coded = tree.code().filter(|_| tree.directions().is_empty()).and_then(Self::epsg);
            if let Some(axis) = coded.as_ref().and_then(|it| it.terms.get("axis")) {
                own.terms.set("axis", axis);
            }
            // The first version of WKT cannot say that this Mercator is on a sphere.
            let is_web =
                tree.code() == Some(WEB_MERCATOR) || key(tree.name()).ends_with("pseudomercator");
            let web = (is_web && own.unit == Some(1.0)).then(|| Self::epsg(WEB_MERCATOR));
            return Some((
                web.flatten().unwrap_or_else(|| own.or_coded(tree.code())),
                root.heights(),
            ));
        }
        if text.contains("+proj=") || text.starts_with("proj=") {
            let heights = terms::split(text).find_map(|(key, value)| match (key, value) {
                ("vunits", "us-ft") => Some("US survey foot".into()),
                ("vunits", _) => Some(value.into()),
                ("vto_meter", _) => Some(crate::unit::length_name(value.parse().ok(), value)),
                _ => None,
            });
            let heights = Stated { unit: heights, ..Stated::default() };
            return Some((Self::of_terms(Terms::parse(text)), heights));
        }
        if key(text).ends_with("crs84") {
            return Some((Self::degrees(), Stated::default()));
        }
        Self::of_codes(&text.to_lowercase())
    }

    /// As `32633`, `epsg:26910+5703`, `+init=epsg:4326`, or the OGC's URN or URL.
    fn of_codes(text: &str) -> Option<(Self, Stated)> {
        let (text, more) =
            text.split_once(" +").filter(|_| text.starts_with('+')).unwrap_or((text, ""));
        let codes = text.split_once("epsg").map_or(text, |(_, codes)| codes);
        let is_mark = |it| text.contains("epsg") && [':', '/'].contains(&it);
        let mut codes = codes.split('+').map(|it| it.rsplit(is_mark).next()?.trim().parse().ok());
        let (code, vertical) = (codes.next()??, codes.next());
        let heights =
            vertical.map_or(Some(vertical::of_compound(code)), |it| it.map(vertical::of_code));
        let (system, more) = (Self::epsg(code)?, Terms::parse(more));
        let is_restated = more == Terms::parse("+units=m") && system.unit == Some(1.0);
        (more == Terms::default() || is_restated).then_some((system, heights?))
    }

    /// Longitudes and latitudes on a datum such as `NAD27`, if gfq knows the name.
    pub(crate) fn of_datum_name(name: &str) -> Option<Self> {
        Self::epsg(Clues { name, ..Clues::default() }.globe()?.code)
    }

    /// The system of the code that a file gives, unless what else it states is another.
    pub(super) fn or_coded(self, code: Option<u16>) -> Self {
        let Some(known) = code.and_then(Self::epsg) else { return self };
        let is_same_unit = match (known.unit, self.unit) {
            (Some(known), Some(stated)) => (known / stated - 1.0).abs() < 1e-9,
            (a, b) => a == b && known.angle == self.angle,
        };
        let is_same_datum = self.datum.code.is_none() || self.datum.is(&known.datum);
        let is_same_map = match (self.to_degrees(), known.to_degrees()) {
            (Some(own), Some(coded)) => {
                self.has_ellipsoid_of(&known) && known.probes().into_iter().all(agree([own, coded]))
            }
            (own, _) => own.is_none() && self.terms.unapplied().is_none(),
        };
        match is_same_unit && is_same_datum && is_same_map {
            true if self.datum.has_own_shift => {
                let mut known = known;
                (known.datum.tie, known.datum.has_own_shift) = (self.datum.tie, true);
                known
            }
            true => known,
            false => self,
        }
    }

    /// Places at which any change of a parameter shows.
    fn probes(&self) -> [[f64; 2]; 2] {
        let Some(unit) = self.unit else { return [[10.0, 50.0], [-20.0, -30.0]] };
        let [x, y] = ["x_0", "y_0"].map(|key| self.terms.number(key).unwrap_or(0.0));
        [[x + 1e5, y + 2e5], [x - 2e5, y + 1e5]].map(|place| place.map(|it| it / unit))
    }
}

fn agree(transforms: [Transform; 2]) -> impl Fn([f64; 2]) -> bool {
    move |place| match transforms.each_ref().map(|it| it.apply(place)) {
        [Some(a), Some(b)] => libm::hypot(a[0] - b[0], a[1] - b[1]) < ROUNDING,
        [a, b] => a == b,
    }
}

impl FromStr for System {
    type Err = Unusable;

    /// From `EPSG:32633`, WKT or PROJ terms.
    fn from_str(text: &str) -> Result<Self, Unusable> {
        let unknown = |detail: String| {
            Unusable(format!(
                "gfq does not know the map system \"{text:.60}\"{detail}; give a code like \
                 \"EPSG:32633\", its WKT, or its PROJ terms"
            ))
        };
        let (system, _) = Self::read(text).ok_or_else(|| unknown(String::new()))?;
        if text.contains('[') || system.code.is_some() || system.to_degrees().is_some() {
            return Ok(system);
        }
        Err(unknown(system.terms.unapplied().map_or(String::new(), |key| format!(" with +{key}"))))
    }
}
