//! The crests of a case, as lines in the domain's coordinates.

use gfq_formats::polygons::Lines;
use gfq_formats::{Meaning, Quantity};
use gfq_input::{Error, Result};
use gfq_shallow_water::Mesh;

use super::files::{all_paths, with_source};
use super::loader::Loader;
use crate::case::{Case, Crest, CrestSource, Domain, FieldFile, Positive, Shape};

type Line = Vec<[f64; 3]>;

/// Lines of x, y and the elevation, which may run beyond the domain. In 1D each wall runs from
/// y = -1 to 1.
pub fn load(case: &Case, mesh: &Mesh, loader: &mut Loader) -> Result<Vec<Vec<[f64; 3]>>> {
    let (domain, mut all) = (&case.domain, Vec::new());
    for (number, Crest { source, place }) in (1..).zip(&case.physics.crests) {
        let lines = match source {
            CrestSource::Points(points, z) => listed(points, *z, domain),
            CrestSource::File(file, level) => {
                read(&format!("physics.crests.{number}"), file, *level, loader)
                    .map_err(|error| with_source(error, &file.file).at(place))?
            }
        };
        if !lines
            .iter()
            .flat_map(|line| line.windows(2))
            .any(|it| reaches(mesh, [it[0], it[1]].map(|[x, y, _]| [x, y])))
        {
            let doubt = match source {
                CrestSource::Points(..) => "the crest misses the domain; check its `points`".into(),
                CrestSource::File(file, _) => format!(
                    "no line of {} reaches the domain; check their coordinates and `crs`",
                    file.file.path.display()
                ),
            };
            loader.inputs.doubts.push(format!("{place}: {doubt}"));
        }
        all.extend(lines);
    }
    Ok(all)
}

fn listed(points: &[[f64; 2]], z: f64, domain: &Domain) -> Vec<Line> {
    if domain.y.is_none() {
        return points.iter().map(|&[x, _]| vec![[x, -1.0, z], [x, 1.0, z]]).collect();
    }
    let line = Line::from_iter(points.iter().map(|&[x, y]| [x, y, z]));
    if !matches!(domain.shape, Shape::Sphere) {
        return vec![line];
    }
    // As for sections, a longitude may be written a turn further on.
    let middle = domain.x.start.midpoint(domain.x.end);
    let near =
        |lon: f64| if (lon - middle).abs() <= 180.0 { lon } else { lon - turns(lon - middle) };
    let turned = Line::from_iter(line.iter().map(|&[lon, lat, z]| [near(lon), lat, z]));
    if turned == line { vec![line] } else { shorter_way(turned) }
}

fn read(key: &str, file: &FieldFile, level: Option<f64>, loader: &mut Loader) -> Result<Vec<Line>> {
    let options = loader.grid_options(file, Meaning::of(Quantity::Elevation))?;
    let sign = if file.positive == Some(Positive::Down) { -1.0 } else { 1.0 };
    let (scale, mut all) = (sign * file.scale.unwrap_or(1.0), Vec::new());
    for (number, path) in (1..).zip(all_paths(&file.file, &file.more)?) {
        let lines = Lines::read(&path, level, &options)?;
        // The counts tell where one line ends and the next begins.
        let counts = lines.all.iter().map(|line| line.len() as f64);
        let numbers = counts.chain(lines.all.iter().flatten().flatten().copied());
        let key = if number == 1 { key.into() } else { format!("{key}.{number}") };
        loader.remember(&key, &path, numbers, lines.notes());
        loader.add_doubts(&path, lines.doubts(), lines.system())?;
        all.extend(lines.all);
    }
    for [.., z] in all.iter_mut().flatten() {
        *z = scale * *z + file.offset;
        if !z.is_finite() {
            return Err(Error::input("an elevation overflows; check `scale` and `offset`"));
        }
    }
    Ok(match loader.case.domain.shape {
        Shape::Sphere => all.into_iter().flat_map(shorter_way).collect(),
        _ => all,
    })
}

/// The whole turns that are nearest to an angle, in degrees.
fn turns(angle: f64) -> f64 {
    360.0 * (angle / 360.0).round()
}

/// Cuts a line where its longitude jumps by a turn, so that it leaves at one end of the chart and
/// comes back at the other.
fn shorter_way(line: Line) -> Vec<Line> {
    let (mut pieces, mut piece) = (Vec::new(), Line::new());
    for point @ [lon, lat, z] in line {
        if let Some(&last) = piece.last()
            && (lon - last[0]).abs() > 180.0
            && (lon - last[0]).abs() < 360.0
        {
            let jump = turns(lon - last[0]);
            piece.push([lon - jump, lat, z]);
            pieces.push(std::mem::replace(&mut piece, vec![[last[0] + jump, last[1], last[2]]]));
        }
        piece.push(point);
    }
    pieces.push(piece);
    pieces
}

