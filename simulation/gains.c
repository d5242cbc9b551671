#include "simulation/gains.h"

#include "io/netcdf/gains_file.h"

typedef struct {
    Gains *gains;
    const Grid *grid;
} PartialGains;

static void keep_gains(void *context, const Archive *archive) {
    const PartialGains *partial = context;
    gains_keep(partial->gains, partial->grid, archive);
}

static Status compute_gains(Job *job, const Solver *solver, const char *path, Gains *gains) {
    const Restart restart = {job_path(job, "restart.gains.nc"), keep_gains,
                             &(PartialGains){gains, &solver->grid}};
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    TRY(gains_compute(solver, job_saving_monitor(job, "gains", &restart), gains));
    TRY(gains_write(path, solver, gains, job->case_text));
    return restart_remove(restart.path);
}

Status gains_provide(Job *job, const Simulation *sim, const Gains **gains) {
    const Solver *solver = sim->solver;
    const char *path = job_path(job, "gains.nc");
    *gains = sim->gains;
    if (!*gains) {
        Gains *made = POOL_NEW(job->pool, 1, Gains);
        *made = gains_new(job->pool, &solver->grid, &sim->setup.gains);
        *gains = made;
        TRY(job_has_earlier(job, path) ? gains_read(path, solver, made)
                                       : compute_gains(job, solver, path, made));
    }
    summary_set_number(job->summary, "residual_max",
                       gains_largest(&solver->grid, (*gains)->residual));
    summary_set_number(job->summary, "closed_loop_growth_max",
                       gains_largest(&solver->grid, (*gains)->growth_rate));
    return STATUS_OK;
}
