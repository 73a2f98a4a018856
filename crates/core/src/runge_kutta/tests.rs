use super::*;

/// The changes that the stages of one step make.
fn changes(
    method: &RungeKutta,
    derivative: impl Fn(f64, f64) -> f64,
    [time, start, step]: [f64; 3],
) -> Vec<f64> {
    let mut changes = Vec::new();
    for stage in &method.stages {
        let slope = derivative(time + stage.time * step, start + changes.last().unwrap_or(&0.0));
        let earlier: f64 =
            stage.coefficients.iter().map(|&(j, coefficient)| coefficient * changes[j]).sum();
        changes.push(earlier + step * stage.weight * slope);
    }
    changes
}

fn methods() -> impl Iterator<Item = RungeKutta> {
    (1..=crate::MAX_DEGREE)
        .flat_map(|degree| [false, true].map(|it| RungeKutta::for_mesh(degree, it, false)))
        .flatten()
        .chain([RungeKutta::shu_osher(1.0)])
}

/// Its solution only steepens, so that the leading terms of the error do not cancel.
fn steepening(t: f64, y: f64) -> f64 {
    2.0 * t * y * y
}

fn exact(t: f64) -> f64 {
    1.0 / (1.0 - t * t)
}

#[test]
fn each_method_has_its_order_on_a_nonlinear_equation() {
    for method in methods() {
        let error = |steps: u32| {
            let step = 0.75 / f64::from(steps);
            let advance = |y: f64, k| {
                y + changes(&method, steepening, [f64::from(k) * step, y, step]).pop().unwrap()
            };
            ((0..steps).fold(1.0, advance) - exact(0.75)).abs()
        };
        let measured = (error(24) / error(48)).log2();
        assert!(measured > method.order as f64 - 0.3, "order {measured}, not {}", method.order);
        let total: f64 = method.stages.iter().map(|stage| stage.butcher_weight).sum();
        assert!((total - 1.0).abs() < 1e-14 && method.stages.len() <= MAX_STAGES);
        assert!(method.stages.iter().all(|stage| (0.0..=1.0).contains(&stage.time)));
    }
}

#[test]
fn each_method_is_stable_up_to_its_limit() {
    for (method, fraction) in methods().flat_map(|it| (1..=100).map(move |k| (it.clone(), k))) {
        let step = method.limit * f64::from(fraction) / 100.0;
        assert!((1.0 + changes(&method, |_, y| -y, [0.0, 1.0, step]).pop().unwrap()).abs() <= 1.0);
    }
}

#[test]
fn a_strong_method_is_a_convex_mix_of_euler_steps() {
    for method in methods().filter(|method| method.is_strong) {
        for (s, stage) in method.stages.iter().enumerate() {
            let of_input =
                stage.coefficients.last().filter(|it| it.0 + 1 == s).map_or(1.0, |it| it.1);
            assert!(stage.coefficients.iter().all(|it| it.1 > 0.0));
            assert!(stage.coefficients.iter().map(|it| it.1).sum::<f64>() <= 1.0);
            assert!((stage.weight * method.limit - of_input).abs() < 1e-15);
        }
    }
}

#[test]
fn the_solution_within_a_step_has_a_local_order_of_four_or_five() {
    // Three stages give only order 3.
    for method in methods().filter(|it| it.stages.len() > 3) {
        let error = |step: f64| {
            let changes = changes(&method, steepening, [0.5, exact(0.5), step]);
            let at = |fraction: f64| {
                let coefficients = method.dense_coefficients(fraction);
                assert!(
                    coefficients.iter().all(|coefficient| coefficient.abs() < 100.0),
                    "{coefficients:?}"
                );
                let change: f64 = coefficients.iter().zip(&changes).map(|(a, b)| a * b).sum();
                (exact(0.5) + change - exact(0.5 + fraction * step)).abs()
            };
            [0.2, 0.5, 0.9].map(at).into_iter().fold(0.0, f64::max)
        };
        let (measured, wanted) =
            ((error(0.02) / error(0.01)).log2(), if method.order > 4 { 5.0 } else { 4.0 });
        assert!(measured > wanted - 0.2, "order {measured} in a method of order {}", method.order);
    }
}
