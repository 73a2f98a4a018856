use approx::assert_relative_eq;
use gfq_core::{Extended, Real, Scalar};

use super::operation::{FUNCTIONS, Operation};
use super::{Coordinate, Expression, Point, Scope};

fn scope(definitions: &[(&str, &str)]) -> Scope {
    Scope::new(&["x", "y", "t"], definitions).unwrap()
}

fn compile(text: &str) -> Expression {
    scope(&[]).compile(text).unwrap()
}

fn value(text: &str, x: f64) -> f64 {
    compile(text).value(&Point::new(x, 2.0, 5.0))
}

fn on_face(x: f64, side: f64) -> Point<f64> {
    Point { x, y: 0.0, t: 0.0, inside: [x + side * 1e-10, 0.0] }
}

#[test]
fn operators_follow_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("1/2", 0.5),
        ("2^3**2", 512.0),
        ("2^-1*4", 2.0),
        ("(-x)^3 - 1 - 2", -30.0),
        ("1e1 + .5*y*t", 15.0),
        ("8 < x < 12", 0.0),
        ("4 > x >= 3 > y", 1.0),
        ("(4 > x) > y", 0.0),
        ("not x < 1 and y == 2 || 0", 1.0),
        ("max(1, x, 2) + min(7, 8, t) + floor(-x/2) + sign(-x)", 5.0),
        ("if(x > 0, 1, ln(-x))", 1.0),
        ("x < 0 and ln(-x) < 1", 0.0),
    ] {
        assert_eq!(value(text, 3.0), expected, "{text}");
    }
    for text in ["min(ln(-x), 1)", "max(1, ln(-x))", "if(ln(-x) < 1, 1, 2)"] {
        assert!(value(text, 3.0).is_nan(), "{text}");
    }
}

