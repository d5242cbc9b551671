#include "core/statistics/statistics.h"

#include "core/statistics/moments.h"

static size_t profile_values(const SolverSettings *settings) {
    return settings->grid.ny * solver_stations(settings);
}

Statistics *statistics_new(Pool *pool, const Solver *solver) {
    const Grid *grid = &solver->grid;
    const GridSettings *box = &grid->settings;
    const Mesh *mesh = &solver->plain.mesh;
    const size_t size = profile_values(&solver->settings);
    Statistics *made = POOL_NEW(pool, 1, Statistics);
    *made = (Statistics){
        .solver = solver,
        .stations = solver_stations(&solver->settings),
        .size = size,
        .sums = POOL_NEW(pool, MOMENT_COUNT * size, double),
        .batch_samples = 1,
        .batches = POOL_NEW(pool, size * MOST_BATCHES * MOMENT_BATCHED, double),
        .harmonics = {highest_harmonic(box->nx) + 1, highest_harmonic(box->nz) + 1},
        .planes = planes_new(pool, grid, mesh->size, SAMPLE_TRANSFORMED),
        .exchange = exchange_new(pool, grid, mesh->pairs, SAMPLE_EXCHANGED),
        .averages = averages_new(pool, mesh, MOMENT_COUNT, solver_stations(&solver->settings)),
        .base = flux_base_lines(pool, solver),
        .pressure = POOL_NEW(pool, grid->own.count * box->ny, Lanes)};
    const size_t rows = COMPONENT_COUNT * box->ny;
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT; s++)
        made->spectra[s] = POOL_NEW(pool, rows * made->harmonics[s], double);
    made->spectrum =
        POOL_NEW(pool, rows * (made->harmonics[SPECTRUM_X] + made->harmonics[SPECTRUM_Z]), double);
    return made;
}

double statistics_bytes(const SolverSettings *settings, size_t ranks, size_t threads) {
    const GridSettings *grid = &settings->grid;
    const size_t pairs = ceil_divide(grid->ny, 2);
    const ExchangeLayout layout =
        exchange_layout(mode_counts(grid).blocks, pairs, SAMPLE_EXCHANGED, ranks - 1, ranks);
    const size_t values =
        (3 * MOMENT_COUNT + MOST_BATCHES * MOMENT_BATCHED) * profile_values(settings) +
        (MOMENT_COUNT + PRODUCT_COUNT_FORCED) * ceil_divide(pairs, ranks) *
            planes_line_length(grid->nx);
    return (double)((layout.local_size + layout.remote_size) * sizeof(Lanes) +
                    values * sizeof(double)) +
           state_bytes(grid, ranks) / 2 +
           (double)threads * planes_bytes(grid, mesh_size_plain(grid), SAMPLE_TRANSFORMED);
}

static void merge_batches(Statistics *statistics) {
    const size_t size = MOMENT_BATCHED * statistics->size;
    double *batches = statistics->batches;
    for (size_t b = 0; b < MOST_BATCHES; b++)
        for (size_t n = 0; n < size; n++)
            batches[b * size + n] =
                2 * b < MOST_BATCHES ? batches[2 * b * size + n] + batches[(2 * b + 1) * size + n]
                                     : 0;
    statistics->batch_samples *= 2;
}

void statistics_sample(Statistics *statistics, double time, const Lanes *state,
                       const Lanes *wall_rate) {
    const size_t size = statistics->size;
    moments_measure(statistics, state, wall_rate);
    if (statistics->samples == MOST_BATCHES * statistics->batch_samples)
        merge_batches(statistics);
    double *batch = statistics->batches +
                    statistics->samples / statistics->batch_samples * MOMENT_BATCHED * size;
    for (size_t n = 0; n < MOMENT_COUNT * size; n++)
        statistics->sums[n] += statistics->averages.means[n];
    for (size_t n = 0; n < MOMENT_BATCHED * size; n++)
        batch[n] += statistics->averages.means[n];
    if (statistics->samples++ == 0)
        statistics->first_time = time;
    statistics->last_time = time;
}

void statistics_keep(Statistics *statistics, const Keeper *keeper) {
    const size_t rows = COMPONENT_COUNT * statistics->solver->settings.grid.ny;
    keep_count(keeper, "statistics.samples", &statistics->samples);
    keep_count(keeper, "statistics.batch_samples", &statistics->batch_samples);
    keep_number(keeper, "statistics.first_time", &statistics->first_time);
    keep_number(keeper, "statistics.last_time", &statistics->last_time);
    keep_values(keeper, "statistics.sums", statistics->sums, MOMENT_COUNT * statistics->size);
    keep_values(keeper, "statistics.batches", statistics->batches,
                statistics->size * MOST_BATCHES * MOMENT_BATCHED);
    keep_values(keeper, "statistics.spectra_x", statistics->spectra[SPECTRUM_X],
                rows * statistics->harmonics[SPECTRUM_X]);
    keep_values(keeper, "statistics.spectra_z", statistics->spectra[SPECTRUM_Z],
                rows * statistics->harmonics[SPECTRUM_Z]);
}
