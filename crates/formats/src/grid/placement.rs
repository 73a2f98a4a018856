//! How a file's coordinates become the domain's.

use std::path::Path;

pub use super::coordinates::fits_globe;
use super::coordinates::{interpret, overlap};
use super::description::Description;
use super::lattice::outline;
use super::options::GridOptions;
use super::remarks::Remarks;
use super::sidecar;
use crate::error::Result;
use crate::file::invalid;
use crate::system::compass::{self, UNTURNED};
use crate::system::{Directions, EARTH_RADIUS, Passage, System, Transform};

pub const ASK_FOR_ORIGIN: &str = "give `domain.crs`, the map system of x and y, or \
                                  `domain.origin = { lon = .., lat = .. }`, the place where x = y = 0";
/// Places on each side of the domain by which its image in a file is found.
const OUTLINE_PLACES: usize = 256;

#[derive(Clone, Debug)]
enum Way {
    /// Along each axis, the domain has (file - origin) × scale.
    Scaled { origin: [f64; 2], scale: [f64; 2] },
    /// `unit` is the file's, in those of its system.
    Projected { to_file: Transform, to_domain: Transform, unit: f64 },
}

#[derive(Clone, Debug)]
pub struct Placement {
    way: Way,
    /// If the file is in degrees: longitudes are counted within half a turn of this.
    pub meridian: Option<f64>,
    north: North,
    /// Whether the file is in a plane that it does not name, and so is taken to be in the domain's.
    is_unstated: bool,
}

/// How true north lies in the domain.
#[derive(Clone, Debug)]
enum North {
    Unknown,
    AlongY,
    /// From the domain to longitudes and latitudes.
    Projected(Transform),
}

impl North {
    fn of(plane: Option<&System>, options: &GridOptions) -> Self {
        match plane {
            Some(plane) if plane.unit().is_none() => Self::AlongY,
            Some(plane) => plane.to_degrees().map_or(Self::Unknown, Self::Projected),
            None if options.origin.is_some() => Self::AlongY,
            None => Self::Unknown,
        }
    }
}

impl Placement {
    /// `hints` are the extent of the file's samples, and whether their spacing is that of degrees.
    pub fn of(
        path: &Path,
        description: &Description,
        hints: ([[f64; 2]; 2], bool),
        options: &GridOptions,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let placement = Self::of_points(path, description, hints, options, remarks)?;
        // The outer cells of a coarse grid reach far, and may hide that its system is another.
        let (extent, image) = (hints.0, placement.in_file(path, options.window));
        let is_map = placement.is_projected() && placement.meridian.is_none();
        let is_area = extent.iter().all(|[low, high]| low < high);
        if is_map && is_area && image.is_ok_and(|image| !overlap(extent, image)) {
            let cause = "once reprojected, the whole domain lies beyond its outermost samples";
            remarks.doubts.push(format!("{cause}; check its map system and the domain's"));
        }
        let states_none = options.system.is_none() && description.system.is_none();
        match &options.domain_system {
            _ if !states_none || description.unknown_system.is_some() => {}
            Some(domain) if placement.is_unstated => remarks.doubts.push(format!(
                "it states no map system, and is taken to be in {domain}; confirm that with `crs`"
            )),
            None if placement.is_unstated && options.origin.is_some() => remarks.notes.push(
                "it states no map system, and is taken to be in metres from `domain.origin`".into(),
            ),
            _ if placement.is_unstated => {}
            _ => remarks.notes.push("it states no map system, and is taken to be on WGS 84".into()),
        }
        Ok(placement)
    }

