//! From samples of the terrain to tables of a few pieces.

use super::table::{Table, Volume};
use crate::tuning::{PIECES, SECTION_GROWTH};

/// The points (ζ, Σ w max(0, ζ - z)) at each of some heights z, which come with weights w that sum to one.
fn wet_curve(mut samples: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    samples.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut points, mut wet) = (vec![[samples[0][0], 0.0]], 0.0);
    for [height, weight] in samples {
        let [last, value] = points[points.len() - 1];
        let next = value + wet * (height - last);
        points.extend((next > value).then_some([height, next]));
        wet += weight;
    }
    points
}

/// Up to [`PIECES`] of the points of a rising curve, with the first and the last. Each further one is where the
/// chords so far err most, against the root of the value, so that a narrow channel counts beside a wide plain.
fn simplified(curve: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut chosen = vec![0, curve.len() - 1];
    chosen.dedup();
    while chosen.len() < PIECES {
        let errors = chosen.windows(2).flat_map(|ends| {
            let ([start, first], [end, last]) = (curve[ends[0]], curve[ends[1]]);
            (ends[0] + 1..ends[1]).map(move |k| {
                let chord = first + (last - first) * ((curve[k][0] - start) / (end - start));
                (k, (chord - curve[k][1]).powi(2) / chord.max(curve[k][1]))
            })
        });
        let Some((worst, _)) = errors.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        chosen.insert(chosen.partition_point(|&k| k < worst), worst);
    }
    chosen.into_iter().map(|k| curve[k]).collect()
}

/// That of some heights, each with its fraction of the subcell. It is exact at its knots, and once all are wet.
pub(super) fn volume(samples: Vec<[f64; 2]>) -> Volume<f64> {
    let points = simplified(&wet_curve(samples));
    let lowest = points[0][0];
    let rises = Vec::from_iter(points.iter().map(|&[level, depth]| [depth, level - lowest]));
    Volume { lowest, rise: Table::through(&rises) }
}

/// The wet area of an interface with these sills, each with its fraction of the length. The two subcells come each
/// with its width, and the time step is that of subcells of the `least` width.
///
/// A wide opening into a narrow pool would fill that faster than a time step can follow. So the area grows at most
/// [`SECTION_GROWTH`] times as fast as the lesser volume over that width, until it has caught up.
pub(super) fn area(
    sills: Vec<[f64; 2]>,
    sides: [(&Volume<f64>, f64); 2],
    least: f64,
) -> Table<f64> {
    let (exact, depths) = (wet_curve(sills), sides.map(|(volume, _)| volume.depths()));
    let steepest = |level: f64| {
        let [low, high] = [0, 1].map(|s| depths[s].slope(level) * sides[s].1);
        SECTION_GROWTH * low.min(high) / least
    };
    let exact_at = |level: f64| {
        let k = exact.partition_point(|point| point[0] <= level) - 1;
        let slope =
            exact.get(k + 1).map_or(1.0, |next| (next[1] - exact[k][1]) / (next[0] - exact[k][0]));
        exact[k][1] + slope * (level - exact[k][0])
    };
    let knots = depths.iter().flat_map(Table::points).chain(exact.iter().copied());
    let mut levels = Vec::from_iter(knots.map(|[level, _]| level).filter(|&it| it > exact[0][0]));
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();
    let mut curve = vec![exact[0]];
    for level in levels {
        let [last, area] = curve[curve.len() - 1];
        curve.push([level, exact_at(level).min(area + steepest(last) * (level - last))]);
    }
    let [top, area] = curve[curve.len() - 1];
    let caught_up = top + (exact_at(top) - area) / (SECTION_GROWTH - 1.0);
    curve.extend((caught_up > top).then(|| [caught_up, exact_at(caught_up)]));

    // A chord can be steeper than the curve at its start.
    let mut points = simplified(&curve);
    for k in 1..points.len() {
        let [last, area] = points[k - 1];
        points[k][1] = points[k][1].min(area + 2.0 * steepest(last) * (points[k][0] - last));
    }
    Table::through(&points)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn evenly(heights: &[f64]) -> Vec<[f64; 2]> {
        heights.iter().map(|&it| [it, 1.0 / heights.len() as f64]).collect()
    }

    fn heights() -> impl Strategy<Value = Vec<f64>> {
        prop::collection::vec(prop_oneof![-3.0..5.0, Just(1.0)], 1..200)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_volume_is_near_the_true_one_and_exact_once_all_is_wet(heights in heights(), level in -4.0..8.0) {
            let table = volume(evenly(&heights));
            let exact = heights.iter().map(|z| f64::max(level - z, 0.0)).sum::<f64>() / heights.len() as f64;
            let depth = table.depths().at(level)[0];
            // A chord over a range r of heights that holds a fraction f of them errs by at most f r / 4.
            let most = if level > 5.0 { 1e-12 } else { 8.0 / (4.0 * (PIECES - 1) as f64) };
            prop_assert!((-1e-12..most).contains(&(depth - exact)));
            prop_assert!(depth == 0.0 || (table.pool(depth, 1e-30).level - level).abs() < 1e-12);
        }

        #[test]
        fn a_section_holds_no_more_than_its_subcells_allow(low in heights(), high in heights(), level in -4.0..8.0) {
            let (sills, sides) = (Vec::from_iter(low.iter().zip(&high).map(|(a, b)| a.max(*b))), [&low, &high].map(|it| volume(evenly(it))));
            let found = area(evenly(&sills), [(&sides[0], 1.0), (&sides[1], 1.0)], 1.0).at(level)[0];
            for side in sides {
                prop_assert!(found <= 2.0 * SECTION_GROWTH * side.depths().at(level)[0] + 1e-12);
            }
            prop_assert_eq!(found > 0.0, sills.iter().any(|&sill| sill < level));
        }
    }
}
