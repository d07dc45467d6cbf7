"""One exception for each of the library's error codes."""


class Error(Exception):
    """Any error of the library. It carries the library's message, and on ranks every rank raises it."""


class InvalidArgumentError(Error, ValueError):
    """The problem, an option, a box or an array is wrong."""


class UnsupportedError(Error, ValueError):
    """The problem is valid, but this method, or every method, cannot solve it."""


class OutOfMemoryError(Error, MemoryError):
    """The work arrays do not fit in memory."""


class ResonanceError(Error, ValueError):
    """Lambda is an eigenvalue of the operator, to working precision."""


class NotFiniteError(Error, ValueError):
    """The data hold a NaN, an infinity or a masked value."""


class NotConvergedError(Error, RuntimeError):
    """An iteration stopped short of its tolerance."""


class InternalError(Error, RuntimeError):
    """A library that the solver uses failed."""


def error_type(code: int) -> type[Error]:
    """The exception for a value of poisson3d::ErrorCode."""
    types = (InvalidArgumentError, UnsupportedError, OutOfMemoryError, ResonanceError, NotFiniteError,
             NotConvergedError)
    return types[code - 1] if 1 <= code <= len(types) else InternalError
