#include "control/feedback/kalman.h"

#include "core/stability/operator.h"
#include "core/support/numbers.h"

/* In correlation lengths: the spacing of the bumps that make up the force, and the height over
 * which it fades above a boundary layer. */
static const double SPACING = 0.5, REACH = 4;
/* An eigenvalue that moves by less than this part of itself has not moved. */
static const double UNMOVED = 1e-8;

/* The error of the estimate has walls at rest, as their velocity is known. */
typedef struct {
    WaveOperator wave;
    EnergySystem system;
    Matrix coefficients; /* from z */
} Model;

static double envelope(const FlowSettings *flow, double y, double length, size_t order) {
    const double height = y - flow_bottom(flow);
    const bool open = flow_walls(flow) < WALL_COUNT;
    return pow(tanh(height / length) * tanh((flow->height - height) / length), (double)order) *
           (open ? exp(-square(height / (REACH * length))) : 1);
}

static double bump(const FlowSettings *flow, double centre, double length, size_t order, double y) {
    return envelope(flow, y, length, order) * exp(-square((y - centre) / length));
}

/* Adds the products of a bump with the functions of a space, in the energy: weights[d] is that of
 * their derivatives d. */
static void test_bump(const FlowSettings *flow, const Space *space, double centre, double length,
                      const double *weights, Matrix load) {
    const Quadrature *rule = &space->quadrature;
    const size_t order = space->basis.order;
    const double h = 1e-5 * length;
    for (size_t g = 0; g < rule->count; g++) {
        const double y = flow_bottom(flow) + flow->height * (1 + rule->xi[g]) / 2;
        const double value = weights[0] * bump(flow, centre, length, order, y);
        const double slope =
            weights[1] *
            (bump(flow, centre, length, order, y + h) - bump(flow, centre, length, order, y - h)) /
            (2 * h);
        for (size_t n = 0; n < load.rows; n++)
            *matrix_at(load, n, 0) +=
                rule->weight[g] * (value * space->values[0][n * rule->count + g] +
                                   slope * space->values[1][n * rule->count + g]);
    }
}

/* As a form of z. The squares of the bumps add up to that of their envelope, and those in p are
 * scaled to about the energy of those in q. */
static Matrix force_covariance(Pool *pool, const Model *model, double k, double length) {
    const WaveOperator *wave = &model->wave;
    const FlowSettings *flow = &wave->flow;
    const size_t size = wave->p.basis.size,
                 bumps = 1 + (size_t)ceil(flow->height / (SPACING * length));
    const double spacing = flow->height / (double)(bumps - 1),
                 falling = 1 / (1 + square(k * length));
    const double in_q = falling * sqrt(spacing / (length * sqrt(M_PI / 2))),
                 in_p = in_q * length * sqrt(falling);
    const Matrix load = matrix_new(pool, 2 * size, 2 * bumps);
    for (size_t n = 0; n < bumps; n++) {
        const double centre = flow_bottom(flow) + spacing * (double)n;
        test_bump(flow, &wave->p, centre, length, (double[]){in_p * k * k, in_p},
                  matrix_block(load, 0, n, size, 1));
        test_bump(flow, &wave->q, centre, length, (double[]){in_q, 0},
                  matrix_block(load, size, bumps + n, size, 1));
    }
    const Matrix force = matrix_inner(pool, model->coefficients, load);
    return matrix_product(pool, force, matrix_adjoint(pool, force));
}

/* u = i (alpha p' - beta q) / k and w = i (beta p' + alpha q) / k. */
static Matrix reading_row(Pool *pool, const Model *model, double alpha, Measure measure,
                          Wall wall) {
    const WaveOperator *wave = &model->wave;
    if (measure == MEASURE_PRESSURE)
        return wave_wall_pressure(pool, wave, alpha, &model->system, wall);
    const size_t size = wave->p.basis.size;
    const double complex scale =
        (wall == WALL_LOWER ? I : -I) * wave->flow.viscosity / hypot(alpha, wave->beta);
    const double on_p = measure == MEASURE_SHEAR_X ? alpha : wave->beta,
                 on_q = measure == MEASURE_SHEAR_X ? -wave->beta : alpha;
    const Matrix row = matrix_new(pool, 1, 2 * size);
    for (size_t n = 0; n < size; n++) {
        *matrix_at(row, 0, n) = scale * on_p * wave->p.basis.end[wall][2][n];
        *matrix_at(row, 0, size + n) = scale * on_q * wave->q.basis.end[wall][1][n];
    }
    return matrix_product(pool, row, model->coefficients);
}

