"""A coordinate's value as people give and read it: a number, a number with a unit, or a date."""

import re
from typing import Any, Optional

import netCDF4

from .inputs import WrongInput
from .units import conversion

DATE = re.compile(r"(\d{1,4})-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d*)?)?)?Z?)?)?")
WITH_UNIT = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)\s*([a-z]+)", re.IGNORECASE)


def is_time(units: str) -> bool:
    return " since " in units


def is_value(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return bool(DATE.fullmatch(text) or WITH_UNIT.fullmatch(text))
    return True


def from_date(date: re.Match[str], units: str, calendar: str) -> float:
    if not is_time(units):
        raise WrongInput(f"'{date[0]}' is a date, but the coordinate's units are '{units}'")
    year, month, day = (int(part or 1) for part in date.groups()[:3])
    hour, minute, second = (int(part or 0) for part in date.groups()[3:])
    try:
        origin = netCDF4.num2date(0, units, calendar)
        moment = origin.replace(year=year, month=month, day=day, hour=hour, minute=minute, second=second, microsecond=0)
        return float(netCDF4.date2num(moment, units, calendar))
    except ValueError as error:
        raise WrongInput(f"'{date[0]}' is no date in '{units}' of the {calendar} calendar: {error}") from None


def to_number(value: Any, units: str, calendar: str) -> float:
    """In the coordinate's own `units`."""
    text = str(value).strip()
    if date := DATE.fullmatch(text):
        return from_date(date, units, calendar)
    if not (quantity := WITH_UNIT.fullmatch(text)):
        return float(text)
    factor = 1.0 if quantity[2].lower() == units.strip().lower() else conversion(quantity[2], units)
    if factor is None or is_time(units):
        raise WrongInput(f"'{text}' cannot be converted to the coordinate's units, '{units}'")
    return float(quantity[1]) * factor


def to_date(number: float, units: str, calendar: str) -> Optional[str]:
    try:
        return netCDF4.num2date(number, units, calendar).strftime("%Y-%m-%d %H:%M:%S").removesuffix(":00")
    except (ValueError, OverflowError):  # Such as "months since", which has no fixed length.
        return None


def to_text(number: float, units: str, calendar: str) -> str:
    return (to_date(number, units, calendar) if is_time(units) else None) or f"{number:.6g} {units}".strip()
