"""Puts the files of a run of the program to the Python package too, with what its keywords can ask of them."""

import argparse
import json
import re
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
    if not isinstance(table, dict):
        raise NoTwin
    return {key: value for key, value in table.items() if key in keys}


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
        field = field.assign_attrs(missing_value=np.nan)
        field = field.where(~np.isclose(field, table["missing_value"], rtol=2e-7, atol=0))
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


def askable(path):
    """The problem, without the tables and keys that the package has no keyword for."""
    try:
        if path.stat().st_size > 10000:  # Such a file tests the parser's limits.
            raise NoTwin
        problem = only(tomllib.loads(path.read_text()), "geometry", "radius", "lambda", "rhs", "axis")
    except (OSError, ValueError) as error:
        raise NoTwin from error
    rhs = only(problem.get("rhs"), "file", "variable", "select", "missing", "missing_value", "coast", "curl",
               "divergence")
    winds = {key: only(rhs[key], "file", "u", "v") for key in ("curl", "divergence") if key in rhs}
    axes = only(problem.get("axis", {}), "x", "y", "lat", "lon", *() if winds else "z")
    if "lambda" in problem and problem.get("geometry") != "sphere" and "intervals" not in str(axes):
        del problem["lambda"]  # The package's is per square metre, and a file's may be in the coordinates' units.
    return {**problem, "rhs": rhs | winds,
            "axis": {name: only(table, "boundary", "points", "intervals", "range") for name, table in axes.items()}}


def solve_twin(problem, folder):
    rhs, tables = problem["rhs"], problem["axis"]
    is_sphere = problem.get("geometry") == "sphere"
    points = {table.get("points", "nodes" if is_sphere else "cells") for table in tables.values()}
    if "robin" in str(tables) or len(points) > 1 or not (is_sphere or tables and "geometry" not in problem):
        raise NoTwin
    keywords = {"ends": {name: table["boundary"] for name, table in tables.items() if "boundary" in table},
                "points": next(iter(points), None), "radius": problem.get("radius"), "missing": rhs.get("missing")}
    if "variable" in rhs and "file" in rhs:
        field, dataset = opened(folder / rhs["file"], rhs["variable"], rhs)
        field = with_axes(field, tables)
        if is_sphere and "units" not in field.attrs:  # The documented defaults differ.
            keywords["radius"] = keywords["radius"] or 1
        return lambda: {"u": p3.invert(field, lambda_=problem.get("lambda", 0), coast=rhs.get("coast"),
                                       dataset=dataset, **keywords)}
    wind = rhs.get("curl", rhs.get("divergence", {}))
    if len(wind) < 3 or "file" in rhs or "lambda" in problem or any("intervals" in table for table in tables.values()):
        raise NoTwin
    (u, dataset), (v, _) = (opened(folder / wind["file"], wind[name], rhs) for name in "uv")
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


def cause(message):
    """Without the remedy, the names of variables and files, and a stored number, which xarray has unpacked."""
    message = re.sub(r"[\w/]+(\([\w, ]*\))( in \S+\.nc)?", r"\1", message.partition("; ")[0])
    return re.sub(r"holds .*missing value.*? at ", "holds a missing value at ", message)


def assert_package_agrees(words, result, start):
    """Both refuse for one cause, or both give the same fields. `start` runs the program."""
    words = list(map(str, words))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            if words[0] == "solve" and words[1:]:
                path = Path(words[1])
                problem = askable(path)
                twin, output = solve_twin(problem, path.parent), path.with_name("twin.nc")
                plain = path.with_name("twin.toml")
                plain.write_text("".join(f"{key} = {json.dumps(value, separators=(', ', ' = '))}\n"
                                         for key, value in problem.items()))
                result = start("solve", plain, "--output", output)
                plain.unlink()
            elif words[0] == "winds" and "-o" in words:
                twin, output = winds_twin(words[1:]), words[words.index("-o") + 1]
            else:
                return
        except NoTwin:
            return
        if "cannot read" in result.stderr or "cannot write" in result.stderr:  # The package does neither.
            return
        try:
            fields = twin()
        except p3.Error as error:
            assert cause(str(error)) in cause(result.stderr), f"unlike refusals: {error} and {result.stderr}"
            return
    assert result.returncode == 0, f"only the program refuses: {result.stderr}"
    with netCDF4.Dataset(output) as file:
        for name, field in fields.items():
            stored = np.ma.filled(file[name][...], np.nan)
            np.testing.assert_allclose(field.values.reshape(stored.shape), stored, rtol=0, err_msg=name,
                                       atol=1e-5 * np.nanmax(np.abs(stored)))
    if words[0] == "solve":
        output.unlink()
