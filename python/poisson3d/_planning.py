"""Questions for the planner, which need no MPI and allocate no field."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import DTypeLike

from . import _native
from ._arguments import box_of, items, precision, whole
from ._errors import InvalidArgumentError
from ._planned import Box, with_defaults
from ._problem import Problem, checked_problem
from ._reports import Prediction


def suggest_boxes(problem: Problem, ranks: int, dtype: DTypeLike = "f8", **options: Any) -> list[Box]:
    """One box for each of `ranks` ranks, cut so that a :class:`Solver` with these arguments moves little data."""
    settings = with_defaults(options, len(checked_problem(problem).axes))
    return _native.suggest_boxes(problem, whole(ranks, "ranks", 1), settings, precision(dtype).itemsize == 4)


def split_evenly(problem: Problem, parts: Sequence[int]) -> list[Box]:
    """Boxes of nearly equal size, with ``parts[n]`` along axis n. The first axis varies fastest with the rank.

    >>> p3.split_evenly(p3.cartesian(p3.Axis.cells(8, 0, 1), p3.Axis.cells(6, 0, 1)), (2, 1))[1]
    (slice(4, 8, None), slice(0, 6, None))
    """
    counts = items(parts, "parts", len(checked_problem(problem).axes))
    return _native.split_evenly(problem, [whole(count, "a number of parts", 1) for count in counts])


def predict(problem: Problem, boxes: Sequence[Box], dtype: DTypeLike = "f8", **options: Any) -> Prediction:
    """What a :class:`Solver` with these arguments would do on ranks that own `boxes`.

    >>> cube = p3.cartesian(*[p3.Axis.cells(64, 0, 1).periodic()] * 3)
    >>> p3.predict(cube, p3.suggest_boxes(cube, 16)).strategy.ranks
    16
    """
    settings = with_defaults(options, len(checked_problem(problem).axes))
    if not isinstance(boxes, Sequence):
        raise InvalidArgumentError("boxes must be a list with one box a rank")
    checked = [box_of(box, problem.shape) for box in boxes]
    return _native.predict(problem, checked, settings, precision(dtype).itemsize == 4)


def simd_targets() -> list[str]:
    """The instruction sets that this build and this processor share, the best first."""
    return _native.simd_targets()


def export_wisdom() -> str:
    """FFTW's wisdom, as text. Importing it in a later run makes ``planning="measure"`` quick and repeatable."""
    return _native.export_wisdom()


def import_wisdom(wisdom: str) -> None:
    """Adds `wisdom`, which :func:`export_wisdom` gave, to that of the process."""
    if not isinstance(wisdom, str) or not wisdom.isascii():
        raise InvalidArgumentError("wisdom must be the text that export_wisdom gave")
    _native.import_wisdom(wisdom)
