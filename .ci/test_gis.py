"""gfq against GDAL, PROJ and the CF checker, on files that those write. It needs gfq on the path."""

import json
import random
import re
import subprocess
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
import xarray
from compliance_checker.runner import CheckSuite, ComplianceChecker
from rasterio.transform import from_origin
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader, vtkXMLStructuredGridReader

FOOT = 0.3048
CASE = """
physics.bed = { file = "bed" }
initial.surface = 1e7
time.end = 0
output.picture = false
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "case.toml").write_text(CASE)


def attempt(*settings):
    options = [word for setting in settings for word in ("--set", setting)]
    return subprocess.run(["gfq", "run", "case.toml", *options], check=False, capture_output=True, text=True)


def run(*settings, status=0):
    """The nodes of a run, or its message if it is to be refused."""
    done = attempt(*settings)
    assert done.returncode == status, done.stderr
    return done.stderr if status else np.genfromtxt("out/final.csv", delimiter=",", names=True)


def box(x, y, half=400):
    return f"domain={{x=[{x - half},{x + half}],y=[{y - half},{y + half}],cells=[4,3]}}"


def write_image(values, transform, crs=None, name="bed", **options):
    rows, columns = values.shape
    options = {"driver": "GTiff", "dtype": values.dtype} | options
    with rasterio.open(name, "w", width=columns, height=rows, count=1, crs=crs, transform=transform, **options) as it:
        it.write(values, 1)


def store(form, values, transform, crs):
    """Keep a grid's system in one of the ways that GDAL and xarray have."""
    if form == "geotiff":
        write_image(values, transform, crs)
    elif form == "esri-geotiff":
        write_image(values, transform, crs, GEOTIFF_KEYS_FLAVOR="ESRI_PE")
    elif form == "aux":
        write_image(values, transform, crs, PROFILE="BASELINE")
    elif form == "prj":
        write_image(values, transform, crs, name="first.tif")
        rasterio.shutil.copy("first.tif", "bed", driver="AAIGrid")
    else:
        attributes = pyproj.CRS(crs).to_cf()
        if form == "cf-parameters":
            if "grid_mapping_name" not in attributes or pyproj.CRS(crs).axis_info[0].unit_name.endswith("foot"):
                pytest.skip("CF's parameters cannot say this")
            del attributes["crs_wkt"]
        x = transform.c + transform.a * (np.arange(values.shape[1]) + 0.5)
        y = transform.f + transform.e * (np.arange(values.shape[0]) + 0.5)
        fields = {"z": (("y", "x"), values, {"grid_mapping": "map"}), "map": ((), 0, attributes)}
        xarray.Dataset(fields, {"x": x, "y": y}).to_netcdf("bed")


# A place, the system of the domain, and that of the grid. Each pair shares its datum.
PAIRS = [
    ((12.6, 55.7), "EPSG:32633", "EPSG:4326"),
    ((12.6, 55.7), "EPSG:32633", "EPSG:3857"),
    ((12.1, 55.7), "EPSG:25833", "EPSG:25832"),
    ((12.6, 55.7), "EPSG:25833", "EPSG:3035"),
    ((3.0, 47.0), "EPSG:2154", "EPSG:4171"),
    ((-122.4, 37.7), "EPSG:26910", "EPSG:2227"),
    ((-90.1, 29.9), "EPSG:26915", "EPSG:5070"),
    ((-50.0, 69.0), "EPSG:32622", "EPSG:3413"),
    ((180.0, -17.0), "EPSG:32760", "EPSG:4326"),
    ((-1.5, 53.0), "EPSG:27700", "EPSG:4277"),
    ((5.0, 52.0), "EPSG:28992", "EPSG:4289"),
    ((151.7, -32.9), "+proj=tmerc +lon_0=151 +lat_0=-33 +x_0=1000 +ellps=WGS84", "EPSG:32756"),
    ((151.7, -32.9), "EPSG:32756", "+proj=lcc +lat_1=-30 +lat_2=-36 +lat_0=-33 +lon_0=147 +x_0=9e5 +datum=WGS84"),
    ((-70.0, 42.0), "EPSG:32619", "+proj=tmerc +lon_0=-70.5 +lat_0=41 +k=0.9999 +x_0=3e5 +datum=WGS84 +units=us-ft"),
]


