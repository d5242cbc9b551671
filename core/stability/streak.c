/* The linearised boundary-layer equations for (u, v, i w, p) exp(i beta z), in conservation form:
 *
 *   (U u)_x + V u' + U' v = nu (u'' - beta^2 u)
 *   (U v + V u)_x + 2 (V v)' - beta V w + p' = nu (v'' - beta^2 v)
 *   (U w)_x + (V w)' + beta p = nu (w'' - beta^2 w)
 *   u_x + v' - beta w = 0
 *
 * Testing the second with a clamped psi and the third with psi' / beta removes the pressure from
 * their sum. That leaves (flux z)_x + rest z = 0 for the coefficients z of u, v and w. */
#include "core/stability/streak.h"

#include "core/stability/operator.h"
#include "core/support/numbers.h"

enum { DEFAULT_STEPS = 200, STENCIL = 4, MOST_STATIONS = 100000 };
typedef enum { PART_U, PART_V, PART_W, PART_COUNT } Part;

struct StreakField {
    StreakProblem problem;
    double height;
    Space space[PART_COUNT];
    size_t first[PART_COUNT + 1]; /* where each part begins in z */
    Matrix stations;              /* z, one column a station */
};

/* Even in sqrt(x - x_start), like the thickness of the viscous layer that starts there. */
static double station_x(const StreakProblem *problem, size_t j) {
    return problem->x_start +
           (problem->x_end - problem->x_start) * square((double)j / (double)problem->steps);
}

static double station_index(const StreakProblem *problem, double x) {
    return (double)problem->steps *
           sqrt(fmax(x - problem->x_start, 0) / (problem->x_end - problem->x_start));
}

static double height_at(const StreakField *field, double xi) {
    return field->height * (xi + 1) / 2;
}

static Matrix rows_of(const StreakField *field, Matrix z, Part part) {
    return matrix_block(z, field->first[part], 0, field->space[part].tests, z.columns);
}

/* Adds factor * mean of D^a test * profile * D^b trial to one block. */
static void add_term(const StreakField *field, Matrix sum, double factor, Part test, size_t a,
                     const double *profile, Part trial, size_t b) {
    const Space *space = field->space;
    galerkin_add(matrix_block(sum, field->first[test], field->first[trial], space[test].tests,
                              space[trial].tests),
                 factor, &space[test], a, profile, &space[trial], b);
}

/* The terms that do not depend on x. The rows of w hold continuity. */
static void add_constant_terms(const StreakField *field, Matrix flux, Matrix rest) {
    const double nu = field->problem.laminar->flow.viscosity, beta = field->problem.beta;
    for (Part part = PART_U; part <= PART_V; part++) {
        add_term(field, rest, nu, part, 1, NULL, part, 1);
        add_term(field, rest, nu * beta * beta, part, 0, NULL, part, 0);
    }
    add_term(field, rest, nu / beta, PART_V, 2, NULL, PART_W, 1);
    add_term(field, rest, nu * beta, PART_V, 1, NULL, PART_W, 0);
    add_term(field, flux, 1, PART_W, 0, NULL, PART_U, 0);
    add_term(field, rest, 1, PART_W, 0, NULL, PART_V, 1);
    add_term(field, rest, -beta, PART_W, 0, NULL, PART_W, 0);
}