/// Whether a segment passes through the box of any element.
pub fn reaches(mesh: &Mesh, segment: [[f64; 2]; 2]) -> bool {
    let meets =
        |[x, y]: [[f64; 2]; 2]| meets(segment, [x, if mesh.is_planar() { y } else { [0.0; 2] }]);
    !mesh.elements_in(meets).is_empty()
}

/// The same, for a range of x and of y.
fn meets([a, b]: [[f64; 2]; 2], window @ [x, y]: [[f64; 2]; 2]) -> bool {
    let overlaps = |d: usize| a[d].min(b[d]) <= window[d][1] && window[d][0] <= a[d].max(b[d]);
    let side = |x: f64, y: f64| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
    let sides = [side(x[0], y[0]), side(x[0], y[1]), side(x[1], y[0]), side(x[1], y[1])];
    (0..2).all(overlaps) && sides.iter().any(|&it| it >= 0.0) && sides.iter().any(|&it| it <= 0.0)
}

#[cfg(test)]
mod tests {
    use gfq_input::Document;

    use super::*;
    use crate::setup::loader::Inputs;

    const PLANE: &str = "x = [0, 10], y = [0, 10], cells = [2, 2]";

    /// `levee.json` holds a line with these coordinates.
    fn loaded(domain: &str, crest: &str, coordinates: &str) -> (Vec<Line>, Inputs) {
        let folder = tempfile::tempdir().unwrap();
        let line = format!(r#"{{"type": "LineString", "coordinates": {coordinates}}}"#);
        std::fs::write(folder.path().join("levee.json"), line).unwrap();
        let text =
            format!("domain = {{ {domain} }}\ninitial.depth = 1\nphysics.crests = [{crest}]");
        let document = Document::parse(&text, "case.toml", Some(folder.path())).unwrap();
        let case = Case::from_document(&document, None).unwrap();
        let mut loader = Loader::new(&case);
        (load(&case, &case.domain.mesh(1).unwrap(), &mut loader).unwrap(), loader.finish())
    }

    #[test]
    fn in_1d_each_point_is_a_wall() {
        let (lines, inputs) = loaded("x = [0, 9], cells = 3", "{ points = [2, 5], value = 3 }", "");
        assert_eq!(lines, [2.0, 5.0].map(|x| [[x, -1.0, 3.0], [x, 1.0, 3.0]]));
        assert!(inputs.doubts.is_empty());
    }

    #[test]
    fn a_file_is_scaled_and_fingerprinted() {
        let crest = "{ file = 'levee.json', scale = 2, offset = 1 }";
        let (lines, inputs) = loaded(PLANE, crest, "[[-1, 5, 2], [11, 5, 3]]");
        assert_eq!(lines, [[[-1.0, 5.0, 5.0], [11.0, 5.0, 7.0]]]);
        let (_, other) = loaded(PLANE, crest, "[[-1, 5, 2], [11, 5, 4]]");
        assert!(
            inputs.doubts.is_empty() && inputs.fingerprints[0].1.0 != other.fingerprints[0].1.0
        );
    }

    #[test]
    fn a_crest_that_misses_the_domain_is_doubted() {
        let past_corner = "[[8, 13], [13, 8]]";
        for source in ["file = 'levee.json'".into(), format!("points = {past_corner}")] {
            let (_, inputs) = loaded(PLANE, &format!("{{ {source}, value = 1 }}"), past_corner);
            assert!(inputs.doubts[0].starts_with("case.toml:3: "), "{:?}", inputs.doubts);
        }
    }

    #[test]
    fn longitudes_wrap() {
        let sphere = |lon| format!("lon = {lon}, lat = [0, 9], cells = [8, 2]");
        let longitudes = |lon, source: &str, coordinates| {
            let (lines, _) =
                loaded(&sphere(lon), &format!("{{ {source}, value = 1 }}"), coordinates);
            Vec::from_iter(lines.iter().map(|line| Vec::from_iter(line.iter().map(|it| it[0]))))
        };
        let (over_date_line, over_seam) = ("[[179, 5], [-179, 5]]", "[[-2, 5], [3, 5]]");
        for source in [|_| "file = 'levee.json'".into(), |line| format!("points = {line}")] {
            let found = |lon, line| longitudes(lon, &source(line), line);
            assert_eq!(found("[170, 190]", over_date_line), [[179.0, 181.0]]);
            assert_eq!(found("[0, 360]", over_seam), [[358.0, 363.0], [-2.0, 3.0]]);
        }
        assert_eq!(longitudes("[0, 360]", "points = [[0, 5], [360, 5]]", ""), [[0.0, 360.0]]);
    }
}
