"""Speed-up and efficiency from the CSV files of `poisson3d bench scaling`."""

import csv
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .benchmarks import label_sizes
from .inputs import WrongInput, as_plain_text, blame, check_version, read_text

SHARED_CORES = "ranks or threads shared a core, so the time says little about scaling"


@dataclass(frozen=True, order=True)
class Experiment:
    """What the runs of one series have in common."""
    mode: str
    grid: str
    layout: str
    method: str
    precision: str
    threads: int
    processor: str


@dataclass(frozen=True)
class Run:
    experiment: Experiment
    ranks: int
    grid: str
    seconds: float
    communication_seconds: float
    shared_cores: bool


@dataclass(frozen=True)
class Point:
    """A run beside the one with the fewest ranks, which took t0 on p0.

    Strong: speed-up t0 / t, efficiency t0 p0 / (t p). Weak: speed-up t0 p / (t p0), efficiency t0 / t.
    """
    run: Run
    speedup: float
    efficiency: float


Series = dict[str, list[Point]]


def whole(row: dict[str, str], column: str, least: int = 1) -> int:
    if not row[column].isdecimal() or int(row[column]) < least:
        raise WrongInput(f"{column} is '{row[column]}', not a whole number from {least} up")
    return int(row[column])


def seconds(row: dict[str, str], column: str) -> float:
    """No solve takes a thousand seconds, so a comma is a decimal one."""
    with suppress(ValueError):
        value = float(row[column].replace(",", "."))
        if 0 <= value < math.inf:
            return value
    raise WrongInput(f"{column} is '{row[column]}', not a time in seconds")


def parse_run(row: dict[str, str]) -> Run:
    check_version(row["format_version"])
    if row["mode"] not in ("strong", "weak"):
        raise WrongInput(f"the mode '{row['mode']}' is neither strong nor weak")
    base, grid = ("x".join(str(whole(row, f"{prefix}n{axis}")) for axis in "xyz") for prefix in ("base_", ""))
    layout = "custom" if row["layout"][:1].isdigit() else row["layout"]
    experiment = Experiment(row["mode"], base, layout, row["requested_method"], row["precision"],
                            whole(row, "threads"), row["processor"])
    run = Run(experiment, whole(row, "ranks"), grid, seconds(row, "solve_seconds"),
              seconds(row, "communication_seconds"), whole(row, "shared_cores", least=0) != 0)
    if run.seconds == 0:
        raise WrongInput("solve_seconds must be positive")
    return run


