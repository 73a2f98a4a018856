//! Gridded variables of NetCDF 3 and 4 files.

use std::path::Path;

use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::axis::Axis;
use super::description::{Description, Units};
use super::options::GridOptions;
use super::patch::Block;
use super::raster::{Raster, Side};
use crate::error::Result;
use crate::file::invalid;
use crate::netcdf::{self, numbers, text, unreadable, words};
use crate::unit::{Quantity, Unit};

/// Names, standard names and axis attributes that mark the x and the y direction.
const DIRECTION_NAMES: [[&str; 5]; 2] = [
    ["x", "lon", "longitude", "easting", "projection_x_coordinate"],
    ["y", "lat", "latitude", "northing", "projection_y_coordinate"],
];

/// A variable over x and y.
pub struct Field<'a> {
    pub variable: &'a NcVariable,
    /// For x and y: the index among the variable's dimensions, and the coordinate variable.
    pub coordinates: [(usize, &'a NcVariable); 2],
}

pub fn read<T>(
    path: &Path,
    options: &GridOptions,
    take: impl FnOnce(Raster) -> Result<T>,
) -> Result<T> {
    let file = netcdf::open(path)?;
    let variables = file.variables().map_err(unreadable(path))?;
    let Field { variable, coordinates } = choose(path, variables, options.variable.as_deref())?;
    let [(x_dimension, x), (y_dimension, y)] = coordinates;
    let ((x, x_units), (y, y_units)) = (read_axis(path, &file, x)?, read_axis(path, &file, y)?);
    let units = match (x_units, y_units) {
        (Units::Unstated, units) | (units, Units::Unstated) => units,
        _ if x_units == y_units => x_units,
        _ => return Err(invalid(path, "x and y have different units; convert one of them")),
    };
    let mut description = describe(variable, units);
    super::netcdf_system::add(&file, variable, variables, &mut description);

    let mut block = |[columns, rows]: Block, _: &Description| {
        let mut selections = Vec::new();
        for (index, dimension) in variable.dimensions.iter().enumerate() {
            let range = match index {
                _ if index == x_dimension => columns.clone(),
                _ if index == y_dimension => rows.clone(),
                _ if dimension.size == 1 => 0..1,
                _ if let Some(layer) = options.layer => layer..layer + 1,
                _ => {
                    let (name, along, size) = (&variable.name, &dimension.name, dimension.size);
                    let cause =
                        format!("{name} has {size} layers along {along}; extract one of them");
                    return Err(invalid(path, cause));
                }
            };
            let (start, end) = (range.start as u64, range.end as u64);
            selections.push(NcSliceInfoElem::Slice { start, end, step: 1 });
        }
        let mut stored = file
            .read_variable_slice_masked(&variable.name, &NcSliceInfo { selections })
            .map_err(unreadable(path))?;
        if stored.len() != rows.len() * columns.len() {
            return Err(invalid(path, format!("{} does not match its coordinates", variable.name)));
        }
        stored.swap_axes(x_dimension.min(y_dimension), y_dimension);
        let turn = unsigned_turn(variable);
        Ok(stored.iter().map(|&number| if number < 0.0 { number + turn } else { number }).collect())
    };
    take(Raster { sides: [x, y].map(Side::Listed), description, read: &mut block })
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
    let unsigned = |code: f64| if code < 0.0 { code + unsigned_turn(variable) } else { code };
    let codes = numbers(variable, "flag_values").into_iter().map(unsigned).collect();
    description.take_flags(codes, &text(variable, "flag_meanings"));
    let names = [variable.name.to_lowercase(), words(variable, "long_name")];
    description.values.is_called_depth = names.iter().any(|name| name.contains("depth"));
    description
}

pub fn choose<'a>(
    path: &Path,
    variables: &'a [NcVariable],
    name: Option<&str>,
) -> Result<Field<'a>> {
    let mut fields: Vec<Field> = variables.iter().filter_map(|it| field(it, variables)).collect();
    if fields.is_empty() {
        let cause = format!(
            "no variable lies over one-dimensional coordinates named x and y, or lon and lat, or \
             marked with `axis` attributes; the variables are {}",
            list(variables.iter())
        );
        return Err(invalid(path, cause));
    }
    let found = list(fields.iter().map(|field| field.variable));
    if let Some(name) = name {
        let exists = fields.iter().any(|field| field.variable.name == name);
        fields.retain(|Field { variable, .. }| {
            variable.name == name || !exists && variable.name.eq_ignore_ascii_case(name)
        });
    }
    <[Field; 1]>::try_from(fields).map(|[field]| field).map_err(|_| {
        let question = match name {
            Some(name) => format!("no gridded variable is named {name:?}"),
            None => "choose one with `variable`".into(),
        };
        invalid(path, format!("{question}; the gridded variables are {found}"))
    })
}

fn field<'a>(variable: &'a NcVariable, all: &'a [NcVariable]) -> Option<Field<'a>> {
    let [x, y] = [0, 1].map(|direction| {
        variable.dimensions.iter().enumerate().find_map(|(index, dimension)| {
            let along =
                |it: &&NcVariable| matches!(&it.dimensions[..], [d] if d.name == dimension.name);
            let candidates = all.iter().filter(along).filter(|it| points(it, direction));
            candidates.max_by_key(|it| it.name == dimension.name).map(|it| (index, it))
        })
    });
    let coordinates = [x?, y?];
    (coordinates[0].0 != coordinates[1].0).then_some(Field { variable, coordinates })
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

fn read_axis(path: &Path, file: &NcFile, coordinate: &NcVariable) -> Result<(Axis, Units)> {
    let name = &coordinate.name;
    let names = [name.to_lowercase(), words(coordinate, "standard_name")];
    let is_angle = names.iter().any(|name| name.starts_with("lon") || name.starts_with("lat"));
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
    if words(coordinate, "standard_name").starts_with("grid_l") {
        return Err(invalid(path, "the grid has a rotated pole; resample it, as with `gdalwarp`"));
    }
    Axis::check_count(path, coordinate.dimensions[0].size)?;
    let positions =
        file.read_variable_unpacked(name).map_err(unreadable(path))?.into_iter().collect();
    let make = if units == Units::Degrees { Axis::of_longitudes } else { Axis::new };
    Ok((make(path, positions)?, units))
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

/// NetCDF 3 keeps unsigned integers as signed ones. This is what the negative among them lack.
fn unsigned_turn(variable: &NcVariable) -> f64 {
    match variable.dtype {
        _ if words(variable, "_Unsigned") != "true" => 0.0,
        NcType::Byte => 256.0,
        NcType::Short => 65_536.0,
        NcType::Int => 4_294_967_296.0,
        _ => 0.0,
    }
}

fn list<'a>(variables: impl Iterator<Item = &'a NcVariable>) -> String {
    format!("{:?}", variables.map(|variable| &variable.name).collect::<Vec<_>>())
}
