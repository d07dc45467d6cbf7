/** @file
 * The C interface (C99). poisson3d_mpi.h adds ranks, and poisson3d_general.h the equations that are not separable.
 *
 * Axes and points are counted from 0. A function that returns int returns a status, unless its comment says otherwise.
 * Structs gain members at the end in later releases, so set members by name. */
#ifndef POISSON3D_POISSON3D_H
#define POISSON3D_POISSON3D_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors ---- */

/** What a call returns. poisson3d_error_message gives the cause of a failure. */
enum poisson3d_status {
  POISSON3D_SUCCESS = 0,
  POISSON3D_INVALID_ARGUMENT = 1, /**< The problem, the options, a box or a view is wrong. */
  POISSON3D_UNSUPPORTED = 2,      /**< The problem is valid, but this method (or every method) cannot solve it. */
  POISSON3D_OUT_OF_MEMORY = 3,
  POISSON3D_RESONANCE = 4,     /**< An indefinite operator is singular to working precision. */
  POISSON3D_NOT_FINITE = 5,    /**< The data hold a NaN or an infinity. */
  POISSON3D_NOT_CONVERGED = 6, /**< An iteration stopped short of its tolerance. */
  POISSON3D_INTERNAL = 7       /**< A dependency failed. */
};

/** The cause of this thread's last failure. A collective call gives every rank the same status and message. */
const char* poisson3d_error_message(void);

/* ---- Problems: div(rho grad u) + lambda rho u = f ---- */

/** Angles are in radians. In the last four, theta is the colatitude and phi the longitude. */
enum poisson3d_geometry {
  POISSON3D_CARTESIAN,                /**< x, (x, y) or (x, y, z) */
  POISSON3D_POLAR,                    /**< r, theta */
  POISSON3D_CYLINDRICAL,              /**< r, theta, z */
  POISSON3D_AXISYMMETRIC_CYLINDRICAL, /**< r, z */
  POISSON3D_SPHERICAL,                /**< r, theta, phi */
  POISSON3D_AXISYMMETRIC_SPHERICAL,   /**< r, theta */
  POISSON3D_SPHERE,                   /**< theta, phi, on the surface */
  POISSON3D_LAYER                     /**< theta, phi, z, in a thin layer round a sphere */
};

/** An axis of n intervals stores n values at cells, or n + 1 at nodes (n when it is periodic). */
enum poisson3d_points { POISSON3D_CELLS, POISSON3D_NODES };

/** The condition at one end of an axis. g is the boundary data. */
enum poisson3d_end {
  POISSON3D_PERIODIC,
  POISSON3D_DIRICHLET, /**< u = g */
  POISSON3D_NEUMANN,   /**< du/dx = g, along the axis's own coordinate at both ends */
  POISSON3D_ROBIN,     /**< alpha u + du/dx = g */
  POISSON3D_POLE,      /**< r = 0, or a colatitude of 0 or pi */
  POISSON3D_OPEN       /**< The grid goes on for ever, with f = 0. */
};

/** A grid and its equation. The caller owns it. The functions that build one copy their arrays, and return no status:
 * the problem keeps the first mistake, and the call that uses the problem reports it, on every rank. */
typedef struct poisson3d_problem poisson3d_problem;

/** A problem with no axes yet, in a poisson3d_geometry. Add the axes in that geometry's order. */
poisson3d_problem* poisson3d_problem_create(int geometry);
/** Frees the problem, which may be null. Solvers that were planned from it live on. */
void poisson3d_problem_destroy(poisson3d_problem* problem);
/** Adds an axis of equal intervals from `lower` to `upper`. `points` is a poisson3d_points, and each end is a
 * poisson3d_end. */
void poisson3d_add_axis(poisson3d_problem* problem, int points, int64_t intervals, double lower, double upper,
                        int lower_end, int upper_end);
/** The same, between the intervals + 1 increasing values of `edges`. */
void poisson3d_add_stretched_axis(poisson3d_problem* problem, int points, int64_t intervals, const double* edges,
                                  int lower_end, int upper_end);
