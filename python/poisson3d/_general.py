"""The general elliptic equation in two dimensions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arguments import DOUBLE, Array, items, layer, number, precision, spread, whole
from ._errors import InvalidArgumentError
from ._iterative import Iterating
from ._problem import MOST_INTERVALS

#: A number, the values at the nodes, or a function of arrays x and y that gives either.
Coefficient = Union[ArrayLike, Callable[[Array, Array], ArrayLike]]


@dataclass(frozen=True, eq=False)
class EdgeCondition:
    """a u + b du/dn = c on one edge, where n is the outward normal.

    Each of the three is a number, one value for each node of the edge, or a function of arrays x and y.
    """

    a: Coefficient = 1.0  #: The factor on u.
    b: Coefficient = 0.0  #: The factor on du/dn.
    c: Coefficient = 0.0  #: The right side.


@dataclass(frozen=True, eq=False)
class GeneralProblem:
    """alpha u_xx + beta u_xy + gamma u_yy + delta u_x + epsilon u_y + phi u = psi, at the nodes of a uniform grid.

    Each coefficient is a number, an array of :attr:`shape`, or a function of arrays x and y.
    """

    intervals: tuple[int, int]  #: Along x and y; at least 2 each.
    x_range: tuple[float, float] = (0.0, 1.0)  #: The first and last x.
    y_range: tuple[float, float] = (0.0, 1.0)  #: The first and last y.
    alpha: Coefficient = 1.0  #: The factor on u_xx.
    beta: Coefficient = 0.0  #: The factor on u_xy.
    gamma: Coefficient = 1.0  #: The factor on u_yy.
    delta: Coefficient = 0.0  #: The factor on u_x.
    epsilon: Coefficient = 0.0  #: The factor on u_y.
    phi: Coefficient = 0.0  #: The factor on u.
    psi: Coefficient = 0.0  #: The right side.
    lower: tuple[EdgeCondition, EdgeCondition] = (EdgeCondition(), EdgeCondition())  #: The left edge and the bottom.
    upper: tuple[EdgeCondition, EdgeCondition] = (EdgeCondition(), EdgeCondition())  #: The right edge and the top.
    scheme: Literal["central", "upwind"] = "central"  #: The differences for u_x and u_y.

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes along x and y."""
        return tuple(whole(n, "intervals", 2, MOST_INTERVALS) + 1 for n in items(self.intervals, "intervals", 2))


@dataclass(frozen=True)
class Diagnostic:
    """An error in a :class:`GeneralProblem`, or a warning about it."""

    finding: str  #: Such as ``"not-elliptic"``.
    node: tuple[int, int]  #: The first node at which it holds.
    place: tuple[float, float]  #: That node's x and y.
    count: int  #: The number of nodes at which it holds.
    message: str  #: A sentence with the finding and the place.


@dataclass(frozen=True, eq=False)
class SevenPointSystem:
    """The difference equations of a :class:`GeneralProblem`, one a node."""

    #: ``diagonals[d, i, j]`` multiplies ``u[i + offsets[d][0], j + offsets[d][1]]``.
    offsets: ClassVar = ((0, -1), (1, -1), (-1, 0), (0, 0), (1, 0), (-1, 1), (0, 1))
    diagonals: Array  #: Seven arrays of the problem's shape.
    rhs: Array  #: The right side, of the problem's shape.
    diagnostics: list[Diagnostic]  #: The warnings, at most one of each kind.


def sampled(problem: Any) -> dict[str, Any]:
    """The problem as the extension module takes it, with every coefficient an array."""
    if not isinstance(problem, GeneralProblem):
        raise InvalidArgumentError(f"the problem must be a GeneralProblem, not {type(problem).__name__}")
    shape = problem.shape
    given: dict[str, Any] = {"intervals": [size - 1 for size in shape], "scheme": problem.scheme}
    for name in ("x_range", "y_range"):
        given[name] = [number(end, name) for end in items(getattr(problem, name), name, 2)]
    ranges = given["x_range"], given["y_range"]
    mesh = np.meshgrid(*(np.linspace(first, last, size) for (first, last), size in zip(ranges, shape)), indexing="ij")
    for name in ("alpha", "beta", "gamma", "delta", "epsilon", "phi", "psi"):
        value = getattr(problem, name)
        given[name] = spread(value(*mesh) if callable(value) else value, name, DOUBLE, shape)
    for name, index in (("lower", 0), ("upper", -1)):
        given[name] = []
        for axis, edge in enumerate(items(getattr(problem, name), name, 2)):
            if not isinstance(edge, EdgeCondition):
                raise InvalidArgumentError(f"{name} must hold two EdgeConditions")
            along = [coordinate.take(index, axis) for coordinate in mesh]
            given[name].append([layer(value(*along) if callable(value) else value, f"{name}[{axis}].{part}", DOUBLE,
                                      shape, axis) for part, value in vars(edge).items()])
    return given


def system_of(parts: tuple[list[Array], Array, list[Diagnostic]], shape: tuple[int, ...]) -> SevenPointSystem:
    diagonals, rhs, diagnostics = parts
    return SevenPointSystem(np.array([each.reshape(shape, order="F") for each in diagonals]),
                            rhs.reshape(shape, order="F"), diagnostics)


def assemble(problem: GeneralProblem) -> SevenPointSystem:
    """The difference equations of `problem`, for a solver of your own. A finding that is an error is raised."""
    return system_of(_native.assemble(sampled(problem)), problem.shape)


def diagnose(problem: GeneralProblem) -> list[Diagnostic]:
    """Every finding that holds for `problem`, with the errors listed and not raised."""
    return _native.diagnose(sampled(problem))


class GeneralSolver(Iterating):
    """Solves a :class:`GeneralProblem` by GMRES, in one process. The other arguments are those of :class:`Solver`.

    >>> edge = p3.EdgeCondition(c=lambda x, y: x * y)
    >>> problem = p3.GeneralProblem((16, 16), beta=0.5, psi=0.5, lower=(edge, edge), upper=(edge, edge))
    >>> print(f"{p3.GeneralSolver(problem).solve()[8, 4]:.6f}")
    0.125000
    """

    #: The problem as it was last given.
    problem: GeneralProblem

    def __init__(self, problem: GeneralProblem, dtype: DTypeLike = "f8", **options: Any) -> None:
        super().__init__()
        self.dtype = precision(dtype)
        self._native = getattr(_native, f"GeneralSolver_{self.dtype.name}")(sampled(problem), options)
        self.problem, self.shape = problem, problem.shape
        self._margin = 1 if options.get("fill_ghosts") else 0

    def solve(self, out: Optional[Array] = None, **iteration: Any) -> Array:
        """Returns u at every node, in `out` or in a new array. It takes the keywords of :class:`Iterating`."""
        solution = self._output(out, margin=self._margin)
        self._call("solve", solution, self._margin, self._iteration(iteration, out))
        return solution if out is None else out

    def update(self, problem: GeneralProblem) -> None:
        """Takes another `problem`. The preconditioner is planned again only if the matrix has changed."""
        with self._lock:
            self._call("update", sampled(problem))
            self.problem, self.shape = problem, problem.shape

    @property
    def system(self) -> SevenPointSystem:
        """The equations, and the warnings about them."""
        with self._lock:
            return system_of(self._call("system"), self.shape)
