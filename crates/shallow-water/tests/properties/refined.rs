//! Refined and unstructured meshes keep what a block has. Their floods are in `floods.rs`.

use std::sync::Arc;

use gfq_core::{Beyond, Cell, Facing};
use gfq_shallow_water::{
    Boundaries, Boundary, Coarse, Ground, Limiter, Mesh, Refinement, Scheme, Signal, Simulation,
    Terrain, Water,
};
use proptest::prelude::*;

use crate::random::{distance, flows, problem, ripples, run, schemes, seeded, warps};
use crate::refinements::{Refining, refinings};

const UNIT: [[f64; 2]; 2] = [[0.0, 1.0]; 2];

/// About one wide, and flat or mapped.
fn planes() -> impl Strategy<Value = Mesh> {
    (refinings(), prop::option::of(warps()), [4_usize..9, 4..7], 1_usize..=5).prop_map(
        |(refining, warp, cells, degree)| match warp {
            Some(warp) => {
                refining.mesh(Coarse::Mapped(&|at| warp.place(at, 1.0), cells), false, degree)
            }
            None => refining.mesh(Coarse::Rectangle(UNIT, cells), false, degree),
        },
    )
}

/// The unit square, without holes.
fn squares(cells: [usize; 2]) -> impl Strategy<Value = Mesh> {
    (refinings(), 1_usize..=4).prop_map(move |(refining, degree)| {
        Refining { has_holes: false, ..refining }.mesh(
            Coarse::Rectangle(UNIT, cells),
            false,
            degree,
        )
    })
}

/// A wall of height one along a line: a crest, or else a bank that is a hundredth wide.
struct Levee {
    normal: [f64; 2],
    distance: f64,
    is_crest: bool,
}

impl Levee {
    fn beyond(&self, [x, y]: [f64; 2]) -> f64 {
        (x - 0.5) * self.normal[0] + (y - 0.5) * self.normal[1] - self.distance
    }

    fn height_at(&self, beyond: f64) -> f64 {
        if self.is_crest { 0.0 } else { (1.0 - beyond.abs() / 0.005).max(0.0) }
    }
}

impl Terrain for Levee {
    fn height(&self, place: [f64; 2]) -> f64 {
        self.height_at(self.beyond(place))
    }

    fn bounds(&self, [x, y]: [[f64; 2]; 2]) -> [f64; 2] {
        let all =
            [[x[0], y[0]], [x[0], y[1]], [x[1], y[0]], [x[1], y[1]]].map(|it| self.beyond(it));
        let [low, high] = [f64::min, f64::max].map(|pick| all.into_iter().fold(all[0], pick));
        [self.height_at(low).min(self.height_at(high)), self.height_at(0_f64.clamp(low, high))]
    }

