//! One system in many spellings. Right places are PROJ's, or those of the system's EPSG code.

use proptest::prelude::*;

use super::geokeys::Keys;
use super::*;
use crate::geotiff_tags::{KEY_DOUBLES, KEY_TEXT};

const GREEK_GRID: &str = r#"PROJCS["Greek_Grid",GEOGCS["GCS_GGRS_1987",DATUM["D_GGRS_1987",
SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],
PARAMETER["Central_Meridian",24.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],
UNIT["Meter",1.0]]"#;
const ATHENS: [f64; 2] = [476_000.0, 4_205_000.0];
const FRANCE: [f64; 2] = [650_000.0, 2_300_000.0];

fn system(text: &str) -> System {
    text.parse().unwrap()
}

fn on_wgs84(from: &System, place: [f64; 2]) -> Result<[f64; 2], String> {
    let transform = Transform::new(from, &System::degrees()).map_err(|it| it.to_string())?;
    Ok(transform.apply(place).unwrap())
}

/// To 2 cm.
#[track_caller]
fn assert_same(found: &System, expected: &str, place: [f64; 2]) {
    let [a, b] = [found, &system(expected)].map(|it| on_wgs84(it, place).unwrap());
    assert!(libm::hypot(a[0] - b[0], a[1] - b[1]) < 2e-7, "{found}: {a:?} for {b:?}");
}

#[track_caller]
fn assert_lacks(found: &System, words: &str) {
    let message = on_wgs84(found, ATHENS).unwrap_err();
    assert!(message.contains(words), "{message}");
}

fn keys(codes: &[[u16; 2]], numbers: &[(u16, f64)], citation: &str) -> System {
    let mut entries = vec![[1, 1, 0, 0], [2049, KEY_TEXT, citation.len() as u16, 0]];
    entries.extend(codes.iter().map(|&[key, code]| [key, 0, 1, code]));
    entries.extend(numbers.iter().zip(0..).map(|(it, k)| [it.0, KEY_DOUBLES, 1, k]));
    let doubles = numbers.iter().map(|it| it.1).collect();
    Keys { directory: entries.concat(), doubles, text: citation.into() }.read().unwrap().0.unwrap()
}

fn mapping(method: &str, numbers: &[(&str, f64)], texts: &[(&str, &str)]) -> System {
    let text = |name: &str| texts.iter().filter(|it| it.0 == name).map(|it| it.1).collect();
    let numbers = |name: &str| numbers.iter().filter(|it| it.0 == name).map(|it| it.1).collect();
    cf::Attributes { text: &text, numbers: &numbers }.read(method, 1.0)
}

#[test]
fn a_named_datum_is_matched_or_refused() {
    let named = |name| system(&GREEK_GRID.replace("D_GGRS_1987", name));
    for name in ["D_GGRS_1987", "GGRS87", "Greek Geodetic Reference System 1987"] {
        assert_same(&named(name), "EPSG:2100", ATHENS);
    }
    let unshifted = "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=500000 +datum=WGS84";
    for name in ["D_ETRS_1989", "D_ITRF_2020", "unknown", "D_Unknown_based_on_GRS80_ellipsoid"] {
        assert_same(&named(name), unshifted, ATHENS);
    }
    for name in ["D_Atlantis", "D_OSGB_1936", "D_Unknown_using_towgs84_199_87_74_79_246_62"] {
        assert_lacks(&named(name), name);
    }
    let elsewhere = GREEK_GRID.replace("D_GGRS_1987", "atlantis").replace("24.0", "21.0");
    assert!(Transform::new(&named("D_Atlantis"), &system(&elsewhere)).is_ok());
}

