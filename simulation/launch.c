#include "simulation/launch.h"

#include "io/netcdf/gains_file.h"
#include "io/system/files.h"
#include "io/system/wisdom.h"
#include "simulation/memory.h"
#include "simulation/start/preparation.h"

/* Bytes a second, until a restart file has been timed. */
static const double SLOW_DISK = 100e6;

static void keep_gains(void *context, const Archive *archive) {
    const Simulation *sim = context;
    gains_keep(sim->gains, &sim->solver->grid, archive);
}

static Status compute_gains(Job *job, Simulation *sim, const char *path) {
    const Restart restart = {job_path(job, "restart.gains.nc"), keep_gains, sim};
    TRY(job_restore(job, &restart, &(RestartFound){0}));
    TRY(gains_compute(sim->solver, job_saving_monitor(job, "gains", &restart), sim->gains));
    job->restart = NULL;
    if (path)
        TRY(gains_write(path, sim->solver, sim->gains, job->case_text));
    return restart_remove(restart.path);
}

/* Unless feedback.file has given them, they are computed into gains.nc, or on resuming read. */
static Status provide_gains(Job *job, Simulation *sim) {
    const Grid *grid = &sim->solver->grid;
    const char *path = job_path(job, "gains.nc");
    const double start = progress_clock();
    if (!sim->c->feedback.file || !sim->setup.needs.marches)
        TRY(job_has_earlier(job, path) ? gains_read(path, sim->solver, sim->gains)
                                       : compute_gains(job, sim, path));
    sim->gains_seconds = progress_clock() - start;
    summary_set_number(job->summary, "residual_max", gains_largest(grid, sim->gains->residual));
    summary_set_number(job->summary, "closed_loop_growth_max",
                       gains_largest(grid, sim->gains->growth_rate));
    return STATUS_OK;
}

Status simulation_launch(Job *job, Needs needs, Simulation **sim) {
    Setup setup;
    if (!needs.for_library)
        job_catch_signals();
    needs.resumes = team_max(job->options.resume && team_is_root() &&
                             path_exists(job_path(job, "summary.json"))) > 0;
    TRY(setup_with_memory(job->pool, &job->c, needs, job->folder, &setup));
    job->start_record = needs.marches ? start_record(job->pool, &job->c, &setup.start) : NULL;
    TRY(job_check_folder(job));
    if (job->options.resume)
        wisdom_load(job_path(job, "fftw.wisdom"));
    wisdom_share(&setup.solver.grid);
    TRY(simulation_new(job->pool, &job->c, &setup, sim));
    TRY(job_open(job));
    wisdom_share(&setup.solver.grid);
    wisdom_save(job_path(job, "fftw.wisdom"));
    job->saved = progress_clock();
    job->saving_cost = state_bytes(&setup.solver.grid) / SLOW_DISK;
    if (needs.adjoint && job->c.adjoint.disk.enabled)
        TRY(team_agree(folder_create(setup.store.folder)));
    if (needs.gains)
        TRY(provide_gains(job, *sim));
    return needs.marches ? prepare(job, *sim) : STATUS_OK;
}
