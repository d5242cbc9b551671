#include "control/feedback/gains.h"

#include <stdio.h>

static size_t mode_count(const Grid *grid) {
    return grid->count.modes_x * grid->count.modes_z;
}

static bool uses_row(const GainSettings *settings, size_t row) {
    return settings->kind == GAINS_FILTER ? settings->kalman.reads[row]
                                          : row < WALL_COUNT && settings->riccati.actuated[row];
}

Gains *gains_new(Pool *pool, const Grid *grid, const GainSettings *settings) {
    const size_t modes = mode_count(grid);
    Gains *gains = POOL_NEW(pool, 1, Gains);
    *gains = (Gains){
        .settings = *settings,
        .residual = POOL_NEW(pool, modes, double),
        .growth_rate = POOL_NEW(pool, modes, double),
        .response =
            settings->kind == GAINS_FILTER ? POOL_ROOM(pool, modes * RESPONSE_SIZE, double) : NULL,
        .mean = settings->on_mean ? POOL_NEW(pool, grid->settings.ny, double complex) : NULL};
    for (size_t row = 0; row < READING_COUNT; row++)
        gains->row[row] = uses_row(settings, row) ? state_new(pool, grid) : NULL;
    return gains;
}

/* A mode that is solved again has all its entries replaced. */
void gains_clear(Gains *gains, const Grid *grid) {
    memset(gains->residual, 0, mode_count(grid) * sizeof(double));
    memset(gains->growth_rate, 0, mode_count(grid) * sizeof(double));
    if (gains->response)
        memset(gains->response, 0, mode_count(grid) * RESPONSE_SIZE * sizeof(double));
    gains->complete = false;
}

void gains_copy(const Gains *from, const Grid *grid, Gains *to) {
    memcpy(to->residual, from->residual, mode_count(grid) * sizeof(double));
    memcpy(to->growth_rate, from->growth_rate, mode_count(grid) * sizeof(double));
    if (from->response)
        memcpy(to->response, from->response, mode_count(grid) * RESPONSE_SIZE * sizeof(double));
    if (from->mean)
        memcpy(to->mean, from->mean, grid->settings.ny * sizeof *to->mean);
    for (size_t row = 0; row < READING_COUNT; row++)
        if (from->row[row])
            state_copy(grid, from->row[row], to->row[row]);
    to->complete = from->complete;
}

size_t gains_mode(const Grid *grid, const Block *block, size_t lane) {
    return harmonic_index(block->harmonic_z, grid->count.modes_z) * grid->count.modes_x +
           block->first_x + lane;
}

/* Until the end a rank has the figures of its own modes alone, and zero for the others. */
static void keep_figures(const Archive *archive, const char *name, const Grid *grid, size_t width,
                         double *values) {
    SCRATCH_POOL(pool);
    const size_t lanes = grid->own.count * BLOCK_MODES, bytes = width * sizeof(double);
    double *own = POOL_NEW(&pool, lanes * width, double);
    double **places = POOL_NEW(&pool, lanes, double *);
    for (size_t n = 0; n < lanes; n++) {
        const Block *block = &grid->block[n / BLOCK_MODES];
        if (block->k.at[2 * (n % BLOCK_MODES)] == 0)
            continue;
        places[n] = values + width * gains_mode(grid, block, n % BLOCK_MODES);
        memcpy(own + n * width, places[n], bytes);
    }
    keep_array(archive,
               (KeptArray){name, own, 1, grid->count.blocks, BLOCK_MODES * width, true, false});
    for (size_t n = 0; n < lanes; n++)
        if (places[n])
            memcpy(places[n], own + n * width, bytes);
}

void gains_keep(Gains *gains, const Grid *grid, const Archive *archive) {
    static const char *const names[READING_COUNT] = {"gains.lower",   "gains.upper",
                                                     "gains.lower_2", "gains.upper_2",
                                                     "gains.lower_3", "gains.upper_3"};
    keep_figures(archive, "gains.residual", grid, 1, gains->residual);
    keep_figures(archive, "gains.growth_rate", grid, 1, gains->growth_rate);
    if (gains->response)
        keep_figures(archive, "gains.response", grid, RESPONSE_SIZE, gains->response);
    for (size_t row = 0; row < READING_COUNT; row++)
        if (gains->row[row])
            keep_blocks(archive, names[row], grid, gains->row[row],
                        state_offset(grid, 1, VARIABLE_P));
}

