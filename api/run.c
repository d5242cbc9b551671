/* Stepping, and the caller's feedback law. */
#include "api/guard.h"

#include "core/state/field.h"
#include "simulation/setup/feedback.h"

int shearwater_done(const Shearwater *flow) {
    return !flow || march_done(&flow->march);
}

/* Before the step, which would leave no room to transform the state, nor a way to stop. */
static Status consult_law(Shearwater *flow) {
    const March *march = &flow->march;
    const WallPlane *plane = &flow->wall_plane;
    const size_t area = plane->nx * plane->nz;
    const double time = march->time + timeline_tolerance(&march->timeline);
    if (!flow->law || time < flow->c.control.start || time > flow->c.control.end)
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
    if (march_done(&flow->march))
        return case_fail(&flow->c, &flow->c.time.end,
                         "the run has ended; open it with a later end");
    TRY(consult_law(flow));
    return march_step(&flow->march);
}

ShearwaterStatus shearwater_step(Shearwater *flow) {
    RETURN_GUARDED(flow, true, step(flow));
}

static Status set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context) {
    const Solver *solver = flow->sim->solver;
    const GridSettings *grid = &solver->settings.grid;
    TRY(require_use(flow, SHEARWATER_RUN, "shearwater_set_feedback"));
    if (flow->c.control.kind != CONTROL_BLOWING)
        return case_fail(&flow->c, &flow->c.control.kind,
                         "a feedback law blows through the walls; set control.kind = blowing");
    prepare_callback(flow, context);
    if (!flow->law) {
        FeedbackSettings settings = feedback_settings(flow->sim, NULL);
        flow->wall_values = POOL_NEW(&flow->pool, WALL_COUNT * grid->nx * grid->nz, double);
        flow->wall_plane = wall_plane_new(&flow->pool, &solver->grid, grid->nx, grid->nz);
        settings.asked = flow->wall = wall_new(&flow->pool, &solver->grid);
        settings.start = fmax(settings.start, flow->march.time);
        Feedback *feedback = feedback_new(&flow->pool, solver, &settings);
        flow->march.actuator = feedback_actuator(feedback);
        series_mark(&flow->pool, feedback_record(feedback), &flow->march.timeline);
    }
    flow->law = law;
    return STATUS_OK;
}

ShearwaterStatus shearwater_set_feedback(Shearwater *flow, ShearwaterFeedback *law, void *context) {
    RETURN_GUARDED(flow, law, set_feedback(flow, law, context));
}