@pytest.mark.parametrize("form", ["geotiff", "esri-geotiff", "aux", "prj", "cf", "cf-parameters"])
@pytest.mark.parametrize(("place", "domain", "grid"), PAIRS)
def test_reprojection_agrees_with_proj_to_a_centimetre(place, domain, grid, form):
    """Each grid holds one of its own coordinates, so the bed of a node says where gfq took it to be."""
    if (grid, form) == ("EPSG:3857", "cf-parameters"):
        pytest.skip("CF has no Web Mercator")
    centre = pyproj.Proj(domain)(*place)
    to_grid = pyproj.Transformer.from_crs(domain, grid, always_xy=True)
    is_geographic = pyproj.CRS(grid).is_geographic
    metres = 111e3 if is_geographic else pyproj.CRS(grid).axis_info[0].unit_conversion_factor
    middle, step = np.array(to_grid.transform(*centre)), 100 / metres
    offsets = step * (np.arange(60) - 29.5)
    for axis, values in enumerate(np.meshgrid(offsets, -offsets)):
        store(form, metres * values, from_origin(*(middle + [-30 * step, 30 * step]), step, step), grid)
        nodes = run(box(*centre), f"domain.crs={json.dumps(domain)}", "physics.bed.scale=1")
        expected = to_grid.transform(nodes["x"], nodes["y"])[axis] - middle[axis]
        expected = (expected + 180) % 360 - 180 if is_geographic else expected
        np.testing.assert_allclose(nodes["b"], metres * expected, atol=0.01)


# National maps on datums of their own, which no spelling may have refused.
NATIONAL = [2056, 2100, 21781, 23700, 27572, 27700, 28992, 29903, 31370, 31467, 4807]
SPELLINGS = ["esri", "ogc", "wkt2", "code", "keys", "cf-parameters"]


def drawn_systems(count):
    """A seeded choice among the EPSG's systems, each on another datum."""
    known = pyproj.database.query_crs_info("EPSG", ["PROJECTED_CRS", "GEOGRAPHIC_2D_CRS"])
    codes = sorted(int(it.code) for it in known)
    random.Random(23).shuffle(codes)
    return list({pyproj.CRS(code).datum.name: code for code in codes[: 20 * count]}.values())[:count]


def spell(spelling, values, transform, crs):
    """Keep a grid's system without its EPSG code, but for the spelling that is nothing else."""
    version = {"esri": "WKT1_ESRI", "ogc": "WKT1_GDAL", "keys": "WKT1_GDAL"}.get(spelling, "WKT2_2019")
    try:
        text = re.sub(r',(AUTHORITY|ID)\["EPSG",[^]]*]', "", crs.to_wkt(version))
    except pyproj.exceptions.CRSError:
        pytest.skip("this WKT cannot say it")
    if spelling == "code":
        write_image(values, transform, crs.to_string())
    elif spelling == "keys":
        write_image(values, transform, re.sub(r'(PROJCS|GEOGCS)\["[^"]*', r'\1["mine', text))
    elif spelling == "cf-parameters":
        method = crs.coordinate_operation.method_name if crs.is_projected else ""
        if crs.axis_info[0].unit_name not in ("metre", "degree") or re.search("1SP|Hotine|South Orient", method):
            pytest.skip("pyproj's attributes lose a part of this")
        store(spelling, values, transform, crs)
    else:
        store("prj", values, transform, None)
        Path("bed.prj").write_text(text)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("code", NATIONAL + drawn_systems(30))
