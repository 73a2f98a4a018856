"""A folder of results, read into memory."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

_GAUGE_COLUMNS = ["t", "gauge", "surface", "h", "hu", "hv"]
_SECTION_COLUMNS = ["t", "section", "discharge"]
_STRUCTURE_COLUMNS = ["t", "structure", "discharge"]
_PEAK_COLUMNS = ["gauge", "peak", "peak_time", "arrival", "observed", "error"]
_BUDGET_COLUMNS = ["t", "volume", "energy", "volume_out", "energy_out", "friction_loss"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What a run found, under the names of the program's files."""

    solution: xr.Dataset
    """h, hu, hv and surface at each frame, and bed. Without solution.nc, the last frame alone."""
    final: pd.DataFrame
    """A row for each node at the end, with its exact place and its weight."""
    gauges: pd.DataFrame
    """A row for each gauge at each of its times."""
    sections: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_SECTION_COLUMNS))
    """A row for each section at each of those times."""
    structures: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_STRUCTURE_COLUMNS))
    """The same for each culvert."""
    peaks: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=_PEAK_COLUMNS))
    """A row for each gauge, with its highest level and the error of that. What is not known is NaN."""
    budget: pd.DataFrame
    """The volume and the energy over time."""
    summary: dict[str, Any]
    """Counts, totals, errors, warnings, and the case with its defaults."""

    def __repr__(self) -> str:
        summary = self.summary
        return f"<gfq.Result at t = {summary['time']}: {summary['nodes']} nodes, {len(summary['warnings'])} warnings>"


def _numbers(path: Path) -> pd.DataFrame:
    """Read the numeric columns of a CSV file. Older pandas would lose their last bit."""
    names = pd.read_csv(path, nrows=0).columns
    numeric = [number for number, name in enumerate(names) if name not in ("gauge", "section", "structure")]
    values = np.loadtxt(
        path, delimiter=",", quotechar='"', comments=None, skiprows=1, usecols=numeric, ndmin=2, encoding="utf-8"
    )
    return pd.DataFrame(values, columns=names[numeric])


def _records(path: Path, columns: list[str], places: list[dict[str, Any]]) -> pd.DataFrame:
    """Read a file in which these places take turns."""
    if not places:
        return pd.DataFrame(columns=columns)
    records = _numbers(path)
    # The file guards some names against spreadsheets.
    records.insert(1, columns[1], [place["name"] for place in places] * (len(records) // len(places)))
    return records


def _peaks(path: Path, places: list[dict[str, Any]]) -> pd.DataFrame:
    if not places:
        return pd.DataFrame(columns=_PEAK_COLUMNS)
    peaks = pd.read_csv(path, usecols=_PEAK_COLUMNS[1:], dtype=float, float_precision="round_trip")
    peaks.insert(0, "gauge", [place["name"] for place in places])
    return peaks


def read_result(folder: Path, *, in_time: bool) -> Result:
    """Read what a run wrote. The case says what that is, since the user's files may have such names."""
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    output, final = summary["case"]["output"], _numbers(folder / "final.csv")
    places = summary.get("gauges", output["gauges"]) if in_time else []
    culverts = summary["case"].get("forcing", {}).get("culverts", []) if in_time else []
    sections = _records(folder / "sections.csv", _SECTION_COLUMNS, output.get("sections", []) if in_time else [])
    budget = pd.DataFrame(columns=_BUDGET_COLUMNS)
    if in_time and output["budget"]:
        budget = _numbers(folder / "budget.csv")
    if in_time and output["netcdf"]:
        solution = xr.load_dataset(folder / "solution.nc", engine="scipy", decode_times=False, decode_timedelta=False)
    else:
        solution = _last_frame(final, summary)
    return Result(
        solution=solution,
        final=final,
        gauges=_records(folder / "gauges.csv", _GAUGE_COLUMNS, places),
        sections=sections,
        structures=_records(folder / "structures.csv", _STRUCTURE_COLUMNS, culverts),
        peaks=_peaks(folder / "peaks.csv", places),
        budget=budget,
        summary=summary,
    )


def _last_frame(final: pd.DataFrame, summary: dict[str, Any]) -> xr.Dataset:
    case = summary["case"]
    nodes = case["scheme"]["degree"] + 1
    x, y = ("lon", "lat") if "lon" in final else ("x", "y")
    is_curved = "elements" in summary or ("map" in case["domain"] and y in final)
    axes: tuple[str, ...] = ("node",) if "elements" in summary else (x,)
    shape: tuple[int, ...] = (len(final),)
    if y in final and "elements" not in summary:
        axes, shape = ("s", "r") if is_curved else (y, x), (-1, case["domain"]["cells"][0] * nodes)
    values = {name: final[name].to_numpy().reshape(shape) for name in final}
    values["surface"] = values["h"] + values["b"]
    fields = {name: (("time", *axes), values[name][np.newaxis]) for name in ("h", "hu", "hv", "surface")}
    places: dict[str, Any] = {name: (axes, values[name]) for name in (x, y) if is_curved}
    if not is_curved:
        places[x] = _ascending(final[x].to_numpy()[: shape[-1]], nodes)
        if y in final:
            places[y] = _ascending(values[y][:, 0], nodes)
    return xr.Dataset(fields | {"bed": (axes, values["b"])}, places | {"time": np.array([summary["time"]])})


def _ascending(places: NDArray[np.float64], nodes: int) -> NDArray[np.float64]:
    """Move the two nodes of each face apart, as solution.nc does, so that xarray can select by place."""
    moved, after = places.copy(), np.arange(nodes, len(places), nodes)
    shift = 1e-6 * (places[1] - places[0])
    moved[after - 1] = np.minimum(places[after] - shift, np.nextafter(places[after], -np.inf))
    moved[after] = np.maximum(places[after] + shift, np.nextafter(places[after], np.inf))
    return moved
