#!/usr/bin/env python3
"""SciPy's optimiser on Shearwater's gradient, through ctypes.

    shearwater new demo
    python3 optimize.py demo.ini best.nc [section.key=value ...]
    shearwater run demo.ini --set control.file=best.nc
"""
import argparse
import ctypes
import os
import subprocess
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize  # type: ignore[import]

Vector = NDArray[np.float64]
SHEARWATER_OPTIMIZE = 1


def load_library() -> ctypes.CDLL:
    """From where pkg-config says it is, or else from the loader's folders."""
    try:
        folder = subprocess.run(["pkg-config", "--variable=libdir", "shearwater"],
                                capture_output=True, text=True).stdout.strip()
    except FileNotFoundError:
        folder = ""
    library = ctypes.CDLL(os.path.join(folder.replace("\\ ", " "), "libshearwater.so.1"))
    flow, text = ctypes.c_void_p, ctypes.c_char_p
    vector = np.ctypeslib.ndpointer(np.float64, ndim=1, flags="C_CONTIGUOUS")
    library.shearwater_error.restype = text
    library.shearwater_open.argtypes = [
        text, ctypes.POINTER(text), ctypes.c_int, ctypes.POINTER(flow)]
    library.shearwater_close.argtypes = [flow]
    library.shearwater_close.restype = None
    library.shearwater_control_size.argtypes = [flow]
    library.shearwater_control_size.restype = ctypes.c_size_t
    library.shearwater_first_guess.argtypes = [flow, vector, vector, vector]
    library.shearwater_evaluate.argtypes = [flow, vector, ctypes.POINTER(ctypes.c_double), vector]
    library.shearwater_write_control.argtypes = [flow, vector, text]
    return library


class Problem:
    """The control problem of a case."""

    def __init__(self, case: str, settings: Sequence[str]) -> None:
        self._library = load_library()
        self._flow = ctypes.c_void_p()
        words = (ctypes.c_char_p * (len(settings) + 1))(*map(os.fsencode, settings), None)
        self._check(self._library.shearwater_open(
            os.fsencode(case), words, SHEARWATER_OPTIMIZE, ctypes.byref(self._flow)))
        size = self._library.shearwater_control_size(self._flow)
        self.guess, self.lower, self.upper = np.empty(size), np.empty(size), np.empty(size)
        self._check(self._library.shearwater_first_guess(
            self._flow, self.guess, self.lower, self.upper))

    def _check(self, status: int) -> None:
        if status != 0:
            raise RuntimeError(os.fsdecode(self._library.shearwater_error()))

    def _whole(self, control: Vector) -> Vector:
        """The library cannot see an array's length."""
        return np.ascontiguousarray(control, np.float64).reshape(self.guess.shape)

    def evaluate(self, control: Vector) -> tuple[float, Vector]:
        value, gradient = ctypes.c_double(), np.empty_like(self.guess)
        self._check(self._library.shearwater_evaluate(
            self._flow, self._whole(control), ctypes.byref(value), gradient))
        return value.value, gradient

    def write(self, control: Vector, path: str) -> None:
        self._check(self._library.shearwater_write_control(
            self._flow, self._whole(control), os.fsencode(path)))

    def close(self) -> None:
        self._library.shearwater_close(self._flow)
        self._flow = ctypes.c_void_p()


def main() -> None:
    parser = argparse.ArgumentParser(description="Optimises a case's control with SciPy.")
    parser.add_argument("case")
    parser.add_argument("output", help="the control file to write")
    parser.add_argument("settings", nargs="*", metavar="section.key=value")
    parser.add_argument("--iterations", type=int, default=20)
    arguments = parser.parse_args()

    problem = Problem(arguments.case, arguments.settings)
    first, first_gradient = problem.evaluate(problem.guess)
    if first == 0 or not first_gradient.any():
        raise SystemExit("J or its gradient is zero at the first guess: there is nothing to gain")
    # SciPy's first step has length 1, and its tests expect values near 1. In these units that
    # step would take a linear J to zero, whatever the disturbance's amplitude.
    unit = abs(first) / float(np.linalg.norm(first_gradient))

    def scaled(x: Vector) -> tuple[float, Vector]:
        value, gradient = problem.evaluate(unit * x)
        return value / abs(first), gradient * (unit / abs(first))

    result = minimize(scaled, problem.guess / unit, jac=True, method="L-BFGS-B",
                      bounds=Bounds(problem.lower / unit, problem.upper / unit),
                      options={"maxiter": arguments.iterations, "gtol": 0})
    problem.write(unit * result.x, arguments.output)
    problem.close()
    print(f"objective_first_guess {first:.12g}\nobjective_final {result.fun * abs(first):.12g}")


if __name__ == "__main__":
    main()
