//! The subcells of one element whose nodes do not resolve its terrain.

use gfq_core::{Axis, Mesh};

use super::fitting;
use super::record::{Hollow, Record};
use super::samples::Samples;
use super::table::{Section, Volume};
use crate::tuning::HIDDEN_RELIEF;

/// A place, and the height of the terrain there.
pub(crate) type Spot = ([f64; 2], f64);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Subcell {
    pub volume: Volume<f64>,
    pub hollow: Hollow,
    /// Its highest point, and its node.
    pub summit: Spot,
    pub node: Spot,
    /// The level at which the node joins the lowest point.
    pub node_sill: f64,
    /// The total variation of the terrain along each axis, integrated across it.
    pub variation: [f64; 2],
}

impl Subcell {
    pub fn flat(place: [f64; 2], bed: f64) -> Self {
        let hollow = Hollow { source: place, floor: bed, divide: bed, area: 0.0 };
        let (volume, spot) = (Volume::flat(bed), (place, bed));
        Self { volume, hollow, summit: spot, node: spot, node_sill: bed, variation: [0.0; 2] }
    }
}

/// A sample of the terrain on a face.
#[derive(Clone, Copy, Debug)]
pub(super) struct FaceSample {
    /// The level at which it joins the lowest point of its subcell.
    pub sill: f64,
    /// Its fraction of the subcell's side.
    pub share: f64,
    pub spot: Spot,
}

#[derive(Debug)]
pub(crate) struct Element {
    pub subcells: Vec<Subcell>,
    /// Those within it, by axis, line and gap.
    pub sections: Vec<Section<f64>>,
    /// The samples on its faces, by axis, end and line.
    pub(super) faces: Vec<Vec<FaceSample>>,
}

/// The interface with these `sills` between two subcells along an axis, each of which comes with its width: see [`fitting::area`].
pub(super) fn section(
    axis: Axis,
    sills: Vec<[f64; 2]>,
    sides: [(&Subcell, f64); 2],
    least: f64,
) -> Section<f64> {
    let [low, high] = sides.map(|(subcell, _)| subcell);
    let area = fitting::area(sills, sides.map(|(subcell, width)| (&subcell.volume, width)), least);
    let [x, y] = [0, 1].map(|a| low.variation[a] + high.variation[a]);
    let cosine = if x + y > 0.0 { [x, y][axis as usize] / libm::hypot(x, y) } else { 1.0 };
    Section {
        area,
        crest: area.knots[0] - low.volume.lowest.max(high.volume.lowest),
        obliquity: 1.0 - cosine,
    }
}

impl Element {
    pub(super) fn new(samples: &Samples, cell: [usize; 2]) -> Self {
        let (mesh, record, [low, high]) = (samples.mesh, Record::of(samples.mesh), samples.range());
        // The error of a ridge's height.
        let barriers = samples.barriers(HIDDEN_RELIEF * HIDDEN_RELIEF * (high - low));
        let mut sills = vec![f64::INFINITY; samples.heights.len()];
        let subcell = |k| flooded(samples, &barriers, record.index(cell, k), &mut sills);
        let subcells = Vec::from_iter((0..record.n * record.lines).map(subcell));
        let (mut sections, mut faces, widths) = (Vec::new(), Vec::new(), mesh.basis().weights());
        for &axis in mesh.axes() {
            let [along, across] = [0, 1].map(|it| &samples.marks[axis as usize ^ it]);
            for (line, i) in
                (0..record.lines).flat_map(|line| (1..record.n).map(move |i| (line, i)))
            {
                let sill = |j: usize| {
                    let [before, after] =
                        [1, 0].map(|it| samples.number(axis, along.subcells[i].start - it, j));
                    [
                        sills[before].max(sills[after]).max(barriers[axis as usize][before]),
                        across.weights[j],
                    ]
                };
                let sides = [i - 1, i].map(|i| (&subcells[record.node(axis, line, i)], widths[i]));
                sections.push(section(
                    axis,
                    across.subcells[line].clone().map(sill).collect(),
                    sides,
                    widths[i - 1].min(widths[i]),
                ));
            }
            for (end, line) in
                [0, 1].into_iter().flat_map(|end| across.subcells.iter().map(move |it| (end, it)))
            {
                let sill = |j: usize| {
                    let (k, crest) = samples.on_face(axis, end, j);
                    FaceSample {
                        sill: sills[k].max(crest),
                        share: across.weights[j],
                        spot: (samples.places[k], samples.heights[k]),
                    }
                };
                faces.push(line.clone().map(sill).collect());
            }
        }
        Self { subcells, sections, faces }
    }
}

