"""The same data, written in many ways by xarray, rasterio and pandas, give the same numbers or a refusal.

It needs gfq on the path. GFQ_REPEAT multiplies the number of seeds.
"""

import itertools
import json
import os
import random
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import xarray
from rasterio.transform import from_origin

SEEDS = range(40 * int(os.environ.get("GFQ_REPEAT", "1")))
DAY = pd.Timestamp("2021-05-06")
HOUR = pd.Timedelta(hours=1)
WEST, SOUTH = 700_000, 6_000_000
POND = f"""
domain = {{ x = [{WEST}, {WEST + 40_000}], y = [{SOUTH}, {SOUTH + 40_000}], cells = [1, 1], crs = "EPSG:32632" }}
scheme.degree = 1
initial.depth = 0.1
boundary.all = "periodic"
output.picture = false
"""
# Spellings of units, with the millimetres, or the millimetres an hour, in each.
AMOUNTS = {"mm": 1, "m": 1000, "kg m-2": 1, "kg/m^2": 1, "cm": 10, "inches": 25.4, "millimetres": 1}
RATES = {
    "mm/h": 1,
    "mm hr-1": 1,
    "kg m-2 s-1": 3600,
    "kg m**-2 s**-1": 3600,
    "m s-1": 3.6e6,
    "mm/day": 1 / 24,
    "in/hr": 25.4,
}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(case, may_refuse=False):
    """The last state, or None after a refusal that is allowed."""
    Path("case.toml").write_text(case)
    done = subprocess.run(["gfq", "run", "case.toml"], check=False, capture_output=True, text=True)
    if may_refuse and done.returncode == 2:
        return None
    assert done.returncode == 0, case + done.stderr
    return pd.read_csv("out/final.csv")


def storm(rng):
    """Millimetres in each of 60 hours from DAY, and the first and last hour of a run. It rains on every day."""
    rain = np.array([rng.choice([0, 0, 0.5, 1, 2.5, 8]) for _ in range(60)])
    rain[[5, 29, 53]] = 9
    first = rng.randrange(1, 30)
    return rain, first, rng.randrange(first + 1, 59)


def check_rain(keys, rain, first, last, may_refuse=False):
    time = f'time = {{ start = "{(DAY + first * HOUR).isoformat()}Z", end = {3600 * (last - first)} }}'
    nodes = run(f"{POND}{time}\nforcing.rain = {{ {keys} }}", may_refuse)
    if nodes is not None:
        assert 1000 * (nodes.h.to_numpy() - 0.1) == pytest.approx(rain[first:last].sum(), rel=1e-5, abs=1e-5), keys


def places(rng):
    """The dimensions of a grid over the pond or of a point, with their coordinates."""
    lon, lat = np.linspace(11, 14, 4), np.linspace(53, 56, 3)[:: rng.choice([1, -1])]
    return rng.choice([
        {"latitude": lat, "longitude": lon},
        {"lon": lon, "lat": lat},
        {"lat": lat[1:2], "lon": lon[1:2]},
        {"lat": lat, "lon": lon[1:2]},
        {},
    ])  # fmt: skip


