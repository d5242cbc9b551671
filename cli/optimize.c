#include "cli/commands.h"
#include "simulation/launch.h"
#include "simulation/optimization.h"
#include "simulation/simulate.h"
#include "simulation/verification.h"

static Status run_baseline(Job *job, const Simulation *sim) {
    static const char *const optional[] = {"drag", "net_power", "separation", "reattachment",
                                           "reversed_length"};
    Summary *baseline = summary_new(job->pool);
    TRY(simulate(job, sim,
                 (RunSettings){"without control", .folder = job->folder, .baseline = true}, NULL,
                 baseline));
    summary_set_number(job->summary, "objective_uncontrolled",
                       summary_number(baseline, "objective"));
    summary_set_number(job->summary, "energy_final_uncontrolled",
                       summary_number(baseline, "energy_final"));
    summary_set_number(job->summary, "re_tau_uncontrolled", summary_number(baseline, "re_tau"));
    resolution_summarise(resolution_from_summary(baseline, ""), "_uncontrolled", job->summary);
    for (size_t n = 0; n < sizeof optional / sizeof *optional; n++)
        if (summary_find(baseline, optional[n]))
            summary_set_number(job->summary, pool_print(job->pool, "%s_uncontrolled", optional[n]),
                               summary_number(baseline, optional[n]));
    return STATUS_OK;
}

Status command_optimize(Job *job) {
    Simulation *sim = NULL;
    TRY(simulation_launch(job, (Needs){.marches = true, .adjoint = true}, &sim));
    verification_forget(job->summary);
    /* A receding horizon may have been given a later end. */
    if (isnan(job_earlier_number(job, "objective_uncontrolled")) ||
        sim->setup.horizon.intervals > 0)
        TRY(run_baseline(job, sim));
    TRY(optimize(job, sim, job->folder, &sim->stored, job->summary));
    power_compare(&job->c, summary_number(job->summary, "drag_uncontrolled"),
                  summary_number(job->summary, "net_power_uncontrolled"), job->summary);
    TRY(verify(job, sim, job->folder, summary_number(job->summary, "objective_uncontrolled"),
               summary_number(job->summary, "objective")));
    /* Without control, a search for a start has only its first guess. */
    if (!case_controls_start(&job->c))
        resolution_judge(&job->c, resolution_from_summary(job->summary, "_uncontrolled"),
                         "the flow without control", job->summary);
    resolution_judge(&job->c, resolution_from_summary(job->summary, ""), "the flow with control",
                     job->summary);
    return STATUS_OK;
}
