"""Converts between units by UDUNITS-2, which is called directly since this folder also runs without the package."""

import ctypes
import ctypes.util
from functools import lru_cache
from typing import Any, Optional

from .inputs import WrongInput

# Weather files mean these, where UDUNITS would know none, or a millibarn.
SPELLINGS = {"mb": "mbar", "pa": "Pa", "hpa": "hPa", "kpa": "kPa"}
UTF8 = 2


def call(name: str, *arguments: Any, result: Any = ctypes.c_void_p) -> Any:
    function = ctypes.PYFUNCTYPE(result)((name, library()))
    value = function(*arguments)
    return ctypes.c_void_p(value) if result is ctypes.c_void_p else value


@lru_cache
def library() -> ctypes.CDLL:
    path = ctypes.util.find_library("udunits2")
    if path is None:
        raise WrongInput("the library UDUNITS-2 is not installed, or its folder is not in LD_LIBRARY_PATH")
    return ctypes.CDLL(path)


@lru_cache
def system() -> ctypes.c_void_p:
    return call("ut_read_xml", None)


def parse(text: str) -> ctypes.c_void_p:
    """Null if it is no unit, even without its capitals."""
    return (call("ut_parse", system(), SPELLINGS.get(text.lower(), text).encode(), UTF8)
            or call("ut_parse", system(), text.lower().encode(), UTF8))


@lru_cache
def conversion(given: str, wanted: str) -> Optional[float]:
    """The factor from one unit to another. There is none unless both measure the same quantity."""
    handler = call("ut_set_error_message_handler", library().ut_ignore)
    units = [parse(each.strip()) for each in (given, wanted, "1")]
    # Their quotient must be a number, since UDUNITS would also convert between reciprocals.
    quotient = call("ut_divide", *units[:2])
    converter = call("ut_get_converter", quotient, units[2])
    factor = call("cv_convert_double", converter, ctypes.c_double(1), result=ctypes.c_double) if converter else None
    call("cv_free", converter)
    for unit in (*units, quotient):
        call("ut_free", unit)
    call("ut_set_error_message_handler", handler)
    return factor


def is_pressure(units: str) -> bool:
    return conversion(units, "Pa") is not None
