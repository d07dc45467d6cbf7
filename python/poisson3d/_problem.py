"""Axes and problems: immutable descriptions of a grid and its equation."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import items, number, numbers, real_array, whole
from ._errors import InvalidArgumentError

End = Literal["periodic", "dirichlet", "neumann", "robin", "pole", "open"]
Numbers = tuple[float, ...]

MOST_INTERVALS = 2**27


@dataclass(frozen=True)
class Definition:
    """The members of poisson3d::Axis::Definition. Lists that do not apply are empty."""

    points: str
    intervals: int
    range: tuple[float, float] = (0.0, 0.0)
    edges: Numbers = ()
    centres: Numbers = ()
    ends: tuple[str, str] = ("dirichlet", "dirichlet")
    alpha: tuple[float, float] = (0.0, 0.0)
    density_points: Numbers = ()
    density_edges: Numbers = ()
    coefficients: tuple[Numbers, Numbers, Numbers] = ((), (), ())
    bands: tuple[Numbers, ...] = ()
    stencil: Numbers = ()
    spectral: bool = False


def grid(points: str, intervals_or_edges: Any, lower: Optional[float], upper: Optional[float]) -> Definition:
    if lower is not None or upper is not None:
        intervals = whole(intervals_or_edges, "the number of intervals", 1, MOST_INTERVALS)
        return Definition(points, intervals, (number(lower, "lower"), number(upper, "upper")))
    if isinstance(intervals_or_edges, (int, np.integer)):
        raise InvalidArgumentError(f"an axis of {intervals_or_edges} intervals needs its lower and upper end too")
    edges = numbers(intervals_or_edges, "edges")
    if len(edges) < 2:
        raise InvalidArgumentError(f"an axis needs at least 2 edges, not {len(edges)}")
    return Definition(points, len(edges) - 1, (edges[0], edges[-1]), edges)


def rows(count: int) -> Definition:
    """Row i has the coordinate i."""
    return Definition("rows", count, (-0.5, count - 0.5))


@dataclass(frozen=True, repr=False)
class Axis:
    """One coordinate of a problem: its grid, its ends and its coefficients.

    Start from :meth:`cells`, :meth:`nodes` or :meth:`tridiagonal`. The ends start out as Dirichlet, and each of the
    other methods returns a changed copy.

    >>> z = p3.Axis.cells([0, 10, 30, 70]).neumann()
    >>> z.size, z.points.tolist()
    (3, [5.0, 20.0, 50.0])
    """

    #: Everything that defines the axis, as in the C++ interface.
    definition: Definition

    @staticmethod
    def cells(intervals_or_edges: Union[int, ArrayLike], lower: Optional[float] = None, upper: Optional[float] = None,
              *, centres: Optional[ArrayLike] = None) -> Axis:
        """An axis with one value in each interval: ``cells(n, lower, upper)``, or ``cells(edges)`` if stretched.

        :param intervals_or_edges: The number n of equal intervals, or their n + 1 increasing edges.
        :param lower: The first edge of equal intervals.
        :param upper: Their last edge.
        :param centres: The n coordinates of values that are off centre, such as Gaussian latitudes.
        """
        definition = grid("cells", intervals_or_edges, lower, upper)
        return Axis(definition if centres is None else replace(definition, centres=numbers(centres, "centres")))

    @staticmethod
    def nodes(intervals_or_edges: Union[int, ArrayLike], lower: Optional[float] = None,
              upper: Optional[float] = None) -> Axis:
        """An axis with a value on each of the n + 1 edges, or on n if it is periodic. The arguments are as in
        :meth:`cells`."""
        return Axis(grid("nodes", intervals_or_edges, lower, upper))

    @staticmethod
    def tridiagonal(a: ArrayLike, b: ArrayLike, c: ArrayLike) -> Axis:
        """The operator ``a[i] u[i-1] + b[i] u[i] + c[i] u[i+1]``, in a Cartesian problem. It takes no boundary data.

        The three lists have one value a row. ``a[0]`` and ``c[-1]`` count only if the axis is made periodic.
        """
        diagonals = numbers(a, "a"), numbers(b, "b"), numbers(c, "c")
        return Axis(replace(rows(len(diagonals[1])), coefficients=diagonals))

    @staticmethod
    def banded(diagonals: ArrayLike) -> Axis:
        """The operator whose row i is the sum over d of ``diagonals[d][i] u[i + d - p]``, in a Cartesian problem.

        There are 2 p + 1 `diagonals`, with p from 1 to 4 and one value a row. Entries that reach past an end are
        ignored, so fold the boundary conditions into the rows.
        """
        table = real_array(diagonals, "diagonals")
        if table.ndim != 2 or len(table) == 0:
            raise InvalidArgumentError(f"diagonals has shape {table.shape}, but must be a list of lists of numbers")
        if len(table) == 3:
            return Axis.tridiagonal(*table)
        return Axis(replace(rows(table.shape[1]), bands=tuple(numbers(row, "a diagonal") for row in table)))

    def ends(self, lower: End, upper: End) -> Axis:
        """With these conditions at the two ends.

        ``"dirichlet"`` is u = g, ``"neumann"`` is du/dx = g, and ``"robin"`` is alpha u + du/dx = g. The derivative is
        along the axis at both ends. ``"pole"`` is r = 0, or a colatitude of 0 or pi. Beyond an ``"open"`` end the
        grid goes on for ever, with f = 0.
        """
        return self._with(ends=(str(lower), str(upper)))

    def periodic(self) -> Axis:
        """With periodic ends."""
        return self.ends("periodic", "periodic")

    def dirichlet(self) -> Axis:
        """With u given at both ends."""
        return self.ends("dirichlet", "dirichlet")

    def neumann(self) -> Axis:
        """With du/dx given at both ends."""
        return self.ends("neumann", "neumann")

    def robin(self, lower: float, upper: float) -> Axis:
        """With alpha u + du/dx given at both ends, for these two alphas."""
        return self.ends("robin", "robin").alpha(lower, upper)

    def open(self) -> Axis:
        """With both ends open, in a Cartesian problem."""
        return self.ends("open", "open")

    def alpha(self, lower: float, upper: float) -> Axis:
        """With these alphas, which are read at Robin ends only."""
        return self._with(alpha=(number(lower, "the lower alpha"), number(upper, "the upper alpha")))

    def density(self, at_points: ArrayLike, at_edges: ArrayLike) -> Axis:
        """With the rho of div(rho grad u), at the n cells and the n + 1 edges. One axis of a problem may have it."""
        return self._with(density_points=numbers(at_points, "the density at the points"),
                          density_edges=numbers(at_edges, "the density at the edges"))

    def coefficients(self, a: ArrayLike = (), b: ArrayLike = (), c: ArrayLike = ()) -> Axis:
        """With a u'' + b u' + c u in place of u'', in a Cartesian problem.

        Each list has one value a stored point, or is empty for a = 1, b = 0 or c = 0.
        """
        return self._with(coefficients=(numbers(a, "a"), numbers(b, "b"), numbers(c, "c")))

    def stencil(self, weights: ArrayLike) -> Axis:
        """With ``(w[0] u[i] + w[1] (u[i-1] + u[i+1]) + ...) / h^2`` in place of u'', where w is `weights`.

        The axis is uniform and Cartesian. Past a Dirichlet or Neumann end u is mirrored, and the data must be 0.
        """
        checked = numbers(weights, "weights")
        if not checked:
            raise InvalidArgumentError("a stencil needs weights")
        return self._with(stencil=checked, spectral=False)

    def spectral(self) -> Axis:
        """With the exact second derivative of the axis's sines and cosines, on the same terms as :meth:`stencil`."""
        return self._with(stencil=(), spectral=True)

    @property
    def size(self) -> int:
        """The number of values stored along the axis."""
        given = self.definition
        return given.intervals + (given.points == "nodes" and given.ends[0] != "periodic")

    @property
    def edges(self) -> NDArray[np.float64]:
        """The coordinates of the n + 1 edges."""
        given = self.definition
        return np.array(given.edges) if given.edges else np.linspace(*given.range, given.intervals + 1)

    @property
    def points(self) -> NDArray[np.float64]:
        """The coordinates of the stored values."""
        if self.definition.centres:
            return np.array(self.definition.centres)
        edges = self.edges
        return (edges[:-1] + edges[1:]) / 2 if self.definition.points != "nodes" else edges[:self.size]

    def _with(self, **changes: Any) -> Axis:
        return Axis(replace(self.definition, **changes))

    def __repr__(self) -> str:
        given = self.definition
        extent = "" if given.points == "rows" else f" from {given.range[0]:g} to {given.range[1]:g}"
        return f"<Axis of {self.size} {given.points}{extent}, {given.ends[0]} and {given.ends[1]}>"


