#include "core/stability/operator.h"

#include "core/support/numbers.h"

enum { FEWEST_POLYNOMIALS = 6 };

static Advection advection_new(Pool *pool, const WaveOperator *wave, const double *speed,
                               const double *slope) {
    const Space *p = &wave->p, *q = &wave->q;
    const size_t size = p->basis.size;
    const Advection terms = {speed,
                             slope,
                             .shear = matrix_new(pool, p->tests, size),
                             .p = matrix_new(pool, p->tests, size),
                             .q = matrix_new(pool, q->tests, size),
                             .coupling = matrix_new(pool, q->tests, size)};
    galerkin_add(terms.shear, 1, p, 1, speed, p, 1);
    galerkin_add(terms.shear, -1, p, 1, slope, p, 0);
    galerkin_add(terms.p, 1, p, 0, speed, p, 0);
    galerkin_add(terms.q, 1, q, 0, speed, q, 0);
    galerkin_add(terms.coupling, 1, q, 0, slope, p, 0);
    return terms;
}

static void define_crossing(Pool *pool, WaveOperator *wave) {
    const Space *p = &wave->p, *q = &wave->q;
    const double v = -wave->flow.suction / wave->flow.viscosity;
    if (v == 0)
        return;
    for (size_t n = 0; n < 2; n++)
        wave->crossing_p[n] = matrix_new(pool, p->tests, p->basis.size);
    wave->crossing_q = matrix_new(pool, q->tests, q->basis.size);
    galerkin_add(wave->crossing_p[0], v, p, 2, NULL, p, 1);
    galerkin_add(wave->crossing_p[1], v, p, 0, NULL, p, 1);
    galerkin_add(wave->crossing_p[1], 2 * v, p, 1, NULL, p, 0);
    galerkin_add(wave->crossing_q, v, q, 1, NULL, q, 0);
}

Status wave_check_size(size_t size) {
    if (size < FEWEST_POLYNOMIALS)
        return FAIL(STATUS_BAD_INPUT, "a stability problem needs at least %d points in y, not %zu",
                    FEWEST_POLYNOMIALS, size);
    return STATUS_OK;
}

Status wave_operator_new(Pool *pool, const WaveProblem *problem, WaveOperator *wave) {
    const Laminar *laminar = problem->laminar;
    const FlowSettings *flow = &laminar->flow;
    TRY(wave_check_size(problem->size));
    if (flow->kind == FLOW_BOUNDARY_LAYER && !(problem->x > -laminar->x0))
        return FAIL(STATUS_BAD_INPUT, "the station x = %g is not behind the leading edge at x = %g",
                    problem->x, -laminar->x0);
    const Quadrature rule = quadrature_new(pool, problem->size);
    *wave = (WaveOperator){
        .flow = *flow,
        .beta = problem->beta,
        .p = space_new(pool, BASIS_CLAMPED, problem->size, flow->height, rule),
        .q = space_new(pool, BASIS_DIRICHLET, problem->size, flow->height, rule),
    };
    for (size_t d = 0; d <= BASIS_CLAMPED; d++)
        wave->p_gram[d] = space_gram(pool, &wave->p, d);
    for (size_t d = 0; d <= BASIS_DIRICHLET; d++)
        wave->q_gram[d] = space_gram(pool, &wave->q, d);

    double *u = POOL_NEW(pool, 2 * rule.count, double), *w = POOL_NEW(pool, 2 * rule.count, double);
    for (size_t g = 0; g < rule.count; g++) {
        const double y = flow_bottom(flow) + flow->height * (rule.xi[g] + 1) / 2;
        const LaminarPoint point = laminar_at(laminar, problem->x, y);
        for (size_t d = 0; d < 2; d++) {
            double complex added = 0;
            for (size_t n = 0; problem->mean && n < problem->size; n++)
                added += problem->mean[n] * wave->q.values[d][n * rule.count + g];
            u[d * rule.count + g] = point.u[d] + creal(added);
            w[d * rule.count + g] = point.w[d] + cimag(added);
        }
    }
    wave->u = advection_new(pool, wave, u, u + rule.count);
    wave->w = advection_new(pool, wave, w, w + rule.count);
    define_crossing(pool, wave);
    return STATUS_OK;
}

static double complex wavenumber_squared(const WaveOperator *wave, double complex alpha) {
    return alpha * alpha + square(wave->beta);
}

/* Each column, which vanishes at the top with its derivatives below the order, gets the multiple
 * of one boundary polynomial, with this value and slope there, that satisfies the highest
 * condition. That is D^order s = rate times the polynomial's multiple. */
