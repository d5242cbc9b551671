#include "control/optimizer/preconditioner.h"

#include <float.h>
#include <lapacke.h>

#include "control/optimizer/hessian.h"

/* The damping as a share of H's largest diagonal entry: so much times the disturbance's mean
 * square, plus what stands for a layer's growth. Both come from trials. */
static const double NONLINEAR_SHARE = 250, GROWTH_SHARE = 0.05;
/* A damping above this share is renewed if the first step lowers J so many times. Later that would
 * cost the search what it has learnt of the curvature. */
static const double NOTABLE_SHARE = 1e-3, FALL = 5;
/* A damping that leaves nothing of H. */
static const double PLAIN_SHARE = 1e6;
/* Keeps a matrix positive definite against round-off. */
static const double LEAST_SHARE = 1e-11;
/* Matrices with many entries may take so many bytes in all. */
enum { MANY_ENTRIES = 64, MOST_ENTRIES = 256 };
static const double MOST_BYTES = 4e8;

typedef struct {
    Hessian hessian;
    double largest;           /* of its diagonal; 0 until it is computed */
    double damping, factored; /* mu, and that of the factors */
    double value;             /* at the origin, until the first step; then 0 */
    double *origin;
    WallSeries walls;
    double complex *columns; /* [own block][entry] */
} Preconditioner;

static void factor_block(const Solver *solver, size_t block, const void *context) {
    const Preconditioner *self = context;
    const size_t size = self->hessian.size;
    (void)solver;
    for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
        double complex *matrix = hessian_matrix(&self->hessian, block, lane);
        if (!matrix)
            continue;
        const double *diagonal = hessian_diagonal(&self->hessian, block, lane);
        double largest = 0;
        for (size_t j = 0; j < size; j++)
            largest = fmax(largest, diagonal[j]);
        for (size_t j = 0; j < size; j++) {
            for (size_t i = 0; i < j; i++)
                matrix[j * size + i] = conj(matrix[i * size + j]);
            matrix[j * size + j] = diagonal[j] + self->damping + LEAST_SHARE * largest;
        }
        LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)size, matrix, (lapack_int)size);
    }
}

typedef struct {
    const Preconditioner *self;
    char form; /* LAPACK's: 'N' for R^-1, and 'C' for its transpose */
} Solving;

static void solve_block(const Solver *solver, size_t block, const void *context) {
    const Solving *task = context;
    const Hessian *hessian = &task->self->hessian;
    const lapack_int size = (lapack_int)hessian->size;
    double complex *column = task->self->columns + block * hessian->size, *entries[MOST_ENTRIES];
    (void)solver;
    for (size_t n = 0; n < hessian->size; n++)
        entries[n] =
            series_knot(
                &task->self->walls,
                1 + n / hessian->walls)[block * WALL_COUNT + hessian->wall[n % hessian->walls]]
                .mode;
    for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
        const double complex *matrix = hessian_matrix(hessian, block, lane);
        if (!matrix)
            continue;
        for (size_t n = 0; n < hessian->size; n++)
            column[n] = entries[n][lane];
        LAPACKE_ztrtrs_work(LAPACK_COL_MAJOR, 'U', task->form, 'N', size, 1, matrix, size, column,
                            size);
        for (size_t n = 0; n < hessian->size; n++)
            entries[n][lane] = column[n];
    }
}

/* The control's map to the walls and its transpose cancel, but for an interval and an area. */
static void solve(Preconditioner *self, char form, const double *from, double *to) {
    const Problem *problem = self->hessian.problem;
    const ProblemPart *part = problem->parts;
    const Solver *solver = problem->trajectory.march.solver;
    if (self->factored != self->damping)
        solver_for_blocks(solver, factor_block, self);
    self->factored = self->damping;
    Inputs inputs = {.walls = self->walls};
    part->control->direction(part->shape.self, from, &inputs);
    solver_for_blocks(solver, solve_block, &(Solving){self, form});
    part->control->transpose(part->shape.self, self->origin, &inputs, to);
    const double scale = (self->walls.times[1] - self->walls.times[0]) * solver->settings.grid.lx *
                         solver->settings.grid.lz;
    for (size_t i = 0; i < problem->size; i++)
        to[i] *= scale;
}

static Status prepare(void *context) {
    Preconditioner *self = context;
    const Hessian *hessian = &self->hessian;
    if (self->largest > 0)
        return STATUS_OK;
    TRY(hessian_compute(hessian));
    double largest = DBL_MIN;
    for (size_t n = 0; n < self->walls.grid->own.count * hessian->lanes * hessian->size; n++)
        largest = fmax(largest, hessian->diagonals[n]);
    self->largest = team_max(largest);
    return STATUS_OK;
}