@dataclass(frozen=True)
class Problem:
    """The equation div(rho grad u) + lambda rho u = f on a grid, without its data.

    Make one with :func:`cartesian`, :func:`sphere` or their like. A problem that has no meaning raises at once.

    >>> problem = p3.cartesian(p3.Axis.cells(8, 0, 1).periodic(), p3.Axis.nodes(4, 0, 1))
    >>> problem.shape, problem.axis_names
    ((8, 5), ('x', 'y'))
    """

    #: The name of the function that makes it, with hyphens: ``"cartesian"``, ``"axisymmetric-spherical"`` and so on.
    geometry: str
    #: One to three. Array axis n is axis n.
    axes: tuple[Axis, ...]
    #: The lambda of the equation.
    lambda_: float = 0.0
    #: In the axisymmetric geometries, adds mode_lambda u / r^2, or mode_lambda u / (r sin theta)^2.
    mode_lambda: float = 0.0
    #: Of the geometries ``"sphere"`` and ``"layer"``.
    radius: float = 1.0
    #: 2, or 4 for a solution that is accurate to fourth order on uniform Cartesian axes.
    order: int = 2
    #: The names by which boundary data and messages know the axes.
    axis_names: tuple[str, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        axes = tuple(items(self.axes, "axes", len(self.axes) if isinstance(self.axes, (list, tuple)) else 1))
        if not all(isinstance(axis, Axis) and isinstance(axis.definition, Definition) for axis in axes):
            raise InvalidArgumentError("each axis must come from Axis.cells, Axis.nodes or Axis.tridiagonal")
        object.__setattr__(self, "axes", axes)
        for name in ("lambda_", "mode_lambda", "radius"):
            object.__setattr__(self, name, number(getattr(self, name), name))
        object.__setattr__(self, "order", whole(self.order, "order"))
        object.__setattr__(self, "axis_names", _native.validated_axis_names(self))

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of a whole field."""
        return tuple(axis.size for axis in self.axes)

    def mesh(self) -> list[NDArray[np.float64]]:
        """The coordinates of the stored points: one read-only array of :attr:`shape` for each axis."""
        lines = np.meshgrid(*(axis.points for axis in self.axes), indexing="ij", sparse=True)
        return [np.broadcast_to(line, self.shape) for line in lines]

    def with_lambda(self, value: float) -> Problem:
        """A copy with another lambda."""
        return replace(self, lambda_=value)


def cartesian(*axes: Axis, lambda_: float = 0.0, order: int = 2) -> Problem:
    """A problem in x, in x and y, or in x, y and z. The keywords, here and below, are members of :class:`Problem`."""
    return Problem("cartesian", axes, lambda_, order=order)


def polar(r: Axis, theta: Axis, *, lambda_: float = 0.0) -> Problem:
    """A problem on a disc, a ring or a sector. Angles are in radians."""
    return Problem("polar", (r, theta), lambda_)


def cylindrical(r: Axis, theta: Axis, z: Axis, *, lambda_: float = 0.0) -> Problem:
    """A problem in a cylinder, or a part of one."""
    return Problem("cylindrical", (r, theta, z), lambda_)


def axisymmetric_cylindrical(r: Axis, z: Axis, mode_lambda: float = 0.0, *, lambda_: float = 0.0) -> Problem:
    """A problem in a cylinder's r and z. `mode_lambda` is -m^2 for Fourier mode m of the missing angle."""
    return Problem("axisymmetric-cylindrical", (r, z), lambda_, mode_lambda)


def spherical(r: Axis, theta: Axis, phi: Axis, *, lambda_: float = 0.0) -> Problem:
    """A problem in a ball or a shell, with the colatitude `theta` and the longitude `phi`."""
    return Problem("spherical", (r, theta, phi), lambda_)


def axisymmetric_spherical(r: Axis, theta: Axis, mode_lambda: float = 0.0, *, lambda_: float = 0.0) -> Problem:
    """A problem in a ball's r and colatitude. `mode_lambda` is -m^2 for Fourier mode m of the longitude."""
    return Problem("axisymmetric-spherical", (r, theta), lambda_, mode_lambda)


def sphere(theta: Axis, phi: Axis, radius: float = 1.0, *, lambda_: float = 0.0) -> Problem:
    """A problem on the surface of a sphere of this `radius`, with the colatitude `theta` and the longitude `phi`.

    >>> globe = p3.sphere(p3.Axis.cells(90, 0, np.pi).ends("pole", "pole"), p3.Axis.cells(8, 0, 2 * np.pi).periodic())
    >>> theta, phi = globe.mesh()
    >>> u = p3.Solver(globe).solve(-2 * np.cos(theta))
    >>> bool(np.abs(u - np.cos(theta)).max() < 1e-3)
    True
    """
    return Problem("sphere", (theta, phi), lambda_, radius=radius)


def layer(theta: Axis, phi: Axis, z: Axis, radius: float, *, lambda_: float = 0.0) -> Problem:
    """A problem in a thin layer round a :func:`sphere`, such as an atmosphere. `z` is as a Cartesian axis is."""
    return Problem("layer", (theta, phi, z), lambda_, radius=radius)


def checked_problem(problem: Any) -> Problem:
    if not isinstance(problem, Problem):
        raise InvalidArgumentError(f"the problem must be a Problem, not {type(problem).__name__}")
    return problem
