#include "simulation/results/wall_control.h"

#include "core/statistics/fit.h"
#include "io/netcdf/estimate_file.h"
#include "io/number.h"
#include "io/system/files.h"

static Status write_correlations(Pool *pool, const char *path, double values[CORRELATED_COUNT][2]) {
    Replacement *file = NULL;
    TRY(replacement_begin(pool, path, &file));
    fputs("quantity,stress_x,stress_z\n", file->stream);
    for (size_t q = 0; q < CORRELATED_COUNT; q++)
        fprintf(file->stream, "%s,%s,%s\n", CORRELATED_NAMES[q], number_text(values[q][0]).text,
                number_text(values[q][1]).text);
    return replacement_commit(file);
}

Status wall_control_report(const WallControlStatistics *statistics, const StatisticsReport *report,
                           Summary *summary) {
    const Solver *solver = statistics->estimate->solver;
    const double *control = statistics->variance + (size_t)EVENT_PLANES * CORRELATED_COUNT;
    double values[CORRELATED_COUNT][2];
    if (control[0] + control[1] == 0)
        return STATUS_OK;
    for (size_t q = 0; q < CORRELATED_COUNT; q++)
        for (size_t a = 0; a < 2; a++)
            values[q][a] = wall_control_correlation(statistics, q, (WallPart)(PART_X + a));
    const double explained = wall_control_fit(statistics);
    if (summary) {
        summary_set_number(summary, "wall_control_rms",
                           sqrt((control[0] + control[1]) /
                                (statistics->duration * (double)solver_walls(solver))) /
                               square(solver_wall_model(solver)->scales.friction));
        summary_set_number(summary, "lse_explained", explained);
    }
    SCRATCH_POOL(pool);
    Status status = estimate_write(path_join(&pool, report->folder, "lse.nc"), statistics->estimate,
                                   report->case_text);
    if (status == STATUS_OK && team_is_root())
        status =
            write_correlations(&pool, path_join(&pool, report->folder, "correlations.csv"), values);
    return team_agree(status);
}