static void add_advection(Pool *pool, const StreakField *field, double x, Matrix flux,
                          Matrix rest) {
    const Quadrature *rule = &field->space[PART_U].quadrature;
    const double beta = field->problem.beta;
    double *u = POOL_NEW(pool, 3 * rule->count, double);
    double *shear = u + rule->count, *v = shear + rule->count;
    for (size_t g = 0; g < rule->count; g++) {
        const double y = height_at(field, rule->xi[g]);
        const LaminarPoint point = laminar_at(field->problem.laminar, x, y);
        u[g] = point.u[0];
        shear[g] = point.u[1];
        v[g] = laminar_normal_speed(field->problem.laminar, x, y);
    }
    add_term(field, flux, 1, PART_U, 0, u, PART_U, 0);
    add_term(field, rest, 1, PART_U, 0, v, PART_U, 1);
    add_term(field, rest, 1, PART_U, 0, shear, PART_V, 0);
    add_term(field, flux, 1, PART_V, 0, u, PART_V, 0);
    add_term(field, flux, 1, PART_V, 0, v, PART_U, 0);
    add_term(field, flux, 1 / beta, PART_V, 1, u, PART_W, 0);
    add_term(field, rest, -2, PART_V, 1, v, PART_V, 0);
    add_term(field, rest, -beta, PART_V, 0, v, PART_W, 0);
    add_term(field, rest, -1 / beta, PART_V, 2, v, PART_W, 0);
}

/* U at x_start, which is uniform at the leading edge. */
static double inflow_speed(const StreakField *field, double xi) {
    const StreakProblem *problem = &field->problem;
    if (problem->x_start <= -problem->laminar->x0)
        return 1;
    return laminar_at(problem->laminar, problem->x_start, height_at(field, xi)).u[0];
}

/* With u = 0 the inflow acts only through the flux of the rows of v, and the least energy for a
 * given flux has (v, w) = U (s, s' / beta) with a clamped s. This matrix takes the coefficients of
 * s to that flux, and is also the quadratic form of their mean energy. */
static Matrix inflow_flux(Pool *pool, const StreakField *field) {
    const Space *space = &field->space[PART_V];
    double *weight = POOL_NEW(pool, space->quadrature.count, double);
    for (size_t g = 0; g < space->quadrature.count; g++)
        weight[g] = square(inflow_speed(field, space->quadrature.xi[g]));
    const Matrix flux = matrix_new(pool, space->tests, space->tests);
    galerkin_add(flux, 1, space, 0, weight, space, 0);
    galerkin_add(flux, 1 / square(field->problem.beta), space, 1, weight, space, 1);
    return flux;
}

typedef struct {
    Matrix flux, rest;  /* the constant terms */
    Matrix last, older; /* flux z at the two stations behind */
    Matrix z;
} Stations;

/* Second-order backward differences on uneven steps, after one step of first order. */
static Status advance_station(Pool *pool, const StreakField *field, size_t j, Stations *stations) {
    const StreakProblem *problem = &field->problem;
    const double x = station_x(problem, j), step = x - station_x(problem, j - 1);
    const double ratio = j > 1 ? step / (x - step - station_x(problem, j - 2)) : 0;
    const Matrix flux = matrix_copy(pool, stations->flux),
                 system = matrix_copy(pool, stations->rest);
    add_advection(pool, field, x, flux, system);
    matrix_add(system, (1 + 2 * ratio) / (1 + ratio) / step, flux);
    matrix_assign(stations->z, stations->last);
    matrix_scale(stations->z, (1 + ratio) / step);
    matrix_add(stations->z, -square(ratio) / (1 + ratio) / step, stations->older);
    TRY(matrix_solve(system, stations->z));
    matrix_assign(stations->older, stations->last);
    matrix_assign(stations->last, matrix_product(pool, flux, stations->z));
    return STATUS_OK;
}

/* Marches the columns of inflow, fluxes at x_start, to a station. The first column's z is recorded
 * at every station on the way. */
static Status march_to(Pool *pool, const StreakField *field, Matrix inflow, size_t station,
                       Matrix *z) {
    const size_t states = field->first[PART_COUNT];
    Stations stations = {.flux = matrix_new(pool, states, states),
                         .rest = matrix_new(pool, states, states),
                         .last = matrix_new(pool, states, inflow.columns),
                         .older = matrix_new(pool, states, inflow.columns),
                         .z = matrix_new(pool, states, inflow.columns)};
    add_constant_terms(field, stations.flux, stations.rest);
    matrix_assign(rows_of(field, stations.last, PART_V), inflow);
    for (size_t j = 1; j <= station; j++) {
        SCRATCH_POOL(scratch);
        TRY(advance_station(&scratch, field, j, &stations));
        matrix_assign(matrix_column(field->stations, j), matrix_column(stations.z, 0));
    }
    *z = stations.z;
    return STATUS_OK;
}

