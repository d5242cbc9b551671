#include "cli/commands.h"
#include "cli/feedback.h"
#include "io/setup/mean_flow.h"
#include "io/setup/nozzle.h"

/* In runs over its window: between that with every stage kept and that with few snapshots. */
static const double GRADIENT_COST = 3;

/* From two steps, of which the first warms the caches. Under a CFL number the steps may shorten. */
static Status predict_time(Pool *pool, const Scene *scene, Summary *summary) {
    const Case *c = scene->c;
    const Timeline *timeline = &scene->plan.timeline;
    March march = march_new(pool, scene->solver, timeline, (Actuator){0}, scene->initial);
    double seconds = 0;
    for (size_t n = 0; n < 2 && !march_done(&march); n++) {
        const double start = progress_clock();
        TRY(march_step(&march));
        seconds = (progress_clock() - start) / march.dt;
    }
    summary_set_text(
        summary, "time_to_run",
        readable_duration(seconds * (timeline->end - timeline->start + c->initial.spin_up)).text);
    if (scene->plan.needs.adjoint)
        summary_set_text(
            summary, "time_per_gradient",
            readable_duration(GRADIENT_COST * seconds * scene->plan.gradient_span).text);
    return STATUS_OK;
}

/* The fields, which outweigh the tables. */
static double disk_bytes(const Case *c, const Plan *plan) {
    const double every = c->output.fields_every,
                 duration = plan->timeline.end - plan->timeline.start;
    const double fields = 1 + (every > 0 ? 1 + floor(duration / every) : 0) +
                          (c->initial.spin_up > 0) + flow_is_spatial(&plan->solver.flow);
    const double plane = (double)(c->grid.nx * c->grid.nz * sizeof(double));
    return plane *
           (fields * (double)(c->grid.ny * COMPONENT_COUNT) + (double)(plan->knots * WALL_COUNT));
}

/* A case with a control is checked for optimize, one with no end for stability alone. */
Status command_check(Job *job) {
    Case *c = &job->c;
    Summary *summary = job->summary;
    summary_set_text(summary, "status", "valid");
    feedback_fill_kind(c);
    TRY(stability_check(job));
    if (nozzle_is_given(c))
        TRY(team_agree(setup_nozzle(job->pool, c, &(NozzleSetup){0})));
    if (mean_flow_is_given(c))
        TRY(team_agree(setup_mean_flow(job->pool, c, &(MeanFlow){0})));
    if (!case_has(c, &c->time.end) && !case_has(c, &c->grid.nx)) {
        Laminar laminar;
        if (!mean_flow_is_given(c) && !nozzle_is_given(c))
            TRY(setup_laminar(job->pool, c, &laminar));
    } else {
        const bool marches = case_has(c, &c->time.end);
        const Needs needs = {.marches = marches,
                             .adjoint = marches && c->control.kind != CONTROL_NONE,
                             .gains = c->feedback.kind == FEEDBACK_RICCATI};
        Plan plan;
        Scene *scene = NULL;
        TRY(team_agree(plan_new(job->pool, c, needs, job->folder, &plan)));
        TRY(scene_new(job->pool, c, &plan, &scene));
        summary_set_text(summary, "memory_per_rank", readable_bytes(plan.memory).text);
        if (marches) {
            summary_set_text(summary, "disk", readable_bytes(disk_bytes(c, &plan)).text);
            TRY(predict_time(job->pool, scene, summary));
        }
    }
    if (team_is_root())
        summary_print(summary, stdout);
    return STATUS_OK;
}
