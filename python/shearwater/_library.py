"""libshearwater, with the prototypes of shearwater.h."""
import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

from ._errors import InputError, ResourceError

Doubles = POINTER(c_double)
ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_char_p, c_double)
WarningCallback = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
FeedbackCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double, Doubles, Doubles)
ObjectiveCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double, Doubles, Doubles, Doubles)

# The result and the arguments of each function. A case, a state and an array pass as addresses.
ADDRESS, TEXT, STATUS = c_void_p, c_char_p, c_int
PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "error": (TEXT,),
    "version": (TEXT,),
    "set_listener": (None, ProgressCallback, WarningCallback, ADDRESS),
    "open": (STATUS, TEXT, POINTER(TEXT), c_int, POINTER(ADDRESS)),
    "open_folder": (STATUS, TEXT, POINTER(TEXT), c_int, TEXT, c_int, POINTER(ADDRESS)),
    "close": (None, ADDRESS),
    "axis": (c_size_t, ADDRESS, c_int, ADDRESS, ADDRESS),
    "time": (c_double, ADDRESS),
    "case": (TEXT, ADDRESS),
    "energy": (STATUS, ADDRESS, Doubles),
    "result": (STATUS, ADDRESS, TEXT, Doubles),
    "get_velocity": (STATUS, ADDRESS, ADDRESS),
    "write_field": (STATUS, ADDRESS, TEXT),
    "get_plane": (STATUS, ADDRESS, c_int, c_double, ADDRESS),
    "get_wall_stress": (STATUS, ADDRESS, ADDRESS),
    "sensor_name": (TEXT, ADDRESS, c_size_t),
    "get_sensors": (STATUS, ADDRESS, ADDRESS),
    "set_velocity": (STATUS, ADDRESS, ADDRESS),
    "read_field": (STATUS, ADDRESS, TEXT),
    "done": (c_int, ADDRESS),
    "step": (STATUS, ADDRESS),
    "save": (STATUS, ADDRESS),
    "step_towards": (STATUS, ADDRESS, c_double),
    "save_state": (STATUS, ADDRESS, POINTER(ADDRESS)),
    "restore_state": (STATUS, ADDRESS, ADDRESS),
    "free_state": (None, ADDRESS),
    "set_feedback": (STATUS, ADDRESS, FeedbackCallback, ADDRESS),
    "set_wall": (STATUS, ADDRESS, ADDRESS),
    "control_size": (c_size_t, ADDRESS),
    "first_guess": (STATUS, ADDRESS, ADDRESS, ADDRESS, ADDRESS),
    "evaluate": (STATUS, ADDRESS, ADDRESS, Doubles, ADDRESS),
    "optimize": (STATUS, ADDRESS, ADDRESS, Doubles),
    "write_control": (STATUS, ADDRESS, ADDRESS, TEXT),
    "set_objective": (STATUS, ADDRESS, ObjectiveCallback, ADDRESS),
}


def locate(name: str) -> Path:
    """A built file: in the installed package, or in the checkout that the package lies in."""
    package = Path(__file__).resolve().parent
    for folder in (package / "native", package.parent.parent / "build"):
        if (folder / name).is_file():
            return folder / name
    raise ResourceError(f"{name} is not in {package / 'native'}; install the package with pip, or "
                        "in a checkout run: make all library")


@cache
def library() -> ctypes.CDLL:
    path = locate("libshearwater.so.1")
    try:
        loaded = ctypes.CDLL(str(path))
    except OSError as error:
        raise ResourceError(f"cannot load {path}: {error}; install the libraries that it was built "
                            "with, or build the package on this machine") from None
    for name, (result, *arguments) in PROTOTYPES.items():
        function = getattr(loaded, f"shearwater_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


def version() -> str:
    return str(library().shearwater_version().decode())


def set_threads(count: int) -> None:
    """The threads of each `Simulation` and `Problem` that this thread opens from now on."""
    if count < 1:
        raise InputError(f"the number of threads is {count}; give at least 1")
    library().omp_set_num_threads(c_int(count))
