#!/usr/bin/python3
"""Runs strong and weak scaling series of poisson3d and of the six-transpose solver on simulated clusters.

The real code runs under SimGrid's SMPI, with arithmetic at this machine's speed. Prints a table, and writes the runs
to OUTPUT.json and a plot to OUTPUT.png. docs/clusters.md says what is simulated and what is left out.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

LATENCY = 1.5e-6
BANDWIDTH = 12.5e9
NODE_LATENCY = 0.3e-6
COPY_BANDWIDTH = 10e9

# A name, its solver and its layout.
CASES = {"six-transpose": ("six-transpose", "tiles"), "tiles": ("poisson3d", "tiles"), "auto": ("poisson3d", "auto")}
LABELS = {"six-transpose": "six-transpose solver", "tiles": "poisson3d, same layout", "auto": "poisson3d, own layout"}

SETTINGS = {
    # A message takes its latency plus its bytes over its share of the links, with none of TCP's effects.
    "network/model": "CM02", "network/TCP-gamma": "0", "network/crosstraffic": "0",
    "smpi/host-speed": "1Gf",
    # Reading the processor's clock around an MPI call takes up to two microseconds, which is no work of the solver's.
    "smpi/cpu-threshold": "4e-6",
    "smpi/wtime": "0", "smpi/test": "1e-7", "smpi/grow-injected-times": "no",
    "smpi/alltoall": "basic_linear", "smpi/allreduce": "rdb", "smpi/barrier": "ompi_recursivedoubling",
    "smpi/errors-are-fatal": "no",
}


@dataclass(frozen=True)
class Setup:
    mode: str
    ranks_a_node: int
    ranks: int
    case: str


@dataclass(frozen=True)
class Result:
    """`seconds` is the slowest rank's, and `communication_seconds` the mean over the ranks."""
    parts: str
    method: str
    seconds: float
    communication_seconds: float
    bytes_sent: int
    messages_sent: int
    error: float
    predicted_seconds: float
    predicted_communication_seconds: float


Results = dict[Setup, Result]


def platform(nodes: int, cores: int) -> str:
    """Each node has one link to a switch that never blocks, so a message crosses two."""
    return f"""<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="node" suffix="" radical="0-{nodes - 1}" speed="1Gf" core="{cores}"
           bw="{BANDWIDTH}Bps" lat="{LATENCY / 2}s" sharing_policy="SPLITDUPLEX"
           loopback_bw="{COPY_BANDWIDTH}Bps" loopback_lat="{NODE_LATENCY}s"/>
</platform>
"""


def grid_of(setup: Setup, arguments: argparse.Namespace) -> str:
    """A weak series repeats a rank's cells as the squarest x-y layout does."""
    if setup.mode == "strong":
        return str(arguments.strong_grid)
    nx, ny, nz = map(int, arguments.weak_grid.split("x"))
    px = max(count for count in range(1, math.isqrt(setup.ranks) + 1) if setup.ranks % count == 0)
    return f"{nx * px}x{ny * setup.ranks // px}x{nz}"


def simulate(setup: Setup, arguments: argparse.Namespace) -> Result:
    nodes = math.ceil(setup.ranks / setup.ranks_a_node)
    solver, layout = CASES[setup.case]
    words = (solver, grid_of(setup, arguments), layout, arguments.method, int(arguments.reproducible),
             arguments.repeat, LATENCY, BANDWIDTH, setup.ranks_a_node,
             math.inf if arguments.free_packing else COPY_BANDWIDTH)
    # PMI_SIZE tells the program that a launcher started it.
    variables = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PMI_SIZE": str(setup.ranks)}
    settings = SETTINGS | {"smpi/simulate-computation": "no" if arguments.no_arithmetic else "yes"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "platform.xml").write_text(platform(nodes, setup.ranks_a_node))
        Path(folder, "hosts").write_text("".join(f"node{rank // setup.ranks_a_node}\n" for rank in range(setup.ranks)))
        command = ["smpirun", "-np", str(setup.ranks), "-platform", "platform.xml", "-hostfile", "hosts",
                   "--log=root.threshold:warning", *(f"--cfg={key}:{value}" for key, value in settings.items()),
                   str(arguments.module), *map(str, words)]
        done = subprocess.run(command, cwd=folder, env=os.environ | variables, text=True, capture_output=True)
    lines = [line for line in done.stdout.splitlines() if line.startswith("{")]
    if done.returncode != 0 or not lines:
        sys.exit(f"simulate.py: {setup} failed:\n{done.stderr[-2000:]}")
    return Result(**json.loads(lines[0]))


def table_row(setup: Setup, results: Results) -> str:
    result = results[setup]
    rival = results.get(Setup(setup.mode, setup.ranks_a_node, setup.ranks, "six-transpose"))
    predicted = [f"{1e3 * seconds:.3f}" if result.predicted_seconds else ""
                 for seconds in (result.predicted_seconds, result.predicted_communication_seconds)]
    cells = [setup.mode, setup.ranks_a_node, setup.ranks, result.parts, result.method, f"{1e3 * result.seconds:.3f}",
             f"{1e3 * result.communication_seconds:.3f}", *predicted, f"{result.bytes_sent / 2**20:.2f}",
             result.messages_sent, f"{rival.seconds / result.seconds:.2f}" if rival else ""]
    return "| " + " | ".join(map(str, cells)) + " |"