/** Adds the operator a[i] u[i-1] + b[i] u[i] + c[i] u[i+1] to a Cartesian problem. Each array holds `rows` values. It
 * takes no boundary data. */
void poisson3d_add_tridiagonal_axis(poisson3d_problem* problem, int64_t rows, const double* a, const double* b,
                                    const double* c, bool periodic);
/** The operator whose row i is the sum over d of diagonals[d * rows + i] u[i + d - count / 2], for a `count` of 3, 5, 7
 * or 9 diagonals. Entries that reach past an end are ignored. It takes no boundary data. */
void poisson3d_add_banded_axis(poisson3d_problem* problem, int64_t rows, int count, const double* diagonals);
/** Puts (w[0] u[i] + w[1] (u[i-1] + u[i+1]) + ...) / h^2 in place of u_xx on a uniform Cartesian axis, with w the
 * `count` `weights`. A count of 0 restores the usual difference. */
void poisson3d_set_stencil(poisson3d_problem* problem, int axis, int count, const double* weights);
/** Puts the exact second derivative of the axis's sines and cosines in place of u_xx. */
void poisson3d_set_spectral(poisson3d_problem* problem, int axis);
/** 2, or 4 for a solution of fourth order on uniform Cartesian axes. */
void poisson3d_set_order(poisson3d_problem* problem, int order);
/** For cells whose values are off centre: one coordinate a cell. */
void poisson3d_set_centres(poisson3d_problem* problem, int axis, const double* centres);
/** The alpha at the `lower` and the `upper` end of `axis`. It is read at Robin ends only. */
void poisson3d_set_alpha(poisson3d_problem* problem, int axis, double lower, double upper);
/** rho at the n cells and the n + 1 edges of one axis. Two null pointers remove it. */
void poisson3d_set_density(poisson3d_problem* problem, int axis, const double* at_points, const double* at_edges);
/** Puts a u_xx + b u_x + c u in place of u_xx. Each has one value a stored point, or is null for 1, 0 and 0. */
void poisson3d_set_coefficients(poisson3d_problem* problem, int axis, const double* a, const double* b,
                                const double* c);
/** The Helmholtz term, in 1 / length^2. It starts as 0. */
void poisson3d_set_lambda(poisson3d_problem* problem, double lambda);
/** The axisymmetric geometries only. Adds mode_lambda u / r^2, or mode_lambda u / (r sin theta)^2. */
void poisson3d_set_mode_lambda(poisson3d_problem* problem, double mode_lambda);
/** The radius of POISSON3D_SPHERE or POISSON3D_LAYER. It starts as 1. */
void poisson3d_set_radius(poisson3d_problem* problem, double radius);

/** Reports the problem's first mistake, if it has one. Planning does this too. */
int poisson3d_validate(const poisson3d_problem* problem);
/** The number of values stored along each axis, and 1 for an axis that the problem lacks. */
int poisson3d_extents(const poisson3d_problem* problem, int64_t extents[3]);
/** The coordinates of an axis's stored values, and of its intervals + 1 edges. Either pointer may be null. */
int poisson3d_coordinates(const poisson3d_problem* problem, int axis, double* points, double* edges);

/* ---- Arrays ---- */

/** The type of an array's elements. */
enum poisson3d_precision { POISSON3D_DOUBLE, POISSON3D_FLOAT };

/** The points begin <= (i, j, k) < end. An axis that the problem lacks spans [0, 1). */
typedef struct poisson3d_box {
  int64_t begin[3]; /**< The first point. */
  int64_t end[3];   /**< One past the last point along each axis. */
} poisson3d_box;

/** Element (i, j, k) is data[i * strides[0] + j * strides[1] + k * strides[2]], where index n belongs to the problem's
 * axis n. Strides count elements, and may be negative. An input is never written through `data`. */
typedef struct poisson3d_view {
  void* data;         /**< Element (0, 0, 0). The memory stays the caller's. */
  int precision;      /**< A poisson3d_precision. */
  int64_t extents[3]; /**< The number of elements along each axis. */
  int64_t strides[3]; /**< The distance between neighbours along each axis. */
} poisson3d_view;

