#include "simulation/launch.h"

#include "io/system/files.h"
#include "io/system/wisdom.h"
#include "simulation/feedback/design.h"
#include "simulation/memory.h"
#include "simulation/start/preparation.h"

/* Bytes a second, until a restart file has been timed. */
static const double SLOW_DISK = 100e6;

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
    const bool late = gains_depend_on_flow(*sim);
    if (!late)
        TRY(gains_provide(job, *sim));
    if (needs.marches)
        TRY(prepare(job, *sim));
    return late ? gains_provide(job, *sim) : STATUS_OK;
}
