"""A case that is stepped, read and set from Python."""

import numpy as np
from numpy.typing import ArrayLike

from gfq._case import Array, Case, Overrides, PathLike, draft_of, real_array, thread_count
from gfq._errors import InputError


class _Variable:
    """One of h, hu and hv."""

    def __init__(self, index: int) -> None:
        self._index = index

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, simulation: "Simulation", owner: type | None = None) -> Array:
        if simulation is None:
            return self
        return np.asarray(simulation._lend()[self._index])

    def __set__(self, simulation: "Simulation", values: ArrayLike) -> None:
        water, new = simulation._lend().copy(), real_array(self._name, values)
        try:
            water[self._index] = new
        except ValueError as cause:
            raise InputError(f"{self._name} has the shape {water.shape[1:]}, not {new.shape}") from cause
        simulation._set(water)


class Simulation:
    """A case at t = 0, to be advanced by hand. It writes no files, and may go beyond its end time.

    Each array has a value a node, in the shape (x,) or (y, x). A mesh that is no block has one column
    of elements. Assign to h, hu or hv, or to parts of
    them, to change the water. An array taken before a step keeps the values that it had.

    The arguments are those of `gfq.run`.
    """

    h = _Variable(0)
    """The depth."""
    hu = _Variable(1)
    """The discharge per unit width along x."""
    hv = _Variable(2)
    """The same along y."""

    def __init__(
        self, case: Case, *, set: Overrides = None, data: PathLike | None = None, threads: int | None = None
    ) -> None:
        self._stepper = draft_of(case, set, data).start(thread_count(threads))
        self._shape = self._stepper.shape()
        self._nodes = self._by_variable(self._stepper.nodes())
        self._nodes.flags.writeable = False
        # The water that the user has been given since the last step, and may have written to.
        self._lent: Array | None = None

    def __setattr__(self, name: str, value: object) -> None:
        # Otherwise `simulation.u = 1` would pass, and do nothing.
        if not name.startswith("_") and name not in ("h", "hu", "hv"):
            raise AttributeError(f"{name} cannot be set; set h, hu or hv")
        super().__setattr__(name, value)

    @property
    def time(self) -> float:
        """The time reached."""
        return self._stepper.time()

    @property
    def steps(self) -> int:
        """The number of steps taken."""
        return self._stepper.steps()

    @property
    def x(self) -> Array:
        """The place of each node along x, or its longitude on the sphere."""
        return np.asarray(self._nodes[0])

    @property
    def y(self) -> Array:
        """The place of each node along y, which is zero in 1D, or its latitude."""
        return np.asarray(self._nodes[1])

    @property
    def weight(self) -> Array:
        """The length or area that each node stands for: the sum of weight * h is the volume."""
        return np.asarray(self._nodes[2])

    @property
    def bed(self) -> Array:
        """The elevation of the bed. In a subcell that is partly wet it is the surface less h, and follows the water."""
        bed = self._by_variable(self._stepper.nodes())[3]
        bed.flags.writeable = False
        return np.asarray(bed)

    @property
    def surface(self) -> Array:
        """The bed plus the depth."""
        surface = self.bed + self.h
        surface.flags.writeable = False
        return surface

    def step(self) -> None:
        """Take one time step."""
        self._take_back()
        self._stepper.step()

    def advance_to(self, time: float) -> None:
        """Advance to exactly this time. After Ctrl-C it stands at its last step, and can go on."""
        self._take_back()
        self._stepper.advance_to(time)

    def _by_variable(self, values: Array) -> Array:
        return np.ascontiguousarray(np.moveaxis(values.reshape(*self._shape, -1), -1, 0))

    def _lend(self) -> Array:
        if self._lent is None:
            self._lent = self._by_variable(self._stepper.water())
        return self._lent

    def _set(self, water: Array) -> None:
        self._stepper.set_water(np.moveaxis(water, 0, -1).ravel())
        self._lent = None

    def _take_back(self) -> None:
        if self._lent is not None and not np.array_equal(self._lent, self._by_variable(self._stepper.water())):
            self._set(self._lent)
        self._lent = None
