#include "control/feedback/estimator.h"

#include "core/step/parallel.h"

/* A disturbance that is scaled by this has no nonlinear terms, to the last bit. */
static const double TINY = 0x1p-100;

typedef Lanes Response[READING_COUNT][READING_COUNT];

struct Estimator {
    EstimatorSettings settings;
    Solver solver;         /* the flow's, with the sources and terms that the estimator knows */
    ParallelFlow parallel; /* for the linear estimator of a parallel flow */
    WallSensors sensors;
    Response *response; /* for each own block */
    Lanes *state;       /* a linear estimator's is the disturbance alone */
    Lanes *flow;        /* room for that plus the reference; NULL if they are the same */
    Lanes *rate;        /* L times the error in the readings, at the end of the last step */
    Lanes *wall;
    Lanes *own, *undisturbed, *error; /* readings */
    /* The error in the pressure in the last step, less what corrections have removed since; and
     * the rate at which they do. */
    Lanes *earlier, *removal;
    double earlier_dt;
    size_t steps;
};

static bool is_linear(const Estimator *estimator) {
    return estimator->settings.kind == ESTIMATOR_LINEAR;
}

static bool steps_by_block(const Estimator *estimator) {
    return is_linear(estimator) && !flow_is_spatial(&estimator->solver.settings.flow);
}

static void gather_response(const Grid *grid, const Gains *filter, Response *response) {
    for (size_t n = 0; n < grid->own.count * BLOCK_MODES; n++) {
        const size_t block = n / BLOCK_MODES, lane = n % BLOCK_MODES;
        if (grid->block[block].k.at[2 * lane] == 0)
            continue;
        const double *entry =
            filter->response + RESPONSE_SIZE * gains_mode(grid, &grid->block[block], lane);
        for (size_t i = 0; i < READING_COUNT; i++)
            for (size_t j = 0; j < READING_COUNT; j++, entry += 2)
                response[block][i][j].mode[lane] = entry[0] + I * entry[1];
    }
}

static void step_whole(const Solver *solver, const Step *step, Lanes *state) {
    for (size_t stage = 0; stage < solver->scheme.stages; stage++)
        stage_apply(solver, step, stage, state, state);
}

/* The flow is steady, so the pressure of any short step is its own. */
static void read_undisturbed(Estimator *estimator, const Solver *solver) {
    const Grid *grid = &solver->grid;
    Solver undisturbed = *solver;
    undisturbed.sources = solver->base_sources;
    readings_shear(solver, estimator->settings.reference, estimator->undisturbed);
    state_copy(grid, estimator->settings.reference, estimator->flow);
    step_whole(
        &undisturbed,
        &(Step){.dt = 0.1 * grid->settings.lx / (double)grid->settings.nx,
                estimator->wall,
                .trial = true,
                .wall_pressure = readings_of(grid, estimator->undisturbed, MEASURE_PRESSURE)},
        estimator->flow);
}

static void set_start(Estimator *estimator, const Solver *solver) {
    const EstimatorSettings *settings = &estimator->settings;
    const Lanes *first = settings->first ? settings->first : settings->reference;
    if (first)
        state_copy(&solver->grid, first, estimator->state);
    if (estimator->flow) {
        lanes_add(state_size(&solver->grid), -1, settings->reference, estimator->state);
        read_undisturbed(estimator, solver);
    }
    step_reset_models(&estimator->solver, estimator->state);
}

Estimator *estimator_new(Pool *pool, const Solver *solver, const EstimatorSettings *settings) {
    const Grid *grid = &solver->grid;
    const bool linear = settings->kind == ESTIMATOR_LINEAR;
    Estimator *estimator = POOL_NEW(pool, 1, Estimator);
    *estimator = (Estimator){*settings,
                             *solver,
                             parallel_flow_new(pool, solver, 0),
                             wall_sensors_new(pool, grid, &settings->sensors),
                             POOL_ROOM(pool, grid->own.count, Response),
                             state_new(pool, grid),
                             linear && settings->reference ? state_new(pool, grid) : NULL,
                             state_new(pool, grid),
                             wall_new(pool, grid),
                             readings_new(pool, grid),
                             readings_new(pool, grid),
                             readings_new(pool, grid),
                             POOL_NEW(pool, wall_part_size(grid), Lanes),
                             .removal = POOL_NEW(pool, wall_part_size(grid), Lanes)};
    estimator->solver.sources = solver->base_sources;
    if (linear)
        estimator->solver = estimator->parallel.solver;
    if (pool->counts)
        return estimator;
    gather_response(grid, settings->filter, estimator->response);
    set_start(estimator, solver);
    return estimator;
}

