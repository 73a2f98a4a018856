"""Designs the Runge-Kutta methods of crates/core/src/runge_kutta that have a long stable step.

    python model/runge_kutta.py

First the stability polynomial is fitted to the spectrum of the scheme, then a method is sought that
has it. Each stage uses only the last few before it, so that a band of rows stays in cache.
There are many such methods, and round-off decides which of them is found. It takes some minutes.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

Array = NDArray[np.inexact]
Tree = tuple["Tree", ...]


def line_operator(degree: int, jacobian: Array, damping: Array, phase: float) -> Array:
    """The scheme on a periodic line, for a linear flux, in units of the lifting factor."""
    top = legendre.Legendre.basis(degree)
    nodes = np.r_[-1, np.sort(top.deriv().roots().real), 1]
    basis = legendre.legvander(nodes, degree)
    slopes = np.array([legendre.Legendre.basis(k).deriv()(nodes) for k in range(degree + 1)]).T
    derivative = slopes @ np.linalg.inv(basis) * 2 / (degree * (degree + 1))
    low, high = np.zeros((2, degree + 1, degree + 1), complex)
    low[0, 0], low[0, -1] = -1, np.exp(-1j * phase)
    high[-1, -1], high[-1, 0] = 1, -np.exp(1j * phase)
    inwards = np.kron(low, (jacobian + damping) / 2) + np.kron(high, (jacobian - damping) / 2)
    return (inwards - np.kron(derivative, jacobian)).reshape(degree + 1, 3, degree + 1, 3)


@cache
def spectrum(degree: int) -> Array:
    """The outline of the eigenvalues in 2D, over their bound, for any stream, cell and flux."""
    found, eye = [np.array([-1, 1j / 16, 0])], np.eye(degree + 1)
    streams = [(0, 0), (0.5, 0), (0.7, 0.7), (2, 0), (50, 50)]
    phases = np.linspace(0, np.pi, 5)
    for stream, aspect, is_roe in itertools.product(streams, [0, 0.3, 1], [False, True]):
        lines = []
        for axis, speed in enumerate(stream):
            jacobian = speed * np.eye(3)
            jacobian[0, 1 + axis] = jacobian[1 + axis, 0] = 1
            speeds, waves = np.linalg.eigh(jacobian)
            damping = waves * abs(speeds) @ waves.T if is_roe else (speed + 1) * np.eye(3)
            turns = np.linspace(0, np.pi, 33) if aspect == 0 and axis == 0 else phases
            lines.append([line_operator(degree, jacobian, damping, it) for it in turns])
        for x, y in itertools.product(lines[0], lines[1] if aspect else lines[1][:1]):
            both = np.einsum("iakb,jl->ijaklb", x, eye) + aspect * np.einsum("jalb,ik->ijaklb", y, eye)
            values = np.linalg.eigvals(both.reshape(3 * (degree + 1) ** 2, -1))
            found.append(values / (stream[0] + 1 + aspect * (stream[1] + 1)))
    points = np.concatenate(found)
    points = np.c_[np.minimum(points.real, 0), abs(points.imag)]
    corners = points[ConvexHull(points).vertices] @ [1, 1j]
    edges = zip(corners, np.roll(corners, 1), strict=True)
    return np.concatenate([np.linspace(a, b, 2 + int(100 * abs(a - b))) for a, b in edges])


def largest(is_stable: Callable[[float], bool]) -> float:
    low, high = 0.0, 30.0
    while high - low > 0.005:
        middle = (low + high) / 2
        low, high = (middle, high) if is_stable(middle) else (low, middle)
    return low


def limit(polynomial: Array, degree: int) -> float:
    inside = np.outer(np.linspace(0, 1, 60), spectrum(degree))
    return largest(lambda step: abs(np.polyval(polynomial[::-1], step * inside)).max() < 1 + 1e-7)


def strong_polynomial(n: int) -> Array:
    """That of Ketcheson's method of n² stages, which preserves strong stability for steps up to n² - n."""
    euler = np.polynomial.Polynomial([1, 1 / (n * n - n)])
    return np.array(((n * euler ** ((n - 1) ** 2) + (n - 1) * euler ** (n * n)) / (2 * n - 1)).coef, float)


