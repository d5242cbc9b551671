/* The caller's feedback: a function, or a wall velocity that is held. */
#include "api/guard.h"

#include "core/state/field.h"
#include "simulation/feedback/loop.h"

/* A law acts once in a step, so it gets steps about as short as those of the three-stage scheme. */
static const double LAW_STEPS = 4;

static size_t wall_points(const Shearwater *flow) {
    const GridSettings *grid = &flow->sim->setup.solver.grid;
    return grid->nx * grid->nz;
}

void law_begin(Shearwater *flow, double start) {
    Law *law = &flow->law;
    Run *run = flow->run;
    const Solver *solver = flow->sim->solver;
    const GridSettings *grid = &solver->settings.grid;
    FeedbackSettings settings = feedback_settings(flow->sim, NULL);
    law->settings = run->settings;
    law->drive = run->march.drive;
    law->timeline = run->march.timeline;
    law->values = POOL_NEW(&law->pool, WALL_COUNT * wall_points(flow), double);
    law->plane = wall_plane_new(&law->pool, &solver->grid, grid->nx, grid->nz);
    settings.asked = law->wall = wall_new(&law->pool, &solver->grid);
    settings.start = law->start = fmax(settings.start, start);
    law->feedback = feedback_new(&law->pool, solver, &settings);
    run_actuate(run, NULL, law->feedback);
    if (!case_given(&flow->job.c, &flow->job.c.time.scheme) &&
        solver->settings.scheme == SCHEME_FIVE_STAGE)
        run->march.timeline.cfl /= LAW_STEPS;
}

void law_end(Shearwater *flow) {
    Law *law = &flow->law;
    if (!law->feedback)
        return;
    run_actuate(flow->run, law->settings.control, law->settings.feedback);
    flow->run->march.drive = law->drive;
    flow->run->march.timeline = law->timeline;
    pool_release(&law->pool);
    law->feedback = NULL;
}

static void ask_for(Shearwater *flow, const double *values) {
    const Law *law = &flow->law;
    const size_t area = wall_points(flow);
    for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
        memcpy(law->plane.values, values + side * area, area * sizeof(double));
        if (flow->sim->setup.patch.wall[side])
            wall_from_plane(&law->plane, side, law->wall);
    }
}

/* Before the step, which would leave no room to transform the state, nor a way to stop. */
Status law_consult(Shearwater *flow) {
    const Law *law = &flow->law;
    const March *march = &flow->run->march;
    const size_t count = WALL_COUNT * wall_points(flow);
    const double time = march->time + timeline_tolerance(&march->timeline);
    if (!law->function || time < flow->job.c.control.start || time > flow->job.c.control.end)
        return STATUS_OK;
    field_to_array(march->solver, march->state, flow->velocity);
    memset(law->values, 0, count * sizeof(double));
    TRY(callback_status(law->function(flow->context, march->time, flow->velocity, law->values),
                        "feedback law", march->time));
    if (!all_finite(count, law->values))
        return FAIL(STATUS_NUMERICAL, "the feedback law gave a non-finite velocity at time %g",
                    march->time);
    ask_for(flow, law->values);
    return STATUS_OK;
}

static void keep_feedback(void *feedback, const Archive *archive) {
    feedback_keep(feedback, archive);
}

/* A run that is resumed has the law's record in its restart file. */
static Status take_over(Shearwater *flow, const char *function) {
    const Run *run = flow->run;
    TRY(require_run(flow, function));
    if (flow->job.c.control.kind != CONTROL_BLOWING)
        return case_fail(&flow->job.c, &flow->job.c.control.kind,
                         "a feedback law blows through the walls; set control.kind = blowing");
    if (flow->law.feedback)
        return STATUS_OK;
    const bool resumed = run->found == RESTART_LOADED && !run->started;
    law_begin(flow, resumed ? -INFINITY : run->march.time);
    if (resumed)
        TRY(job_restore(&flow->job,
                        &(Restart){run->settings.restart, keep_feedback, flow->law.feedback},
                        &(RestartFound){0}));
    return note_change(flow);
}

static Status set_feedback(Shearwater *flow, ShearwaterFeedback *function, void *context) {
    TRY(take_over(flow, "shearwater_set_feedback"));
    prepare_callback(flow, context);
    flow->law.function = function;
    return STATUS_OK;
}

ShearwaterStatus shearwater_set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context) {
    RETURN_GUARDED(flow, law, set_feedback(flow, law, context));
}

static Status set_wall(Shearwater *flow, const double *wall) {
    if (!all_finite(WALL_COUNT * wall_points(flow), wall))
        return FAIL(STATUS_BAD_INPUT, "shearwater_set_wall: the velocity has non-finite values");
    TRY(take_over(flow, "shearwater_set_wall"));
    flow->law.function = NULL;
    ask_for(flow, wall);
    return STATUS_OK;
}

ShearwaterStatus shearwater_set_wall(Shearwater *flow, const double *wall) {
    RETURN_GUARDED(flow, wall, set_wall(flow, wall));
}
