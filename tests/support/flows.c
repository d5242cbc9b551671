#include "tests/support/flows.h"

#include "core/terms/list.h"
#include "tests/support/laminar_flows.h"

static Curve slowing_stream(TopCondition top) {
    enum { POINTS = 200 };
    double *x = NEW(POINTS, double), *values = NEW(POINTS, double);
    for (size_t i = 0; i < POINTS; i++) {
        x[i] = 0.3 * (double)i;
        const double bump = exp(-square((x[i] - 20) / 7));
        values[i] = top == TOP_GIVEN_U ? 1 - 0.05 * bump : 0.03 * bump;
    }
    return (Curve){POINTS, x, values};
}

/* From the settings of a channel or a growing layer. */
static void vary(Example example, SolverSettings *settings) {
    FlowSettings *flow = &settings->flow;
    flow->net_flux = example != OPEN_CHANNEL;
    if (example == OPEN_CHANNEL) {
        flow->kind = FLOW_OPEN_CHANNEL;
        flow->top = TOP_GIVEN_V;
        flow->driving = DRIVING_FLOW_RATE;
        settings->grid.bottom = 0;
        settings->grid.height = flow->height = 1;
    } else if (example == SUCTION_COUETTE) {
        flow->kind = FLOW_COUETTE;
        flow->suction = 0.01;
    } else if (example == SUCTION_LAYER) {
        *flow = (FlowSettings){FLOW_SUCTION_LAYER,   1.0 / 300,       8, 1,
                               .suction = 1.0 / 300, .net_flux = true};
    } else {
        flow->top = example == LID_V ? TOP_GIVEN_V : TOP_GIVEN_U;
        settings->free_stream = slowing_stream(flow->top);
    }
}

static SolverSettings plain_settings(Example example, size_t nx, size_t ny, size_t nz) {
    SolverSettings settings = {.grid = {nx, ny, nz, 2 * M_PI, 2 * M_PI, -1, 2, false},
                               .with_adjoint = true};
    if (example <= COUETTE) {
        settings.flow =
            (example == COUETTE ? couette_flow : poiseuille_flow)(scratch_pool(), 200)->flow;
        settings.flow.driving = example == CHANNEL ? DRIVING_FLOW_RATE : DRIVING_PRESSURE_GRADIENT;
        return settings;
    }
    settings.grid = (GridSettings){nx, ny, nz, 60, 12, 0, 8, false};
    settings.flow = swept_flow(scratch_pool(), settings.grid.height)->flow;
    settings.flow.growth = example >= SPATIAL_ASYMPTOTIC ? GROWTH_SPATIAL : GROWTH_PARALLEL;
    settings.flow.top =
        example == PARALLEL_NEUMANN || example == SPATIAL_NEUMANN ? TOP_NEUMANN : TOP_ASYMPTOTIC;
    if (flow_is_spatial(&settings.flow))
        settings.fringe = (FringeSettings){1, 20, 12, 6};
    return settings;
}

SolverSettings example_settings(Example example, size_t nx, size_t ny, size_t nz) {
    if (example < OPEN_CHANNEL)
        return plain_settings(example, nx, ny, nz);
    SolverSettings settings = plain_settings(
        example < SUCTION_LAYER ? CHANNEL_FIXED_GRADIENT
                                : (example < LID_V ? PARALLEL_ASYMPTOTIC : SPATIAL_ASYMPTOTIC),
        nx, ny, nz);
    vary(example, &settings);
    return settings;
}

Solver *solver_from(const SolverSettings *settings) {
    Solver *solver = NULL;
    assert_ok(solver_new(scratch_pool(), settings, &solver));
    return solver;
}

Solver *example_solver(Example example, size_t nx, size_t ny, size_t nz) {
    const SolverSettings settings = example_settings(example, nx, ny, nz);
    return solver_from(&settings);
}

Lanes *zero_state(const Solver *solver) {
    return state_new(scratch_pool(), &solver->grid);
}

Lanes *zero_wall(const Solver *solver) {
    return wall_new(scratch_pool(), &solver->grid);
}

Lanes *lanes_copy(size_t count, const Lanes *lanes) {
    return memcpy(NEW(count, Lanes), lanes, count * sizeof *lanes);
}

Lanes *copy_of(const Solver *solver, const Lanes *state) {
    return lanes_copy(state_extent(&solver->grid), state);
}

Lanes *noisy_state(const Solver *solver, uint64_t seed, double energy) {
    Lanes *state = zero_state(solver);
    initial_noise(solver, seed, state);
    assert_true(initial_set_energy(solver, energy, state));
    return state;
}

