//! What must not matter: direction, dimension, threads and vector instructions.

use gfq_shallow_water::{
    Axis, Boundaries, Boundary, Entropy, Limiter, Mesh, Quadrature, SimdLevel, Water,
};
use proptest::prelude::*;

use crate::random::{
    distance, flows, lines, meshes, problem, run, schemes, seeded, simd_levels, squares,
};

proptest! {
    #![proptest_config(seeded(7))]

    #[test]
    fn a_mirrored_flow_gives_the_mirrored_result(mesh in meshes(), scheme in schemes(), flow in flows()) {
        let mirror = |water: Water| Water { hu: -water.hu, ..water };
        let original = problem(&mesh, scheme, |site| flow.at(site.x, site.y));
        let mirrored = problem(&mesh, scheme, |site| {
            let (ground, water) = flow.at(1.0 - site.x, site.y);
            (ground, mirror(water))
        });
        let [original, mirrored] = [original, mirrored].map(|mut problem| {
            problem.boundaries = Boundaries::all(Boundary::Open);
            run(problem, 0.02)
        });
        let last = mesh.shape()[0] - 1;
        let gap = distance(&mirrored, |site| mirror(original.water([last - site.index[0], site.index[1]])));
        prop_assert!(gap < 1e-11, "{gap}");
    }

    #[test]
    fn a_line_laid_along_either_axis_gives_the_1d_result(line in lines(), mut scheme in schemes(), flow in flows(), along_y: bool) {
        // The correction's floor is an integral over an element, so it depends on the width across.
        scheme.entropy = Entropy::None;
        let (cells, degree) = (line.cells(Axis::X), line.basis().degree());
        let turn = |water: Water| if along_y { Water { h: water.h, hu: water.hv, hv: water.hu } } else { water };
        let plane = Mesh::rectangle([0.0, 1.0], [0.0, 1.0], if along_y { [2, cells] } else { [cells, 2] }, degree).unwrap();
        let laid = problem(&plane, scheme, |site| {
            let (ground, water) = flow.at(if along_y { site.y } else { site.x }, 0.0);
            (ground, turn(water))
        });
        // Steps that both meshes allow, so that the two take the same ones.
        let [on_line, on_plane] = [problem(&line, scheme, |site| flow.at(site.x, 0.0)), laid].map(|mut problem| {
            problem.boundaries = Boundaries::all(Boundary::Periodic);
            let mut simulation = run(problem, 0.0);
            (1..=40).for_each(|step| simulation.advance_to(f64::from(step) * 1e-4).unwrap());
            simulation
        });
        let gap = distance(&on_plane, |site| turn(on_line.water([site.index[usize::from(along_y)], 0])));
        prop_assert!(gap < 1e-13, "{gap}");
    }

    #[test]
    fn threads_and_vector_instructions_change_no_bit(mesh in squares(), mut scheme in schemes(), flow in flows(), periodic: bool, breaks: bool) {
        scheme.relaxation = scheme.quadrature == Quadrature::Tensor;
        let result = |threads: usize, bands, simd| {
            let mut problem = problem(&mesh, scheme, |site| flow.at(site.x, site.y));
            if breaks && scheme.limiter == Limiter::Auto {
                problem.set_water(|site, _, water| if site.x + site.y < 0.7 { water } else { Water::still(0.0) });
            }
            problem.boundaries = Boundaries::all(if periodic { Boundary::Periodic } else { Boundary::Open });
            (problem.scheme.bands, problem.scheme.simd) = (Some(bands), simd);
            let simulation = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| run(problem, 0.005));
            let bits: Vec<_> = mesh.sites().map(|site| <[f64; 3]>::from(simulation.water(site.index)).map(f64::to_bits)).collect();
            (bits, simulation.progress(), simulation.budget())
        };
        let expected = result(1, 1, SimdLevel::default());
        for (number, simd) in simd_levels().enumerate() {
            prop_assert!(result(2, 2 + number, simd) == expected, "{simd:?}");
        }
    }
}