/** A view of the array data[n2][n1][n0]. */
poisson3d_view poisson3d_packed(const double* data, int64_t n0, int64_t n1, int64_t n2);
/** The same in single precision. */
poisson3d_view poisson3d_packed_float(const float* data, int64_t n0, int64_t n1, int64_t n2);
/** The part of a view that `box` covers, such as the interior of an array with halos. A box that reaches outside the
 * view gives a view with a null pointer, which a solver refuses. */
poisson3d_view poisson3d_slice(poisson3d_view view, poisson3d_box box);

/** The g of each boundary condition, by axis. A face has the extents of this rank's field, but extent 1 along its own
 * axis. A face that is left zeroed holds zeros, and a stride of 0 repeats one value. */
typedef struct poisson3d_boundary {
  poisson3d_view lower[3]; /**< The face at the lower end of each axis. */
  poisson3d_view upper[3]; /**< The face at the upper end of each axis. */
} poisson3d_boundary;

/** What poisson3d_distribute returns. It needs no freeing, and only `box` is the caller's to read. */
typedef struct poisson3d_distribution {
  poisson3d_box box;     /**< The points that this rank owns. */
  const void* connector; /**< The library's own. */
  int64_t communicator;  /**< The library's own. */
} poisson3d_distribution;

/* ---- Options ---- */

/** How the direct solver separates the axes. docs/method.md compares the ways. */
enum poisson3d_method {
  POISSON3D_AUTOMATIC,
  POISSON3D_CYCLIC_REDUCTION,
  POISSON3D_FOURIER,
  POISSON3D_FACR,
  POISSON3D_SUBSTRUCTURING
};
/** Those of the transformed axes: the difference equations', or the differential equation's. */
enum poisson3d_eigenvalues { POISSON3D_SECOND_ORDER, POISSON3D_SPECTRAL };
/** Whether FFTW guesses at its algorithms, or times them. Timing may change the last bits from run to run. */
enum poisson3d_planning { POISSON3D_ESTIMATE, POISSON3D_MEASURE };

/** What a projection does when more air enters a closed region than leaves it, or less. */
enum poisson3d_outflow {
  POISSON3D_OUTFLOW_REFUSE, /**< It is an error. */
  POISSON3D_OUTFLOW_SIDES, /**< One speed is added on every open face of a Neumann end through which the wind leaves. */
  POISSON3D_OUTFLOW_LID,   /**< One speed is added on every open face of the last axis's upper end. */
  POISSON3D_OUTFLOW_SPREAD /**< The excess stays, as an even divergence, and is the report's perturbation. */
};

/** How to solve a problem. Start from poisson3d_default_options(). */
typedef struct poisson3d_options {
  size_t size;               /**< Set by poisson3d_default_options. */
  int method;                /**< A poisson3d_method. */
  int threads;               /**< OpenMP threads of this rank. 0 leaves it to the library. */
  int facr_levels;           /**< The l of POISSON3D_FACR. Negative leaves it to the planner. */
  int eigenvalues;           /**< A poisson3d_eigenvalues. */
  int planning;              /**< A poisson3d_planning. */
  bool fill_ghosts;          /**< Also write the layer of points outside each face of the solution. */
  const char* simd;          /**< A poisson3d_simd_target, or null for the best. It is copied. */
  int contiguous_axis;       /**< The axis whose stride will be 1. A hint for speed. */
  double latency;            /**< The seconds that the planner assumes for a message. */
  double bandwidth;          /**< The bytes a second that it assumes for a node's link, which its ranks share. */
  int64_t max_message_bytes; /**< Longer messages are split. */
  bool reproducible;         /**< Give the same bits on any ranks and threads. */
  int outflow;               /**< A poisson3d_outflow. Only a projection reads it. */
  int ranks_a_node;          /**< The planner assumes that so many ranks in a row share a node. */
} poisson3d_options;