static Matrix part_gram(Pool *pool, const StreakField *field, Part part) {
    const Space *space = &field->space[part];
    const size_t first = space->basis.boundary;
    return matrix_block(space_gram(pool, space, 0), first, first, space->tests, space->tests);
}

/* The s of the optimum, with unit energy: the first singular vector of the map from inflows of unit
 * energy to u at x_end. */
static Status optimise(Pool *pool, const StreakField *field, Matrix flux, double *gain, Matrix s) {
    const Matrix root = matrix_copy(pool, flux), u_root = part_gram(pool, field, PART_U);
    TRY(matrix_cholesky(root));
    TRY(matrix_cholesky(u_root));
    Matrix z;
    TRY(march_to(pool, field, matrix_adjoint(pool, root), field->problem.steps, &z));
    const Matrix response = matrix_product(pool, u_root, rows_of(field, z, PART_U));
    TRY(matrix_largest_gain(response, gain, &s));
    /* The first Dirichlet function is negative, and holds the mean of u. */
    const double complex mean = -*matrix_product(pool, response, s).entries;
    matrix_scale(s, cabs(mean) / mean / sqrt(field->height));
    return matrix_solve(root, s);
}

/* Station 0 by projection of (v, w) = U (s, s' / beta). */
static Status record_inflow(Pool *pool, const StreakField *field, Matrix s) {
    const Space *space = field->space;
    double *speed = POOL_NEW(pool, space->quadrature.count, double);
    for (size_t g = 0; g < space->quadrature.count; g++)
        speed[g] = inflow_speed(field, space->quadrature.xi[g]);
    for (Part part = PART_V; part <= PART_W; part++) {
        const Matrix moments = matrix_new(pool, space[part].tests, s.rows);
        galerkin_add(moments, part == PART_W ? 1 / field->problem.beta : 1, &space[part], 0, speed,
                     &space[PART_V], part == PART_W);
        const Matrix z = rows_of(field, matrix_column(field->stations, 0), part);
        matrix_assign(z, matrix_product(pool, moments, s));
        TRY(matrix_solve(part_gram(pool, field, part), z));
    }
    return STATUS_OK;
}

static Status find_streak(Pool *pool, Streak *streak) {
    const StreakField *field = streak->field;
    const Matrix flux = inflow_flux(pool, field), s = matrix_new(pool, flux.rows, 1);
    Matrix z;
    TRY(optimise(pool, field, flux, &streak->gain, s));
    TRY(record_inflow(pool, field, s));
    TRY(march_to(pool, field, matrix_product(pool, flux, s), streak->count - 1, &z));
    for (Part part = PART_U; part < PART_COUNT; part++) {
        const Matrix values = rows_of(field, field->stations, part);
        const Matrix weighted = matrix_product(pool, part_gram(pool, field, part), values);
        for (size_t j = 0; j < streak->count; j++)
            for (size_t n = 0; n < values.rows; n++)
                streak->energy[j] += field->height * creal(*matrix_at(values, n, j)) *
                                     creal(*matrix_at(weighted, n, j));
    }
    return STATUS_OK;
}

static Status check_problem(const StreakProblem *problem) {
    const Laminar *laminar = problem->laminar;
    if (laminar->flow.kind != FLOW_BOUNDARY_LAYER || laminar->flow.crossflow != 0)
        return FAIL(STATUS_BAD_INPUT,
                    "the optimal streak needs a boundary layer with no cross-flow");
    if (!(fabs(problem->beta) > 0))
        return FAIL(STATUS_BAD_INPUT, "the optimal streak needs a spanwise wavenumber beta");
    const double run = problem->x_start + laminar->x0;
    if (!(run > 0 || (run == 0 && laminar->flow.m == 0)) || !(problem->x_end > problem->x_start))
        return FAIL(STATUS_BAD_INPUT,
                    "the optimal streak must start behind the leading edge at x = %g and end "
                    "further downstream, not run from x = %g to %g",
                    -laminar->x0, problem->x_start, problem->x_end);
    if (problem->steps < STENCIL || !(station_index(problem, problem->x_last) < MOST_STATIONS))
        return FAIL(STATUS_BAD_INPUT,
                    "the optimal streak needs at least %d steps to x = %g and at most %d to x = %g",
                    STENCIL, problem->x_end, MOST_STATIONS, problem->x_last);
    return wave_check_size(problem->size);
}

