"""Runs poisson3d-plot."""

import sys

from .command import main

sys.exit(main())
