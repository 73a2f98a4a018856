//! The factor that each spelling of a header gives.

use std::path::Path;

use super::{Heading, Table};
use crate::Error;
use crate::unit::Quantity::*;
use crate::unit::ending::Verdict;
use crate::unit::{FOOT, Meaning, Quantity, Unit};

const CFS: f64 = FOOT * FOOT * FOOT;

/// For the second column, or None if it is refused. Amounts of rain are read again as lengths.
fn factor(header: &str, meaning: Meaning) -> Option<f64> {
    let row = vec!["1"; header.lines().last().unwrap().split(';').count() + 1].join(";");
    let (titles, names) = header.rsplit_once('\n').unwrap_or(("", header));
    let table =
        Table::parse(Path::new("t.csv"), &format!("{titles}\nt;{names}\n{row}\n{row}")).unwrap();
    if meaning.quantity == Duration {
        return table.coordinate_unit(1, Duration).ok().map(|unit| unit.map_or(1.0, |it| it.0));
    }
    match meaning.factor(Path::new(""), &table.stated(1, meaning.quantity), &[], &mut Vec::new()) {
        Err(Error::Amounts { metres, .. }) => {
            assert_eq!(factor(header, Meaning::of(Length)), Some(metres), "{header}");
            Some(-metres)
        }
        outcome => outcome.ok(),
    }
}