    fn crests(&self, _: [[f64; 2]; 2]) -> Vec<[[f64; 3]; 2]> {
        let ([x, y], distance) = (self.normal, self.distance);
        let ends =
            [-2.0, 2.0].map(|it| [0.5 + distance * x - it * y, 0.5 + distance * y + it * x, 1.0]);
        Vec::from_iter(self.is_crest.then_some(ends))
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn neighbours_meet_and_every_node_is_found(mesh in planes()) {
        let p = mesh.basis().degree();
        let place = |facing, line| { let site = mesh.site(mesh.node_on(facing, line)); [site.x, site.y] };
        let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
        for (cell, &side) in mesh.elements().flat_map(|cell| mesh.sides().iter().map(move |side| (cell, side))) {
            match mesh.beyond(cell, side, [false; 2]) {
                Beyond::Conforming(other) => prop_assert!((0..=p).all(|line| place(Facing::new(cell, side), line) == place(other, line))),
                Beyond::Hanging([coarse, first, second], own) => {
                    prop_assert_eq!([coarse, first, second][own].cell, cell);
                    let gaps = [[(coarse, 0), (first, 0)], [(first, p), (second, 0)], [(second, p), (coarse, p)]];
                    prop_assert!(gaps.iter().all(|[a, b]| gap(place(a.0, a.1), place(b.0, b.1)) < 1e-13));
                }
                _ => {}
            }
        }
        for site in mesh.sites() {
            let mut shares = mesh.stencil([site.x, site.y], site.inside);
            prop_assert!(shares.any(|(index, share)| index == site.index && share > 1.0 - 1e-9));
        }
    }

    #[test]
    fn a_lake_rests(mesh in planes(), scheme in schemes(), bed in ripples(), has_shores: bool) {
        let level = if has_shores && scheme.limiter == Limiter::Auto { 0.2 } else { 1.5 };
        let water = |site: &gfq_core::Site| Water::still((level - bed.at(site.x, site.y)).max(0.0));
        let lake = problem(&mesh, scheme, |site| (Ground::at_height(bed.at(site.x, site.y)), water(site)));
        prop_assert!(distance(&run(lake, 0.02), water) < 1e-11);
    }

    #[test]
    fn a_uniform_stream_stays_uniform(mesh in planes(), scheme in schemes()) {
        // The coarse side of a hanging face is exact for normals of degree p - 1, as those of such elements are.
        let stream = Water { h: 1.0, hu: 0.7, hv: -0.4 };
        let (mut problem, outside) = (problem(&mesh, scheme, |_| (Ground::at_height(0.0), stream)), Boundary::State(Signal::new(move |_, _| stream)));
        (problem.boundaries, problem.outlines) = (Boundaries::all(outside.clone()), vec![outside]);
        prop_assert!(distance(&run(problem, 0.02), |_| stream) < 1e-10);
    }

    #[test]
    fn a_periodic_flow_keeps_its_volume_and_momentum(refining in refinings(), scheme in schemes(), flow in flows(), degree in 1_usize..=5) {
        let mesh = Refining { has_holes: false, is_unstructured: false, ..refining }.mesh(Coarse::Rectangle(UNIT, [7, 5]), true, degree);
        let mut problem = problem(&mesh, scheme, |site| (Ground::at_height(0.0), flow.at(site.x, site.y).1));
        problem.boundaries = Boundaries::all(Boundary::Periodic);
        let totals = |it: &Simulation| [0, 1, 2].map(|v| mesh.sites().map(|site| site.weight * <[f64; 3]>::from(it.water(site.index))[v]).sum::<f64>());
        let (start, end) = (totals(&run(problem.clone(), 0.0)), totals(&run(problem, 0.03)));
        prop_assert!((0..3).all(|v| (end[v] - start[v]).abs() < 1e-13), "{start:?} {end:?}");
    }

    /// What passes a section is what the water behind it loses, even as a bore crosses hanging faces.
    #[test]
    fn a_section_on_faces_reads_what_passes(refining in refinings(), degree in 1_usize..=4, is_dry: bool) {
        let mesh = Refining { is_unstructured: false, levels: 2, ..refining }.mesh(Coarse::Rectangle(UNIT, [8, 4]), false, degree);
        let depth = |x: f64, y: f64| if x + 0.3 * y < 0.6 { 1.0 } else if is_dry { 0.0 } else { 0.3 };
        let mut flood = run(problem(&mesh, Scheme::default(), |site| (Ground::at_height(0.0), Water::still(depth(site.x, site.y)))), 0.03);
        let behind = |it: &Simulation| mesh.sites().filter(|site| site.inside[0] < 0.5).map(|site| site.weight * it.water(site.index).h).sum::<f64>();
        let (before, flow) = (behind(&flood), flood.discharge_through([0.5, 0.0], [0.5, 1.0]));
        flood.advance_to(0.03 + 1e-7).unwrap();
        prop_assert!(((before - behind(&flood)) / 1e-7 - flow).abs() < 0.01 * flow.abs() + 1e-3, "{flow} for {}", (before - behind(&flood)) / 1e-7);
    }

    #[test]
    fn a_levee_holds_across_hanging_and_turned_faces(mesh in squares([7, 6]), angle in 0.0..6.3, distance in -0.1..0.1, is_crest: bool) {
        let levee = Arc::new(Levee { normal: [f64::cos(angle), f64::sin(angle)], distance, is_crest });
        let water = |place, bed: f64| Water::still(if levee.beyond(place) < -0.15 { 0.3 - bed } else { 0.0 });
        let mut problem = problem(&mesh, Scheme::default(), |site| {
            let bed = levee.height(site.inside);
            (Ground::at_height(bed), water(site.inside, bed))
        });
        problem.set_terrain(levee.clone(), |_, place, bed| water(place, bed));
        let flood = run(problem, 0.5);
        let volume = |range: std::ops::Range<f64>| {
            mesh.sites().filter(|it| range.contains(&levee.beyond(it.inside))).map(|it| it.weight * flood.water(it.index).h).sum::<f64>()
        };
        prop_assert!(volume(-0.15..0.0) > 1e-3 && volume(0.2..2.0) < 1e-12, "{:e} has passed", volume(0.2..2.0));
    }
}

/// A plane pulse runs from coarse elements into fine ones. What lies behind it then has been reflected.
#[test]
fn a_hanging_face_reflects_at_the_order_of_the_scheme() {
    let reflected = |degree, cells: usize| {
        let (splits, mut rules) = (
            |cell: &Cell| cell.level() == 0 && cell.place([0.5; 2])[0] > 0.0,
            Refinement::default(),
        );
        rules.splits = Some(&splits);
        let mesh = Mesh::refined(
            Coarse::Rectangle([[-16.0, 16.0], [0.0, 1.0]], [cells, 1]),
            &rules,
            degree,
        )
        .unwrap();
        let mut scheme = Scheme::default();
        scheme.limiter = Limiter::None;
        // A simple wave, which sends nothing back by itself.
        let pulse = problem(&mesh, scheme, |site| {
            let h = 1.0 + 1e-3 * (-(site.x + 6.0).powi(2)).exp();
            (
                Ground::at_height(0.0),
                Water { h, hu: 2.0 * h * 9.81_f64.sqrt() * (h.sqrt() - 1.0), hv: 0.0 },
            )
        });
        let end = run(pulse, 12.0 / 9.81_f64.sqrt());
        mesh.sites()
            .filter(|it| it.x < -1.0)
            .map(|it| (end.water(it.index).h - 1.0).abs())
            .fold(0.0, f64::max)
    };
    for degree in 1..=3 {
        let [coarse, fine] = [32, 64].map(|cells| reflected(degree, cells));
        assert!(
            fine < 1e-5 && (coarse / fine).log2() > degree as f64 + 0.5,
            "p = {degree}: {coarse:e}, {fine:e}"
        );
    }
}
