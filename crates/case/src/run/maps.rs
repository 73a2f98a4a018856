//! The maxima on even pixels, as GeoTIFF and as a picture.

use std::path::Path;

use gfq_formats::geotiff_out::{self, Pixels};
use gfq_input::Result;
use gfq_plot::{Content, Field, Panel};
use gfq_shallow_water::{Axis, Simulation};

use super::maxima::{Extremes, Maxima};
use super::pictures;
use crate::sampling;
use crate::setup::Setup;

pub const PICTURE: &str = "maps.svg";
pub const FILES: [&str; 5] =
    ["max_depth.tif", "max_surface.tif", "max_speed.tif", "arrival.tif", PICTURE];
/// The description and the unit of each map.
const BANDS: [[&str; 2]; 4] = [
    ["greatest depth", "m"],
    ["highest surface", "m"],
    ["greatest speed", "m/s"],
    ["time of arrival", "s"],
];
/// Unless a spacing is given, a narrow mesh gets no more pixels than this over its box.
const MOST_PIXELS: f64 = 2.5e7;
/// They follow the finest level of a refined mesh as far as this many allow.
const PIXELS_FOR_FINEST: f64 = 1e6;
/// A pixel is at a shore if some land nearby has stayed dry, and some water nearby was deeper by this factor. The speed of
/// such thin water is not resolved, so it is held to the mean speed of that water.
const SHORE: f64 = 2.0;

struct Maps<'a> {
    setup: &'a Setup,
    simulation: &'a Simulation,
    maxima: &'a Maxima,
}

impl Maps<'_> {
    fn pixels(&self) -> Pixels {
        let mesh = self.simulation.mesh();
        let degree = mesh.basis().degree() as f64;
        let mean = (!mesh.is_rectilinear()).then(|| {
            let area: f64 = match mesh.is_mapped() {
                true => mesh.sites().map(|site| site.weight).sum(),
                false => mesh
                    .elements()
                    .map(|it| mesh.element(it))
                    .map(|it| it.width(Axis::X) * it.width(Axis::Y))
                    .sum(),
            };
            let shares =
                || mesh.elements().map(|it| 0.25_f64.powi(mesh.element(it).level() as i32));
            let [mean, finest] =
                [shares().count() as f64, shares().sum::<f64>() / shares().fold(1.0, f64::min)]
                    .map(|cells| (area / cells).sqrt() / degree);
            let [width, height] =
                [Axis::X, Axis::Y].map(|axis| mesh.extent(axis)[1] - mesh.extent(axis)[0]);
            let [least, least_for_finest] =
                [MOST_PIXELS, PIXELS_FOR_FINEST].map(|it| (width * height / it).sqrt());
            mean.min(finest.max(least_for_finest)).max(least).min(width.min(height))
        });
        let [(width, columns), (height, rows)] = [Axis::X, Axis::Y].map(|axis| {
            let [start, end] = mesh.extent(axis);
            let size = self.maxima.settings.spacing.or(mean).unwrap_or(mesh.width(axis) / degree);
            // A last pixel counts if its centre is in the domain.
            (size, ((end - start) / size).round() as u32)
        });
        let corner = [mesh.extent(Axis::X)[0], mesh.extent(Axis::Y)[1]];
        Pixels { corner, size: [width, height], counts: [columns, rows] }
    }

    /// The least and the greatest depth, and the mean speed by volume, of the lattice nodes within three of the subcell that holds a place.
    fn nearby(&self, place: [f64; 2]) -> [f64; 3] {
        let (own, mesh) = (self.simulation.subcell_at(place), self.simulation.mesh());
        let ([mut deepest, mut volume, mut momentum], weights) =
            ([0_f64; 3], mesh.basis().weights());
        let mut shallowest = f64::INFINITY;
        for index in mesh.nodes_around(own, 3) {
            let node = self.maxima.at(self.simulation, index);
            let held =
                node.depth * weights[index[0] % weights.len()] * weights[index[1] % weights.len()];
            (deepest, volume) = (deepest.max(node.depth), volume + held);
            shallowest = shallowest.min(node.depth);
            momentum += held * node.speed_squared.sqrt();
        }
        [shallowest, deepest, momentum / volume]
    }

    /// The four maps at a place, or NaN. Maxima have kinks, which a polynomial would overshoot.
    fn at(&self, place: [f64; 2]) -> [f64; 4] {
        let Self { setup, simulation, maxima } = *self;
        if sampling::in_chart(simulation.mesh(), place).is_none() {
            return [f64::NAN; 4];
        }
        let (terrain, wet_depth) = (setup.bed_at(place), maxima.settings.wet_depth);
        let joined = simulation.joined(place, terrain, &|index| maxima.at(simulation, index).depth);
        let (has_tables, corners) =
            (joined.is_some(), joined.unwrap_or_else(|| simulation.corners(place).collect()));
        let corners = Vec::from_iter(corners.into_iter().map(|(index, share)| {
            let node = maxima.at(simulation, index);
            (share, node, simulation.surface_at(index, node.depth))
        }));
        let mean = |counts: &dyn Fn(&Extremes) -> bool, of: &dyn Fn(&Extremes, f64) -> f64| {
            let counted = corners.iter().filter(|(_, node, _)| counts(node));
            let sum: f64 =
                counted.clone().map(|(share, node, level)| share * of(node, *level)).sum();
            sum / counted.map(|(share, ..)| share).sum::<f64>()
        };
        let is_wet = |node: &Extremes| has_tables || node.depth > wet_depth;
        // Water ends level against a bank, and thins out towards land that it has not reached.
        let (level, thinned) =
            (mean(&is_wet, &|_, level| level), mean(&|_| true, &|_, level| level));
        let mut depth = level.min(thinned) - terrain;
        let [lowest, highest] = gfq_input::hull(corners.iter().map(|it| it.2));
        if !has_tables
            && corners
                .iter()
                .all(|(_, node, _)| (wet_depth..highest - lowest).contains(&node.depth))
        {
            // A sheet follows the terrain between the nodes.
            depth = mean(&is_wet, &|node, _| node.depth);
        }
        if level.is_nan() || depth <= wet_depth {
            return [f64::NAN; 4];
        }
        let mut speed = mean(&is_wet, &|node, _| node.speed_squared.sqrt());
        let [shallowest, deepest, mean_speed] = self.nearby(place);
        if shallowest <= wet_depth && SHORE * depth < deepest {
            speed = speed.min(mean_speed);
        }
        [
            depth,
            terrain + depth,
            speed,
            mean(&|node| node.arrival.is_finite(), &|node, _| node.arrival),
        ]
    }
}

