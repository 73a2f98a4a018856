//! The most that the water has done at each node, over every step.

use gfq_core::Nodal;
use gfq_shallow_water::Simulation;

use crate::case::Maps;

#[derive(Clone, Copy)]
pub struct Extremes {
    pub depth: f64,
    pub speed_squared: f64,
    /// Infinite until it has.
    pub arrival: f64,
}

pub struct Maxima {
    pub settings: Maps,
    /// The [`Extremes`], and then three mean depths: above which water has arrived, above which a node is wet, and
    /// the [`bed_step`]. Last comes the node's number, with x running fastest.
    pub nodes: Nodal<7>,
}

/// The fall of the bed over two spacings of the nodes, or over an element of degree 1. Of the slopes on each line
/// through a node, the least in its element counts, so that a wall does not.
fn bed_step(simulation: &Simulation, index: [usize; 2]) -> f64 {
    let mesh = simulation.mesh();
    let (nodes, degree) = (mesh.basis().nodes(), mesh.basis().degree());
    let steps = mesh.axes().iter().map(|&axis| {
        let bed = |i: usize| {
            let mut other = index;
            other[axis as usize] = index[axis as usize] / nodes.len() * nodes.len() + i;
            simulation.mean_bed(other)
        };
        let slopes = (0..degree).map(|i| (bed(i + 1) - bed(i)).abs() / (nodes[i + 1] - nodes[i]));
        slopes.fold(f64::INFINITY, f64::min) * (2.0 / degree as f64).min(1.0)
    });
    steps.sum()
}

impl Maxima {
    pub fn start(simulation: &Simulation, settings: Maps) -> Self {
        let mut maxima = Self { settings, nodes: Nodal::zeros(simulation.mesh()) };
        for index in simulation.mesh().held_sites().map(|site| site.index) {
            let raised =
                |h, rise| simulation.depth_under(index, simulation.surface_at(index, h) + rise);
            let wet = raised(0.0, settings.wet_depth);
            let risen = settings.rise.map_or(0.0, |rise| raised(simulation.water(index).h, rise));
            maxima.nodes.set(
                index,
                [
                    0.0,
                    0.0,
                    f64::INFINITY,
                    risen.max(wet),
                    wet,
                    bed_step(simulation, index),
                    (index[1] * simulation.mesh().shape()[0] + index[0]) as f64,
                ],
            );
        }
        maxima.observe(simulation);
        maxima
    }

    /// Water that is shallower than the [`bed_step`] s slides down the slope by itself as a shore passes, much too fast.
    /// So the speed is the largest of |h u| / max(h, min(s, H)), where H is the greatest depth. A steady flow keeps its own.
    pub fn observe(&mut self, simulation: &Simulation) {
        let columns = simulation.mesh().shape()[0];
        simulation.update(
            &mut self.nodes,
            |[depth, speed_squared, arrival, risen, wet, step, number], water| {
                if *depth < water.h.min(*step) {
                    *speed_squared *= (*depth / water.h.min(*step)).powi(2);
                }
                *depth = depth.max(water.h);
                if water.h > *wet {
                    let h = water.h.max(step.min(*depth));
                    *speed_squared =
                        speed_squared.max((water.hu * water.hu + water.hv * water.hv) / (h * h));
                }
                if water.h > *risen && arrival.is_infinite() {
                    *arrival = simulation.time_of_depth(
                        [*number as usize % columns, *number as usize / columns],
                        *risen,
                    );
                }
            },
        );
    }

    pub fn at(&self, simulation: &Simulation, index: [usize; 2]) -> Extremes {
        let [depth, speed_squared, arrival, ..] = simulation.read(&self.nodes, index);
        Extremes { depth, speed_squared, arrival }
    }

    /// What a checkpoint keeps.
    pub fn numbers<'a>(&'a self, simulation: &'a Simulation) -> impl Iterator<Item = f64> + 'a {
        let nodes = simulation.mesh().sites().map(|site| self.at(simulation, site.index));
        nodes.flat_map(|node| [node.depth, node.speed_squared, node.arrival])
    }

    pub fn restore(&mut self, simulation: &Simulation, mut next: impl FnMut() -> f64) {
        let all = simulation.mesh().sites().map(|site| (site.index, [next(), next(), next()]));
        for (index, [depth, speed_squared, arrival]) in
            all.filter(|it| simulation.mesh().holds(it.0))
        {
            let [.., risen, wet, step, number] = self.nodes.get(index);
            self.nodes.set(index, [depth, speed_squared, arrival, risen, wet, step, number]);
        }
    }
}
