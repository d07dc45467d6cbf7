"""What solvers tell of their plans and solves. The extension module fills these in."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Traffic:
    """What one rank sends to the others in one solve, leaving out a few short global sums."""

    bytes: int  #: In all its messages.
    messages: int  #: Their number.


@dataclass(frozen=True)
class Strategy:
    """What the planner chose. It is the same on every rank."""

    method: str  #: ``"cyclic-reduction"``, ``"fourier"``, ``"facr"`` or ``"substructuring"``.
    facr_levels: int  #: The l of FACR(l).
    roles: tuple[str, ...]  #: What the solver does along each axis, such as ``"transform"`` or ``"line"``.
    singular: bool  #: Constants solve the homogeneous problem.
    indefinite: bool  #: The operator is not diagonally dominant, so lines are solved with pivoting.
    ranks: int  #: Their number.
    busy_ranks: int  #: The ranks that solve modes.
    mode_groups: int  #: The number of parts into which the modes are split.
    line_groups: int  #: The number of parts into which each mode's lines are split.
    transposes: int  #: How often a solve moves the field between ranks.


@dataclass(frozen=True)
class PlanInfo:
    """A solver's plan, on this rank."""

    strategy: Strategy  #: What the planner chose.
    threads: int  #: The OpenMP threads of a solve.
    simd: str  #: The instruction set.
    work_bytes: int  #: The memory of the work arrays.
    sent: Traffic  #: In each solve.


@dataclass(frozen=True)
class StageSeconds:
    """The wall time of a solve on this rank."""

    forward: float  #: Boundary terms and the first transform.
    modes: float  #: The 2-D solves.
    backward: float  #: The inverse transform.
    communication: float  #: Exchanges and sums, with the waiting for other ranks.
    total: float  #: The whole solve.


@dataclass(frozen=True)
class Report:
    """The outcome of a direct solve. All but `seconds` and `sent` is the same on every rank."""

    #: The constant subtracted from f to make a singular problem solvable; otherwise 0. It should be small beside f.
    perturbation: float
    near_resonance: bool  #: An eigenvalue is so near zero that the solution is very sensitive to lambda.
    #: In an indefinite problem, that eigenvalue's size beside the terms that cancel in it; otherwise 1.
    resonance_distance: float
    seconds: StageSeconds  #: The time of each stage.
    sent: Traffic  #: By this rank.


@dataclass(frozen=True)
class Residual:
    """How far a solution is from satisfying the difference equations L u = f - perturbation."""

    max_norm: float  #: The largest magnitude of f - perturbation - L u.
    #: The largest ratio of an equation's residual to the size of its terms. A good solve leaves a modest multiple of
    #: the precision's epsilon.
    backward_error: float


@dataclass(frozen=True)
class IterationReport:
    """The outcome of an iteration. All but `seconds` is the same on every rank."""

    iterations: int  #: Each costs several direct solves.
    converged: bool  #: It can be false only with `keep_unconverged` or `fixed_iterations`.
    residual: float  #: The 2-norm of the final residual, over that of the right side with its boundary terms.
    absolute_residual: float  #: The root mean square of the final residual.
    #: The constant subtracted from f to make a singular problem solvable. Of several regions', the largest.
    perturbation: float
    seconds: float  #: Wall time on this rank.
    near_resonance: bool = False  #: As in :class:`Report`, for a solve that is direct.


@dataclass(frozen=True)
class Region:
    """A connected part of the fluid, such as the open air, a sealed room or an ocean basin."""

    first: tuple[int, ...]  #: The index of its first unknown in the whole grid.
    points: int  #: The number of its unknowns, on all ranks.
    singular: bool  #: Constants solve its homogeneous equations. Its u then has a volume-weighted mean of zero.
    perturbation: float  #: The constant that the last solve subtracted from f in it.


@dataclass(frozen=True)
class RankPrediction:
    """One rank's share of a predicted solve."""

    sent: Traffic  #: Exactly what a real run sends.
    work_bytes: int  #: The field-sized work arrays.
    points: int  #: The unknowns whose modes it solves.


@dataclass(frozen=True)
class Prediction:
    """What a solver would do on some ranks. The times are a model's, and not measurements."""

    strategy: Strategy  #: What the planner would choose.
    ranks: tuple[RankPrediction, ...]  #: One for each box.
    compute_seconds: float  #: Of the slowest rank.
    communication_seconds: float  #: Of the slowest rank, from the options `latency`, `bandwidth` and `ranks_a_node`.
