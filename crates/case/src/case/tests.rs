use std::path::Path;

use gfq_input::{Document, ErrorKind, Point, Result};
use serde_json::json;

use super::*;

const LAKE: &str = "[domain]\nx = [0, 10]\ncells = 5\n[initial]\nsurface = 1\n";

fn read(text: &str, arguments: &[&str]) -> Result<Case> {
    let mut document = Document::parse(text, "case.toml", Some(Path::new("cases")))?;
    arguments.iter().try_for_each(|argument| document.set(argument))?;
    Case::from_document(&document, Some(Path::new("measured")))
}

fn lake(arguments: &[&str]) -> Case {
    read(LAKE, arguments).unwrap()
}

fn height(state: &State) -> &Formula {
    let Flow::Fields { height: Height::Surface(field) | Height::Depth(field), .. } = &state.flow
    else {
        panic!("{state:?} has no fields");
    };
    field.formula().unwrap()
}

#[test]
fn defaults_are_filled_in() {
    let case = lake(&[]);
    let json = case.to_json();
    assert_eq!(json["initial"], json!({"surface": 1.0, "hu": 0.0, "hv": 0.0, "balance": "none"}));
    assert_eq!(json["boundary"], json!({"left": "wall", "right": "wall"}));
    assert_eq!(json["time"], json!({"cfl": 0.8, "relaxation": false}));
    assert_eq!((case.scheme.degree, case.physics.gravity), (3, 9.81));
    assert!(case.end_time().unwrap_err().to_string().contains("[time]"));
}

#[test]
fn json_reads_back_as_the_same_case() {
    let with_files = lake(&[
        "Domain.Y=-1,pi",
        "domain.cells=0.3/0.1,2",
        "domain.origin={lon=12, lat=55}",
        "physics.bed={data='b.nc', source='a survey', positive='Down', variable='z'}",
        "physics.friction={law='Manning', coefficient={file='n.csv', column=2}}",
        "physics.crests=[{points=[[0, 0], [1, 'pi']], value=2}, {file='l.geojson', variable='z'}]",
        "initial.depth=1 - bed",
        "exact.same_as=initial",
        "boundary.all=exact",
        "boundary.left={kind='wave', file='w.csv', column='G4', after=0, until=9}",
        "boundary.top={kind='discharge', value={file='q.csv', after='hold'}, depth='1+t'}",
        "boundary.right=[{kind='flow', value='3+t', where='y<0'}, {kind='open', where='y>1'}, 'normal']",
        "fields={houses={file=['a.csv', 'b.csv'], outside=2, polygons=true}, k=3}",
        "forcing.rain={file='r.nc', variable='tp', interval='ending', after=0}",
        "forcing.wind.u=k*t",
        "forcing.inflows=[{where='houses', file='q.csv'}]",
        "output.gauges=[{file='g.csv', observed=4}, {name='a', x=1, y=0, observed={file='o.csv'}}]",
        "output.sections=[{name='s', from=[1, 0], to=[1, 1]}]",
    ]);
    let mapped = lake(&["domain={map={x='r + s/9', y='s'}, cells=[2, 2]}"]);
    let gauge = "output.gauges=[{name='a', lon=-179, lat=5, reach=9}]";
    let sphere = lake(&["domain={lon=[170, 190], lat=[0, 9], cells=[2, 2]}", gauge]);
    for case in [read(TEMPLATE, &[]).unwrap(), with_files, mapped, sphere] {
        let text = toml::to_string(&case.to_json()).unwrap();
        assert_eq!(read(&text, &[]).unwrap().to_json(), case.to_json());
    }
}

#[test]
fn bad_lines_are_named_with_advice() {
    for (lines, line, expected) in [
        ("[scheme]\ndegre = 2", 7, "did you mean `degree`?"),
        ("end = 2", 6, "belongs in [time]"),
        ("[tme]", 6, "did you mean `time`?"),
        ("depth = 1", 6, "not both"),
        ("SURFACE = 1", 6, "also given at case.toml:5"),
        ("u = 'y'", 6, "only in 2D"),
        ("u = nan", 6, "finite"),
        ("[constants]\na = 1\nb = '2*'", 8, "column 3"),
        ("[constants]\ng = 1", 7, "gravity = \"g\""),
        ("[physics]\nbed = 'x*t'", 7, "without t"),
        ("[boundary]\nright = 'periodic'", 7, "the left is not"),
        ("[[output.gauges]]\nname='a'\nx=1\n[[output.gauges]]\nname='a'\nx=2", 9, "rename"),
    ] {
        let message = read(&format!("{LAKE}{lines}"), &[]).unwrap_err().to_string();
        assert!(message.starts_with(&format!("case.toml:{line}: ")), "{message}");
        assert!(message.contains(expected), "{message}");
    }
    let misspelt = read(&LAKE.replace("cells", "cels"), &[]).unwrap_err().to_string();
    assert!(misspelt.contains("did you mean `cells`?"), "{misspelt}");
}

