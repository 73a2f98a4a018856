//! The side of a subcell that lies on a face, and the sills between two such sides.

use super::element::{FaceSample, Spot, Subcell};
use crate::terrain::{Terrain, extreme_between, highest_crest, hull};
use crate::tuning::HIDDEN_RELIEF;

/// A subcell as a face sees it: its first axis crosses that. A flat one has a single sample, at its node.
pub(super) struct Rim {
    pub subcell: Subcell,
    pub samples: Vec<FaceSample>,
}

impl Rim {
    /// The sills and their shares on a conforming face. Its two sides mostly have their samples at the same places.
    pub fn sills(terrain: &dyn Terrain, [first, second]: [&Self; 2]) -> Vec<[f64; 2]> {
        let [first, second] =
            if first.samples.len() > 1 { [first, second] } else { [second, first] };
        let joined = |(a, b): (&FaceSample, &FaceSample)| [a.sill.max(b.sill), a.share];
        match second.samples.len() {
            count if count == 1 || count == first.samples.len() => {
                first.samples.iter().zip(second.samples.iter().cycle()).map(joined).collect()
            }
            _ => Self::overlaid(terrain, [first, second].map(|it| (it, [0.0, 1.0]))),
        }
    }

    /// The same where the samples differ, on a stretch that has a start and a length in each side.
    ///
    /// Water passes from a sample to those that it overlaps. It must then also cross what lies between their places, or it
    /// could pass from one side of a levee to the other.
    pub fn overlaid(terrain: &dyn Terrain, parts: [(&Self, [f64; 2]); 2]) -> Vec<[f64; 2]> {
        // Where each sample ends, as a fraction of the stretch.
        let ends = parts.map(|(rim, [start, length])| {
            let mut passed = -start;
            Vec::from_iter(rim.samples.iter().map(|sample| {
                passed += sample.share;
                passed / length
            }))
        });
        let mut cuts =
            Vec::from_iter(ends.iter().flatten().copied().filter(|it| (0.0..1.0).contains(it)));
        cuts.extend([0.0, 1.0]);
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup();
        let sill = |piece: &[f64]| {
            let [a, b] = [0, 1].map(|s| {
                let samples = &parts[s].0.samples;
                samples[ends[s]
                    .partition_point(|&end| end <= piece[0].midpoint(piece[1]))
                    .min(samples.len() - 1)]
            });
            [a.sill.max(b.sill).max(barrier(terrain, [a.spot, b.spot])), piece[1] - piece[0]]
        };
        cuts.windows(2).map(sill).collect()
    }
}

/// The top of any ridge or crest between two places, or minus infinity.
fn barrier(terrain: &dyn Terrain, ends: [Spot; 2]) -> f64 {
    const PIECES: u32 = 8;
    let [from, to] = ends.map(|it| it.0);
    let way = Vec::from_iter((0..=PIECES).map(|k| {
        let place = [0, 1].map(|d| from[d] + (to[d] - from[d]) * f64::from(k) / f64::from(PIECES));
        (place, terrain.height(place))
    }));
    let [[low, high], _] = hull(way.iter().map(|it| [it.1; 2]));
    let top =
        |&ends: &[Spot; 2]| extreme_between(terrain, ends, (1.0, HIDDEN_RELIEF * (high - low)));
    let ridge = way.array_windows().map(top).fold(f64::NEG_INFINITY, f64::max);
    let crest = highest_crest(&terrain.crests(hull([from, to])), [from, to]);
    if ridge > way[0].1.max(way[way.len() - 1].1) { ridge.max(crest) } else { crest }
}
