"""One exception for each exit status of the program. Each has the program's own message."""
import os


class ShearwaterError(Exception):
    """Any failure. `status` is the exit status that the command would have."""
    status = 1


class InputError(ShearwaterError, ValueError):
    """A bad case, file or argument."""
    status = 2


class NumericalError(ShearwaterError, ArithmeticError):
    """The flow blew up, or a gradient check or a Riccati solve failed."""
    status = 3


class ResourceError(ShearwaterError, OSError):
    """A file could not be read or written, or memory ran out."""
    status = 4


class Stopped(ShearwaterError):
    """A signal or `time.wall_clock` stopped the work, which `resume=True` continues."""
    status = 75


class ShearwaterWarning(UserWarning):
    """A warning of the solver, such as that of a grid that is too coarse."""


def in_python_terms(message: str) -> str:
    """A case without a file is read from the null device."""
    return message.replace(os.devnull, "the case")


def error_of(status: int, message: str) -> ShearwaterError:
    kinds = {kind.status: kind for kind in (InputError, NumericalError, ResourceError, Stopped)}
    return kinds.get(status, ShearwaterError)(in_python_terms(message))
