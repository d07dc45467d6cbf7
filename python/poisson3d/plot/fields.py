"""Draws a slice of a solution, or of the cloud model's output."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import matplotlib
import netCDF4
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .inputs import WrongInput, as_plain_text, blame, check_version
from .shapes import Mesh, axis_label, mesh_of, project
from .slices import Array, Choice, Slice, attribute, cut

SKY = LinearSegmentedColormap.from_list("sky", [(0, "#1b4a86"), (0.08, "#7fa3cc"), (0.45, "#dbe5f1"), (1, "white")])
WINDS = {"x": "u", "y": "v", "z": "w"}
ARROWS_ACROSS = 32
LEVELS_DRAWN = 12
# Of solids, missing values and the ground.
SOLID = "#595959"


@dataclass
class Style:
    limits: Optional[tuple[float, float]] = None
    colormap: Optional[str] = None
    arrows: bool = True

    def __post_init__(self) -> None:
        if self.colormap and self.colormap not in matplotlib.colormaps:
            raise WrongInput(f"matplotlib has no colormap '{self.colormap}'; try viridis, magma or RdBu_r")


def value_label(cutting: Slice) -> str:
    return f"{cutting.label} ({cutting.units})" if cutting.units else cutting.label


def colours(plane: Slice, style: Style) -> dict[str, Any]:
    """A field of both signs gets white at zero."""
    finite = plane.values[np.isfinite(plane.values)]
    low, high = style.limits or (finite.min(), finite.max())
    both_signs = min(-low, high) > 0.1 * max(-low, high)
    if both_signs and not style.limits:
        low, high = -max(-low, high), max(-low, high)
    if plane.name == "cloud_water":
        return {"cmap": style.colormap or SKY, "vmin": low, "vmax": high if high > low else low + 1e-3}
    cold = plane.name == "theta_perturbation" and -low > high
    usual = "RdBu_r" if low == -high != 0 else "Blues_r" if cold else "viridis"
    return {"cmap": style.colormap or usual, "vmin": low, "vmax": high}


def draw_graticule(axes: Axes, region: tuple[float, float, float, float]) -> None:
    def ticks(low: float, high: float) -> list[float]:
        chosen = MaxNLocator(7, steps=[1, 1.5, 3, 6, 10]).tick_values(low, high)
        return [tick for tick in chosen if low - 1e-6 <= tick <= high + 1e-6]

    def line(longitudes: Any, latitudes: Any) -> tuple[Array, Array]:
        x, y = project(np.radians(longitudes - (west + east) / 2), np.radians(latitudes))
        axes.plot(x, y, color="black", linewidth=0.4, alpha=0.4)
        return x, y

    west, east, south, north = region
    label = {"textcoords": "offset points", "fontsize": "small", "annotation_clip": False}
    for longitude in ticks(west, east):
        x, y = line(longitude, np.linspace(south, north, 91))
        axes.annotate(f"{longitude:g}°", (x[0], y[0]), (0, -4), ha="center", va="top", **label)
    for latitude in ticks(max(south, -89.9), min(north, 89.9)):
        x, y = line(np.linspace(west, east, 2), latitude)
        axes.annotate(f"{abs(latitude):g}°{'N' if latitude > 0 else 'S' if latitude < 0 else ''}", (x[0], y[0]),
                      (-8, 5 * np.sign(latitude)), ha="right", va="center", **label)
    axes.set_axis_off()


def draw_outline(axes: Axes, mesh: Mesh) -> None:
    """Leaves out the seam of a closed ring."""
    closed = np.hypot(mesh.x[:, 0] - mesh.x[:, -1], mesh.y[:, 0] - mesh.y[:, -1]).max() < 1e-6 * np.ptp(mesh.x)
    sides: list[Any] = [np.s_[0, :], np.s_[-1, :]] + ([] if closed else [np.s_[:, 0], np.s_[:, -1]])
    for side in sides:
        axes.plot(mesh.x[side], mesh.y[side], color="black", linewidth=0.6, clip_on=False)


def draw_ground(axes: Axes, mesh: Mesh) -> None:
    """With a few of the levels that follow it."""
    step = -(-mesh.y.shape[1] // LEVELS_DRAWN)
    axes.plot(mesh.x[:, ::step], mesh.y[:, ::step], color="black", linewidth=0.4, alpha=0.4)
    axes.fill_between(mesh.x[:, 0], mesh.y.min(), mesh.y[:, 0], color=SOLID, linewidth=0)


def resample(plane: Slice, x: Array, y: Array) -> Array:
    columns = np.array([np.interp(y, plane.free[1].points, column) for column in plane.values])
    return np.array([np.interp(x, plane.free[0].points, row) for row in columns.T])


def draw_wind(axes: Axes, dataset: Any, plane: Slice) -> None:
    same_plane = Choice(index={dimension.axis: index for dimension, index in plane.fixed})
    width, height = (dimension.edges[-1] for dimension in plane.free)
    spacing = min(max(width, height) / ARROWS_ACROSS, min(width, height) / 12)
    x, y = np.arange(spacing / 2, width, spacing), np.arange(spacing / 2, height, spacing)
    u, v = (resample(cut(dataset, WINDS[dimension.axis], same_plane), x, y) for dimension in plane.free)
    fastest = np.hypot(u, v).max()
    if fastest > 0:
        colour = "#ffb347" if plane.name == "cloud_water" else "#303030"
        axes.quiver(x, y, u, v, color=colour, angles="xy", scale_units="xy", scale=fastest / (1.6 * spacing),
                    units="xy", width=spacing / 16, minlength=0)
        axes.set_title(f"longest arrow: {fastest:.3g} m/s", loc="right", fontsize="small")


def draw_plane(plane: Slice, style: Style) -> tuple[Figure, Axes]:
    mesh = mesh_of(plane)
    ratio = float(np.ptp(mesh.y) / np.ptp(mesh.x)) if mesh.to_scale else 0.7
    width = min(8.0, 5.0 / ratio)
    figure = Figure(figsize=(max(width, 3.0) + 2.0, width * ratio + 1.0), layout="constrained")
    axes = figure.subplots()
    image = axes.pcolormesh(mesh.x, mesh.y, mesh.values, rasterized=True, **colours(plane, style))
    image.set_cmap(image.get_cmap().with_extremes(bad=SOLID))
    axes.set(xlabel=mesh.labels[0], ylabel=mesh.labels[1], aspect="equal" if mesh.to_scale else "auto")
    figure.colorbar(image, cax=axes.inset_axes([1 + 0.2 / width, 0, 0.18 / width, 1]), label=plane.units)
    if plane.free[1].grows_downwards and not mesh.curved:
        axes.invert_yaxis()
    if mesh.curved:
        draw_outline(axes, mesh)
        axes.spines[["top", "right"]].set_visible(False)
    if plane.altitudes is not None:
        draw_ground(axes, mesh)
    if mesh.region:
        draw_graticule(axes, mesh.region)
    return figure, axes


def draw_line(line: Slice, style: Style) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    along = line.free[0]
    axes.plot(along.points if line.altitudes is None else line.altitudes, line.values,
              marker="." if len(line.values) <= 64 else "")
    axes.set(xlabel=axis_label(along, line.altitudes is not None), ylabel=value_label(line), ylim=style.limits)
    axes.grid(alpha=0.3)
    return figure, axes


def draw_field(dataset: Any, variable: Optional[str], choice: Choice, style: Style) -> Figure:
    cutting = cut(dataset, variable, choice)
    figure, axes = (draw_plane if len(cutting.free) == 2 else draw_line)(cutting, style)
    if cutting.geometry == "cloud" and len(cutting.free) == 2 and style.arrows:
        draw_wind(axes, dataset, cutting)
    place = [dimension.describe(index) for dimension, index in cutting.fixed if len(dimension.points) > 1]
    axes.set_title(", ".join([cutting.label, *place]), loc="left", fontsize="medium", pad=10)
    return as_plain_text(figure)


def draw_file(path: Path, variable: Optional[str], choice: Choice, style: Style) -> Figure:
    # An absolute path, as netCDF would take some names for addresses.
    with blame(path), netCDF4.Dataset(path.resolve()) as dataset:
        from_model = attribute(dataset, "format") == "poisson3d-cloud"
        check_version(attribute(dataset, "format_version" if from_model else "poisson3d_format", "1"))
        return draw_field(dataset, variable, choice, style)
