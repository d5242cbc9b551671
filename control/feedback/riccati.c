#include "control/feedback/riccati.h"

#include <math.h>

#include "control/feedback/care.h"
#include "core/stability/operator.h"

static const double LARGEST_RESIDUAL = 1e-9;

/* dz/dt = system.dynamics z + input (penalty dphi/dt), in which the cost is |z|^2 / 4 plus the
 * squared input. Energy coordinates also balance the Riccati equation. */
typedef struct {
    WaveOperator wave;
    StateLayout layout;
    EnergySystem system;
    Matrix input;
} Plant;

static Status plant_new(Pool *pool, const WaveProblem *problem, const RiccatiSettings *settings,
                        Plant *plant) {
    const bool *actuated = settings->actuated;
    TRY(wave_operator_new(pool, problem, &plant->wave));
    /* Otherwise the wall does not reach q, which decays on its own. */
    const bool coupled = problem->beta != 0 || plant->wave.flow.crossflow != 0;
    plant->layout = (StateLayout){coupled, {actuated[WALL_LOWER], actuated[WALL_UPPER]}};
    TRY(wave_energy_system(pool, &plant->wave, problem->alpha, plant->layout, &plant->system));
    const size_t states = plant->system.root.rows;
    const size_t walls = (size_t)actuated[WALL_LOWER] + actuated[WALL_UPPER];
    const Matrix rate = matrix_new(pool, states, walls);
    matrix_shift(matrix_block(rate, states - walls, 0, walls, walls),
                 1 / (hypot(problem->alpha, problem->beta) * settings->penalty));
    TRY(matrix_solve(plant->system.pencil.mass, rate));
    plant->input = matrix_product(pool, plant->system.root, rate);
    return STATUS_OK;
}

static Status closed_loop_growth(Pool *pool, const Plant *plant, Matrix feedback, double *growth) {
    const Matrix closed = matrix_copy(pool, plant->system.dynamics);
    double complex *rates = POOL_NEW(pool, closed.rows, double complex);
    matrix_add_product(closed, 1, plant->input, AS_IS, feedback, AS_IS);
    TRY(matrix_eigenvalues(closed, rates));
    *growth = -INFINITY;
    for (size_t n = 0; n < closed.rows; n++)
        *growth = fmax(*growth, creal(rates[n]));
    return STATUS_OK;
}

/* From one row of gains on the state to gains on all coefficients. */
static void spread(const Plant *plant, Matrix row, double complex *p, double complex *q) {
    const Basis *p_basis = &plant->wave.p.basis, *q_basis = &plant->wave.q.basis;
    size_t state = 0;
    for (size_t n = p_basis->boundary; n < p_basis->size; n++)
        p[n] = *matrix_at(row, 0, state++);
    for (size_t n = q_basis->boundary; plant->layout.squire && n < q_basis->size; n++)
        q[n] = *matrix_at(row, 0, state++);
    for (size_t wall = 0; wall < WALL_COUNT; state += plant->layout.open[wall++])
        for (size_t n = 0; plant->layout.open[wall] && n < p_basis->boundary; n++)
            p[n] += *matrix_at(row, 0, state) * p_basis->end[wall][0][n];
}

static Status find_gain(Pool *pool, const WaveProblem *problem, const RiccatiSettings *settings,
                        RiccatiGain *gain) {
    Plant plant;
    TRY(plant_new(pool, problem, settings, &plant));
    const Matrix weight = matrix_new(pool, plant.input.rows, plant.input.rows);
    matrix_shift(weight, 0.25);
    CareSolution solution;
    TRY(care_solve(pool, plant.system.dynamics, plant.input, weight, LARGEST_RESIDUAL, &solution));
    gain->residual = solution.residual;
    if (!(gain->residual < LARGEST_RESIDUAL))
        return FAIL(STATUS_NUMERICAL, "the Riccati residual is %.2g, above %g", gain->residual,
                    LARGEST_RESIDUAL);
    const Matrix feedback = matrix_inner(pool, plant.input, solution.x);
    matrix_scale(feedback, -1);
    TRY(closed_loop_growth(pool, &plant, feedback, &gain->growth_rate));
    if (!(gain->growth_rate < 0))
        return FAIL(STATUS_NUMERICAL, "the closed loop grows at the rate %.3g", gain->growth_rate);
    const Matrix rows = matrix_product(pool, feedback, plant.system.root);
    matrix_scale(rows, 1 / settings->penalty);
    for (size_t wall = 0, row = 0; wall < WALL_COUNT; wall++)
        if (settings->actuated[wall])
            spread(&plant, matrix_block(rows, row++, 0, 1, rows.columns), gain->p[wall],
                   gain->q[wall]);
    return STATUS_OK;
}

Status riccati_gain(Pool *pool, const WaveProblem *problem, const RiccatiSettings *settings,
                    RiccatiGain *gain) {
    if (!settings->actuated[WALL_LOWER] && !settings->actuated[WALL_UPPER])
        return FAIL(STATUS_BAD_INPUT, "feedback needs an actuated wall");
    if (settings->actuated[WALL_UPPER] && problem->laminar->flow.kind == FLOW_BOUNDARY_LAYER)
        return FAIL(STATUS_BAD_INPUT, "a boundary layer has no upper wall to actuate");
    if (!(settings->penalty > 0 && isfinite(settings->penalty)))
        return FAIL(STATUS_BAD_INPUT, "the feedback penalty must be positive, not %g",
                    settings->penalty);
    *gain = (RiccatiGain){0};
    for (size_t wall = 0; wall < WALL_COUNT; wall++) {
        gain->p[wall] = POOL_NEW(pool, problem->size, double complex);
        gain->q[wall] = POOL_NEW(pool, problem->size, double complex);
    }
    SCRATCH_POOL(scratch);
    const Status status = find_gain(&scratch, problem, settings, gain);
    if (status != STATUS_OK)
        return FAIL(status, "no feedback gain for the wave alpha = %g, beta = %g: %s",
                    problem->alpha, problem->beta, error_message());
    return STATUS_OK;
}
