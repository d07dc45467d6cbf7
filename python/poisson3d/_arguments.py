"""Checks a caller's numbers and arrays, and converts them only where the library could not use them as they are."""

import operator
from collections.abc import Sequence
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from ._errors import InvalidArgumentError, NotFiniteError

Array = NDArray[Any]
Shape = tuple[int, ...]

DOUBLE = np.dtype(np.float64)
LARGEST_INT = 2**31 - 1


def whole(value: Any, name: str, least: int = 0, most: int = LARGEST_INT) -> int:
    try:
        result = operator.index(value)
    except TypeError:
        raise InvalidArgumentError(f"{name} is {value!r}, but must be a whole number") from None
    if not least <= result <= most:
        raise InvalidArgumentError(f"{name} is {result}, but must be from {least} to {most}")
    return result


def number(value: Any, name: str) -> float:
    return value if type(value) is float else float(readable(value, name, DOUBLE, ()))


def numbers(values: Any, name: str) -> tuple[float, ...]:
    array = real_array(values, name)
    if array.ndim != 1:
        raise InvalidArgumentError(f"{name} has shape {array.shape}, but must be a list of numbers")
    return tuple(array.astype(DOUBLE).tolist())


def items(values: Any, name: str, count: int) -> list[Any]:
    """The members of a list, tuple or array that must have `count` of them."""
    if not isinstance(values, (Sequence, np.ndarray)) or getattr(values, "ndim", 1) == 0 or len(values) != count:
        raise InvalidArgumentError(f"{name} must be a sequence of {count} items")
    return list(values)


def precision(dtype: Any) -> np.dtype:
    try:
        result = np.dtype(dtype)
    except (TypeError, ValueError):
        raise InvalidArgumentError(f"dtype is {dtype!r}, which NumPy does not know") from None
    if result.kind != "f" or result.itemsize not in (4, 8):
        raise InvalidArgumentError(f"dtype is {result}, but must be float64 or float32")
    return np.dtype(f"f{result.itemsize}")


def hides_masked_values(value: Any, depth: int = 3) -> bool:
    """Whether a list holds masked values, which NumPy would unmask in making it an array."""
    if isinstance(value, (list, tuple)):
        return depth > 0 and any(hides_masked_values(item, depth - 1) for item in value if type(item) is not float)
    return isinstance(value, np.ma.MaskedArray) and bool(np.ma.is_masked(value))


def real_array(value: Any, name: str, masked_as_nan: bool = False) -> Array:
    if type(value) is not np.ndarray:
        if isinstance(value, (list, tuple)) and hides_masked_values(value):
            raise NotFiniteError(f"{name} has masked values")
        try:
            value = np.asanyarray(value)
        except (TypeError, ValueError) as error:
            raise InvalidArgumentError(f"{name} is not an array of numbers: {error}") from None
    if value.dtype.kind not in "fiub":
        raise InvalidArgumentError(f"{name} has dtype {value.dtype}, but must hold real numbers")
    if type(value) is np.ndarray:
        return value
    if not np.ma.is_masked(value):
        return np.asarray(value)
    if not masked_as_nan:
        raise NotFiniteError(f"{name} has masked values: fill them with what they stand for")
    return np.where(np.ma.getmaskarray(value), np.nan, np.asarray(value))


def readable(value: Any, name: str, dtype: np.dtype, shape: Shape, masked_as_nan: bool = False) -> Array:
    """`masked_as_nan` suits a field of which the library reads only a part, refusing any NaN there."""
    array = real_array(value, name, masked_as_nan)
    if array.shape != shape:
        raise InvalidArgumentError(f"{name} has shape {array.shape}, but needs {shape}")
    if array.dtype == dtype and array.flags.aligned:
        return array
    with np.errstate(over="ignore"):  # The library refuses the infinities.
        return array.astype(dtype)


def spread(value: Any, name: str, dtype: np.dtype, shape: Shape) -> Array:
    """As `readable`, but one number stands for a whole array."""
    array = real_array(value, name)
    if array.ndim == 0:
        return np.broadcast_to(readable(array, name, dtype, ()), shape)
    return readable(array, name, dtype, shape)


def layer(value: Any, name: str, dtype: np.dtype, shape: Shape, axis: int) -> Array:
    """Values on one face of a field of `shape`, with extent 1 along `axis` whether or not they came with it."""
    array = real_array(value, name)
    before, after = shape[:axis], shape[axis + 1:]
    if array.ndim == len(shape) and array.shape[axis] == 1:
        array = array.squeeze(axis)
    return np.expand_dims(spread(array, name, dtype, before + after), axis)


def writable(value: Any, name: str, dtype: np.dtype, shape: Shape) -> Array:
    """A plain array on the memory of `value`."""
    if not isinstance(value, np.ndarray):
        raise InvalidArgumentError(f"{name} must be a NumPy array, not {type(value).__name__}")
    array = real_array(value, name)
    if array.dtype != dtype:
        raise InvalidArgumentError(f"{name} has dtype {array.dtype}, but the plan is for {dtype}")
    if array.shape != shape:
        raise InvalidArgumentError(f"{name} has shape {array.shape}, but needs {shape}")
    flags = array.flags
    if not (flags.writeable and flags.aligned):
        raise InvalidArgumentError(f"{name} is {'not aligned' if flags.writeable else 'read-only'}")
    return array


def overlap(one: Array, other: Array) -> bool:
    """True too if it is hard to tell."""
    try:
        return np.may_share_memory(one, other) and bool(np.shares_memory(one, other, max_work=10_000))
    except RuntimeError:
        return True


def same_elements(one: Array, other: Array) -> bool:
    return one is other or (one.ctypes.data == other.ctypes.data and one.strides == other.strides)


def apart(source: Array, target: Array, may_be_same: bool = True) -> Array:
    """`source`, or a copy if writing `target` would change it under the reader."""
    if may_be_same and source is target:
        return source
    if not overlap(source, target) or (may_be_same and same_elements(source, target)):
        return source
    return source.copy()


def face_shape(shape: Shape, axis: int) -> Shape:
    """That of values on the cells' faces across `axis`."""
    return (*shape[:axis], shape[axis] + 1, *shape[axis + 1:])


def box_of(box: Optional[Any], shape: Shape) -> tuple[slice, ...]:
    """Slices with a start and a stop. Unlike NumPy, it refuses those that reach beyond the grid."""
    slices = items((box,) if isinstance(box, slice) else box, "box", len(shape))
    result = []
    for axis, (part, size) in enumerate(zip(slices, shape)):
        if not isinstance(part, slice) or part.step not in (None, 1):
            raise InvalidArgumentError(f"box must hold one slice an axis, with no step, but holds {part!r}")
        for end in (part.start, part.stop):
            whole(0 if end is None else end, f"an end of the box along axis {axis}", -size, size)
        start, stop, _ = part.indices(size)
        result.append(slice(start, max(start, stop)))
    return tuple(result)
