"""Pictures of fields and benchmarks, as ``poisson3d-plot`` draws them. It needs matplotlib and netCDF4.

Each function returns a :class:`matplotlib.figure.Figure`, which a notebook shows and whose ``savefig`` writes a file.
Wrong input raises a :class:`ValueError`.
"""

# The launcher of poisson3d-plot runs this folder by itself, with any Python, so it imports nothing from its parent.

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional, Union

from matplotlib.figure import Figure

from .arrays import from_problem, from_xarray
from .benchmarks import draw_benchmark
from .fields import Style, draw_field, draw_file
from .inputs import WrongInput, blame, kind_of
from .scaling import draw_scaling, read_series
from .slices import Choice

__all__ = ["field", "results"]


def field(source: Any, variable: Optional[str] = None, *, problem: Any = None, at: Optional[Mapping[str, Any]] = None,
          index: Optional[Mapping[str, int]] = None, limits: Optional[tuple[float, float]] = None,
          colormap: Optional[str] = None, arrows: bool = True) -> Figure:
    """Draws a plane or a line of a field.

    >>> disc = p3.polar(p3.Axis.cells(32, 0, 1).ends("pole", "dirichlet"), p3.Axis.cells(64, 0, 2 * np.pi).periodic())
    >>> figure = p3.plot.field(p3.Solver(disc).solve(np.ones(disc.shape)), problem=disc)
    >>> figure.axes[0].get_xlabel()
    'r cos theta'

    :param source: The path of a NetCDF file, an xarray DataArray or Dataset, or an array on the grid of `problem`.
    :param variable: Which of several fields to draw.
    :param problem: The :class:`~poisson3d.Problem` of an array.
    :param at: Holds dimensions at the points nearest these values, such as ``{"time": "2020-01-15", "level": "500
        hPa", "y": 250}``.
    :param index: Holds dimensions at these indices.
    :param limits: The ends of the scale.
    :param colormap: The name of one of matplotlib's.
    :param arrows: Whether to draw the cloud model's wind.
    """
    choice, style = Choice(dict(at or {}), dict(index or {})), Style(limits, colormap, arrows)
    if isinstance(source, (str, os.PathLike)):
        return draw_file(Path(source), variable, choice, style)
    if problem is None and not hasattr(source, "coords"):
        raise WrongInput("an array with no coordinates needs problem=")
    with blame("the field"):
        dataset = from_xarray(source) if problem is None else from_problem(problem, source)
        return draw_field(dataset, variable, choice, style)


def results(*files: Union[str, "os.PathLike[str]"]) -> Figure:
    """Draws the `files` of ``poisson3d bench``: one benchmark's JSON, or any number of scaling CSV files."""
    paths = [Path(file) for file in files]
    kinds = [kind_of(path) for path in paths]
    if kinds == ["json"]:
        return draw_benchmark(paths[0])
    if set(kinds) != {"csv"}:
        raise WrongInput("give one benchmark's JSON, or scaling CSV files")
    return draw_scaling(read_series(paths))
