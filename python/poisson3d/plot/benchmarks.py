"""Draws the JSON results of `poisson3d bench cdc7600` and `poisson3d bench methods`."""

import json
import math
from operator import itemgetter
from pathlib import Path
from typing import Any, Optional

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .inputs import WrongInput, as_plain_text, blame, check_version, read_text

Row = dict[str, Any]
# An error this large says only that the method has broken down.
LARGEST_ERROR = 1e4
COMPARATORS = {"sor": "optimal SOR", "buneman": "textbook Buneman", "unstabilised": "unstabilised reduction"}


def number(value: Optional[float]) -> float:
    return math.nan if value is None else float(value)


def column(rows: list[Row], key: str) -> list[float]:
    return [number(row[key]) for row in rows]


def label_sizes(axes: Axes, sizes: list[float], label: str) -> None:
    axes.set_xscale("log", base=2)
    axes.set_xticks(sorted(set(sizes)), [f"{size:g}" for size in sorted(set(sizes))])
    axes.minorticks_off()
    axes.set_xlabel(label)
    axes.grid(alpha=0.3)


def draw_cdc7600(results: Row) -> Figure:
    """One line of the chart for each row of the published tables."""
    flat, solid = results["rows"], results.get("three_dimensional", [])
    rows = flat + solid
    names = [f"{row['routine']} {row['m']} × {row['n']}" for row in flat] + [f"3-D {row['n']}³" for row in solid]
    lines = range(len(rows))
    figure = Figure(figsize=(10, 1.8 + 0.2 * len(rows)), layout="constrained")
    times, errors = figure.subplots(1, 2, sharey=True, width_ratios=[3, 2])
    times.plot(column(flat, "published_ms"), lines[:len(flat)], "s", color="C3", label="CDC 7600, published")
    if solid:
        times.plot(column(solid, "estimated_ms"), lines[len(flat):], "s", color="C3", fillstyle="none",
                   label="CDC 7600, estimated")
    times.plot(column(rows, "first_call_ms"), lines, "o", color="C0", fillstyle="none", label="poisson3d, first call")
    times.plot(column(rows, "solve_ms"), lines, "o", color="C0", label="poisson3d, planned solve")
    errors.plot(column(flat, "published_error"), lines[:len(flat)], "s", color="C3")
    errors.plot(column(rows, "error"), lines, "o", color="C0")
    times.set(xscale="log", xlabel="milliseconds", ylim=(len(rows) - 0.4, -0.6))
    times.set_yticks(lines, names, fontsize="small")
    errors.set(xscale="log", xlabel="largest error")
    times.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize="small")
    for axes in (times, errors):
        axes.grid(axis="x", alpha=0.3)
        for line in lines[1:]:
            if rows[line].get("routine") != rows[line - 1].get("routine"):
                axes.axhline(line - 0.5, color="grey", linewidth=0.5)
    return figure


def method_series(rows: list[Row]) -> dict[str, list[Row]]:
    """FACR is shown at its fastest l for each size."""
    fastest: dict[str, dict[int, Row]] = {}
    for row in sorted(rows, key=itemgetter("n")):
        sizes = fastest.setdefault(row["method"], {})
        if row["n"] not in sizes or number(row["seconds"]) < number(sizes[row["n"]]["seconds"]):
            sizes[row["n"]] = row
    return {method: list(sizes.values()) for method, sizes in fastest.items()}


def draw_facr_levels(axes: Axes, rows: list[Row]) -> None:
    for size in sorted({row["n"] for row in rows}):
        levels = sorted((row for row in rows if row["n"] == size), key=itemgetter("levels"))
        axes.plot(column(levels, "levels"), [1e9 * seconds / size**2 for seconds in column(levels, "seconds")], ".-",
                  label=f"{size}²")
    axes.set(xlabel="l of FACR(l)", ylabel="nanoseconds a point", ylim=(0, None))
    axes.set_xticks(sorted({row["levels"] for row in rows}))
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", ncols=2)


def draw_methods(results: Row) -> Figure:
    rows = results["rows"]
    facr = [row for row in rows if row["method"] == "facr"]
    figure = Figure(figsize=(12 if facr else 8, 4.8), layout="constrained")
    times, errors, *others = figure.subplots(1, 3 if facr else 2)
    for method, series in method_series(rows).items():
        name = COMPARATORS.get(method, "poisson3d " + method + (", best l" if method == "facr" else ""))
        sizes, line = column(series, "n"), ".--" if method in COMPARATORS else ".-"
        (curve,) = times.plot(sizes, column(series, "seconds"), line, label=name)
        measured = column(series, "error")
        errors.plot(sizes, [error if error < LARGEST_ERROR else math.nan for error in measured], line)
        broken = [size for size, error in zip(sizes, measured) if not error < LARGEST_ERROR]
        if broken:
            errors.plot(broken, [LARGEST_ERROR] * len(broken), "^", color=curve.get_color(), label="off the scale")
            errors.legend(fontsize="small", loc="upper right", bbox_to_anchor=(1, 0.92))
    for axes, label in ((times, "seconds"), (errors, "largest error")):
        axes.set(yscale="log", ylabel=label)
        label_sizes(axes, column(rows, "n"), "intervals a side")
    times.legend(loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2, frameon=False, fontsize="small")
    if facr:
        draw_facr_levels(others[0], facr)
    return figure


def draw_benchmark(path: Path) -> Figure:
    painters = {"poisson3d-bench-cdc7600": draw_cdc7600, "poisson3d-bench-methods": draw_methods}
    with blame(path):
        results = json.loads(read_text(path))
        if results.get("format") not in painters:
            raise WrongInput("not the JSON of `poisson3d bench cdc7600` or `poisson3d bench methods`")
        check_version(results["format_version"])
        if not results["rows"]:
            raise WrongInput("it holds no results")
        figure = painters[results["format"]](results)
        threads = results["threads"]
        verdict = "" if results["passed"] else ": THE BENCHMARK'S CHECK FAILED"
        figure.suptitle(f"{results['machine']['processor']}, {threads} thread{'' if threads == 1 else 's'}{verdict}",
                        fontsize="medium")
    return as_plain_text(figure)
