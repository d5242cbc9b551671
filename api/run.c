/* Stepping, and saving to the folder. */
#include "api/guard.h"

#include "core/step/implicit.h"
#include "simulation/hooks/hooks.h"

int shearwater_done(const Shearwater *flow) {
    return !flow || run_done(flow->run);
}

static Status step(Shearwater *flow) {
    TRY(require_use(flow, SHEARWATER_RUN, "shearwater_step"));
    if (run_done(flow->run))
        return case_fail(&flow->job.c, &flow->job.c.time.end,
                         "the run has ended; open it with a later end");
    TRY(law_consult(flow));
    flow->verdict = STATUS_OK;
    const March *march = &flow->run->march;
    const double time = march->time;
    implicit_walls(march->solver, march->state, flow->walls_before);
    Status status = run_step(flow->run);
    flow->last_dt = march->time - time;
    if (status == STATUS_OK)
        status = flow->verdict;
    TRY(note_outcome(flow, status));
    return run_done(flow->run) ? handle_finish(flow) : STATUS_OK;
}

static Status save(Shearwater *flow) {
    Run *run = flow->run;
    TRY(require_use(flow, SHEARWATER_RUN, "shearwater_save"));
    if (!flow->job.folder)
        return FAIL(STATUS_BAD_INPUT,
                    "shearwater_save: open the case with shearwater_open_folder for this");
    if (flow->finished)
        return STATUS_OK;
    if (flow->last == STATUS_NUMERICAL)
        return FAIL(flow->last,
                    "shearwater_save: the last step failed, so the earlier restart file stays");
    run->summary = flow->job.summary;
    TRY(run_start(run));
    TRY(run_notify(run, ON_SUMMARY));
    TRY(run_save(run));
    return job_write_summary(&flow->job);
}

ShearwaterStatus shearwater_save(Shearwater *flow) {
    RETURN_GUARDED(flow, true, save(flow));
}

ShearwaterStatus shearwater_step(Shearwater *flow) {
    RETURN_GUARDED(flow, true, step(flow));
}

static Status step_towards(Shearwater *flow, double time) {
    March *march = &flow->run->march;
    TRY(require_run(flow, "shearwater_step_towards"));
    if (!run_done(flow->run) && !(time > march->time + timeline_tolerance(&march->timeline)))
        return FAIL(
            STATUS_BAD_INPUT,
            "shearwater_step_towards: the flow is at time %.10g; give a later time than %.10g",
            march->time, time);
    march->timeline.pause = &time;
    const Status status = step(flow);
    march->timeline.pause = NULL;
    return status;
}

ShearwaterStatus shearwater_step_towards(Shearwater *flow, double time) {
    RETURN_GUARDED(flow, true, step_towards(flow, time));
}
