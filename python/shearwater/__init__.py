"""Simulation and optimal control of channel flows and boundary layers.

    import shearwater as sw
    result = sw.optimize(sw.example("demo"), "out")
    result.summary["objective_final"], result.history, result.field

`run`, `optimize` and the other commands fill a folder, as they do in a shell. `Simulation` steps a
flow in this process, and `Problem` gives J and its gradient.
"""
from ._case import Case
from ._commands import (campaign, check, compare, example, gradcheck, gradient, nozzle, optimize,
                        riccati, run, stability, wallmodel)
from ._errors import (InputError, NumericalError, ResourceError, ShearwaterError, ShearwaterWarning,
                      Stopped)
from ._library import set_threads, version
from ._problem import Problem
from ._result import Result, load
from ._simulation import Simulation, State

__version__: str

__all__ = ["Case", "InputError", "NumericalError", "Problem", "ResourceError", "Result",
           "ShearwaterError", "ShearwaterWarning", "Simulation", "State", "Stopped", "campaign",
           "check", "compare", "example", "gradcheck", "gradient", "load", "nozzle", "optimize",
           "riccati", "run", "set_threads", "stability", "wallmodel"]


def __getattr__(name: str) -> str:
    if name == "__version__":
        return version()
    raise AttributeError(f"module 'shearwater' has no attribute {name!r}")
