/* Small solvers, and states for them. All last until the program ends. */
#pragma once

#include "core/flow/initial.h"
#include "core/state/energy.h"
#include "core/step/march.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define NEW(count, type) POOL_NEW(scratch_pool(), count, type)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Channels have Re = 200. The layers are swept_flow, in a box 60 x 8 x 12 whose fringe, if it has
 * one, starts at x = 40. */
typedef enum {
    CHANNEL,
    CHANNEL_FIXED_GRADIENT,
    COUETTE,
    PARALLEL_ASYMPTOTIC,
    PARALLEL_NEUMANN,
    SPATIAL_ASYMPTOTIC,
    SPATIAL_NEUMANN,
    OPEN_CHANNEL,
    /* These carry a net flux. */
    SUCTION_COUETTE,
    SUCTION_LAYER,
    LID_V,
    LID_U,
    EXAMPLE_COUNT
} Example;

SolverSettings example_settings(Example example, size_t nx, size_t ny, size_t nz);
Solver *solver_from(const SolverSettings *settings);
Solver *example_solver(Example example, size_t nx, size_t ny, size_t nz);

Lanes *zero_state(const Solver *solver);
Lanes *zero_wall(const Solver *solver);
Lanes *lanes_copy(size_t count, const Lanes *lanes);
Lanes *copy_of(const Solver *solver, const Lanes *state);
/* Smooth, and within the boundary conditions. */
Lanes *noisy_state(const Solver *solver, uint64_t seed, double energy);

/* Uniform on [-1, 1). */
double *random_values(size_t count, uint64_t seed);
/* The modes of so many random real planes, [block][plane]. */
Lanes *random_modes(const Grid *grid, size_t planes, uint64_t seed, double amplitude);
/* Every coefficient is random, so it meets no boundary condition. */
Lanes *random_state(const Solver *solver, uint64_t seed, double amplitude);
Lanes *random_wall(const Solver *solver, uint64_t seed, double amplitude);

/* The values [z][x] of one wall at the grid points. */
double *wall_values(const Solver *solver, Wall side, const Lanes *wall);

/* Advances the state in place. */
March run_flow(const Solver *solver, Lanes *state, Timeline timeline, WallDrive drive);

/* The rms of state - reference over that of the reference. */
double state_error(const Solver *solver, const Lanes *state, const Lanes *reference);

/* The largest |a - b|, or NaN. b may be NULL for zero. */
double largest_difference(size_t count, const double *a, const double *b);

/* Copy so many fields, [block][pair][parity][field], into the exchange or out of it. They stand
 * from first on among the total that it carries. */
typedef struct {
    size_t pairs, first, count, total;
} FieldRange;

size_t range_planes(FieldRange range);
void exchange_put(const Exchange *exchange, FieldRange range, const Lanes *fields);
Lanes *exchange_get(const Exchange *exchange, FieldRange range);
