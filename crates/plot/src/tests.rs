//! Whole figures, and then their parts.

use itertools::{Itertools, iproduct};
use kurbo::{Line, ParamCurveNearest, Point, Rect};
use proptest::prelude::*;

use crate::{grid::Grid, pen::Pen, scale::Scale, sheet::Sheet, ticks::Ticks, *};

fn panel(title: &str, series: Vec<Series>) -> Panel {
    Panel::lines(title, ["x", "y"], series)
}

fn svg(columns: usize, panels: Vec<Panel>) -> String {
    Figure::new("A figure with a title", columns, panels).to_svg().unwrap()
}

fn samples(count: u32, low: f64, high: f64) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |index| low + (high - low) * f64::from(index) / f64::from(count - 1))
}

/// Looks random, between -1 and 1.
fn noise(seed: f64) -> f64 {
    (libm::sin(12_989.8 * seed) * 43_758.5).fract()
}

fn graph(label: &str, count: u32, function: impl Fn(f64) -> f64) -> Series {
    Series::new(label, vec![samples(count, 0.0, 25.0).map(|x| [x, function(x)]).collect()])
}

/// `function` takes coordinates from -1 to 1.
fn field(size: [f64; 2], function: impl Fn(f64, f64) -> f64) -> Field {
    let places = iproduct!(samples(161, -1.0, 1.0), samples(161, -1.0, 1.0));
    let sides = size.map(|side| samples(161, -0.5 * side, 0.5 * side).collect());
    Field::new("η (m)", sides, places.map(|(y, x)| function(x, y)).collect())
}

fn convergence((orders, floor, decades): (&[f64], f64, f64)) -> Panel {
    let series = orders.iter().map(|&p| {
        let error = |n| (libm::exp10(-decades * p) * libm::pow(25.0 / n, p)).max(0.3 * floor);
        let points = [25.0, 50.0, 100.0, 200.0].map(|n| [1.0 / n, error(n)]);
        Series::new(&format!("order {p}"), vec![points.into()]).marked()
    });
    let slopes =
        orders.iter().enumerate().map(|(series, &order)| Slope { order, series }).collect();
    let content = Content::Lines { series: series.collect(), slopes, floor: Some(floor) };
    let mut panel = Panel::new("Convergence", ["1/N", "error"], content);
    (panel.x.log, panel.y.log) = (true, true);
    panel
}

/// No text may overlap another or leave the page.
fn check(svg: &str, most_bytes: usize) {
    assert!(svg.len() < most_bytes, "{} bytes", svg.len());
    let document = roxmltree::Document::parse(svg).unwrap();
    let number = |node: roxmltree::Node, key| node.attribute(key).unwrap().parse::<f64>().unwrap();
    let [width, height] = ["width", "height"].map(|key| number(document.root_element(), key));
    assert!(width < 1500.0 && height < 1200.0);
    let labels = document.descendants().filter(|node| node.has_tag_name("text")).map(|node| {
        let [x, y, size] = ["x", "y", "font-size"].map(|key| number(node, key) / 10.0);
        let (text, has) = (node.text().unwrap().trim(), |key, to| node.attribute(key) == Some(to));
        let away = f64::from(has("text-anchor", "start")) - f64::from(has("text-anchor", "end"));
        let y = if has("dy", "0.76em") { y + 0.5 * size } else { y };
        let room = text::room(text, size, Point::new(x, y), away).inflate(0.0, -0.1 * size);
        let upright = Rect::from_center_size((x, y), (room.height(), room.width()));
        let room = if node.has_attribute("transform") { upright } else { room };
        assert!(Rect::new(0.0, 0.0, width, height).contains_rect(room), "{text} is cut off");
        (text, room)
    });
    for (a, b) in labels.collect_vec().iter().tuple_combinations() {
        assert!(!a.1.overlaps(b.1), "{a:?} overlaps {b:?}");
    }
}