/// The true width of a lattice node's subcell along each axis.
fn widths(mesh: &Mesh, index: [usize; 2]) -> [f64; 2] {
    [Axis::X, Axis::Y].map(|axis| {
        let weights = mesh.weights(axis);
        mesh.width_at(axis, index) * weights[index[axis as usize] % weights.len()]
    })
}

/// The subcell of a lattice node. Writes the `sills` of its samples.
fn flooded(
    samples: &Samples,
    barriers: &[Vec<f64>; 2],
    index: [usize; 2],
    sills: &mut [f64],
) -> Subcell {
    let (Samples { marks, heights, places, .. }, widths) = (samples, widths(samples.mesh, index));
    let own = [0, 1].map(|a| index[a] % marks[a].subcells.len());
    let (within, node) =
        ([0, 1].map(|a| &marks[a].subcells[own[a]]), [0, 1].map(|a| marks[a].nodes[own[a]]));
    let all = || within[1].clone().flat_map(|j| within[0].clone().map(move |i| [i, j]));
    let number = |[i, j]: [usize; 2]| samples.number(Axis::X, i, j);
    let weight = |[i, j]: [usize; 2]| marks[0].weights[i] * marks[1].weights[j];
    // A sample beside a thin wall may lie on it, and so belongs to neither side.
    let is_by_wall = |k: usize| {
        samples.around(barriers, within, k).any(|(next, it)| it > heights[k].max(heights[next]))
    };

    let lowest = all().map(|at| heights[number(at)]).fold(f64::INFINITY, f64::min);
    let source = all().filter(|&at| heights[number(at)] == lowest);
    let source = source.min_by_key(|&at| {
        (is_by_wall(number(at)), at[0].abs_diff(node[0]) + at[1].abs_diff(node[1]))
    });
    let source = number(source.unwrap_or(node));
    samples.flood(barriers, within, source, sills);

    let highest_by = |of: &dyn Fn(usize) -> f64| {
        all().map(number).max_by(|&a, &b| of(a).total_cmp(&of(b))).unwrap_or(source)
    };
    let (summit, deepest) = (highest_by(&|k| heights[k]), highest_by(&|k| sills[k] - heights[k]));
    let (floor, divide) = (heights[deepest], sills[deepest]);
    let half_full = floor.midpoint(divide);
    let is_cut_off =
        |&at: &[usize; 2]| heights[number(at)] < half_full && sills[number(at)] > half_full;
    let variation = [(0, [1, 0]), (1, [0, 1])].map(|(a, step)| {
        let change = |at @ [i, j]: [usize; 2]| {
            let (k, next) = (number(at), number([i + step[0], j + step[1]]));
            (2.0 * barriers[a][k] - heights[k] - heights[next]) * marks[1 - a].weights[at[1 - a]]
        };
        all().filter(|at| at[a] + 1 < marks[a].places.len()).map(change).sum::<f64>()
            * widths[1 - a]
    });
    let node = number(node);
    Subcell {
        volume: fitting::volume(all().map(|at| [heights[number(at)], weight(at)]).collect()),
        hollow: Hollow {
            source: places[source],
            floor,
            divide,
            area: all().filter(is_cut_off).map(weight).sum(),
        },
        summit: (places[summit], heights[summit]),
        node: (places[node], heights[node]),
        node_sill: if is_by_wall(node) { f64::INFINITY } else { sills[node] },
        variation,
    }
}
