"""Where the cells of a plane lie on the page."""

from dataclasses import dataclass
from typing import Optional

import numpy as np

from .slices import Array, Dimension, Slice

LONGEST_ARC = np.radians(1.5)


@dataclass
class Mesh:
    """The corners of the cells, which have one more row and column than `values`."""
    x: Array
    y: Array
    values: Array
    labels: tuple[str, str] = ("", "")
    curved: bool = False
    to_scale: bool = True
    # A map's least and greatest longitude and latitude, in degrees.
    region: Optional[tuple[float, float, float, float]] = None


def axis_label(dimension: Dimension, as_altitude: bool = False) -> str:
    name = "altitude" if as_altitude else dimension.axis
    return f"{name} ({dimension.units.strip('()')})" if dimension.units else name


def corner_altitudes(altitudes: Array, along: Dimension, vertical: Dimension) -> Array:
    """In each column the altitude is linear in the level, so the lowest and highest points give it at the edges."""
    levels = vertical.points
    slopes = (altitudes[:, -1] - altitudes[:, 0]) / (levels[-1] - levels[0])
    columns = altitudes[:, :1] + np.outer(slopes, vertical.edges - levels[0])
    order = np.argsort(along.points)
    return np.array([np.interp(along.edges, along.points[order], edge[order]) for edge in columns.T]).T


def subdivide(angles: Array, values: Array, axis: int) -> tuple[Array, Array]:
    """Splits cells along an angle in radians, so that their straight sides follow the arcs."""
    parts = int(np.clip(np.ceil(np.abs(np.diff(angles)).max() / LONGEST_ARC), 1, 240))
    count = len(angles) - 1
    finer = np.interp(np.arange(count * parts + 1) / parts, np.arange(count + 1), angles)
    return finer, np.repeat(values, parts, axis=axis)


def project(east: Array, latitude: Array) -> tuple[Array, Array]:
    """Kavrayskiy's seventh projection, in radians. `east` is the longitude from the map's central meridian."""
    x = 1.5 * east * np.sqrt(1 / 3 - (latitude / np.pi) ** 2)
    return x, latitude + np.zeros_like(x)


def map_mesh(longitudes: Array, latitudes: Array, values: Array) -> Mesh:
    longitudes, values = subdivide(np.unwrap(longitudes, discont=1.5 * np.pi), values, 0)
    latitudes, values = subdivide(np.clip(latitudes, -np.pi / 2, np.pi / 2), values, 1)
    x, y = project(longitudes[:, None] - (longitudes[0] + longitudes[-1]) / 2, latitudes[None, :])
    west, east, south, north = np.degrees([longitudes.min(), longitudes.max(), latitudes.min(), latitudes.max()])
    return Mesh(x, y, values, curved=True, region=(west, east, south, north))


def polar_mesh(plane: Slice) -> Mesh:
    radius, angle = plane.free
    angles, values = subdivide(angle.edges, plane.values, 1)
    along, across = np.outer(radius.edges, np.cos(angles)), np.outer(radius.edges, np.sin(angles))
    cosine, sine = f"r cos {angle.axis}", f"r sin {angle.axis}"
    if plane.geometry == "spherical" and angle.axis == "theta":
        return Mesh(across, along, values, (sine, cosine), curved=True)
    return Mesh(along, across, values, (cosine, sine), curved=True)


def mesh_of(plane: Slice) -> Mesh:
    first, second = plane.free
    axes = (first.axis, second.axis)
    if plane.geometry in ("sphere", "layer") and axes == ("lon", "lat"):
        return map_mesh(np.radians(first.edges), np.radians(second.edges), plane.values)
    if axes == ("theta", "phi"):
        return map_mesh(second.edges, np.pi / 2 - first.edges, plane.values.T)
    if plane.geometry in ("cylindrical", "spherical") and axes in (("r", "theta"), ("r", "phi")):
        return polar_mesh(plane)
    x, y = np.meshgrid(first.edges, second.edges, indexing="ij")
    if plane.altitudes is not None:
        y = corner_altitudes(plane.altitudes, first, second)
    comparable = first.axis != "theta" and first.units == second.units and 1 / 8 <= np.ptp(x) / np.ptp(y) <= 8
    labels = axis_label(first), axis_label(second, plane.altitudes is not None)
    return Mesh(x, y, plane.values, labels, to_scale=bool(comparable))
