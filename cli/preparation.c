#include "cli/preparation.h"

#include "core/flow/settle.h"
#include "io/field/load.h"

/* A settled flow that still changes faster than this would blur weak disturbances. */
static const double TOLERATED_DRIFT = 1e-10;

static Status keep_field(const Job *job, const Scene *scene, const char *path, const Lanes *state) {
    const FieldStamp stamp = {.time = scene->plan.timeline.start, .steps = NAN};
    return field_write(path, scene->solver, state, &stamp, job->case_text);
}

static void keep_settling(void *settling, const Keeper *keeper) {
    settling_keep(settling, keeper);
}

/* Here and in the spin-up, the last restart stays, as the field has the flow only to round-off.
 * The field serves a folder of the first release. */
static Status settle(Pool *pool, Job *job, const Scene *scene, Lanes *settled) {
    Settling settling;
    const char *path = job_path(job, "settled.nc");
    const Restart restart = {job_path(job, "restart.settling.nc"), keep_settling, &settling};
    RestartFound found = RESTART_ABSENT;
    TRY(settling_new(pool, scene->solver, job->c.initial.settle, &settling));
    TRY(job_restore(job, &restart, &found));
    const bool written = job_has_earlier(job, path);
    if (found == RESTART_ABSENT && written)
        return field_read(path, scene->solver, NULL, settled);
    const size_t steps = settling.march.steps;
    const Status status = settle_flow(&settling, job_saving_monitor(job, "settling", &restart),
                                      &scene->solver->grid, settled);
    if (status == STATUS_NUMERICAL)
        return FAIL(
            status,
            "the flow blew up before it settled; refine the grid in x, or lengthen fringe.rise");
    TRY(status);
    summary_set_number(job->summary, "settling_time", settling.time);
    summary_set_number(job->summary, "settling_drift", settling.change);
    if (settling.change > TOLERATED_DRIFT)
        warning("the base flow has not settled by time %g: its rms velocity still changes by %.2g "
                "in unit time; raise initial.settle, or strengthen the fringe",
                settling.time, settling.change);
    if (settling.march.steps > steps)
        TRY(job_save(job, &restart, NULL));
    return written ? STATUS_OK : keep_field(job, scene, path, settled);
}

Status prepare_settled_flow(Job *job, Scene *scene) {
    const Grid *grid = &scene->solver->grid;
    if (!flow_is_spatial(&scene->plan.solver.flow) || job->c.initial.settle <= 0)
        return STATUS_OK;
    Lanes *settled = state_new(job->pool, grid);
    Pool pool = {0};
    const Status status = settle(&pool, job, scene, settled);
    pool_release(&pool);
    TRY(status);
    scene->reference = settled;
    if (job->c.objective.target == TARGET_SETTLED)
        scene->objective.target = settled;
    if (job->c.initial.kind != INITIAL_FILE)
        lanes_add(state_size(grid), 1, settled, scene->initial);
    return STATUS_OK;
}

/* A march without control. */
typedef struct {
    March march;
    double least_limit;
} FreeMarch;

static void keep_free_march(void *context, const Keeper *keeper) {
    FreeMarch *work = context;
    march_keep(&work->march, keeper);
    keep_number(keeper, "march.least_limit", &work->least_limit);
}

static Status spin_up(Pool *pool, Job *job, Scene *scene) {
    const Timeline *run = &scene->plan.timeline;
    const Timeline timeline = {.start = run->start - job->c.initial.spin_up,
                               .end = run->start,
                               .dt = run->dt,
                               .cfl = run->cfl};
    FreeMarch work = {march_new(pool, scene->solver, &timeline, (Actuator){0}, scene->initial), 0};
    const char *path = job_path(job, "start.nc");
    const Restart restart = {job_path(job, "restart.spin_up.nc"), keep_free_march, &work};
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    const bool written = job_has_earlier(job, path);
    if (found == RESTART_ABSENT && written)
        return field_read(path, scene->solver, scene_wall(pool, scene, &(Blowing){0}, run->start),
                          scene->initial);
    TRY(march_to_end(&work.march, job_saving_monitor(job, "spinning up", &restart), NULL));
    if (work.march.steps > 0)
        TRY(job_save(job, &restart, NULL));
    return written ? STATUS_OK : keep_field(job, scene, path, scene->initial);
}

Status prepare_start(Job *job, Scene *scene) {
    Pool pool = {0};
    const Status status = job->c.initial.spin_up > 0 ? spin_up(&pool, job, scene) : STATUS_OK;
    pool_release(&pool);
    return status;
}

/* The step that keeps the uncontrolled run within the CFL number. It is rounded down to two
 * digits, so that round-off cannot change it. From then on the summary keeps it. */
static Status choose_step(Pool *pool, Job *job, const Scene *scene, double *dt) {
    const Timeline *timeline = &scene->plan.timeline;
    Lanes *state = state_new(pool, &scene->solver->grid);
    state_copy(&scene->solver->grid, scene->initial, state);
    FreeMarch work = {march_new(pool, scene->solver, timeline, (Actuator){0}, state), INFINITY};
    const Restart restart = {job_path(job, "restart.step.nc"), keep_free_march, &work};
    RestartFound found = RESTART_ABSENT;
    TRY(job_restore(job, &restart, &found));
    TRY(march_to_end(&work.march, job_saving_monitor(job, "choosing the step", &restart),
                     &work.least_limit));
    const double longest = fmin(timeline->dt, timeline->cfl * work.least_limit);
    const double scale = pow(10, 1 - floor(log10(longest)));
    *dt = floor(longest * scale + 1e-9) / scale;
    note("the step is fixed at dt = %g", *dt);
    summary_set_number(job->summary, "dt", *dt);
    TRY(job_write_summary(job));
    return restart_remove(restart.path);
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
        Pool pool = {0};
        const Status status = dt > 0 ? STATUS_OK : choose_step(&pool, job, scene, &dt);
        pool_release(&pool);
        TRY(status);
        timeline->dt = dt;
        timeline->cfl = 0;
    }
    summary_set_number(job->summary, "dt", timeline->dt);
    return STATUS_OK;
}
