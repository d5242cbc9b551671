/* Stepping, and the caller's feedback law. */
#include "api/guard.h"

#include "core/state/field.h"
#include "simulation/feedback/loop.h"

int shearwater_done(const Shearwater *flow) {
    return !flow || run_done(flow->run);
}

/* Before the step, which would leave no room to transform the state, nor a way to stop. */
static Status consult_law(Shearwater *flow) {
    const March *march = &flow->run->march;
    const WallPlane *plane = &flow->wall_plane;
    const size_t area = plane->nx * plane->nz;
    const double time = march->time + timeline_tolerance(&march->timeline);
    if (!flow->law || time < flow->job.c.control.start || time > flow->job.c.control.end)
        return STATUS_OK;
    field_to_array(march->solver, march->state, flow->velocity);
    memset(flow->wall_values, 0, WALL_COUNT * area * sizeof(double));
    TRY(callback_status(flow->law(flow->context, march->time, flow->velocity, flow->wall_values),
                        "feedback law", march->time));
    if (!all_finite(WALL_COUNT * area, flow->wall_values))
        return FAIL(STATUS_NUMERICAL, "the feedback law gave a non-finite velocity at time %g",
                    march->time);
    for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
        memcpy(plane->values, flow->wall_values + side * area, area * sizeof(double));
        if (flow->sim->setup.patch.wall[side])
            wall_from_plane(plane, side, flow->wall);
    }
    return STATUS_OK;
}

static Status step(Shearwater *flow) {
    TRY(require_use(flow, SHEARWATER_RUN, "shearwater_step"));
    if (run_done(flow->run))
        return case_fail(&flow->job.c, &flow->job.c.time.end,
                         "the run has ended; open it with a later end");
    TRY(consult_law(flow));
    flow->verdict = STATUS_OK;
    Status status = run_step(flow->run);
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

static void keep_feedback(void *feedback, const Archive *archive) {
    feedback_keep(feedback, archive);
}

/* A law acts once in a step, so it gets steps about as short as those of the three-stage scheme. */
static const double LAW_STEPS = 4;

/* A run that is resumed has the law's record in its restart file. */
static Status add_law(Shearwater *flow) {
    Run *run = flow->run;
    const Solver *solver = flow->sim->solver;
    const GridSettings *grid = &solver->settings.grid;
    const bool resumed = run->found == RESTART_LOADED && !run->started;
    FeedbackSettings settings = feedback_settings(flow->sim, NULL);
    flow->wall_values = POOL_NEW(&flow->pool, WALL_COUNT * grid->nx * grid->nz, double);
    flow->wall_plane = wall_plane_new(&flow->pool, &solver->grid, grid->nx, grid->nz);
    settings.asked = flow->wall = wall_new(&flow->pool, &solver->grid);
    if (!resumed)
        settings.start = fmax(settings.start, run->march.time);
    Feedback *feedback = feedback_new(&flow->pool, solver, &settings);
    run_actuate(run, NULL, feedback);
    if (!case_given(&flow->job.c, &flow->job.c.time.scheme) &&
        solver->settings.scheme == SCHEME_FIVE_STAGE)
        run->march.timeline.cfl /= LAW_STEPS;
    if (resumed)
        TRY(job_restore(&flow->job, &(Restart){run->settings.restart, keep_feedback, feedback},
                        &(RestartFound){0}));
    return note_change(flow);
}

static Status set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context) {
    if (flow->sim->setup.needs.adjoint)
        return FAIL(STATUS_BAD_INPUT,
                    "shearwater_set_feedback: open the case with SHEARWATER_RUN for this");
    if (flow->job.c.control.kind != CONTROL_BLOWING)
        return case_fail(&flow->job.c, &flow->job.c.control.kind,
                         "a feedback law blows through the walls; set control.kind = blowing");
    prepare_callback(flow, context);
    if (!flow->law)
        TRY(add_law(flow));
    flow->law = law;
    return STATUS_OK;
}

ShearwaterStatus shearwater_set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context) {
    RETURN_GUARDED(flow, law, set_feedback(flow, law, context));
}
