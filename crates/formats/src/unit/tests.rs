use std::path::Path;

use proptest::prelude::*;

use super::Quantity::*;
use super::*;

const CUBIC_FOOT: f64 = 0.028_316_846_592;

#[test]
fn spellings_of_units() {
    for (texts, quantity, factor) in [
        (
            "m|Meters|METRES|m a.s.l.|m.a.s.l.|masl|mAHD|m+NAP|m s.l.m.|metres above sea level",
            Length,
            1.0,
        ),
        ("in m|in metres|m of water equivalent|m H2O|m ü. NN", Length, 1.0),
        ("ft|feet|ft NAVD88|ft, MLLW|International Foot|ftNGVD29|ft (NAVD88)", Length, FOOT),
        ("US survey foot|Foot_US|ftUS|us-ft|U.S. Survey Feet", Length, SURVEY_FOOT),
        ("0.1 mm|0,1 mm|1/10 mm|tenths of mm|1e-4 m|10^-4 m|10-4 m|10⁻⁴ m", Length, 1e-4),
        ("kg m-2|kg/m²|kgm-2|l/m2", Length, 1e-3),
        ("h|hrs|Hours|hours since 2024-01-01|in h", Duration, 3600.0),
        ("ms|msec|milliseconds", Duration, 1e-3),
        ("µs|μs|us|microseconds", Duration, 1e-6),
        ("ns|nanoseconds", Duration, 1e-9),
        (
            "m/s|m s-1|ms-1|ms⁻¹|m s**-1|m.s-1|m·s^-1|m s^{-1}|ms|mps|m_s|m/s at 10 m|s-1 m",
            Speed,
            1.0,
        ),
        ("cm/s|cm s-1|cm.s^-1|centimeters per second|cms-1|cms", Speed, 0.01),
        ("km/h|kmh|kph|km h-1|kmh-1|Km/Hr", Speed, 1.0 / 3.6),
        ("ft2/s|ft²/s|ft^2 s-1|cfs/ft|sq ft/s", Discharge, FOOT * FOOT),
        ("m3/s/m|m3 s-1 m-1|m3/(s m)|m2s", Discharge, 1.0),
        ("m3s|cms|cumecs|m3_per_s|m³/s|m3s-1|cubic metres per second|cu m/s|m_3_s", Flow, 1.0),
        ("l/s|L s-1|lps|ls-1|litres/sec|dm3/s", Flow, 1e-3),
        ("cfs|ft3/s|cubic feet per second|cusecs", Flow, CUBIC_FOOT),
        (
            "ML/d|Ml/day|MLD|1000 m3/d|10^3 m3/d|x10³ m³/d|dam3/d|thousand m3 per day",
            Flow,
            1e3 / 86_400.0,
        ),
        ("mL/s", Flow, 1e-6),
        ("acre-ft/d|acre feet per day|ac-ft/day", Flow, 43_560.0 * CUBIC_FOOT / 86_400.0),
        ("mm/h|mm/hr|mm h-1|millimetres per hour|mmh|mmhr-1|mm/1h", Rain, 1e-3 / 3600.0),
        ("mm/5min|mm per 5 minutes|mm/(5 min)|mm_5min", Rain, 1e-3 / 300.0),
        ("in/h|in h-1|inches per hour", Rain, 0.0254 / 3600.0),
        ("kg m-2 s-1|kg m**-2 s**-1|kg/m2/s|kg/m^2/s|kg/(m2 s)|kg/m2s|kgm-2s-1|mm/s", Rain, 1e-3),
        ("hPa|mb|millibars|100 Pa", Pressure, 100.0),
        ("Pa|Pascals|N m-2|N/m2", Pressure, 1.0),
    ] {
        for text in texts.split('|') {
            let unit = Unit::parse_as(text, quantity).unwrap_or_else(|| panic!("{text}"));
            assert!(unit.measures(quantity), "{text}");
            assert!((unit.factor / factor - 1.0).abs() < 1e-14, "{text}: {}", unit.factor);
        }
    }
    for text in
        "|furlongs|m/fortnight|MSL|NAVD88|left bank|m99999999999|years|gal/min|gpm|mgd|ml/d|\
                 Mm3/d|mm/yr|mm a-1|m x 100|mm/10|m/s-1|s/m^(1/3)|kg m-3|mm w.e./d|mV|in situ|0 m"
            .split('|')
    {
        assert_eq!(Unit::parse(text), None, "{text}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_text_makes_the_grammar_panic(text in "([mslhdinkgx0-9 _/.,^*()-]|per|µ|²|⁻|İ|é|°|M|L|ft){0,14}") {
        for quantity in [Any, Rain, Duration, Length] {
            let context = ending::Context { quantity, is_set_apart: quantity == Rain, has_opposite: false };
            let found = ending::find(&text, context).filter(|it| it.verdict == ending::Verdict::Suits);
            let suits = |text| Unit::parse_as(text, quantity).is_some_and(|it| it.suits(quantity));
            prop_assert!(found.is_none_or(|it| suits(it.text)), "{found:?}");
        }
        ending::stems(&text);
    }
}

#[test]
fn the_caller_goes_before_the_file() {
    let stated = Stated { unit: Some("ft".into()), is_down: Some(true), ..Stated::default() };
    let factor =
        |meaning: Meaning| meaning.factor(Path::new(""), &stated, &[], &mut Vec::new()).unwrap();
    let bed = Meaning::of(Quantity::Elevation);
    assert_eq!(factor(bed), -FOOT);
    assert_eq!(factor(Meaning { is_directed: true, ..bed }), FOOT);
    assert_eq!(factor(Meaning { is_scaled: true, ..bed }), 1.0);
    assert_eq!(factor(Meaning::of(Quantity::Length)), FOOT);
    assert_eq!(factor(Meaning::default()), 1.0);
}
