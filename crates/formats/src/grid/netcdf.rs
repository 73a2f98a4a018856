//! Variables of NetCDF 3 and 4 files, on a grid or at a point.

use std::ops::Range;
use std::path::Path;

use netcdf_reader::{NcDimension, NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::axis::Axis;
use super::clock;
use super::description::{Description, Units};
use super::options::GridOptions;
use super::patch::Block;
use super::raster::{Raster, Side};
use super::slabs::{Slab, Slabs};
use crate::error::Result;
use crate::file::invalid;
use crate::netcdf::{self, numbers, text, unreadable, words};
use crate::unit::{Quantity, Unit};

/// Names, standard names and axis attributes that mark the x and the y direction.
#[rustfmt::skip]
const DIRECTION_NAMES: [[&str; 7]; 2] = [
    ["x", "lon", "longitude", "easting", "projection_x_coordinate", "rlon", "grid_longitude"],
    ["y", "lat", "latitude", "northing", "projection_y_coordinate", "rlat", "grid_latitude"],
];

/// For x and y: the index among a variable's dimensions, and the coordinate variable.
type Coordinates = [(usize, NcVariable); 2];

/// One variable of an open file: over x and y, or a series at a point.
pub struct Variable {
    pub file: NcFile,
    pub own: NcVariable,
    coordinates: Option<Coordinates>,
}

pub fn read<T>(
    path: &Path,
    options: &GridOptions,
    take: impl FnOnce(Raster) -> Result<T>,
) -> Result<T> {
    let variable = Variable::open(path, options.variable.as_deref())?;
    let (sides, description) = variable.place(path, options.layer.is_some())?;
    let read = &mut |block, _: &Description| variable.block(path, options.layer, block);
    take(Raster { sides, description, read })
}

impl Variable {
    /// Without a name, the file must have only one.
    pub fn open(path: &Path, name: Option<&str>) -> Result<Self> {
        let file = netcdf::open(path)?;
        let all = file.variables().map_err(unreadable(path))?;
        let own = choose(path, all, name)?.clone();
        Ok(Self { coordinates: coordinates(&own, all), own, file })
    }

    /// The same, with room for the inflated chunks of a layer, which the next layers may share.
    pub fn keeping_chunks(self, path: &Path) -> Result<Self> {
        let Some(across) = self.across() else { return Ok(self) };
        Ok(Self { file: netcdf::open_for_layers(path, &self.own, across)?, ..self })
    }

    fn direction(&self, dimension: usize) -> Option<usize> {
        self.coordinates.as_ref()?.iter().position(|(own, _)| *own == dimension)
    }

    /// Its dimensions besides x and y.
    pub fn along(&self) -> Vec<NcDimension> {
        let others = (0..).zip(&self.own.dimensions).filter(|(k, _)| self.direction(*k).is_none());
        others.map(|(_, dimension)| dimension.clone()).collect()
    }

    pub fn is_point(&self) -> bool {
        self.coordinates.iter().flatten().all(|(k, _)| self.own.dimensions[*k].size == 1)
    }

    /// What it says of its values alone.
    pub fn values(&self) -> Description {
        describe(&self.own, Units::Unstated)
    }

    /// The places of its samples, and all that it says of itself. Only weather may be one sample wide.
    pub fn place(&self, path: &Path, is_weather: bool) -> Result<([Side; 2], Description)> {
        let all = self.file.variables().map_err(unreadable(path))?;
        let Some([(_, x), (_, y)]) = &self.coordinates else {
            let cause = format!("{} is a series at one point, not a grid", self.own.name);
            return is_weather.then(|| self.station(path, all)).ok_or_else(|| invalid(path, cause));
        };
        let side = |coordinate| read_side(path, &self.file, coordinate, is_weather);
        let ((x, x_units), (y, y_units)) = (side(x)?, side(y)?);
        let units = match (x_units, y_units) {
            (Units::Unstated, units) | (units, Units::Unstated) => units,
            _ if x_units == y_units => x_units,
            _ => return Err(invalid(path, "x and y have different units; convert one of them")),
        };
        let mut description = describe(&self.own, units);
        super::netcdf_system::add(&self.file, &self.own, all, &mut description);
        Ok(([x, y], description))
    }

    /// The place of a series, if the file has one longitude and one latitude.
    fn station(&self, path: &Path, all: &[NcVariable]) -> ([Side; 2], Description) {
        let degrees = [0, 1].map(|direction| {
            let single =
                all.iter().filter(|it| points(it, direction) && clock::count(&it.dimensions) == 1);
            single.filter(|it| !it.name.starts_with('r')).find_map(|it| {
                match read_side(path, &self.file, it, true) {
                    Ok((Side::Point(at), Units::Degrees)) if at.abs() <= 360.0 => Some(at),
                    _ => None,
                }
            })
        });
        match degrees {
            [Some(lon), Some(lat)] => {
                ([lon, lat].map(Side::Point), describe(&self.own, Units::Degrees))
            }
            _ => ([0.0; 2].map(Side::Point), Description { is_placeless: true, ..self.values() }),
        }
    }

    /// The stored numbers of some columns and rows, x fastest. A layer need not be chosen if there is only one.
    pub fn block(&self, path: &Path, layer: Option<usize>, block: Block) -> Result<Vec<f64>> {
        let slab = self.slab(path, self.ranges(path, layer, &block)?)?;
        Ok(slab.into_block(self.across()))
    }

    /// The same, for one of many layers that are read in turn.
    pub fn block_through(
        &self,
        path: &Path,
        layer: usize,
        block: Block,
        slabs: &mut Slabs,
    ) -> Result<Vec<f64>> {
        let wanted = self.ranges(path, Some(layer), &block)?;
        let sizes = Vec::from_iter(self.own.dimensions.iter().map(|it| it.size as usize));
        // A broken layer nearby must not spoil this one.
        let read = |ranges| self.slab(path, ranges).ok();
        let kept = slabs.block(&wanted, &sizes, self.across(), read);
        kept.map_or_else(|| self.block(path, Some(layer), block), Ok)
    }

    /// The numbers of its dimensions x and y.
    fn across(&self) -> Option<[usize; 2]> {
        self.coordinates.as_ref().map(|[(x, _), (y, _)]| [*x, *y])
    }

    /// The indices of a block of a layer, along each dimension.
    fn ranges(
        &self,
        path: &Path,
        layer: Option<usize>,
        block: &Block,
    ) -> Result<Vec<Range<usize>>> {
        let (name, along) = (&self.own.name, self.along());
        if let Some(NcDimension { name: along, size, .. }) = along.iter().find(|it| it.size != 1)
            && layer.is_none_or(|layer| layer as u64 >= clock::count(&self.along()))
        {
            let cause = format!("{name} has {size} layers along {along}; extract one of them");
            return Err(invalid(path, cause));
        }
        let mut indices = clock::indices(&along, layer.unwrap_or(0)).into_iter();
        let range = |dimension| match self.direction(dimension) {
            Some(d) => block[d].clone(),
            None => indices.next().map_or(0..1, |index| index as usize..index as usize + 1),
        };
        Ok((0..self.own.dimensions.len()).map(range).collect())
    }

    fn slab(&self, path: &Path, ranges: Vec<Range<usize>>) -> Result<Slab> {
        let selection = |it: &Range<usize>| NcSliceInfoElem::Slice {
            start: it.start as u64,
            end: it.end as u64,
            step: 1,
        };
        let (name, slice) =
            (&self.own.name, NcSliceInfo { selections: ranges.iter().map(selection).collect() });
        let stored =
            self.file.read_variable_slice_masked(name, &slice).map_err(unreadable(path))?;
        Slab::new(ranges, stored.iter().copied().map(unsigned(&self.own)).collect())
            .ok_or_else(|| invalid(path, format!("{name} does not match its coordinates")))
    }

    /// All its stored numbers.
    pub fn all(&self, path: &Path) -> Result<Vec<f64>> {
        let stored = self.file.read_variable_masked(&self.own.name).map_err(unreadable(path))?;
        Ok(stored.into_iter().map(unsigned(&self.own)).collect())
    }
}

fn describe(variable: &NcVariable, units: Units) -> Description {
    let number =
        |attribute, default| numbers(variable, attribute).first().copied().unwrap_or(default);
    let mut description = Description {
        units,
        markers: Vec::from_iter(default_fill(variable)),
        packing: Some([number("scale_factor", 1.0), number("add_offset", 0.0)]),
        ..Description::default()
    };
    for attribute in ["unit", "units", "positive", "standard_name"] {
        description.take_item(attribute, &text(variable, attribute));
    }
    for flag in numbers(variable, "GRIB_uvRelativeToGrid") {
        description.take_item("GRIB_uvRelativeToGrid", &flag.to_string());
    }
    let codes = numbers(variable, "flag_values").into_iter().map(unsigned(variable)).collect();
    description.take_flags(codes, &text(variable, "flag_meanings"));
    let names = [variable.name.to_lowercase(), words(variable, "long_name")];
    description.values.is_called_depth = names.iter().any(|name| name.contains("depth"));
    description
}

fn choose<'a>(path: &Path, all: &'a [NcVariable], name: Option<&str>) -> Result<&'a NcVariable> {
    let is_gridded = |it: &&NcVariable| coordinates(it, all).is_some();
    let is_series = |it: &&NcVariable| {
        let is_place =
            points(it, 0) || points(it, 1) || it.dimensions.iter().any(|own| own.name == it.name);
        !is_place
            && !it.dimensions.is_empty()
            && !matches!(it.dtype, NcType::Char | NcType::String)
            && !clock::is_time(it)
            && clock::terms(all, &it.dimensions, None).is_some()
    };
    let (kind, mut found) = match Vec::from_iter(all.iter().filter(is_gridded)) {
        gridded if gridded.is_empty() => ("timed", Vec::from_iter(all.iter().filter(is_series))),
        gridded => ("gridded", gridded),
    };
    let is_asked = |it: &&NcVariable| name.map_or(found.is_empty(), |name| it.name == name);
    let unfit =
        all.iter().filter(is_asked).filter(|it| !found.iter().any(|own| own.name == it.name));
    if let Some(cause) = unfit.filter_map(|it| obstacle(it, all)).next() {
        return Err(invalid(path, cause));
    }
    if found.is_empty() {
        let cause = format!(
            "no variable lies over one-dimensional coordinates named x and y, or lon and lat, or \
             marked with `axis` attributes, and none over time alone; the variables are {}",
            list(all.iter())
        );
        return Err(invalid(path, cause));
    }
    let names = list(found.iter().copied());
    if let Some(name) = name {
        let exists = found.iter().any(|it| it.name == name);
        found.retain(|it| it.name == name || !exists && it.name.eq_ignore_ascii_case(name));
    }
    <[_; 1]>::try_from(found).map(|[only]| only).map_err(|_| {
        let question = match name {
            Some(name) => format!("no {kind} variable is named {name:?}"),
            None => "choose one with `variable`".into(),
        };
        invalid(path, format!("{question}; the {kind} variables are {names}"))
    })
}

