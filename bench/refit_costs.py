#!/usr/bin/python3
"""Fits the planner's costs to this machine, and shows how far `auto` is from the best forced method.

The model is linear, so this is least squares on the relative errors, with no cost below zero. A cost that one rank
cannot show, such as that of packing messages, stays as it is. After --write, build again and run this once more.
"""

import argparse
import re
from pathlib import Path

import numpy as np
from scipy.optimize import nnls  # type: ignore[import]

from results import PROGRAM, ROOT, Counters, measure

TABLE = ROOT / "src/planner/fitted_costs.cpp"
ENTRY = re.compile(r'\{"(\w+)", ([\d.e+-]+)\}')
# Some kinds of work nearly always come together. A weak pull towards the old costs settles how they share their time.
PULL = 0.3


def fit(cases: list[Counters], old: dict[str, float]) -> tuple[dict[str, float], float]:
    """The costs, and the median relative error that they leave."""
    scales = np.maximum(list(old.values()), 0.05)
    amounts = np.array([[case.get("work:" + name, 0) / case["best"] for name in old] for case in cases])
    costs, _ = nnls(np.vstack([amounts, PULL * np.diag(1 / scales)]),
                    np.concatenate([np.ones(len(cases)), PULL * np.array(list(old.values())) / scales]))
    return dict(zip(old, map(float, costs))), float(np.median(abs(amounts @ costs - 1)))


def report_choices(cases: dict[str, Counters]) -> None:
    """`auto` is timed by the fastest case that does the same work, so that noise does not count against it."""
    def work(case: Counters) -> Counters:
        return {key: value for key, value in case.items() if key.startswith("work:")}

    losses = {}
    for problem in dict.fromkeys(name.split("/")[0] for name in cases):
        rivals = [case for name, case in cases.items() if name.startswith(problem + "/")]
        chosen = min(case["best"] for case in rivals if work(case) == work(cases[problem + "/auto"]))
        losses[problem] = chosen / min(case["best"] for case in rivals)
    print(f"auto is within 10 % of the best method in {sum(loss <= 1.1 for loss in losses.values())} of {len(losses)}")
    for problem, loss in losses.items():
        if loss > 1.1:
            print(f"  {problem}: {loss:.2f} times the best")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--rounds", type=int, default=3, help="each case keeps its fastest")
    parser.add_argument("--write", action="store_true", help=f"put the new costs in {TABLE.name}")
    arguments = parser.parse_args()

    cases = measure(arguments.program, "fit", arguments.rounds)
    report_choices(cases)
    text = TABLE.read_text()
    old = {name: float(value) for name, value in ENTRY.findall(text)}
    new, error = fit(list(cases.values()), old)
    for name in old:
        print(f"{name:16} {old[name]:7.3g} -> {new[name]:.3g}")
    print(f"the median error over {len(cases)} cases is {error:.1%}")
    if arguments.write:
        TABLE.write_text(ENTRY.sub(lambda entry: f'{{"{entry[1]}", {new[entry[1]]:.3g}}}', text))


if __name__ == "__main__":
    main()
