"""What a Simulation and a Problem share: an open case, its grid and its present flow."""
from __future__ import annotations

import ctypes
import os
import weakref
from collections.abc import Callable
from typing import Any, Literal, NoReturn, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, checked
from ._calls import Call
from ._case import CaseLike, PathLike, as_case, parse_record, words_of
from ._errors import InputError
from ._library import library

Quantity = Literal["u", "v", "w", "pressure", "shear_x", "shear_z"]
QUANTITIES = get_args(Quantity)
USE_RUN, USE_OPTIMIZE = 0, 1
FRESH, FORCE, RESUME = 0, 1, 2
VELOCITY_AXES = "(component, z, y, x)"
AnyFlow = TypeVar("AnyFlow", bound="Flow")


def close_case(handle: ctypes.c_void_p) -> None:
    with Call():
        library().shearwater_close(handle)


def encoded(path: PathLike) -> bytes:
    name = os.fsencode(os.path.expanduser(path))
    if b"\0" in name:
        raise InputError(f"{path!r}: remove the null character")
    return name


class Flow:
    """Arrays are NumPy arrays of doubles, in the case's units, and the caller's to keep."""

    def __init__(self, case: CaseLike, use: int, folder: PathLike | None, force: bool, resume: bool,
                 quiet: bool) -> None:
        if force and resume:
            raise InputError("force and resume exclude each other; keep one")
        if folder is None and (force or resume):
            raise InputError("force and resume concern the output folder; give one")
        self.case = as_case(case)
        self._quiet, self._calls = quiet, 0
        self._address = ctypes.c_void_p()
        self._closer = weakref.finalize(self, close_case, self._address)
        path, words = words_of(self.case)
        settings = (ctypes.c_char_p * (len(words) + 1))(*map(os.fsencode, words), None)
        with Call(not quiet) as call:
            if folder is None:
                call.check(library().shearwater_open(encoded(path), settings, use, self._address))
            else:
                call.check(library().shearwater_open_folder(
                    encoded(path), settings, use, os.path.abspath(encoded(folder)),
                    RESUME if resume else FORCE if force else FRESH, self._address))
        (self.x, along_x), (self.y, along_y), (self.z, along_z) = map(self._axis, range(3))
        self.shape = (3, self.z.size, self.y.size, self.x.size)
        """That of a velocity: (component, z, y, x)."""
        self.weights: Array = (along_x[0] * along_z[0] * along_y)[:, np.newaxis]
        """The volume of each point: `(weights * f).sum()` integrates f of (z, y, x)."""

    @property
    def _handle(self) -> ctypes.c_void_p:
        if not self._closer.alive:
            raise InputError("the case is closed")
        return self._address

    def _axis(self, axis: int) -> tuple[Array, Array]:
        points, weights = np.empty((2, library().shearwater_axis(self._handle, axis, None, None)))
        library().shearwater_axis(self._handle, axis, points.ctypes, weights.ctypes)
        return points, weights

    def _within(self, work: Callable[[Call], None], is_long: bool) -> None:
        self._calls += 1
        try:
            with Call(is_long and not self._quiet) as call:
                work(call)
        finally:
            self._calls -= 1

    def _call(self, function: Callable[..., int], *arguments: Any, is_long: bool = False) -> None:
        self._within(lambda call: call.check(function(self._handle, *arguments)), is_long)

    def close(self) -> None:
        """Frees the memory, and saves an unfinished run in its folder. `with` does it too."""
        if self._calls:
            raise InputError("a case cannot be closed while it works, as in its own callback")
        self._closer()

    def __enter__(self: AnyFlow) -> AnyFlow:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError("an open case cannot be copied or pickled; hand over its Case")

    @property
    def settings(self) -> dict[str, Any]:
        """The case with its defaults, by section.key."""
        return parse_record(os.fsdecode(library().shearwater_case(self._handle)))

    @property
    def time(self) -> float:
        return float(library().shearwater_time(self._handle))

    @property
    def energy(self) -> float:
        """E, as in history.csv."""
        value = ctypes.c_double()
        self._call(library().shearwater_energy, value)
        return value.value

    def result(self, key: str) -> float:
        """A number of the summary so far; yes is 1, and no is 0."""
        value = ctypes.c_double()
        self._call(library().shearwater_result, key.encode(), value)
        return value.value

    @property
    def velocity(self) -> Array:
        """The total u, v and w, as (component, z, y, x).

        It is a read-only copy. Assigning an array replaces the flow by the nearest one that has no
        divergence and meets the walls; the time stays.
        """
        velocity = np.empty(self.shape)
        self._call(library().shearwater_get_velocity, velocity.ctypes)
        velocity.flags.writeable = False
        return velocity

    @velocity.setter
    def velocity(self, values: ArrayLike) -> None:
        self._call(library().shearwater_set_velocity,
                   checked(values, self.shape, "the velocity", VELOCITY_AXES).ctypes)

    def read_field(self, path: PathLike) -> None:
        """Replaces the flow by that of a file, as `initial.file` would; the time stays."""
        self._call(library().shearwater_read_field, encoded(path))

    def write_field(self, path: PathLike) -> None:
        self._call(library().shearwater_write_field, encoded(path))

    def plane(self, quantity: Quantity, y: float) -> Array:
        """What sensors at any height y would measure, as (z, x)."""
        if quantity not in QUANTITIES:
            raise InputError(f"there is no quantity {quantity!r}; use {', '.join(QUANTITIES)}")
        values = np.empty((self.z.size, self.x.size))
        self._call(library().shearwater_get_plane, QUANTITIES.index(quantity), y, values.ctypes)
        return values

    @property
    def walls(self) -> tuple[float, ...]:
        """The height of each wall, from the bottom up."""
        return (self.y[0], self.y[-1]) if self.y[0] < 0 else (self.y[0],)

    @property
    def wall_shear(self) -> Array:
        """ν ∂u/∂n and ν ∂w/∂n, with n into the flow, as (component, wall, z, x)."""
        return np.array([[self.plane("shear_x", y) for y in self.walls],
                         [self.plane("shear_z", y) for y in self.walls]])

    @property
    def wall_pressure(self) -> Array:
        """As (wall, z, x)."""
        return np.array([self.plane("pressure", y) for y in self.walls])

    @property
    def wall_stress(self) -> Array:
        """The mean stress along x on each wall, as in history.csv: also under a wall model."""
        stress = np.empty(2)
        self._call(library().shearwater_get_wall_stress, stress.ctypes)
        return stress[:len(self.walls)]

    @property
    def sensors(self) -> dict[str, float]:
        """What each [sensor.NAME] of the case reads now."""
        names: list[str] = []
        while name := library().shearwater_sensor_name(self._handle, len(names)):
            names.append(name.decode())
        values = np.empty(len(names) + 1)
        self._call(library().shearwater_get_sensors, values.ctypes)
        return dict(zip(names, values.tolist()))