#[test]
fn crowded_orders_of_convergence_can_be_read() {
    let steep = (&[2.0, 4.0, 6.0, 8.0, 10.0, 12.0][..], 1e-30, 1.7);
    let close = (&[2.0, 2.5, 3.0, 3.0, 4.0, 5.0][..], 1e-15, 1.0);
    let all = [steep, (&[2.0, 4.0, 6.0, 8.0], 1e-14, 1.3), close, (&[0.5], 1e-15, 11.0)];
    let svg = svg(2, all.map(convergence).into());
    check(&svg, 50_000);
    assert_eq!(svg.matches("round-off").count(), 2);
}

#[test]
fn clipped_data_and_round_off_are_named_and_axes_can_be_shared() {
    let contents: [fn(Field) -> Content; 3] = [Content::Map, Content::Contours, Content::Surface];
    for content in contents {
        let mut cut = field([2.0, 2.0], |x, _| 5.0 * x);
        cut.range = Some([-6.0, 1.0]);
        let level = field([2.0, 2.0], |x, y| 1.0 + 1e-15 * noise(x + 9.0 * y));
        let mut panels = [cut, level.clone()].map(|it| Panel::new("", ["x", "y"], content(it)));
        panels[1].round_off = 1e-12;
        let grid = Grid::new(&panels[1], &level).unwrap();
        assert!(grid.fractions.iter().all(|at| (at - 0.5).abs() < 1e-3));
        let svg = svg(2, panels.into());
        check(&svg, 90_000);
        assert!(svg.contains("clipped: ▲ 5.0") && svg.contains("level to round-off"));
    }

    let mut panels = [1.0, 70.0].map(|height| panel("", vec![graph("", 9, |x| height * x)]));
    let has_tick = |panels: &[Panel]| svg(2, panels.into()).matches("1500").count();
    let apart = has_tick(&panels);
    panels.iter_mut().for_each(|panel| panel.y.shared = Some("h".into()));
    assert!(apart > 0 && has_tick(&panels) == 2 * apart);
    panels[0].y.range = Some([3.0, 4.0]);
    assert!(svg(1, panels[..1].into()).contains("clipped: ▼ 0.0 ▲ 2.5e1"));
}

#[test]
fn awkward_curves_can_be_read() {
    let bump = |x: f64| libm::exp(-(x - 10.0) * (x - 10.0));
    let close = [Stroke::Solid, Stroke::Dashed, Stroke::Dotted]
        .map(|stroke| graph("close", 400, |x| 2.0000001 + 2e-7 * bump(x)).styled(None, stroke));
    let mut clipped = panel("Clipped", vec![graph("tan", 2000, libm::tan)]);
    clipped.y.range = Some([-3.0, 3.0]);
    let many = (0..9).map(|k| graph(&format!("p = {k}"), 99, |x| f64::from(k) + bump(x)));
    let wordy = panel(&"A long title that wraps. ".repeat(3), close.into());
    let noisy = panel("Noise", vec![graph(&"long label ".repeat(8), 9000, |x| 1e-16 * noise(x))]);
    let empty = panel("Empty", vec![Series::default()]);
    let svg = svg(3, vec![wordy, noisy, clipped, panel("Palette", many.collect()), empty]);
    check(&svg, 60_000);
    // Each pattern is in a curve and in the legend.
    assert_eq!(svg.matches("stroke-dasharray").count(), 4);
}

#[test]
fn awkward_fields_can_be_read() {
    let wave = |radius: f64| libm::cos(12.0 * radius) * libm::exp(-2.5 * radius);
    let ripple = |x: f64, y: f64| wave(libm::hypot(x - 0.2, y - 0.1));
    let island = |x: f64, y: f64| if libm::hypot(x + 0.5, y + 0.5) < 0.25 { f64::NAN } else { 0.0 };
    let fields = [
        field([2.0, 2.0], |x, y| 2.0 + 1e-7 * ripple(x, y) + island(x, y)),
        Field { centre: Some(0.0), ..field([2e6, 1.2e6], ripple) },
        field([56.0, 122.0], |x, y| x + y * y),
        Field { centre: Some(0.0), ..field([70.0, 12.0], ripple) },
        field([1.0, 1.0], |x, y| 1e-16 * noise(x + 7.3 * y)),
        field([1.0, 1.0], |x, y| ripple(x, y) + 0.03 * noise(x + 7.3 * y)),
    ];
    for kind in [Content::Map, Content::Contours, Content::Surface] {
        let panels = fields.clone().map(|field| Panel::new("A field", ["x", "y"], kind(field)));
        check(&svg(3, panels.into()), 160_000);
    }
}

