/* The C interface. Link shiftless::c, and see docs/bindings.md.
 *
 * Arrays are contiguous doubles: points[n][dimension], charges[vectors][n],
 * dipoles[vectors][n][dimension], and the same for the potential and the gradient. With the
 * Helmholtz kernel, each entry of those four is a real and an imaginary part.
 *
 * In a build for a GPU, each array of points, pairs, strengths or results may be on the host or on
 * that GPU. A call has finished with them when it returns. */
#ifndef SHIFTLESS_H
#define SHIFTLESS_H

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct shiftless_plan shiftless_plan;

typedef enum shiftless_status {
  SHIFTLESS_SUCCESS = 0,
  SHIFTLESS_INVALID_ARGUMENT = 1,
  SHIFTLESS_OUT_OF_ORDER = 2,
  SHIFTLESS_OUT_OF_MEMORY = 3,
  /* The result overflows, or cannot be brought within the tolerance. */
  SHIFTLESS_FAILURE = 4
} shiftless_status;

enum {
  SHIFTLESS_COULOMB = 0,
  SHIFTLESS_LOG = 1,
  SHIFTLESS_YUKAWA = 2,
  SHIFTLESS_SOFTENED = 3,
  SHIFTLESS_SPLINE = 4,
  SHIFTLESS_HELMHOLTZ = 5,
  SHIFTLESS_STOKES = 6,
  SHIFTLESS_GAUSSIAN = 7
};

enum { SHIFTLESS_MIXED = 0, SHIFTLESS_DOUBLE = 1 };

enum { SHIFTLESS_ALL = -1 };

/* Once each, before the first plan and after the last. They start and finish the library's own
 * Kokkos, which a program's does not disturb. If both use one shared Kokkos that already runs, they
 * leave it alone. All calls must come from the thread that made the first. */
shiftless_status shiftless_initialize(void);
shiftless_status shiftless_finalize(void);

/* The message of this thread's latest failure. */
const char* shiftless_last_error(void);

/* The number of a kernel, by the name that the command has for it. */
shiftless_status shiftless_find_kernel(const char* name, int* kernel);

/* `parameter` is Yukawa's kappa, the softening length, the wavenumber or the Gaussian's sigma, and
 * is otherwise ignored. */
shiftless_status shiftless_create(shiftless_plan** plan, int dimension, int kernel,
                                  double parameter, double tolerance);
/* That plan is SHIFTLESS_MIXED. With SHIFTLESS_DOUBLE, nothing is rounded to float. */
shiftless_status shiftless_create_with_precision(shiftless_plan** plan, int dimension, int kernel,
                                                 double parameter, double tolerance, int precision);
/* A plan over the ranks of a communicator, which is given as MPI_Comm_c2f(comm). See docs/mpi.md.
 * All ranks must leave the same arrays null, so one without points passes any other address. */
shiftless_status shiftless_create_distributed(shiftless_plan** plan, int communicator,
                                              int dimension, int kernel, double parameter,
                                              double tolerance, int precision);
shiftless_status shiftless_destroy(shiftless_plan* plan);

/* Declares that the plan will be used many times. */
shiftless_status shiftless_prepare(shiftless_plan* plan);

/* A cudaStream_t or hipStream_t. Each later call reads its arrays only after the work that this
 * stream has by then. Null, as at first, is the default stream. */
shiftless_status shiftless_set_stream(shiftless_plan* plan, void* stream);

/* With null targets and a count of zero, the targets are the sources. `periods` is null for open
 * space, or has one length for each dimension, where zero leaves that axis open. */
shiftless_status shiftless_set_points(shiftless_plan* plan, int64_t source_count,
                                      const double* sources, int64_t target_count,
                                      const double* targets, const double* periods);

/* The same in a cell of any shape: vectors[dimension][dimension], one lattice vector after the
 * other. `periodic` is null for all of them, or has a flag for each. */
shiftless_status shiftless_set_points_triclinic(shiftless_plan* plan, int64_t source_count,
                                                const double* sources, int64_t target_count,
                                                const double* targets, const double* vectors,
                                                const int* periodic);

/* For a spline: a length for each source, until this is called again. Set the points next. */
shiftless_status shiftless_set_softening(shiftless_plan* plan, int64_t count,
                                         const double* lengths);

/* The same for separate targets, which else have none. Null with a count of zero goes back to that.
 */
shiftless_status shiftless_set_target_softening(shiftless_plan* plan, int64_t count,
                                                const double* lengths);

/* Makes these sources, counted from zero, the only targets, until this is called again. Results
 * then have a row for each index. A count of SHIFTLESS_ALL goes back to all. */
shiftless_status shiftless_set_active(shiftless_plan* plan, int64_t count, const int64_t* indices);

/* Scales the nearest image of each pair of sources, until this is called again: pairs[count][2],
 * counted from zero, and scales[count]. Null scales are all zero. */
shiftless_status shiftless_set_exclusions(shiftless_plan* plan, int64_t count, const int64_t* pairs,
                                          const double* scales);

/* Each target and source that are at most this far apart: (*pairs)[*count][2], counted from zero
 * and in order. They are on the host, and last until this is called again or the plan ends. */
shiftless_status shiftless_pairs_within(shiftless_plan* plan, double radius, int64_t* count,
                                        const int64_t** pairs);

/* One of the charges and the dipoles may be null, and so may any output. */
shiftless_status shiftless_evaluate(shiftless_plan* plan, int vectors, const double* charges,
                                    const double* dipoles, double* potential, double* gradient);

/* The same, and the virial too. The targets must be the sources. */
shiftless_status shiftless_evaluate_with_virial(shiftless_plan* plan, int vectors,
                                                const double* charges, const double* dipoles,
                                                double* potential, double* gradient);

/* The same as shiftless_evaluate, and hessian[vectors][n][dimension][dimension]. */
shiftless_status shiftless_evaluate_with_hessian(shiftless_plan* plan, int vectors,
                                                 const double* charges, const double* dipoles,
                                                 double* potential, double* gradient,
                                                 double* hessian);

/* All of the last two. */
shiftless_status shiftless_evaluate_with_hessian_and_virial(shiftless_plan* plan, int vectors,
                                                            const double* charges,
                                                            const double* dipoles,
                                                            double* potential, double* gradient,
                                                            double* hessian);

/* The same as shiftless_evaluate_with_virial for charges, and each one's share of the virial:
 * shares[vectors][n][dimension][dimension]. */
shiftless_status shiftless_evaluate_with_virial_shares(shiftless_plan* plan, int vectors,
                                                       const double* charges, double* potential,
                                                       double* gradient, double* shares);

/* For Stokes. The pressure is [vectors][n], and the others are [vectors][n][3]. The forces may be
 * null, or the stresslets and their normals, and so may any output. */
shiftless_status shiftless_evaluate_flow(shiftless_plan* plan, int vectors, const double* forces,
                                         const double* stresslets, const double* normals,
                                         double* velocity, double* pressure);

/* Of one vector of the latest evaluation, counted from zero. */
shiftless_status shiftless_energy(const shiftless_plan* plan, int vector, double* energy);
/* Minus the energy's derivative by strain: virial[dimension][dimension]. */
shiftless_status shiftless_virial(const shiftless_plan* plan, int vector, double* virial);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,readability-identifier-naming) */

#endif