/// Why a variable is neither a grid nor one series, if it is of a known kind.
fn obstacle(variable: &NcVariable, all: &[NcVariable]) -> Option<String> {
    let (name, own) = (&variable.name, &variable.dimensions);
    let is_bounds = all.iter().any(|it| text(it, "bounds") == *name);
    if is_bounds || clock::is_time(variable) || points(variable, 0) || points(variable, 1) {
        return None;
    }
    let is_own = |it: &NcDimension| own.iter().any(|own| own.name == it.name);
    let is_curved = |it: &&NcVariable| {
        points(it, 0) && it.dimensions.len() > 1 && it.dimensions.iter().all(is_own)
    };
    if let Some(NcVariable { name: lon, .. }) = all.iter().find(is_curved) {
        return Some(format!(
            "{name} is on a curvilinear grid, since {lon} varies along two dimensions; resample it \
             to one-dimensional coordinates, as with `cdo remapbil`"
        ));
    }
    let is_timed = |it: &&NcDimension| clock::terms(all, std::slice::from_ref(*it), None).is_some();
    let (timed, others): (Vec<_>, Vec<_>) = own.iter().filter(|it| it.size > 1).partition(is_timed);
    let ([_], [NcDimension { name: along, size, .. }]) = (&timed[..], &others[..]) else {
        return None;
    };
    Some(format!("{name} has {size} series along {along}; extract one of them"))
}

