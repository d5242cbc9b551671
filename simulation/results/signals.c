#include "simulation/results/signals.h"

#include <math.h>

#include "core/spectral/fourier.h"
#include "core/spectral/polynomial.h"
#include "core/step/timeline.h"
#include "core/support/numbers.h"
#include "io/system/progress.h"
#include "io/table/table.h"

enum { LEAST_ROWS = 16 };

/* On as many even times, less its mean and under Hann's window, which has a mean of 1 here. So a
 * wave that fits the span shows with its amplitude. */
static void find_amplitudes(size_t rows, const double *times, const double *signal,
                            double *amplitudes) {
    SCRATCH_POOL(pool);
    const size_t count = rows - 1;
    double *even = POOL_NEW(&pool, count, double), mean = 0;
    double complex *harmonics = POOL_NEW(&pool, count, double complex);
    for (size_t n = 0; n < count; n++) {
        const Stencil stencil = local_interpolation(
            rows, times, times[0] + (times[count] - times[0]) * (double)n / (double)count);
        even[n] = dot(stencil.count, stencil.weight, signal + stencil.first);
        mean += even[n] * (1 - cos(2 * M_PI * (double)n / (double)count)) / (double)count;
    }
    for (size_t n = 0; n < count; n++)
        even[n] = (even[n] - mean) * (1 - cos(2 * M_PI * (double)n / (double)count));
    fourier_analyse(count, even, harmonics);
    for (size_t k = 1; k <= highest_harmonic(count); k++)
        amplitudes[k - 1] = 2 * cabs(harmonics[k]);
}

Status signals_write_spectra(const char *table_path, double start, const char *path) {
    SCRATCH_POOL(pool);
    Table table;
    if (table_read(&pool, table_path, &table) != STATUS_OK) {
        warning("there are no spectra: %s", error_message());
        return STATUS_OK;
    }
    const size_t first =
                     times_after(table.rows, table.values[0], start - 1e-9 * fabs(start) - 1e-300),
                 rows = table.rows - first;
    if (rows < LEAST_ROWS)
        return STATUS_OK;
    const double *times = table.values[0] + first;
    const size_t count = highest_harmonic(rows - 1);
    const double **columns = POOL_NEW(&pool, table.columns, const double *);
    for (size_t c = 0; c < table.columns; c++) {
        double *column = POOL_NEW(&pool, count, double);
        for (size_t k = 0; c == 0 && k < count; k++)
            column[k] = 2 * M_PI * (double)(k + 1) / (times[rows - 1] - times[0]);
        if (c > 0)
            find_amplitudes(rows, times, table.values[c] + first, column);
        columns[c] = column;
    }
    table.names[0] = "omega";
    return table_write(path, table.names, columns, table.columns, count);
}
