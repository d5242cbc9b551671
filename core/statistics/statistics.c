#include "core/statistics/statistics.h"

#include "core/statistics/moments.h"

/* The weight of a first sample that covers no time, so that it has a mean while it is alone. */
static const double INSTANT = 0x1p-100;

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
        .first_u = POOL_NEW(pool, size, double),
        .batch_samples = 1,
        .batches = POOL_NEW(pool, size * MOST_BATCHES * MOMENT_BATCHED, double),
        .harmonics = {highest_harmonic(box->nx) + 1, highest_harmonic(box->nz) + 1},
        .planes = planes_new(pool, grid, mesh->size, SAMPLE_TRANSFORMED),
        .exchange = exchange_new(pool, grid, mesh->pairs, SAMPLE_EXCHANGED),
        .averages = averages_new(pool, mesh, MOMENT_COUNT, solver_stations(&solver->settings)),
        .base = flux_base_lines(pool, solver),
        .pressure = POOL_ROOM(pool, grid->own.count * box->ny, Lanes)};
    const size_t rows = COMPONENT_COUNT * box->ny;
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT; s++)
        made->spectra[s] = POOL_NEW(pool, rows * made->harmonics[s], double);
    made->spectrum =
        POOL_NEW(pool, rows * (made->harmonics[SPECTRUM_X] + made->harmonics[SPECTRUM_Z]), double);
    return made;
}

static size_t spectrum_size(const Statistics *statistics, SpectrumAxis axis) {
    return COMPONENT_COUNT * statistics->solver->settings.grid.ny * statistics->harmonics[axis];
}

static void merge_in_twos(size_t size, double *batches) {
    for (size_t b = 0; b < MOST_BATCHES; b++)
        for (size_t n = 0; n < size; n++)
            batches[b * size + n] =
                2 * b < MOST_BATCHES ? batches[2 * b * size + n] + batches[(2 * b + 1) * size + n]
                                     : 0;
}

static void add_values(size_t count, double weight, const double *values, double *sums) {
    for (size_t n = 0; n < count; n++)
        sums[n] += weight * values[n];
}

static void add_last_sample(Statistics *statistics, double weight) {
    const size_t size = statistics->size, batch = statistics->samples / statistics->batch_samples;
    const double *spectrum = statistics->spectrum;
    add_values(MOMENT_COUNT * size, weight, statistics->averages.means, statistics->sums);
    add_values(MOMENT_BATCHED * size, weight, statistics->averages.means,
               statistics->batches + batch * MOMENT_BATCHED * size);
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT;
         spectrum += spectrum_size(statistics, s++))
        add_values(spectrum_size(statistics, s), weight, spectrum, statistics->spectra[s]);
    statistics->duration += weight;
    statistics->batch_durations[batch] += weight;
}

void statistics_sample(Statistics *statistics, double start, double time, const Lanes *state,
                       const Lanes *wall_rate) {
    const bool first = statistics->samples == 0;
    const double weight = first ? fmax(time - start, INSTANT) : (time - statistics->last_time) / 2;
    if (statistics->samples == MOST_BATCHES * statistics->batch_samples) {
        merge_in_twos(MOMENT_BATCHED * statistics->size, statistics->batches);
        merge_in_twos(1, statistics->batch_durations);
        statistics->batch_samples *= 2;
    }
    if (first)
        statistics->first_time = fmin(start, time);
    else
        add_last_sample(statistics, weight);
    moments_measure(statistics, state, wall_rate);
    add_last_sample(statistics, weight);
    if (first)
        memcpy(statistics->first_u, averages_profile(&statistics->averages, MOMENT_U),
               statistics->size * sizeof(double));
    statistics->samples++;
    statistics->last_time = time;
}

static void scale_values(size_t count, double factor, double *values) {
    for (size_t n = 0; n < count; n++)
        values[n] *= factor;
}

static void scale_sums(Statistics *statistics, double factor) {
    scale_values(MOMENT_COUNT * statistics->size, factor, statistics->sums);
    scale_values(statistics->size * MOST_BATCHES * MOMENT_BATCHED, factor, statistics->batches);
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT; s++)
        scale_values(spectrum_size(statistics, s), factor, statistics->spectra[s]);
    scale_values(MOST_BATCHES, factor, statistics->batch_durations);
    statistics->duration *= factor;
}

void statistics_reset(Statistics *statistics) {
    scale_sums(statistics, 0);
    statistics->samples = 0;
    statistics->batch_samples = 1;
}

/* A restart file without durations holds plain sums. Its samples share their span equally, and
 * their mean stands in for the last of them. */
static void weigh_plain_sums(Statistics *statistics) {
    const double samples = (double)statistics->samples;
    double *spectrum = statistics->spectrum;
    add_values(MOMENT_COUNT * statistics->size, 1 / samples, statistics->sums,
               statistics->averages.means);
    for (SpectrumAxis s = SPECTRUM_X; s < SPECTRUM_COUNT;
         spectrum += spectrum_size(statistics, s++))
        add_values(spectrum_size(statistics, s), 1 / samples, statistics->spectra[s], spectrum);
    statistics->duration = samples;
    statistics->first_u[0] = NAN;
    for (size_t n = 0; n < statistics->samples; n++)
        statistics->batch_durations[n / statistics->batch_samples]++;
    scale_sums(statistics, fmax(statistics->last_time - statistics->first_time, INSTANT) / samples);
}

void statistics_keep(Statistics *statistics, const Archive *archive) {
    const size_t size_x = spectrum_size(statistics, SPECTRUM_X),
                 size_z = spectrum_size(statistics, SPECTRUM_Z);
    double samples = (double)statistics->samples;
    keep_optional(archive, "statistics.samples", &samples, 1);
    statistics->samples = (size_t)samples;
    if (statistics->samples == 0)
        return;
    keep_count(archive, "statistics.batch_samples", &statistics->batch_samples);
    keep_number(archive, "statistics.first_time", &statistics->first_time);
    keep_number(archive, "statistics.last_time", &statistics->last_time);
    keep_values(archive, "statistics.sums", statistics->sums, MOMENT_COUNT * statistics->size);
    keep_values(archive, "statistics.batches", statistics->batches,
                statistics->size * MOST_BATCHES * MOMENT_BATCHED);
    keep_values(archive, "statistics.spectra_x", statistics->spectra[SPECTRUM_X], size_x);
    keep_values(archive, "statistics.spectra_z", statistics->spectra[SPECTRUM_Z], size_z);
    keep_optional(archive, "statistics.duration", &statistics->duration, 1);
    keep_optional(archive, "statistics.batch_durations", statistics->batch_durations, MOST_BATCHES);
    keep_optional(archive, "statistics.last_moments", statistics->averages.means,
                  MOMENT_COUNT * statistics->size);
    keep_optional(archive, "statistics.first_u", statistics->first_u, statistics->size);
    keep_optional(archive, "statistics.last_spectra", statistics->spectrum, size_x + size_z);
    if (statistics->duration == 0)
        weigh_plain_sums(statistics);
}
