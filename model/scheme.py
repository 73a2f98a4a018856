"""The DG scheme of Mantri, Öffner and Ricchiuto (J. Comput. Phys. 498, 2024), written for reading.

A field has the axes (cell, node) in 1D and (y cell, y node, x cell, x node) in 2D. A state stacks h, hu and hv.
Every operator acts along x, on the last two axes. The y direction is the same code on the transposed problem.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flux = Literal["rusanov", "roe"]

FLOOR = 1e-8  # under the denominator of the entropy correction (§5.1, remark on division by zero)


class Axis:
    """Equal cells along one direction, with the Gauss-Lobatto operators of the reference cell [0, 1] (§3.1)."""

    def __init__(self, start: float, end: float, cells: int, p: int, ends: str = "open") -> None:
        self.p, self.ends, self.dx = p, ends, (end - start) / cells
        legendre = Legendre.basis(p, domain=[0, 1])
        nodes = np.array([0, *legendre.deriv().roots(), 1])
        nodes = (nodes + 1 - nodes[::-1]) / 2  # symmetric, so that a middle node is exactly 1/2
        basis = [Legendre.fit(nodes, values, p, domain=[0, 1]) for values in np.eye(p + 1)]
        self.w = 1 / (p * (p + 1) * legendre(nodes) ** 2)
        self.D = np.array([phi.deriv()(nodes) for phi in basis]).T
        self.I = np.array([phi.integ()(nodes) - phi.integ()(0) for phi in basis]).T  # Lobatto IIIA (§4)
        self.Q = self.D @ self.I
        self.x = start + (end - start) * (np.arange(cells)[:, None] + nodes) / cells


@dataclass(frozen=True)
class Problem:
    """A mesh, the physics on it, and the unperturbed state, which an open end holds outside."""

    axes: tuple[Axis, ...]  # (x,) or (x, y)
    g: float
    base: Array
    bed: Array
    bed_x: Array | float = 0.0  # the exact slope; no bed that is run with it varies along y
    f: Array | float = 0.0
    friction: float = 0.0

    @cached_property
    def transposed(self) -> Problem:
        """The same 2D problem with x and y exchanged. That is a reflection, so f changes sign."""
        f = -swap(np.broadcast_to(self.f, self.bed.shape))
        return replace(self, axes=self.axes[::-1], base=swap_state(self.base), bed=swap(self.bed), bed_x=0.0, f=f)

    def integral(self, field: Array) -> float:
        for axis in self.axes:
            field = axis.dx * (field @ axis.w).sum(axis=-1)
        return float(field)


@dataclass(frozen=True)
class Scheme:
    quadrature: Literal["collocated", "global-flux", "tensor"]
    slope: Literal["analytic", "interpolated", "unbalanced"] = "analytic"
    entropy_balance: Literal["analytic", "global-flux"] | None = None  # None leaves the correction out
    flux: Flux = "rusanov"

    def __post_init__(self) -> None:
        if self.quadrature == "tensor" and self.entropy_balance:
            raise ValueError("the model has no entropy correction for the tensor quadrature")


class Terms(NamedTuple):
    """What one direction adds to dU/dt, and the two parts of it that the entropy balance needs."""

    rate: Array
    volume: Array  # the rate without its face terms
    dissipation: Array  # d at every face, where the face flux is {F} + d


def swap(field: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(field, (-4, -3), (-2, -1)))


def swap_state(U: Array) -> Array:
    return swap(U[[0, 2, 1]])


def apply(matrix: Array, field: Array) -> Array:
    """Multiply the nodal values of each cell by a matrix."""
    return (field.reshape(-1, len(matrix)) @ matrix.T).reshape(field.shape)


def flux(U: Array, g: float) -> Array:
    h, hu, hv = U
    u = hu / h
    return np.array([hu, hu * u + g * h**2 / 2, hv * u])


def wave_speed(U: Array, g: float) -> Array:
    return np.abs(U[1] / U[0]) + np.sqrt(g * U[0])


def rusanov(left: Array, right: Array, g: float) -> Array:
    """The dissipation d = -max(|u| + c) [U] / 2, where c = √(gh) and [U] is right less left."""
    return -np.maximum(wave_speed(left, g), wave_speed(right, g)) * (right - left) / 2


def roe(left: Array, right: Array, g: float) -> Array:
    """The dissipation d = -Σ |λ| a r / 2, where [U] = Σ a r splits the jump into the waves of Roe's matrix.

    With u and v averaged with the weights √h, and c² = g {h}, the waves are

        λ = u ± c,   r = (1, u ± c, v),   a = ([h] ± ([hu] - u [h]) / c) / 2,
        λ = u,       r = (0, 0, 1),       a = [hv] - v [h].

    The entropy fix of Harten and Hyman raises |λ| of the first two to δ = max(λ - λ_left, λ_right - λ).
    It acts only near a sonic point.
    """
    root_left, root_right = np.sqrt(left[0]), np.sqrt(right[0])
    u, v = (left[1:] / root_left + right[1:] / root_right) / (root_left + root_right)
    c = np.sqrt(g * (left[0] + right[0]) / 2)
    jump_h, jump_hu, jump_hv = right - left
    total = np.zeros_like(left)
    total[2] = np.abs(u) * (jump_hv - v * jump_h)
    for sign in (-1, 1):
        speed, strength = u + sign * c, (jump_h + sign * (jump_hu - u * jump_h) / c) / 2
        speed_left, speed_right = (side[1] / side[0] + sign * np.sqrt(g * side[0]) for side in (left, right))
        delta = np.maximum(speed - speed_left, speed_right - speed)
        total += np.maximum(np.abs(speed), delta) * strength * np.array([np.ones_like(u), speed, v])
    return -total / 2


DISSIPATION = {"rusanov": rusanov, "roe": roe}


def source(U: Array, problem: Problem, scheme: Scheme) -> Array:
    """The nodal source of the x direction. Coriolis is (+f hv, -f hu), the sign that the examples of §7 need."""
    h, hu, hv = U
    axis, b = problem.axes[0], problem.bed
    if scheme.slope == "analytic":  # §4.2, the first form
        slope = h * problem.bed_x
    elif scheme.slope == "interpolated":  # §4.2, the modified form
        slope = ((h + b) * apply(axis.D, b) - apply(axis.D, b**2 / 2)) / axis.dx
    else:
        slope = h * apply(axis.D, b) / axis.dx
    S = np.zeros_like(U)
    S[1] = -problem.g * slope + problem.f * hv - problem.friction * hu
    if len(problem.axes) == 1:  # in 2D this term belongs to the y direction (§6)
        S[2] = -problem.f * hu
    return S


def face_states(U: Array, problem: Problem) -> tuple[Array, Array]:
    """The states to the left and to the right of every face, the two ends included."""
    first, last = U[..., :1, 0], U[..., -1:, -1]
    if problem.axes[0].ends == "periodic":
        before, after = last, first
    elif problem.axes[0].ends == "wall":
        before, after = (np.array([h, -hu, hv]) for h, hu, hv in (first, last))
    else:
        before, after = problem.base[..., :1, 0], problem.base[..., -1:, -1]
    return np.concatenate([before, U[..., -1]], axis=-1), np.concatenate([U[..., 0], after], axis=-1)


def lift(at_faces: Array, inside: Array, axis: Axis) -> Array:
    """The face terms of the strong form (§3.3): a face's flux less the cell's own, put on the end nodes."""
    terms = np.zeros_like(inside)
    terms[..., 0] = (at_faces[..., :-1] - inside[..., 0]) / (axis.w[0] * axis.dx)
    terms[..., -1] = (inside[..., -1] - at_faces[..., 1:]) / (axis.w[-1] * axis.dx)
    return terms


def along_x(U: Array, problem: Problem, scheme: Scheme) -> Terms:
    """What the x direction adds to dU/dt: -D F / Δx + Q S + face terms (§4)."""
    axis, g = problem.axes[0], problem.g
    F, S = flux(U, g), source(U, problem, scheme)
    volume = -apply(axis.D, F) / axis.dx + (S if scheme.quadrature == "collocated" else apply(axis.Q, S))

    left, right = face_states(U, problem)
    central = (flux(left, g) + flux(right, g)) / 2
    dissipation = DISSIPATION[scheme.flux](left, right, g)
    if scheme.quadrature == "tensor":  # not in the paper: Q also acts along y, on all but the dissipation
        filtered = swap(apply(problem.axes[1].Q, swap(volume + lift(central, F, axis))))
        return Terms(filtered + lift(dissipation, np.zeros_like(F), axis), volume, dissipation)
    return Terms(volume + lift(central + dissipation, F, axis), volume, dissipation)


def entropy_terms(U: Array, b: Array, g: float) -> tuple[Array, Array]:
    """The entropy variables W and the entropy flux of the total energy (§2)."""
    h, u, v = U[0], U[1] / U[0], U[2] / U[0]
    k = (u**2 + v**2) / 2
    return np.array([g * (h + b) - k, u, v]), U[1] * (g * (h + b) + k)


def entropy_along_x(U: Array, terms: Terms, problem: Problem, scheme: Scheme) -> tuple[Array, Array, Array]:
    """The x direction's share of Ψ - Φ and of ‖∇W‖² in each cell, and of the viscous term at each node (§5).

    Φ = -∫ W·rate is the entropy that the scheme takes from a cell, and Ψ is what it should take.
    The share of ‖∇W‖² is ∫ W_x·A0 W_x, and the viscous term of node i is -∫ φ_x A0 W_x / ∫ φ, for its basis function φ.
    """
    axis, g, b = problem.axes[0], problem.g, problem.bed
    mass = axis.w * axis.dx
    W, entropy_flux = entropy_terms(U, b, g)
    Phi = -(W * terms.rate).sum(axis=0) @ mass

    # The mean entropy flux of §5.2, plus {W}·dissipation. Without that term α is unbounded beside a jump.
    face_bed = np.concatenate([b[..., 0], b[..., -1:, -1]], axis=-1)
    (W_left, flux_left), (W_right, flux_right) = (entropy_terms(side, face_bed, g) for side in face_states(U, problem))
    face_flux = (flux_left + flux_right) / 2 + ((W_left + W_right) / 2 * terms.dissipation).sum(axis=0)
    if scheme.entropy_balance == "analytic":
        Psi = np.diff(face_flux) + (problem.friction * U[1] ** 2 / U[0]) @ mass
    else:
        Psi = -(lift(face_flux, entropy_flux, axis) + (W * terms.volume).sum(axis=0)) @ mass

    # A0 = ∂U/∂W = z zᵀ / g + diag(0, h, h) at each node, with z = (1, u, v).
    W_x, z = apply(axis.D, W) / axis.dx, U / U[0]
    A0_W_x = z * (z * W_x).sum(axis=0) / g
    A0_W_x[1:] += U[0] * W_x[1:]
    defect, norm = Psi - Phi, (W_x * A0_W_x).sum(axis=0) @ mass
    if len(problem.axes) == 2:  # so far these are integrals along each line of nodes; a cell has p + 1 such lines
        across = problem.axes[1].w * problem.axes[1].dx
        defect, norm = across @ defect, across @ norm
    return defect, norm, -apply(axis.D.T, axis.w * A0_W_x) / mass


def time_derivative(U: Array, problem: Problem, scheme: Scheme) -> Array:
    """The sum of the directions (§6), plus the viscosity that gives each cell the entropy balance Ψ (§5):

        α = (Ψ - Φ) / max(‖∇W‖², FLOOR).

    The paper writes this out only in 1D. In 2D a cell has one α here, and Ψ, Φ and ‖∇W‖² each sum both directions.
    """
    x = along_x(U, problem, scheme)
    if len(problem.axes) == 1:
        if not scheme.entropy_balance:
            return x.rate
        defect, norm, viscous = entropy_along_x(U, x, problem, scheme)
        return x.rate + (defect / np.maximum(norm, FLOOR))[:, None] * viscous

    swapped = swap_state(U)
    y = along_x(swapped, problem.transposed, scheme)
    rate = x.rate + swap_state(y.rate)
    if scheme.entropy_balance:
        defect_x, norm_x, viscous_x = entropy_along_x(U, x, problem, scheme)
        defect_y, norm_y, viscous_y = entropy_along_x(swapped, y, problem.transposed, scheme)
        alpha = (defect_x + defect_y.T) / np.maximum(norm_x + norm_y.T, FLOOR)
        rate += alpha[:, None, :, None] * (viscous_x + swap_state(viscous_y))
    return rate


def advance(U: Array, problem: Problem, scheme: Scheme, duration: float, cfl: float = 0.25) -> Array:
    """Classical RK4 with equal steps of at most cfl / ((2p + 1) Σ speed / Δx), from the speeds at the start."""
    crossings = sum(wave_speed(U[[0, 1 + k]], problem.g).max() / axis.dx for k, axis in enumerate(problem.axes))
    steps = int(np.ceil(duration * (2 * problem.axes[0].p + 1) * crossings / cfl))
    dt = duration / steps
    for _ in range(steps):
        k1 = time_derivative(U, problem, scheme)
        k2 = time_derivative(U + dt / 2 * k1, problem, scheme)
        k3 = time_derivative(U + dt / 2 * k2, problem, scheme)
        k4 = time_derivative(U + dt * k3, problem, scheme)
        U = U + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
    return U


def steady_state(problem: Problem, scheme: Scheme) -> Array:
    """The continuous 1D state with F - F₀ = Δx I S in every cell (§4.1) that starts as `problem.base` does."""
    (axis,) = problem.axes

    def residual(U: Array) -> Array:
        F = flux(U, problem.g)
        defect = F - F[..., :1] - axis.dx * apply(axis.I, source(U, problem, scheme))
        left, right = face_states(U, problem)
        defect[..., 0] = (right - left)[:, :-1]  # a cell's first node has no equation but continuity
        return defect.ravel()

    U, nudge = problem.base, 1e-8
    for _ in range(20):  # Newton's method, with a Jacobian of differences
        defect = residual(U)
        jacobian = np.array([residual(U + nudge * e.reshape(U.shape)) - defect for e in np.eye(U.size)]).T / nudge
        step = np.linalg.solve(jacobian, defect).reshape(U.shape)
        U = U - step
        if np.abs(step).max() < 1e-10:
            return U
    raise ArithmeticError("Newton's method found no steady state")