/** Writes the defaults. `size` must be the struct's sizeof. */
void poisson3d_options_init(poisson3d_options* options, size_t size);
/** The defaults. */
static inline poisson3d_options poisson3d_default_options(void) {
  poisson3d_options options;
  poisson3d_options_init(&options, sizeof options);
  return options;
}

/* ---- The direct solver ---- */

/** What the solver does along an axis. */
enum poisson3d_role {
  POISSON3D_NO_ROLE,
  POISSON3D_TRANSFORM,
  POISSON3D_DENSE_TRANSFORM,
  POISSON3D_REDUCTION,
  POISSON3D_LINE
};

/** What the planner chose. It is the same on every rank. */
typedef struct poisson3d_strategy {
  int method;      /**< A poisson3d_method, but never POISSON3D_AUTOMATIC. */
  int facr_levels; /**< The l of POISSON3D_FACR. */
  int roles[3];    /**< A poisson3d_role for each axis. */
  bool singular;   /**< Constants solve the homogeneous problem. */
  bool indefinite; /**< The operator is not diagonally dominant, so lines are solved with pivoting. */
  int ranks;       /**< Their number. */
  int busy_ranks;  /**< The ranks that solve modes. */
  int mode_groups; /**< The number of parts into which the modes are split. */
  int line_groups; /**< The number of parts into which each mode's lines are split. */
  int transposes;  /**< How often a solve moves the field between ranks. */
} poisson3d_strategy;

/** A solver's plan, on this rank. The solver owns it and what it points to. */
typedef struct poisson3d_info {
  const poisson3d_strategy* strategy; /**< What the planner chose. */
  poisson3d_box box;                  /**< The points that this rank owns. */
  int threads;                        /**< The OpenMP threads of a solve. */
  const char* simd;                   /**< The instruction set. */
  int64_t work_bytes;                 /**< The memory of the work arrays. */
  int64_t sent_bytes;                 /**< What this rank sends in one solve, but for a few short sums. */
  int64_t sent_messages;              /**< In how many messages. */
} poisson3d_info;

/** The outcome of a solve. The seconds are wall time on this rank. The solver owns it. */
typedef struct poisson3d_report {
  double perturbation;          /**< The constant subtracted from f to make a singular problem solvable; otherwise 0. */
  bool near_resonance;          /**< An eigenvalue is so near zero that u is very sensitive to lambda. */
  double resonance_distance;    /**< That eigenvalue's size beside the terms that cancel in it, or 1. */
  double forward_seconds;       /**< Boundary terms and the first transform. */
  double modes_seconds;         /**< The 2-D solves. */
  double backward_seconds;      /**< The inverse transform. */
  double communication_seconds; /**< Exchanges and sums, with the waiting for other ranks. */
  double total_seconds;         /**< The whole solve. */
  int64_t sent_bytes;           /**< What this rank sent. */
  int64_t sent_messages;        /**< In how many messages. */
} poisson3d_report;

/** A planned direct solver, which the caller owns. With a distribution, planning, solving, updating and destroying are
 * collective. One thread at a time may use a solver. */
typedef struct poisson3d_solver poisson3d_solver;

/** Plans *solver for arrays of a poisson3d_precision. A null distribution is one process that owns the whole grid, and
 * null options are the defaults. The solver keeps none of the pointers. On an error *solver is null. */
int poisson3d_plan(poisson3d_solver** solver, const poisson3d_problem* problem, int precision,
                   const poisson3d_distribution* distribution, const poisson3d_options* options);
/** Reads f from `rhs`, and writes u to `solution`. The views cover this rank's box. Give the same view twice to solve
 * in place. A null boundary holds zeros. */
int poisson3d_solve(poisson3d_solver* solver, poisson3d_view rhs, poisson3d_view solution,
                    const poisson3d_boundary* boundary);
/** Takes a problem of the same extents, such as one with a new lambda or density. An error changes nothing. */
int poisson3d_update(poisson3d_solver* solver, const poisson3d_problem* problem);
/** The plan, which the solver owns. Null for a null solver. */
const poisson3d_info* poisson3d_plan_info(const poisson3d_solver* solver);
/** The outcome of the last solve that succeeded, which the solver owns. Null for a null solver. */
const poisson3d_report* poisson3d_last_report(const poisson3d_solver* solver);
/** Frees the solver. Like every `destroy`, this accepts null, and may come after MPI_Finalize. */
void poisson3d_destroy(poisson3d_solver* solver);

