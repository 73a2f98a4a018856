//! `final.svg`: the case's own terrain, and the water as a gauge would read it at each point.

use std::path::Path;

use gfq_input::Result;
use gfq_plot::{Colour, Content, Field, Panel, Series, Stroke};
use gfq_shallow_water::{Simulation, Water};

use super::pictures::{self, of_size};
use crate::sampling;
use crate::setup::Setup;

/// Films thinner than this fraction of the greatest depth are drawn as land.
const VISIBLE_DEPTH: f64 = 1e-4;

/// The bed and the water at the points of a picture.
struct Readings {
    all: Vec<(f64, Water)>,
    deepest: f64,
    /// The size of elevations, which sets their round-off.
    level: f64,
    /// Likewise for speeds.
    wave_speed: f64,
}

impl Readings {
    /// `ground` is each point with its bed. It should come row by row, as ranks lend their water.
    fn new(
        setup: &Setup,
        simulation: &Simulation,
        ground: impl Iterator<Item = ([f64; 2], f64)>,
    ) -> Self {
        let all = Vec::from_iter(ground.map(|(point, bed)| match bed.is_finite() {
            true => (bed, simulation.gauge(point, bed)),
            false => (f64::NAN, Water::default()),
        }));
        let deepest = all.iter().map(|(_, water)| water.h).fold(0.0, f64::max);
        let level = all.iter().map(|(bed, _)| bed.abs()).fold(deepest, f64::max);
        Self { all, deepest, level, wave_speed: (setup.case.physics.gravity * level).sqrt() }
    }

    fn each(&self, of: impl Fn(f64, Water) -> f64) -> Vec<f64> {
        self.all.iter().map(|&(bed, water)| of(bed, water)).collect()
    }

    /// NaN on land.
    fn where_wet(&self, of: impl Fn(f64, Water) -> f64) -> Vec<f64> {
        let film = VISIBLE_DEPTH * self.deepest;
        self.each(|bed, water| if water.h > film { of(bed, water) } else { f64::NAN })
    }
}

pub fn draw(setup: &Setup, simulation: &Simulation, title: &str, folder: &Path) -> Result<()> {
    let panels = if setup.mesh().is_planar() { maps } else { curves };
    pictures::save(&folder.join("final.svg"), title, 2, panels(setup, simulation))
}

fn maps(setup: &Setup, simulation: &Simulation) -> Vec<Panel> {
    let axes = sampling::image_axes(setup.mesh(), [None; 2]);
    let scenery = pictures::scenery(setup, &axes);
    let pixels = axes[1].iter().flat_map(|&y| axes[0].iter().map(move |&x| [x, y]));
    let read = Readings::new(setup, simulation, pixels.zip(scenery.ground.iter().copied()));
    let map = |title: &str, size, starts_at_zero, values| {
        let mut field = Field::new(title, axes.clone(), values);
        (field.starts_at_zero, field.scenery) = (starts_at_zero, Some(scenery.clone()));
        of_size(size, Panel::new(title, sampling::names(setup.mesh()), Content::Map(field)))
    };
    let speed = |_, water: Water| water.velocity().iter().map(|it| it * it).sum::<f64>().sqrt();
    vec![
        map("surface", read.level, false, read.where_wet(|bed, water| bed + water.h)),
        map("speed", read.wave_speed, true, read.where_wet(speed)),
        map("depth", read.level, true, read.where_wet(|_, water| water.h)),
        map("bed", read.level, false, read.each(|bed, _| bed)),
    ]
}

fn curves(setup: &Setup, simulation: &Simulation) -> Vec<Panel> {
    let x = sampling::curve_axis(setup.mesh());
    let ground = |x| ([x, 0.0], setup.bed_at([x, 0.0]));
    let read = Readings::new(setup, simulation, x.iter().copied().map(ground));
    let line = |label: &str, colour, values: Vec<f64>| {
        let points = x.iter().zip(values).map(|(&x, value)| [x, value]).collect();
        Series::new(label, vec![points]).styled(Some(colour), Stroke::Solid)
    };
    let alone = |title, label, size, values| {
        of_size(size, Panel::lines(title, ["x", label], vec![line("", Colour::Blue, values)]))
    };
    // A gauge scales the discharge with its own depth, so one that is the same at all nodes would
    // seem to vary with the bed between them.
    let discharge = |of: fn(Water) -> f64| {
        let nodal = setup.mesh().sites().map(|site| of(simulation.water(site.index)));
        let [low, high] = gfq_input::hull(nodal);
        read.each(|_, water| if water.h > 0.0 { of(water).max(low).min(high) } else { 0.0 })
    };
    let surface = read.where_wet(|bed, water| bed + water.h);
    let mut profiles = vec![
        line("surface", Colour::Blue, surface.clone()),
        line("bed", Colour::Brown, read.each(|bed, _| bed)),
    ];
    let walls = setup.crests().iter().filter_map(|line| line.first());
    let walls = walls.filter(|wall| setup.mesh().locate([wall[0], 0.0], 0.0).is_some());
    let walls = Vec::from_iter(walls.map(|&[x, _, z]| vec![[x, ground(x).1.min(z)], [x, z]]));
    if !walls.is_empty() {
        profiles.push(Series::new("crest", walls).styled(Some(Colour::Red), Stroke::Solid));
    }
    let size = read.level * read.wave_speed;
    vec![
        Panel::lines("Surface and bed", ["x", "elevation"], profiles),
        alone("Surface", "h + b", read.level, surface),
        alone("Discharge along x", "hu", size, discharge(|water| water.hu)),
        alone("Discharge along y", "hv", size, discharge(|water| water.hv)),
    ]
}
