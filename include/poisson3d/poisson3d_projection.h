/* The C interface to the pressure projection. projection.hpp describes the wind, the ends and the steps. */
#ifndef POISSON3D_POISSON3D_PROJECTION_H
#define POISSON3D_POISSON3D_PROJECTION_H

#include "poisson3d/poisson3d_general.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Makes a staggered wind free of divergence. The caller owns it. */
typedef struct poisson3d_projection poisson3d_projection;

/** Plans for flat ground with no solids. The arguments are those of poisson3d_plan. */
int poisson3d_projection_plan(poisson3d_projection** projection, const poisson3d_problem* problem, int precision,
                              const poisson3d_distribution* distribution, const poisson3d_options* options);
/** Copies a medium whose walls have no flux, as poisson3d_variable_set_medium does. */
int poisson3d_projection_set_medium(poisson3d_projection* projection, const poisson3d_medium* medium);
/** Copies the terrain, as poisson3d_variable_set_terrain does. */
int poisson3d_projection_set_terrain(poisson3d_projection* projection, const poisson3d_terrain* terrain);
/** Starts each iteration from the best combination of the last `count` pressures, from 0 to 32. */
int poisson3d_projection_remember_solutions(poisson3d_projection* projection, int count);
/** Takes a problem with a new density or Robin alpha. */
int poisson3d_projection_update(poisson3d_projection* projection, const poisson3d_problem* problem);

/** Writes f = div(rho v) / dt. `wind` has one view for each axis of the problem: view n has the box's extents, but one
 * more along axis n. That face may be left out where it is a neighbour's or periodic. */
int poisson3d_divergence(poisson3d_projection* projection, const poisson3d_view* wind, poisson3d_view f, double dt);
/** Sets v = v - dt k grad p. */
int poisson3d_subtract_gradient(poisson3d_projection* projection, poisson3d_view p, const poisson3d_view* wind,
                                double dt);
/** Takes the divergence, solves for p, and subtracts its gradient. `iteration` may be null. */
int poisson3d_project(poisson3d_projection* projection, const poisson3d_view* wind, poisson3d_view p, double dt,
                      const poisson3d_iteration* iteration);

/** Of the last poisson3d_project that succeeded. The projection owns it. */
const poisson3d_iteration_report* poisson3d_projection_last_report(const poisson3d_projection* projection);
/** As poisson3d_variable_regions. There are none without a medium or terrain. */
int poisson3d_projection_regions(const poisson3d_projection* projection, poisson3d_region* regions, int64_t capacity,
                                 int64_t* count);
/** Writes each cell's index in that list to a view of the box, and -1 at solids. */
int poisson3d_projection_label_regions(const poisson3d_projection* projection, poisson3d_view labels);
/** The direct solver's plan. The projection owns it. */
const poisson3d_info* poisson3d_projection_plan_info(poisson3d_projection* projection);
/** Frees the projection, which may be null. */
void poisson3d_projection_destroy(poisson3d_projection* projection);

#ifdef __cplusplus
}
#endif

#endif
