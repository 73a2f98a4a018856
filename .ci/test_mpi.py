"""gfq under mpirun. It needs Open MPI, gfq with the feature on the path, and one without it in GFQ_WITHOUT_MPI."""

import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin

OUTPUT = """
[output]
every = 2
gauge_every = 0.3
vtk = true
maps = true
"""
# Its 100 rows leave each of four ranks some that it does not hold.
COAST = f"""
domain = {{ x = [0, 60], y = [0, 300], cells = [13, 100], crs = "EPSG:32633" }}
fields.terrain = {{ file = "terrain.tif" }}
physics = {{ bed = "terrain + if(x > 20 and x < 30 and y > 140 and y < 160, 2, 0)", coriolis = 0.01, friction = {{ law = "manning", coefficient = 0.03 }} }}
initial.surface = "0.3*exp(-((y - 75)/15)^2)"
scheme.degree = 2
time.end = 5

[forcing]
rain = {{ file = "rain.nc" }}
infiltration = "if(x > 50, 1e-3, 0)"
wind = {{ u = 10, v = "5*sin(y/40 - t)" }}
pressure = "101325 + 0.5*y"
inflows = [{{ where = "(x - 52)^2 + (y - 150)^2 < 25", value = 4 }}]

[boundary]
left = [{{ kind = "level", value = "0.1*sin(t)", where = "y < 170" }}, {{ kind = "flow", value = 20 }}]
top = {{ kind = "open" }}
bottom = {{ kind = "discharge", value = "if(x < 20, 0.2, 0)" }}
{OUTPUT}
gauges = [{{ name = "sea", x = 10, y = 75 }}, {{ name = "land", x = 47, y = 226, reach = 12 }}]
sections = [{{ name = "along", from = [15, 10], to = [25, 290] }}]
"""
PERIODIC = f"""
domain = {{ x = [0, 30], y = [0, 200], cells = [9, 97] }}
physics.bed = "1.3*sin(2*pi*x/30)*cos(2*pi*y/100) - 1"
initial = {{ surface = "0.2*cos(2*pi*y/200)", v = 0.5 }}
boundary = {{ left = "periodic", right = "periodic", bottom = "periodic", top = "periodic" }}
time.end = 5
{OUTPUT}
gauges = [{{ name = "seam", x = 20, y = 199.5 }}]
"""
RING = f"""
domain = {{ map = {{ x = "40*(1 + r)*cos(2*pi*s)", y = "40*(1 + r)*sin(2*pi*s)" }}, cells = [4, 96] }}
physics.bed = "x/50 - 1"
initial.surface = "0.2*exp(-((x + 60)^2 + y^2)/100)"
forcing.rain = 1e-4
boundary = {{ bottom = "periodic", top = "periodic" }}
scheme = {{ degree = 2, quadrature = "tensor" }}
time.end = 4
{OUTPUT}
gauges = [{{ name = "west", x = -60, y = -5 }}]
sections = [{{ name = "across", from = [0, -40], to = [0, -80] }}]
"""
REFINED = RING.replace("[4, 96]", '[4, 96], inside = "y < 70", refine = [{ where = "x < -30", levels = 1 }]')
# Without the limiter, on fewer rows than a halo has, and with an exact solution.
SMOOTH = """
domain = { lon = [0, 40], lat = [10, 50], cells = [5, 7] }
initial.surface = "1000 + 10*exp(-((lon - 20)^2 + (lat - 30)^2)/50)"
exact.surface = 1000
scheme = { degree = 4, limiter = "none", entropy = "conservative" }
time = { end = 20000, relaxation = true }
"""
# The water lies in the south, so the ranks are cut anew by their work.
SOUTH = f"""
domain = {{ x = [0, 30], y = [0, 300], cells = [12, 100] }}
physics.bed = "y/50 - 1.5"
initial.surface = "0.2*exp(-((x - 10)^2 + (y - 40)^2)/100)"
scheme.degree = 2
time.end = 5
{OUTPUT}
gauges = [{{ name = "shore", x = 20, y = 70 }}]
"""
# The culvert joins the first rank to the last.
RIVER = f"""
domain = {{ x = [0, 30], y = [0, 300], cells = [6, 100] }}
physics.bed = "-0.002*y + 0.004*(x - 15)^2"
physics.friction = {{ law = "nikuradse", coefficient = 0.1 }}
physics.viscosity = {{ smagorinsky = 0.2 }}
initial.surface = "0.6 - 0.002*y"
forcing.culverts = [{{ name = "bypass", from = [15, 20], to = [15, 280], diameter = 1 }}]
boundary.bottom = {{ kind = "flow", value = 5 }}
boundary.top = [{{ kind = "rating", points = [[-0.6, 0], [1, 4]], where = "x < 15" }}, "normal"]
scheme.degree = 2
time.end = 5
{OUTPUT}
gauges = [{{ name = "mark", x = 15, y = 270, observed = 0.1 }}]
"""
LINE = """
domain = { x = [0, 10], cells = 40 }
initial.depth = "if(x < 5, 1, 0)"
time.end = 1
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, y = np.meshgrid(np.arange(-2, 62, 0.5) + 0.25, np.arange(302, -2, -0.5) - 0.25)
    write_terrain(x / 15 - 3 + 0.5 * np.sin(y / 9) + 0.05 * np.sin(7 * x * y), from_origin(-2, 302, 0.5, 0.5))
    with netCDF4.Dataset("rain.nc", "w") as file:
        for name, values, unit in [("time", [0, 3, 20], "s"), ("y", [0, 100, 300], "m"), ("x", [0, 60], "m")]:
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
            file[name].units = unit
        file.createVariable("rain", "f8", ("time", "y", "x"))[:] = 1e-4 * np.arange(18).reshape(3, 3, 2)
        file["rain"].units = "m/s"


def write_terrain(values, transform, crs="EPSG:32633"):
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    with rasterio.open("terrain.tif", "w", driver="GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(values, 1)


def command(ranks, out, *options, program="gfq"):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    return [*launcher, program, "run", "case.toml", "--out", out, *options]


def run(*arguments, status=0, **keywords):
    done = subprocess.run(command(*arguments, **keywords), check=False, capture_output=True, text=True, timeout=200)
    assert done.returncode == status, done.stderr
    return done


def results(folder):
    """The bytes of every file, less the time that the run took and the hash that covers it."""
    files = {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
    files["checkpoint.gfq"] = files["checkpoint.gfq"][:-8]
    return {name: re.sub(rb'"stepping_seconds": ?[-+.e\d]+', b"", data) for name, data in files.items()}


def assert_same(folder, other):
    found, expected = results(folder), results(other)
    assert found.keys() == expected.keys()
    assert [name for name in found if found[name] != expected[name]] == []


def messages(done):
    return [line for line in done.stderr.splitlines() if line.startswith("error: ")]


@pytest.mark.parametrize(
    "case",
    [COAST, PERIODIC, RING, REFINED, SMOOTH, SOUTH, RIVER, LINE],
    ids=["coast", "periodic", "ring", "refined", "smooth", "south", "river", "line"],
)
def test_one_to_four_ranks_give_the_bytes_of_a_build_without_mpi(case):
    Path("case.toml").write_text(case)
    alone = run(0, "alone", program=os.environ["GFQ_WITHOUT_MPI"])
    assert json.loads(Path("alone/summary.json").read_text())["steps"] > 10
    for ranks in range(1, 5):
        done = run(ranks, f"on{ranks}", "--threads", "2" if ranks == 2 else "1")
        assert_same(f"on{ranks}", "alone")
        assert done.stderr == alone.stderr
        assert done.stdout.count("reached") == 1


@pytest.mark.parametrize("has_gaps", [False, True])
def test_a_grid_in_degrees_is_read_in_parts_as_it_is_whole(has_gaps):
    lon, lat = np.meshgrid(np.linspace(14.9, 15.1, 200), np.linspace(55.2, 54.9, 900))
    values = np.sin(300 * lat) + np.cos(200 * lon) - 1
    if has_gaps:
        values[:, :60] = np.nan
    write_terrain(values, from_origin(14.9, 55.2, 0.001, 1 / 3000), "EPSG:4326")
    for domain in ['x=[497480,503000],y=[6090000,6110000],crs="EPSG:32633"', "lon=[14.96,15.05],lat=[55,55.15]"]:
        Path("case.toml").write_text(
            f'domain={{{domain},cells=[5,100]}}\nphysics.bed.file="terrain.tif"\ninitial.surface=0\ntime.end=5'
        )
        run(0, "alone")
        run(4, "shared")
        assert_same("shared", "alone")


def test_rain_that_is_stated_as_a_depth_is_read_alike():
    with netCDF4.Dataset("rain.nc", "a") as file:
        file["rain"].units = "mm"
    Path("case.toml").write_text(
        PERIODIC.replace("time.end = 5", 'time.end = 1\nforcing.rain = { file = "rain.nc", interval = "starting" }')
    )
    run(0, "alone")
    run(3, "shared")
    assert_same("shared", "alone")


def processes_of(launcher):
    children = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
    return sorted(map(int, children))


@pytest.mark.parametrize("victim", [0, 2])
def test_a_run_resumes_on_other_ranks_after_one_is_killed(victim):
    Path("case.toml").write_text(COAST)
    run(0, "unbroken", "--set", "output.checkpoint_seconds=0.05")
    options = ["--set", "output.checkpoint_seconds=0.05", "--resume"]
    launcher = subprocess.Popen(command(3, "broken", *options), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    checkpoint = Path("broken/checkpoint.gfq")
    while not (checkpoint.exists() and checkpoint.stat().st_size > 1e5):
        assert launcher.poll() is None
        time.sleep(0.002)
    os.kill(processes_of(launcher)[victim], signal.SIGKILL)
    assert launcher.wait(60) != 0
    assert not Path("broken/summary.json").exists()
    shutil.copytree("broken", "copy")
    for ranks, folder in [(4 - victim, "broken"), (0, "copy")]:
        assert "starting from t = 0" not in run(ranks, folder, *options).stderr
        assert_same(folder, "unbroken")


@pytest.mark.parametrize(
    ("setting", "status", "words"),
    [
        ("physics.bed=if(y > 160 and y < 170, ln(-1), -1)", 2, "the bed is NaN"),
        ("physics.bed=if(y > 50 and y < 60, ln(-1), -1)", 2, "the bed is NaN"),
        ("fields.terrain.file=absent.tif", 2, "absent.tif"),
        ("scheme.degre=3", 2, "degre"),
        ("forcing.h=if(y > 200 and y < 210, sqrt(1 - t), 0)", 1, "forcing.h: the forcing is not a number"),
        ("time.end=30", 2, "rain.nc"),
    ],
)
def test_an_error_on_any_rank_ends_all_with_the_one_message(setting, status, words):
    Path("case.toml").write_text(COAST)
    [expected] = messages(run(0, "out", "--set", setting, status=status))
    assert words in expected
    assert messages(run(4, "out", "--set", setting, status=status)) == [expected]


def test_results_that_cannot_be_written_end_all_ranks():
    Path("case.toml").write_text(PERIODIC)
    Path("out/final.csv").mkdir(parents=True)
    [message] = messages(run(3, "out", status=1))
    assert "final.csv" in message


def test_other_commands_and_a_build_without_mpi_refuse_to_run_twice():
    Path("case.toml").write_text(LINE)
    [message] = messages(run(2, "out", status=2, program=os.environ["GFQ_WITHOUT_MPI"]))
    assert "--features mpi" in message
    done = subprocess.run(
        ["mpirun", "-n", "2", "gfq", "steady", "case.toml"], check=False, capture_output=True, text=True
    )
    assert (done.returncode, len(messages(done))) == (2, 1)
    assert not Path("out").exists()


def peaks(ranks):
    """The most memory that each rank has held, in MB."""
    Path("peak.py").write_text(
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, close_fds=False, stdout=subprocess.DEVNULL)\n"
        "sys.stdout.write(f'{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024}\\n')"
    )
    words = command(ranks, "out", "--threads", "1")
    return list(map(float, subprocess.check_output([*words[:3], "python", "peak.py", *words[3:]], timeout=400).split()))


def test_the_memory_of_a_rank_falls_in_proportion():
    x, y = np.meshgrid(np.arange(500), np.arange(8000))
    write_terrain(np.sin(x / 50) + np.cos(y / 70) - 1, from_origin(0, 8000, 1, 1))
    case = 'domain={x=[0,500],y=[0,8000],cells=CELLS}\nphysics.bed.file="terrain.tif"\ninitial.surface=0\ntime.end=0.01'
    # A picture shows the terrain itself, so the first rank would read all of it.
    case += "\noutput.picture=false"
    Path("case.toml").write_text(case.replace("CELLS", "[4,4]").replace("8000", "8"))
    idle = max(peaks(4))
    Path("case.toml").write_text(case.replace("CELLS", "[96,1600]"))
    [alone], shared = peaks(1), peaks(4)
    print(f"{alone:.0f} MB alone, {shared} on four ranks, of which {idle:.0f} are those of an idle one")
    assert len(shared) == 4
    assert max(shared) - idle < 0.33 * (alone - idle)