typedef struct {
    Estimator *estimator;
    const Step *step;
} Following;

static void correct_block(const Estimator *estimator, size_t block, double duration) {
    const size_t rows = state_offset(&estimator->solver.grid, 1, VARIABLE_P);
    lanes_add(rows, duration, estimator->rate + block * rows, estimator->state + block * rows);
    lanes_add(WALL_COUNT, -duration, estimator->removal + block * WALL_COUNT,
              estimator->earlier + block * WALL_COUNT);
}

static void begin_block(const Solver *solver, size_t block, const void *context) {
    const Following *task = context;
    Estimator *estimator = task->estimator;
    correct_block(estimator, block, task->step->dt / 2);
    if (!steps_by_block(estimator))
        return;
    parallel_flow_step(&estimator->parallel, task->step, block, estimator->state);
    readings_shear_of_block(solver, block, estimator->state, estimator->own);
}

static void predict(Estimator *estimator, const Step *step) {
    const Solver *solver = &estimator->solver;
    const Grid *grid = &solver->grid;
    lanes_clear(wall_part_size(grid), step->wall_pressure);
    solver_for_blocks(solver, begin_block, &(Following){estimator, step});
    if (steps_by_block(estimator))
        return;
    if (is_linear(estimator)) {
        state_scale(grid, TINY, estimator->state);
        lanes_scale(wall_size(grid), TINY, estimator->wall);
    }
    step_whole(solver, step, estimator->state);
    if (is_linear(estimator)) {
        state_scale(grid, 1 / TINY, estimator->state);
        lanes_scale(wall_part_size(grid), 1 / TINY,
                    readings_of(grid, estimator->own, MEASURE_PRESSURE));
    }
    readings_shear(solver, estimator->state, estimator->own);
}

/* The error in the pressure is that at the middle of the step, and is carried on to its end. */
static void find_error(Estimator *estimator, double dt, const Lanes *readings) {
    const Grid *grid = &estimator->solver.grid;
    Lanes *error = estimator->error, *pressure = readings_of(grid, error, MEASURE_PRESSURE);
    memcpy(error, readings, readings_size(grid) * sizeof *error);
    lanes_add(readings_size(grid), -1, estimator->undisturbed, error);
    lanes_add(readings_size(grid), -1, estimator->own, error);
    wall_sensors_add_noise(&estimator->sensors, estimator->steps, error);
    const double lead = estimator->steps > 0 ? dt / (dt + estimator->earlier_dt) : 0;
    for (size_t n = 0; n < wall_part_size(grid); n++) {
        const Lanes middle = pressure[n];
        lanes_scale(1, 1 + lead, &pressure[n]);
        lanes_add(1, -lead, &estimator->earlier[n], &pressure[n]);
        estimator->earlier[n] = middle;
    }
    wall_sensors_confine(&estimator->sensors, error);
}

static void add_product(double sign, const Lanes *a, const Lanes *b, Lanes *sum) {
    FOR_LANES (l)
        sum->part[l] += sign * complex_product(a->part[l], b->part[l]);
}

/* (1 + duration response) x = x, by Gauss and Jordan. The response is a positive Hermitian matrix
 * but for the readings' units, so the pivots are real and at least 1. */
