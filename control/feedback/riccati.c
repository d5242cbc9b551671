#include "control/feedback/riccati.h"

#include <math.h>

#include "core/stability/operator.h"
#include "core/support/numbers.h"

/* dz/dt = system.dynamics z + input (penalty dphi/dt), in which |z|^2 is the mean of |u|^2.
 * Energy coordinates also balance the Riccati equation. */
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

static const double *shear_weight(Pool *pool, const WaveOperator *wave, double factor) {
    const size_t count = wave->p.quadrature.count;
    double *weight = POOL_NEW(pool, count, double), largest = 0;
    for (size_t g = 0; g < count; g++)
        largest = fmax(largest, square(wave->u.speed[g]) + square(wave->w.speed[g]));
    for (size_t g = 0; g < count; g++)
        weight[g] = factor * (square(wave->u.slope[g]) + square(wave->w.slope[g])) / largest;
    return weight;
}

/* The cost without the input's, as a form of z. */
static Matrix state_cost(Pool *pool, const Plant *plant, double alpha,
                         const RiccatiSettings *settings) {
    const WaveOperator *wave = &plant->wave;
    const size_t states = plant->input.rows, size = wave->p.basis.size;
    const Matrix cost = matrix_new(pool, states, states);
    matrix_shift(cost, 0.25);
    if (settings->wall_weight == 0 && settings->velocity_penalty == 0)
        return cost;
    const Matrix basis = energy_system_coefficients(pool, &plant->system);
    const Matrix form = wave_energy_form(
        pool, wave, alpha, shear_weight(pool, wave, settings->wall_weight), basis.rows);
    const double on_wall =
        settings->velocity_penalty * (square(alpha) + square(wave->beta)) / wave->flow.height;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        for (size_t n = 0; plant->layout.open[wall] && n < size * wave->p.basis.boundary; n++)
            *matrix_at(form, n % size, n / size) += on_wall * wave->p.basis.end[wall][0][n % size] *
                                                    wave->p.basis.end[wall][0][n / size];
    matrix_add_product(cost, 0.25, basis, ADJOINT, matrix_product(pool, form, basis), AS_IS);
    return cost;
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
                        WaveGain *gain) {
    Plant plant;
    TRY(plant_new(pool, problem, settings, &plant));
    Matrix feedback;
    TRY(optimal_feedback(pool, plant.system.dynamics, plant.input,
                         state_cost(pool, &plant, problem->alpha, settings), gain, &feedback));
    const Matrix rows = matrix_product(pool, feedback, plant.system.root);
    matrix_scale(rows, 1 / settings->penalty);
    for (size_t wall = 0, row = 0; wall < WALL_COUNT; wall++)
        if (settings->actuated[wall])
            spread(&plant, matrix_block(rows, row++, 0, 1, rows.columns), gain->p[wall],
                   gain->q[wall]);
    return STATUS_OK;
}

Status riccati_gain(Pool *pool, const WaveProblem *problem, const RiccatiSettings *settings,
                    WaveGain *gain) {
    if (!settings->actuated[WALL_LOWER] && !settings->actuated[WALL_UPPER])
        return FAIL(STATUS_BAD_INPUT, "feedback needs an actuated wall");
    if (settings->actuated[WALL_UPPER] && flow_walls(&problem->laminar->flow) == 1)
        return FAIL(STATUS_BAD_INPUT, "a boundary layer has no upper wall to actuate");
    if (!(settings->penalty > 0 && isfinite(settings->penalty)))
        return FAIL(STATUS_BAD_INPUT, "the feedback penalty must be positive, not %g",
                    settings->penalty);
    *gain = wave_gain_new(pool, problem->size);
    SCRATCH_POOL(scratch);
    const Status status = find_gain(&scratch, problem, settings, gain);
    if (status != STATUS_OK)
        return FAIL(status, "no feedback gain for the wave alpha = %g, beta = %g: %s",
                    problem->alpha, problem->beta, error_message());
    return STATUS_OK;
}
