//! Pictures of a run keep to the range of its data.

use crate::sandbox::Sandbox;

/// A lake at rest beside a cliff that cuts through the elements.
const CLIFF: &str = r#"
domain = { x = [100, 200], y = [100, 200], cells = [4, 4] }
physics.bed = "if(x + 2*y < 437, 0, 10)"
initial.surface = 1
time.end = 0
output.gauges = [{ name = "jetty", x = 120, y = 120 }]
"#;

/// The text that follows each opening tag, with the tag's y.
fn texts(svg: &str) -> Vec<(&str, f64)> {
    let tagged = svg.split("<text ").skip(1).map(|it| it.split_once('>').unwrap());
    tagged
        .map(|(tag, rest)| (rest.split('<').next().unwrap().trim(), attribute(tag, " y")))
        .collect()
}

fn attribute(tag: &str, name: &str) -> f64 {
    tag.split_once(&format!("{name}=\"")).unwrap().1.split('"').next().unwrap().parse().unwrap()
}

/// The values at the bottom and the top of a panel's colour bar, from the places of its ticks.
fn scale(svg: &str, panel: usize, label: &str) -> [f64; 2] {
    // The four maps come before their four bars.
    let bar = svg.split("<image").nth(5 + panel).unwrap();
    let (top, height) = (attribute(bar, " y"), attribute(bar, " height"));
    let all = texts(svg);
    let end = all.iter().position(|(text, _)| *text == label).unwrap();
    let tick = |&(text, y): &(&str, f64)| Some((text.replace('−', "-").parse::<f64>().ok()?, y));
    let ticks = Vec::from_iter(all[..end].iter().rev().map_while(tick));
    let ((a, at_a), (b, at_b)) = (ticks[0], ticks[ticks.len() - 1]);
    [top + height, top].map(|y| a + (b - a) * (y - at_a) / (at_b - at_a))
}

#[test]
fn a_cliff_has_no_pits_and_no_speed_is_negative() {
    let sandbox = Sandbox::with_case(CLIFF);
    sandbox.succeeds("gfq run case.toml");
    let svg = sandbox.text("out/final.svg");
    let [low, high] = scale(&svg, 3, "bed");
    assert!(low.abs() < 0.05 && (high - 10.0).abs() < 0.05, "{low} to {high}");
    let [low, high] = scale(&svg, 1, "speed");
    assert!(low.abs() < 0.005 * high, "{low} to {high}");
    assert!(texts(&svg).iter().any(|(text, _)| *text == "jetty"));
}