double *random_values(size_t count, uint64_t seed) {
    double *values = NEW(count, double);
    for (size_t i = 0; i < count; i++)
        values[i] = random_uniform(seed, i);
    return values;
}

/* Mode (0, -z) is the conjugate of mode (0, z). */
static double complex random_mode(uint64_t key, size_t x, long z) {
    const long sign = x > 0 ? 1 : (z > 0) - (z < 0);
    key = random_key(random_key(key, x), (uint64_t)(sign * z));
    return random_uniform(key, 0) + I * (double)sign * random_uniform(key, 1);
}

Lanes *random_modes(const Grid *grid, size_t planes, uint64_t seed, double amplitude) {
    Lanes *modes = NEW(grid->own.count * planes, Lanes);
    for (size_t n = 0; n < grid->own.count * planes; n++) {
        const Block *block = &grid->block[n / planes];
        for (size_t l = 0; l < BLOCK_MODES && block->first_x + l < grid->count.modes_x; l++)
            modes[n].mode[l] = amplitude * random_mode(random_key(seed, n % planes),
                                                       block->first_x + l, block->harmonic_z);
    }
    return modes;
}

Lanes *random_state(const Solver *solver, uint64_t seed, double amplitude) {
    const size_t ny = solver->settings.grid.ny;
    Lanes *state = memcpy(zero_state(solver),
                          random_modes(&solver->grid, VARIABLE_COUNT * ny, seed, amplitude),
                          state_size(&solver->grid) * sizeof(Lanes));
    /* The mean mode has no p, and a complex q. */
    for (size_t n = 0; n < ny; n++) {
        state[ny + n].mode[0] += I * state[n].mode[0];
        state[n].mode[0] = 0;
    }
    *state_mean_v_place(state) = solver->grid.net_flux ? 0.7 * amplitude : 0;
    return state;
}

Lanes *random_wall(const Solver *solver, uint64_t seed, double amplitude) {
    const Grid *grid = &solver->grid;
    Lanes *wall = zero_wall(solver);
    for (WallPart part = PART_NORMAL; part < grid->wall_parts; part++)
        memcpy(wall_part(grid, wall, part),
               random_modes(grid, WALL_COUNT, seed + 100 * (uint64_t)part, amplitude),
               wall_part_size(grid) * sizeof *wall);
    wall[WALL_LOWER].mode[0] = wall[WALL_UPPER].mode[0] = grid->net_flux ? -0.6 * amplitude : 0;
    return wall;
}

double *wall_values(const Solver *solver, Wall side, const Lanes *wall) {
    const GridSettings *grid = &solver->settings.grid;
    WallPlane plane = wall_plane_new(scratch_pool(), &solver->grid, grid->nx, grid->nz);
    plane.with_mean = solver->grid.net_flux;
    wall_to_plane(&plane, side, wall);
    return plane.values;
}

March run_flow(const Solver *solver, Lanes *state, Timeline timeline, WallDrive drive) {
    March march = march_new(scratch_pool(), solver, &timeline, drive, state);
    while (!march_done(&march))
        assert_ok(march_step(&march));
    return march;
}

double state_error(const Solver *solver, const Lanes *state, const Lanes *reference) {
    return sqrt(energy_total(solver, state, reference) / energy_total(solver, reference, NULL));
}

double largest_difference(size_t count, const double *a, const double *b) {
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const double difference = fabs(a[i] - (b ? b[i] : 0));
        if (isnan(difference))
            return NAN;
        largest = fmax(largest, difference);
    }
    return largest;
}

size_t range_planes(FieldRange range) {
    return range.pairs * PARITIES * range.count;
}

static Lanes *exchange_entry(const Exchange *exchange, FieldRange range, size_t n) {
    const size_t row = n % range_planes(range) / range.count;
    const Rows rows = exchange_rows(exchange, n / range_planes(range), range.total);
    return rows_at(rows, row / PARITIES, row % PARITIES) + range.first + n % range.count;
}

void exchange_put(const Exchange *exchange, FieldRange range, const Lanes *fields) {
    for (size_t n = 0; n < exchange->grid->own.count * range_planes(range); n++)
        *exchange_entry(exchange, range, n) = fields[n];
}

Lanes *exchange_get(const Exchange *exchange, FieldRange range) {
    const size_t count = exchange->grid->own.count * range_planes(range);
    Lanes *fields = NEW(count, Lanes);
    for (size_t n = 0; n < count; n++)
        fields[n] = *exchange_entry(exchange, range, n);
    return fields;
}
