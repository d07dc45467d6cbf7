/** @file
 * The C interface to the solvers that iterate. iteration.hpp, medium.hpp, variable.hpp, custom.hpp and general.hpp
 * describe the equations and the members. */
#ifndef POISSON3D_POISSON3D_GENERAL_H
#define POISSON3D_POISSON3D_GENERAL_H

#include "poisson3d/poisson3d.h"

#ifdef __cplusplus
extern "C" {
#endif

/** When an iteration starts and stops. Start from poisson3d_default_iteration(). Where a function takes a pointer to
 * this, null gives the defaults. */
typedef struct poisson3d_iteration {
  size_t size;               /**< Set by poisson3d_default_iteration. */
  int max_iterations;        /**< A solve that needs more fails. With INT_MAX, the default, one that stalls does. */
  bool use_guess;            /**< Start from what the solution's view holds. */
  double tolerance;          /**< The relative residual to reach. 0 asks for 1e-10, or for round-off. */
  double absolute_tolerance; /**< Also stop at this root mean square residual. */
  int fixed_iterations;      /**< If positive, make this many and keep the result. */
  bool keep_unconverged;     /**< Give the last iterate of a solve that does not converge, and succeed. */
} poisson3d_iteration;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_iteration_init(poisson3d_iteration* iteration, size_t size);
/** The defaults. */
static inline poisson3d_iteration poisson3d_default_iteration(void) {
  poisson3d_iteration iteration;
  poisson3d_iteration_init(&iteration, sizeof iteration);
  return iteration;
}

/** The outcome of the last solve that succeeded. The solver owns it. */
typedef struct poisson3d_iteration_report {
  int iterations;           /**< Each costs several direct solves. */
  double residual;          /**< |b - A u| / |b|, computed afresh. */
  double perturbation;      /**< The constant subtracted from f in a singular problem; of several, the greatest. */
  double seconds;           /**< Wall time on this rank. */
  bool converged;           /**< Whether a tolerance was met. */
  double absolute_residual; /**< The root mean square of b - A u. */
  bool near_resonance;      /**< As in poisson3d_report, for a solve that is direct. */
} poisson3d_iteration_report;

/* ---- div(k grad u) + lambda u = f, with a varying k, solids or terrain, on threads and ranks ---- */

/** The condition between a solid point and a fluid one. */
enum poisson3d_walls {
  POISSON3D_NO_FLUX,     /**< f is not read at solid points, and u is 0 there. */
  POISSON3D_GIVEN_VALUES /**< The right side holds u at the solid points. */
};

/** What fills the rank's box. Start from poisson3d_default_medium(), in which every view is zeroed and so unused. */
typedef struct poisson3d_medium {
  size_t size;                 /**< Set by poisson3d_default_medium. */
  poisson3d_view k;            /**< Positive, at the points. */
  poisson3d_view face_k[3];    /**< In place of k: 0 or more. View n has one more element along axis n than the box. */
  poisson3d_view open[3];      /**< Each face's open fraction, shaped as face_k. */
  poisson3d_view solid;        /**< At the points: solid where it is not 0. */
  poisson3d_view solid_height; /**< With extent 1 along the last axis: points below this altitude are solid. */
  int walls;                   /**< A poisson3d_walls. */
} poisson3d_medium;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_medium_init(poisson3d_medium* medium, size_t size);
/** An empty box. */
static inline poisson3d_medium poisson3d_default_medium(void) {
  poisson3d_medium medium;
  poisson3d_medium_init(&medium, sizeof medium);
  return medium;
}

/** Levels that follow the ground. Start from poisson3d_default_terrain(), and give height or face_heights. */
typedef struct poisson3d_terrain {
  size_t size;                 /**< Set by poisson3d_default_terrain. */
  poisson3d_view height;       /**< Of the ground above the first edge, with extent 1 along the last axis. */
  poisson3d_view face_heights; /**< Of the cell faces, with one more element along the last axis than the box. */
  poisson3d_view density;      /**< At the cells. Zeroed, it leaves the density to the last axis's profile. */
} poisson3d_terrain;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_terrain_init(poisson3d_terrain* terrain, size_t size);
/** Every view zeroed. */
static inline poisson3d_terrain poisson3d_default_terrain(void) {
  poisson3d_terrain terrain;
  poisson3d_terrain_init(&terrain, sizeof terrain);
  return terrain;
}

/** A connected part of the fluid. */
typedef struct poisson3d_region {
  int64_t first[3];    /**< Its first unknown in the whole grid. */
  int64_t points;      /**< The number of its unknowns, on all ranks. */
  bool singular;       /**< Its u has a mean of zero. */
  double perturbation; /**< The constant that the last solve subtracted from f in it. */
} poisson3d_region;

/** Solves by conjugate gradients. The caller owns it. */
typedef struct poisson3d_variable_solver poisson3d_variable_solver;

/** The arguments are those of poisson3d_plan. Until it has a medium or terrain, it solves directly. */
int poisson3d_variable_plan(poisson3d_variable_solver** solver, const poisson3d_problem* problem, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options);
/** Short for a medium that has only k. */
int poisson3d_variable_set_coefficient(poisson3d_variable_solver* solver, poisson3d_view k);
/** Copies the medium, in place of any earlier one. Terrain stays. */
int poisson3d_variable_set_medium(poisson3d_variable_solver* solver, const poisson3d_medium* medium);
/** Copies the terrain, in place of any earlier one, or takes that away if all its views are zeroed. A medium stays. */
int poisson3d_variable_set_terrain(poisson3d_variable_solver* solver, const poisson3d_terrain* terrain);
/** Starts each solve from the best combination of the last `count` solutions, from 0 to 32. */
int poisson3d_variable_remember_solutions(poisson3d_variable_solver* solver, int count);
/** Both views cover the rank's box, and may be the same. The last two arguments may be null. */
int poisson3d_variable_solve(poisson3d_variable_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                             const poisson3d_boundary* boundary, const poisson3d_iteration* iteration);
/** Takes a problem with a new lambda, density or Robin alpha. */
int poisson3d_variable_update(poisson3d_variable_solver* solver, const poisson3d_problem* problem);
/** Sets *count to the number of regions, and writes the first `capacity` of them. */
int poisson3d_variable_regions(const poisson3d_variable_solver* solver, poisson3d_region* regions, int64_t capacity,
                               int64_t* count);
/** Writes each point's index in that list to a view of the box: -1 at solids, and -2 at other Dirichlet nodes. */
int poisson3d_variable_label_regions(const poisson3d_variable_solver* solver, poisson3d_view labels);
/** The solver owns it. */
const poisson3d_iteration_report* poisson3d_variable_last_report(const poisson3d_variable_solver* solver);
/** The direct solver's plan. The solver owns it. */
const poisson3d_info* poisson3d_variable_plan_info(poisson3d_variable_solver* solver);
/** Frees the solver, which may be null. */
void poisson3d_variable_destroy(poisson3d_variable_solver* solver);

/* ---- A u = f for an operator of the caller's own, on threads and ranks ---- */

/** Start from poisson3d_default_custom_operator(). */
typedef struct poisson3d_custom_operator {
  size_t size; /**< Set by poisson3d_default_custom_operator. */
  /** Writes result = A u and returns 0, or returns another number to end the solve. Both views cover the
   * rank's box and belong to the solver. u has one layer of ghosts, filled for boundary data of zero. */
  int (*apply)(poisson3d_view u, poisson3d_view result, void* context);
  void* context; /**< Passed to apply. It must live as long as the solver. */
  int power;     /**< A is near this power of the problem's operator: 1 or 2. */
  int restart;   /**< GMRES starts afresh after this many iterations. */
  int precision; /**< Of the views that apply gets, whatever the solver's: POISSON3D_DOUBLE at first. */
} poisson3d_custom_operator;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_custom_operator_init(poisson3d_custom_operator* custom, size_t size);
/** The defaults, with no function. */
static inline poisson3d_custom_operator poisson3d_default_custom_operator(void) {
  poisson3d_custom_operator custom;
  poisson3d_custom_operator_init(&custom, sizeof custom);
  return custom;
}

/** Solves by GMRES. The caller owns it. */
typedef struct poisson3d_custom_solver poisson3d_custom_solver;

/** `problem` is the separable one that `custom` is near. The other arguments are those of poisson3d_plan. */
int poisson3d_custom_plan(poisson3d_custom_solver** solver, const poisson3d_problem* problem,
                          const poisson3d_custom_operator* custom, int precision,
                          const poisson3d_distribution* distribution, const poisson3d_options* options);
/** As poisson3d_variable_remember_solutions. */
int poisson3d_custom_remember_solutions(poisson3d_custom_solver* solver, int count);
/** Both views cover the rank's box, and may be the same. `iteration` may be null. */
int poisson3d_custom_solve(poisson3d_custom_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                           const poisson3d_iteration* iteration);
/** Takes a problem with a new lambda, density or Robin alpha. */
int poisson3d_custom_update(poisson3d_custom_solver* solver, const poisson3d_problem* problem);
/** The solver owns it. */
const poisson3d_iteration_report* poisson3d_custom_last_report(const poisson3d_custom_solver* solver);
/** The direct solver's plan. The solver owns it. */
const poisson3d_info* poisson3d_custom_plan_info(poisson3d_custom_solver* solver);
/** Frees the solver, which may be null. */
void poisson3d_custom_destroy(poisson3d_custom_solver* solver);

/* ---- alpha u_xx + beta u_xy + gamma u_yy + delta u_x + epsilon u_y + phi u = psi, on the nodes of a rectangle ---- */

/** A function of x and y: `function` if that is set, or `values` at the nodes if that is set, or else `constant`.
 * Functions and arrays are used only during a call that is given the problem, and only on the calling thread. */
typedef struct poisson3d_coefficient {
  double constant; /**< The same value everywhere. */
  /** Returns the value at (x, y). */
  double (*function)(double x, double y, void* context);
  void* context;         /**< Passed to the function. */
  poisson3d_view values; /**< The value at each node. */
} poisson3d_coefficient;

/** a u + b du/dn = c, where n is the outward normal. An array has extent 1 along the edge's own axis. */
typedef struct poisson3d_edge {
  poisson3d_coefficient a; /**< The factor on u. */
  poisson3d_coefficient b; /**< The factor on du/dn. */
  poisson3d_coefficient c; /**< The right side. */
} poisson3d_edge;

/** The differences for u_x and u_y: of second order, or of first. */
enum poisson3d_scheme { POISSON3D_CENTRAL, POISSON3D_UPWIND };

/** Start from poisson3d_default_general_problem(): Laplace's equation on the unit square, with u = 0 on the edges. */
typedef struct poisson3d_general_problem {
  size_t size;                   /**< Set by poisson3d_default_general_problem. */
  int scheme;                    /**< A poisson3d_scheme. */
  int64_t intervals[2];          /**< Along x and y; at least 2 each. */
  double x_range[2];             /**< The first and last x. */
  double y_range[2];             /**< The first and last y. */
  poisson3d_coefficient alpha;   /**< The factor on u_xx. */
  poisson3d_coefficient beta;    /**< The factor on u_xy. */
  poisson3d_coefficient gamma;   /**< The factor on u_yy. */
  poisson3d_coefficient delta;   /**< The factor on u_x. */
  poisson3d_coefficient epsilon; /**< The factor on u_y. */
  poisson3d_coefficient phi;     /**< The factor on u. */
  poisson3d_coefficient psi;     /**< The right side. */
  poisson3d_edge lower[2];       /**< left, bottom */
  poisson3d_edge upper[2];       /**< right, top */
} poisson3d_general_problem;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_general_problem_init(poisson3d_general_problem* problem, size_t size);
/** The defaults. */
static inline poisson3d_general_problem poisson3d_default_general_problem(void) {
  poisson3d_general_problem problem;
  poisson3d_general_problem_init(&problem, sizeof problem);
  return problem;
}

/** The first two are errors, and the rest are warnings. */
enum poisson3d_finding {
  POISSON3D_CROSS_DERIVATIVE_AT_BOUNDARY = 2,
  POISSON3D_NULL_BOUNDARY_CONDITION = 3,
  POISSON3D_NOT_ELLIPTIC = 4,
  POISSON3D_SINGULAR = 5,
  POISSON3D_NOT_DIAGONALLY_DOMINANT = 6
};

/** An error in a general problem, or a warning about it. */
typedef struct poisson3d_diagnostic {
  int finding;       /**< A poisson3d_finding. */
  int64_t node[2];   /**< The first node at which it holds. */
  double place[2];   /**< That node's x and y. */
  int64_t count;     /**< The number of nodes at which it holds. */
  char message[512]; /**< A sentence with the finding and the place. */
} poisson3d_diagnostic;

/** Sets *count to the number of findings that hold, errors included, and writes the first `capacity` of them. */
int poisson3d_diagnose(const poisson3d_general_problem* problem, poisson3d_diagnostic* diagnostics, int capacity,
                       int* count);
/** Writes the difference equations: diagonals[7][ny + 1][nx + 1] in the order S, SE, W, the node, E, NW, N, and
 * rhs[ny + 1][nx + 1]. */
int poisson3d_assemble(const poisson3d_general_problem* problem, double* diagonals, double* rhs);

/** Solves a general problem by GMRES, in one process. The caller owns it. */
typedef struct poisson3d_general_solver poisson3d_general_solver;

/** Assembles the equations and plans their preconditioner. The other arguments are those of poisson3d_plan. */
int poisson3d_general_plan(poisson3d_general_solver** solver, const poisson3d_general_problem* problem, int precision,
                           const poisson3d_options* options);
/** Writes u to a view of every node. `iteration` may be null. */
int poisson3d_general_solve(poisson3d_general_solver* solver, poisson3d_view solution,
                            const poisson3d_iteration* iteration);
/** As poisson3d_variable_remember_solutions. */
int poisson3d_general_remember_solutions(poisson3d_general_solver* solver, int count);
/** Takes another problem. The preconditioner is planned again only if the matrix has changed. */
int poisson3d_general_update(poisson3d_general_solver* solver, const poisson3d_general_problem* problem);
/** The solver owns it. */
const poisson3d_iteration_report* poisson3d_general_last_report(const poisson3d_general_solver* solver);
/** Frees the solver, which may be null. */
void poisson3d_general_destroy(poisson3d_general_solver* solver);

#ifdef __cplusplus
}
#endif

#endif
