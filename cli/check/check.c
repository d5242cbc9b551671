#include <omp.h>

#include "cli/check/prediction.h"
#include "cli/commands.h"
#include "io/case/idle.h"
#include "io/system/machine.h"
#include "simulation/memory.h"
#include "simulation/run.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/mean_flow.h"
#include "simulation/setup/nozzle.h"

/* Seconds spent to time a step, and to find the step on which the adjoint's memory depends. */
static const double TIMING = 0.02, STEP_FINDING = 2;

typedef struct {
    double allowed, spent, start, quickest, rate;
} Timing;

static Status start_clock(void *self, Run *run) {
    (void)run;
    ((Timing *)self)->start = progress_clock();
    return STATUS_OK;
}

static Status read_clock(void *self, Run *run) {
    Timing *timing = self;
    const double seconds = team_max(progress_clock() - timing->start);
    timing->spent += seconds;
    timing->quickest = fmin(timing->quickest, seconds);
    timing->rate = fmax(timing->rate, run->march.rate);
    run->over = run->march.steps >= 2 && timing->spent >= timing->allowed;
    return STATUS_OK;
}

/* The quickest step counts, as the first must warm the caches. */
static Status measure_pace(Job *job, const Simulation *sim, Pace *pace) {
    static const Hook hook = {.on = {[BEFORE_STEP] = start_clock, [AFTER_STEP] = read_clock}};
    const GridSettings *grid = &sim->solver->settings.grid;
    Timing timing = {sim->setup.needs.adjoint && sim->setup.timeline.cfl > 0 ? STEP_FINDING
                                                                             : TIMING,
                     .quickest = INFINITY};
    Run *run =
        run_new(job->pool, job, sim, &(RunSettings){.hooks = {&hook}, &timing}, sim->initial);
    const Status status = run_to_end(run);
    pace->seconds =
        run->march.steps > 0 ? timing.quickest / (double)(grid->nx * grid->ny * grid->nz) : 0;
    pace->reach = timing.rate > 0 ? (double)grid->nx / (timing.rate * grid->lx) : 0;
    return run->march.steps > 2 ? STATUS_OK : status;
}

static bool has_flow(const Case *c) {
    return case_has(c, &c->time.end) || case_has(c, &c->grid.nx);
}

static bool is_controlled(const Case *c) {
    return case_has(c, &c->time.end) &&
           (c->control.kind != CONTROL_NONE || case_optimises_actuators(c));
}

/* [control] also gives the walls of feedback and the kind of a stored control, which only run
 * needs. */
static bool may_be_for_run(const Case *c) {
    return c->feedback.kind != FEEDBACK_NONE || c->feedback.file || c->control.file;
}

/* A case with no end is checked for stability alone. Builds the flow, which reads every file,
 * unless pace is NULL. */
static Status validate(Job *job, bool adjoint, Pace *pace) {
    Case *c = &job->c;
    feedback_fill_kind(c);
    TRY(stability_check(job));
    if (nozzle_is_given(c))
        TRY(team_agree(setup_nozzle(job->pool, c, &(NozzleSetup){0})));
    if (known_profile_is_given(c))
        TRY(team_agree(setup_known_profile(job->pool, c, &(KnownProfile){0})));
    if (!has_flow(c))
        return known_profile_is_given(c) || nozzle_is_given(c)
                   ? STATUS_OK
                   : setup_laminar(job->pool, c, &(Laminar){0});
    const bool marches = case_has(c, &c->time.end);
    const Needs needs = {.marches = marches,
                         .adjoint = adjoint,
                         .gains = c->feedback.kind == FEEDBACK_RICCATI ||
                                  c->feedback.kind == FEEDBACK_LQG ||
                                  (adjoint && c->feedback.kind != FEEDBACK_NONE),
                         .filter = case_estimates(c)};
    Setup setup;
    Simulation *sim = NULL;
    TRY(setup_with_memory(job->pool, c, needs, job->folder, &setup));
    if (!pace)
        return STATUS_OK;
    const double start = progress_clock();
    TRY(simulation_new(job->pool, c, &setup, &sim));
    pace->setup_seconds = team_max(progress_clock() - start);
    summary_set_text(job->summary, "memory_per_rank", readable_bytes(setup.memory.peak).text);
    return marches ? measure_pace(job, sim, pace) : STATUS_OK;
}

/* On a copy of the case, and with the memory given back. */
static Status validate_copy(const Job *job, const Case *c, bool adjoint, Pace *pace) {
    SCRATCH_POOL(pool);
    Job trial = {.pool = &pool, .c = *c, .folder = job->folder, .summary = job->summary};
    return validate(&trial, adjoint, pace);
}

/* A case with a control is checked for optimize, and failing that for run. */
static Status validate_apart(const Job *job, const Case *c, Pace *pace) {
    const bool for_run = c->sweep.count > 0 && (c->campaign.command == COMMAND_RUN ||
                                                c->campaign.command == COMMAND_GRADIENT);
    const Status status = validate_copy(job, c, is_controlled(c) && !for_run, pace);
    if (status == STATUS_OK || !is_controlled(c) || !may_be_for_run(c))
        return status;
    const char *refusal = pool_print(job->pool, "%s", error_message());
    TRY(validate_copy(job, c, false, pace));
    note("the case is one for run; optimize would refuse it: %s", refusal);
    return STATUS_OK;
}