static void impose_top(const Basis *basis, double complex value, double complex slope,
                       double complex rate, Matrix columns) {
    const double *highest = basis->end[WALL_UPPER][basis->order];
    double complex polynomial[BASIS_MAX_BOUNDARY], response = -rate;
    for (size_t n = 0; n < basis->boundary; n++) {
        polynomial[n] =
            value * basis->lift[WALL_UPPER][0][n] + slope * basis->lift[WALL_UPPER][1][n];
        response += highest[n] * polynomial[n];
    }
    for (size_t j = 0; j < columns.columns; j++) {
        double complex *column = matrix_at(columns, 0, j), defect = 0;
        for (size_t n = 0; n < basis->size; n++)
            defect += highest[n] * column[n];
        for (size_t n = 0; n < basis->boundary; n++)
            column[n] -= defect / response * polynomial[n];
    }
}

static Matrix trial_functions(Pool *pool, const WaveOperator *wave, double complex alpha,
                              StateLayout layout) {
    const Space *spaces[] = {&wave->p, &wave->q};
    const size_t size = wave->p.basis.size, fields = layout.squire ? 2 : 1;
    const size_t states = wave->p.tests + (layout.squire ? wave->q.tests : 0) +
                          layout.open[WALL_LOWER] + layout.open[WALL_UPPER];
    const Matrix trial = matrix_new(pool, fields * size, states);
    size_t state = 0;
    for (size_t field = 0; field < fields; field++)
        for (size_t n = spaces[field]->basis.boundary; n < size; n++)
            *matrix_at(trial, field * size + n, state++) = 1;
    for (size_t wall = 0; wall < WALL_COUNT; state += layout.open[wall++])
        for (size_t n = 0; layout.open[wall] && n < wave->p.basis.boundary; n++)
            *matrix_at(trial, n, state) = wave->p.basis.lift[wall][0][n];
    if (flow_walls(&wave->flow) > 1)
        return trial;
    const TopCondition top = wave->flow.top;
    const double complex k2 = wavenumber_squared(wave, alpha),
                         kappa = top == TOP_ASYMPTOTIC ? csqrt(k2) : 0;
    const Matrix of_p = matrix_block(trial, 0, 0, size, states);
    if (top == TOP_GIVEN_V)
        impose_top(&wave->p.basis, 0, 1, 0, of_p);
    else
        impose_top(&wave->p.basis, 1, -kappa, top == TOP_NEUMANN ? 0 : k2, of_p);
    if (layout.squire && top != TOP_GIVEN_U)
        impose_top(&wave->q.basis, 1, 0, -kappa, matrix_block(trial, size, 0, size, states));
    return trial;
}

/* Adds the rows of a Gram matrix that belong to test functions: its last ones. */
static void add_gram(Matrix sum, double complex factor, Matrix gram) {
    matrix_add(sum, factor, matrix_block(gram, gram.rows - sum.rows, 0, sum.rows, sum.columns));
}

static void add_orr_sommerfeld(const WaveOperator *wave, double complex alpha, Matrix all_mass,
                               Matrix all_dynamics) {
    const size_t rows = wave->p.tests, size = wave->p.basis.size;
    const Matrix mass = matrix_block(all_mass, 0, 0, rows, size);
    const Matrix dynamics = matrix_block(all_dynamics, 0, 0, rows, size);
    const double complex k2 = wavenumber_squared(wave, alpha);
    const double nu = wave->flow.viscosity;
    add_gram(mass, 1, wave->p_gram[1]);
    add_gram(mass, k2, wave->p_gram[0]);
    add_gram(dynamics, -nu, wave->p_gram[2]);
    add_gram(dynamics, -2 * nu * k2, wave->p_gram[1]);
    add_gram(dynamics, -nu * k2 * k2, wave->p_gram[0]);
    matrix_add(dynamics, -I * alpha, wave->u.shear);
    matrix_add(dynamics, -I * wave->beta, wave->w.shear);
    matrix_add(dynamics, -I * alpha * k2, wave->u.p);
    matrix_add(dynamics, -I * wave->beta * k2, wave->w.p);
    for (size_t n = 0; n < 2 && wave->flow.suction != 0; n++)
        matrix_add(dynamics, nu * (n ? k2 : 1), wave->crossing_p[n]);
}

static void add_squire(const WaveOperator *wave, double complex alpha, Matrix all_mass,
                       Matrix all_dynamics) {
    const size_t first = wave->p.tests, rows = wave->q.tests, size = wave->q.basis.size;
    const Matrix dynamics = matrix_block(all_dynamics, first, size, rows, size);
    const Matrix coupling = matrix_block(all_dynamics, first, 0, rows, size);
    const double nu = wave->flow.viscosity;
    add_gram(matrix_block(all_mass, first, size, rows, size), 1, wave->q_gram[0]);
    add_gram(dynamics, -nu, wave->q_gram[1]);
    add_gram(dynamics, -nu * wavenumber_squared(wave, alpha), wave->q_gram[0]);
    matrix_add(dynamics, -I * alpha, wave->u.q);
    matrix_add(dynamics, -I * wave->beta, wave->w.q);
    if (wave->flow.suction != 0)
        matrix_add(dynamics, nu, wave->crossing_q);
    matrix_add(coupling, -I * wave->beta, wave->u.coupling);
    matrix_add(coupling, I * alpha, wave->w.coupling);
}

