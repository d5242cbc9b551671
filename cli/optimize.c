#include "cli/commands.h"
#include "simulation/hooks/power.h"
#include "simulation/optimization.h"
#include "simulation/preparation.h"
#include "simulation/run.h"
#include "simulation/verification.h"

static Status run_baseline(Job *job, const Scene *scene) {
    Summary *baseline = summary_new(job->pool);
    TRY(simulate_copy(job, scene,
                      &(Simulation){.label = "without control",
                                    .folder = job->folder,
                                    .baseline = true,
                                    .resume = RESUME_RESTART},
                      baseline));
    summary_set_number(job->summary, "objective_uncontrolled",
                       summary_number(baseline, "objective"));
    summary_set_number(job->summary, "energy_final_uncontrolled",
                       summary_number(baseline, "energy_final"));
    summary_set_number(job->summary, "re_tau_uncontrolled", summary_number(baseline, "re_tau"));
    resolution_summarise(resolution_from_summary(baseline, ""), "_uncontrolled", job->summary);
    if (summary_find(baseline, "drag"))
        summary_set_number(job->summary, "drag_uncontrolled", summary_number(baseline, "drag"));
    return STATUS_OK;
}

Status command_optimize(Job *job) {
    Scene *scene = NULL;
    TRY(job_start(job, (Needs){.marches = true, .adjoint = true}, &scene));
    verification_forget(job->summary);
    TRY(job_prepare(job, scene));
    /* A receding horizon may have been given a later end. */
    if (isnan(job_earlier_number(job, "objective_uncontrolled")) ||
        scene->plan.horizon.intervals > 0)
        TRY(run_baseline(job, scene));
    TRY(optimize(job, scene, job->folder, &scene->stored, job->summary));
    power_compare(summary_number(job->summary, "drag_uncontrolled"), job->summary);
    TRY(verify(job, scene, job->folder, summary_number(job->summary, "objective_uncontrolled"),
               summary_number(job->summary, "objective")));
    /* Without control, a search for a start has only its first guess. */
    if (job->c.control.kind != CONTROL_INITIAL)
        resolution_judge(&job->c, resolution_from_summary(job->summary, "_uncontrolled"),
                         "the flow without control", job->summary);
    resolution_judge(&job->c, resolution_from_summary(job->summary, ""), "the flow with control",
                     job->summary);
    return STATUS_OK;
}