def test_a_datum_is_matched_or_refused(code, spelling):
    """Between datums a place is right to 10 m, or to the accuracy of PROJ's shift, or gfq says that it may not be."""
    crs = pyproj.CRS(code)
    west, south, east, north = crs.area_of_use.bounds
    lon, lat = west + (east - west) % 360 / 2, np.clip((south + north) / 2, -80, 80)
    domain = f"EPSG:{(32601 if lat > 0 else 32701) + int((lon + 180) % 360 // 6)}"
    centre = pyproj.Proj(domain)(lon, lat)
    try:
        to_grid = pyproj.Transformer.from_crs(domain, crs, always_xy=True, allow_ballpark=False)
        middle = np.array(to_grid.transform(*centre, errcheck=True))
        accuracy = to_grid.get_last_used_operation().accuracy
    except pyproj.exceptions.ProjError:
        pytest.skip("PROJ has no shift here")
    metres = crs.axis_info[0].unit_conversion_factor * (6371e3 if crs.is_geographic else 1)
    # The grid is wide, so that a wrong meridian gives a wrong value rather than a refusal.
    step = 2e5 / metres
    offsets = step * (np.arange(4) - 1.5)
    settings = box(*centre), f"domain.crs={json.dumps(domain)}", "physics.bed.scale=1"
    for axis, values in enumerate(np.meshgrid(offsets, -offsets)):
        spell(spelling, metres * values, from_origin(*(middle + [-2 * step, 2 * step]), step, step), crs)
        done = attempt(*settings)
        if code not in NATIONAL and (done.returncode == 2 or "off by more than 10 m" in done.stderr):
            assert "`crs`" in done.stderr
            return
        assert done.returncode == 0, done.stderr
        nodes = np.genfromtxt("out/final.csv", delimiter=",", names=True)
        expected = to_grid.transform(nodes["x"], nodes["y"])[axis] - middle[axis]
        np.testing.assert_allclose(nodes["b"], metres * expected, atol=max(10, accuracy))


@pytest.mark.parametrize("form", ["cf", "cf-parameters"])
def test_a_rotated_pole_agrees_with_proj(form):
    pole = {"grid_north_pole_longitude": -162, "grid_north_pole_latitude": 39.25, "north_pole_grid_longitude": 7}
    crs = pyproj.CRS.from_cf({"grid_mapping_name": "rotated_latitude_longitude"} | pole)
    to_grid = pyproj.Transformer.from_crs("EPSG:32631", crs, always_xy=True)
    for axis, values in enumerate(np.meshgrid(np.arange(-19.5, 20), np.arange(19.5, -20, -1))):
        store(form, values, from_origin(-20, 20, 1, 1), crs)
        nodes = run(box(5e5, 6e6), "domain.crs=EPSG:32631")
        np.testing.assert_allclose(nodes["b"], to_grid.transform(nodes["x"], nodes["y"])[axis], atol=1e-7)


@pytest.mark.parametrize(
    ("crs", "height"),
    [("EPSG:26910+6360", 10 * 1200 / 3937), ("EPSG:26910+5715", -10), ("EPSG:26910+8051", -10 * FOOT)],
)
@pytest.mark.parametrize("form", ["geotiff", "aux", "cf"])
def test_a_vertical_system_gives_the_unit_and_the_direction(crs, height, form):
    store(form, np.full((10, 10), 10.0), from_origin(5e5, 4e6, 100, 100), crs)
    np.testing.assert_allclose(run(box(500_500, 3_999_500))["b"], height, rtol=1e-12)


@pytest.mark.parametrize("compress", ["none", "deflate", "lzw", "packbits", "zstd", "lerc", "lerc_zstd"])
@pytest.mark.parametrize(("dtype", "predictor"), [("int16", 1), ("int32", 2), ("float32", 3), ("float64", 1)])
@pytest.mark.parametrize("layout", [{}, {"tiled": True, "blockxsize": 16, "blockysize": 16, "endianness": "big"}])
def test_every_encoding_gives_the_same_plane(compress, dtype, predictor, layout):
    x, y = np.meshgrid(np.arange(-475, 500, 25), np.arange(475, -500, -25))
    options = {"predictor": predictor} if compress in ("deflate", "lzw", "zstd") else {}
    if compress.startswith("lerc"):
        layout = layout | {"endianness": "little"}
    write_image((x - 2 * y).astype(dtype), from_origin(-487.5, 487.5, 25, 25), compress=compress, **options, **layout)
    nodes = run(box(0, 0))
    np.testing.assert_allclose(nodes["b"], nodes["x"] - 2 * nodes["y"], atol=1e-9)