def best_polynomial(degree: int, stages: int, order: int) -> Array:
    """By linear programming. Tangents stand for the unit circle, and are added where it is left."""
    fixed = np.array([1 / math.factorial(k) for k in range(order + 1)])
    powers = np.arange(order + 1, stages + 1)
    points = spectrum(degree)[np.abs(spectrum(degree)) > 0.06][::2]

    def fit(step: float) -> Array | None:
        known, free = np.polyval(fixed[::-1], step * points), points[:, None] ** powers
        room = np.minimum(abs(step * points / 3) ** (order + 1), 1)
        at = np.repeat(np.arange(len(points))[::8], 4)
        turns = 1j ** np.arange(len(at))
        for _ in range(30):
            rows = np.c_[(turns[:, None] * free[at]).real / room[at, None], -np.ones(len(at))]
            most = (1 - (turns * known[at]).real) / room[at]
            found = linprog(np.eye(len(powers) + 1)[-1], rows, most, bounds=(None, None))
            if found.x is None or not found.success or found.x[-1] > 0:
                break
            values = known + free @ found.x[:-1]
            beyond = np.flatnonzero(abs(values) > 1)
            if len(beyond) == 0:
                return np.r_[fixed, found.x[:-1] / step**powers]
            at, turns = np.r_[at, beyond], np.r_[turns, abs(values[beyond]) / values[beyond]]
        return None

    polynomial = fit(0.99 * largest(lambda step: step < 3 or fit(step) is not None))
    assert polynomial is not None
    return polynomial


@cache
def trees(order: int) -> list[Tree]:
    def grown(tree: Tree) -> Iterator[Tree]:
        yield tuple(sorted((*tree, ())))
        for k, branch in enumerate(tree):
            yield from (tuple(sorted((*tree[:k], new, *tree[k + 1 :]))) for new in grown(branch))

    return [()] if order == 1 else sorted({new for old in trees(order - 1) for new in grown(old)})


@cache
def size_and_density(tree: Tree) -> tuple[int, int]:
    size = 1 + sum(size_and_density(branch)[0] for branch in tree)
    return size, size * math.prod(size_and_density(branch)[1] for branch in tree)


def butcher(rows: Array) -> Array:
    """Each row has the shares of the earlier stages' changes, then that of its own derivative."""
    tableau = np.zeros((len(rows), rows.shape[1] + 1, rows.shape[1]), rows.dtype)
    for s in range(rows.shape[1]):
        tableau[:, s + 1] = np.einsum("nj,njk->nk", rows[:, s, :s], tableau[:, 1 : s + 1])
        tableau[:, s + 1, s] = rows[:, s, s]
    return tableau


def growths(rows: Array, points: Array) -> Array:
    """The real and the imaginary part of what each stage makes of a mode, at these eigenvalues times the step."""
    changes = np.zeros((len(rows), rows.shape[1] + 1, 2, len(points)), rows.dtype)
    for s in range(rows.shape[1]):
        real, imaginary = 1 + changes[:, s, 0], changes[:, s, 1]
        slope = [points.real * real - points.imag * imaginary, points.real * imaginary + points.imag * real]
        changes[:, s + 1] = np.einsum("nj,njpk->npk", rows[:, s, :s], changes[:, 1 : s + 1])
        changes[:, s + 1] += rows[:, s, s, None, None] * np.stack(slope, axis=1)
    return (changes[:, 1:] + np.array([[1], [0]])).reshape(len(rows), -1)


def faults(rows: Array, order: int, polynomial: Array, points: Array) -> tuple[Array, Array]:
    """What must vanish, and what should be small."""
    tableau, stages = butcher(rows), rows.shape[1]

    @cache
    def weight(tree: Tree) -> Array:
        product = math.prod((weight(branch)[:, :-1] for branch in tree), start=np.ones((1, stages)))
        return (tableau @ product[..., None])[..., 0]

    def errors(order: int) -> list[Array]:
        return [weight(tree)[:, -1] * size_and_density(tree)[1] - 1 for tree in trees(order)]

    exact = [error for k in range(1, order + 1) for error in errors(k)]
    tall: Tree = ()
    for k in range(1, stages + 1):
        if k > order:
            exact.append(weight(tall)[:, -1] / polynomial[k] - 1)
        tall = (tall,)
    # Weights stay nearly positive, and stages within the step.
    times = weight(())[:, 1:-1]
    margins = np.c_[tableau[:, -1] - 0.02, times - 0.02, 0.99 - times[:, :-1]]
    trespass = 4 * (np.sqrt(margins**2 + 1e-4) - margins)
    # Stages that magnify the stiffest modes would turn a steep front into negative depths.
    small = np.c_[
        np.array(errors(order + 1)).T, 0.3 * rows.reshape(len(rows), -1), trespass, 0.1 * growths(rows, points)
    ]
    return np.array(exact).T, small