@pytest.mark.parametrize("seed", SEEDS)
def test_rain_from_xarray(seed):
    rng = random.Random(seed)
    rain, first, last = storm(rng)
    hours = np.arange(len(rain))
    kind = rng.choice(["ending", "starting", "bounds", "totals", "daily totals", "totals in bounds"])
    unit, size = rng.choice(list((AMOUNTS if "totals" in kind or rng.random() < 0.5 else RATES).items()))
    daily = np.concatenate([part.cumsum() for part in np.split(rain, [24, 48])])
    values = {"totals": rain.cumsum(), "daily totals": daily, "totals in bounds": daily}.get(kind, rain) / size
    stamps = hours + {"starting": 0, "bounds": rng.choice([0, 0.5, 1])}.get(kind, 1)
    interval = {"ending": "ending", "starting": "starting", "totals": "accumulated", "daily totals": "accumulated"}

    clock, across = rng.choice(["time", "valid_time", "t"]), places(rng)
    shape = [len(it) for it in across.values()]
    field = np.broadcast_to(values.reshape(-1, *[1] * len(shape)), [len(values), *shape])
    data = xarray.Dataset({"tp": ([clock, *across], field, {"units": unit})}, {clock: DAY + stamps * HOUR} | across)
    data["tp"] = data.tp.transpose(*rng.sample(data.tp.dims, data.tp.ndim))
    if "bounds" in kind:
        starts = hours if kind == "bounds" else hours // 24 * 24
        data["limits"] = ([clock, "nv"], np.stack([DAY + starts * HOUR, DAY + (hours + 1) * HOUR], axis=1))
        data[clock].attrs["bounds"] = "limits"
    calendar = rng.choice(["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"])
    if "bounds" not in kind and calendar != "proleptic_gregorian":
        data = data.convert_calendar(calendar, dim=clock, align_on="date", use_cftime=True)
    origin = rng.choice(["1900-01-01", "1970-01-01 00:00:00", "2021-05-06 06:00", "0001-01-01"])
    units = f"{rng.choice(['hours', 'minutes', 'seconds'])} since {origin}"
    encoding = {clock: {"units": units, "dtype": "f8"}, "tp": {"dtype": rng.choice(["f4", "f8"])}}
    form = rng.choice(["NETCDF4", "NETCDF3_64BIT"])
    encoding["tp"]["zlib"] = form == "NETCDF4"

    cuts = [0, *sorted(rng.sample(range(1, 60), rng.choice([0, 2, 59]))), 60]
    names = rng.sample(range(100), len(cuts))
    for name, start, end in zip(names, cuts, cuts[1:], strict=False):
        part = data.isel({clock: slice(start, end)})
        part.to_netcdf(f"rain-{name}.nc", format=form, encoding=encoding)
    keys = 'file = "rain-*.nc"' + (f', interval = "{interval[kind]}"' if kind in interval else "")
    check_rain(keys, rain, first, last)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_forecasts_have_their_valid_times(seed):
    rng = random.Random(seed)
    rain, first, last = storm(rng)
    across = {"latitude": [56.0, 53.0], "longitude": [11.0, 14.0]}
    totals = np.broadcast_to(rain.reshape(5, 12).cumsum(axis=1)[:, :, None, None], (5, 12, 2, 2)) / 1000
    times = {
        "time": ("time", DAY + 12 * np.arange(5) * HOUR, {"standard_name": "forecast_reference_time"}),
        "step": ("step", np.arange(1, 13) * HOUR, {"standard_name": "forecast_period"}),
    }
    data = xarray.Dataset({"tp": (["time", "step", *across], totals, {"units": "m"})}, times | across)
    if seed % 2:
        data.coords["valid_time"] = data.time + data.step
    data.to_netcdf("rain.nc")
    check_rain('file = "rain.nc", interval = "accumulated"', rain, first, last)


