"""Checks that every kind of input file shares."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

Kind = Literal["netcdf", "json", "csv"]
NEWEST_FORMAT = 1


class WrongInput(ValueError):
    """The command line or a file is wrong: exit status 2."""


def decode(data: bytes) -> str:
    """Windows tools save text as UTF-16, with a mark. Only labels can hold the bytes that are replaced."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def kind_of(path: Path) -> Kind:
    """Goes by the file's first bytes, whatever its name."""
    with blame(path), path.open("rb") as file:
        start = file.read(4096)
    if start.startswith((b"\x89HDF", b"CDF")):
        return "netcdf"
    if decode(start).lstrip().startswith("{"):
        return "json"
    if re.search(r'format_version(?!"\s*:)', decode(start).lower()):  # A column, and not a key of damaged JSON.
        return "csv"
    if not start:
        raise WrongInput(f"{path}: the file is empty")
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
