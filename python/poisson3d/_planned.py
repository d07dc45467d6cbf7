"""What all the planned objects share: a problem, a precision, a box, and one call at a time."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, Optional, TypeVar, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, Shape, apart, box_of, layer, precision, readable, writable
from ._errors import InvalidArgumentError
from ._problem import Problem, checked_problem
from ._ranks import Ranks

T = TypeVar("T")
Box = tuple[slice, ...]
#: Boundary data at the lower or the upper ends, by the axis's name or number.
Faces = Optional[Mapping[Union[str, int], ArrayLike]]


def with_defaults(options: dict[str, Any], dimensions: int) -> dict[str, Any]:
    """NumPy's arrays are in C order unless asked otherwise."""
    options = {"contiguous_axis": dimensions - 1, **options}
    _native.check_options(options)
    return options


class Guarded:
    """Owns an object of the extension module. Its calls release the GIL, so other threads must wait their turn."""

    _native: Any
    #: The precision of the arrays that it works on: float64 or float32.
    dtype: np.dtype
    #: The shape of this rank's part of a field.
    shape: Shape

    def __init__(self, ranks: Optional[Ranks] = None) -> None:
        self._ranks = ranks
        self._lock = threading.RLock()
        self._busy = False
        self._margin = 0

    def _require_idle(self) -> None:
        if self._busy:
            raise InvalidArgumentError("a solver cannot be used from within its own operator")

    def _together(self, prepare: Callable[[], T]) -> T:
        if self._ranks is None:
            return prepare()
        with self._lock:
            self._require_idle()  # The solve that is under way is using the communicator.
            return self._ranks.together(prepare)

    def _call(self, method: str, *arguments: Any) -> Any:
        with self._lock:
            self._require_idle()
            self._busy = True
            try:
                return getattr(self._native, method)(*arguments)
            finally:
                self._busy = False

    def _output(self, out: Optional[Array], like: Optional[Array] = None, margin: int = 0) -> Array:
        shape = tuple(size + 2 * margin for size in self.shape) if margin else self.shape
        if out is not None:
            return writable(out, "out", self.dtype, shape)
        order: Any = "F" if like is not None and like.ndim > 1 and like.strides[0] == like.itemsize else "C"
        return np.zeros(shape, self.dtype, order) if margin else np.empty(shape, self.dtype, order)

    def _fields(self, f: ArrayLike, out: Optional[Array], masked_as_nan: bool = False) -> tuple[Array, Array]:
        """The right side, and the solution with any ghosts."""
        rhs = readable(f, "f", self.dtype, self.shape, masked_as_nan)
        solution = self._output(out, rhs, self._margin)
        if out is not None:
            rhs = apart(rhs, solution[(slice(1, -1),) * solution.ndim] if self._margin else solution)
        return rhs, solution


class Planned(Guarded):
    """The base of the objects that are planned for a :class:`Problem`."""

    #: The problem as it was last given.
    problem: Problem
    #: One slice an axis: ``field[solver.box]`` is this rank's part of a whole field.
    box: Box

    def __init__(self, kind: str, problem: Problem, dtype: Any, comm: Any, box: Optional[Box], options: dict[str, Any],
                 more: Callable[[], tuple[Any, ...]] = tuple) -> None:
        """`more` gives the further arguments of the extension's class `kind`."""
        ranks = None if comm is None else Ranks(comm)
        super().__init__(ranks)

        def prepare() -> tuple[Any, ...]:
            self.problem, self.dtype = checked_problem(problem), precision(dtype)
            settings = with_defaults(options, len(problem.axes))
            self._margin = 1 if settings.get("fill_ghosts") else 0
            self.box = whole_grid = tuple(slice(0, size) for size in problem.shape)
            if box is not None:
                self.box = box_of(box, problem.shape)
            elif ranks is not None:
                self.box = self._default_boxes(ranks.size, settings)[ranks.rank]
            if ranks is None and self.box != whole_grid:
                raise InvalidArgumentError("a box that is not the whole grid needs comm")
            self.shape = tuple(part.stop - part.start for part in self.box)
            return (problem, ranks and ranks.native, self.box, settings, *more())

        arguments = self._together(prepare)
        self._native = getattr(_native, f"{kind}_{self.dtype.name}")(*arguments)

    def _default_boxes(self, ranks: int, options: dict[str, Any]) -> list[Box]:
        return _native.suggest_boxes(self.problem, ranks, options, self.dtype.itemsize == 4)

    def _update(self, problem: Problem) -> None:
        with self._lock:
            self._call("update", self._together(lambda: checked_problem(problem)))
            self.problem = problem

    def _faces(self, given: Faces, side: int) -> Optional[list[Optional[Array]]]:
        """One entry an axis. Data for an end that this rank's box does not reach are not looked at."""
        if given is None:
            return None
        end, names = ("lower", "upper")[side], self.problem.axis_names
        if not isinstance(given, Mapping):
            raise InvalidArgumentError(f"{end} must be a dictionary such as {{'{names[-1]}': values}}")
        faces: list[Optional[Array]] = [None] * len(names)
        for key, values in given.items():
            if key not in names and key not in range(len(names)):
                raise InvalidArgumentError(f"{end} names the axis {key!r}, but the axes are {', '.join(names)}")
            axis = names.index(key) if isinstance(key, str) else int(key)
            if names[axis] in given and axis in given:
                raise InvalidArgumentError(f"{end} gives axis {names[axis]} twice")
            condition = self.problem.axes[axis].definition.ends[side]
            if condition not in ("dirichlet", "neumann", "robin"):
                raise InvalidArgumentError(f"the {end} end of axis {names[axis]} is '{condition}', and takes no data")
            reached = self.box[axis].stop == self.problem.axes[axis].size if side else self.box[axis].start == 0
            if reached and all(self.shape):
                faces[axis] = layer(values, f"{end}[{key!r}]", self.dtype, self.shape, axis)
        return faces
