#include "cli/preparation.h"

#include "core/flow/settle.h"
#include "io/field/load.h"

/* A settled flow that still changes faster than this would blur weak disturbances. */
static const double TOLERATED_DRIFT = 1e-10;

static Status keep_field(const Job *job, const Scene *scene, const char *path, const Lanes *state) {
    const FieldStamp stamp = {.time = scene->plan.timeline.start, .steps = NAN};
    return field_write(path, scene->solver, state, &stamp, job->case_text);
}

static Status settle(Job *job, const Scene *scene, const char *path, Lanes *settled) {
    Settling settling;
    const Status status = settle_flow(scene->solver, job->c.initial.settle,
                                      job_monitor(job, "settling"), settled, &settling);
    if (status == STATUS_NUMERICAL)
        return FAIL(
            status,
            "the flow blew up before it settled; refine the grid in x, or lengthen fringe.rise");
    TRY(status);
    job_keep_wisdom(job);
    summary_set_number(job->summary, "settling_time", settling.time);
    summary_set_number(job->summary, "settling_drift", settling.change);
    if (settling.change > TOLERATED_DRIFT)
        warning("the base flow has not settled by time %g: its rms velocity still changes by %.2g "
                "in unit time; raise initial.settle, or strengthen the fringe",
                settling.time, settling.change);
    return keep_field(job, scene, path, settled);
}

Status prepare_settled_flow(Job *job, Scene *scene) {
    const Grid *grid = &scene->solver->grid;
    const char *path = job_path(job, "settled.nc");
    if (!flow_is_spatial(&scene->plan.solver.flow) || job->c.initial.settle <= 0)
        return STATUS_OK;
    Lanes *settled = state_new(job->pool, grid);
    TRY(job_has_earlier(job, path) ? field_read(path, scene->solver, NULL, settled)
                                   : settle(job, scene, path, settled));
    scene->reference = settled;
    if (job->c.objective.target == TARGET_SETTLED)
        scene->objective.target = settled;
    if (job->c.initial.kind != INITIAL_FILE)
        lanes_add(state_size(grid), 1, settled, scene->initial);
    return STATUS_OK;
}

/* Marches without control. least_limit may be NULL. */
static Status march_freely(const Solver *solver, const Timeline *timeline, Monitor monitor,
                           Lanes *state, double *least_limit) {
    Pool pool = {0};
    March march = march_new(&pool, solver, timeline, (Actuator){0}, state);
    const Status status = march_to_end(&march, monitor, least_limit);
    pool_release(&pool);
    return status;
}

Status prepare_start(Job *job, Scene *scene) {
    const Timeline *run = &scene->plan.timeline;
    const char *path = job_path(job, "start.nc");
    if (job->c.initial.spin_up == 0)
        return STATUS_OK;
    if (job_has_earlier(job, path))
        return field_read(path, scene->solver,
                          scene_wall(job->pool, scene, &(Blowing){0}, run->start), scene->initial);
    const Timeline timeline = {.start = run->start - job->c.initial.spin_up,
                               .end = run->start,
                               .dt = run->dt,
                               .cfl = run->cfl};
    TRY(march_freely(scene->solver, &timeline, job_monitor(job, "spinning up"), scene->initial,
                     NULL));
    return keep_field(job, scene, path, scene->initial);
}

/* The step that keeps the uncontrolled run within the CFL number. It is rounded down to two
 * digits, so that round-off cannot change it. */
static Status choose_step(Job *job, const Scene *scene, double *dt) {
    Pool pool = {0};
    const Timeline *timeline = &scene->plan.timeline;
    Lanes *state = state_new(&pool, &scene->solver->grid);
    state_copy(&scene->solver->grid, scene->initial, state);
    double limit = INFINITY;
    const Status status =
        march_freely(scene->solver, timeline, job_monitor(job, "choosing the step"), state, &limit);
    pool_release(&pool);
    TRY(status);
    const double longest = fmin(timeline->dt, timeline->cfl * limit);
    const double scale = pow(10, 1 - floor(log10(longest)));
    *dt = floor(longest * scale + 1e-9) / scale;
    note("the step is fixed at dt = %g", *dt);
    return STATUS_OK;
}

Status prepare_for_adjoint(Job *job, Scene *scene) {
    Timeline *timeline = &scene->plan.timeline;
    if (job->c.feedback.kind != FEEDBACK_NONE && !scene->plan.needs.gains)
        warning("feedback.kind is not used: the adjoint is that of the flow without feedback; "
                "compare runs both");
    TRY(prepare_settled_flow(job, scene));
    TRY(prepare_start(job, scene));
    if (timeline->cfl > 0) {
        double dt = job_earlier_number(job, "dt");
        if (!(dt > 0))
            TRY(choose_step(job, scene, &dt));
        timeline->dt = dt;
        timeline->cfl = 0;
    }
    summary_set_number(job->summary, "dt", timeline->dt);
    return STATUS_OK;
}
