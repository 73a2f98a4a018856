//! Turning a wind from the axes of its files to those of the domain.

use std::sync::Arc;

use gfq_formats::digits::brief;
use gfq_formats::grid::Grid;
use gfq_input::{Place, Point, Result};
use gfq_shallow_water::{Drive, Frames, Mesh, Site};

use super::field::Field;
use super::frames::Weather;
use super::loader::Loader;

/// Angles in degrees: below the first a wind is left as it is, and below the second a doubt is not worth a warning.
const NEGLIGIBLE: [f64; 2] = [1e-4, 1.0];

/// A part of a wind that comes from a grid.
pub enum Gridded {
    Steady(Field),
    Weather(Arc<Weather>),
}

impl Gridded {
    fn grid(&self) -> Option<(&Grid, &Place)> {
        match self {
            Self::Steady(field) => Some((field.grid()?, &field.place)),
            Self::Weather(weather) => Some((&weather.first, &weather.place)),
        }
    }
}

/// The directions e₁ and e₂ of a file's u and v in the domain, where the wind is u e₁ + v e₂.
fn axes(grid: &Grid, site: &Site) -> [[f64; 2]; 2] {
    grid.vector_axes(site.x, site.y).unwrap_or([[1.0, 0.0], [0.0, 1.0]])
}

/// One part of the turned wind.
struct Turned {
    parts: [Arc<Weather>; 2],
    /// That part of e₁ and of e₂, at each held site.
    weights: Vec<[f64; 2]>,
}

impl Frames for Turned {
    fn around(&self, time: f64) -> [(f64, usize); 2] {
        self.parts[0].around(time)
    }

    fn read(&self, number: usize) -> std::result::Result<Vec<f64>, String> {
        let (u, v) = (self.parts[0].read(number)?, self.parts[1].read(number)?);
        let winds = u.iter().zip(v).zip(&self.weights);
        Ok(winds.map(|((u, v), [a, b])| a * u + b * v).collect())
    }
}

/// The parts of a wind along the domain's x and y, from those that the case gives.
pub fn turned(
    [(u, of_u), (v, of_v)]: [(Drive, Option<Gridded>); 2],
    mesh: &Mesh,
    loader: &mut Loader,
) -> Result<[Drive; 2]> {
    for (own, (key, other, part)) in [("u", "v", &of_u), ("v", "u", &of_v)].into_iter().enumerate()
    {
        if let Some((grid, place)) = part.as_ref().and_then(Gridded::grid)
            && grid.vector_part() == Some(1 - own)
        {
            return Err(place.error(format_args!(
                "the standard_name of forcing.wind.{key} says that it is the wind's {other}; give it as `{other}`"
            )));
        }
    }
    let Some((grid, place)) = of_u.as_ref().or(of_v.as_ref()).and_then(Gridded::grid) else {
        return Ok([u, v]);
    };
    // The angles between e₁ and x, and between the two ways to take a file that does not say which it means.
    let angles = mesh.held_sites().fold([0.0; 2], |[turn, doubt]: [f64; 2], site| {
        let [x, y] = axes(grid, &site)[0];
        let own = libm::atan2(y, x).abs().to_degrees();
        [turn.max(own), doubt.max(grid.vector_doubt(site.x, site.y).to_degrees())]
    });
    let [turn, doubt] = mesh.ranks().largest(angles)?;
    let inputs = &mut loader.inputs;
    if doubt > NEGLIGIBLE[1] {
        inputs.doubts.push(format!(
            "{place}: the wind is taken to lie along the axes of its grid, which are up to {}° from east and north; \
             say which it is with the standard_name x_wind or eastward_wind",
            brief(doubt)
        ));
    }
    if turn < NEGLIGIBLE[0] {
        return Ok([u, v]);
    }
    let (turn_shown, end) = (brief(turn), loader.case.time.end.unwrap_or(0.0));
    let drives = match (&of_u, &of_v) {
        (Some(Gridded::Weather(u)), Some(Gridded::Weather(v))) if u.keeps_time_with(v, end) => {
            [0, 1].map(|d| {
                let weights = mesh.held_sites().map(|site| axes(grid, &site).map(|it| it[d]));
                let (parts, weights) = ([u.clone(), v.clone()], weights.collect());
                Drive::Frames(Arc::new(Turned { parts, weights }))
            })
        }
        (Some(Gridded::Steady(u)), Some(Gridded::Steady(v))) => [0, 1].map(|d| {
            let (parts, grid) = ([u.clone(), v.clone()], grid.clone());
            Drive::steady(move |site| {
                let [u, v] = parts.each_ref().map(|it| it.at(&Point::at_site(site, 0.0), 0.0));
                let [first, second] = axes(&grid, site);
                u * first[d] + v * second[d]
            })
        }),
        _ => {
            let list = if turn > NEGLIGIBLE[1] { &mut inputs.doubts } else { &mut inputs.notes };
            list.push(format!(
                "{place}: the wind's axes are up to {turn_shown}° from the domain's, but it is not turned; \
                 give u and v as grids with the same times"
            ));
            return Ok([u, v]);
        }
    };
    inputs
        .notes
        .push(format!("{place}: the wind is turned to the domain's axes, by up to {turn_shown}°"));
    Ok(drives)
}