static void solve_response(const Lanes *response, double duration, Lanes *x) {
    Response a = {0};
    lanes_add((size_t)READING_COUNT * READING_COUNT, duration, response, (Lanes *)a);
    for (size_t j = 0; j < READING_COUNT; j++) {
        Lanes inverse;
        for (size_t i = 0; i < LANE_COUNT; i++)
            inverse.at[i] = 1 / (1 + a[j][j].at[i - i % 2]);
        FOR_LANES (l) {
            x[j].part[l] *= inverse.part[l];
            for (size_t n = j + 1; n < READING_COUNT; n++)
                a[j][n].part[l] *= inverse.part[l];
        }
        for (size_t i = 0; i < READING_COUNT; i++) {
            if (i == j)
                continue;
            add_product(-1, &a[i][j], &x[j], &x[i]);
            for (size_t n = j + 1; n < READING_COUNT; n++)
                add_product(-1, &a[i][j], &a[j][n], &a[i][n]);
        }
    }
}

/* The first step has no error from before it, so all its correction is at its end. */
static void end_block(const Solver *solver, size_t block, const void *context) {
    const Following *task = context;
    const Estimator *estimator = task->estimator;
    const Grid *grid = &solver->grid;
    const Gains *filter = estimator->settings.filter;
    const size_t rows = state_offset(grid, 1, VARIABLE_P);
    const double duration = task->step->dt / (estimator->steps > 0 ? 2 : 1);
    Lanes error[READING_COUNT] = {0}, *rate = estimator->rate + block * rows,
          *removal = estimator->removal + block * WALL_COUNT;
    for (size_t r = 0; r < READING_COUNT; r++)
        if (filter->row[r])
            error[r] = readings_of(grid, estimator->error,
                                   (Measure)(r / WALL_COUNT))[block * WALL_COUNT + r % WALL_COUNT];
    solve_response((const Lanes *)estimator->response[block], duration, error);
    lanes_clear(rows, rate);
    lanes_clear(WALL_COUNT, removal);
    for (size_t r = 0; r < READING_COUNT; r++) {
        for (size_t n = 0; filter->row[r] && n < rows; n++)
            add_product(1, &error[r], &filter->row[r][block * rows + n], &rate[n]);
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            add_product(1, &estimator->response[block][reading_index(MEASURE_PRESSURE, wall)][r],
                        &error[r], &removal[wall]);
    }
    correct_block(estimator, block, duration);
}

void estimator_advance(Estimator *estimator, Step step, const Lanes *readings) {
    const Grid *grid = &estimator->solver.grid;
    memcpy(estimator->wall, step.wall, wall_size(grid) * sizeof(Lanes));
    step.wall = estimator->wall;
    step.wall_pressure = readings_of(grid, estimator->own, MEASURE_PRESSURE);
    predict(estimator, &step);
    find_error(estimator, step.dt, readings);
    solver_for_blocks(&estimator->solver, end_block, &(Following){estimator, &step});
    estimator->earlier_dt = step.dt;
    estimator->steps++;
}

Deviation estimator_deviation(const Estimator *estimator) {
    return (Deviation){estimator->state,
                       is_linear(estimator) ? NULL : estimator->settings.reference};
}

const Lanes *estimator_flow(const Estimator *estimator) {
    const Grid *grid = &estimator->solver.grid;
    if (!estimator->flow)
        return estimator->state;
    state_copy(grid, estimator->settings.reference, estimator->flow);
    lanes_add(state_size(grid), 1, estimator->state, estimator->flow);
    return estimator->flow;
}

/* The names of the estimate's parts are those of the flow's, after a prefix. */
static void keep_prefixed(void *context, const KeptArray *array) {
    SCRATCH_POOL(pool);
    KeptArray renamed = *array;
    renamed.name = pool_print(&pool, "estimator.%s", array->name);
    keep_array(context, renamed);
}

void estimator_keep(Estimator *estimator, const Archive *archive) {
    const Grid *grid = &estimator->solver.grid;
    const Archive own = {keep_prefixed, (void *)archive, archive->restoring};
    state_keep(grid, estimator->state, &own);
    keep_blocks(&own, "rate", grid, estimator->rate, state_offset(grid, 1, VARIABLE_P));
    keep_blocks(&own, "earlier", grid, estimator->earlier, WALL_COUNT);
    keep_blocks(&own, "removal", grid, estimator->removal, WALL_COUNT);
    keep_number(&own, "earlier_dt", &estimator->earlier_dt);
    keep_count(&own, "steps", &estimator->steps);
}
