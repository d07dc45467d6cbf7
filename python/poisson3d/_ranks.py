"""An mpi4py communicator, as the library and the package's own checks use it."""

import pickle
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native
from ._errors import Error, InvalidArgumentError, OutOfMemoryError, UnsupportedError

T = TypeVar("T")


def first_line(version: str) -> str:
    return version.partition("\0")[0].strip().partition("\n")[0]


class Ranks:
    """Making one is collective. It holds the solver's duplicate, so the caller may free or go on using `comm`."""

    def __init__(self, comm: Any) -> None:
        if not any(base.__module__ == "mpi4py.MPI" for base in type(comm).__mro__):
            raise InvalidArgumentError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
        from mpi4py import MPI
        try:
            from . import _mpi
        except ImportError as error:
            raise UnsupportedError(f"this poisson3d was built without MPI, or cannot load it: {error}") from None
        self._mpi = MPI
        self.require_running()
        theirs = first_line(MPI.Get_library_version())
        if _mpi.open_mpi != (MPI.get_vendor()[0] == "Open MPI") or first_line(_mpi.library_version()) != theirs:
            raise UnsupportedError(f"mpi4py uses '{theirs}', and poisson3d was built with another MPI")
        if not isinstance(comm, MPI.Comm) or comm == MPI.COMM_NULL or comm.Is_inter():
            raise InvalidArgumentError("comm must be an intracommunicator that has not been freed")
        self.rank: int = comm.Get_rank()
        self.size: int = comm.Get_size()
        self.native = _native.Duplicate(_mpi.ranks_of(comm.py2f()))

    def require_running(self) -> None:
        if not self._mpi.Is_initialized() or self._mpi.Is_finalized():
            raise InvalidArgumentError("MPI is not running: the call must come between MPI.Init and MPI.Finalize")

    def together(self, prepare: Callable[[], T]) -> T:
        """Runs `prepare` on each rank. If it fails on one, all raise, so that none is left waiting in the library."""
        self.require_running()
        failure, mine = None, b""
        try:
            result = prepare()
        except Exception as error:
            kind = type(error) if isinstance(error, Error) else InvalidArgumentError
            kind = OutOfMemoryError if isinstance(error, MemoryError) else kind
            failure, mine = error, pickle.dumps((kind, f"rank {self.rank}: {error}"))
        first = self.native.first_given(mine)
        if not first:
            return result
        kind, message = pickle.loads(first)
        raise kind(message) from failure
