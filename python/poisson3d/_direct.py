"""The direct solver, and the difference equations that it solves."""

from typing import Any, Optional

from numpy.typing import ArrayLike, DTypeLike

from ._arguments import Array, apart, number, readable
from ._planned import Box, Faces, Planned
from ._problem import Problem
from ._reports import PlanInfo, Report, Residual


class Solver(Planned):
    """A direct solver. Plan it once, and solve as often as you like.

    >>> problem = p3.cartesian(p3.Axis.cells(64, 0, 2 * np.pi).periodic(), p3.Axis.cells(32, 0, np.pi).neumann())
    >>> x, y = problem.mesh()
    >>> solver = p3.Solver(problem)
    >>> u = solver.solve(-2 * np.sin(x) * np.cos(y))
    >>> print(f"{np.abs(u - np.sin(x) * np.cos(y)).max():.0e}")
    8e-04

    A solve releases the GIL. Threads that share a solver take turns; separate solvers run at once.

    :param problem: The grid and the equation.
    :param dtype: float64 or float32, in any form that :class:`numpy.dtype` takes.
    :param comm: An mpi4py communicator. With it, planning and every call but the properties is collective, and an
        error is raised on all ranks.
    :param box: This rank's part of the grid, as one slice an axis. The boxes must tile the grid, and any may be empty.
        Without it, :func:`suggest_boxes` chooses.
    :param options: The members of the C++ ``Options``:

        ======================= ========================================================================================
        ``method``              ``"auto"``, ``"cyclic-reduction"``, ``"fourier"``, ``"facr"`` or ``"substructuring"``
        ``threads``             OpenMP threads of this rank. By default, its share of the processors
        ``contiguous_axis``     The axis whose stride will be one element; by default the last. A hint for speed
        ``fill_ghosts``         Solutions have one more layer at each end of each axis, filled from the boundary
                                conditions and the neighbouring ranks
        ``reproducible``        The same bits for every count and layout of ranks and threads
        ``eigenvalues``         ``"second-order"`` or ``"spectral"``
        ``planning``            ``"estimate"``, or ``"measure"`` to let FFTW time its algorithms
        ``facr_levels``         The l of ``"facr"``
        ``simd``                One of :func:`simd_targets`
        ``latency``             Seconds a message, as the planner assumes
        ``bandwidth``           Bytes a second of a node's link, as the planner assumes
        ``ranks_a_node``        How many ranks in a row share a node, as the planner assumes
        ``max_message_bytes``   Longer messages are split
        ======================= ========================================================================================
    """

    def __init__(self, problem: Problem, dtype: DTypeLike = "f8", *, comm: Any = None, box: Optional[Box] = None,
                 **options: Any) -> None:
        super().__init__("Solver", problem, dtype, comm, box, options)

    def solve(self, f: ArrayLike, out: Optional[Array] = None, *, lower: Faces = None, upper: Faces = None) -> Array:
        """Returns u. If the problem is singular, u has a volume-weighted mean of zero.

        >>> rod = p3.Solver(p3.cartesian(p3.Axis.nodes(4, 0, 1)))
        >>> rod.solve(np.zeros(5), lower={"x": 10}, upper={"x": 20}).round(9).tolist()
        [10.0, 12.5, 15.0, 17.5, 20.0]

        :param f: The right side, of :attr:`shape`. An array of the solver's dtype is used as it is, whatever its
            strides; anything else is converted. It is not read at Dirichlet nodes.
        :param out: Your array for u, which is returned. It has the solver's dtype, and may be `f`. If the data are
            refused, it is unchanged.
        :param lower: Boundary data at the lower ends, by the axis's name or number. Each is one number, or an array of
            :attr:`shape` without that axis. An end that is left out has zeros.
        :param upper: The same at the upper ends.
        """
        rhs, solution, *faces = self._together(
            lambda: (*self._fields(f, out), self._faces(lower, 0), self._faces(upper, 1)))
        self._call("solve", rhs, solution, self._margin, *faces)
        return solution if out is None else out

    def update(self, problem: Problem) -> None:
        """Takes a `problem` of the same shape, such as one with a new lambda, and keeps what it can of the plan."""
        self._update(problem)

    @property
    def report(self) -> Optional[Report]:
        """Of the last solve that succeeded, or None before the first."""
        return self._call("report")

    @property
    def info(self) -> PlanInfo:
        """The plan, on this rank."""
        return self._call("info")


class Operator(Planned):
    """The difference equations that a :class:`Solver` solves, for checking a solution or making a right side.

    >>> problem = p3.cartesian(p3.Axis.cells(16, 0, 1), p3.Axis.cells(12, 0, 1))
    >>> u = np.random.default_rng(1).random(problem.shape)
    >>> bool(np.allclose(p3.Solver(problem).solve(p3.Operator(problem).apply(u)), u))
    True

    The arguments are those of :class:`Solver`. Fields have :attr:`shape`, and `lower` and `upper` are as in
    :meth:`Solver.solve`.
    """

    def __init__(self, problem: Problem, dtype: DTypeLike = "f8", *, comm: Any = None, box: Optional[Box] = None,
                 **options: Any) -> None:
        super().__init__("Operator", problem, dtype, comm, box, options)

    def apply(self, u: ArrayLike, out: Optional[Array] = None, *, lower: Faces = None, upper: Faces = None) -> Array:
        """Returns div(rho grad u) + lambda rho u, and 0 at Dirichlet nodes, in `out` or in a new array."""
        def prepare() -> tuple[Any, ...]:
            field = readable(u, "u", self.dtype, self.shape)
            result = self._output(out, field)
            return apart(field, result, may_be_same=False), result, self._faces(lower, 0), self._faces(upper, 1)

        arguments = self._together(prepare)
        self._call("apply", *arguments)
        return arguments[1] if out is None else out

    def residual(self, f: ArrayLike, u: ArrayLike, *, lower: Faces = None, upper: Faces = None,
                 perturbation: float = 0.0) -> Residual:
        """How far `u` is from solving the equations for `f`, less the `perturbation` that the solver reported."""
        return self._call("residual", *self._together(lambda: (
            readable(f, "f", self.dtype, self.shape), readable(u, "u", self.dtype, self.shape),
            self._faces(lower, 0), self._faces(upper, 1), number(perturbation, "perturbation"))))

    def fill_ghosts(self, u: ArrayLike, *, lower: Faces = None, upper: Faces = None) -> Array:
        """Returns a copy of `u` with a layer of ghosts at each end of each axis, as the option ``fill_ghosts`` does."""
        def prepare() -> tuple[Any, ...]:
            field = readable(u, "u", self.dtype, self.shape)
            padded = self._output(None, field, margin=1)
            padded[(slice(1, -1),) * padded.ndim] = field
            return padded, self._faces(lower, 0), self._faces(upper, 1)

        arguments = self._together(prepare)
        self._call("fill_ghosts", *arguments)
        return arguments[0]
