"""Solves for the pressure in a periodic box with a floor and a lid. Run it as: mpirun -n 2 python3 ranks.py"""

import sys

import numpy as np
from mpi4py import MPI

import poisson3d as p3

comm = MPI.COMM_WORLD
side = p3.Axis.cells(64, 0, 2 * np.pi).periodic()
problem = p3.cartesian(side, side, p3.Axis.cells(32, 0, np.pi).neumann())

# Each rank owns whole columns. Without `box`, the solver would choose.
solver = p3.Solver(problem, comm=comm, box=p3.split_evenly(problem, (comm.size, 1, 1))[comm.rank])
x, y, z = (coordinate[solver.box] for coordinate in problem.mesh())
exact = np.sin(x) * np.cos(y) * np.cos(z)
p = solver.solve(-3 * exact)

# Second differences are wrong by a twelfth of the step's square.
error = np.max(comm.allgather(np.abs(p - exact).max(initial=0)))
expected = (np.pi / 32)**2 / 12
if comm.rank == 0:
    print(f"on {comm.size} ranks the error is {error:.1e}; the grid's own is {expected:.1e}")
sys.exit(0 if error < 1.01 * expected else 1)
