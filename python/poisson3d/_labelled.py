"""Functions of xarray's fields. They find the grid from the coordinates, and keep Dask's arrays lazy."""

from __future__ import annotations

import re
import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Optional, Union

import numpy as np

from . import _native
from ._arguments import DOUBLE, items, number, numbers
from ._errors import InvalidArgumentError, UnsupportedError
from ._inversion import AxisRequest, Coordinate, Inversion, Request, Source
from ._problem import End

if TYPE_CHECKING:
    from xarray import DataArray

#: In metres.
EARTH_RADIUS = 6371200.0

Ends = Optional[Mapping[str, Union[End, tuple[End, End]]]]
Coordinates = Optional[Mapping[str, Hashable]]
Points = Optional[Literal["cells", "nodes"]]

GEOGRAPHIC, CARTESIAN = ("lat", "lon"), ("x", "y", "z")


def checked_field(field: Any, name: str) -> DataArray:
    xarray = sys.modules.get("xarray")
    if xarray is None or not isinstance(field, xarray.DataArray):
        raise InvalidArgumentError(f"{name} must be an xarray DataArray, not {type(field).__name__}")
    if field.dtype.kind not in "fiub":
        raise InvalidArgumentError(f"{name} has dtype {field.dtype}, but must hold real numbers")
    if field.attrs.get("scale_factor", 1) != 1 or field.attrs.get("add_offset", 0) != 0:
        raise InvalidArgumentError(f"{name} is still packed: open its file with mask_and_scale=True")
    return field


def labels_of(variable: DataArray) -> Coordinate:
    texts = (str(variable.attrs.get(key, "")) for key in ("units", "standard_name", "long_name", "axis", "positive"))
    return Coordinate(variable.dims[0], (), str(variable.name), *texts)


def find_coordinate(field: DataArray, axis: str, named: Mapping[str, Hashable]) -> Optional[Coordinate]:
    """Of equally likely ones, a dimension's own coordinate comes before an auxiliary one."""
    lines = {name: each for name, each in field.coords.items() if each.ndim == 1 and each.dtype.kind in "fiu"}
    scores = {name: _native.axis_score(labels_of(each), axis) for name, each in lines.items()}
    if axis in named:
        scores = {name: 1 for name in lines if name == named[axis]}
    best = max(((score, name in field.dims) for name, score in scores.items()), default=(0, False))
    found = [name for name, score in scores.items() if score > 0 and (score, name in field.dims) == best]
    if len({lines[name].dims for name in found}) > 1:
        raise InvalidArgumentError(f"the axis {axis} may be any of {found}: choose with coordinates={{'{axis}': ...}}")
    if not found:
        return None
    return replace(labels_of(lines[found[0]]), values=numbers(lines[found[0]].values, str(found[0])))


def coordinates_of(field: DataArray, name: str, axes: Sequence[str],
                   named: Mapping[str, Hashable]) -> tuple[Coordinate, ...]:
    found = []
    for axis in axes:
        coordinate = find_coordinate(field, axis, named)
        if coordinate is not None:
            found.append(coordinate)
        elif any(each.ndim == 2 and _native.axis_score(labels_of(each), axis) > 0 for each in field.coords.values()):
            raise UnsupportedError(f"{name} is on a curvilinear grid, whose {axis} has two dimensions. Interpolate it "
                                   "to latitudes and longitudes, or solve in x and y by giving their ends")
        else:
            advice = "" if axis in CARTESIAN else ", or give a Cartesian grid's ends={'x': ..., 'y': ...}"
            raise InvalidArgumentError(f"{name} has no coordinate for the axis {axis} among {list(field.coords)}. "
                                       f"Name it with coordinates={{'{axis}': ...}}{advice}")
    if len({each.dimension for each in found}) < len(found):
        raise UnsupportedError(f"{name} has {' and '.join(axes)} along one dimension. Interpolate it to a regular grid")
    return tuple(found)


def checked_mapping(given: Any, name: str) -> Mapping[str, Any]:
    if not (given is None or isinstance(given, Mapping) and set(given) <= {*GEOGRAPHIC, *CARTESIAN}):
        raise InvalidArgumentError(f"{name} must be a dictionary whose keys are among lat, lon, x, y and z")
    return given or {}


def axis_names(ends: Mapping[str, Any]) -> tuple[str, ...]:
    if set(ends) <= set(GEOGRAPHIC):
        return GEOGRAPHIC
    if not set(ends) <= set(CARTESIAN):
        raise InvalidArgumentError("ends mixes lat or lon with x, y or z")
    return tuple(axis for axis in CARTESIAN if axis in ends)


def pair_of(ends: Any, axis: str) -> Optional[tuple[str, str]]:
    if ends is None:
        return None
    lower, upper = (ends, ends) if isinstance(ends, str) else items(ends, f"ends['{axis}']", 2)
    if "robin" in (str(lower), str(upper)):
        raise UnsupportedError("a Robin end needs its alpha, so it needs a Problem and a Solver")
    return lower, upper