#[test]
fn long_noisy_series_make_a_small_file() {
    let mut all = (0..6).map(|k| graph("noise", 20_000, |x| noise(x + f64::from(k)))).collect_vec();
    all[0].markers = true;
    all[1].pieces = all[1].pieces[0].chunks(4).map(<[_]>::to_vec).collect();
    all[2].pieces[0].iter_mut().for_each(|point| point[0] = noise(point[1]));
    check(&svg(1, vec![panel("", all)]), 100_000);
}

#[test]
fn text_stays_text_and_like_panels_share_a_legend() {
    let text = "<b> opacity=\"2\" η&\0\u{1b}\u{ffff}\n</svg>";
    let panels = vec![panel(text, vec![graph(text, 2, |x| x)]); 4];
    let svg = Figure::new(text, 2, panels).to_svg().unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts = document.descendants().filter(|node| node.is_text()).filter_map(|node| node.text());
    // The document's title, the figure's, four of panels, and one legend.
    assert_eq!(texts.filter(|text| text.trim() == "<b> opacity=\"2\" η& </svg>").count(), 7);
}

#[test]
fn a_figure_may_have_no_panels() {
    check(&svg(0, Vec::new()), 1000);
}

#[test]
fn a_field_of_the_wrong_size_is_refused() {
    let content = Content::Map(Field::new("", [vec![0.0, 1.0], vec![0.0]], vec![1.0]));
    let error = Figure::new("", 1, vec![Panel::new("", ["", ""], content)]).to_svg().unwrap_err();
    assert_eq!(error.to_string(), "cannot draw 1 values on a grid of 2 by 1 points");
}

fn awkward_number() -> impl Strategy<Value = f64> {
    let special = [0.0, 1.0, 1.0_f64.next_up(), f64::MAX, f64::MIN, 5e-324, 1e-300, f64::NAN];
    prop_oneof![prop::num::f64::ANY, -2.0..2.0, prop::sample::select(special.to_vec())]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(64) })]

    #[test]
    fn any_numbers_give_a_page_of_ordinary_size(
        n in prop::array::uniform16(awkward_number()),
        (log_x, log_y, limited, kind) in (any::<bool>(), any::<bool>(), any::<bool>(), 0..8),
    ) {
        let range = |at: usize| limited.then_some([n[at], n[at + 1]]);
        let field = Field::new("", [n[..2].into(), n[2..4].into()], n[4..8].into());
        let field = Field { range: range(8), centre: log_x.then_some(n[10]), ..field };
        let pieces = vec![n[..8].as_chunks().0.into(), Vec::new()];
        let series = vec![Series { pieces, markers: kind > 4, ..Series::default() }];
        let slopes = [0, 1].map(|series| Slope { order: n[8], series }).into();
        let content = match kind {
            0 => Content::Map(field),
            1 => Content::Contours(field),
            2 => Content::Surface(field),
            _ => Content::Lines { series, slopes, floor: Some(n[9]) },
        };
        let axis = |log, at| Axis { label: "a".into(), log, range: range(at), shared: None };
        let panel = Panel { title: String::new(), x: axis(log_x, 12), y: axis(log_y, 14), content, round_off: 0.0 };
        let figure = Figure::new("", 0, vec![panel]);
        prop_assert!(layout::arrange(&figure).unwrap().bounds.size().max_side() < 1200.0);
        prop_assert!(figure.to_svg().unwrap().ends_with("</svg>\n"));
    }
}

#[test]
fn the_palette_avoids_colours_chosen_by_name_and_pens_narrow() {
    assert!(serde_json::from_str::<Colour>("\"mauve\"").is_err());
    let blue = Series::default().styled(serde_json::from_str("\"blue\"").unwrap(), Stroke::Solid);
    let pens = Pen::for_series(&[Series::default(), blue]);
    assert_eq!([pens[0].colour.0, pens[1].colour.2], [0xd5, 0xb2]);
    assert!(pens[0].style().stroke_width > pens[1].style().stroke_width);
}