@pytest.mark.parametrize("how", ["sparse", "inner mask", "outer mask"])
def test_what_gdal_masks_is_missing(how):
    values = np.full((32, 32), -5, dtype="int16")
    values[:16, 16:] = 99
    options = {"nodata": 99, "sparse_ok": True} if how == "sparse" else {}
    write_image(values, from_origin(-400, 400, 25, 25), tiled=True, blockxsize=16, blockysize=16, **options)
    if how != "sparse":
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=how == "inner mask"), rasterio.open("bed", "r+") as image:
            image.write_mask(values != 99)
    assert "x = 12.5, y = 12.5 is missing" in run(box(0, 0), status=2)
    nodes = run(box(0, 0), "physics.bed.fill=2")
    assert (nodes["b"][0], nodes["b"][-1]) == (-5, 2)


def test_a_band_states_its_unit_and_its_packing():
    write_image(np.full((8, 8), 300, dtype="int16"), from_origin(-400, 400, 100, 100))
    with rasterio.open("bed", "r+") as image:
        image.units, image.scales, image.offsets = ["ft"], [0.1], [-40]
    np.testing.assert_allclose(run(box(0, 0))["b"], -10 * FOOT)


def test_netcdf_with_zstandard_depths_and_unwritten_cells():
    with netCDF4.Dataset("bed", "w") as file:
        for name in "xy":
            file.createDimension(name, 9)
            file.createVariable(name, "f8", name)[:] = np.linspace(-0.4, 0.4, 9)
            file[name].units = "km"
        depth = file.createVariable("z", "i2", ("y", "x"), compression="zstd" if file.has_zstd_filter() else "zlib")
        depth.setncatts({"scale_factor": 0.5, "units": "fathoms", "positive": "down"})
        depth[:8] = 3
    assert "y = 400 is missing" in run(box(0, 0), status=2)
    np.testing.assert_allclose(run(box(0, 0, half=290))["b"], -3 * 1.8288)


SETTINGS = [
    ("domain.crs=EPSG:32756", (383_000, 6_354_000), "EPSG:32756"),
    ("domain.crs=EPSG:2154", (700_000, 6_600_000), "EPSG:2154"),
    ("domain.crs=EPSG:3035", (4_321_000, 3_210_000), "EPSG:3035"),
    ("domain.crs=EPSG:3031", (0, 2_000_000), "EPSG:3031"),
    ("domain.crs=EPSG:28992", (155_000, 463_000), "EPSG:28992"),
    ('domain.crs="+proj=tmerc +lon_0=9 +ellps=GRS80"', (0, 6e6), "+proj=tmerc +lon_0=9 +ellps=GRS80"),
    ("domain.origin={lon=12,lat=56}", (0, 0), "+proj=eqc +lat_ts=56 +lat_0=56 +lon_0=12 +R=6371000"),
]


def assert_follows_cf():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        CheckSuite.load_all_available_checkers()
        passed, crashed = ComplianceChecker.run_checker("out/solution.nc", ["cf:1.8"], 0, "lenient")
    assert passed and not crashed


def assert_same_places(found, expected, x, y):
    np.testing.assert_allclose(*(pyproj.Proj(it)(x, y, inverse=True) for it in (found, expected)), atol=1e-8, rtol=0)