#[track_caller]
fn assert_factors(cases: &[(Quantity, Option<f64>, &str)]) {
    let mut faults = Vec::new();
    for &(quantity, right, headers) in cases {
        for header in headers.split('|') {
            let found = factor(header, Meaning::of(quantity));
            let is_near = found.zip(right).is_some_and(|(a, b)| (a / b - 1.0).abs() < 1e-12);
            if !is_near && found != right {
                faults.push(format!("{header:?} as {quantity:?}: {found:?}, not {right:?}"));
            }
            let scaled = Meaning { is_scaled: true, ..Meaning::of(quantity) };
            assert!(quantity == Duration || factor(header, scaled) == Some(1.0), "{header}");
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_quotient_has_its_factor_in_every_style() {
    let lengths =
        [("m", 1.0), ("mm", 1e-3), ("cm", 0.01), ("km", 1e3), ("ft", FOOT), ("in", 0.0254)];
    let volumes =
        [("m3", 1.0), ("m³", 1.0), ("m^3", 1.0), ("l", 1e-3), ("ft3", CFS), ("litres", 1e-3)];
    let times =
        [("s", 1.0), ("sec", 1.0), ("min", 60.0), ("h", 3600.0), ("hr", 3600.0), ("day", 86_400.0)];
    let styles = "N (A/B)|N [A B-1]|N(A.B^-1)|N {A B**-1}|N (A per B)|N (in A/B)|N_A_B|N_A_per_B|N A/B|\
                  N in A/B|N-A-B|N.A.B|N..A.B.|N/A/B|N_A_B_mean|N_2_A_B|N (observed) [A/B]|\
                  N (observed, A/B)|N_A_B_1|A/B";
    for (name, quantity, tops) in
        [("u", Speed, lengths), ("rain", Rain, lengths), ("flow", Flow, volumes)]
    {
        for ((top, size), (bottom, seconds)) in
            tops.iter().flat_map(|&top| times.map(|it| (top, it)))
        {
            let headers = styles.replace('N', name).replace('A', top).replace('B', bottom);
            for header in headers.split('|').chain(headers.to_uppercase().split('|')) {
                let heading = Heading { names: vec![header.into()], ..Heading::default() };
                let found = heading.unit(quantity).filter(|it| it.verdict == Verdict::Suits);
                let unit = found.and_then(|it| Unit::parse_as(it.text, quantity));
                let is_right = |it: Unit| (it.factor * seconds / size - 1.0).abs() < 1e-12;
                assert!(unit.is_some_and(|it| it.measures(quantity) && is_right(it)), "{header}");
            }
        }
    }
}

#[test]
fn a_unit_is_found_wherever_it_stands() {
    assert_factors(&[
        (
            Elevation,
            Some(FOOT),
            "level (ft NAVD88)|Level_ft|stage in feet|69928_00065|levelFt|ft|\
            level (NAVD88, feet)|level_ft_NAVD88|level (obs) ft|Gage height, feet|alt_va",
        ),
        (
            Elevation,
            Some(0.01),
            "level (observed) [cm]|h_cm|level_cm_min|level_cm_2|gauge_1_cm|\
            levelcm|zCm|WLCm|level-cm|level_in_cm|level (in cm)|m_level_cm|level_cm_15min|level d/s cm|\
            level (Dover) cm|level (10^-2 m)|level (0.01 m)|level (5 km upstream) [cm]",
        ),
        (
            Elevation,
            Some(0.01),
            "Levels in cm\nlevel|# Units: cm\nlevel|# time in s, level in cm\nlevel|\
            Gauges 4-10, Units = cm\nlevel|Vertical units: cm\nlevel",
        ),
        (Flow, Some(1e-3), "flow_l_s|flowLps|Q_ls|l_s|flow_L_per_sec|QLitresPerSecond"),
        (Flow, Some(CFS), "Q_ft3_s|FlowCFS|Qcfs|flow_cfs_min|69928_00060_00003|Q_100_cfs"),
        (Flow, Some(1.0), "Q_m3s|Q_m3ps|Q_m3persec|Q_cms|flow_cumecs|Q_m_m3s|Qm3s|flow_m3_s_u/s"),
        (Flow, Some(1e3 / 86_400.0), "flow_ML_d|flow (1000 m3/d)|flow_1e3_m3_d|flow (x1000 m3/d)"),
        (
            Speed,
            Some(1.0 / 3.6),
            "u_km_h|u_kmph|u_kmperh|windkmhr|wind_10m_kmh|wind_10_m_km_h|windSpeedKmh|wind (10 m) [km/h]",
        ),
        (Speed, Some(1.0), "wind_ms|WS_ms_Avg|wind_mps|u_ms-1|u_m_s_10m"),
        (Rain, Some(1e-3), "precip_kg_m2_s|pr_kg_m-2_s-1|pr_kgm-2s-1"),
        (Rain, Some(1e-3 / 300.0), "rain_mm_5min|rain (mm/5min)|rain_mm_per_5_min|rain_mm5min"),
        (Rain, Some(-1e-3), "rain_mm|rain (mm)|Rain_mm_Tot|rain_24h_mm|mm|precip_kg_m2|rainMm"),
        (Rain, Some(-0.0254), "rain_in|rain (in)|precip_inches|7_00045"),
        (Pressure, Some(100.0), "p_hPa|pressure_msl (hPa)|mslp_mb|p (100 Pa)"),
        (
            Duration,
            Some(3600.0),
            "hours|time_h|t/h|timeHours|time in hours|Hours Since 2024-05-06|\
            time since start (h)|time_since_start_h|hour of day|h|# Time in hours\ntime",
        ),
        (Duration, Some(60.0), "t/min|time_min|min|elapsed (min)"),
        (Any, Some(0.01), "depth_cm|depth (cm)|h_cm"),
    ]);
}

#[test]
fn a_label_is_no_unit() {
    assert_factors(&[
        (
            Elevation,
            Some(1.0),
            "level (NAVD88)|bed (left bank)|bed (min)|bed_min|h|H_s|Hm0|level_M2|\
            level_km_12|level (km 12)|level u/s|level (d/s)|level_ds|level_us|z/d|level_5min|\
            bed_50cm|bed (2 m)|level at 50 cm|eta (x = 50 cm)|level_in;level_out|h_in;q_in|\
            level Mile End|level_foot_bridge|level in river|level_dam|level_L|level (m s.l.m.)|\
            level (100 m upstream)|level_day|level (daily)|level_95pct|Datum: 2 ft\nlevel|\
            Distance in km\nlevel|Ft Myers\nlevel|level (in situ)",
        ),
        (
            Flow,
            Some(1.0),
            "Q_km_12|q_in|Q_in_1|Q_l;Q_r|Q_100yr|flow_min|Q_max_day|Q_dam|Q_50%|\
            flow u/s|Q_mod|inflow|flow_obs_d|flow_gauge_3",
        ),
        (Speed, Some(1.0), "wind_10m|wind_10_m|wind (10 m)|u10|U10M|u/s|u_bar|wind_speed_min|u_n"),
        (Rain, Some(1.0), "rain_24h|rain_hr|rain_rate|rain_day"),
        (Duration, Some(1.0), "Time (GMT)|time of day|t/tau|times|time_s|time since start"),
        (Any, Some(1.0), "zone_d|n_min|depth (min)|level_in|q_cms|n (s/m^(1/3))|rho (kg/m3)|c_gpm"),
    ]);
}

#[test]
fn what_looks_like_a_unit_and_cannot_serve_is_refused() {
    assert_factors(&[
        (
            Elevation,
            None,
            "level (cubits)|level (m/s)|level_m_s|level_in|level_cfs|level_hPa|\
            level_ft (m)|level_furlongs|level (%)|bed (10 m)|level (50 cm)|level Ft Myers|\
            level_5_km|level (m x 100)|69928_00010|Survey in feet\nlevel",
        ),
        (
            Flow,
            None,
            "flow_gpm|flow_galmin|flow_lh|flow_t_h|Q (m3/s)*1000|flow_gal_min|flow (MGD)|flow_mgd|flow_ml_d|flow_m3|flow_l|flow_m|\
            flow_m3_yr|flow_Mm3_d|flow_xyz_h|flow_l_s_km2|flow_1000_m3_d|flow_1000m3_d|flowGpm|\
            flow_per_day|flow (foo/s)|flow_mm_d|flow_acre_ft|flow_1_gpm|flow (1,000 cfs)",
        ),
        (Discharge, None, "q_m3_s|q_l_s|qCfs"),
        (Speed, None, "u_km|wind_bft|u_km_u|u_m3_s|wind_deg"),
        (
            Rain,
            None,
            "rain_mm_yr|rain (mm)/h|rain_mm_month|rain/h|rain_0.1mm|rain (0.2 mm)|rain_m3_s",
        ),
        (Duration, None, "time_m|year|time_years|months since 2000-01-01|time (10 min)|time_cm"),
    ]);
}
