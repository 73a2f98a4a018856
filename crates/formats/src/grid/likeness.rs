//! Whether tiles say the same of their coordinates and their values.

use std::path::Path;

use super::description::{Description, Units};
use super::options::GridOptions;
use crate::error::Result;
use crate::file::invalid;
use crate::system::{System, Transform};
use crate::unit::{Quantity, Unit};

/// Adds what a tile says to the description of the whole, which is that of the tile `first`.
/// `ends` are the tile's outer samples. Packing and markers may differ, since each tile is unpacked alone.
pub fn merge(
    (first, whole): (&Path, &mut Description),
    (path, own): (&Path, Description),
    ends: [[f64; 2]; 2],
    options: &GridOptions,
) -> Result<()> {
    let refuse = |what: &str, [theirs, its]: [String; 2], advice: &str| {
        let first = first.display();
        Err(invalid(
            path,
            format!("its {what} is {its}, but that of {first} is {theirs}; {advice}"),
        ))
    };
    let both = [&*whole, &own];
    let or_unstated = |text: Option<String>| text.unwrap_or("not stated".into());

    let systems = both.map(|it| it.system.as_ref());
    let unknown = both.map(|it| it.unknown_system.clone());
    if options.system.is_none() && (!is_one_system(systems, ends) || unknown[0] != unknown[1]) {
        let name = |k: usize| or_unstated(systems[k].map(System::to_string).or(unknown[k].clone()));
        let advice = match systems {
            [Some(_), Some(_)] => {
                "reproject the tiles onto one grid, as with `gdalwarp -t_srs EPSG:.. tiles/*.tif joined.tif`"
            }
            _ => "give `crs` if they are in one system",
        };
        return refuse("map system", [0, 1].map(name), advice);
    }
    let lengths = both.map(|it| coordinate_unit(it, options));
    if !are_close(lengths.map(|it| it.unwrap_or(0.0))) {
        let name = |length: Option<f64>| length.map_or("the degree".into(), |it| format!("{it} m"));
        let advice = "convert one of them, as with `gdalwarp -t_srs`";
        return refuse("unit of x and y", lengths.map(name), advice);
    }

    let units = both.map(|it| it.values.unit.as_deref().or(it.heights.unit.as_deref()));
    if !is_one_unit(units) {
        let advice = "convert its values, as with `gdal_calc.py`, or state their unit, as with \
                      `gdal_edit.py -units`";
        return refuse("unit", units.map(|it| or_unstated(it.map(|it| format!("{it:?}")))), advice);
    }
    let are_down = both.map(|it| it.values.is_down.or(it.heights.is_down) == Some(true));
    if are_down[0] != are_down[1] {
        let names = are_down.map(|is_down| if is_down { "down" } else { "up" }.into());
        return refuse(
            "positive direction",
            names,
            "turn its values, as with `gdal_calc.py --calc=-A`",
        );
    }
    if both.iter().all(|it| it.class_names().next().is_some()) && whole.flags != own.flags {
        let names = both.map(|it| format!("{:?}", Vec::from_iter(it.class_names())));
        return refuse("list of classes", names, "give all tiles the same codes");
    }

    if whole.class_names().next().is_none() {
        whole.flags = own.flags;
    }
    whole.has_classes |= own.has_classes;
    whole.values.is_called_depth |= own.values.is_called_depth;
    if whole.units == Units::Unstated {
        whole.units = own.units;
    }
    Ok(())
}

fn is_one_system(systems: [Option<&System>; 2], ends: [[f64; 2]; 2]) -> bool {
    match systems {
        [Some(a), Some(b)] if a != b => match [a, b].map(System::unit) {
            [Some(_), Some(_)] => a.agrees_with(b, ends),
            [None, None] => {
                // A ten-millionth of a degree is about a centimetre.
                let stays = |to: [f64; 2], at: [f64; 2]| {
                    let east = (to[0] - at[0] + 180.0).rem_euclid(360.0) - 180.0;
                    libm::hypot(east, to[1] - at[1]) < 1e-7
                };
                let centre = ends.map(|[low, high]| low.midpoint(high));
                let moved = Transform::new(a, b).ok().and_then(|it| it.apply(centre));
                moved.is_some_and(|to| stays(to, centre))
            }
            _ => false,
        },
        [a, b] => a.is_some() == b.is_some(),
    }
}

/// The metres in a unit of x and y, or none for degrees.
pub fn coordinate_unit(description: &Description, options: &GridOptions) -> Option<f64> {
    let system = options.system.as_ref().or(description.system.as_ref());
    match description.units {
        Units::Degrees => None,
        Units::Length(unit) => Some(unit),
        Units::Plane => system.and_then(System::unit).or(Some(1.0)),
        Units::Unstated => system.map_or(Some(1.0), System::unit),
    }
}

/// Values that state no unit are in metres and seconds.
fn is_one_unit(texts: [Option<&str>; 2]) -> bool {
    match texts.map(|text| text.map(Unit::parse)) {
        _ if texts[0] == texts[1] => true,
        [Some(Some(a)), Some(Some(b))] => {
            let kinds = [Quantity::Length, Quantity::Speed, Quantity::Pressure];
            a.factor == b.factor && kinds.iter().all(|&it| a.measures(it) == b.measures(it))
        }
        [None, Some(Some(unit))] | [Some(Some(unit)), None] => unit.factor == 1.0,
        _ => false,
    }
}

fn are_close([a, b]: [f64; 2]) -> bool {
    (a - b).abs() <= 1e-9 * a
}
