"""Puts a run of the program to the Python package too, wherever its keywords can ask the same question."""

import argparse
import tomllib
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

import poisson3d as p3


class NoTwin(Exception):
    pass


def only(table, *keys):
    if not isinstance(table, dict) or set(table) - set(keys):
        raise NoTwin
    return table


def opened(path, name, table):
    """The variable and its dataset, after what a user of xarray does in place of `select` and `missing_value`."""
    try:
        dataset = xr.load_dataset(path, decode_timedelta=False)
        # The program sees every variable of the file, and the package only a field's coordinates.
        field = dataset.set_coords([key for key, each in dataset.items() if key != name and each.ndim in (1, 2)])[name]
        for key, value in table.get("select", {}).items():
            field = field.sel({key: [value]})
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise NoTwin from error
    if "missing_value" in table:
        raise NoTwin
    return field, dataset


def with_axes(field, tables):
    """The package has no axis tables, so their points become coordinates."""
    for name, table in tables.items():
        if "intervals" not in table:
            continue
        if name not in field.dims or any(name in each.dims for each in field.coords.values()) or table["intervals"] < 2:
            raise NoTwin
        edges = np.linspace(*table["range"], table["intervals"] + 1)
        points = edges[:-1 if table["boundary"] == "periodic" else None] if table.get("points") == "nodes" else \
            (edges[1:] + edges[:-1]) / 2
        if len(points) != field.sizes[name]:
            raise NoTwin
        field = field.assign_coords({name: points})
    return field


def solve_twin(path):
    try:
        if path.stat().st_size > 10000:  # Such a file tests the parser's limits.
            raise NoTwin
        problem = only(tomllib.loads(path.read_text()), "geometry", "radius", "lambda", "rhs", "axis")
    except (OSError, ValueError) as error:
        raise NoTwin from error
    rhs = only(problem.get("rhs"), "file", "variable", "select", "missing", "curl", "divergence")
    tables = {name: only(table, "boundary", "points", "intervals", "range")
              for name, table in only(problem.get("axis", {}), "x", "y", "z", "lat", "lon").items()}
    is_sphere = problem.get("geometry") == "sphere"
    points = {table.get("points", "nodes" if is_sphere else "cells") for table in tables.values()}
    if len(points) > 1 or not (is_sphere or tables) or problem.get("geometry") not in ("sphere", None):
        raise NoTwin
    keywords = {"ends": {name: table["boundary"] for name, table in tables.items() if "boundary" in table},
                "points": next(iter(points), None), "radius": problem.get("radius"), "missing": rhs.get("missing")}
    if "variable" in rhs and "file" in rhs:
        field, dataset = opened(path.parent / rhs["file"], rhs["variable"], rhs)
        field = with_axes(field, tables)
        if is_sphere and "units" not in field.attrs:  # The documented defaults differ.
            keywords["radius"] = keywords["radius"] or 1
        return lambda: {"u": p3.invert(field, lambda_=problem.get("lambda", 0), dataset=dataset, **keywords)}
    wind = only(rhs.get("curl", rhs.get("divergence")), "file", "u", "v")
    if len(wind) < 3 or "lambda" in problem or any("intervals" in table for table in tables.values()):
        raise NoTwin
    (u, dataset), (v, _) = (opened(path.parent / wind["file"], wind[name], rhs) for name in "uv")
    potential = p3.streamfunction if "curl" in rhs else p3.velocity_potential
    return lambda: {"u": potential(u, v, dataset=dataset, **keywords)}


def winds_twin(words):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("files", nargs="+")
    for flag, default in {"-o": None, "--u": "u", "--v": "v", "--missing": None}.items():
        parser.add_argument(flag, default=default)
    parser.add_argument("--radius", type=float)
    parser.add_argument("--json", action="store_true")
    given, others = parser.parse_known_args(words)
    if others or given.o in given.files:
        raise NoTwin
    (u, dataset), (v, _) = opened(given.files[0], given.u, {}), opened(given.files[-1], given.v, {})
    return lambda: p3.decompose(u, v, dataset=dataset, missing=given.missing, radius=given.radius)


def assert_package_agrees(words, result):
    """Both refuse, or both give the same fields."""
    words = list(map(str, words))
    if "cannot read" in result.stderr or "cannot write" in result.stderr:  # The package does neither.
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if words[0] == "solve" and words[2:3] == ["--output"] and set(words[4:]) <= {"--json"}:
                twin, output = solve_twin(Path(words[1])), words[3]
            elif words[0] == "winds" and "-o" in words:
                twin, output = winds_twin(words[1:]), words[words.index("-o") + 1]
            else:
                return
        except NoTwin:
            return
        try:
            fields = twin()
        except p3.Error as error:
            assert result.returncode != 0, f"only the package refuses: {error}"
            return
    assert result.returncode == 0, f"only the program refuses: {result.stderr}"
    with netCDF4.Dataset(output) as file:
        for name, field in fields.items():
            stored = np.ma.filled(file[name][...], np.nan)
            np.testing.assert_allclose(field.values.reshape(stored.shape), stored, rtol=0, err_msg=name,
                                       atol=1e-5 * np.nanmax(np.abs(stored)))