#[test]
fn wrapping_keeps_every_letter_within_the_room() {
    let text = "a few words\nand oneveryveryverylongwordindeed";
    let lines = text::wrap(text, 10.0, 70.0);
    assert!(lines.iter().all(|line| text::width(line, 10.0) <= 70.0) && lines[0] == "a few words");
    assert_eq!(lines.concat().replace(' ', ""), text.replace([' ', '\n'], ""));
    assert!(text::wrap(" \0", 10.0, 70.0).is_empty());
}

#[test]
fn scales_centre_constant_data_and_leave_out_what_has_no_place() {
    for (value, log) in [(0.0, false), (-3e200, false), (1e-16, false), (1e-16, true)] {
        assert!((Scale::spanning([value], log).fraction(value) - 0.5).abs() < 1e-9);
    }
    let scale = Scale::spanning([0.0, -1.0, 0.01, 100.0, f64::INFINITY], true);
    assert!(scale.fraction(1.0) == 0.5 && scale.fraction(0.0).is_nan());
    let limited = scale.limited_to(Some([0.0, 10.0]));
    assert_eq!([limited.low, limited.high], [-2.0, 1.0]);
}

#[test]
fn labels_stay_short_and_suit_the_span() {
    for (ends, log, expected) in [
        ([0.0, 25.0], false, "0 5 10 15 20 25"),
        ([-2e-16, 3e-16], false, "−2 −1 0 1 2 3 (×10⁻¹⁶)"),
        ([-1e6, 1e6], false, "−1.0 −0.5 0.0 0.5 1.0 (×10⁶)"),
        ([2.00000009, 2.00000031], false, "1.0 1.5 2.0 2.5 3.0 (×10⁻⁷ + 2)"),
        ([4.42, 4.42_f64.next_up()], false, "0 2 4 6 8 (×10⁻¹⁶ + 4.42)"),
        ([1e-30, 1.0], true, "10⁻³⁰ 10⁻²⁵ 10⁻²⁰ 10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 10⁰"),
        ([0.005, 0.04], true, "0.005 0.01 0.02"),
        ([2e-9, 1e-8], true, "2×10⁻⁹ 5×10⁻⁹ 10⁻⁸"),
        ([25.0, 50.0], true, "25 30 35 40 45 50"),
    ] {
        let ticks = Ticks::new(Scale::spanning(ends, log), 6.0);
        assert!(ticks.labelled.iter().all(|(at, _)| (-1e-6..=1.0 + 1e-6).contains(at)));
        assert_eq!(ticks.annotate(&ticks.labelled.iter().map(|tick| &tick.1).join(" ")), expected);
    }
}

#[test]
fn a_line_is_cut_at_the_edge_and_at_missing_points() {
    let line = [(0.0, 0.0), (4.0, 8.0), (8.0, 0.0), (2.0, f64::NAN), (3.0, 1.0)];
    let parts = polyline::clip(line.into_iter().map_into(), Rect::new(0.0, 0.0, 8.0, 4.0));
    let ends = parts.iter().map(|part| format!("{:.0}{:.0}", part[0], part[part.len() - 1]));
    assert_eq!(ends.collect_vec(), ["(0, 0)(2, 4)", "(6, 4)(8, 0)", "(3, 1)(3, 1)"]);
}

#[test]
fn thinning_keeps_shapes_spikes_and_visible_jumps() {
    let along = || samples(20_000, 0.0, 400.0);
    let smooth = along().map(|x| Point::new(x, 80.0 * libm::sin(x / 40.0))).collect_vec();
    let mut noisy = along().map(|x| Point::new(x, 10.0 * noise(x))).collect_vec();
    noisy[12_345].y = 200.0;
    let step = |(x, y)| vec![Point::new(x, y), Point::new(x + 5.0, y)];
    let steps = [(0.0, 0.0), (5.0, 0.01), (10.0, 3.0)].map(step).into();
    let mut curves = [vec![smooth.clone()], vec![noisy.clone()], steps];
    polyline::fit(&mut curves, 700);
    assert!(curves.iter().map(|curve| polyline::count(curve)).sum::<usize>() <= 700);
    let chords = curves[0][0].iter().tuple_windows().map(|(&a, &b)| Line::new(a, b));
    assert!(smooth.iter().all(|&at| chords.clone().any(|c| c.nearest(at, 0.0).distance_sq < 0.04)));
    assert!(curves[1][0].contains(&noisy[12_345]));
    assert_eq!(curves[2].len(), 2);
}