/* ---- The difference equations that the solver solves ---- */

/** The difference equations, evaluated in double. The caller owns it. Its views cover this rank's box, and need no
 * halos. With a distribution, its calls are collective. */
typedef struct poisson3d_operator poisson3d_operator;

/** The arguments are those of poisson3d_plan. */
int poisson3d_operator_plan(poisson3d_operator** equations, const poisson3d_problem* problem, int precision,
                            const poisson3d_distribution* distribution, const poisson3d_options* options);
/** Writes f = div(rho grad u) + lambda rho u, and 0 at Dirichlet nodes. The two views must not share elements. */
int poisson3d_apply(poisson3d_operator* equations, poisson3d_view u, poisson3d_view f,
                    const poisson3d_boundary* boundary);
/** Finds the largest magnitude of f - perturbation - L u, and its largest ratio to the size of an equation's terms.
 * Either result's pointer may be null. */
int poisson3d_residual(poisson3d_operator* equations, poisson3d_view rhs, poisson3d_view solution,
                       const poisson3d_boundary* boundary, double perturbation, double* max_norm,
                       double* backward_error);
/** Writes the first layer of points outside each face of the view. That memory must be the caller's. */
int poisson3d_fill_ghosts(poisson3d_operator* equations, poisson3d_view field, const poisson3d_boundary* boundary);
/** Frees the operator, which may be null. */
void poisson3d_operator_destroy(poisson3d_operator* equations);

/* ---- Choosing a layout. None of this needs MPI. ---- */

/** Writes one box a rank, cut so that the solver moves little data. */
int poisson3d_suggest_boxes(const poisson3d_problem* problem, int precision, const poisson3d_options* options,
                            int ranks, poisson3d_box* boxes);
/** Writes parts[0] x parts[1] x parts[2] boxes of nearly equal size. The first axis varies fastest. */
int poisson3d_split_evenly(const int64_t extents[3], const int64_t parts[3], poisson3d_box* boxes);

/** The seconds are a model's, not measurements. The arrays hold one value a rank. */
typedef struct poisson3d_prediction {
  const poisson3d_strategy* strategy; /**< What the planner would choose. */
  double compute_seconds;             /**< Of the slowest rank. */
  double communication_seconds;       /**< Of the slowest rank, from the options' network. */
  const int64_t* sent_bytes;          /**< Exactly what each rank would send in a solve. */
  const int64_t* sent_messages;       /**< In how many messages. */
  const int64_t* work_bytes;          /**< Each rank's field-sized work arrays. */
  const int64_t* points;              /**< The unknowns whose modes each rank would solve. */
} poisson3d_prediction;

/** What a solver would do on ranks that own `boxes`, which holds one box a rank. The caller owns *prediction. */
int poisson3d_predict(poisson3d_prediction** prediction, const poisson3d_problem* problem, int precision,
                      const poisson3d_options* options, int ranks, const poisson3d_box* boxes);
/** Frees the prediction and its arrays. It may be null. */
void poisson3d_prediction_destroy(poisson3d_prediction* prediction);

/* ---- The library ---- */

/** "major.minor.patch" */
const char* poisson3d_version(void);
/** "auto", "cyclic-reduction", "fourier", "facr" or "substructuring"; null for any other number. */
const char* poisson3d_method_name(int method);
/** The instruction sets that this build and this processor share, the best at index 0; null past the last. */
const char* poisson3d_simd_target(int index);
/** FFTW's wisdom in both precisions, as text. Release *wisdom with free(). */
int poisson3d_export_wisdom(char** wisdom);
/** Adds `wisdom`, which poisson3d_export_wisdom gave, to that of the process. */
int poisson3d_import_wisdom(const char* wisdom);

#ifdef __cplusplus
}
#endif

#endif