def read_rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row with its line number, also from a file that a spreadsheet has saved again."""
    lines = text.splitlines()
    skipped = next(number for number, line in enumerate(lines) if "format_version" in line.lower())
    delimiter = max(",;\t", key=lines[skipped].count)
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True)
    header: list[str] = []
    for fields in reader:
        cells = [" ".join(cell.split()) for cell in fields]
        if "format_version" in map(str.lower, cells):  # Files joined by cat repeat the header.
            header = [cell.lower() for cell in cells]
        elif any(cells):
            if len(cells) != len(header):
                raise WrongInput(f"line {skipped + reader.line_num} has {len(cells)} fields, the header {len(header)}")
            yield skipped + reader.line_num, dict(zip(header, cells))


def read_runs(path: Path) -> list[Run]:
    runs = []
    with blame(path):
        for line, row in read_rows(read_text(path)):
            with blame(f"line {line}"):
                runs.append(parse_run(row))
        if not runs:
            raise WrongInput("it holds no runs")
    return runs


def compare(runs: list[Run]) -> list[Point]:
    """Of runs with equally many ranks, takes the fastest, and prefers those that had cores of their own."""
    best = [min((run for run in runs if run.ranks == ranks), key=lambda run: (run.shared_cores, run.seconds))
            for ranks in sorted({run.ranks for run in runs})]
    points = []
    for run in best:
        growth, gain = run.ranks / best[0].ranks, best[0].seconds / run.seconds
        speedup = gain if run.experiment.mode == "strong" else gain * growth
        points.append(Point(run, speedup, speedup / growth))
    return points


def name_of(experiment: Experiment, others: list[Experiment]) -> str:
    """Names only what tells the series apart."""
    words = [experiment.mode, experiment.grid + (" a rank" if experiment.mode == "weak" else "")]
    if experiment.method == "six-transpose":
        return ", ".join([*words, "six-transpose solver", *distinctions(experiment, others, but="method")])
    return ", ".join(words + distinctions(experiment, others))


def distinctions(experiment: Experiment, others: list[Experiment], but: str = "") -> list[str]:
    words = []
    for key, form in (("layout", "layout {}"), ("method", "method {}"), ("precision", "{}"), ("threads", "threads {}"),
                      ("processor", "{}")):
        if key != but and len({getattr(other, key) for other in others}) > 1:
            words.append(form.format(getattr(experiment, key)))
    return words


def read_series(paths: Sequence[Path]) -> Series:
    runs = [run for path in paths for run in read_runs(path)]
    experiments = sorted({run.experiment for run in runs})
    return {name_of(experiment, experiments): compare([run for run in runs if run.experiment == experiment])
            for experiment in experiments}


def shares_cores(series: Series) -> bool:
    return any(point.run.shared_cores for points in series.values() for point in points)


def table_row(point: Point) -> list[str]:
    run = point.run
    return [f"{run.ranks}{'*' if run.shared_cores else ''}", str(run.ranks * run.experiment.threads), run.grid,
            f"{run.seconds:.4g}", f"{point.speedup:.2f}", f"{100 * point.efficiency:.0f} %",
            f"{100 * run.communication_seconds / run.seconds:.0f} %"]


def markdown_tables(series: Series) -> str:
    header = ["ranks", "cores", "grid", "seconds", "speed-up", "efficiency", "communication"]
    blocks = []
    for name, points in series.items():
        rows = [header, *map(table_row, points)]
        widths = [max(map(len, cells)) for cells in zip(*rows)]
        rows.insert(1, ["-" * (width - 1) + ":" for width in widths])
        lines = ("| " + " | ".join(map(str.rjust, row, widths)) + " |" for row in rows)
        blocks += [name, "\n".join(lines)]
    return "\n\n".join(blocks + ([f"\\* {SHARED_CORES}"] if shares_cores(series) else []))


def draw_curve(axes: Axes, points: list[Point], values: list[float], name: str) -> None:
    (curve,) = axes.plot([point.run.ranks for point in points], values, label=name)
    faces = ["white" if point.run.shared_cores else curve.get_color() for point in points]
    axes.scatter(curve.get_xdata(), values, c=faces, edgecolors=curve.get_color(), zorder=3)


def draw_scaling(series: Series) -> Figure:
    figure = Figure(figsize=(13, 4.2), layout="constrained")
    speedup, efficiency, time = figure.subplots(1, 3)
    ideal = {"color": "grey", "linestyle": ":", "zorder": 1}
    for name, points in series.items():
        draw_curve(speedup, points, [point.speedup for point in points], name)
        draw_curve(efficiency, points, [100 * point.efficiency for point in points], name)
        draw_curve(time, points, [point.run.seconds for point in points], name)
        fewest, most = points[0].run.ranks, points[-1].run.ranks
        (guide,) = speedup.plot([fewest, most], [1, most / fewest], **ideal)
    guide.set_label("ideal")
    efficiency.axhline(100, **ideal)
    speedup.set_yscale("log", base=2)
    speedup.yaxis.set_major_formatter("{x:g}")
    speedup.set_ylabel("speed-up over the fewest ranks")
    efficiency.set(ylabel="efficiency (%)", ylim=(0, None))
    time.set(ylabel="seconds a solve", yscale="log")
    for axes in (speedup, efficiency, time):
        label_sizes(axes, [point.run.ranks for points in series.values() for point in points], "ranks")
    speedup.legend(fontsize="small")
    if shares_cores(series):
        figure.suptitle(f"Open markers: {SHARED_CORES}", fontsize="medium")
    return as_plain_text(figure)