@pytest.mark.parametrize(("setting", "centre", "crs"), SETTINGS)
@pytest.mark.parametrize("maps", ["true", "{spacing=7}"])
def test_gdal_finds_the_maps_in_the_right_place(setting, centre, crs, maps):
    x0, y0 = centre
    for slope in ((1, 0), (0, 1)):
        bed = f'physics.bed="{slope[0]}*(x - {x0}) + {slope[1]}*(y - {y0})"'
        run(box(*centre), setting, bed, "initial.surface=100", f"output.maps={maps}")
        with rasterio.open("out/max_depth.tif") as image:
            depth, pixel = image.read(1, masked=True), min(image.res)
            x, y = image.transform * np.meshgrid(np.arange(image.width) + 0.5, np.arange(image.height) + 0.5)
            assert_same_places(image.crs.to_wkt(), crs, x, y)
            assert image.units == ("m",)
        exact = 100 - slope[0] * (x - x0) - slope[1] * (y - y0)
        np.testing.assert_allclose(depth.filled(0), np.maximum(exact, 0), atol=pixel / 100)
        np.testing.assert_array_equal(depth.mask, exact < 1e-3)


@pytest.mark.parametrize(("setting", "centre", "crs"), SETTINGS)
def test_the_cf_checker_finds_no_error(setting, centre, crs):
    run(box(*centre), setting, "physics.bed=0", "initial.surface=1", "time={start=2024-05-06T14:00:00+02:00,end=9}")
    assert_follows_cf()
    with xarray.open_dataset("out/solution.nc") as frames:
        assert frames.time[-1] == np.datetime64("2024-05-06T12:00:09")
        assert_same_places(frames.crs.attrs["crs_wkt"], crs, *centre)
        if "grid_mapping" in frames.h.attrs:
            parameters = {name: value for name, value in frames.crs.attrs.items() if name != "crs_wkt"}
            assert_same_places(pyproj.CRS.from_cf(parameters), crs, centre[0] + 5e4, centre[1] + 5e4)
        else:
            corner = pyproj.Proj(crs)(frames.x[0], frames.y[0], inverse=True)
            np.testing.assert_allclose([frames.lon[0, 0], frames.lat[0, 0]], corner, atol=1e-8, rtol=0)


RING = (
    'domain={map={x="5e5 + 400*(1 + r)*cos(2*pi*s)",y="6e6 + 400*(1 + r)*sin(2*pi*s)"},cells=[3,12],crs="EPSG:32633"}'
)
SPHERE = "domain={lon=[170,200],lat=[40,60],cells=[6,4]}"


@pytest.mark.parametrize(
    ("domain", "names", "code", "slope"), [(RING, ("x", "y"), 32633, 0.01), (SPHERE, ("lon", "lat"), 4326, 1)]
)
def test_results_on_a_ring_and_on_the_sphere_land_in_the_right_place(domain, names, code, slope):
    x0, y0 = (5e5, 6e6) if code == 32633 else (185, 50)
    bed = f'physics.bed="{slope}*({names[0]} - {x0} + 2*({names[1]} - {y0}))"'
    nodes = run(domain, bed, "initial.surface=100", "output={maps=true,vtk=true}", "time.start=2024-05-06T12:00:00Z")
    with rasterio.open("out/max_depth.tif") as image:
        depth, pixel = image.read(1, masked=True), min(image.res)
        x, y = image.transform * np.meshgrid(np.arange(image.width) + 0.5, np.arange(image.height) + 0.5)
        assert image.crs.to_epsg() == code
    gap = depth - (100 - slope * (x - x0 + 2 * (y - y0)))
    assert np.abs(gap).max() < 0.2 * slope * pixel
    radius = np.hypot(x - x0, y - y0)
    np.testing.assert_array_equal(depth.mask, (abs(radius - 600) > 200) & (code == 32633))
    assert_follows_cf()
    with xarray.open_dataset("out/solution.nc") as frames:
        depths = frames.h[0]
        for name in names:
            places = depths[name].broadcast_like(depths).to_numpy().ravel()
            np.testing.assert_allclose(places, nodes[name], atol=1e-5, rtol=0)
    reader = vtkXMLStructuredGridReader() if code == 32633 else vtkXMLRectilinearGridReader()
    reader.SetFileName(str(next(Path("out/vtk").iterdir())))
    reader.Update()
    np.testing.assert_allclose(
        reader.GetOutput().GetPoint(77)[:2], [nodes[name][77] for name in names], atol=1e-5, rtol=0
    )