#[test]
fn bad_values_are_refused() {
    for (argument, expected) in [
        ("format=2", "update gfq"),
        ("domain.x=1,1", "the lower first"),
        ("domain.x=-1e308,1e308", "length"),
        ("domain.x=1e15,1e15+1", "told apart"),
        ("domain.cells=2.5", "whole number"),
        ("domain.cells=2e8", "fewer cells"),
        ("domain.y=0,1", "two numbers"),
        ("physics.gravity=0", "positive"),
        ("physics.gravity=g", "defined by itself"),
        ("physics.friction={law='linear', coefficient=-1}", "zero or more"),
        ("initial.depth=1-2", "zero or more"),
        ("initial.u=1/0", "inf"),
        ("initial.equilibrium={discharge=1}", "`energy`"),
        ("initial.equilibrium={discharge=9, depth=1, regime='subcritical'}", "critical depth"),
        ("boundary.left=exact", "add [exact]"),
        ("boundary.left=level", "value = "),
        ("boundary.left={kind='wall', value=1}", "no use"),
        ("boundary.top=wall", "1D"),
        ("scheme.degree=9", "1 to 8"),
        ("scheme.flux=reo", "did you mean \"roe\"?"),
        ("time.end=x", "constant"),
        ("output.every=1e-300", "less often"),
        ("output.gauges={name='a', x=11}", "inside the domain"),
    ] {
        let error = read(LAKE, &["time.end=1", argument]).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(expected),
            "{error}"
        );
    }
}

#[test]
fn gravity_bed_and_time_reach_the_states() {
    let point = Point::new(3.0, 0.0, 10.0);
    let case =
        lake(&["physics.gravity=2", "physics.bed=x", "initial.depth=g*bed+t", "exact=initial"]);
    assert_eq!(height(&case.initial).at(&point, f64::NAN), 6.0);
    assert_eq!(height(&case.exact.unwrap()).at(&point, f64::NAN), 16.0);
    let case = lake(&["physics.bed.file=b.csv", "constants.d=1-bed", "initial.depth=d"]);
    assert_eq!(height(&case.initial).at(&point, -4.0), 5.0);
    assert_eq!(lake(&["constants.g=1", "physics.gravity=g"]).physics.gravity, 1.0);
}

#[test]
fn paths_refer_to_the_layer_that_names_them() {
    let path = |bed: &str, arguments: &[&str]| {
        let case = read(&format!("{LAKE}[physics]\nbed = {bed}"), arguments).unwrap();
        let FieldSource::File(grid) = case.physics.bed.source else { panic!("no file") };
        grid.file.path
    };
    assert_eq!(path("{file='b'}", &["physics.bed.scale=2"]), Path::new("cases/b"));
    assert_eq!(path("{file='b'}", &["physics.bed.file=c"]), Path::new("c"));
    assert_eq!(path("{data='b'}", &[]), Path::new("measured/b"));

    let text = format!("{LAKE}u = {{ data = 'u.nc', source = 'the archive' }}");
    let error = Case::from_document(&Document::parse(&text, "c", None).unwrap(), None).unwrap_err();
    let names_all = |why: &str| ["u.nc", "the archive", "--data"].iter().all(|s| why.contains(s));
    assert!(error.kind() == ErrorKind::MissingData && names_all(&error.to_string()), "{error}");
}

#[test]
fn output_times_are_clean_and_have_no_twins() {
    assert_eq!(lake(&["time.end=0.3", "output.every=0.1"]).frame_times(), [0.0, 0.1, 0.2, 0.3]);
    assert_eq!(lake(&["time.end=0", "output.every=0.1"]).frame_times(), [0.0]);
    let case = lake(&[
        "time.end=0.7",
        "output.every=0.3",
        "output.times=9,0.25,0,7*0.1",
        "output.gauge_every=0.1",
    ]);
    assert_eq!(case.frame_times(), [0.0, 0.25, 0.3, 0.6, 0.7]);
    assert_eq!(case.gauge_times(), [0.0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7]);
}

const PLANE: &str = "domain={x=[0, 10], y=[0, 10], cells=[2, 2]}";

#[test]
fn crests_read_back_from_json() {
    let planar = "physics.crests=[{points=[[1, -5], ['2*pi', 4]], value='g/2'}, {file='a.shp', value=2}, \
                  {data=['a.json', 'b.json'], variable='z', crs=32633, scale=2, positive='down'}]";
    for arguments in [&["physics.crests={points=3, value=1}"][..], &[PLANE, planar]] {
        let physics = &lake(arguments).to_json()["physics"];
        assert!(physics["crests"].is_array());
        let text = format!("{LAKE}{}", toml::to_string(&json!({ "physics": physics })).unwrap());
        let again = read(&text, &arguments[..arguments.len() - 1]).unwrap();
        assert_eq!(&again.to_json()["physics"], physics);
    }
    assert_eq!(lake(&["physics.crests=[]"]).to_json(), lake(&[]).to_json());
}

#[test]
fn bad_crests_are_refused() {
    let (line, wall) = ("domain.cells=5", "{points=3, value=1}");
    for (other, crest, expected) in [
        (line, "{points=3}", "no elevation"),
        (line, "{points=3, value='1/0'}", "inf"),
        (line, "{points=3, value='x'}", "constant"),
        (line, "{points=3, value=1, scale=2}", "applies to a file"),
        (line, "{points=3, valeu=1}", "did you mean `value`?"),
        (line, "{points=[], value=1}", "the x of each wall"),
        (line, "{points=[[1, 2], [3, 4]], value=1}", "the x of each wall"),
        (line, "{file='a.shp'}", "1D"),
        (line, "{value=1}", "points"),
        (PLANE, "{points=[[1, 2]], value=1}", "no length"),
        (PLANE, "{points=[], value=1}", "no length"),
        (PLANE, "{points=[1, 2], value=1}", "two or more points"),
        (PLANE, "{file='a.shp', variable='z', value=1}", "not both"),
        (PLANE, "{file='a.shp', points=[[1, 2], [3, 4]], value=1}", "not both"),
        ("scheme.limiter=none", wall, "scheme.limiter"),
        ("scheme.bed_sampling=mean", wall, "scheme.bed_sampling"),
        ("scheme.bed_sampling=point", wall, "scheme.bed_sampling"),
    ] {
        let error = read(LAKE, &[other, &format!("physics.crests=[{crest}]")]).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
