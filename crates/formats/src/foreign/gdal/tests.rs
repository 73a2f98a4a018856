use std::fs::{self, File};
use std::io::Write;
use std::net::TcpListener;

use gdal::DriverManager;
use gdal::raster::{Buffer, ColorEntry, ColorTable, GdalType, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{Feature, Geometry, LayerOptions, OGRFieldType};
use tempfile::tempdir;

use super::*;
use crate::curve::{Curve, CurveOptions};
use crate::foreign::readable;
use crate::grid::{Grid, GridOptions};
use crate::polygons::{Lines, Polygons};
use crate::system::System;
use crate::unit::{Meaning, Quantity};
use crate::{assert_refused, netcdf};

const ESRI: &str = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 20\n1 2\n3 4\n";

fn options() -> GridOptions {
    let meaning = Meaning::of(Quantity::Bed);
    GridOptions { window: [[0.0, 40.0]; 2], meaning, ..GridOptions::default() }
}

fn named(variable: &str) -> GridOptions {
    GridOptions { variable: Some(variable.into()), ..options() }
}

fn grid(path: &Path, options: &GridOptions) -> Result<Grid> {
    let file = readable(path, options)?;
    Grid::read(file.path(), options).map_err(|error| file.blame(error))
}

/// In memory, north row first, with square pixels from this corner.
fn image<T: GdalType + Copy>(width: usize, values: Vec<T>, [x, y, step]: [f64; 3]) -> Dataset {
    let (size, driver) = ((width, values.len() / width), DriverManager::get_driver_by_name("MEM"));
    let mut image = driver.unwrap().create_with_band_type::<T, _>("", size.0, size.1, 1).unwrap();
    image.set_geo_transform(&[x, step, 0.0, y, 0.0, -step]).unwrap();
    image.rasterband(1).unwrap().write((0, 0), size, &mut Buffer::new(size, values)).unwrap();
    image
}

fn save(image: &Dataset, driver: &str, path: &Path, settings: &[&str]) {
    let driver = DriverManager::get_driver_by_name(driver).unwrap();
    let settings = RasterCreationOptions::from_iter(settings.iter().copied());
    image.create_copy(&driver, path, &settings).unwrap().close().unwrap();
}

/// Its pixels are 10 m wide, and it ends at y = 40. Each tile is 2 by 4 of them, from a column.
fn vrt(kind: &str, size: usize, band: &str, tiles: &[(&str, usize)]) -> String {
    let source = |(name, column): &(&str, usize)| {
        format!(
            r#"<SimpleSource><SourceFilename relativeToVRT="1">{name}</SourceFilename>
            <SrcRect xOff="0" yOff="0" xSize="2" ySize="4"/>
            <DstRect xOff="{column}" yOff="0" xSize="2" ySize="4"/></SimpleSource>"#
        )
    };
    format!(
        r#"<VRTDataset rasterXSize="{size}" rasterYSize="{size}"><GeoTransform>0,10,0,40,0,-10</GeoTransform>
        <VRTRasterBand dataType="{kind}" band="1">{band}{}</VRTRasterBand></VRTDataset>"#,
        String::from_iter(tiles.iter().map(source))
    )
}

fn zip(path: &Path, members: &[(&str, &[u8])]) {
    let mut archive = ::zip::ZipWriter::new(File::create(path).unwrap());
    for (name, contents) in members {
        archive.start_file(*name, ::zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap();
}

#[test]
fn a_mosaic_keeps_its_packing_units_and_gaps() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("all.vrt");
    for (name, value) in [("a.tif", 100_i16), ("b.tif", 300)] {
        let mut tile = image(2, vec![value; 8], [0.0, 40.0, 10.0]);
        tile.set_metadata_item("units", "cm", "").unwrap();
        save(&tile, "GTiff", &folder.path().join(name), &[]);
    }
    let read = |size, band, tiles: &[_], fill| {
        fs::write(&path, vrt("Int16", size, band, tiles)).unwrap();
        grid(&path, &GridOptions { fill, ..options() })
            .map(|it| [5.0, 35.0].map(|x| it.at(x, 15.0)))
    };
    let both = [("a.tif", 0), ("b.tif", 2)];
    assert_eq!(read(4, "", &both, None).unwrap(), [1.0, 3.0]);
    assert_eq!(read(1_000_000, "", &both, None).unwrap(), [1.0, 3.0]);
    let packed = "<Scale>2</Scale><Offset>1</Offset><UnitType>km</UnitType>";
    assert_eq!(read(4, packed, &both, None).unwrap(), [201e3, 601e3]);
    assert_eq!(read(4, "<NoDataValue>300</NoDataValue>", &both, Some(7.0)).unwrap(), [1.0, 7.0]);
    assert_eq!(read(4, "", &both[..1], Some(7.0)).unwrap(), [1.0, 7.0]);
    assert_refused(read(4, "", &both[..1], None), "all.vrt: the value at");
    assert_refused(read(4, "", &[("c.tif", 0)], None), "\"c.tif\" is no data file");
    assert_refused(read(4, "", &[("all.vrt", 0)], None), "all.vrt: GDAL cannot read it");
}

#[test]
fn a_palette_is_kept() {
    let folder = tempdir().unwrap();
    let (map, path) =
        (image(2, vec![1_u8, 9, 1, 9], [0.0, 40.0, 20.0]), folder.path().join("a.vrt"));
    let colour = ColorEntry::rgba(0, 90, 0, 255);
    map.rasterband(1)
        .unwrap()
        .set_color_table(&ColorTable::color_ramp(0, &colour, 9, &colour).unwrap());
    save(&map, "GTiff", &path.with_extension("tif"), &[]);
    save(&Dataset::open(path.with_extension("tif")).unwrap(), "VRT", &path, &[]);
    let map = grid(&path, &options()).unwrap();
    assert_eq!([19.0, 21.0].map(|x| map.at(x, 5.0)), [1.0, 9.0]);
}

#[test]
fn a_vrt_reaches_no_server() {
    let (folder, server) = (tempdir().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap());
    server.set_nonblocking(true).unwrap();
    let url = format!("http://{}/a.tif", server.local_addr().unwrap());
    let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
    write("inner.vrt", vrt("Byte", 4, "", &[(&url, 0)]));
    write(
        "service.xml",
        format!("<GDAL_WMS><Service><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>"),
    );
    let (curl, opendap) = (format!("/vsicurl/{url}"), format!("NETCDF:\"{url}\":z"));
    for source in [&url, &curl, &format!("/vsizip/{curl}"), &opendap, "inner.vrt", "service.xml"] {
        write("a.vrt", vrt("Byte", 4, "", &[(source, 0)]));
        assert_refused(grid(&folder.path().join("a.vrt"), &options()), "gfq fetches nothing");
    }
    // GDAL itself is kept from it too.
    for name in [&url, &curl] {
        let (path, folder) = (Path::new(name), folder.path());
        let job = Job { path, part: Path::new(""), folder, options: &options() };
        let open = |_: &mut _| Dataset::open(path).map(|_| PathBuf::new()).map_err(job.failure());
        assert!(job.run(&mut Remarks::default(), open).is_err());
    }
    assert!(server.accept().is_err());
}

#[test]
fn a_part_of_a_large_grid_gives_the_values_of_the_whole() {
    let folder = tempdir().unwrap();
    let [whole, path] = ["a.tif", "a.vrt"].map(|name| folder.path().join(name));
    let values = (0..3000 * 1500).map(|k| (k % 3000 + 7 * (k / 3000)) as i16).collect();
    let mut globe = image(3000, values, [0.0, 90.0, 0.12]);
    globe.set_spatial_ref(&SpatialRef::from_epsg(4326).unwrap()).unwrap();
    save(&globe, "GTiff", &whole, &[]);
    save(&Dataset::open(&whole).unwrap(), "VRT", &path, &[]);
    // East of Greenwich, across it, and west of it.
    for zone in [32_633, 32_631, 32_618] {
        let (window, domain_system) = ([[2e5, 6e5], [5.5e6, 5.7e6]], System::epsg(zone));
        let options = GridOptions { window, domain_system, ..options() };
        assert!(readable(&path, &options).unwrap().path().metadata().unwrap().len() < 1 << 20);
        let [whole, part] = [&whole, &path].map(|it| grid(it, &options).unwrap());
        for [x, y] in [[2e5, 5.5e6], [6e5, 5.7e6], [2e5, 5.7e6], [3.3e5, 5.6e6]] {
            approx::assert_relative_eq!(whole.at(x, y), part.at(x, y), max_relative = 1e-10);
        }
    }
}

/// A geometry as WKT, and its attribute `h`.
type Row<'a> = (&'a str, Option<f64>);

/// Each feature also has a text `use`.
fn package(path: &Path, layers: &[(&str, &[Row])]) {
    let driver = DriverManager::get_driver_by_name("GPKG").unwrap();
    let mut file = driver.create_vector_only(path).unwrap();
    let mut all = file.start_transaction().unwrap();
    for &(name, features) in layers {
        let layer = all.create_layer(LayerOptions { name, ..Default::default() }).unwrap();
        let fields = [("use", OGRFieldType::OFTString), ("h", OGRFieldType::OFTReal)];
        layer.create_defn_fields(&fields).unwrap();
        for (wkt, height) in features {
            let mut feature = Feature::new(layer.defn()).unwrap();
            feature.set_geometry(Geometry::from_wkt(wkt).unwrap()).unwrap();
            feature.set_field_string(0, "Gård").unwrap();
            height.inspect(|&it| feature.set_field_double(1, it).unwrap());
            feature.create(&layer).unwrap();
        }
    }
    all.commit().unwrap();
}

#[test]
fn the_layers_of_a_geopackage_are_chosen_by_name() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("city.gpkg");
    let houses = [
        ("POLYGON((0 0,9 0,9 9,0 9,0 0))", Some(0.1 + 1.0 / 3.0)),
        ("CURVEPOLYGON(CIRCULARSTRING(20 5,30 5,20 5))", None),
    ];
    let far = ("POLYGON((900 0,909 0,909 9,900 0))", None);
    let many = Vec::from_iter(std::iter::repeat_n(far, 10_000).chain(houses));
    let walls = [("LINESTRING Z(0 0 2,9 0 3)", None)];
    package(&path, &[("houses", &houses), ("many", &many), ("walls", &walls)]);
    save(
        &image(2, vec![1_f32, 2.0, 3.0, 4.0], [0.0, 40.0, 20.0]),
        "GPKG",
        &path,
        &["APPEND_SUBDATASET=YES", "RASTER_TABLE=bed"],
    );

    let read = |layer, options| Polygons::read(&[path.join(layer)], &options);
    for layer in ["houses", "many"] {
        let found = read(layer, GridOptions { fill: Some(2.0), ..named("h") }).unwrap();
        let values = [5.0, 15.0, 25.0].map(|x| found.at(x, 9.0 - 1e-3));
        assert_eq!(values, [Some(0.1 + 1.0 / 3.0), None, Some(2.0)]);
    }
    assert_refused(read("many", named("h")), "city.gpkg/many: feature 2 (id 10002)");
    assert_refused(read("houses", named("z")), r#"["h", "use"]"#);
    assert_refused(read("", options()), r#"["houses", "many", "walls", "bed"]"#);
    assert_refused(read("sheds", options()), "no layer \"sheds\"");
    let walls = Lines::read(&path.join("walls"), None, &options()).unwrap();
    assert_eq!(walls.all, [[[0.0, 0.0, 2.0], [9.0, 0.0, 3.0]]]);
    assert_eq!(grid(&path.join("bed"), &options()).unwrap().at(30.0, 10.0), 4.0);
}

#[test]
fn archives_are_unpacked_with_their_sidecars() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.zip");
    let unit = b"<PAMDataset><PAMRasterBand><UnitType>km</UnitType></PAMRasterBand></PAMDataset>";
    let mut members = vec![
        ("dem/a.asc", ESRI.as_bytes()),
        ("dem/a.asc.aux.xml", unit),
        ("README.txt", b"Heights"),
        ("__MACOSX/dem/._a.asc", b""),
    ];
    zip(&path, &members);
    assert_eq!(grid(&path, &options()).unwrap().at(10.0, 30.0), 1000.0);
    members.push(("b.csv", b"0,1\n2,3,4,5\n6,7\n"));
    zip(&path, &members);
    assert_refused(grid(&path, &options()), r#"choose from ["dem/a.asc", "b.csv"]"#);
    assert_refused(grid(&path.join("b.csv"), &options()), "a.zip/b.csv:2:");
    assert_eq!(grid(&path.join("dem/a.asc"), &options()).unwrap().at(10.0, 30.0), 1000.0);
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    assert_refused(grid(&path, &options()), "a.zip: it cannot be unpacked");

    let gzip = |name: &str, text: &str| {
        let file = File::create(folder.path().join(name)).unwrap();
        flate2::write::GzEncoder::new(file, Default::default()).write_all(text.as_bytes()).unwrap();
        folder.path().join(name)
    };
    fs::write(folder.path().join("c.asc.aux.xml"), unit).unwrap();
    assert_eq!(grid(&gzip("c.asc.gz", ESRI), &options()).unwrap().at(10.0, 30.0), 1000.0);
    let file = readable(&gzip("d.gz", "0,1\n2,3\n"), &GridOptions::default()).unwrap();
    assert_eq!(Curve::read(file.path(), &CurveOptions::default()).unwrap().at(1.0, 1.0), 2.0);
    let temporary = file.path().to_path_buf();
    drop(file);
    assert!(!temporary.exists());
}

/// Each message has a template with its values, and one value everywhere.
fn grib(path: &Path, messages: &[((u32, String), f32)]) {
    let mut bytes = Vec::new();
    for ((template, values), value) in messages {
        let mut field = image(2, vec![*value; 4], [14.0, 56.0, 1.0]);
        field.set_spatial_ref(&SpatialRef::from_epsg(4326).unwrap()).unwrap();
        let product =
            [format!("PDS_PDTN={template}"), format!("PDS_TEMPLATE_ASSEMBLED_VALUES={values}")];
        save(
            &field,
            "GRIB",
            path,
            &["IDS=CENTER=7 REF_TIME=1970-01-02T00:00:00Z", &product[0], &product[1]],
        );
        bytes.extend(fs::read(path).unwrap());
    }
    fs::write(path, bytes).unwrap();
}

#[test]
fn grib_messages_become_layers_with_their_times_and_intervals() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.grb2");
    let wind =
        |hour: u32, height: u32| (0, format!("2 2 2 0 96 0 0 1 {hour} 103 0 {height} 255 0 0"));
    let rain = |start: u32, end: u32| {
        let length = end - start;
        (
            8,
            format!(
                "1 8 2 0 96 0 0 1 {start} 1 0 0 255 0 0 1970 1 2 {end} 0 0 1 0 1 2 1 {length} 255 0"
            ),
        )
    };
    let mut messages = vec![(wind(6, 10), 8.0), (wind(3, 10), 4.0), (wind(3, 80), 9.0)];
    messages.extend([(rain(0, 3), 1.0), (rain(0, 3), 1.0), (rain(0, 9), 5.0), (rain(3, 9), 4.0)]);
    grib(&path, &messages);
    let read = |name: &str, variable: &str| {
        let translation = readable(&path, &named(name))?;
        let file = netcdf::open(translation.path())?;
        let all = file.variables().unwrap();
        let unit = netcdf::text(all.iter().find(|it| it.name == name).unwrap(), "units");
        Result::Ok((Vec::from_iter(file.read_variable_unpacked(variable).unwrap()), unit))
    };
    let hours = |all: &[f64]| Vec::from_iter(all.iter().map(|it| 3600.0 * (24.0 + it)));
    assert_eq!(read("apcp", "time_bnds").unwrap().0, hours(&[0.0, 3.0, 3.0, 9.0]));
    assert_eq!(read("apcp", "apcp").unwrap(), ([[1.0; 4], [4.0; 4]].concat(), "kg m-2".into()));
    assert_eq!(read("UGRD_10-HTGL", "time").unwrap(), (hours(&[3.0, 6.0]), "m s-1".into()));
    assert_eq!(read("UGRD_10-HTGL", "lat").unwrap().0, [55.5, 54.5]);
    let options =
        GridOptions { origin: Some([15.0, 55.0]), layer: Some(1), ..named("UGRD_10-HTGL") };
    let options = GridOptions { meaning: Meaning::of(Quantity::Speed), ..options };
    assert_eq!(grid(&path, &options).unwrap().at(9.0, 9.0), 8.0);

    assert_refused(read("UGRD", ""), "\"UGRD_80-HTGL\"");
    assert_refused(readable(&path, &GridOptions::default()), "its variables are \"APCP\" (Total");
    messages.push((rain(3, 9), 6.0));
    grib(&path, &messages);
    assert_refused(read("APCP", ""), "messages 7 and 8 give APCP for the same time");
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() - 9]).unwrap();
    assert_refused(read("APCP", ""), "cut short");
}
