"""Write the model's values to experiments/model/NAME.csv, or check the files that are there.

With another flux or pulse width the values are printed, and the files are left alone:

    python model/run.py fig20 --flux rusanov --width 1
"""

import argparse
import csv
import math
import os
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import TextIO

os.environ.setdefault("OMP_NUM_THREADS", "1")  # before NumPy loads: the pool already fills the cores

from figures import FIGURES, Options
from scheme import DISSIPATION

FOLDER = Path(__file__).resolve().parent.parent / "experiments" / "model"
HEADER = ["result", "labels", "value"]
ROUND_OFF = 1e-10  # smaller values are left out
TOLERANCE = 1e-3  # relative

Values = dict[tuple[str, str], float]  # by result and labels


def compute(name: str, options: Options) -> tuple[Values, float]:
    """A figure's values, and the seconds that they took."""
    start = time.perf_counter()
    values = {(result, labels): float(value) for result, labels, value in FIGURES[name](options)}
    if broken := [key for key, value in values.items() if not math.isfinite(value)]:
        raise ArithmeticError(f"{name}: not finite: {broken}")
    return {key: value for key, value in values.items() if abs(value) >= ROUND_OFF}, time.perf_counter() - start


def write(file: TextIO, values: Values) -> None:
    rows = [(*key, f"{value:.4e}") for key, value in values.items()]
    csv.writer(file, lineterminator="\n").writerows([HEADER, *rows])


def differences(path: Path, values: Values) -> Iterator[str]:
    if not path.is_file():
        yield "the file is missing"
        return
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    if rows[:1] != [HEADER]:
        yield f"the header is not {','.join(HEADER)}"
    unseen = dict(values)
    for row in rows[1:]:
        try:
            result, labels, text = row
            stored, value = float(text), unseen.pop((result, labels))
        except (ValueError, KeyError):
            yield f"extra or malformed row: {','.join(row)}"
            continue
        if not abs(stored - value) <= TOLERANCE * abs(value):
            yield f"{result} of {labels} is {text}, but the model gives {value:.4e}"
    for result, labels in unseen:
        yield f"missing row: {result} of {labels}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--check", action="store_true", help="compare with the files instead of writing them")
    parser.add_argument("--flux", choices=DISSIPATION, help="the numerical flux (default: roe)")
    parser.add_argument("--width", type=float, help="w of every pulse exp(-r²/w²) (default: each figure's own)")
    parser.add_argument("names", nargs="*", help="the figures to run (default: all)")
    args = parser.parse_args()
    if unknown := [name for name in args.names if name not in FIGURES]:
        parser.error(f"no figure {', '.join(unknown)}; choose from {', '.join(FIGURES)}")
    if args.width is not None and not 0 < args.width < math.inf:
        parser.error("--width must be a positive number")
    trial = args.flux is not None or args.width is not None
    if trial and args.check:
        parser.error("the files hold the default flux and widths, so --check takes neither --flux nor --width")
    options = Options(args.flux or Options.flux, args.width)

    faults = []
    if args.check and not args.names:
        faults = [
            f"{path.name}: no figure writes this file" for path in FOLDER.glob("*.csv") if path.stem not in FIGURES
        ]
    names = args.names or list(FIGURES)
    with ProcessPoolExecutor() as pool:
        for name, (values, seconds) in zip(names, pool.map(partial(compute, options=options), names), strict=True):
            path = FOLDER / f"{name}.csv"
            if trial:
                write(sys.stdout, values)
            elif args.check:
                faults += [f"{path.name}: {fault}" for fault in differences(path, values)]
            else:
                FOLDER.mkdir(parents=True, exist_ok=True)
                with path.open("w", encoding="utf-8", newline="") as file:
                    write(file, values)
            print(f"{name}: {len(values)} values in {seconds:.1f} s", flush=True)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
