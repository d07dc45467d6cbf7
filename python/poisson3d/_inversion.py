"""Solves a stack of fields on one labelled grid. It works on NumPy's arrays, so that Dask can call it for a chunk."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np

from . import _native
from ._arguments import DOUBLE, Array, readable
from ._direct import Solver
from ._errors import Error, InvalidArgumentError, NotFiniteError
from ._iterative import VariableSolver
from ._problem import Axis, Definition, Problem

POLE_WARNINGS = {
    "missing": "a pole's row is missing, and was extrapolated from the next rows",
    "garbage": "a pole's row is absurd, as after a division by cos 90, and was extrapolated from the next rows",
    "doubtful": "a pole's row is far larger than the next rows, and was taken for a point source"}


@dataclass(frozen=True)
class Coordinate:
    """The members of labelled::Coordinate, and the dimension that it runs along."""

    dimension: Any
    values: tuple[float, ...]
    name: str
    units: str
    standard_name: str
    long_name: str
    axis: str
    positive: str


@dataclass(frozen=True)
class AxisRequest:
    name: str
    coordinate: Coordinate
    ends: Optional[tuple[str, str]]
    points: str
    faces: Optional[Coordinate] = None


@dataclass(frozen=True)
class Source:
    """An input field: the right side, a component of the wind, or the boundary values."""

    name: str
    coordinates: tuple[Coordinate, ...]
    fills: tuple[float, ...]
    factor: float = 1.0


@dataclass(frozen=True)
class Request:
    axes: tuple[AxisRequest, ...]
    sources: tuple[Source, ...]
    derivative: Optional[str]
    radius: float
    lambda_: float
    missing: Optional[str]
    options: dict[str, Any]
    dtype: np.dtype


@contextmanager
def blaming(what: str) -> Iterator[None]:
    try:
        yield
    except Error as error:
        raise type(error)(f"{what}: {error}") from None


class Picker:
    """Takes given indices along each axis of an array: as a view, where they follow each other."""

    def __init__(self, indices: Sequence[Sequence[int]]) -> None:
        self._picks: list[Union[slice, Array]] = [
            slice(each[0], each[-1] + 1) if each[0] >= 0 and list(each) == list(range(each[0], each[-1] + 1))
            else np.array(each) for each in indices]

    def __call__(self, array: Array) -> Array:
        for axis, pick in enumerate(self._picks):
            array = array[(slice(None),) * axis + (pick,)]
        return array


def with_nan_for_missing(values: Array, source: Source) -> Array:
    """A copy in double precision."""
    field = np.array(readable(values, source.name, values.dtype, values.shape, masked_as_nan=True), DOUBLE, order="C")
    for fill in source.fills:
        field[field == fill] = np.nan
    return field


def refuse_undeclared_fill(values: Array, source: Source) -> None:
    """A field that declares a fill value has no other."""
    fill = None if source.fills else _native.undeclared_fill(values)
    if fill is not None:
        raise InvalidArgumentError(f"{source.name} holds {fill:.7g}, which is plainly a fill value. Declare it in the "
                                   "attribute missing_value; or if it is data, set that attribute to NaN")


class Plan:
    """The solver and the arrays for one field at a time."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.grid = _native.LabelledGrid()
        for axis in request.axes:
            with blaming(f"the coordinate '{axis.coordinate.name}'"):
                self.grid.add_axis(axis)
        definitions, indices, points = zip(*self.grid.axes())
        self.geographic = request.axes[0].name == "lat"
        problem = Problem("sphere" if self.geographic else "cartesian",
                          tuple(Axis(Definition(*each)) for each in definitions), request.lambda_,
                          radius=request.radius if self.geographic else 1.0)
        self.to_grid, self.from_grid = Picker(indices), Picker(points)
        self.absent_rows = [row for row, index in enumerate(indices[0]) if index < 0]
        kind: Any = VariableSolver if request.missing == "solid" else Solver
        self.solver: Union[Solver, VariableSolver] = kind(problem, **request.options)
        self.solid: Optional[Array] = None
        self.given = [(axis, side) for axis, each in enumerate(problem.axes) for side in (0, 1)
                      if each.definition.points == "nodes" and each.definition.ends[side] == "dirichlet"]
        self.terms = []
        for component, source in enumerate(request.sources[:2] if request.derivative else ()):
            with blaming(source.name):
                term = self.grid.wind_term(problem.radius, request.derivative == "curl", component, source.coordinates)
            self.terms.append((term, Picker([term.picks(axis) for axis in range(2)])))

    def solve(self, fields: Sequence[Array]) -> Array:
        values = [with_nan_for_missing(*pair) for pair in zip(fields, self.request.sources)]
        inputs = len(self.terms) or 1
        f = self._derivative(values) if self.terms else self._right_side(values[0])
        faces: tuple[dict[Any, Array], ...] = ({}, {})
        for rim in values[inputs:]:
            for axis, side in self.given:
                faces[side][axis] = self.to_grid(rim).take(-side, axis)
        if isinstance(self.solver, VariableSolver):
            solid = self._missing(f)
            if self.solid is None or not np.array_equal(solid, self.solid):
                self.solver.set_medium(solid=solid)
                self.solid = solid
        self.solver.solve(f, f, lower=faces[0], upper=faces[1])
        if self.solid is not None:
            f[self.solid] = np.nan
        return self.from_grid(f)

    def _missing(self, f: Array) -> Array:
        """f is not read where u is given."""
        missing = np.isnan(f)
        for axis, side in self.given:
            np.moveaxis(missing, axis, 0)[-side] = False
        return missing

    def _refuse(self, source: Source, count: int) -> None:
        choices = "missing='zero'" if self.terms else "missing='zero' or missing='solid'"
        raise NotFiniteError(f"{source.name} has {count} missing values in one of its fields: fill them, or pass "
                             f"{choices}")

    def _right_side(self, values: Array) -> Array:
        f = self.to_grid(values)
        f[self.absent_rows] = np.nan
        keeps_holes = self.request.missing == "solid" and not self.absent_rows
        for verdict in self.grid.mend_poles(f) if self.geographic else ():
            if verdict in POLE_WARNINGS and not (keeps_holes and verdict == "missing"):
                warnings.warn(f"{self.request.sources[0].name}: {POLE_WARNINGS[verdict]}", RuntimeWarning, stacklevel=2)
        refuse_undeclared_fill(f, self.request.sources[0])
        missing = self._missing(f)
        if self.request.missing == "zero":
            f[missing] = 0
        elif self.request.missing is None and missing.any():
            self._refuse(self.request.sources[0], int(missing.sum()))
        return f

    def _derivative(self, values: Sequence[Array]) -> Array:
        f = np.zeros(self.solver.shape)
        for (term, pick), component, source in zip(self.terms, values, self.request.sources):
            wind = pick(component)
            refuse_undeclared_fill(wind, source)
            missing = ~np.isfinite(wind)
            if missing.any():
                if self.request.missing is None:
                    self._refuse(source, int(missing.sum()))
                wind[missing] = 0
            term.add(wind, f, source.factor)
        return f


class Inversion:
    """A function of stacked fields. It keeps one plan for each thread that has called it at the same time."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self._idle: list[Plan] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return Inversion, (self.request,)

    def prepare(self) -> Plan:
        """Plans at once, so that a grid that is wrong is refused before any field is computed."""
        self._idle.append(Plan(self.request))
        return self._idle[-1]

    def __call__(self, *stacks: Array) -> Array:
        rank = len(self.request.axes)
        outer = np.broadcast_shapes(*(stack.shape[:-rank] for stack in stacks))
        inner = tuple(len(axis.coordinate.values) for axis in self.request.axes)
        result = np.empty(outer + inner, self.request.dtype)
        stacks = tuple(stack if stack.shape[:-rank] == outer else
                       np.broadcast_to(np.ma.filled(stack.astype(DOUBLE), np.nan), outer + stack.shape[-rank:])
                       for stack in stacks)
        try:
            plan = self._idle.pop()
        except IndexError:
            plan = Plan(self.request)
        try:
            for index in np.ndindex(outer):
                result[index] = plan.solve([stack[index] for stack in stacks])
        finally:
            self._idle.append(plan)
        return result
