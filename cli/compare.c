#include "cli/commands.h"
#include "io/netcdf/control_file.h"
#include "io/number.h"
#include "io/system/files.h"
#include "simulation/launch.h"
#include "simulation/optimization.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/windows.h"
#include "simulation/simulate.h"
#include "simulation/verification.h"

typedef enum { RUN_NONE, RUN_RICCATI, RUN_OPPOSITION, RUN_OPTIMAL, RUN_COUNT } Part;
static const char *const RUN_NAMES[RUN_COUNT] = {"none", "riccati", "opposition", "optimal"};
static const char *const COLUMNS[] = {
    "objective",      "energy_final",  "control_energy", "control_peak",        "seconds",  "drag",
    "drag_reduction", "driving_power", "control_power",  "control_power_gross", "net_power"};
enum { COLUMN_COUNT = sizeof COLUMNS / sizeof *COLUMNS, POWER_COLUMNS = 6 };

static size_t column_count(const Case *c) {
    return COLUMN_COUNT - (setup_measures_power(c) ? 0 : POWER_COLUMNS);
}

static bool takes_part(const Case *c, Part part) {
    return part != RUN_OPPOSITION || c->feedback.kind == FEEDBACK_OPPOSITION;
}

static Status run_part(Job *job, const Simulation *sim, Part part, const char *folder,
                       Summary *summary) {
    SCRATCH_POOL(pool);
    WallSeries guess = {0};
    if (part == RUN_NONE)
        return simulate(job, sim,
                        (RunSettings){"without control", .folder = folder, .from_field = true},
                        NULL, summary);
    if (part != RUN_OPTIMAL) {
        Feedback *feedback =
            feedback_from_case(&pool, sim, part == RUN_RICCATI ? sim->gains : NULL);
        return simulate(job, sim,
                        (RunSettings){"with feedback", .folder = folder, .from_field = true,
                                      .feedback = feedback},
                        NULL, summary);
    }
    if (sim->setup.horizon.intervals == 0)
        TRY(control_read(&pool, job_path(job, "riccati/control.nc"), sim->solver, &guess));
    return optimize(job, sim, folder, &guess, summary);
}

/* A part whose summary has reached the end is finished. The optimisation may get more
 * iterations. */
static Status provide_part(Job *job, const Simulation *sim, Part part) {
    const char *folder = job_path(job, RUN_NAMES[part]),
               *path = path_join(job->pool, folder, "summary.json");
    Summary *summary = summary_new(job->pool);
    if (part != RUN_OPTIMAL && job_has_earlier(job, path))
        TRY(team_agree(summary_read(job->pool, path, &summary)));
    if (!(summary_number(summary, "time") >= sim->setup.timeline.end)) {
        const double start = progress_clock() - (part == RUN_RICCATI ? sim->gains_seconds : 0);
        TRY(ON_ROOT(folder_create(folder)));
        summary_set_number(summary, "control_energy", 0);
        summary_set_number(summary, "control_peak", 0);
        TRY(run_part(job, sim, part, folder, summary));
        summary_set_number(summary, "seconds",
                           part == RUN_OPTIMAL ? summary_number(summary, "seconds_optimizing")
                                               : progress_clock() - start);
        TRY(ON_ROOT(summary_write(summary, path)));
    }
    const Summary *none =
        part == RUN_NONE ? summary : summary_group(job->summary, RUN_NAMES[RUN_NONE]);
    power_compare(&job->c, summary_number(none, "drag"), summary_number(none, "net_power"),
                  summary);
    Summary *group = summary_group(job->summary, RUN_NAMES[part]);
    if (summary_find(summary, "net_saving"))
        summary_set_number(group, "net_saving", summary_number(summary, "net_saving"));
    for (size_t i = 0; i < column_count(&job->c); i++)
        summary_set_number(group, COLUMNS[i], summary_number(summary, COLUMNS[i]));
    resolution_summarise(resolution_from_summary(summary, ""), "", group);
    if (part == RUN_OPTIMAL) {
        const SummaryEntry *parameters = summary_find(summary, "parameters");
        for (const SummaryEntry *entry = parameters ? parameters->group->first : NULL; entry;
             entry = entry->next)
            summary_set_number(summary_group(job->summary, "parameters"), entry->key,
                               entry->number);
        summary_set_count(group, "iterations", (size_t)summary_number(summary, "iterations"));
        summary_set_text(group, "stop_reason", summary_text(summary, "stop_reason"));
    }
    return STATUS_OK;
}

static void judge_resolution(const Job *job) {
    static const char *const flows[RUN_COUNT] = {
        "the flow without control", "the flow with Riccati feedback",
        "the flow with opposition control", "the flow with optimal control"};
    Resolution worst = {0};
    for (Part part = RUN_NONE; part < RUN_COUNT; part++) {
        if (!takes_part(&job->c, part))
            continue;
        const Resolution resolution =
            resolution_from_summary(summary_group(job->summary, RUN_NAMES[part]), "");
        resolution_judge(&job->c, resolution, flows[part], job->summary);
        worst = resolution_worse(worst, resolution);
    }
    resolution_summarise(worst, "", job->summary);
}

static Status write_table(const Job *job) {
    Replacement *file = NULL;
    TRY(replacement_begin(job->pool, job_path(job, "comparison.csv"), &file));
    progress_clear();
    fputs("control", file->stream);
    printf("%-10s", "control");
    for (size_t i = 0; i < column_count(&job->c); i++) {
        fprintf(file->stream, ",%s", COLUMNS[i]);
        printf(" %15s", COLUMNS[i]);
    }
    for (Part part = RUN_NONE; part < RUN_COUNT; part++) {
        if (!takes_part(&job->c, part))
            continue;
        fprintf(file->stream, "\n%s", RUN_NAMES[part]);
        printf("\n%-10s", RUN_NAMES[part]);
        for (size_t i = 0; i < column_count(&job->c); i++) {
            const double value =
                summary_number(summary_group(job->summary, RUN_NAMES[part]), COLUMNS[i]);
            fprintf(file->stream, ",%s", number_text(value).text);
            printf(" %*.6g", (int)size_max(15, strlen(COLUMNS[i])), value);
        }
    }
    fputs("\n", file->stream);
    puts("\n");
    return replacement_commit(file);
}

Status command_compare(Job *job) {
    Simulation *sim = NULL;

    TRY(simulation_launch(job, (Needs){.marches = true, .adjoint = true, .gains = true}, &sim));

    verification_forget(job->summary);

    summarise_windows(sim, job->c.control.start, job->c.control.end, job->summary);
    for (Part part = RUN_NONE; part < RUN_COUNT; part++)
        if (takes_part(&job->c, part))
            TRY(provide_part(job, sim, part));
    TRY(verify(job, sim, job_path(job, RUN_NAMES[RUN_OPTIMAL]),
               summary_number(job->summary, "none.objective"),
               summary_number(job->summary, "optimal.objective")));
    judge_resolution(job);
    if (summary_number(job->summary, "optimal.objective") >
        summary_number(job->summary, "riccati.objective"))
        warning("the optimised control is worse than the feedback; %s, or lower control.interval",
                sim->setup.horizon.intervals > 0 ? "raise optimizer.horizon or optimizer.iterations"
                                                 : "raise optimizer.iterations and --resume");
    return ON_ROOT(write_table(job));
}
