#include "simulation/results/wallmodel.h"
#include "cli/commands.h"
#include "io/system/folder.h"

static Status spare_input(const Job *job) {
    const Case *c = &job->c;
    if (folder_is_input(job_path(job, WALL_STRESS_TABLE), c) ||
        folder_is_input(job_path(job, WALL_PROFILE_TABLE), c))
        return case_fail(c, &c->wallmodel.file,
                         "a result would replace it; choose another folder with -o");
    return STATUS_OK;
}

Status command_wallmodel(Job *job) {
    KnownProfile flow;
    TRY(team_agree(setup_known_profile(job->pool, &job->c, &flow)));
    TRY(ON_ROOT(spare_input(job)));
    TRY(job_open(job));
    return ON_ROOT(wallmodel_compare(job->pool, &flow, job->folder, job->summary));
}
