//! Which datum a system is on, and how that is tied to WGS 84.

use super::datum_names::{is_blank, is_frame, key};
use super::registry::{self, Globe};

pub const WGS84_AXES: [f64; 2] = [6_378_137.0, 6_356_752.314_245_179];
/// Its meridian, in degrees.
pub const PARIS: f64 = 2.337_229_17;
/// Datums whose definitions are off by 70 m or more: two Israeli ones on GRS 80 that lack their
/// shift, Pampa del Castillo and Fatu Iva.
const UNTIED: [u16; 4] = [1142, 1144, 6161, 6688];
/// MGI on the meridian of Ferro and on that of Greenwich. The maps of the first are all Austrian,
/// but only the second has Austria's shift.
const MGI: [u16; 2] = [6805, 6312];
/// Datums whose one shift is 10 m or more from the EPSG's best in a part of their area.
#[rustfmt::skip]
const ROUGH: &[u16] = &[
    1031, 6127, 6141, 6144, 6145, 6154, 6208, 6209, 6214, 6220, 6230, 6240, 6248, 6270, 6297, 6307,
    6309, 6606, 6618, 6630, 6810,
];

/// What a file says of its datum.
#[derive(Default)]
pub struct Clues<'a> {
    pub name: &'a str,
    pub code: Option<u16>,
    /// The code of the geographic system.
    pub globe_code: Option<u16>,
    /// Helmert's parameters to WGS 84, in the order and the units of PROJ's `towgs84`.
    pub shift: Vec<f64>,
}

/// The way to WGS 84.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Tie {
    /// Longitudes and latitudes are the same, to a few metres.
    Same,
    /// They are taken to be, since the datum has no name and is on GRS 80, WGS 84 or a sphere.
    Assumed,
    Helmert([f64; 7]),
    #[default]
    Unknown,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Datum {
    /// Empty if it has none.
    pub name: String,
    /// The EPSG's, if it was matched.
    pub code: Option<u16>,
    pub tie: Tie,
    /// Whether the file gave a shift other than the EPSG's.
    pub has_own_shift: bool,
}

/// To a metre, as numbers in single precision are.
pub fn is_one_ellipsoid(a: [f64; 2], b: [f64; 2]) -> bool {
    (a[0] - b[0]).abs() < 1.0 && (a[1] - b[1]).abs() < 1.0
}

impl Clues<'_> {
    pub fn globe(&self) -> Option<&'static Globe> {
        let named = || registry::globe_named(self.name).filter(|_| !is_blank(self.name));
        registry::globe(self.globe_code, self.code).or_else(named)
    }
}

impl Tie {
    fn of_shift(shift: &[f64], axes: [f64; 2]) -> Self {
        let all = std::array::from_fn(|k| shift.get(k).copied().unwrap_or(0.0));
        match shift.len() {
            3 | 6 | 7 if all == [0.0; 7] && is_one_ellipsoid(axes, WGS84_AXES) => Self::Same,
            3 | 6 | 7 if all.iter().all(|it| it.is_finite()) => Self::Helmert(all),
            _ => Self::Unknown,
        }
    }
}

impl Datum {
    /// `axes` are those of the system's ellipsoid. A datum on another is no match.
    pub fn new(clues: &Clues, axes: [f64; 2]) -> Self {
        let globe = clues.globe();
        let name = match globe {
            Some(globe) if is_blank(clues.name) => globe.datum_name,
            _ => clues.name,
        };
        let is_sphere = axes[0] == axes[1] && (6.35e6..6.4e6).contains(&axes[0]);
        let name = if is_blank(name) || is_sphere { "" } else { name };
        let globe = globe.filter(|it| !name.is_empty() && is_one_ellipsoid(it.axes, axes));
        let globe = match globe {
            Some(it) if it.datum_code == MGI[0] => registry::globe(None, Some(MGI[1])),
            other => other,
        };
        let is_modern = is_one_ellipsoid(axes, WGS84_AXES);
        let known = match globe {
            Some(it) if UNTIED.contains(&it.datum_code) => Tie::Unknown,
            Some(it) if !it.shift.is_empty() => Tie::of_shift(&it.shift, axes),
            Some(_) if is_modern => Tie::Same,
            None if is_modern && is_frame(name) => Tie::Same,
            // Latitudes on a sphere are taken for those of WGS 84, as PROJ takes them.
            None if name.is_empty() && (is_modern || is_sphere) => Tie::Assumed,
            _ => Tie::Unknown,
        };
        let stated = (!clues.shift.is_empty()).then(|| Tie::of_shift(&clues.shift, axes));
        Self {
            name: name.into(),
            code: globe.map(|it| it.datum_code),
            has_own_shift: stated.as_ref().is_some_and(|stated| *stated != known),
            tie: stated.unwrap_or(known),
        }
    }

    /// Of the systems whose longitudes and latitudes are those of WGS 84 by definition.
    pub fn wgs84() -> Self {
        Self { name: "WGS_1984".into(), code: Some(6326), tie: Tie::Same, has_own_shift: false }
    }

    /// Whether nothing but an ellipsoid is stated.
    pub fn is_unstated(&self) -> bool {
        self.name.is_empty() && !self.has_own_shift
    }

    pub fn is_taken_for_wgs84(&self) -> bool {
        matches!(self.tie, Tie::Same | Tie::Assumed)
    }

    pub fn is_rough(&self) -> bool {
        !self.has_own_shift && self.code.is_some_and(|code| ROUGH.contains(&code))
    }

    /// Whether two datums on one ellipsoid are the same.
    pub fn is(&self, other: &Self) -> bool {
        self.code.is_some() && self.code == other.code
            || !self.name.is_empty() && key(&self.name) == key(&other.name)
            || self.tie != Tie::Unknown && self.tie == other.tie
    }
}
