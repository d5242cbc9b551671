#include "control/feedback/gains.h"

#include <stdio.h>

Gains gains_new(Pool *pool, const Grid *grid, const GainSettings *settings) {
    const size_t modes = grid->count.modes_x * grid->count.modes_z;
    Gains gains = {.settings = *settings,
                   .residual = POOL_NEW(pool, modes, double),
                   .growth_rate = POOL_NEW(pool, modes, double)};
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        gains.wall[wall] = settings->riccati.actuated[wall] ? state_new(pool, grid) : NULL;
    return gains;
}

static size_t mode_index(const Grid *grid, const Block *block, size_t lane) {
    return harmonic_index(block->harmonic_z, grid->count.modes_z) * grid->count.modes_x +
           block->first_x + lane;
}

/* Until the end a rank has the figures of its own modes alone, and zero for the others. */
static void keep_figures(const Archive *archive, const char *name, const Grid *grid,
                         double *values) {
    SCRATCH_POOL(pool);
    double *own = POOL_NEW(&pool, grid->own.count * BLOCK_MODES, double);
    for (size_t n = 0; n < grid->own.count * BLOCK_MODES; n++) {
        const Block *block = &grid->block[n / BLOCK_MODES];
        if (block->k.at[2 * (n % BLOCK_MODES)] != 0)
            own[n] = values[mode_index(grid, block, n % BLOCK_MODES)];
    }
    keep_array(archive, (KeptArray){name, own, 1, grid->count.blocks, BLOCK_MODES, true, false});
    for (size_t n = 0; n < grid->own.count * BLOCK_MODES; n++)
        if (own[n] != 0)
            values[mode_index(grid, &grid->block[n / BLOCK_MODES], n % BLOCK_MODES)] = own[n];
}

void gains_keep(Gains *gains, const Grid *grid, const Archive *archive) {
    static const char *const names[WALL_COUNT] = {"gains.lower", "gains.upper"};
    keep_figures(archive, "gains.residual", grid, gains->residual);
    keep_figures(archive, "gains.growth_rate", grid, gains->growth_rate);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        if (gains->wall[wall])
            keep_blocks(archive, names[wall], grid, gains->wall[wall],
                        state_offset(grid, 1, VARIABLE_P));
}

/* A closed loop that is solved has a negative growth rate. */
static bool is_unsolved(const Grid *grid, const Gains *gains, size_t block, size_t lane) {
    return grid->block[block].k.at[2 * lane] != 0 &&
           gains->growth_rate[mode_index(grid, &grid->block[block], lane)] == 0;
}

static Status solve_mode(const Solver *solver, size_t block, size_t lane, Gains *gains) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const size_t ny = grid->settings.ny;
    if (!is_unsolved(grid, gains, block, lane))
        return STATUS_OK;
    SCRATCH_POOL(pool);
    RiccatiGain gain;
    const WaveProblem wave = {&solver->laminar, ny, gains->settings.x, modes->kx.at[2 * lane],
                              modes->kz};
    const Status status = riccati_gain(&pool, &wave, &gains->settings.riccati, &gain);
    if (status == STATUS_OK) {
        const size_t mode = mode_index(grid, modes, lane);
        gains->residual[mode] = gain.residual;
        gains->growth_rate[mode] = gain.growth_rate;
        for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
            for (size_t n = 0; gains->wall[wall] && n < ny; n++) {
                gains->wall[wall][state_offset(grid, block, VARIABLE_P) + n].mode[lane] =
                    gain.p[wall][n];
                gains->wall[wall][state_offset(grid, block, VARIABLE_Q) + n].mode[lane] =
                    gain.q[wall][n];
            }
    }
    return status;
}

static Status solve_batch(const Solver *solver, size_t first, size_t end, Gains *gains) {
    Status status = STATUS_OK;
    char message[ERROR_CAPACITY] = "";
#pragma omp parallel for schedule(dynamic)
    for (size_t mode = first * BLOCK_MODES; mode < end * BLOCK_MODES; mode++) {
        const Status solved = solve_mode(solver, mode / BLOCK_MODES, mode % BLOCK_MODES, gains);
#pragma omp critical
        if (solved != STATUS_OK && status == STATUS_OK) {
            status = solved;
            snprintf(message, sizeof message, "%s", error_message());
        }
    }
    return status == STATUS_OK ? status : FAIL(status, "%s", message);
}

Status gains_compute(const Solver *solver, Monitor monitor, Gains *gains) {
    const Grid *grid = &solver->grid;
    const size_t most = ceil_divide(grid->count.blocks, team_size());
    const size_t step = (size_t)team_max((double)grid->threads);
    for (size_t first = 0; first < most; first += step) {
        const size_t end = size_min(first + step, grid->own.count);
        bool unsolved = false;
        for (size_t mode = first * BLOCK_MODES; mode < end * BLOCK_MODES; mode++)
            unsolved = unsolved || is_unsolved(grid, gains, mode / BLOCK_MODES, mode % BLOCK_MODES);
        if (team_max(unsolved) == 0)
            continue;
        TRY(team_agree(solve_batch(solver, first, end, gains)));
        TRY(monitor_poll(monitor, (double)size_min(first + step, most) / (double)most));
    }
    team_sum(gains->residual, grid->count.modes_x * grid->count.modes_z);
    team_sum(gains->growth_rate, grid->count.modes_x * grid->count.modes_z);
    return STATUS_OK;
}

double gains_largest(const Grid *grid, const double *values) {
    double largest = -INFINITY;
    for (size_t mode = 1; mode < grid->count.modes_x * grid->count.modes_z; mode++)
        largest = fmax(largest, values[mode]);
    return largest;
}

typedef struct {
    const Gains *gains;
    const Lanes *state, *reference;
    Lanes *rate;
} Application;

/* Lane by lane, g s and g (i s) hold the four real products of a complex one. */
static void apply_block(const Solver *solver, size_t block, const void *context) {
    const Application *task = context;
    const size_t rows = state_offset(&solver->grid, 1, VARIABLE_P);
    const Lanes *deviation = solver_deviation(solver, block, task->state, task->reference);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++) {
        const Lanes *gain = task->gains->wall[wall];
        Lanes straight = {0}, crossed = {0};
        for (size_t n = 0; gain && n < rows; n++)
            FOR_LANES (l) {
                straight.part[l] += gain[block * rows + n].part[l] * deviation[n].part[l];
                crossed.part[l] += gain[block * rows + n].part[l] * times_i(deviation[n].part[l]);
            }
        Lanes *rate = &task->rate[block * WALL_COUNT + wall];
        for (size_t i = 0; i < LANE_COUNT; i += 2) {
            rate->at[i] = straight.at[i] - straight.at[i + 1];
            rate->at[i + 1] = crossed.at[i + 1] - crossed.at[i];
        }
    }
}

void gains_apply(const Solver *solver, const Gains *gains, const Lanes *state,
                 const Lanes *reference, Lanes *rate) {
    solver_for_blocks(solver, apply_block, &(Application){gains, state, reference, rate});
}