def draw(results: Results, arguments: argparse.Namespace, path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(4.8 * len(arguments.modes), 3.6 * len(arguments.ranks_a_node)), layout="constrained")
    panels = figure.subplots(len(arguments.ranks_a_node), len(arguments.modes), squeeze=False, sharey="col")
    for row, ranks_a_node in zip(panels, arguments.ranks_a_node):
        for axes, mode in zip(row, arguments.modes):
            for case in arguments.cases:
                runs = [results[Setup(mode, ranks_a_node, ranks, case)] for ranks in arguments.ranks]
                (curve,) = axes.plot(arguments.ranks, [1e3 * run.seconds for run in runs], "o-", label=LABELS[case])
                if runs[0].predicted_seconds:
                    axes.plot(arguments.ranks, [1e3 * run.predicted_seconds for run in runs], ":",
                              color=curve.get_color(), label="predicted by `plan`")
            cells = arguments.strong_grid if mode == "strong" else f"{arguments.weak_grid} a rank"
            axes.set(xscale="log", yscale="log", xlabel="ranks", ylabel="simulated ms a solve",
                     title=f"{mode}, {cells}; {ranks_a_node} a node")
            axes.set_xticks(arguments.ranks, map(str, arguments.ranks))
            axes.set_xticks([], minor=True)
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if mode == "weak" else (1, 2, 5)))
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
    panels[0, 0].legend(fontsize="small")
    figure.suptitle("Simulation (SimGrid SMPI), 100 Gb/s and 1.5 µs a node")
    figure.savefig(path, dpi=100)


def grid(text: str) -> str:
    """N or NXxNYxNZ, as the latter."""
    sizes = [int(size) for size in text.split("x")]
    if len(sizes) not in (1, 3) or min(sizes) < 1:
        raise ValueError(text)
    return "x".join(map(str, sizes * (3 // len(sizes))))


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    build = Path(__file__).resolve().parents[2] / "build"
    add = parser.add_argument
    add("--ranks", type=count, nargs="+", default=[4, 16, 64, 256], help="the counts of ranks, from 2 up")
    add("--ranks-a-node", type=count, nargs="+", default=[1, 16], help="one cluster for each")
    add("--modes", nargs="+", choices=("strong", "weak"), default=["strong", "weak"], help="the series")
    add("--cases", nargs="+", choices=CASES, default=list(CASES), help="the rival, and poisson3d in two layouts")
    add("--strong-grid", type=grid, default="256x256x128", help="cells in all")
    add("--weak-grid", type=grid, default="32x32x128", help="cells a rank")
    add("--method", choices=("auto", "cyclic-reduction", "fourier", "facr", "substructuring"), default="auto",
        help="poisson3d's")
    add("--reproducible", action="store_true", help="poisson3d's option")
    add("--free-packing", action="store_true", help="charge nothing for MPI's copies of messages with gaps")
    add("--no-arithmetic", action="store_true", help="charge nothing for the solvers' own work: the network alone")
    add("--repeat", type=count, default=5, help="timed solves, of which the median counts")
    add("--module", type=lambda text: Path(text).resolve(), default=build / "release/lib/poisson3d_simulation.so",
        help="what the target poisson3d_simulation builds")
    add("--output", type=Path, default=build / "simulation", help="the files' name, without .json or .png")
    arguments = parser.parse_args()
    if min(arguments.ranks) < 2:
        parser.error("--ranks: a cluster has 2 ranks or more")
    if not arguments.module.is_file():
        parser.error(f"there is no {arguments.module}: install SimGrid (libsimgrid-dev), and run scripts/test.sh")
    if not arguments.output.parent.is_dir():
        parser.error(f"--output: there is no folder {arguments.output.parent}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    print("| Series | Ranks a node | Ranks | Layout | Method | Simulated ms | In communication | Predicted ms "
          "| In communication | MiB sent | Messages | Speed over six-transpose |\n|---|--:|--:|---|---|" + "--:|" * 7)
    results: Results = {}
    for setup in (Setup(mode, ranks_a_node, ranks, case) for mode in arguments.modes
                  for ranks_a_node in arguments.ranks_a_node for ranks in arguments.ranks for case in arguments.cases):
        results[setup] = simulate(setup, arguments)
        print(table_row(setup, results), flush=True)
    runs = [asdict(setup) | asdict(result) for setup, result in results.items()]
    record = {"simulated": True, "command": sys.argv, "runs": runs}
    Path(f"{arguments.output}.json").write_text(json.dumps(record, indent=1))
    draw(results, arguments, Path(f"{arguments.output}.png"))


if __name__ == "__main__":
    main()
