"""Run under mpirun: solves on ranks as one process does, and a mistake on one rank is raised on all."""

import signal

import numpy as np
import pytest
from mpi4py import MPI

import poisson3d as p3

comm = MPI.COMM_WORLD
problem = p3.cartesian(p3.Axis.cells(12, 0, 1).periodic(), p3.Axis.cells(9, 0, 1), p3.Axis.cells(7, 0, 1).neumann())
generator = np.random.default_rng(5)
f, top = generator.random(problem.shape), generator.random(problem.shape[:2])
whole = p3.Solver(problem).solve(f, upper={"z": top})

columns = p3.split_evenly(problem, (comm.size, 1, 1))[comm.rank]
for box in (None, columns, np.s_[:, :, :] if comm.rank == 1 else np.s_[:0, :, :]):
    own = comm.Dup()
    solver = p3.Solver(problem, comm=own, box=box)
    own.Free()
    part = solver.solve(f[solver.box], upper={"z": top[solver.box[:2]]})
    np.testing.assert_allclose(part, whole[solver.box], atol=1e-14, equal_nan=False)
    assert solver.info.strategy.ranks == comm.size

seams = p3.Solver(problem, comm=comm, method="substructuring", ranks_a_node=2)
assert seams.info.strategy.method == "substructuring"
np.testing.assert_allclose(seams.solve(f[seams.box], upper={"z": top[seams.box[:2]]}), whole[seams.box], atol=1e-14,
                           equal_nan=False)

last = comm.rank == comm.size - 1
solver = p3.Solver(problem, comm=comm, box=columns)
with pytest.raises(p3.InvalidArgumentError, match=f"rank {comm.size - 1}: f has shape"):
    solver.solve(f if last else f[columns])
with pytest.raises(p3.NotFiniteError):
    solver.solve(f[columns] * (np.nan if last else 1))
with pytest.raises(p3.InvalidArgumentError, match="threads"):
    p3.Solver(problem, comm=comm, threads="many" if last else 1)
with pytest.raises(p3.InvalidArgumentError):
    p3.Solver(problem, comm=comm, box=np.s_[:, :, :])
with pytest.raises(p3.InvalidArgumentError, match="freed"):
    p3.Solver(problem, comm=MPI.COMM_NULL)

solid = f > 0.9
alone, together = p3.VariableSolver(problem), p3.VariableSolver(problem, comm=comm, box=columns)
alone.set_medium(solid=solid)
together.set_medium(solid=solid[columns])
np.testing.assert_allclose(together.solve(f[columns]), alone.solve(f)[columns], atol=1e-9, equal_nan=False)

# A Solver's boxes would split z.
tower = p3.cartesian(p3.Axis.cells(8, 0, 1).periodic(), p3.Axis.cells(16, 0, 1).periodic(),
                     p3.Axis.cells(900, 0, 1).neumann())
projection = p3.Projection(tower, comm=comm)
projection.set_terrain(0.1)
x = np.broadcast_to(np.arange(8)[:, None, None], tower.shape)[projection.box]
projection.set_medium(solid=x % 4 == 3)
np.testing.assert_array_equal(projection.label_regions(), np.where(x % 4 == 3, -1, x // 4))

with pytest.raises(ZeroDivisionError if last else p3.Error):
    p3.CustomSolver(problem, lambda u: 1 / 0 if last else u[1:-1, 1:-1, 1:-1], comm=comm, box=columns).solve(f[columns])

# Only one rank is signalled. This k is too rough to converge, so nothing else can end the solve soon.
cube = p3.cartesian(*[p3.Axis.cells(48, 0, 1)] * 3)
rough = p3.VariableSolver(cube, comm=comm)
rough.set_medium(k=10**(12 * generator.random(cube.shape)[rough.box]))
ones, u = np.ones(rough.shape), np.zeros(rough.shape)
signal.signal(signal.SIGALRM, signal.default_int_handler)
comm.Barrier()
with pytest.raises(KeyboardInterrupt if last else p3.NotConvergedError, match=None if last else "interrupted"):
    signal.setitimer(signal.ITIMER_REAL, 1 if last else 0)
    rough.solve(ones, u, fixed_iterations=10_000_000)
assert rough.report is None and not u.any()
rough.set_medium(k=2)
expected = p3.Solver(cube).solve(np.full(cube.shape, 0.5))
np.testing.assert_allclose(rough.solve(ones), expected[rough.box], equal_nan=False)

# MPI copies an attribute to each duplicate, and deletes it when that is freed.
copies = []
counted = comm.Dup()
counted.Set_attr(MPI.Comm.Create_keyval(lambda *_: copies.append(1) or True, lambda *_: copies.append(-1)), True)
for kind in (p3.Solver, p3.Operator, p3.VariableSolver, p3.Projection):
    held = kind(problem, comm=counted, box=columns)
    assert sum(copies) == 1, kind
    del held
    assert sum(copies) == 0, kind
counted.Free()

MPI.Finalize()
with pytest.raises(p3.InvalidArgumentError, match="not running"):
    solver.solve(f[columns])