static double noise_of(const FlowSettings *flow, const KalmanSettings *settings, size_t reading) {
    return settings->noise_ratio *
           (reading / WALL_COUNT == MEASURE_PRESSURE ? 1 : sqrt(flow->viscosity / flow->speed));
}

/* Of the modes that no reading sees: they keep their eigenvalue under any feedback of the readings.
 * 0 if none of them grows. */
static Status largest_unseen_growth(Pool *pool, Matrix dynamics, Matrix input, double *growth) {
    const size_t count = dynamics.rows;
    double complex *open = POOL_NEW(pool, count, double complex),
                   *closed = POOL_NEW(pool, count, double complex);
    const Matrix damped = matrix_copy(pool, dynamics);
    matrix_add_product(damped, -1 / (1 + matrix_norm(input)), input, AS_IS, input, ADJOINT);
    TRY(matrix_eigenvalues(matrix_copy(pool, dynamics), open));
    TRY(matrix_eigenvalues(damped, closed));
    *growth = 0;
    for (size_t n = 0; n < count * count; n++)
        if (cabs(open[n / count] - closed[n % count]) < UNMOVED * cabs(open[n / count]))
            *growth = fmax(*growth, creal(open[n / count]));
    return STATUS_OK;
}

static void spread(Pool *pool, const Model *model, Matrix readings, Matrix filter, WaveGain *gain) {
    const size_t size = model->wave.p.basis.size;
    const Matrix rows = matrix_product(pool, model->coefficients, filter);
    const Matrix response = matrix_product(pool, readings, filter);
    for (size_t j = 0; j < READING_COUNT; j++) {
        for (size_t n = 0; n < size; n++) {
            gain->p[j][n] = *matrix_at(rows, n, j);
            gain->q[j][n] = *matrix_at(rows, size + n, j);
        }
        for (size_t i = 0; i < READING_COUNT; i++)
            gain->response[i][j] = *matrix_at(response, i, j);
    }
}

static Status find_gain(Pool *pool, const WaveProblem *problem, const KalmanSettings *settings,
                        WaveGain *gain) {
    Model model;
    TRY(wave_operator_new(pool, problem, &model.wave));
    TRY(wave_energy_system(pool, &model.wave, problem->alpha, (StateLayout){.squire = true},
                           &model.system));
    model.coefficients = energy_system_coefficients(pool, &model.system);
    const FlowSettings *flow = &model.wave.flow;
    const size_t states = model.system.root.rows;
    const Matrix readings = matrix_new(pool, READING_COUNT, states);
    for (size_t r = 0; r < READING_COUNT; r++)
        if (settings->reads[r])
            matrix_assign(matrix_block(readings, r, 0, 1, states),
                          reading_row(pool, &model, problem->alpha, (Measure)(r / WALL_COUNT),
                                      (Wall)(r % WALL_COUNT)));
    const Matrix input = matrix_adjoint(pool, readings);
    for (size_t r = 0; r < READING_COUNT; r++)
        matrix_scale(matrix_column(input, r), 1 / noise_of(flow, settings, r));
    Matrix feedback;
    const Status status = optimal_feedback(
        pool, matrix_adjoint(pool, model.system.dynamics), input,
        force_covariance(pool, &model, hypot(problem->alpha, problem->beta), settings->correlation),
        gain, &feedback);
    if (status != STATUS_OK) {
        const char *cause = pool_print(pool, "%s", error_message());
        TRY(largest_unseen_growth(pool, model.system.dynamics, input, &gain->growth_rate));
        return gain->growth_rate > 0 ? STATUS_OK : FAIL(status, "%s", cause);
    }
    const Matrix filter = matrix_adjoint(pool, feedback);
    for (size_t r = 0; r < READING_COUNT; r++)
        matrix_scale(matrix_column(filter, r), -1 / noise_of(flow, settings, r));
    spread(pool, &model, readings, filter, gain);
    return STATUS_OK;
}

Status kalman_gain(Pool *pool, const WaveProblem *problem, const KalmanSettings *settings,
                   WaveGain *gain) {
    SCRATCH_POOL(scratch);
    *gain = wave_gain_new(pool, problem->size);
    const Status status = find_gain(&scratch, problem, settings, gain);
    return status == STATUS_OK
               ? status
               : FAIL(status,
                      "no estimator gain for the wave alpha = %g, beta = %g: %s; raise "
                      "feedback.noise_ratio",
                      problem->alpha, problem->beta, error_message());
}
