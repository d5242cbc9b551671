"""The control problem of a case, for an optimiser or an objective of one's own."""
from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, checked, view
from ._calls import Call, serve
from ._case import CaseLike, PathLike
from ._flow import USE_OPTIMIZE, VELOCITY_AXES, Flow, encoded
from ._library import ObjectiveCallback, library

Objective = Callable[[float, Array], tuple[float, ArrayLike]]


class Problem(Flow):
    """A case as `shearwater optimize` sets it up. Its present flow is the start.

    A control is a vector, scaled so that its Euclidean product is the L² product. Its layout may
    change between releases, so keep controls with `write_control`.
    """

    def __init__(self, case: CaseLike, folder: PathLike | None = None, *, force: bool = False,
                 resume: bool = False, quiet: bool = False) -> None:
        super().__init__(case, USE_OPTIMIZE, folder, force, resume, quiet)
        self._objective: object = None

    @property
    def size(self) -> int:
        """The length of a control."""
        return int(library().shearwater_control_size(self._handle))

    def _guess_and_bounds(self) -> Array:
        rows = np.empty((3, self.size))
        self._call(library().shearwater_first_guess, *(row.ctypes for row in rows))
        return rows

    @property
    def first_guess(self) -> Array:
        """Zero, or the control of `control.file`."""
        return np.array(self._guess_and_bounds()[0])

    @property
    def bounds(self) -> Array:
        """The lower and upper bound of each variable, as (size, 2); infinite without a limit."""
        return self._guess_and_bounds()[1:].T

    def _control(self, control: ArrayLike) -> Array:
        return checked(control, (self.size,), "the control", "the problem's variables")

    def evaluate(self, control: ArrayLike) -> tuple[float, Array]:
        """J and its gradient. Where the case maximises, both change sign."""
        value, gradient = ctypes.c_double(), np.empty(self.size)
        self._call(library().shearwater_evaluate, self._control(control).ctypes, value,
                   gradient.ctypes, is_long=True)
        return value.value, gradient

    def value(self, control: ArrayLike) -> float:
        """J alone, for less than half the work."""
        value = ctypes.c_double()
        self._call(library().shearwater_evaluate, self._control(control).ctypes, value, None,
                   is_long=True)
        return value.value

    def optimize(self, control: ArrayLike | None = None) -> tuple[float, Array]:
        """The least J that the search of [optimizer] finds from this control, and the best control.

        If it is stopped or fails, `best` has the best control so far.
        """
        value = ctypes.c_double()
        self.best = self._control(self.first_guess if control is None else control).copy()
        self._call(library().shearwater_optimize, self.best.ctypes, value, is_long=True)
        return value.value, self.best.copy()

    def write_control(self, control: ArrayLike, path: PathLike) -> None:
        """A file for `control.file`."""
        self._call(library().shearwater_write_control, self._control(control).ctypes, encoded(path))

    def run(self) -> None:
        """With `optimizer.horizon`: searches and applies one horizon after another, to the end."""
        def advance(call: Call) -> None:
            while not library().shearwater_done(self._handle):
                call.check(library().shearwater_step(self._handle))

        self._within(advance, is_long=True)

    def set_objective(self, objective: Objective | None) -> None:
        """`objective(time, velocity)` gives a number D, and its derivative by each entry.

        J becomes the case's penalties plus the integral of D over the objective's window in time,
        or with `objective.kind = terminal_energy` plus D at its end. The same arguments must give
        the same result. None restores the case's own objective.
        """
        if objective is not None and not callable(objective):
            raise TypeError(f"the objective must be a function, not {objective!r}")
        shape = self.shape

        def consult(_: int | None, time: float, velocity: Any, value: Any, gradient: Any) -> int:
            def work() -> None:
                assert objective is not None
                pair = objective(time, view(velocity, shape).copy())
                if not isinstance(pair, (tuple, list)) or len(pair) != 2:
                    raise TypeError("the objective must return a number and its derivative")
                value[0] = float(pair[0])
                derivative = checked(pair[1], shape, "the objective's derivative", VELOCITY_AXES)
                if gradient:
                    view(gradient, shape)[...] = derivative
            return serve(work)

        callback = ObjectiveCallback(0) if objective is None else ObjectiveCallback(consult)

        def install(call: Call) -> None:
            """The library takes the function even where it then fails on the present flow."""
            kept, self._objective = self._objective, callback
            status = library().shearwater_set_objective(self._handle, callback, None)
            if status != 0:
                self._objective = (kept, callback)
            call.check(status)

        self._within(install, is_long=False)
