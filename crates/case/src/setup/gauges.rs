//! The gauges of a case, with those of its files, and what was observed at them.

use std::collections::HashSet;

use gfq_core::Facing;
use gfq_formats::grid::GridOptions;
use gfq_formats::stations::Stations;
use gfq_input::{Error, Result};
use gfq_shallow_water::{Axis, Mesh, Simulation, Site};

use super::files::with_source;
use super::loader::Loader;
use super::series;
use crate::case::{self, Case, GaugeFile, MAX_GAUGES, Observed, is_name};

/// A gauge may lie this many elements beyond a mapped mesh, whose edges only come near the true ones.
const BEYOND_EDGE: f64 = 0.1;

pub struct Gauge {
    pub name: String,
    /// In 1D, y is zero.
    pub point: [f64; 2],
    /// The highest surface that was observed.
    pub peak: Option<f64>,
    /// Times and observed surfaces, with NaN for gaps.
    pub record: Vec<[f64; 2]>,
    reach: Option<f64>,
}

impl Gauge {
    /// The surface, h, hu and hv, where the gauge stands on `bed`. On dry land the surface is the bed. Its reach looks past
    /// water that is no deeper than a `film`, if there is other.
    pub fn read(&self, simulation: &Simulation, bed: f64, film: f64) -> [f64; 4] {
        let own = simulation.gauge(self.point, bed);
        let nearby = [film, 0.0].into_iter().filter(|&film| own.h <= film);
        let nearby = nearby
            .filter_map(|film| self.nearest_water(simulation, [bed, film], self.reach?))
            .next();
        let (bed, water) =
            nearby.map_or((bed, own), |at| (simulation.bed(at), simulation.water(at)));
        [bed + water.h, water.h, water.hu, water.hv]
    }

    /// The elements that [`Gauge::read`] may read, each as its column and row.
    pub fn elements(&self, mesh: &Mesh) -> Vec<[usize; 2]> {
        let mut elements = vec![mesh.element_at(self.point, self.point).0];
        // A node on a face may be read in the next element.
        for cell in self.reach.map_or(Vec::new(), |reach| mesh.elements_near(self.point, reach)) {
            let (n, corners) = (
                mesh.weights(Axis::X).len(),
                mesh.sides().iter().map(|&side| Facing::new(cell, side)),
            );
            let corners = corners.flat_map(|it| {
                [0, mesh.weights(Axis::Y).len() - 1].map(|line| mesh.node_on(it, line))
            });
            elements.extend(
                corners.flat_map(|it| mesh.nodes_around(it, 1)).map(|index| index.map(|it| it / n)),
            );
        }
        elements
    }

    /// Only lower ground counts, so that a film on a roof or a bank is not taken for the flood.
    fn nearest_water(
        &self,
        simulation: &Simulation,
        [bed, film]: [f64; 2],
        reach: f64,
    ) -> Option<[usize; 2]> {
        let mesh = simulation.mesh();
        let ([east, north], nodes) =
            (mesh.units_at(self.point), mesh.nodes_near(self.point, reach));
        let distance = |site: &Site| {
            libm::hypot(east * (site.x - self.point[0]), north * (site.y - self.point[1]))
        };
        let is_flooded = |site: &Site| {
            let ground = simulation.bed(site.index);
            let is_wet = || simulation.gauge([site.x, site.y], ground).h > 0.0;
            ground < bed && simulation.water(site.index).h > film && is_wet()
        };
        nodes
            .into_iter()
            .map(|index| mesh.site(index))
            .filter(|site| distance(site) <= reach && is_flooded(site))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|site| site.index)
    }
}

pub(super) fn is_on(mesh: &Mesh, point: [f64; 2]) -> bool {
    mesh.locate(point, if mesh.is_mapped() { BEYOND_EDGE } else { 0.0 }).is_some()
}

pub fn load(case: &Case, mesh: &Mesh, loader: &mut Loader) -> Result<Vec<Gauge>> {
    let mut gauges = Vec::new();
    for case::Gauge { name, x, y, observed, reach, place } in &case.output.gauges {
        if !is_on(mesh, [*x, y.unwrap_or(0.0)]) {
            return Err(place.error(format_args!("the gauge {name:?} lies off the mesh; move it")));
        }
        let (mut peak, mut record) = (None, Vec::new());
        match observed {
            Some(Observed::Peak(level)) => peak = Some(*level),
            Some(Observed::Series(file)) => {
                record = series::observations(&format!("output.gauges.{name}"), file, loader)
                    .map_err(|error| with_source(error, &file.file).at(place))?;
                if !record.iter().any(|[t, _]| (0.0..=case.time.end.unwrap_or(0.0)).contains(t)) {
                    let doubt =
                        "none of it lies within the run; check its `start`, and `time.start`";
                    loader.add_doubts(&file.file.path, &[doubt.into()], None)?;
                }
            }
            None => {}
        }
        gauges.push(Gauge {
            name: name.clone(),
            point: [*x, y.unwrap_or(0.0)],
            peak,
            record,
            reach: *reach,
        });
    }
    for (number, table) in (1..).zip(&case.output.gauge_files) {
        add_file(&format!("output.gauges.{number}"), (table, mesh), &mut gauges, loader)
            .map_err(|error| with_source(error, &table.file).at(&table.place))?;
    }
    Ok(gauges)
}

fn add_file(
    key: &str,
    (table, mesh): (&GaugeFile, &Mesh),
    gauges: &mut Vec<Gauge>,
    loader: &mut Loader,
) -> Result<()> {
    let (path, plane) = (&table.file.path, loader.plane(table.crs.as_ref()));
    let files = loader.open(vec![path.clone()], &GridOptions::default())?;
    let columns = [table.name.as_ref(), table.observed.as_ref()];
    let stations = files.checked(Stations::read(&files.paths[0], plane.as_ref(), columns))?;
    stations.doubts().iter().for_each(|doubt| loader.doubt(path, doubt));
    let letters = |name: &str| Vec::from_iter(name.bytes().map(f64::from));
    let numbers = stations.all.iter().flat_map(|it| it.place.into_iter().chain(letters(&it.name)));
    loader.remember(key, path, numbers, stations.notes());

    let refuse = |cause: String| Err(Error::input(format!("{}: {cause}", path.display())));
    let mut beyond = Vec::new();
    let mut names: HashSet<String> = gauges.iter().map(|gauge| gauge.name.clone()).collect();
    for station in &stations.all {
        let name = station.name.clone();
        if !is_on(mesh, station.place) {
            beyond.push(name);
        } else if !is_name(&name) || !names.insert(name.clone()) {
            return refuse(format!(
                "the name {name:?} is not one line of visible text, or is used twice; rename it, or choose another column with `name`"
            ));
        } else {
            gauges.push(Gauge {
                name,
                point: station.place,
                peak: station.level,
                record: Vec::new(),
                reach: table.reach,
            });
        }
    }
    if beyond.len() == stations.all.len() {
        return refuse("no gauge lies in the domain; check its coordinates, and give `crs` if they are in another system".into());
    }
    if gauges.len() > MAX_GAUGES {
        return refuse(format!("there are more than {MAX_GAUGES} gauges; remove some"));
    }
    let doubt = beyond.first().map(|first| {
        format!(
            "{} of its gauges lie outside the domain and are left out; the first is {first:?}",
            beyond.len()
        )
    });
    loader.add_doubts(path, doubt.as_slice(), stations.system())
}
