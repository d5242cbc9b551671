#include "simulation/start/steady.h"

#include <lapacke.h>

#include "adjoint/step/step.h"
#include "core/state/energy.h"

enum { MOST_VECTORS = 150, MOST_HALVINGS = 8, ROWS = MOST_VECTORS + 1 };
static const double LINEAR_TOLERANCE = 1e-4;

typedef struct {
    const SteadyProblem *problem;
    Step step;
    Lanes *stage[MOST_STAGES + 1]; /* of a step from the iterate */
} Linearisation;

/* Leaves r in the last stage, and returns its rms velocity in unit time. */
static double take_step(const Linearisation *about) {
    const Solver *solver = about->problem->solver;
    Lanes *last = about->stage[solver->scheme.stages];
    for (size_t s = 0; s < solver->scheme.stages; s++)
        stage_apply(solver, &about->step, s, about->stage[s], about->stage[s + 1]);
    lanes_add(state_size(&solver->grid), -1, about->stage[0], last);
    return sqrt(2 * energy_total(solver, last, NULL)) / about->step.dt;
}

/* n times: change = S change + source, which may be NULL. */
static Status propagate(const Linearisation *about, const Lanes *source, Lanes *change) {
    const Solver *solver = about->problem->solver;
    for (size_t n = 0; n < about->problem->steps; n++) {
        for (size_t s = 0; s < solver->scheme.stages; s++)
            stage_tangent(solver, &about->step, s, about->stage[s], NULL, change);
        if (source)
            lanes_add(state_size(&solver->grid), 1, source, change);
        TRY(monitor_poll(about->problem->monitor, 0));
    }
    return STATUS_OK;
}

static double normalise(const Grid *grid, Lanes *vector) {
    const double norm = sqrt(state_dot(grid, vector, vector));
    state_scale(grid, norm > 0 ? 1 / norm : 0, vector);
    return norm;
}

/* The y that makes |e1 - H y| least, for the first columns of H; and that least value. */
static double fit(const double *hessenberg, size_t columns, double *y) {
    SCRATCH_POOL(pool);
    double *matrix = POOL_NEW(&pool, ROWS * columns, double);
    memcpy(matrix, hessenberg, ROWS * columns * sizeof *matrix);
    memset(y, 0, ROWS * sizeof *y);
    y[0] = 1;
    LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', (lapack_int)columns + 1, (lapack_int)columns, 1, matrix,
                  ROWS, y, ROWS);
    team_broadcast(y, ROWS * sizeof *y);
    return fabs(y[columns]);
}

static Status find_correction(Pool *pool, const Linearisation *about, Lanes *correction) {
    const Solver *solver = about->problem->solver;
    const Grid *grid = &solver->grid;
    const size_t size = state_size(grid);
    double *hessenberg = POOL_NEW(pool, (size_t)ROWS * MOST_VECTORS, double), y[ROWS];
    Lanes *basis[ROWS] = {state_new(pool, grid)};
    TRY(propagate(about, about->stage[solver->scheme.stages], basis[0]));
    const double norm = normalise(grid, basis[0]);
    size_t count = 0;
    do {
        double *column = hessenberg + ROWS * count;
        Lanes *next = basis[count + 1] = state_new(pool, grid);
        lanes_add(size, -1, basis[count], next);
        TRY(propagate(about, NULL, next));
        lanes_add(size, 1, basis[count++], next);
        for (size_t i = 0; i < count; i++) {
            column[i] = state_dot(grid, basis[i], next);
            lanes_add(size, -column[i], basis[i], next);
        }
        column[count] = normalise(grid, next);
    } while (fit(hessenberg, count, y) > LINEAR_TOLERANCE && count < MOST_VECTORS);
    for (size_t i = 0; i < count; i++)
        lanes_add(size, norm * y[i], basis[i], correction);
    return STATUS_OK;
}

Status steady_iterate(const SteadyProblem *problem, Lanes *state, double *change) {
    SCRATCH_POOL(pool);
    const Grid *grid = &problem->solver->grid;
    Linearisation about = {
        problem, .step = {.dt = problem->dt, .wall = wall_new(&pool, grid), .trial = true}};
    for (size_t s = 0; s <= problem->solver->scheme.stages; s++)
        about.stage[s] = state_new(&pool, grid);
    Lanes *correction = state_new(&pool, grid);
    state_copy(grid, state, about.stage[0]);
    const double before = take_step(&about);
    TRY(find_correction(&pool, &about, correction));
    *change = before;
    for (int halvings = 0; halvings < MOST_HALVINGS && *change == before; halvings++) {
        state_copy(grid, state, about.stage[0]);
        lanes_add(state_size(grid), ldexp(1, -halvings), correction, about.stage[0]);
        *change = fmin(before, take_step(&about));
    }
    if (*change < before)
        state_copy(grid, about.stage[0], state);
    return STATUS_OK;
}
