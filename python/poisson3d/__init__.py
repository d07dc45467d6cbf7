"""Fast direct solvers for the Poisson and Helmholtz equations, on NumPy's arrays and xarray's fields.

Describe a grid with :class:`Axis` and :func:`cartesian` or another geometry, plan a :class:`Solver`, and solve:

>>> import numpy as np, poisson3d as p3
>>> problem = p3.cartesian(*[p3.Axis.cells(32, 0, 1)] * 3)
>>> u = p3.Solver(problem).solve(np.ones(problem.shape))
>>> print(f"{u.min():.3f}")
-0.056

For fields with latitudes and longitudes, see :func:`invert` and :func:`streamfunction`. For pictures, see
:mod:`poisson3d.plot`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import _native
from ._direct import Operator, Solver
from ._errors import (Error, InternalError, InvalidArgumentError, NotConvergedError, NotFiniteError, OutOfMemoryError,
                      ResonanceError, UnsupportedError)
from ._general import Diagnostic, EdgeCondition, GeneralProblem, GeneralSolver, SevenPointSystem, assemble, diagnose
from ._iterative import CustomSolver, Iterating, Projection, VariableSolver
from ._labelled import decompose, invert, streamfunction, velocity_potential
from ._planning import export_wisdom, import_wisdom, predict, simd_targets, split_evenly, suggest_boxes
from ._problem import (Axis, Problem, axisymmetric_cylindrical, axisymmetric_spherical, cartesian, cylindrical, layer,
                       polar, sphere, spherical)
from ._reports import (IterationReport, PlanInfo, Prediction, RankPrediction, Region, Report, Residual, StageSeconds,
                       Strategy, Traffic)

if TYPE_CHECKING:
    from . import plot as plot  # noqa: F401

__version__: str = _native.version

__all__ = [
    "Axis", "Problem", "cartesian", "polar", "cylindrical", "axisymmetric_cylindrical", "spherical",
    "axisymmetric_spherical", "sphere", "layer",
    "Solver", "Operator",
    "invert", "streamfunction", "velocity_potential", "decompose",
    "Iterating", "VariableSolver", "Projection", "CustomSolver",
    "GeneralProblem", "EdgeCondition", "GeneralSolver", "assemble", "diagnose", "Diagnostic", "SevenPointSystem",
    "suggest_boxes", "split_evenly", "predict", "simd_targets", "export_wisdom", "import_wisdom",
    "Report", "StageSeconds", "Traffic", "PlanInfo", "Strategy", "Residual", "IterationReport", "Region", "Prediction",
    "RankPrediction",
    "Error", "InvalidArgumentError", "UnsupportedError", "NotFiniteError", "ResonanceError", "NotConvergedError",
    "OutOfMemoryError", "InternalError",
]


def __getattr__(name: str) -> Any:
    """Only those who plot need matplotlib, and wait for it to load."""
    if name == "plot":
        return import_module(".plot", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
