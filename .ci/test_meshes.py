"""gfq against Gmsh, xugrid and VTK, on meshes that are no block. It needs gfq on the path."""

import subprocess
from pathlib import Path

import gmsh
import numpy as np
import pytest
import xugrid
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

CASE = """
domain.mesh.file = "ring.msh"
physics.bed = -10
initial.surface = 0
boundary.Well = { kind = "flow", value = 7 }
scheme.degree = 4
time.end = 2
output.picture = false
"""
AREA = np.pi * (100**2 - 40**2)
FAR = [500000, 6000000]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.toml").write_text(CASE)


def ring(centre=(0, 0), **options):
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    shapes = gmsh.model.occ
    inner, outer = (shapes.addCircle(*centre, 0, radius) for radius in (40, 100))
    surface = shapes.addPlaneSurface([shapes.addCurveLoop([it]) for it in (outer, inner)])
    shapes.synchronize()
    gmsh.model.addPhysicalGroup(1, [inner], name="Well")
    gmsh.model.addPhysicalGroup(2, [surface])
    for name, value in ({"MeshSizeMax": 30} | options).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(2)
    gmsh.write("ring.msh")
    gmsh.finalize()


def run(*settings, out="out"):
    options = [word for setting in settings for word in ("--set", setting)]
    done = subprocess.run(
        ["gfq", "run", "case.toml", "--out", out, *options], check=False, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return np.genfromtxt(f"{out}/final.csv", delimiter=",", names=True)


@pytest.mark.parametrize("recombine", [0, 1])
@pytest.mark.parametrize(
    ("order", "incomplete", "tolerance"),
    [(1, 0, 2e-2), (2, 0, 1e-4), (2, 1, 1e-4), (3, 0, 1e-4), (4, 0, 1e-6), (5, 0, 1e-6)],
)
def test_each_kind_of_element_fills_the_ring_and_takes_its_inflow(recombine, order, incomplete, tolerance):
    ring(FAR, RecombineAll=recombine, ElementOrder=order, SecondOrderIncomplete=incomplete)
    nodes = run()
    assert nodes["weight"].sum() == pytest.approx(AREA, rel=tolerance)
    assert nodes["weight"] @ (nodes["h"] - 10) == pytest.approx(7 * 2, rel=1e-9)
    highest = nodes[nodes["h"].argmax()]
    assert np.hypot(highest["x"] - FAR[0], highest["y"] - FAR[1]) < 60


@pytest.mark.parametrize(
    "options",
    [{"Binary": 1}, {"MshFileVersion": 2.2}, {"MshFileVersion": 2.2, "Binary": 1}, {"SaveAll": 1, "SaveParametric": 1}],
)
def test_every_format_gives_the_same_run(options):
    ring(RecombineAll=1, ElementOrder=2)
    expected = run()
    ring(RecombineAll=1, ElementOrder=2, **options)
    found = run()
    for name in ("weight", "h"):
        np.testing.assert_allclose(np.sort(found[name]), np.sort(expected[name]), rtol=1e-9)


@pytest.mark.parametrize(
    "domain",
    [
        "domain.refine=[{where='x > 50', levels=2}]",
        "domain={x=[0,9], y=[0,6], cells=[9,6], crs='EPSG:32632', inside='x + y < 12', refine=[{where='x < 2', levels=1}]}",
        "domain={map={x='9*s', y='6*r'}, cells=[4,4], refine=[{where='x < 2', levels=1}]}",
        "domain={lon=[0,9], lat=[0,6], cells=[9,6], refine=[{where='lon < 2', levels=1}]}",
    ],
)
def test_xugrid_and_vtk_read_the_results(domain):
    ring(RecombineAll=1, ElementOrder=2)
    Path("case.toml").write_text(CASE.replace("boundary.Well", "#"))
    x, y = ("lon", "lat") if "lon" in domain else ("x", "y")
    nodes = run(domain, f"initial.surface=0.01*{x} - 0.02*{y}", "time.end=0", "output.vtk=true")
    results = xugrid.open_dataset("out/solution.nc")
    grid = results.ugrid.grid
    np.testing.assert_array_equal([grid.node_x, grid.node_y, results["h"].values[-1]], [nodes[x], nodes[y], nodes["h"]])
    # Anticlockwise faces have positive areas.
    corners = grid.node_coordinates[grid.face_node_connectivity]
    first, second = (corners[:, k + 2] - corners[:, k] for k in (0, 1))
    areas = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(54 if x == "lon" else nodes["weight"].sum(), rel=2e-3)
    on_faces = results["surface"].isel(time=-1).ugrid.to_face().mean("nmax")
    np.testing.assert_allclose(on_faces.values, corners.mean(1) @ [0.01, -0.02], atol=1e-12)

    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName("out/vtk/frame_000000.vtu")
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    np.testing.assert_array_equal(vtk_to_numpy(sizes.GetOutput().GetPointData().GetArray("h")), nodes["h"])
    np.testing.assert_allclose(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray("Area")), areas, rtol=1e-6)
