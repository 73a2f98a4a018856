//! Where grids are placed, and which way their axes point.

use std::path::Path;

use approx::assert_abs_diff_eq;

use super::description::Description;
use super::options::GridOptions;
use super::placement::Placement;
use super::remarks::Remarks;
use crate::assert_refused;
use crate::error::Result;
use crate::system::Directions;
use crate::system::compass::Axes;

const AROME: &str = "+proj=lcc +lat_1=63 +lat_2=63 +lat_0=63 +lon_0=15 +R=6371000";
const ROTATED: &str = "+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18";
const WORLD: [[f64; 2]; 2] = [[-9e6, 9e6]; 2];

fn domain(system: &str, [x, y]: [f64; 2]) -> GridOptions {
    let window = [[x - 0.01, x + 0.01], [y - 0.01, y + 0.01]];
    GridOptions { window, domain_system: system.parse().ok(), ..GridOptions::default() }
}

fn around(origin: [f64; 2]) -> GridOptions {
    GridOptions { origin: Some(origin), ..domain("", [0.0; 2]) }
}

fn stating(system: &str) -> Description {
    Description { system: system.parse().ok(), ..Description::default() }
}

fn place(description: &Description, options: &GridOptions) -> Result<(Placement, Remarks)> {
    let (path, mut remarks) = (Path::new("grid"), Remarks::default());
    Ok((Placement::of(path, description, (WORLD, false), options, &mut remarks)?, remarks))
}

fn directions(system: &str, options: &GridOptions) -> Directions {
    let centre = options.window.map(|[start, end]| start.midpoint(end));
    place(&stating(system), options).unwrap().0.directions(centre)
}

/// Both axes are turned anticlockwise by this many degrees.
#[track_caller]
fn assert_turned(axes: Option<Axes>, degrees: f64) {
    let (sine, cosine) = libm::sincos(degrees.to_radians());
    let expected = [cosine, sine, -sine, cosine];
    assert_abs_diff_eq!(axes.unwrap().as_flattened(), &expected[..], epsilon = 1e-3);
}

#[test]
fn a_lambert_grid_is_turned_by_the_convergence_of_its_meridians() {
    let convergence = (15.0 - 3.0) * libm::sin(63_f64.to_radians());
    assert_abs_diff_eq!(convergence, 10.7, epsilon = 0.01);
    let utm = domain("EPSG:32631", [500_000.0, 6_874_180.0]);
    for options in [utm, around([3.0, 62.0]), domain("EPSG:4326", [3.0, 62.0])] {
        let Directions { file, earth } = directions(AROME, &options);
        assert_turned(file, convergence);
        assert_turned(earth, 0.0);
    }
}

#[test]
fn polar_axes_are_turned_by_the_longitude() {
    for lon in [-170.0_f64, -45.0, 10.0, 66.0, 180.0] {
        assert_turned(directions("EPSG:3413", &domain("EPSG:4326", [lon, 80.0])).file, -45.0 - lon);
        assert_turned(directions("EPSG:3031", &around([lon, -80.0])).file, lon);
        // One metre from the pole, and far from it.
        for radius in [1.0, 1e6] {
            let (sine, cosine) = libm::sincos((lon + 45.0).to_radians());
            let polar = domain("EPSG:3413", [radius * sine, -radius * cosine]);
            let Directions { file, earth } = directions("EPSG:4326", &polar);
            assert_turned(file, lon + 45.0);
            assert_turned(earth, lon + 45.0);
        }
    }
}

#[test]
fn a_rotated_grid_points_to_its_own_pole() {
    let [lon, lat, pole_lon, pole_lat] = [-5.0, 58.0, -162.0, 39.25].map(f64::to_radians);
    let (sine, cosine) = libm::sincos(pole_lon - lon);
    let bearing = libm::atan2(sine, libm::cos(lat) * libm::tan(pole_lat) - libm::sin(lat) * cosine);
    for options in [around([-5.0, 58.0]), domain("EPSG:4326", [-5.0, 58.0])] {
        assert_turned(directions(ROTATED, &options).file, -bearing.to_degrees());
    }
}

#[test]
fn directions_come_from_whichever_system_is_known() {
    let place = [600_000.0, 6_653_097.0];
    // There the longitude is 1.793° east of the zone's meridian, and the latitude is 60°.
    let convergence = 1.793 * libm::sin(60_f64.to_radians());
    let taken = directions("EPSG:32631", &domain("", place));
    let unstated = directions("", &domain("EPSG:32631", place));
    assert_turned(taken.file, 0.0);
    assert_turned(taken.earth, convergence);
    assert_eq!(unstated, Directions { file: None, earth: taken.earth });
    assert_eq!(directions("", &domain("", place)), Directions { file: None, earth: None });
}

#[test]
fn degrees_on_another_datum_or_meridian_are_moved_in_every_domain() {
    // From PROJ, for lon 24, lat 38 on WGS 84.
    for (system, own) in
        [("EPSG:4121", [23.998_296_6, 37.997_405_1]), ("+proj=longlat +pm=2", [22.0, 38.0])]
    {
        for (options, at) in
            [(around([24.0, 38.0]), [0.0; 2]), (domain("4326", [24.0, 38.0]), [24.0, 38.0])]
        {
            let found = place(&stating(system), &options).unwrap().0.to_file(at);
            assert_abs_diff_eq!(&found[..], &own[..], epsilon = 1e-6);
            assert_refused(place(&stating("EPSG:4267"), &options), "lacks the shift");
        }
    }
}

#[test]
fn what_is_assumed_is_said() {
    let remarks = |system, options: &GridOptions| place(&stating(system), options).unwrap().1;
    let (utm, greek) = (domain("EPSG:32634", [7e5, 4.2e6]), domain("EPSG:2100", [5e5, 4.2e6]));
    assert!(remarks("", &utm).doubts[0].contains("states no map system"));
    assert!(remarks("", &domain("", [0.0; 2])).doubts.is_empty());
    let confirmed = GridOptions { system: utm.domain_system.clone(), ..utm.clone() };
    assert!(remarks("", &confirmed).doubts.is_empty());

    let unnamed = "+proj=tmerc +lon_0=24 +k=0.9996 +x_0=5e5 +ellps=GRS80";
    assert!(remarks(unnamed, &utm).notes[1].contains("taken to be on WGS 84"));
    assert!(remarks(unnamed, &greek).notes[0].contains("taken to be in EPSG:2100"));
    assert!(remarks("+proj=utm +zone=34 +ellps=GRS80", &greek).doubts[0].contains("no datum"));
    assert!(remarks("EPSG:23034", &utm).doubts[0].contains("10 m"));

    let far = domain("EPSG:4326", [100.0, 10.0]);
    assert!(remarks("EPSG:3857", &far).doubts[0].contains("beyond its outermost samples"));

    let unknown = Description { unknown_system: Some("mine".into()), ..Description::default() };
    assert_refused(place(&unknown, &utm), "\"mine\" is unknown; give `crs`");
    assert!(place(&unknown, &confirmed).is_ok());
    assert_eq!(place(&unknown, &domain("", [0.0; 2])).unwrap().1.doubts.len(), 1);
}