#[test]
fn what_a_text_states_goes_before_its_code() {
    let text = system("EPSG:2100").wkt().to_string();
    assert_eq!(system(&text), system("EPSG:2100"));
    let moved = system(&text.replace("500000", "400000"));
    assert_same(&moved, "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=4e5 +datum=GGRS87", ATHENS);
    let shifted = system(&text.replace(r#""7019"]]"#, r#""7019"]],TOWGS84[1,2,30]"#));
    let terms = "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=5e5 +ellps=GRS80 +towgs84=1,2,30";
    assert_same(&shifted, terms, ATHENS);
}

#[test]
fn a_parameter_is_applied_or_refused() {
    let with = |more: &str| GREEK_GRID.replace("\nUNIT[\"Meter", &format!("{more},UNIT[\"Meter"));
    assert_lacks(&system(&with(r#"PARAMETER["Twist",3]"#)), "\"Twist\"");
    assert_same(&system(&with(r#"PARAMETER["Twist",0]"#)), "EPSG:2100", ATHENS);
    let cone = with(r#"PARAMETER["Standard_Parallel_1",36],PARAMETER["Standard_Parallel_2",40]"#)
        .replace("Transverse_Mercator", "Lambert_Conformal_Conic");
    let terms = "+proj=lcc +lat_1=36 +lat_2=40 +lat_0=0 +lon_0=24 +k=0.9996 +x_0=5e5 +datum=GGRS87";
    assert_same(&system(&cone), terms, ATHENS);
    for text in ["+proj=utm +zone=33 +twist=3", "+init=epsg:2263 +units=m", "EPSG:4326+x"] {
        assert!(text.parse::<System>().is_err(), "{text}");
    }
    for text in ["+init=EPSG:2100", "urn:ogc:def:crs:EPSG:9.1:2100", "def/crs/EPSG/0/2100"] {
        assert_eq!(system(text).code(), Some(2100));
    }
}

#[test]
fn geotiff_keys_give_the_meridian_the_angular_unit_and_the_ellipsoid() {
    let lambert = |codes: &[[u16; 2]], numbers: &[(u16, f64)], citation| {
        let shared = [(3082, 6e5), (3083, 2.2e6), (3092, 0.999_877_42)];
        keys(&[&[[1024, 1], [3075, 9]], codes].concat(), &[&shared, numbers].concat(), citation)
    };
    for found in [
        lambert(&[[2048, 4807], [2054, 9105]], &[(3081, 52.0)], ""),
        lambert(&[[2048, 4807], [2054, 9105]], &[(3081, 46.8)], ""),
        lambert(&[[2050, 6275], [2051, 8903]], &[(3081, 46.8)], ""),
        lambert(&[[2050, 6275], [2054, 9105]], &[(3081, 52.0), (2061, 2.596_921_3)], ""),
        lambert(&[[2050, 6807], [2054, 9105]], &[(3081, 52.0), (2061, 0.036_713_11)], ""),
        lambert(&[[2056, 7011]], &[(3081, 46.8), (2061, 2.337_229_17)], "Datum = D_NTF|"),
    ] {
        assert_same(&found, "EPSG:27572", FRANCE);
    }
    assert_lacks(&lambert(&[[2056, 7011]], &[(3081, 46.8)], ""), "names no datum");
    assert_lacks(&lambert(&[[2056, 7019]], &[(3081, 46.8)], "Datum = Mine|"), "Mine");
    assert_lacks(&lambert(&[[2048, 11_111]], &[(3081, 46.8)], ""), "EPSG:11111");
    assert_lacks(&lambert(&[[2048, 4326], [2051, 9]], &[(3081, 46.8)], ""), "PrimeMeridian");

    let [lon, lat] = on_wgs84(&keys(&[[1024, 2], [2048, 4807]], &[], ""), [1.0, 52.0]).unwrap();
    assert!((lon - 3.2366).abs() < 1e-3 && (lat - 46.8).abs() < 1e-3);
    assert_same(&keys(&[[1024, 1], [3072, 32_634], [2048, 4230]], &[], ""), "EPSG:23034", ATHENS);
}

#[test]
fn cf_attributes_give_the_datum_and_the_meridian() {
    let lambert = |numbers: &[(&str, f64)], texts: &[(&str, &str)]| {
        let shared = [("standard_parallel", 46.8), ("longitude_of_central_meridian", 0.0)];
        mapping("lambert_conformal_conic", &[&shared, numbers].concat(), texts)
    };
    let ntf = [("horizontal_datum_name", "NTF"), ("prime_meridian_name", "Paris")];
    let shift = [-168.0, -60.0, 320.0].map(|it| ("towgs84", it));
    for found in [
        lambert(&[], &ntf),
        lambert(&[("longitude_of_prime_meridian", 2.337_229_17)], &ntf[..1]),
        lambert(&shift, &[("reference_ellipsoid_name", "Clarke 1880 (IGN)"), ntf[1]]),
    ] {
        let terms = "+proj=lcc +lat_1=46.8 +ellps=clrk80ign +pm=paris +towgs84=-168,-60,320";
        assert_same(&found, terms, [1e4, 2e4]);
    }
    assert_lacks(&lambert(&[], &[("horizontal_datum_name", "Atlantis")]), "Atlantis");
    assert_lacks(&lambert(&[], &[("prime_meridian_name", "Atlantis")]), "projection");
    assert_lacks(&mapping("transverse_mercator", &[], &[]), "transverse_mercator");
}

#[test]
fn arc_info_gives_the_datum_and_the_shifts() {
    let read = |lines: &str| arc_info::read(&lines.replace(", ", "\n")).unwrap().0;
    assert_same(&read("Projection UTM, Zone 34, Datum EUR_M"), "EPSG:23034", ATHENS);
    assert_same(&read("Projection GEOGRAPHIC, Datum ED50, Units DD"), "EPSG:4230", [9.0, 45.0]);
    assert_eq!(read("Projection UTM, Zone 10, Datum NAD83").code(), Some(26_910));
    assert_eq!(read("Projection UTM, Zone 56, Datum WGS84, Yshift 1e7").code(), Some(32_756));
    let restated = read("Projection UTM, Zone 56, Datum WGS84, Xshift 500000, Yshift 10000000");
    assert_same(&restated, "EPSG:32756", [382_300.0, 6_354_400.0]);
    let moved = read("Projection UTM, Zone 34, Datum WGS84, Xshift 100, Yshift -4000000");
    assert_same(&moved, "+proj=tmerc +lon_0=21 +k=0.9996 +x_0=500100 +y_0=-4e6", ATHENS);
    assert_lacks(&read("Projection UTM, Zone 34, Spheroid CLARKE1866"), "names no datum");
    assert_lacks(&read("Projection GEOGRAPHIC, Datum ATLANTIS"), "ATLANTIS");
    assert!(arc_info::read("Projection GEOGRAPHIC\nUnits DS").is_none());
}

#[test]
fn a_rotated_pole_is_the_same_in_every_spelling() {
    let pole = [("grid_north_pole_longitude", -162.0), ("grid_north_pole_latitude", 39.25)];
    let wkt = |method, parameters: [(&str, f64); 2]| {
        let [a, b] = parameters.map(|(name, value)| format!("PARAMETER[\"{name}\",{value}]"));
        system(&format!(
            "GEOGCRS[\"\",BASEGEOGCRS[\"\",DATUM[\"\",ELLIPSOID[\"\",6371229,0]]],\
             DERIVINGCONVERSION[\"\",METHOD[\"{method}\"],{a},{b}]]"
        ))
    };
    let southern =
        [("Longitude of the southern pole", 18.0), ("Latitude of the southern pole", -39.25)];
    for found in [
        mapping("rotated_latitude_longitude", &pole, &[]),
        system("+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18 +to_meter=0.0174532925"),
        wkt("Pole rotation (netCDF CF convention)", pole),
        wkt("Pole rotation (GRIB convention)", southern),
        wkt("PROJ ob_tran o_proj=longlat", [("o_lat_p", 39.25), ("lon_0", 18.0)]),
    ] {
        // A corner of the EURO-CORDEX domain.
        let [lon, lat] = on_wgs84(&found, [-28.375, -23.375]).unwrap();
        assert!((lon + 10.063_88).abs() < 1e-5 && (lat - 21.987_83).abs() < 1e-5, "{lon} {lat}");
    }
}

/// All that the text says of codes and shifts is removed, so that only names are left.
fn bare(text: &str) -> String {
    let mut parts = text.split(",AUTHORITY[");
    let first = parts.next().unwrap().to_string();
    parts.fold(first, |all, part| all + part.split_once(']').unwrap().1)
}

#[test]
fn a_text_without_codes_gives_the_places_of_its_code() {
    let mut compared = 0;
    for coded in (2000..32_767).step_by(13).filter_map(System::epsg) {
        let Some(unit) = coded.unit.filter(|_| !coded.datum.has_own_shift) else { continue };
        let place = ["x_0", "y_0"].map(|key| (coded.terms.number(key).unwrap_or(5e5) + 1e4) / unit);
        let named = system(&bare(coded.wkt()));
        let moved = |it| Transform::new(it, &System::degrees()).ok()?.apply(place);
        // The EPSG has replaced a few datums by others of the same name.
        let is_replaced = named.datum.code != coded.datum.code && named.datum.is_rough();
        if let (Some(a), Some(b), false) = (moved(&coded), moved(&named), is_replaced) {
            assert!(libm::hypot(a[0] - b[0], a[1] - b[1]) < 2e-4, "{coded}: {a:?}, {b:?}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}

proptest! {
    #[test]
    fn a_rotation_is_undone(pole in [-180.0..180.0, -90.0..90.0, -180.0..180.0], place in [-179.0..179.0, -89.0..89.0]) {
        let [a, b, c]: [f64; 3] = pole;
        let rotated = system(&format!("+proj=ob_tran +o_proj=longlat +lon_0={a} +o_lat_p={b} +o_lon_p={c}"));
        let there = Transform::new(&System::degrees(), &rotated).unwrap().apply(place).unwrap();
        let [lon, lat] = on_wgs84(&rotated, there).unwrap();
        prop_assert!(libm::hypot(lon - place[0], lat - place[1]) < 1e-9);
    }
}
