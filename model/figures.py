"""The runs of each figure and what is measured on them. A figure yields rows of (result, labels, value)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import cases
import numpy as np
from scheme import Array, Axis, Flux, Problem, Scheme, advance, steady_state

Rows = Iterator[tuple[str, str, float]]
Case = Callable[[int, int], Problem]  # from a degree and a number of cells

# The sources are those with which the figures are drawn: see experiments/readings.
NWB, WB = Scheme("collocated", "unbalanced"), Scheme("global-flux", "interpolated")
WB_EC = replace(WB, entropy_balance="analytic")
SOURCE_ALONE = Scheme("collocated", "interpolated")
SCHEMES = {"NWB": NWB, "WB": WB, "WB-EC": WB_EC}
VORTEX_SCHEMES = {"WB": WB, "NWB": NWB}


@dataclass(frozen=True)
class Options:
    """What can be changed in every run of a figure. The stored values are those of the defaults."""

    flux: Flux = "roe"
    width: float | None = None  # of every pulse; None keeps each figure's own

    def advance(self, U: Array, problem: Problem, scheme: Scheme, duration: float, cfl: float = 0.25) -> Array:
        return advance(U, problem, replace(scheme, flux=self.flux), duration, cfl)

    def bell(self, distance: Array, width: float) -> Array:
        """The shape exp(-(distance / width)²) of a pulse."""
        return np.exp(-((distance / (self.width or width)) ** 2))


def errors(U: Array, problem: Problem, variable: str, labels: str) -> Rows:
    """The mean error over all nodes and, in 1D, over the end nodes of the cells (§7.1)."""
    error = np.abs(U - problem.base)[["h", "hu", "hv"].index(variable)]
    yield "error", f"{labels};{variable};all", error.mean()
    if len(problem.axes) == 1:
        yield "error", f"{labels};{variable};end", error[:, [0, -1]].mean()


def steady_errors(case: Case, *variables: str) -> Rows:
    for p, cells in product((1, 2, 3, 4), (25, 50, 100)):
        problem = case(p, cells)
        U = steady_state(problem, WB)
        for variable in variables:
            yield from errors(U, problem, variable, f"double;p={p};N={cells}")


def evolved_errors(options: Options, case: Case, variable: str, end: float) -> Rows:
    for name, p, cells in product(("WB", "NWB"), (1, 2, 3), (25, 50)):
        problem = case(p, cells)
        U = options.advance(problem.base, problem, SCHEMES[name], end)
        yield from errors(U, problem, variable, f"{name};p={p};N={cells}")


def raised(U: Array, by: Array) -> Array:
    """Add to the depth and keep the velocity (§7.2.1)."""
    return U * (1 + by / U[0])


def pulses(
    options: Options,
    problem: Problem,
    schemes: dict[str, Scheme],
    heights: str,
    x0: float,
    end: float = 1.5,
    width: float = 1,
) -> Rows:
    """Run each scheme on a 1D pulse of each height. §7.2.1 prints a width of 10, which would fill the domain."""
    x = problem.axes[0].x
    for (labels, scheme), height in product(schemes.items(), heights.split()):
        start = raised(problem.base, float(height) * options.bell(x - x0, width))
        change = np.abs(options.advance(start, problem, scheme, end) - problem.base)[0]
        labels = f"{labels};ξ={height}"
        yield "change", labels, change.max()
        yield "size", labels, problem.integral(change)
        yield "moment", labels, problem.integral(x * change)


def labelled(label: str, rows: Rows) -> Rows:
    return ((result, f"{label};{labels}", value) for result, labels, value in rows)


def fig9(options: Options) -> Rows:
    yield from pulses(options, cases.lake(), SCHEMES, "0.1 1e-3 0", x0=10)
    schemes = {"analytic slope": replace(WB, slope="analytic"), "interpolated slope": WB}
    yield from pulses(options, cases.lake(), schemes, "1e-5", x0=10)


def fig13(options: Options) -> Rows:
    schemes = {"WB": WB, "WB-EC": WB_EC}
    for p in (1, 2, 3, 4):
        for result, labels, value in pulses(options, cases.subcritical(p), schemes, "1e-3", x0=10):
            yield result, labels.replace("ξ=1e-3", f"p={p}"), value


def fig14(options: Options) -> Rows:
    rows = pulses(options, cases.jet(), SCHEMES, "0.5 1e-3 0", x0=0, end=2)
    return (row for row in rows if row[0] != "moment")  # which is zero by symmetry


def fig16(options: Options) -> Rows:
    yield from labelled("subcritical", pulses(options, cases.with_friction(2, 0.03), SCHEMES, "0.1 1e-3 0", x0=10))
    yield from labelled(
        "supercritical", pulses(options, cases.with_friction(0.66, 0.05), SCHEMES, "0.02 1e-5 0", x0=6.25)
    )


def balanced(problem: Problem) -> Problem:
    return replace(problem, base=steady_state(problem, WB))


def fig17(options: Options) -> Rows:
    schemes = {"analytic balance": WB_EC, "global flux balance": replace(WB, entropy_balance="global-flux")}
    yield from labelled("subcritical", pulses(options, balanced(cases.subcritical()), schemes, "1e-4 1e-5 0", x0=10))
    yield from labelled(
        "supercritical", pulses(options, balanced(cases.supercritical()), schemes, "1e-5 1e-6 0", x0=6.25)
    )


def energy(U: Array, problem: Problem) -> float:
    h, hu, hv = U
    return problem.integral((hu**2 + hv**2) / (2 * h) + problem.g * h * (h / 2 + problem.bed))


def fig18(options: Options) -> Rows:
    axis = Axis(0, 25, 50, 2, "periodic")
    for case, x0 in ((cases.subcritical, 10), (cases.supercritical, 6.25)):
        problem = replace(case(), axes=(axis,))
        start = raised(problem.base, 0.1 * options.bell(axis.x - x0, width=1))
        for name in ("WB", "NWB"):
            U = options.advance(start, problem, SCHEMES[name], 50, cfl=0.5)
            yield "drift", f"periodic;{case.__name__};{name}", energy(U, problem) - energy(start, problem)


def fig19(options: Options) -> Rows:
    for label, depth, friction, x0 in (("subcritical", 2, 0.03, 10), ("supercritical", 0.66, 0.05, 6.25)):
        schemes = {"WB": WB, "NWB": NWB}
        rows = labelled(label, pulses(options, cases.with_friction(depth, friction), schemes, "0.1", x0=x0, end=50))
        yield from (row for row in rows if row[0] == "change")


def pulse_2d(
    options: Options,
    problem: Problem,
    scheme: Scheme,
    labels: str,
    height: str,
    x0: float,
    y0: float,
    end: float,
    width: float = 0.1,
    cfl: float = 1,
) -> Rows:
    """Run a scheme on a round pulse. The default width is the printed one (§7.4.1)."""
    x, y = cases.coordinates(problem.axes)
    start = raised(problem.base, float(height) * options.bell(np.hypot(x - x0, y - y0), width))
    change = np.abs(options.advance(start, problem, scheme, end, cfl) - problem.base)[0]
    yield "change", f"{labels};ξ={height}", change.max()
    yield "size", f"{labels};ξ={height}", problem.integral(change)


def over_ridges(options: Options, stream: bool) -> Rows:
    schemes = {"NWB": NWB, "WB": WB, "quadrature alone": replace(WB, slope="unbalanced"), "source alone": SOURCE_ALONE}
    for name, height in [*product(schemes, ["0"]), *product(("NWB", "WB"), ["0.05"])]:
        yield from pulse_2d(options, cases.ridges(stream), schemes[name], name, height, 10, 12.5, end=2)
    # On the lake the correction keeps waves as fine as the nodes, whose height is 3% off at the longer step.
    cfl = 1 if stream else 0.5
    yield from pulse_2d(options, cases.ridges(stream), WB_EC, "WB-EC", "0.05", 10, 12.5, end=2, cfl=cfl)


def fig22(options: Options) -> Rows:
    for (name, scheme), p in product(VORTEX_SCHEMES.items(), (1, 2)):
        problem = cases.vortex(p, 20)
        yield from errors(
            options.advance(problem.base, problem, scheme, 1, cfl=0.5), problem, "h", f"{name};p={p};N=20"
        )


def fig23(options: Options) -> Rows:
    for (name, scheme), height in product(VORTEX_SCHEMES.items(), ("1e-3", "0")):
        yield from pulse_2d(options, cases.vortex(2, 50), scheme, name, height, 0, 0, end=0.05)


def fig24(options: Options) -> Rows:
    problem = cases.eddy()
    x, y = cases.coordinates(problem.axes)
    for name, scheme in (("WB", WB), ("NWB", SOURCE_ALONE)):
        h, hu, hv = options.advance(problem.base, problem, scheme, 8 * 7 * 86400, cfl=2.5)
        surface = h + problem.bed
        yield "peak", name, surface.max()
        yield "peak_x", name, x.flat[surface.argmax()] / 1000
        yield "peak_y", name, y.flat[surface.argmax()] / 1000
        yield "noise", name, (np.hypot(hu, hv) / h)[np.abs(y) > 450e3].mean()


def fig25(options: Options) -> Rows:
    for p in (1, 2):
        problem = cases.adjustment_1d(p)
        U = problem.base
        for quarter in (1, 2, 3, 4):
            U = options.advance(U, problem, WB, np.pi / 2)
            yield f"peak_{quarter}", f"p={p}", U[0].max()


def fig27(options: Options) -> Rows:
    problem = cases.adjustment_2d()
    x, y = cases.coordinates(problem.axes)
    U = options.advance(problem.base, problem, WB, 4, cfl=1)
    yield "lowest_4", "WB", U[0].min()
    yield "highest_4", "WB", U[0].max()
    h, hu, hv = options.advance(U, problem, WB, 16, cfl=1)
    inside = x**2 + y**2 < 9 - 1e-9  # some nodes lie on the circle, and rounding must not let them in
    yield "spin", "WB", problem.integral(inside * (x * hv - y * hu))
    yield "core", "WB", h.max()


def fig28(options: Options) -> Rows:
    for p in (1, 2):
        problem = cases.equator(p)
        x, _ = cases.coordinates(problem.axes)
        h, _, hv = options.advance(problem.base, problem, WB, 20, cfl=1)
        rise = h + problem.bed - 2
        yield "kelvin", f"WB;p={p}", rise[x > 45].max()
        yield "rossby", f"WB;p={p}", rise[x < 28].max()
        centre = x.mean(axis=-1, keepdims=True)  # of each cell
        yield "short_waves", f"WB;p={p}", problem.integral(((centre > 45) & (centre < 60)) * hv**2)


def fig29(options: Options) -> Rows:
    exact = settled = cases.supercritical()
    for _ in range(3):  # NWB's own steady state is what it settles to, with the ends holding their last values
        settled = replace(settled, base=options.advance(settled.base, settled, SOURCE_ALONE, 15, cfl=1))
    for name, problem in (("exact", exact), ("WB", balanced(exact)), ("NWB", settled)):
        schemes = {"WB": WB, "NWB": SOURCE_ALONE}  # the two share their source here
        yield from labelled(f"{name} steady state", pulses(options, problem, schemes, "1e-5 0", x0=6.25))


def tensor_steady(_: Options) -> Rows:
    for scheme, p, cells in product((WB, Scheme("tensor", "interpolated")), (2, 3), (12, 24)):
        problem = cases.smooth_vortex(p, cells)
        U = advance(problem.base, problem, scheme, 4, cfl=0.5)  # with Rusanov's flux, which is gfq's default
        yield from errors(U, problem, "h", f"{scheme.quadrature};p={p};N={cells}")


FIGURES: dict[str, Callable[[Options], Rows]] = {
    "fig2": lambda _: steady_errors(cases.subcritical, "h"),
    "fig3": lambda _: steady_errors(cases.supercritical, "h"),
    "fig4": lambda options: evolved_errors(options, cases.subcritical, "h", end=2),
    "fig5": lambda options: evolved_errors(options, cases.supercritical, "h", end=2),
    "fig6": lambda _: steady_errors(cases.rotating, "h", "hv"),
    "fig7": lambda options: evolved_errors(options, cases.rotating, "h", end=1),
    "fig8": lambda options: evolved_errors(options, cases.rotating, "hv", end=1),
    "fig9": fig9,
    "fig10": lambda options: pulses(options, cases.subcritical(), SCHEMES, "0.1 1e-3 0", x0=10),
    "fig11": lambda options: pulses(options, cases.supercritical(), SCHEMES, "0.02 1e-5 0", x0=6.25),
    "fig12": lambda options: pulses(options, cases.transcritical(), SCHEMES, "0.1 1e-3 0", x0=6.25),
    "fig13": fig13,
    "fig14": fig14,
    "fig15": lambda options: pulses(options, cases.rotating(), SCHEMES, "0.5 1e-4 0", x0=0.5, end=0.1, width=0.1),
    "fig16": fig16,
    "fig17": fig17,
    "fig18": fig18,
    "fig19": fig19,
    "fig20": partial(over_ridges, stream=False),
    "fig21": partial(over_ridges, stream=True),
    "fig22": fig22,
    "fig23": fig23,
    "fig24": fig24,
    "fig25": fig25,
    "fig27": fig27,
    "fig28": fig28,
    "fig29": fig29,
    "tensor-steady": tensor_steady,
}