    /// Likewise, without the remark on a file that states no system.
    fn of_points(
        path: &Path,
        description: &Description,
        hints @ (extent, _): ([[f64; 2]; 2], bool),
        options: &GridOptions,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let (stated, unit) = interpret(path, description, hints, options, remarks)?;
        let mut plane = options.domain_system.as_ref();
        let is_sphere = plane.is_some_and(|it| it.unit().is_none());
        let is_plain = unit.is_none() && stated.is_none_or(System::is_plain_degrees);
        let degrees = System::degrees();
        match (plane, stated, unit) {
            (Some(_), ..) if is_sphere && is_plain => {
                let [west, east] = options.window[0];
                return Ok(Self::in_degrees([0.0; 2], [1.0; 2], west.midpoint(east)));
            }
            (_, None, Some(_)) if is_sphere => {
                return Err(invalid(
                    path,
                    "it is not in degrees, and states no map system; give its `crs`",
                ));
            }
            (Some(domain), Some(own), Some(_)) if domain.agrees_with(own, options.window) => {
                if domain.names_datum() && !own.names_datum() {
                    remarks
                        .notes
                        .push(format!("it names no datum, and is taken to be in {domain}"));
                }
            }
            (Some(domain), Some(_), _) | (Some(domain), _, None) => {
                let own = stated.unwrap_or(&degrees);
                return Self::projected(path, [domain, own], unit, options, remarks);
            }
            (None, _, None) => {
                let plain = Self::around_origin(path, options)?;
                let Some((origin, own)) = options.origin.zip(stated).filter(|_| !is_plain) else {
                    return Ok(plain);
                };
                return Self::projected(
                    path,
                    [&System::around(origin), own],
                    None,
                    options,
                    remarks,
                );
            }
            (None, Some(own), Some(unit)) => {
                if let Some(origin) = options.origin {
                    let (around, mut trial) = (System::around(origin), Remarks::default());
                    let systems = [&around, own];
                    let moved = Self::projected(path, systems, Some(unit), options, &mut trial);
                    let image = moved.ok().and_then(|it| it.in_file(path, options.window).ok());
                    let fits_as_it_is =
                        overlap(extent.map(|it| it.map(|end| end * unit)), options.window);
                    if !fits_as_it_is || image.is_some_and(|image| overlap(extent, image)) {
                        return Self::projected(path, systems, Some(unit), options, remarks);
                    }
                    remarks.doubts.push(format!(
                        "its coordinates in {own} are taken for the domain's, and not counted from \
                         `domain.origin`; give `domain.crs` in its place"
                    ));
                }
                let doubt = own.check_as_plane(options.window);
                remarks.doubts.extend(
                    doubt.map_err(|cause| invalid(path, format!("its map system {cause}")))?,
                );
                (remarks.system, plane) = (Some(own.clone()), Some(own));
            }
            (_, None, Some(_)) => {}
        }
        let unit = unit.unwrap_or(1.0);
        if unit != 1.0 {
            remarks.notes.push(format!("the coordinates are converted from units of {unit} m"));
        }
        Ok(Self {
            way: Way::Scaled { origin: [0.0; 2], scale: [unit; 2] },
            meridian: None,
            north: North::of(plane, options),
            is_unstated: stated.is_none(),
        })
    }

    fn in_degrees(origin: [f64; 2], scale: [f64; 2], meridian: f64) -> Self {
        let way = Way::Scaled { origin, scale };
        Self { way, meridian: Some(meridian), north: North::AlongY, is_unstated: false }
    }

    /// The equirectangular projection that is true to scale at the origin.
    fn around_origin(path: &Path, options: &GridOptions) -> Result<Self> {
        let ask = || invalid(path, format!("it is in degrees; {ASK_FOR_ORIGIN}"));
        let origin @ [lon, lat] = options.origin.ok_or_else(ask)?;
        if !(lon.abs() <= 360.0 && lat.abs() < 90.0) {
            let cause =
                format!("the origin lon = {lon}, lat = {lat} is at a pole or off the globe");
            return Err(invalid(path, cause));
        }
        let northward = EARTH_RADIUS.to_radians();
        let scale = [northward * libm::cos(lat.to_radians()), northward];
        let [west, east] = options.window[0];
        Ok(Self::in_degrees(origin, scale, lon + west.midpoint(east) / scale[0]))
    }

    fn projected(
        path: &Path,
        [domain, own]: [&System; 2],
        unit: Option<f64>,
        options: &GridOptions,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let refuse = |cause| {
            let remedy =
                "reproject the grid, as with `gdalwarp -t_srs`, or name its system with `crs`";
            invalid(path, format!("{cause}; {remedy}"))
        };
        let to_domain = Transform::new(own, domain).map_err(refuse)?;
        let to_file = Transform::new(domain, own).map_err(refuse)?;
        let [note, doubt] = own.datum_remarks(domain, to_file.passage);
        let shift = match to_file.passage {
            Passage::Shifted if doubt.is_none() => {
                ", with a shift of datum that is good to a few metres"
            }
            _ => "",
        };
        let from = if own.is_plain_degrees() { "degrees".into() } else { own.to_string() };
        remarks.notes.push(format!("it is reprojected from {from} to {domain}{shift}"));
        remarks.notes.extend(note);
        remarks.doubts.extend(doubt);
        let centre = to_file.apply(options.window.map(|[start, end]| start.midpoint(end)));
        let meridian = unit.is_none().then(|| centre.map_or(0.0, |[lon, _]| lon));
        let unit = unit.zip(own.unit()).map_or(1.0, |(file, system)| file / system);
        let north = North::of(options.domain_system.as_ref(), options);
        let way = Way::Projected { to_file, to_domain, unit };
        Ok(Self { way, meridian, north, is_unstated: false })
    }

    /// Which way the file's axes, and true east and north, point at a place of the domain.
    pub fn directions(&self, place: [f64; 2]) -> Directions {
        let file = match &self.way {
            Way::Scaled { .. } => (!self.is_unstated).then_some(UNTURNED),
            Way::Projected { to_file, .. } => compass::axes(to_file, place),
        };
        let earth = match &self.north {
            North::Unknown => None,
            North::AlongY => Some(UNTURNED),
            North::Projected(to_degrees) => compass::axes(to_degrees, place),
        };
        Directions { file, earth }
    }