fn coordinates(variable: &NcVariable, all: &[NcVariable]) -> Option<Coordinates> {
    let [x, y] = [0, 1].map(|direction| {
        variable.dimensions.iter().enumerate().find_map(|(index, dimension)| {
            let along =
                |it: &&NcVariable| matches!(&it.dimensions[..], [d] if d.name == dimension.name);
            let candidates = all.iter().filter(along).filter(|it| points(it, direction));
            candidates.max_by_key(|it| it.name == dimension.name).map(|it| (index, it.clone()))
        })
    });
    Some([x?, y?]).filter(|[x, y]| x.0 != y.0)
}

/// Whether a coordinate variable runs along x (0) or y (1).
fn points(coordinate: &NcVariable, direction: usize) -> bool {
    let name = coordinate.name.to_lowercase();
    let labels = [name, words(coordinate, "axis"), words(coordinate, "standard_name")];
    let units = words(coordinate, "units");
    labels.iter().any(|label| DIRECTION_NAMES[direction].contains(&label.as_str()))
        || units.strip_prefix("degree").is_some_and(|rest| {
            let rest = rest.trim_start_matches(['s', '_', ' ']);
            [["e", "east"], ["n", "north"]][direction].contains(&rest)
        })
}

fn read_side(
    path: &Path,
    file: &NcFile,
    coordinate: &NcVariable,
    may_be_point: bool,
) -> Result<(Side, Units)> {
    let name = &coordinate.name;
    let names = [name.to_lowercase(), words(coordinate, "standard_name")];
    let is_angle = names.iter().any(|name| {
        ["lon", "lat", "rlon", "rlat", "grid_l"].iter().any(|start| name.starts_with(start))
    });
    let units = match words(coordinate, "units").as_str() {
        "" | "1" if is_angle => Units::Degrees,
        "" | "1" => Units::Unstated,
        unit if unit.starts_with("deg") => Units::Degrees,
        unit => match Unit::parse(unit).filter(|unit| unit.measures(Quantity::Length)) {
            Some(unit) => Units::Length(unit.factor),
            None => {
                let cause = format!("{name} is in {unit:?}; convert it to metres or degrees");
                return Err(invalid(path, cause));
            }
        },
    };
    let is_point = may_be_point && clock::count(&coordinate.dimensions) == 1;
    if !is_point {
        Axis::check_count(path, clock::count(&coordinate.dimensions))?;
    }
    let positions = Vec::from_iter(file.read_variable_unpacked(name).map_err(unreadable(path))?);
    let side = match positions[..] {
        [only] if is_point => Side::Point(only),
        _ if units == Units::Degrees => Side::Listed(Axis::of_longitudes(path, positions)?),
        _ => Side::Listed(Axis::new(path, positions)?),
    };
    Ok((side, units))
}

