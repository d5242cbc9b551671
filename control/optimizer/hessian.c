/* Every knot has the same response r, but for a delay. So one linear run for each wall gives all of
 * H_ij = the integral over the observation of r(t - t_i)* M r(t - t_j). */
#include "control/optimizer/hessian.h"

#include <omp.h>
#include <stdlib.h>

#include "core/step/implicit.h"
#include "core/step/parallel.h"

enum { MOST_SAMPLES = 4 };
/* A wave in a growing layer moves at about this part of the free stream's speed. */
static const double WAVE_SPEED = 0.4;

typedef struct Response {
    ParallelFlow flow;
    double interval;
    size_t samples; /* in an interval */
    double phase;   /* the time of sample 0; the last falls on the observation's end */
    size_t count;
    double *weights; /* of each sample in the observation */
    double lifetime; /* until a response has left the objective's window */
    Lanes *state[WALL_COUNT], *wall;
    Lanes *kept; /* [thread][wall][the last knots * samples, and M times the present][row] */
} Response;

static size_t block_rows(const Hessian *hessian) {
    return state_offset(hessian->problem->gradient.grid, 1, VARIABLE_P);
}

static size_t kept_count(const Hessian *hessian) {
    return hessian->knots * hessian->response->samples;
}

static Lanes *kept_at(const Hessian *hessian, size_t wall, size_t slot) {
    const size_t thread = (size_t)omp_get_thread_num();
    return hessian->response->kept +
           ((thread * hessian->walls + wall) * (kept_count(hessian) + 1) + slot) *
               block_rows(hessian);
}

/* An objective's window holds a share of a periodic box; in a growing layer a response leaves it.
 */
static double observed_share(const Hessian *hessian, double station, double *lifetime) {
    const Density *density = &hessian->problem->objective.density;
    const SolverSettings *settings = &density->solver->settings;
    const GridSettings *grid = &settings->grid;
    double share = 0, end = 0;
    for (size_t i = 0; density->window && i < grid->nx; i++) {
        share += 2 * density->window[i];
        end = density->window[i] > 0 ? grid->lx * (double)i / (double)grid->nx : end;
    }
    const bool spatial = flow_is_spatial(&settings->flow);
    const double reach = fmax(end - station, (hessian->patch->x_end - hessian->patch->x_start) / 4);
    *lifetime = spatial ? reach / WAVE_SPEED : INFINITY;

    return density->window && !spatial ? share : 1;
}

static void define_samples(Pool *pool, const Hessian *hessian, double station) {
    const Objective *objective = &hessian->problem->objective;
    const WallSeries *knots = &hessian->problem->gradient;
    Response *response = hessian->response;
    const double spacing = response->interval / (double)response->samples;
    const double span = objective->end - knots->times[0];
    const double scale = observed_share(hessian, station, &response->lifetime) *
                         knots->grid->settings.height / response->interval;
    response->count = (size_t)(span / spacing + 1e-6) + 1;
    response->phase = fmax(span - (double)(response->count - 1) * spacing, 0);
    response->weights = POOL_NEW(pool, response->count, double);
    for (size_t n = 0; n < response->count; n++) {
        const double time = knots->times[0] + response->phase + (double)n * spacing;
        const double inside =
            fmin(time + spacing / 2, objective->end) - fmax(time - spacing / 2, objective->start);
        response->weights[n] =
            scale * (objective->terminal ? n + 1 == response->count : fmax(inside, 0));
    }
}

Hessian hessian_new(Pool *pool, const Problem *problem) {
    const March *march = &problem->trajectory.march;
    const Grid *grid = &march->solver->grid;
    const PatchSettings *patch = &problem->patch;
    Response *response = POOL_NEW(pool, 1, Response);
    Hessian hessian = {problem, patch, problem->gradient.knots - 2, .response = response,
                       .lanes = size_min(BLOCK_MODES, patch->modes_x + 1)};
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        if (patch->wall[wall]) {
            response->state[hessian.walls] = state_new(pool, grid);
            hessian.wall[hessian.walls++] = wall;
        }
    hessian.size = hessian.knots * hessian.walls;
    const size_t columns = grid->own.count * hessian.lanes * hessian.size;
    hessian.matrices = POOL_ROOM(pool, columns * hessian.size, double complex);
    hessian.diagonals = POOL_ROOM(pool, columns, double);
    const double station = (patch->x_start + patch->x_end) / 2;
    response->flow = parallel_flow_new(pool, march->solver, station);
    response->interval = problem->gradient.times[1] - problem->gradient.times[0];
    response->samples =
        (size_t)fmax(fmin(ceil(response->interval / march->timeline.dt - 1e-6), MOST_SAMPLES), 1);
    response->wall = wall_new(pool, grid);
    response->kept = POOL_ROOM(
        pool, grid->threads * hessian.walls * (kept_count(&hessian) + 1) * block_rows(&hessian),
        Lanes);
    if (!pool->counts)
        define_samples(pool, &hessian, station);
    return hessian;
}

double complex *hessian_matrix(const Hessian *hessian, size_t block, size_t lane) {
    const Block *modes = &hessian->problem->gradient.grid->block[block];
    const bool moved = lane < hessian->lanes && modes->first_x + lane <= hessian->patch->modes_x &&
                       (size_t)labs(modes->harmonic_z) <= hessian->patch->modes_z &&
                       !(modes->has_mean && lane == 0);
    return moved
               ? hessian->matrices + (block * hessian->lanes + lane) * hessian->size * hessian->size
               : NULL;
}

