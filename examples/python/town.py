"""A wind over a town on a hill. Run it as: python3 town.py [picture.png]"""

import sys

import numpy as np

import poisson3d as p3

NX, NY, NZ, LID = 160, 32, 48, 480.0
problem = p3.cartesian(p3.Axis.cells(NX, 0, 1600).periodic(), p3.Axis.cells(NY, 0, 320).periodic(),
                       p3.Axis.cells(NZ, 0, LID).neumann())
x, y, z = problem.mesh()
hill = 120 * np.exp(-((x[..., 0] - 800) / 300)**2)

# Blocks of 60 x 80 m, whose level roofs are 60 m above the ground at their middle. A roof's height is an altitude.
middle = 120 * np.floor(x[..., 0] / 120) + 80
is_built = (abs(x[..., 0] - middle) < 30) & (abs(middle - 800) < 300) & (y[..., 0] % 160 < 80)
roofs = np.where(is_built, 120 * np.exp(-((middle - 800) / 300)**2) + 60, 0)

projection = p3.Projection(problem)
projection.set_terrain(hill)
projection.set_medium(solid_height=roofs)

# Along a periodic axis, each cell's lower face is enough.
u, v, w = np.full(problem.shape, 5.0), np.zeros(problem.shape), np.zeros((NX, NY, NZ + 1))
projection.project((u, v, w))

altitude = z + hill[..., None] * (1 - z / LID)
is_solid = altitude < roofs[..., None]
flux = (u.sum(axis=2) * (1 - (hill + np.roll(hill, 1, axis=0)) / 2 / LID)).sum(axis=1)
print(f"the mass flux varies along x by {np.ptp(flux) / flux.mean():.0e} of itself, and u reaches {u.max():.1f} m/s")

if len(sys.argv) > 1:
    from matplotlib.figure import Figure

    row = NY // 8
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    axes = figure.subplots()
    edges, levels = np.meshgrid(np.linspace(0, 1600, NX + 1), np.linspace(0, LID, NZ + 1), indexing="ij")
    ground = np.interp(edges[:, :1], x[:, row, 0], hill[:, row])
    speed = np.ma.masked_array((u + np.roll(u, -1, axis=0)) / 2, is_solid)[:, row]
    figure.colorbar(axes.pcolormesh(edges, levels + ground * (1 - levels / LID), speed), label="u (m/s)", pad=0.01)
    axes.fill_between(edges[:, 0], ground[:, 0], color="tan")
    axes.set(facecolor="lightgrey", aspect="equal", xlabel="x (m)", ylabel="altitude (m)", ylim=(0, LID))
    figure.savefig(sys.argv[1])

sys.exit(0 if np.ptp(flux) < 1e-8 * flux.mean() and is_solid.any() and not u[is_solid].any() else 1)
