"""A flow that is stepped from Python."""
from __future__ import annotations

import ctypes
import weakref
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, Shape, checked, view
from ._calls import Call, serve
from ._case import CaseLike, PathLike
from ._errors import InputError
from ._flow import USE_RUN, Flow
from ._library import FeedbackCallback, library

FeedbackLaw = Callable[[float, Array], ArrayLike]

# Times that differ by this part of their size are the same, as in the solver.
TIME_TOLERANCE = 1e-11


class State:
    """A moment of a simulation, in memory: see `Simulation.save_state`."""

    def __init__(self, time: float) -> None:
        self.time = time
        self._address = ctypes.c_void_p()
        weakref.finalize(self, library().shearwater_free_state, self._address)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a State lives in memory alone; to keep a flow, use write_field, or a "
                        "folder with resume=True")


def both_walls(values: ArrayLike, shape: Shape, name: str) -> Array:
    """The library always takes two walls."""
    walls = np.zeros((2, *shape[1:]))
    walls[:shape[0]] = checked(values, shape, name, "(wall, z, x)")
    return walls


class Simulation(Flow):
    """A case as `shearwater run` sets it up, at its start.

    With a folder it writes what the command would, but for the figures. `force` and `resume` are
    the command's flags, and `quiet` hides the progress of long calls.
    """

    def __init__(self, case: CaseLike, folder: PathLike | None = None, *, force: bool = False,
                 resume: bool = False, quiet: bool = False) -> None:
        super().__init__(case, USE_RUN, folder, force, resume, quiet)
        self.wall_shape = (len(self.walls), self.z.size, self.x.size)
        """That of a wall velocity: (wall, z, x)."""
        self.end = float(self.settings["time.end"])
        self._tolerance = TIME_TOLERANCE * (abs(self.time) + abs(self.end))
        self._law: object = None

    @property
    def done(self) -> bool:
        """Whether `time.end` is reached."""
        return bool(library().shearwater_done(self._handle))

    def step(self, *, towards: float | None = None) -> None:
        """One time step, shortened if need be so that whole steps end at the time `towards`."""
        if towards is None:
            self._call(library().shearwater_step)
        else:
            self._call(library().shearwater_step_towards, float(towards))

    def run(self, until: float | None = None) -> None:
        """Steps to exactly this time, or to `time.end`."""
        goal = self.end if until is None else float(until)
        if not self.time - self._tolerance <= goal <= self.end + self._tolerance:
            raise InputError(f"cannot run until {goal:.10g}: the flow is at time {self.time:.10g}, "
                             f"and time.end is {self.end:.10g}")

        def advance(call: Call) -> None:
            while not self.done and self.time < goal - 2 * self._tolerance:
                call.check(library().shearwater_step_towards(self._handle, goal))

        self._within(advance, is_long=True)

    def set_wall_velocity(self, velocity: ArrayLike) -> None:
        """The walls reach this v, as (wall, z, x), in the next step, and then hold it.

        v is positive towards +y on both walls. It replaces the case's control or feedback. The case
        needs `control.kind = blowing`: v loses its mean, and is confined to the walls, windows,
        modes and limit of [control].
        """
        self._call(library().shearwater_set_wall,
                   both_walls(velocity, self.wall_shape, "the wall velocity").ctypes)

    def set_feedback(self, law: FeedbackLaw) -> None:
        """Before each step, `law(time, velocity)` gives the v of `set_wall_velocity`."""
        if not callable(law):
            raise TypeError(f"the feedback law must be a function, not {law!r}")
        shape, wall_shape = self.shape, self.wall_shape

        def consult(_: int | None, time: float, velocity: Any, wall: Any) -> int:
            def work() -> None:
                walls = both_walls(law(time, view(velocity, shape).copy()), wall_shape,
                                   "the result of the feedback law")
                view(wall, walls.shape)[...] = walls
            return serve(work)

        callback = FeedbackCallback(consult)

        def install(call: Call) -> None:
            status = library().shearwater_set_feedback(self._handle, callback, None)
            if status == 0:
                self._law = callback
            call.check(status)

        self._within(install, is_long=False)

    def save_state(self) -> State:
        """All that the coming steps depend on: the time, the flow, and the models' memory."""
        state = State(self.time)
        self._call(library().shearwater_save_state, state._address)
        return state

    def restore_state(self, state: State) -> None:
        """Goes on from a state of the same case, bit for bit. Your feedback law stays."""
        if not isinstance(state, State):
            raise TypeError(f"give a State from save_state, not {type(state).__name__}")
        self._call(library().shearwater_restore_state, state._address)

    def save(self) -> None:
        """Writes the restart file and the outputs to the folder now."""
        self._call(library().shearwater_save)