def source_of(field: DataArray, name: str, coordinates: tuple[Coordinate, ...], wind: bool) -> Source:
    """A field that was opened without masking still lists its fill values."""
    precision = field.dtype if field.dtype.kind == "f" else DOUBLE
    fills = [float(value.astype(precision)) for key in ("_FillValue", "missing_value")
             for value in np.ravel(field.attrs.get(key, [])) if isinstance(value, np.number)]
    factor = _native.conversion(str(field.attrs.get("units", "")), "m/s") if wind else None
    return Source(name, coordinates, tuple(fills), factor or 1.0)


def solve(fields: dict[str, Any], derivative: Optional[str], *, radius: Any, ends: Any, coordinates: Any, points: Any,
          missing: Any, rim: Any, options: dict[str, Any], lambda_: Any = 0.0) -> tuple[DataArray, bool]:
    """The solution, and whether its lengths are metres. `fields` holds the right side, or u and v."""
    ends, named = checked_mapping(ends, "ends"), checked_mapping(coordinates, "coordinates")
    names = axis_names(ends)
    if derivative and names not in (GEOGRAPHIC, ("x", "y")):
        raise InvalidArgumentError("a wind on a Cartesian grid needs the ends of x and y, and no others")
    choices = (None, "zero") if derivative else (None, "zero", "solid")
    if not (missing is None or isinstance(missing, str)) or missing not in choices:
        raise InvalidArgumentError(f"missing is {missing!r}, but must be one of {', '.join(map(repr, choices))}")
    if {"comm", "box", "fill_ghosts", "dtype"} & set(options):
        raise InvalidArgumentError("comm, box, fill_ghosts and dtype need a Problem and a Solver")
    inputs = {name: checked_field(field, name) for name, field in fields.items()}
    if rim is not None:
        inputs["rim"] = checked_field(rim, "rim")
    found = {name: coordinates_of(field, name, names, named) for name, field in inputs.items()}

    axes = []
    for index, axis in enumerate(names):
        # A staggered component lies on the faces along its own axis, so the other one has that axis's points.
        along, across = ("u", "v") if axis in ("lon", "x") else ("v", "u")
        own = found[across if derivative else next(iter(fields))][index]
        faces = found[along][index] if derivative and found[along][index].values != own.values else None
        kind = points or ("nodes" if names == GEOGRAPHIC else "cells")
        axes.append(AxisRequest(axis, own, pair_of(ends.get(axis), axis), kind, faces))
    dimensions = [axis.coordinate.dimension for axis in axes]
    if rim is not None and [each.values for each in found["rim"]] != [axis.coordinate.values for axis in axes]:
        raise InvalidArgumentError("rim must have the solution's coordinates")

    lazy = any(field.chunks is not None for field in inputs.values())
    single = all(inputs[name].dtype == np.float32 for name in fields)
    inversion = Inversion(Request(
        tuple(axes), tuple(source_of(inputs[name], name, found[name], bool(derivative) and name in fields)
                           for name in inputs),
        derivative, number(radius, "radius"), number(lambda_, "lambda_"), missing,
        {"threads": 1, **options} if lazy else options, np.dtype(np.float32) if single else DOUBLE))
    if not inversion.prepare().given and rim is not None:
        raise InvalidArgumentError("rim needs a Dirichlet end on nodes")

    core = [[each.dimension for each in found[name]] for name in inputs]
    whole_fields = [field.chunk(dict.fromkeys(dims, -1)) if field.chunks is not None else field
                    for field, dims in zip(inputs.values(), core)]
    result = sys.modules["xarray"].apply_ufunc(
        inversion, *whole_fields, input_core_dims=core, output_core_dims=[dimensions], join="exact",
        dask="parallelized", output_dtypes=[inversion.request.dtype], keep_attrs=False)

    # xarray drops the coordinates' attributes together with the field's.
    for name, coordinate in result.coords.items():
        coordinate.attrs.update(next(field[name].attrs for field in inputs.values() if name in field.coords))
    first = next(iter(fields))
    renamed = dict(zip(core[0], dimensions))
    result = result.transpose(..., *(renamed.get(each, each) for each in inputs[first].dims))
    metres = names == GEOGRAPHIC or all(_native.conversion(axis.coordinate.units, "m") for axis in axes)
    return result, metres


def times_square_metres(units: str) -> str:
    if re.fullmatch(r"\s*(1?\s*/\s*(s|sec|second)|(s|sec|second)\s*(\*\*|\^)?\s*-1|per second)\s*", units):
        return "m2 s-1"
    return "m2" if units.strip() == "1" else f"m2 {units}" if units[:1].isalpha() else f"m2 ({units})"