pub fn write(setup: &Setup, simulation: &Simulation, maxima: &Maxima, folder: &Path) -> Result<()> {
    let maps = Maps { setup, simulation, maxima };
    let pixels @ Pixels { counts: [columns, rows], .. } = maps.pixels();
    let mut bands = [(); 4].map(|()| Vec::with_capacity(columns as usize * rows as usize));
    for pixel in (0..rows).flat_map(|row| (0..columns).map(move |column| [column, row])) {
        bands
            .iter_mut()
            .zip(maps.at(pixels.centre(pixel)))
            .for_each(|(band, value)| band.push(value as f32));
    }
    for ((name, words), values) in FILES.iter().zip(BANDS).zip(&bands) {
        geotiff_out::write(&folder.join(name), pixels, words, values, &setup.inputs.setting)?;
    }
    Ok(())
}

pub fn draw(setup: &Setup, simulation: &Simulation, maxima: &Maxima, folder: &Path) -> Result<()> {
    let (maps, [x, y]) =
        (Maps { setup, simulation, maxima }, sampling::image_axes(simulation.mesh(), [None; 2]));
    let values = Vec::from_iter(
        y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])).map(|it| maps.at(it)),
    );
    let level = values.iter().map(|value| value[0].max(value[1].abs())).fold(0.0, f64::max);
    let sizes = [level, level, (setup.case.physics.gravity * level).sqrt(), 0.0];
    let scenery = pictures::scenery(setup, &[x.clone(), y.clone()]);
    let panel = |(band, [title, unit]): (usize, [&str; 2])| {
        let mut field =
            Field::new(unit, [x.clone(), y.clone()], values.iter().map(|it| it[band]).collect());
        // Only the surface can be negative.
        (field.starts_at_zero, field.scenery) = (band != 1, Some(scenery.clone()));
        pictures::of_size(
            sizes[band],
            Panel::new(title, sampling::names(simulation.mesh()), Content::Map(field)),
        )
    };
    pictures::save(
        &folder.join(PICTURE),
        "Over the whole run",
        2,
        BANDS.into_iter().enumerate().map(panel).collect(),
    )
}
