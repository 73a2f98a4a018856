use super::*;
use crate::grid::Classes;
use crate::unit::{Meaning, Quantity};

fn named(name: &str) -> GridOptions {
    GridOptions { variable: Some(name.into()), ..options() }
}

/// The values of squares in a row, each with these properties.
fn values(all: &[&str], options: &GridOptions) -> Result<Vec<f64>> {
    let square = |k: usize| rectangle([k as f64, k as f64 + 1.0], [0.0, 1.0]);
    let features =
        all.iter().zip(0..).map(|(&it, k)| (it, "Polygon", format!("[{:?}]", square(k))));
    let polygons = read_with(collection(&Vec::from_iter(features)), options)?;
    Ok((0..all.len()).map(|k| polygons.at(k as f64 + 0.5, 0.5).unwrap()).collect())
}

#[test]
fn missing_attributes_take_the_fill_or_are_refused() {
    let marked = GridOptions { missing: Some(-9999.0), ..named("h") };
    let filled = GridOptions { fill: Some(3.0), ..marked.clone() };
    for gap in [
        r#""h": -9999"#,
        r#""h": null"#,
        r#""h": " ""#,
        r#""h": "NaN""#,
        r#""h": 1e36"#,
        r#""a": "\"\\", "h": NaN"#,
        "",
    ] {
        assert_eq!(values(&[gap, r#""H": "5""#], &filled).unwrap(), [3.0, 5.0]);
        assert_refused(values(&[gap, r#""h": 5"#], &marked), "feature 1 has no number for \"h\"");
    }
    assert_refused(values(&[r#""h": "12 m""#], &filled), "which is no number");
    assert_refused(values(&[r#""z": 1"#], &filled), "no attribute \"h\"");

    let table = "id,x,y,h\na,0,0,5\na,9,0,\na,9,9,\nb,20,0,\nb,29,0,\nb,29,9,\n";
    let polygons = read_with(table, &filled).unwrap();
    assert_eq!([8.0, 28.0].map(|x| polygons.at(x, 1.0)), [Some(5.0), Some(3.0)]);
    assert_refused(read_with(table.replace("9,9,\nb", "9,9,6\nb"), &filled), "from 5 to 6");
}

#[test]
fn options_that_cannot_apply_are_refused() {
    for (options, key) in [
        (GridOptions { missing: Some(0.0), ..options() }, "`missing`"),
        (GridOptions { fill: Some(0.0), ..options() }, "`fill`"),
        (GridOptions { classes: Some(Classes::Codes), ..options() }, "`classes`"),
        (GridOptions { is_scattered: true, ..options() }, "`scattered`"),
        (GridOptions { layer: Some(0), ..options() }, "`layer`"),
    ] {
        assert_refused(values(&[""], &options), key);
    }
}

#[test]
fn classes_are_numbers_or_texts() {
    let listed = [("11", 0.03), ("Forest", 0.12), ("01", 1.0), ("1", 2.0)];
    let classes = Some(Classes::Values(listed.map(|(key, value)| (key.into(), value)).into()));
    let mut options = GridOptions { classes, ..named("c") };
    let all = [r#""c": 11.0"#, r#""c": "forest""#, r#""c": "01""#, r#""c": 1"#, r#""c": "bog""#];
    assert_refused(values(&all, &options), "feature 5 has the class \"bog\"");
    options.fill = Some(9.0);
    assert_eq!(values(&all, &options).unwrap(), [0.03, 0.12, 1.0, 2.0, 9.0]);
}

#[test]
fn the_name_of_an_attribute_may_state_its_unit() {
    let bed =
        |name| GridOptions { meaning: Meaning::of(Quantity::Bed), fill: Some(1.0), ..named(name) };
    assert_eq!(values(&[r#""top_cm": 200"#, ""], &bed("top_cm")).unwrap(), [2.0, 1.0]);
    let table = read_with("id,x,y,top (cm)\na,0,0,200\na,9,0,200\na,9,9,200\n", &bed("top"));
    assert_eq!(table.unwrap().at(8.0, 1.0), Some(2.0));
    for name in ["roof_h", "manning_n", "h", "z_min", "bldg_ht", "class_d"] {
        for options in [bed(name), GridOptions { meaning: Meaning::of(Quantity::Any), ..bed(name) }]
        {
            assert_eq!(values(&[&format!("{name:?}: 7")], &options).unwrap(), [7.0], "{name}");
        }
    }
}

/// Its fields are a text, a date that is null, and a number. A record may start with `*`.
fn dbf(driver: u8, name: &[u8], records: [(u8, &[u8], &str); 2]) -> Vec<u8> {
    let padded = |text: &[u8], length, filler| [text, &vec![filler; length - text.len()]].concat();
    let mut bytes = padded(&[3, 99, 1, 1, 2, 0, 0, 0, 129, 0, 49, 0], 32, 0);
    bytes[29] = driver;
    for (name, kind, length) in [(name, b'C', 20), (b"built", b'D', 8), (b"h", b'F', 20)] {
        bytes.extend(padded(
            &[&padded(name, 11, 0)[..], &[kind, 0, 0, 0, 0, length]].concat(),
            32,
            0,
        ));
    }
    bytes.push(b'\r');
    for (flag, text, number) in records {
        bytes.extend(
            [&[flag], &padded(text, 20, b' ')[..], format!("00000000{number:>20}").as_bytes()]
                .concat(),
        );
    }
    bytes
}

fn read_shapefile(dbf: &[u8], cpg: &str, options: &GridOptions) -> Result<[Option<f64>; 2]> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.shp");
    for (extension, contents) in
        [("shp", &shapefile_bytes()[..]), ("dbf", dbf), ("cpg", cpg.as_bytes())]
    {
        std::fs::write(path.with_extension(extension), contents).unwrap();
    }
    Polygons::read(&[path], options).map(|it| [1.0, 21.0].map(|x| it.at(x, 4.0)))
}

#[test]
fn a_dbf_is_read_in_its_code_page() {
    let cases: [(u8, &str, &[u8], &str); 12] = [
        (0, "", "Gård".as_bytes(), "Gård"),
        (0, "", b"G\xe5rd", "Gård"),
        (0x57, "", b"G\xe5rd", "Gård"),
        (0x03, "UTF-8\n", "Gård".as_bytes(), "Gård"),
        (0x02, "", b"G\x86rd", "Gård"),
        (0, "OEM 850", b"G\x86rd", "Gård"),
        (0, "88591", b"G\xe5rd", "Gård"),
        (0, "ISO-8859-2", b"\xa3an", "Łan"),
        (0xc9, "", b"\xcb\xe5\xf1", "Лес"),
        (0x57, "ANSI 1251", b"\xcb\xe5\xf1", "Лес"),
        (0x26, "", b"\x8b\xa5\xe1", "Лес"),
        (0x13, "", b"\x90\x58", "森"),
    ];
    for (driver, cpg, bytes, text) in cases {
        let classes = Some(Classes::Values(vec![(text.into(), 2.0)]));
        let options = GridOptions { classes, fill: Some(3.0), ..named(text) };
        let file = dbf(driver, bytes, [(b' ', bytes, ""), (b' ', b"", "")]);
        assert_eq!(read_shapefile(&file, cpg, &options).unwrap(), [Some(2.0), Some(3.0)], "{cpg}");
    }
}

#[test]
fn a_dbf_gives_all_digits_and_leaves_out_deleted_shapes() {
    let file =
        |flag, number| dbf(0, b"use", [(b' ', b"", "1.23456789012e+001"), (flag, b"", number)]);
    let filled = GridOptions { fill: Some(3.0), ..named("H") };
    let first = Some(12.345_678_901_2);
    assert_eq!(read_shapefile(&file(b' ', "*****"), "", &filled).unwrap(), [first, Some(3.0)]);
    assert_eq!(read_shapefile(&file(b'*', "4"), "", &filled).unwrap(), [first, None]);
    assert_eq!(read_shapefile(&file(b'*', "4"), "", &options()).unwrap(), [Some(1.0), None]);
    let whole = file(b' ', "4");
    for at in 0..whole.len() {
        assert!(read_shapefile(&whole[..at], "", &filled).is_err(), "cut at {at}");
    }
}