#[test]
fn a_triangle_has_its_order_and_keeps_off_the_curve() {
    let curve = [Point::new(50.0, 150.0), Point::new(250.0, 75.0)];
    let mut data = vec![(Pen::solid(text::INK, 1.0), vec![curve.into()], Vec::new())];
    let slope = Slope { order: 3.0, series: 0 };
    notes::slope(&mut Sheet::new(300.0, 200.0), &mut data, &curve, slope, 0.125);
    let gaps = data[1].1[0].iter().map(|at| at.y - 150.0 + 0.375 * (at.x - 50.0)).collect_vec();
    assert!(gaps.iter().all(|&gap| gap > 3.0) && (gaps[0] - gaps[1]).abs() < 1e-9);
}

#[test]
fn a_grid_follows_the_view_and_knows_dry_land_and_its_centre() {
    let values = vec![0.0, 1.0, f64::NAN, 2.0, 4.0, f64::NAN];
    let mut field = Field::new("", [vec![0.0, 1.0, 2.0], vec![5.0, 6.0]], values);
    (field.range, field.centre) = (Some([0.0, 4.0]), Some(1.0));
    let mut panel = panel("", Vec::new());
    panel.x.range = Some([0.0, 4.0]);
    let grid = Grid::new(&panel, &field).unwrap();
    let found = [(0.125, 1.0), (0.45, 0.5), (0.6, 0.5)].map(|at| grid.sample(at.into()));
    assert!(matches!(found, [Some(0.75), Some(land), None] if land.is_nan()));
    let [low, centre, high] = [0.0, 0.25, 1.0].map(|at| grid.colour(at, false));
    assert!(low[2] > low[0] && high[0] > high[2] && centre.iter().all(|&part| part > 230));
    // The first row of a picture is its top.
    assert_eq!(image::paint([2, 2], |at| u8::from(at.x < 0.5 && at.y > 0.5)), [1, 0, 0, 0]);
}

#[test]
fn the_levels_of_a_plane_are_straight_and_in_place() {
    let grid = Grid::new(&panel("", Vec::new()), &field([2.0, 1.0], |x, _| x)).unwrap();
    let traces = map::contours(&grid, Rect::new(0.0, 0.0, 180.0, 90.0), 999).unwrap().unwrap();
    for ((_, lines, _), level) in traces.iter().zip_eq(image::middles(18)) {
        assert!(lines.iter().flatten().all(|at| (at.x - 180.0 * level).abs() < 1e-9));
        assert_eq!(lines.iter().map(|line| (line[0].y - line[1].y).abs()).sum::<f64>(), 90.0);
    }
}

#[test]
fn a_crowd_of_places_on_relief_can_be_read() {
    let mut water = field([2.0, 2.0], |x, _| if x < 0.0 { 1.0 - x } else { f64::NAN });
    let ground = field([2.0, 2.0], |x, y| libm::sin(9.0 * x * y)).values;
    let place = |k: u32| (format!("<g{k}>"), [0.1, 0.7].map(|it| noise(it + f64::from(k))));
    let lines = vec![vec![[0.0, -9.0], [0.0, 9.0]], vec![[f64::NAN; 2]], Vec::new()];
    for count in [3, 30, 10_000] {
        let places = (0..count).map(place).collect();
        water.scenery = Some(Scenery {
            ground: ground.clone(),
            lines: lines.clone(),
            places,
            mesh: Vec::new(),
        });
        let svg = svg(1, vec![Panel::new("", ["x", "y"], Content::Map(water.clone()))]);
        check(&svg, 250_000);
        assert!(count > 3 || svg.matches("&lt;g").count() == 3);
        assert!(svg.find("<image").unwrap() < svg.find("<circle").unwrap());
    }
}