Pencil wave_pencil(Pool *pool, const WaveOperator *wave, double complex alpha, StateLayout layout) {
    SCRATCH_POOL(scratch);
    const Matrix trial = trial_functions(pool, wave, alpha, layout);
    const size_t states = trial.columns;
    const Matrix mass = matrix_new(&scratch, states, trial.rows);
    const Matrix dynamics = matrix_new(&scratch, states, trial.rows);
    add_orr_sommerfeld(wave, alpha, mass, dynamics);
    if (layout.squire)
        add_squire(wave, alpha, mass, dynamics);
    const Pencil pencil = {.mass = matrix_product(pool, mass, trial),
                           .dynamics = matrix_product(pool, dynamics, trial),
                           .trial = trial};
    for (size_t n = states - layout.open[WALL_LOWER] - layout.open[WALL_UPPER]; n < states; n++)
        *matrix_at(pencil.mass, n, n) = 1;
    return pencil;
}

/* With the boundary polynomials among its test functions. */
static Space whole_space(Space space) {
    space.tests = space.basis.size;
    space.basis.boundary = 0;
    return space;
}

static void add_weighted(Matrix sum, double factor, const Space *space, const Matrix *gram,
                         size_t derivative, const double *weight) {
    const Space whole = whole_space(*space);
    if (weight)
        galerkin_add(sum, factor, &whole, derivative, weight, &whole, derivative);
    else
        matrix_add(sum, factor, gram[derivative]);
}

/* |u|^2 = |p'|^2 + k^2 |p|^2 + |q|^2. */
Matrix wave_energy_form(Pool *pool, const WaveOperator *wave, double alpha, const double *weight,
                        size_t coefficients) {
    const size_t size = wave->p.basis.size;
    const Matrix energy = matrix_new(pool, coefficients, coefficients);
    const Matrix of_p = matrix_block(energy, 0, 0, size, size);
    add_weighted(of_p, 1, &wave->p, wave->p_gram, 1, weight);
    add_weighted(of_p, creal(wavenumber_squared(wave, alpha)), &wave->p, wave->p_gram, 0, weight);
    if (coefficients > size)
        add_weighted(matrix_block(energy, size, size, size, size), 1, &wave->q, wave->q_gram, 0,
                     weight);
    return energy;
}

Matrix energy_system_coefficients(Pool *pool, const EnergySystem *system) {
    const Matrix coefficients = matrix_copy(pool, system->pencil.trial);
    matrix_divide_upper(coefficients, system->root);
    return coefficients;
}

Matrix wave_wall_pressure(Pool *pool, const WaveOperator *wave, double alpha,
                          const EnergySystem *system, Wall wall) {
    const size_t size = wave->p.basis.size;
    WaveOperator whole = *wave;
    whole.p = whole_space(wave->p);
    whole.u = advection_new(pool, &whole, wave->u.speed, wave->u.slope);
    whole.w = advection_new(pool, &whole, wave->w.speed, wave->w.slope);
    define_crossing(pool, &whole);
    const Matrix mass = matrix_new(pool, size, size), dynamics = matrix_new(pool, size, size);
    add_orr_sommerfeld(&whole, alpha, mass, dynamics);
    const Matrix test = matrix_new(pool, 1, size);
    for (size_t n = 0; n < wave->p.basis.boundary; n++)
        *matrix_at(test, 0, n) = (wall == WALL_LOWER ? 1 : -1) * wave->flow.height *
                                 wave->p.basis.lift[wall][0][n] / hypot(alpha, wave->beta);
    const Matrix p =
        matrix_block(energy_system_coefficients(pool, system), 0, 0, size, system->root.rows);
    const Matrix row = matrix_product(
        pool, matrix_product(pool, matrix_product(pool, test, mass), p), system->dynamics);
    matrix_add_product(row, -1, matrix_product(pool, test, dynamics), AS_IS, p, AS_IS);
    return row;
}

Status wave_check_wavenumber(double alpha, double beta) {
    if (!(square(alpha) + square(beta) > 0))
        return FAIL(STATUS_BAD_INPUT, "a wave needs a wavenumber, but alpha and beta are both 0");
    return STATUS_OK;
}

Status wave_energy_system(Pool *pool, const WaveOperator *wave, double alpha, StateLayout layout,
                          EnergySystem *system) {
    TRY(wave_check_wavenumber(alpha, wave->beta));
    system->pencil = wave_pencil(pool, wave, alpha, layout);
    const Matrix trial = system->pencil.trial;
    system->root = matrix_inner(
        pool, trial,
        matrix_product(pool, wave_energy_form(pool, wave, alpha, NULL, trial.rows), trial));
    TRY(matrix_cholesky(system->root));
    const Matrix rate = matrix_copy(pool, system->pencil.dynamics);
    TRY(matrix_solve(system->pencil.mass, rate));
    system->dynamics = matrix_product(pool, system->root, rate);
    matrix_divide_upper(system->dynamics, system->root);
    return STATUS_OK;
}