static bool applies(const Case *c, CaseCommand command) {
    const bool marches = case_has(c, &c->time.end), controlled = is_controlled(c);
    switch (command) {
    case COMMAND_GRADIENT:
    case COMMAND_RUN:
        return marches;
    case COMMAND_OPTIMIZE:
    case COMMAND_GRADCHECK:
        return controlled;
    case COMMAND_COMPARE:
        return controlled || (marches && c->feedback.kind != FEEDBACK_NONE);
    case COMMAND_RICCATI:
        return has_flow(c);
    case COMMAND_STABILITY:
        return stability_is_given(c);
    case COMMAND_NOZZLE:
        return nozzle_is_given(c);
    case COMMAND_WALLMODEL:
        break;
    }
    return known_profile_is_given(c);
}

static void show(Summary *group, const Prediction *prediction) {
    summary_set_text(group, "memory", readable_bytes(prediction->memory).text);
    if (prediction->memory_other_ranks > 0)
        summary_set_text(group, "memory_other_ranks",
                         readable_bytes(prediction->memory_other_ranks).text);
    summary_set_text(group, "disk", readable_bytes(prediction->disk).text);
    summary_set_text(group, "time", readable_duration(prediction->seconds).text);
}

static void show_main(Summary *summary, const Prediction *prediction) {
    summary_set_text(summary, "memory_per_rank", readable_bytes(prediction->memory).text);
    summary_set_text(summary, "disk", readable_bytes(prediction->disk).text);
    summary_set_text(summary, "time_to_run", readable_duration(prediction->run_seconds).text);
    if (prediction->setup.needs.adjoint)
        summary_set_text(summary, "time_per_gradient",
                         readable_duration(prediction->gradient_seconds).text);
}

/* A command that would refuse the case is left out. */
static void show_commands(Job *job, const Case *c, Pace pace) {
    Prediction prediction;
    if ((applies(c, COMMAND_OPTIMIZE) &&
         predict(job->pool, c, COMMAND_OPTIMIZE, job->folder, pace, &prediction) == STATUS_OK) ||
        (applies(c, COMMAND_RUN) &&
         predict(job->pool, c, COMMAND_RUN, job->folder, pace, &prediction) == STATUS_OK))
        show_main(job->summary, &prediction);
    for (CaseCommand command = COMMAND_RUN; command <= COMMAND_GRADIENT; command++)
        if (applies(c, command) &&
            predict(job->pool, c, command, job->folder, pace, &prediction) == STATUS_OK)
            show(summary_group(job->summary, case_command_name(command)), &prediction);
}

/* Sums the disk and the time, and takes the most memory. */
static Status add_members(const Job *job, SweepShape shape, Pace pace, Prediction *total) {
    *total = (Prediction){0};
    for (size_t member = 0; member < shape.members; member++) {
        SCRATCH_POOL(pool);
        Case c;
        Prediction one;
        Status status = sweep_member(&pool, &job->c, member, &c);
        if (status == STATUS_OK)
            status = validate_apart(job, &c, NULL);
        if (status == STATUS_OK)
            status = predict(&pool, &c, job->c.campaign.command, job->folder, pace, &one);
        if (status != STATUS_OK)
            return FAIL(status, "member %zu: %s", member + 1, error_message());
        total->memory = fmax(total->memory, one.memory);
        total->least_memory = fmax(total->least_memory, one.least_memory);
        total->disk += one.disk;
        total->seconds += one.seconds;
    }
    return STATUS_OK;
}

/* The pace was that of all cores on one member, so the sum of the times stands. */
static Status show_campaign(Job *job, SweepShape shape, Pace pace) {
    Prediction total;
    TRY(add_members(job, shape, pace, &total));
    const size_t jobs = predict_jobs(&job->c, shape, shape.members, (size_t)omp_get_max_threads(),
                                     total.least_memory);
    machine_limit_memory(machine_memory() / (double)jobs);
    TRY(add_members(job, shape, pace, &total));
    Summary *group = summary_group(job->summary, "campaign");
    summary_set_count(group, "members", shape.members);
    summary_set_count(group, "jobs", jobs);
    total.memory *= (double)jobs;
    show(group, &total);
    return STATUS_OK;
}

/* Of a sweep, the first member stands for the case. */
Status command_check(Job *job) {
    Case c = job->c;
    SweepShape shape = {0};
    Pace pace = {0};
    summary_set_text(job->summary, "status", "valid");
    if (c.sweep.count > 0) {
        TRY(sweep_check(&job->c, &shape));
        TRY(sweep_member(job->pool, &job->c, 0, &c));
    }
    TRY(validate_apart(job, &c, &pace));
    CASE_USE(&c, &c.output.figures);
    case_warn_of_idle_keys(&c);
    progress_set_mute(true); /* the notes on the case have been given once */
    show_commands(job, &c, pace);
    if (shape.members > 0)
        TRY(show_campaign(job, shape, pace));
    if (team_is_root())
        summary_print(job->summary, stdout);
    return STATUS_OK;
}
