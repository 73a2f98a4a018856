"""The program's commands, as functions."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gfq._case import Case, Overrides, PathLike, draft_of, thread_count, whole
from gfq._errors import InputError
from gfq._native import Draft
from gfq._result import Result, read_result

_HIGHEST_DEGREE = 8
_MOST_CELLS = 100_000_000


def run(
    case: Case,
    *,
    set: Overrides = None,
    out: PathLike | None = None,
    data: PathLike | None = None,
    threads: int | None = None,
    resume: bool = False,
) -> Result:
    """Advance a case to its end time.

    Args:
        case: The path of a TOML file, or a dict with the same keys.
        set: Overrides by dotted key, as in {"scheme.degree": 4}.
        out: A folder in which to keep the program's files. Without it, none are kept.
        data: The folder of the files that `data` keys name. The default is GFQ_DATA.
        threads: The default is one a core. It changes no result.
        resume: Whether to go on from the checkpoint in `out`.
    """
    if resume and out is None:
        raise InputError("resume needs out, the folder that holds the checkpoint")
    draft = draft_of(case, set, data)
    with _folder(draft, out) as folder:
        draft.run(folder, resume, thread_count(threads))
        return read_result(folder, in_time=True)


def steady(case: Case, *, set: Overrides = None, out: PathLike | None = None, data: PathLike | None = None) -> Result:
    """Solve a 1D case for its discrete steady state. The arguments are those of `run`."""
    draft = draft_of(case, set, data)
    with _folder(draft, out) as folder:
        draft.steady(folder)
        return read_result(folder, in_time=False)


def converge(
    case: Case,
    *,
    degrees: Iterable[int] | int = (),
    cells: Iterable[int] | int = (),
    steady: bool = False,
    norm: str = "mean",
    variables: Iterable[str] | str = (),
    set: Overrides = None,
    out: PathLike | None = None,
    data: PathLike | None = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Measure errors and orders, against [exact] or else a finer run.

    The default is the case's degree, on 1, 2 and 4 times its cells along x. `steady` studies the
    discrete steady state. `norm` is "mean", "l1", "l2" or "max", and `variables` are expressions such
    as "u" or "surface", by default h, hu and hv. The other arguments are those of `run`.

    Returns:
        The rows of errors.csv. An order that cannot be measured is NaN.
    """
    draft = draft_of(case, set, data)
    meshes = _counts("a degree", degrees, _HIGHEST_DEGREE), _counts("a number of cells", cells, _MOST_CELLS)
    names = [variables] if isinstance(variables, str) else list(variables)
    with _folder(draft, out) as folder:
        draft.converge(folder, *meshes, (steady, norm, names), thread_count(threads))
        table = pd.read_csv(folder / "errors.csv", converters={"error": float})
    return table.assign(order=pd.to_numeric(table["order"], errors="coerce"))


def _counts(name: str, given: Iterable[int] | int, most: int) -> list[int]:
    return [whole(name, count, most) for count in (given if isinstance(given, Iterable) else [given])]


@contextmanager
def _folder(draft: Draft, out: PathLike | None) -> Iterator[Path]:
    if out is not None:
        yield Path(out)
        return
    for unread in ("picture", "vtk"):
        draft.set_json(f"output.{unread}", "false")
    with TemporaryDirectory(prefix="gfq-", ignore_cleanup_errors=True) as scratch:
        yield Path(scratch)
