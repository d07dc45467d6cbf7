"""Checks that every kind of input file shares."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, Optional

from matplotlib.figure import Figure

Kind = Literal["netcdf", "json", "csv"]
NEWEST_FORMAT = 1


class WrongInput(ValueError):
    """The command line or a file is wrong: exit status 2."""


def utf8(data: bytes, whole: bool = True) -> Optional[str]:
    """None for any other encoding, since a wrong guess would garble labels in silence. Unless `data` is a whole file,
    it may end within a character."""
    try:
        text = codecs.getincrementaldecoder("utf-8-sig")().decode(data, whole)
    except UnicodeDecodeError:
        return None
    return None if "\0" in text else text  # UTF-16 without a mark decodes, with a NUL beside each letter.


def read_text(path: Path) -> str:
    text = utf8(path.read_bytes())
    if text is None:
        raise WrongInput("the text is not UTF-8: save the file as UTF-8")
    return text


def as_plain_text(figure: Figure) -> Figure:
    """Titles, labels and legends hold a file's text, in which matplotlib would take dollar signs for mathematics."""
    texts = list(figure.texts)
    for axes in [each for parent in figure.axes for each in (parent, *parent.child_axes)]:
        legend = axes.get_legend()
        texts += [axes.xaxis.label, axes.yaxis.label, *axes.get_children(), *(legend.get_texts() if legend else ())]
    for text in texts + [each for legend in figure.legends for each in legend.get_texts()]:
        if hasattr(text, "set_parse_math"):
            text.set_parse_math(False)
    return figure


def kind_of(path: Path) -> Kind:
    """Goes by the file's first bytes, whatever its name."""
    with blame(path), path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"\x89HDF", b"CDF")):
        return "netcdf"
    if not start:
        raise WrongInput(f"{path}: the file is empty")
    text = utf8(start, whole=False)
    if text is None:
        raise WrongInput(f"{path}: neither NetCDF nor UTF-8 text. If it is text, save the file as UTF-8")
    if text.lstrip().startswith("{"):
        return "json"
    if re.search(r'format_version(?!"\s*:)', text.lower()):  # A column, and not a key of damaged JSON.
        return "csv"
    raise WrongInput(f"{path}: not a NetCDF file, a benchmark's JSON (--json) or the CSV of `poisson3d bench scaling`")


def check_version(version: object) -> None:
    if not str(version).isdecimal():
        raise WrongInput(f"the format version is '{version}', not a whole number")
    if int(str(version)) > NEWEST_FORMAT:
        raise WrongInput(f"format version {version} needs a later poisson3d-plot: this one reads {NEWEST_FORMAT}")


@contextmanager
def blame(place: object) -> Iterator[None]:
    """Turns the errors of reading a damaged file into a WrongInput that names `place`."""
    try:
        yield
    except OSError as error:
        raise WrongInput(f"{place}: {error.strerror or error}") from error
    except KeyError as error:
        raise WrongInput(f"{place}: {error} is missing") from error
    except (ValueError, TypeError, RuntimeError, csv.Error) as error:
        raise WrongInput(f"{place}: {error}") from error