static double nonlinear_share(const Problem *problem, double value) {
    const Objective *objective = &problem->objective;
    const Solver *solver = objective->density.solver;
    const double duration = objective->terminal ? 1 : objective->end - objective->start;
    return NONLINEAR_SHARE * 2 * value /
           (grid_volume(&solver->grid) * duration * square(solver->settings.flow.speed));
}

static double growth_share(const Problem *problem) {
    return flow_is_spatial(&problem->objective.density.solver->settings.flow) ? GROWTH_SHARE : 0;
}

/* Waves may die out before a late observation, and still decide what it sees through the streaks
 * that they leave. H knows nothing of that, and would lead the search astray. */
static bool misses_interaction(const Problem *problem, double value) {
    const WallSeries *knots = &problem->gradient;
    const double middle = (knots->times[0] + knots->times[knots->knots - 1]) / 2;
    return !problem->objective.terminal &&
           problem->objective.start > middle * (1 + copysign(1e-9, middle)) &&
           nonlinear_share(problem, value) > NOTABLE_SHARE + growth_share(problem);
}

/* The first step is Newton's, unless that promises to lower J by more than J. */
static void centre(void *context, Iterate at, double *step, double *gradient_y) {
    Preconditioner *self = context;
    const Problem *problem = self->hessian.problem;
    memcpy(self->origin, at.x, problem->size * sizeof *at.x);
    const bool plain = misses_interaction(problem, at.value);
    self->value = plain ? 0 : at.value;
    self->damping =
        (plain ? PLAIN_SHARE : nonlinear_share(problem, at.value) + growth_share(problem)) *
        self->largest;
    solve(self, 'C', at.gradient, gradient_y);
    *step = fmin(plain ? INFINITY : 1,
                 (plain ? 1 : 2) * at.value / problem_dot(problem, gradient_y, gradient_y));
}

static void place(void *context, const double *y, double *x) {
    Preconditioner *self = context;
    solve(self, 'N', y, x);
    for (size_t i = 0; i < self->hessian.problem->size; i++)
        x[i] += self->origin[i];
}

static bool pull_back(void *context, Iterate at, double *gradient_y) {
    Preconditioner *self = context;
    solve(self, 'C', at.gradient, gradient_y);
    const Problem *problem = self->hessian.problem;
    const double first = self->value;
    self->value = 0;
    return at.value < first / FALL &&
           nonlinear_share(problem, first) > NOTABLE_SHARE + growth_share(problem);
}

static void keep(void *context, const Archive *archive) {
    Preconditioner *self = context;
    keep_number(archive, "preconditioner.damping", &self->damping);
    keep_number(archive, "preconditioner.value", &self->value);
    keep_values(archive, "preconditioner.origin", self->origin, self->hessian.problem->size);
}

static bool is_described(const Problem *problem) {
    const SolverSettings *settings = &problem->trajectory.march.solver->settings;
    const PatchSettings *patch = &problem->patch;
    const size_t entries =
        (problem->gradient.knots - 2) * ((size_t)patch->wall[WALL_LOWER] + patch->wall[WALL_UPPER]);
    const double bytes =
        (double)(mode_counts(&settings->grid).blocks * sizeof(Lanes)) * square((double)entries);
    return problem->part_count == 1 && problem->parts->control == &WALLS_CONTROL &&
           problem->parts->shape.orthogonal && !problem->parts->shape.bounded &&
           problem->count > 0 && !settings->flow.slip && !patch->net_flux &&
           !settings->flow.sliding && settings->les.model == LES_NONE &&
           problem->objective.density.observable == &ENERGY_OBSERVABLE &&
           (entries <= MANY_ENTRIES || (entries <= MOST_ENTRIES && bytes <= MOST_BYTES));
}

const Substitution *preconditioner_new(Pool *pool, const Problem *problem) {
    if (!is_described(problem))
        return NULL;
    const WallSeries *shape = &problem->gradient;
    Preconditioner *self = POOL_NEW(pool, 1, Preconditioner);
    *self = (Preconditioner){hessian_new(pool, problem), .factored = NAN,
                             .origin = POOL_ROOM(pool, problem->size, double),
                             .walls = series_new(pool, shape->grid, shape->knots, shape->times)};
    self->columns = POOL_ROOM(pool, shape->grid->own.count * self->hessian.size, double complex);
    Substitution *made = POOL_NEW(pool, 1, Substitution);
    *made = (Substitution){prepare, NULL, NULL, centre, place, pull_back, keep, self};
    return made;
}