/* Advances the response to the first knot, in steps that end on the knots around it. */
static void respond(const Hessian *hessian, size_t block, double from, double to) {
    const Response *response = hessian->response;
    const double interval = response->interval;
    const Timeline timeline = {.end = to,
                               .dt = hessian->problem->trajectory.march.timeline.dt,
                               .marks = (double[]){interval, 2 * interval},
                               .mark_count = (size_t)(interval < to * (1 - 1e-9)) +
                                             (2 * interval < to * (1 - 1e-9))};
    double next = from;
    while (next < to) {
        const double time = next;
        next = timeline_next(&timeline, time, 0);
        for (size_t a = 0; a < hessian->walls; a++) {
            Lanes *velocity = response->wall + block * WALL_COUNT;
            lanes_clear(WALL_COUNT, velocity);
            for (size_t lane = 0; lane < BLOCK_MODES; lane++)
                velocity[hessian->wall[a]].mode[lane] = fmax(1 - fabs(next / interval - 1), 0);
            parallel_flow_step(&response->flow,
                               &(Step){time, next - time, response->wall, .trial = true}, block,
                               response->state[a]);
        }
    }
}

static void keep_sample(const Hessian *hessian, size_t block, size_t sample, double weight) {
    const Grid *grid = hessian->problem->gradient.grid;
    for (size_t a = 0; a < hessian->walls; a++) {
        Lanes *kept = kept_at(hessian, a, sample % kept_count(hessian)),
              *weighted = kept_at(hessian, a, kept_count(hessian));
        memcpy(kept, hessian->response->state[a] + state_offset(grid, block, VARIABLE_P),
               block_rows(hessian) * sizeof *kept);
        lanes_scale(block_rows(hessian), weight, kept);
        lanes_clear(block_rows(hessian), weighted);
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
            const Form mass = implicit_form(&grid->block[block], variable, 0);
            const size_t offset = state_offset(grid, 0, variable);
            banded_multiply(variable_basis(grid, variable), &mass, 1, kept + offset,
                            weighted + offset);
        }
    }
}

/* The sum of conj(a) b in each mode. */
static Lanes overlap(size_t rows, const Lanes *a, const Lanes *b) {
    Lanes real = {0}, imaginary = {0}, sum;
    for (size_t n = 0; n < rows; n++)
        FOR_LANES (l) {
            real.part[l] += a[n].part[l] * b[n].part[l];
            imaginary.part[l] += times_i(a[n].part[l]) * b[n].part[l];
        }
    for (size_t i = 0; i < LANE_COUNT; i += 2) {
        sum.at[i] = real.at[i] + real.at[i + 1];
        sum.at[i + 1] = imaginary.at[i] + imaginary.at[i + 1];
    }
    return sum;
}

/* Wall a of each knot is at this sample of its response, while wall b acts lag knots later. */
static void add_lag(const Hessian *hessian, size_t block, size_t sample, size_t lag, size_t a,
                    size_t b) {
    const Response *response = hessian->response;
    const size_t walls = hessian->walls, size = hessian->size, step = response->samples;
    const size_t knots = size_min(hessian->knots - lag, (response->count - 1 - sample) / step + 1);
    if (response->weights[sample + (knots - 1) * step] == 0)
        return;
    const Lanes product = overlap(block_rows(hessian),
                                  kept_at(hessian, b, (sample - lag * step) % kept_count(hessian)),
                                  kept_at(hessian, a, kept_count(hessian)));
    for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
        double complex *matrix = hessian_matrix(hessian, block, lane);
        for (size_t knot = 0; matrix && knot < knots; knot++)
            matrix[(knot * walls + a) * size + (knot + lag) * walls + b] +=
                response->weights[sample + knot * step] * product.mode[lane];
    }
}

/* The penalties of a control that is linear between its knots. */
static void add_penalty(const Hessian *hessian, size_t block, size_t lane) {
    const Effort *penalty = &hessian->problem->objective.penalty;
    const double rate = penalty->rate / square(hessian->response->interval);
    double complex *matrix = hessian_matrix(hessian, block, lane);
    for (size_t n = 0; matrix && n < hessian->size; n++) {
        hessian_diagonal(hessian, block, lane)[n] =
            creal(matrix[n * hessian->size + n]) + 2 * penalty->velocity / 3 + 2 * rate;
        if (n + hessian->walls < hessian->size)
            matrix[n * hessian->size + n + hessian->walls] += penalty->velocity / 6 - rate;
    }
}

static void compute_block(const Hessian *hessian, size_t block) {
    const Response *response = hessian->response;
    const double spacing = response->interval / (double)response->samples;
    if (!hessian_matrix(hessian, block, 0) && !hessian_matrix(hessian, block, 1))
        return;
    for (size_t sample = 0; sample < response->count; sample++) {
        const double time = response->phase + (double)sample * spacing;
        respond(hessian, block, fmax(time - spacing, 0), time);
        keep_sample(hessian, block, sample, exp(-square(time / response->lifetime) / 2));
        for (size_t lag = 0; lag < hessian->knots && lag * response->samples <= sample; lag++)
            for (size_t a = 0; a < hessian->walls; a++)
                for (size_t b = lag == 0 ? a : 0; b < hessian->walls; b++)
                    add_lag(hessian, block, sample, lag, a, b);
    }
    for (size_t lane = 0; lane < BLOCK_MODES; lane++)
        add_penalty(hessian, block, lane);
}

Status hessian_compute(const Hessian *hessian) {
    const Grid *grid = hessian->problem->gradient.grid;
    const size_t most = ceil_divide(grid->count.blocks, team_size());
    for (size_t first = 0; first < most; first += grid->threads) {
        const size_t end = size_min(first + grid->threads, grid->own.count);
#pragma omp parallel for num_threads((int)grid->threads)
        for (size_t block = first; block < end; block++)
            compute_block(hessian, block);
        TRY(monitor_poll(hessian->problem->monitor, 0));
    }
    return STATUS_OK;
}
