#!/usr/bin/env python3
"""SciPy's optimiser on Shearwater's gradient.

    shearwater new demo
    python3 optimize.py demo.ini best.nc [section.key=value ...]
    shearwater run demo.ini --set control.file=best.nc
"""
import argparse

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize  # type: ignore[import]

import shearwater as sw

Vector = NDArray[np.float64]


def main() -> None:
    parser = argparse.ArgumentParser(description="Optimises a case's control with SciPy.")
    parser.add_argument("case")
    parser.add_argument("output", help="the control file to write")
    parser.add_argument("settings", nargs="*", metavar="section.key=value")
    parser.add_argument("--iterations", type=int, default=20)
    arguments = parser.parse_args()

    settings = dict(setting.split("=", 1) for setting in arguments.settings)
    problem = sw.Problem(sw.Case(arguments.case, settings))
    first, first_gradient = problem.evaluate(problem.first_guess)
    if first == 0 or not first_gradient.any():
        raise SystemExit("J or its gradient is zero at the first guess: there is nothing to gain")
    # SciPy's first step has length 1, and its tests expect values near 1. In these units that
    # step would take a linear J to zero, whatever the disturbance's amplitude.
    unit = abs(first) / float(np.linalg.norm(first_gradient))

    def scaled(x: Vector) -> tuple[float, Vector]:
        value, gradient = problem.evaluate(unit * x)
        return value / abs(first), gradient * (unit / abs(first))

    result = minimize(scaled, problem.first_guess / unit, jac=True, method="L-BFGS-B",
                      bounds=problem.bounds / unit,
                      options={"maxiter": arguments.iterations, "gtol": 0})
    problem.write_control(unit * result.x, arguments.output)
    print(f"objective_first_guess {first:.12g}\nobjective_final {result.fun * abs(first):.12g}")


if __name__ == "__main__":
    main()
