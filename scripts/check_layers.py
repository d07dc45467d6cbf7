"""Checks that each folder includes only those before it. Usage: check_layers.py <file>...

The library's order is that of src/CMakeLists.txt, and the kernels' that of src/kernels/CMakeLists.txt. No other folder
of the library may name the kernels' inner types.
"""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM_ORDER = ["input", "problem_file", "output", "solve", "bench"]
KERNELS = ROOT / "src/kernels"
INNER_TYPES = re.compile(r"\b(?:Prefetches|PrefetchPattern|FourierStage|(?:Pair|Untangling)(?=<))\b")


def faults(file: Path, tree: Path, order: list[str]) -> list[str]:
    if not file.is_relative_to(tree) or file.parent == tree:
        return []
    folder = file.relative_to(tree).parts[0]
    if folder not in order:
        return [f"{file}: the folder {folder} has no place in the order {', '.join(order)}"]
    later = order[order.index(folder) + 1:]
    included = re.findall(r'^\s*#\s*include\s*["<](?:\.\./)*([\w/]+)/', file.read_text(), re.MULTILINE)
    included = [(path.removeprefix("kernels/") if tree == KERNELS else path).split("/")[0] for path in included]
    return [f"{file}: {folder} may not include {name}, which comes after it"
            for name in sorted(set(included)) if name in later]


def leaks(file: Path) -> list[str]:
    if not file.is_relative_to(ROOT / "src") or file.is_relative_to(KERNELS):
        return []
    return [f"{file}: only src/kernels may name {name}" for name in sorted(set(INNER_TYPES.findall(file.read_text())))]


def order_of(tree: Path) -> list[str]:
    return re.findall(r"^\s*add_subdirectory\((\w+)\)", (tree / "CMakeLists.txt").read_text(), re.MULTILINE)


def main() -> int:
    orders = {ROOT / "src": order_of(ROOT / "src"), KERNELS: order_of(KERNELS), ROOT / "apps/poisson3d": PROGRAM_ORDER}
    files = [Path(argument).resolve() for argument in sys.argv[1:]]
    found = [fault for file in files for tree, order in orders.items() for fault in faults(file, tree, order)]
    found += [leak for file in files for leak in leaks(file)]
    for fault in found:
        print(fault)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