#[test]
fn mistakes_are_located_and_explained() {
    let scope = scope(&[("width", "2"), ("ζ", "1")]);
    for (text, expected) in [
        ("ζ + widht", "column 5: unknown name `widht`; did you mean `width`?"),
        ("log(x)", "log10"),
        ("sqr(x)", "`sqrt`"),
        ("2x", "column 2: an operator is missing"),
        ("(1 + x", "`)` is missing"),
        ("", "ends early"),
        ("1,5", "decimals"),
        ("if(x, 1)", "three arguments"),
        ("1e999", "too large"),
        ("integral(integral(x, 0), 0)", "cannot hold another"),
        (&"(".repeat(100_000), "nested"),
        (&"-".repeat(100_000), "nested"),
    ] {
        let message = scope.compile(text).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
    let cycle = Scope::new(&[], &[("c", "a"), ("a", "b"), ("b", "1 + a")]).unwrap_err();
    assert!(cycle.index == 1 && cycle.message.contains("a → b → a"), "{cycle:?}");
}

#[test]
fn long_sums_and_doubling_chains_stay_cheap() {
    assert_eq!(value(&vec!["x"; 30_000].join("+"), 1.0), 30_000.0);
    let mut texts: Vec<_> =
        (0..10_000).map(|n| (format!("a{n}"), format!("(a{0} + a{0})/2", n + 1))).collect();
    texts.push(("a10000".into(), "x".into()));
    let chain: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    assert_eq!(scope(&chain).compile("a0").unwrap().value(&Point::new(3.0, 0.0, 0.0)), 3.0);
}

#[test]
fn extras_hide_definitions_and_constants_fold() {
    let scope = scope(&[("q", "3*h"), ("h", "2"), ("wave", "sin(t)")]);
    let error = scope.compile_with("h - q", &["hu", "h"]).unwrap();
    assert_eq!(error.value_with(&Point::new(0.0, 0.0, 0.0), &[0.0, 10.0]), 4.0);
    assert!(error.uses_extra(1) && !error.uses_extra(0));
    assert_eq!(scope.compile("if(q > 1, q, x)").unwrap().constant(), Some(6.0));
    let wave = scope.compile("integral(wave, 0)").unwrap();
    assert_eq!(
        [Coordinate::X, Coordinate::Y, Coordinate::T].map(|c| wave.uses(c)),
        [true, false, true]
    );
}

#[test]
fn branches_on_a_face_are_decided_inside() {
    let step = compile("if(x < 8, x, 2*x)");
    assert_eq!([-1.0, 1.0].map(|side| step.value(&on_face(8.0, side))), [8.0, 16.0]);
    let kink = compile("max(0, 4 - (x-10)^2) + abs(x - 8)");
    assert_eq!([-1.0, 1.0].map(|side| kink.gradient(&on_face(8.0, side))[0]), [-1.0, 5.0]);
    let dome = compile("if(x < 1, sqrt(1 - x^2), 0)").value(&on_face(1.0 + 1e-15, -1.0));
    assert!((0.0..1e-4).contains(&dome));
    for flat in ["sqrt(max(0, -x))", "1/(1 + exp(1000*x))"] {
        assert_eq!(compile(flat).gradient(&on_face(1.0, 1.0)), [0.0; 2], "{flat}");
    }
}

#[test]
fn precisions_agree_and_gradients_match_differences() {
    let unary = FUNCTIONS.iter().filter(|(_, operation)| matches!(operation, Operation::Unary(_)));
    let calls = unary.map(|(name, _)| format!("{name}(x*y + {})", u8::from(*name == "acosh")));
    for text in calls.chain(["x^y", "atan2(x, -y)", "x/y - y", "(-x)^3"].map(String::from)) {
        let expression = compile(&text);
        let at =
            |dx: f64, dy: f64| Point::new(Extended::from(0.7) + dx, Extended::from(0.9) + dy, 0.0);
        let double = expression.value(&Point::new(0.7, 0.9, 0.0));
        assert_relative_eq!(expression.value(&at(0.0, 0.0)).to_f64(), double, max_relative = 1e-14);
        for (axis, (dx, dy)) in [(1e-11, 0.0), (0.0, 1e-11)].into_iter().enumerate() {
            let slope = (expression.value(&at(dx, dy)) - expression.value(&at(-dx, -dy))) / 2e-11;
            let defect = slope - expression.gradient(&at(0.0, 0.0))[axis];
            assert!(defect.abs().to_f64() < 1e-19, "{text}: {defect:?}");
        }
    }
}

#[test]
fn extended_identities_hold_to_thirty_digits() {
    for text in [
        "2*sin(pi/6)",
        "4*atan(1)/pi",
        "sin(100*x)^2 + cos(100*x)^2",
        "tan(atan(x))/x",
        "sin(asin(x))/x",
        "cos(acos(x))/x",
        "asinh(sinh(-x))/-x",
        "acosh(cosh(3*x))/x/3",
        "atanh(tanh(x/1e9))*1e9/x",
        "cbrt(-x)^3/-x",
        "10^log10(x)/x",
        "x^1.5/x/sqrt(x)",
        "1 + 1/(1 + exp(1e4*x)) + sech(1e4*x) + cbrt(0*x) + (0*x)^0.5",
    ] {
        let defect = compile(text).value(&Point::new(Extended::from(0.7), 0.0.into(), 0.0)) - 1.0;
        assert!(defect.abs().to_f64() < 2e-30, "{text}: {defect:?}");
    }
}

#[test]
fn integrals_reach_round_off_across_jumps() {
    for (text, x, expected) in [
        ("integral(cos(x), 0)", 20.0, libm::sin(20.0)),
        ("integral(x*y, 3)", 1.0, -8.0),
        ("integral(x, 3)", 3.0, 0.0),
        ("integral(if(x < 1/3, 1, 2), 0)", 1.0, 5.0 / 3.0),
        ("integral(1 + 1024*(8 < x < 8 + 1/1024), 0)", 25.0, 26.0),
        ("integral(floor(x), 0)", 10.5, 50.0),
        ("integral(sqrt(x), 0)", 9.0, 18.0),
        ("integral(exp(-100*(x-10)^2), 0)", 25.0, std::f64::consts::PI.sqrt() / 10.0),
    ] {
        let tolerance = if text.contains("1024") { 1e-12 } else { 1e-14 };
        assert_relative_eq!(value(text, x), expected, max_relative = tolerance);
    }
    assert!(value("integral(sin(x)^2 + cos(x)^2 - 1, 0)", 1.0).abs() < 1e-15);
    assert!(value("integral(1/x, 0)", 1.0).is_nan());
    assert!(value("integral(sin(1e9*x), 0)", 1.0).is_nan());
    let [by_x, by_y] = compile("integral(x*y, y)").gradient(&Point::new(3.0, 2.0, 0.0));
    assert_eq!(by_x, 6.0);
    assert_relative_eq!(by_y, -1.5, max_relative = 1e-14);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    })]

    #[test]
    fn whatever_compiles_evaluates(text in r"(x|1|\.|e|ζ|-|\^|<|\(|\)|,| |min\(|if\(|not ){0,12}") {
        match scope(&[]).compile(&text) {
            Ok(expression) => {
                let point = on_face(0.5, 1.0);
                let is_nan = expression.value(&point).is_nan();
                assert!(!is_nan || expression.gradient(&point)[0].is_nan());
            }
            Err(message) => assert!(message.starts_with("column"), "{message}"),
        }
    }

    #[test]
    fn bounds_hold_every_value(
        corners in proptest::array::uniform2([-4.0..4.0, -4.0..4.0]),
        shares in [0.0..1.0, 0.0..1.0],
    ) {
        let inner = [0, 1].map(|k| corners[0][k] + shares[k] * (corners[1][k] - corners[0][k]));
        let [first, last, inner] = [corners[0], corners[1], inner].map(|[x, t]| Point::new(x, 0.0, t));
        let calls = FUNCTIONS.iter().flat_map(|(name, _)| [format!("{name}(x)"), format!("{name}(x, t)")]);
        let operators = ["+", "-", "*", "/", "^", "<", "<=", "==", "!=", "and", "or"].map(|sign| format!("x {sign} t"));
        let others = ["x^2", "x^3", "x^-1", "x^-2", "not x", "if(0 < x < 1, t, -x)"].map(String::from);
        for text in calls.chain(operators).chain(others).filter(|text| !text.starts_with("integral")) {
            // Each function takes one of the two counts of arguments.
            let Ok(expression) = scope(&[]).compile(&text) else { continue };
            let (value, [low, high]) = (expression.value(&inner), expression.bounds([&first, &last]));
            assert!(value.is_nan() || (low..=high).contains(&value), "{text}: {value} beyond {low}, {high}");
        }
    }
}

#[test]
fn a_product_is_parted_into_its_shape_and_its_history() {
    for text in ["sin(x)*t/(1 + y)*3", "if(x > 0 and t < 9, sqrt(x)*t, 0)", "(x < 2)*exp(-t)"] {
        let [shape, history] = compile(text).separated().unwrap();
        assert!(!shape.uses(Coordinate::T) && !history.uses(Coordinate::X), "{text}");
        for x in [-1.0, 1.5, 3.0] {
            let point = Point::new(x, 2.0, 5.0);
            let product = shape.value(&point) * history.value(&point);
            assert_relative_eq!(product, value(text, x), max_relative = 1e-15);
        }
    }
    for text in ["sin(x - t)", "x + t", "if(x > 0, t, 1)", "x > 0 or t > 0"] {
        assert!(compile(text).separated().is_none(), "{text}");
    }
}

#[test]
fn an_integral_may_run_along_y() {
    let (area, point) = (compile("integral_y(x*y^2, x - 3)"), Point::new(3.0, 2.0, 0.0));
    assert_relative_eq!(area.value(&point), 8.0, max_relative = 1e-14);
    assert_relative_eq!(area.gradient(&point)[..], [8.0 / 3.0, 12.0][..], max_relative = 1e-14);
}