/* The box holds the layer and the tail exp(-beta y) above it, so the top can be a wall. */
static StreakField *field_new(Pool *pool, const StreakProblem *problem, size_t stations) {
    StreakField *field = POOL_NEW(pool, 1, StreakField);
    field->problem = *problem;
    field->height =
        3 * laminar_thickness(problem->laminar, problem->x_last) + 10 / fabs(problem->beta);
    const Quadrature rule = quadrature_new(pool, problem->size);
    for (Part part = PART_U; part < PART_COUNT; part++) {
        field->space[part] = space_new(pool, part == PART_V ? BASIS_CLAMPED : BASIS_DIRICHLET,
                                       problem->size, field->height, rule);
        field->first[part + 1] = field->first[part] + field->space[part].tests;
    }
    field->stations = matrix_new(pool, field->first[PART_COUNT], stations);
    return field;
}

Status optimal_streak(Pool *pool, const StreakProblem *problem, Streak *streak) {
    StreakProblem full = *problem;
    full.steps = problem->steps ? problem->steps : DEFAULT_STEPS;
    full.x_last = fmax(problem->x_last, problem->x_end);
    TRY(check_problem(&full));
    const size_t count = (size_t)ceil(station_index(&full, full.x_last)) + 1;
    *streak = (Streak){.count = count,
                       .x = POOL_NEW(pool, count, double),
                       .energy = POOL_NEW(pool, count, double),
                       .field = field_new(pool, &full, count)};
    for (size_t j = 0; j < count; j++)
        streak->x[j] = station_x(&full, j);
    SCRATCH_POOL(scratch);
    return find_streak(&scratch, streak);
}

/* Cubic interpolation between the stations. */
static Matrix state_at(Pool *pool, const Streak *streak, double x) {
    const StreakField *field = streak->field;
    const double index = fmin(station_index(&field->problem, x), (double)(streak->count - 1));
    const size_t first = size_min((size_t)fmax(index - 1, 0), streak->count - STENCIL);
    const Matrix z = matrix_new(pool, field->stations.rows, 1);
    for (size_t j = first; j < first + STENCIL; j++) {
        double weight = 1;
        for (size_t i = first; i < first + STENCIL; i++)
            weight *= i == j ? 1 : (index - (double)i) / ((double)j - (double)i);
        matrix_add(z, weight, matrix_column(field->stations, j));
    }
    return z;
}

void streak_velocity(const Streak *streak, double x, size_t count, const double *y,
                     WaveVelocity *velocity) {
    SCRATCH_POOL(pool);
    const StreakField *field = streak->field;
    const Matrix z = state_at(&pool, streak, x);
    const Matrix all = matrix_new(&pool, field->problem.size, PART_COUNT);
    for (Part part = PART_U; part < PART_COUNT; part++) {
        const Space *space = &field->space[part];
        matrix_assign(matrix_block(all, space->basis.boundary, part, space->tests, 1),
                      rows_of(field, z, part));
    }
    for (size_t j = 0; j < count; j++) {
        double value[PART_COUNT] = {0};
        for (Part part = PART_U; part < PART_COUNT && y[j] < field->height; part++)
            value[part] = creal(series_at(&field->space[part].basis, matrix_at(all, 0, part), 0,
                                          2 * y[j] / field->height - 1));
        velocity[j] = (WaveVelocity){value[PART_U], value[PART_V], I * value[PART_W]};
    }
}