    pub fn is_projected(&self) -> bool {
        matches!(self.way, Way::Projected { .. })
    }

    /// Counts longitudes as a file does whose own lie about `centre`: from -180 or from 0.
    pub fn turn_towards(&mut self, centre: f64) {
        let Some(meridian) = &mut self.meridian else { return };
        let turn = 360.0 * ((centre - *meridian) / 360.0).round();
        *meridian += turn;
        if let Way::Scaled { origin, .. } = &mut self.way {
            origin[0] += turn;
        }
    }

    /// The same place, with its longitude near the meridian.
    pub fn unwrapped(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.meridian.map_or(x, |meridian| x - 360.0 * ((x - meridian) / 360.0).round()), y]
    }

    /// NaN for a place that the other system cannot show.
    pub fn to_domain(&self, place: [f64; 2]) -> [f64; 2] {
        match &self.way {
            Way::Scaled { origin, scale } => [0, 1].map(|d| (place[d] - origin[d]) * scale[d]),
            Way::Projected { to_domain, unit, .. } => {
                to_domain.apply(place.map(|it| it * unit)).unwrap_or([f64::NAN; 2])
            }
        }
    }

    pub fn to_file(&self, place: [f64; 2]) -> [f64; 2] {
        match &self.way {
            Way::Scaled { origin, scale } => [0, 1].map(|d| origin[d] + place[d] / scale[d]),
            Way::Projected { to_file, unit, .. } => {
                self.unwrapped(to_file.apply(place).unwrap_or([f64::NAN; 2]).map(|it| it / unit))
            }
        }
    }

    /// The ranges of the file's coordinates that hold a window.
    pub fn in_file(&self, path: &Path, window: [[f64; 2]; 2]) -> Result<[[f64; 2]; 2]> {
        let mut ranges = [[f64::INFINITY, f64::NEG_INFINITY]; 2];
        for place in outline(window, OUTLINE_PLACES).map(|place| self.to_file(place)) {
            if place[0].is_nan() {
                let cause = "the domain lies beyond the grid's map system; check `domain.crs`";
                return Err(invalid(path, cause));
            }
            ranges = [0, 1].map(|d| [ranges[d][0].min(place[d]), ranges[d][1].max(place[d])]);
        }
        if self.is_projected() && self.meridian.is_some() && ranges[0][1] - ranges[0][0] > 180.0 {
            return Err(invalid(
                path,
                "the domain holds a pole; reproject the grid to `domain.crs`",
            ));
        }
        Ok(ranges)
    }

    /// A place of the domain, for a message.
    pub fn describe(&self, place @ [x, y]: [f64; 2]) -> String {
        let [a, b] = self.to_file(place).map(rounded);
        let own = match self.meridian {
            Some(_) => format!(" (lon {a}, lat {b})"),
            None if self.is_projected() => format!(" ({a}, {b} in the file)"),
            None => String::new(),
        };
        format!("x = {}, y = {}{own}", rounded(x), rounded(y))
    }
}

/// Places a file of loose points that have this extent. Completes the description from the files beside it.
pub fn place_extent(
    path: &Path,
    extent: [[f64; 2]; 2],
    description: &mut Description,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Placement> {
    if let Some(name) = description.unknown_system.as_ref().filter(|_| options.system.is_none()) {
        return Err(invalid(path, format!("its map system {name:?} is unknown; give `crs`")));
    }
    sidecar::complete(path, description, options, remarks)?;
    let placement = Placement::of_points(path, description, (extent, false), options, remarks)?;
    if placement.meridian.is_none()
        && fits_globe(extent)
        && !fits_globe(options.window)
        && !overlap(extent, options.window)
    {
        remarks.looks_like_degrees = true;
    }
    Ok(placement)
}

/// Moves the loose points of a file into the domain's coordinates. Returns the description,
/// completed from the files beside it.
pub fn place_points(
    path: &Path,
    points: &mut [&mut [f64; 2]],
    mut description: Description,
    options: &GridOptions,
    remarks: &mut Remarks,
) -> Result<Description> {
    let extent = [0, 1].map(|d| {
        [f64::min, f64::max].map(|pick| points.iter().map(|it| it[d]).fold(f64::NAN, pick))
    });
    let placement = place_extent(path, extent, &mut description, options, remarks)?;
    points.iter_mut().for_each(|it| **it = placement.to_domain(placement.unwrapped(**it)));
    match points.iter().any(|[x, y]| !(x + y).is_finite()) {
        true => Err(invalid(path, "a point lies beyond its map system; check the file's `crs`")),
        false => Ok(description),
    }
}

pub fn rounded(number: f64) -> f64 {
    (number * 1e6).round() / 1e6 + 0.0
}

pub fn missing_at(path: &Path, place: String) -> crate::Error {
    let advice = "give `fill` to stand in for missing values, or shrink the domain";
    invalid(path, format!("the value at {place} is missing; {advice}"))
}
