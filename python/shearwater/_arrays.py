"""Arrays on their way to and from C, which cannot see their shapes."""
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Array = NDArray[np.float64]
Shape = tuple[int, ...]


def checked(values: ArrayLike, shape: Shape, name: str, axes: str) -> Array:
    """As contiguous doubles. Nothing is broadcast, and no imaginary part is dropped."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiu":
        found = repr(values) if array.ndim == 0 else f"an array of {array.dtype}"
        raise TypeError(f"{name} must be an array of real numbers, not {found}")
    if array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}; give {shape}, for {axes}")
    return np.ascontiguousarray(array, np.float64)


def view(pointer: Any, shape: Shape) -> Array:
    """The library's own memory, for the time of a callback."""
    return np.ctypeslib.as_array(pointer, shape)