/// What NetCDF leaves in cells that were never written, when the variable has no marker.
fn default_fill(variable: &NcVariable) -> Option<f64> {
    match variable.dtype {
        _ if variable.attribute("_FillValue").is_some() => None,
        NcType::Float | NcType::Double => Some(9.969_209_968_386_869e36),
        NcType::Short => Some(-32_767.0),
        NcType::UShort => Some(65_535.0),
        NcType::Int => Some(-2_147_483_647.0),
        NcType::UInt => Some(4_294_967_295.0),
        NcType::Int64 => Some(i64::MIN as f64),
        NcType::UInt64 => Some(u64::MAX as f64),
        _ => None,
    }
}

/// NetCDF 3 keeps unsigned integers as signed ones. This gives them back.
fn unsigned(variable: &NcVariable) -> impl Fn(f64) -> f64 + use<> {
    let turn = match variable.dtype {
        _ if words(variable, "_Unsigned") != "true" => 0.0,
        NcType::Byte => 256.0,
        NcType::Short => 65_536.0,
        NcType::Int => 4_294_967_296.0,
        _ => 0.0,
    };
    move |number| if number < 0.0 { number + turn } else { number }
}

fn list<'a>(variables: impl Iterator<Item = &'a NcVariable>) -> String {
    format!("{:?}", variables.map(|variable| &variable.name).collect::<Vec<_>>())
}