def invert(field: DataArray, *, radius: float = EARTH_RADIUS, lambda_: float = 0.0, ends: Ends = None,
           points: Points = None, coordinates: Coordinates = None, rim: Optional[DataArray] = None,
           missing: Optional[Literal["zero", "solid"]] = None, **options: Any) -> DataArray:
    """Solves div(grad u) + lambda u = `field`, for every time and level of it.

    The result has the field's dimensions and coordinates. It is lazy if the field is backed by Dask. Where the problem
    is singular, as on the whole globe, the field's mean is left out and u has a mean of zero.

    >>> lat, lon = np.linspace(-90, 90, 91), np.arange(0, 360, 2)
    >>> field = xr.DataArray(np.outer(-2 * np.sin(np.radians(lat)), np.ones(180)), {"lat": lat, "lon": lon},
    ...                      attrs={"units": "s-1"})
    >>> u = p3.invert(field, radius=1)
    >>> print(f"{float(u.sel(lat=30, lon=0)):.3f} {u.units}")
    0.500 m2 s-1

    :param field: The right side. Its coordinates are found by their CF attributes or their names.
    :param radius: Of the sphere, in metres.
    :param lambda_: The equation's lambda, per square metre.
    :param ends: For a region, the conditions at the ends of ``"lat"`` and ``"lon"``, such as ``{"lat": "dirichlet"}``.
        For a Cartesian grid, those of each of ``"x"``, ``"y"`` and ``"z"`` to solve along. A pair gives the condition
        at the coordinate's first value and at its last. The boundary data are zero, except for `rim`.
    :param points: ``"nodes"`` if the outermost values lie on the boundary, or ``"cells"`` if half a step inside. By
        default a region has nodes, and a Cartesian grid has cells.
    :param coordinates: The names of coordinates that are not recognised, such as ``{"lat": "row"}``.
    :param rim: A field on the solution's grid, whose outermost values are u at Dirichlet nodes.
    :param missing: Missing values are refused, unless they count as ``"zero"``, or as ``"solid"``, as land does in an
        ocean. The result is NaN at solids.
    :param options: Those of :class:`Solver`.
    """
    result, metres = solve({"the field": field}, None, radius=radius, lambda_=lambda_, ends=ends, points=points,
                           coordinates=coordinates, rim=rim, missing=missing, options=options)
    name = field.attrs.get("long_name", field.name)
    relation = "solution for" if lambda_ else "inverse Laplacian of"
    result.attrs["long_name"] = "solution" if name is None else f"{relation} {name}"
    if metres and str(field.attrs.get("units", "")).strip():
        result.attrs["units"] = times_square_metres(str(field.attrs["units"]))
    return result.rename("u")


def from_wind(name: str, derivative: str, u: DataArray, v: DataArray, **settings: Any) -> DataArray:
    units = [str(checked_field(field, label).attrs.get("units", "m/s")) for label, field in (("u", u), ("v", v))]
    speeds = all(_native.conversion(each, "m/s") for each in units)
    if not speeds and units[0] != units[1]:
        raise InvalidArgumentError(f"u is in '{units[0]}', but v is in '{units[1]}'")
    result, metres = solve({"u": u, "v": v}, derivative, **settings)
    result.attrs["long_name"] = name.replace("_", " ")
    if metres:
        result.attrs["units"] = "m2 s-1" if speeds else f"m ({units[0]})"
    return result.rename(name)


def streamfunction(u: DataArray, v: DataArray, *, radius: float = EARTH_RADIUS, ends: Ends = None,
                   points: Points = None, coordinates: Coordinates = None, rim: Optional[DataArray] = None,
                   missing: Optional[Literal["zero"]] = None, **options: Any) -> DataArray:
    """The psi whose wind, u = -dpsi/dy and v = dpsi/dx, has the vorticity of this one.

    `u` and `v` are the eastward and northward components, at the same points or on a staggered grid. Units such as
    knots are converted, and without units they are taken for m/s. The other arguments are those of :func:`invert`.

    >>> lat, lon = np.linspace(-90, 90, 91), np.arange(0, 360, 2)
    >>> u = xr.DataArray(np.outer(10 * np.cos(np.radians(lat)), np.ones(180)), {"lat": lat, "lon": lon})
    >>> psi = p3.streamfunction(u, 0 * u)
    >>> print(f"{float(psi.sel(lat=30, lon=0)):.2e} {psi.units}")
    -3.18e+07 m2 s-1
    """
    return from_wind("streamfunction", "curl", u, v, radius=radius, ends=ends, points=points, coordinates=coordinates,
                     rim=rim, missing=missing, options=options)


def velocity_potential(u: DataArray, v: DataArray, *, radius: float = EARTH_RADIUS, ends: Ends = None,
                       points: Points = None, coordinates: Coordinates = None, rim: Optional[DataArray] = None,
                       missing: Optional[Literal["zero"]] = None, **options: Any) -> DataArray:
    """The chi whose gradient has the divergence of this wind. The arguments are those of :func:`streamfunction`."""
    return from_wind("velocity_potential", "divergence", u, v, radius=radius, ends=ends, points=points,
                     coordinates=coordinates, rim=rim, missing=missing, options=options)