@pytest.mark.parametrize("seed", SEEDS)
def test_rain_from_pandas(seed):
    rng = random.Random(seed)
    rain, first, last = storm(rng)
    unit, size = rng.choice(list((AMOUNTS | RATES).items()))
    is_total = unit in AMOUNTS and rng.random() < 0.3
    is_usual = rng.random() < 0.6
    joined = unit.replace("/", rng.choice(["_", "_per_"])).replace(" ", "_")
    usual = [f"rain ({unit})", f"Rain [{unit}]"] + [f"rain_{joined}"] * (
        unit in ["mm", "cm", "mm/h", "mm/day", "in/hr"]
    )
    header = rng.choice(usual if is_usual else [f"rain_{joined}", f"precip {unit}", f"P, {unit}", f"rain in {unit}"])
    index = pd.DatetimeIndex(DAY + (np.arange(60) + 1) * HOUR, name=rng.choice(["time", "Date", "datetime"]))
    if rng.random() < 0.5:
        index = index.tz_localize("UTC").tz_convert(rng.choice(["UTC", "Europe/Berlin", "America/Denver"]))
    table = pd.DataFrame({header: (rain.cumsum() if is_total else rain) / size}, index)
    separator, decimal = rng.choice([(",", "."), (";", ","), ("\t", ".")])
    table.to_csv("rain.csv", sep=separator, decimal=decimal, encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    keys = f'file = "rain.csv", interval = "{"accumulated" if is_total else "ending"}"'
    check_rain(keys, rain, first, last, may_refuse=not is_usual)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_winds_are_turned(seed):
    """A wind towards 60° east of true north drives the water that way, whatever the axes of its file."""
    rng = random.Random(seed)
    domain, centre = pyproj.CRS("EPSG:32632"), (WEST + 20_000, SOUTH + 20_000)
    own = pyproj.CRS(["EPSG:4326", "EPSG:3413", "EPSG:3034", "EPSG:32632"][seed % 4])
    here = pyproj.Transformer.from_crs(domain, "EPSG:4326", always_xy=True).transform(*centre)
    there = pyproj.Geod(ellps="WGS84").fwd(*here, 60, 10)[:2]

    def course(system):
        start, end = map(
            np.array, pyproj.Transformer.from_crs("EPSG:4326", system, always_xy=True).itransform([here, there])
        )
        return start, np.arctan2(*(end - start)[::-1])

    is_earth = own.is_geographic or seed % 8 < 4
    (middle, angle), reach = course(own), 2 if own.is_geographic else 1e5
    angle = np.radians(30) if is_earth else angle
    names, axes = (["eastward_wind", "northward_wind"] if is_earth else ["x_wind", "y_wind"]), own.cs_to_cf()
    axes.sort(key=lambda it: it["axis"])
    coords = {
        name: (name, at + np.array([-reach, reach]), said) for name, at, said in zip("xy", middle, axes, strict=False)
    }
    parts = {
        key: (["time", "y", "x"], np.full((2, 2, 2), 20 * part(angle)), {"standard_name": name, "grid_mapping": "crs"})
        for key, name, part in zip("uv", names, [np.cos, np.sin], strict=False)
    }
    data = xarray.Dataset(parts | {"crs": ((), 0, own.to_cf())}, coords | {"time": [DAY, DAY + HOUR]})
    (data if rng.random() < 0.7 else data.isel(time=0)).to_netcdf("wind.nc")
    wind = "".join(f'forcing.wind.{key} = {{ file = "wind.nc", variable = "{key}" }}\n' for key in "uv")
    nodes = run(f"{POND}time.end = 1\n{wind}")
    assert np.arctan2(nodes.hv.mean(), nodes.hu.mean()) == pytest.approx(course(domain)[1], abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_tiles_and_classes_from_rasterio(seed):
    rng = random.Random(seed)
    codes = np.random.default_rng(seed).choice([11, 42, 90], (8, 8))
    values = {11: 0.25, 42: 2.0, 90: 0.75}
    way = rng.choice(["table", "palette", "equality", "blended"])
    driver, ending = ("GTiff", "tif") if way == "palette" or rng.random() < 0.6 else ("AAIGrid", "asc")
    kind = "uint8" if way == "palette" else rng.choice(["uint8", "int16", "float32"])
    columns, rows = ([0, *rng.sample(range(2, 7), rng.randrange(2)), 8] for _ in "xy")
    for left, right in itertools.pairwise(columns):
        for top, bottom in itertools.pairwise(rows):
            part = codes[top:bottom, left:right].astype(kind)
            place = from_origin(WEST + 10 * left, SOUTH + 80 - 10 * top, 10, 10)
            layout = {"width": right - left, "height": bottom - top, "count": 1, "dtype": kind}
            with rasterio.open(
                f"{left}-{top}.{ending}", "w", driver, crs="EPSG:32632", transform=place, **layout
            ) as it:
                it.write(part, 1)
                if way == "palette":
                    it.write_colormap(1, dict.fromkeys(values, (10, 20, 30)))
    classes = ", classes = " + json.dumps(values, separators=(",", "=")) if way == "table" else ""
    depth = {
        "palette": "if(cover < 12, 0.25, if(cover < 43, 2, 0.75))",
        "equality": "if(cover == 11, 0.25, if(cover == 42, 2, if(cover == 90, 0.75, 9)))",
    }
    # Elements lie on the pixels, or between their centres, where a grid that is not of classes is bilinear.
    inset, cells = (5, 7) if way == "blended" else (0, 8)
    nodes = run(f"""
        domain = {{ x = [{WEST + inset}, {WEST + 80 - inset}], y = [{SOUTH + inset}, {SOUTH + 80 - inset}], cells = [{cells}, {cells}] }}
        fields.cover = {{ file = "*.{ending}"{classes} }}
        initial.depth = "{depth.get(way, "cover")}"
        time.end = 0
        output.picture = false
    """)
    edge = np.array([0.5, 1, 1, 1, 1, 1, 1, 0.5])
    right = edge @ codes @ edge if way == "blended" else np.vectorize(values.get)(codes).sum()
    assert (nodes.weight * nodes.h).sum() == pytest.approx(100 * right, rel=1e-9)
