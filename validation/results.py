"""The names that an expectation can use: the keys of summary.json, and the members of Results."""
import json
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FUNCTIONS = {"np": np, "abs": abs, "min": min, "max": max}


class Results:
    """One output folder. A key of its summary is an attribute, and so is one of a group."""

    def __init__(self, folder: Path, root: Path) -> None:
        self.folder = folder
        self.root = root

    def __getattr__(self, key: str) -> Any:
        summary = json.loads(
            (self.folder / "summary.json").read_text(encoding="utf-8"),
            object_hook=lambda group: SimpleNamespace(**group),
        )
        return getattr(summary, key)

    def __getitem__(self, name: str) -> Any:
        if name in FUNCTIONS:
            return FUNCTIONS[name]
        if not hasattr(self, name):
            raise KeyError(name)
        return getattr(self, name)

    def evaluate(self, expression: str) -> float:
        return float(eval(expression, {}, self))  # type: ignore[arg-type]

    def other(self, name: str) -> "Results":
        """Those of another check."""
        return Results(self.root / name, self.root)

    def member(self, number: int) -> "Results":
        return Results(self.folder / f"member_{number:03d}", self.root)

    def column(self, table: str, name: str) -> Array:
        rows: Any = np.genfromtxt(self.folder / f"{table}.csv", delimiter=",", names=True)
        values: Array = np.atleast_1d(rows[name])
        return values

    def at(self, table: str, name: str, axis: str, place: float) -> float:
        return float(np.interp(place, self.column(table, axis), self.column(table, name)))

    def between(self, table: str, name: str, axis: str, low: float, high: float) -> Array:
        places = self.column(table, axis)
        values: Array = self.column(table, name)[(places >= low) & (places <= high)]
        return values

    def friction_error(self, re_tau: float) -> float:
        """In skin friction, against a DNS at the same flow rate."""
        return float((self.re_tau / re_tau) ** 2 - 1)

    def log_law_distance(self, low: float = 0.08, high: float = 0.3) -> float:
        """The largest size of U+ - (2.41 ln y+ + 5.2) between these heights."""
        heights = self.column("profile", "y")[1:]
        excess = (
            self.column("profile", "u_plus")[1:]
            - 2.41 * np.log(self.column("profile", "y_plus")[1:])
            - 5.2
        )
        return float(np.abs(np.interp(np.linspace(low, high, 100), heights, excess)).max())

    def drag_saved(self, start: float, end: float) -> float:
        """From power.csv, against the run without control."""
        return float(
            1
            - self.between("power", "drag", "time", start, end).mean()
            / self.between("power_uncontrolled", "drag", "time", start, end).mean()
        )

    def wave_amplitude(self, x: float) -> float:
        """The largest over y of u's oscillation, from the last four snapshots of a period."""
        fields = [read_u(path) for path in sorted((self.folder / "fields").glob("*.nc"))[-4:]]
        u = [field[1][0] for field in fields]
        return largest_at(x, fields[0][0], np.hypot(u[0] - u[2], u[1] - u[3]) / 2)

    def vortex_amplitude(self, x: float) -> float:
        """The largest over y of u's first spanwise harmonic."""
        places, u = read_u(self.folder / "field.nc")
        return largest_at(x, places, 2 * np.abs(np.fft.fft(u, axis=0)[1]) / len(u))


def read_u(path: Path) -> tuple[Array, Array]:
    """x, and u at (z, y, x)."""
    from scipy.io import netcdf_file  # type: ignore[import]

    with netcdf_file(path, mmap=False) as field:
        return np.array(field.variables["x"][:]), np.array(field.variables["u"][:])


def largest_at(x: float, places: Array, amplitude: Array) -> float:
    """Of the polynomial through the Chebyshev points in y."""
    ny = len(amplitude)
    profile = [np.interp(x, places, row) for row in amplitude**2]
    points = -np.cos(np.pi * np.arange(ny) / (ny - 1))
    fit = np.polynomial.Chebyshev.fit(points, profile, ny - 1)  # type: ignore[no-untyped-call]
    return float(np.sqrt(fit(np.linspace(-1, 1, 4000)).max()))