/* A mode that is solved has a growth rate. */
static bool is_unsolved(const Grid *grid, const Gains *gains, size_t block, size_t lane) {
    return grid->block[block].k.at[2 * lane] != 0 &&
           gains->growth_rate[gains_mode(grid, &grid->block[block], lane)] == 0;
}

static Status solve_mode(const Solver *solver, size_t block, size_t lane, Gains *gains) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const size_t ny = grid->settings.ny;
    if (!is_unsolved(grid, gains, block, lane))
        return STATUS_OK;
    SCRATCH_POOL(pool);
    WaveGain gain;
    const GainSettings *settings = &gains->settings;
    const WaveProblem wave = {&solver->local,         ny,        settings->x,
                              modes->kx.at[2 * lane], modes->kz, gains->mean};
    TRY(settings->kind == GAINS_FILTER ? kalman_gain(&pool, &wave, &settings->kalman, &gain)
                                       : riccati_gain(&pool, &wave, &settings->riccati, &gain));
    const size_t mode = gains_mode(grid, modes, lane);
    gains->residual[mode] = gain.residual;
    gains->growth_rate[mode] = gain.growth_rate;
    if (gains->response)
        memcpy(gains->response + mode * RESPONSE_SIZE, gain.response, sizeof gain.response);
    for (size_t row = 0; row < READING_COUNT; row++)
        for (size_t n = 0; gains->row[row] && n < ny; n++) {
            gains->row[row][state_offset(grid, block, VARIABLE_P) + n].mode[lane] = gain.p[row][n];
            gains->row[row][state_offset(grid, block, VARIABLE_Q) + n].mode[lane] = gain.q[row][n];
        }
    return STATUS_OK;
}

static Status solve_batch(const Solver *solver, size_t first, size_t end, Gains *gains) {
    Status status = STATUS_OK;
    char message[ERROR_CAPACITY] = "";
#pragma omp parallel for schedule(dynamic)
    for (size_t mode = first * BLOCK_MODES; mode < end * BLOCK_MODES; mode++) {
        const Status solved = solve_mode(solver, mode / BLOCK_MODES, mode % BLOCK_MODES, gains);
#pragma omp critical(shearwater_gains) /* an unnamed one is the caller's too */
        if (solved != STATUS_OK && status == STATUS_OK) {
            status = solved;
            snprintf(message, sizeof message, "%s", error_message());
        }
    }
    return status == STATUS_OK ? status : FAIL(status, "%s", message);
}

/* Only a filter leaves a mode that grows. */
static Status check_unseen(const Grid *grid, const Gains *gains) {
    enum { MOST_NAMED = 6 };
    SCRATCH_POOL(pool);
    const char *list = "";
    size_t count = 0;
    for (size_t mode = 1; mode < mode_count(grid); mode++)
        if (gains->growth_rate[mode] > 0 && count++ < MOST_NAMED)
            list = pool_print(
                &pool, "%s%salpha = %g, beta = %g (growth rate %.3g)", list, *list ? "; " : "",
                2 * M_PI * (double)(mode % grid->count.modes_x) / grid->settings.lx,
                2 * M_PI * (double)row_harmonic(&grid->count, mode / grid->count.modes_x) /
                    grid->settings.lz,
                gains->growth_rate[mode]);
    return count == 0
               ? STATUS_OK
               : FAIL(STATUS_BAD_INPUT,
                      "the sensors cannot see the unstable mode at %s%s; add shear_x or "
                      "pressure",
                      list,
                      count > MOST_NAMED ? pool_print(&pool, "; and %zu more", count - MOST_NAMED)
                                         : "");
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
    team_sum(gains->residual, mode_count(grid));
    team_sum(gains->growth_rate, mode_count(grid));
    if (gains->response)
        team_sum(gains->response, mode_count(grid) * RESPONSE_SIZE);
    gains->complete = true;
    return check_unseen(grid, gains);
}

double gains_largest(const Grid *grid, const double *values) {
    double largest = -INFINITY;
    for (size_t mode = 1; mode < mode_count(grid); mode++)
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
        const Lanes *gain = task->gains->row[wall];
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
