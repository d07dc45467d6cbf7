"""Builds the site with Sphinx, from the manual's pages and the source's comments. Usage: build.py SITE"""

import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from sphinx.cmd.build import build_main

import fortran
import headers
import pages

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
MATHJAX = Path("/usr/share/javascript/mathjax")
# What MathJax needs to draw TeX as SVG. Its other fonts are most of its size.
MATHJAX_PARTS = ("MathJax.js", "config/TeX-AMS_SVG.js", "extensions", "jax/element", "jax/input/TeX", "jax/output/SVG")
UNUSED_FONTS = shutil.ignore_patterns("Asana-Math", "Gyre-*", "Latin-Modern", "Neo-Euler", "STIX-Web", "a11y")

PYTHON_PAGE = """\
Python
======

.. automodule:: poisson3d
   :members:
   :undoc-members:
   :inherited-members: BaseException

Pictures
--------

.. automodule:: poisson3d.plot
   :members:
   :undoc-members:
"""


def copy_mathjax(target: Path) -> None:
    for part in MATHJAX_PARTS:
        (target / part).parent.mkdir(parents=True, exist_ok=True)
        if (MATHJAX / part).is_dir():
            shutil.copytree(MATHJAX / part, target / part, ignore=UNUSED_FONTS)
        else:
            shutil.copy(MATHJAX / part, target / part)


def write_reference(source: Path) -> list[str]:
    """Returns the public names that have no doc comment. Sphinx finds Python's."""
    folder = source / "reference"
    folder.mkdir()
    faults = headers.write_pages(ROOT / "include", source / "doxygen", folder)
    faults += fortran.write_page(ROOT / "src" / "bindings", folder / "fortran.md")
    (folder / "python.rst").write_text(PYTHON_PAGE)
    return faults


def main() -> int:
    site = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "source"
        pages.stage(ROOT, source)
        faults = write_reference(source)
        copy_mathjax(source / "static" / "mathjax")
        shutil.copy(HERE / "site.css", source / "static")
        shutil.copy(HERE / "conf.py", source)
        sys.path.insert(0, str(ROOT / "python"))
        warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # Sphinx undoes NumPy's own filter.
        status = build_main(["-q", "-W", "--keep-going", "-d", f"{scratch}/doctrees", str(source), str(site)])
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults or status else 0


if __name__ == "__main__":
    sys.exit(main())