def search(order: int, polynomial: Array, degree: int, reach: int, seed: int) -> tuple[float, Array]:
    """Levenberg and Marquardt's method, while the small terms count for less and less."""
    stages, random = len(polynomial) - 1, np.random.default_rng(seed)
    used = np.tri(stages, dtype=bool) & ~np.tri(stages, k=-reach - 1, dtype=bool)
    start = np.eye(stages) / stages + np.eye(stages, k=-1) * 0.8 + random.normal(0, 0.15, used.shape)
    guess, outline = start[used], spectrum(degree)
    corners = [outline[np.argmax((outline * np.exp(-1j * angle)).real)] for angle in [1.7, 2.3, np.pi]]
    points = 0.9 * limit(polynomial, degree) * np.array([*corners, -0.5])

    def misfit(guesses: Array, share: float) -> Array:
        rows = np.zeros((len(guesses), stages, stages), guesses.dtype)
        rows[:, used] = guesses
        exact, small = faults(rows, order, polynomial, points)
        return np.c_[exact, share * small]

    for share in [3e-2, 3e-3, 3e-4, 1e-5, 1e-7, 0]:
        damping = 1e-2 * share + 1e-14
        for _ in range(120):
            values = misfit(guess + 1e-30j * np.eye(len(guess)), share)
            now, (left, sizes, right) = values[0].real, np.linalg.svd(values.imag.T * 1e30, False)
            dampings = damping * 5.0 ** np.arange(-3, 7)
            gains = sizes / (sizes**2 + dampings[:, None])
            steps = (gains * (now @ left)) @ right
            # A second step follows the bend of the valley.
            bends = misfit(guess - steps, share) - now + steps @ values.imag * 1e30
            tries = guess - steps - (gains * (bends @ left)) @ right
            costs = np.nan_to_num((misfit(tries, share) ** 2).sum(axis=1), nan=np.inf)
            if costs.min() < now @ now * (1 - 1e-6):
                guess, damping = tries[costs.argmin()], dampings[costs.argmin()]
            elif (damping := 1e4 * damping) > 1e4:
                break
        if np.linalg.norm(misfit(guess[None], 0)) > 5 * share + 1e-13:
            return np.inf, start
    start[:], start[used] = 0, guess
    tableau = butcher(start[None])[0]
    if min(tableau[-1].min() + 0.04, tableau.sum(axis=1).min(), 1 - tableau.sum(axis=1).max()) < -1e-13:
        return np.inf, start
    return float(np.linalg.norm(faults(start[None], order, polynomial, points)[1])), start


# The degree whose spectrum is fitted, those that use the method, its stages and its order, and how many
# earlier outputs a stage may use.
METHODS = {"FOURTH": (2, [1, 2], 9, 4, 2), "FIFTH": (3, [2, 3], 9, 5, 4), "SIXTH": (5, [4, 5, 6], 11, 6, 5)}

if __name__ == "__main__":
    np.seterr(all="ignore")
    for n in [2, 3]:
        ratios = [round(limit(strong_polynomial(n), it) / (n * n - n), 2) for it in [1, 2, 3, 4]]
        print(f"Ketcheson's method of {n * n} stages: its linear limits over its strong one are", ratios)
    for name, (fitted, degrees, stages, order, reach) in METHODS.items():
        polynomial = best_polynomial(fitted, stages, order)
        _, rows = min((search(order, polynomial, fitted, reach, seed) for seed in range(50)), key=lambda it: it[0])
        print(name, "with the limits", [math.floor(100 * limit(polynomial, it)) / 100 for it in degrees])
        for s in range(stages):
            print(rows[s, max(0, s - reach) : s + 1].tolist())
