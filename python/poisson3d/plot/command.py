"""Draws a solution of `poisson3d solve`, the output of poisson3d-cloud, or the results of `poisson3d bench`."""

import argparse
import io
import math
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from . import scaling
from .benchmarks import draw_benchmark
from .fields import Style, draw_file
from .inputs import WrongInput, blame, kind_of
from .slices import Choice
from .values import is_value

PROGRAM = "poisson3d-plot"
FORMATS = (".png", ".pdf", ".svg")
FIELD_OPTIONS = ("variable", "at", "index", "range", "colormap", "no_arrows")


def assignment(convert: Callable[[str], Any], form: str) -> Callable[[str], tuple[str, Any]]:
    def parse(text: str) -> tuple[str, Any]:
        name, _, value = text.partition("=")
        try:
            return name, convert(value)
        except ValueError:
            raise argparse.ArgumentTypeError(f"'{text}' is not of the form {form}") from None
    return parse


def coordinate_value(text: str) -> str:
    if not is_value(text.strip()):
        raise ValueError(text)
    return text


def value_range(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        low = high = math.nan
    if not -math.inf < low < high < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form LOW:HIGH, with LOW below HIGH")
    return low, high


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=PROGRAM, description=__doc__)
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path,
                        help="a NetCDF file, a benchmark's JSON, or any number of scaling CSV files")
    parser.add_argument("-o", "--output", type=Path, help="a .png, .pdf or .svg file (default: FILE's name with .png)")
    fields = parser.add_argument_group("for NetCDF files")
    fields.add_argument("--variable", metavar="NAME", help="the field to draw")
    fields.add_argument("--at", metavar="NAME=VALUE", action="append", default=[],
                        type=assignment(coordinate_value, "z=1.5, level=500hPa or time=2020-01-15T06"),
                        help="hold a dimension at the point nearest a value, such as z=1.5, level=500hPa or "
                             "time=2020-01-15T06")
    fields.add_argument("--index", metavar="NAME=I", action="append", default=[], type=assignment(int, "time=0"),
                        help="hold a dimension at an index; -1 is the last")
    fields.add_argument("--range", metavar="LOW:HIGH", type=value_range,
                        help="the ends of the scale; a negative LOW needs the form --range=-1:1")
    fields.add_argument("--colormap", metavar="NAME", help="one of matplotlib's")
    fields.add_argument("--no-arrows", action="store_true", help="leave out the cloud model's wind")
    return parser.parse_args()


def draw_netcdf(arguments: argparse.Namespace) -> Figure:
    held = [name for name, _ in arguments.at + arguments.index]
    for name in held:
        if held.count(name) > 1:
            raise WrongInput(f"--at and --index hold '{name}' more than once")
    return draw_file(arguments.files[0], arguments.variable, Choice(dict(arguments.at), dict(arguments.index)),
                     Style(arguments.range, arguments.colormap, not arguments.no_arrows))


def draw(arguments: argparse.Namespace) -> Figure:
    kinds = [kind_of(path) for path in arguments.files]
    if len(kinds) > 1 and set(kinds) != {"csv"}:
        raise WrongInput("only the CSV files of `poisson3d bench scaling` can be drawn together")
    if kinds[0] == "netcdf":
        return draw_netcdf(arguments)
    for option in FIELD_OPTIONS:
        if getattr(arguments, option):
            raise WrongInput(f"--{option.replace('_', '-')} applies only to NetCDF files")
    if kinds[0] == "json":
        return draw_benchmark(arguments.files[0])
    series = scaling.read_series(arguments.files)
    print(scaling.markdown_tables(series), flush=True)
    if scaling.shares_cores(series):
        print(f"{PROGRAM}: warning: in the runs marked *, {scaling.SHARED_CORES}", file=sys.stderr)
    return scaling.draw_scaling(series)


def save(figure: Figure, path: Path) -> None:
    """An earlier picture stays until the new one is whole."""
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=110, bbox_inches="tight")
    target = path.resolve()
    temporary = target.with_name(f".{target.name}.{os.getpid()}")
    with blame(f"cannot write {path}"):
        try:
            temporary.write_bytes(picture.getvalue())
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)


def main() -> int:
    arguments = parse_arguments()
    output = arguments.output or Path(arguments.files[0].stem + ".png")
    try:
        if output.suffix.lower() not in FORMATS:
            raise WrongInput(f"the output '{output}' must end in one of {', '.join(FORMATS)}")
        if output.resolve() in [path.resolve() for path in arguments.files]:
            raise WrongInput(f"the output '{output}' is also an input")
        save(draw(arguments), output)
    except WrongInput as error:
        print(f"{PROGRAM}: error: {error}", file=sys.stderr)
        return 2
    print(f"wrote {output}", file=sys.stderr)
    return 0
