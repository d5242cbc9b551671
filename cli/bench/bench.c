#include <omp.h>

#include "cli/bench/yardstick.h"
#include "cli/commands.h"
#include "control/problem.h"
#include "core/support/clock.h"

#include "io/system/machine.h"
#include "io/system/progress.h"
#include "simulation/memory.h"
#include "simulation/run.h"

/* Readings wander, so the step and the yardstick take turns, and the best of each counts. */
enum { ROUNDS = 7, UNIT_ROUNDS = 4, GRADIENT_ROUNDS = 3, GRADIENT_STEPS = 4 };
static const double ROUND_SECONDS = 0.2, BENCH_DT = 1e-3, LONG_TIME = 1e4;
static const char *const PHASE_KEYS[PHASE_COUNT] = {"velocity", "planes", "exchange", "advance"};

/* The keys that bench needs and the case lacks are those of a channel on 64 x 65 x 64. */
static Status load_case(Job *job) {
    Case *c = &job->c;
    const bool named = job->options.argument != NULL;
    if (!named)
        job->options.argument = "/dev/null";
    TRY(job_load(job));
    if (!case_has(c, &c->flow.re_bulk) && !case_has(c, &c->flow.re_tau))
        case_fill(c, &c->flow.reynolds, 1500);
    case_fill(c, &c->grid.nx, 64);
    case_fill(c, &c->grid.ny, 65);
    case_fill(c, &c->time.end, LONG_TIME);
    if (!named)
        case_fill(c, &c->grid.nz, 64);
    return STATUS_OK;
}

/* Weak noise in place of the case's start, up to this time in units of its speed. */
static Status noisy_simulation(Pool *pool, const Case *c, const Setup *setup, double end,
                               Simulation **made) {
    TRY(simulation_new(pool, c, setup, made));
    Simulation *sim = *made;
    const double speed = setup->solver.flow.speed;
    sim->setup.timeline = (Timeline){.end = end / speed, .dt = BENCH_DT / speed};
    sim->initial = state_new(pool, &sim->solver->grid);
    initial_noise(sim->solver, 1, sim->initial);
    initial_set_energy(sim->solver, 1e-5 * speed * speed, sim->initial);
    step_reset_models(sim->solver, sim->initial);
    return STATUS_OK;
}

static size_t step_cycle(const SolverSettings *settings) {
    return les_is_dynamic(&settings->les) ? settings->les.update_steps : 1;
}

/* A round holds whole cycles of steps, so that it has its share of work that some steps skip. */
static Status time_round(Run *run, size_t cycle, double *best, Summary *phases) {
    double before[PHASE_COUNT], elapsed = 0, steps = 0;
    for (Phase phase = PHASE_VELOCITY; phase < PHASE_COUNT; phase++)
        before[phase] = clock_spent(phase);
    for (const double start = clock_now(); elapsed < ROUND_SECONDS; steps += (double)cycle) {
        for (size_t step = 0; step < cycle; step++)
            TRY(run_step(run));
        elapsed = team_max(clock_now() - start);
    }
    if (elapsed / steps > *best)
        return STATUS_OK;
    *best = elapsed / steps;
    for (Phase phase = PHASE_VELOCITY; phase < PHASE_COUNT; phase++) {
        const double spent = clock_spent(phase) - before[phase];
        summary_set_number(phases, PHASE_KEYS[phase], spent / steps);
        elapsed -= spent;
    }
    summary_set_number(phases, "other", elapsed / steps);
    return STATUS_OK;
}

static Status time_step(Pool *pool, Job *job, const Setup *setup) {
    Simulation *sim = NULL;
    Summary *summary = job->summary;
    TRY(noisy_simulation(pool, &job->c, setup, LONG_TIME, &sim));
    const GridSettings *grid = &setup->solver.grid;
    const Yardstick stick = yardstick_new(pool, grid);
    Run *run = run_new(pool, job, sim, &(RunSettings){0}, sim->initial);

    double step = INFINITY, yardstick = INFINITY;
    summary_set_count(summary, "threads", sim->solver->grid.threads);
    TRY(run_step(run));
    for (size_t round = 0; round < ROUNDS; round++) {
        yardstick = fmin(yardstick, team_max(yardstick_seconds(&stick)));
        TRY(time_round(run, step_cycle(&setup->solver), &step,
                       summary_group(summary, "phase_seconds")));
    }
    summary_set_number(summary, "seconds_per_step", step);
    summary_set_number(summary, "nanoseconds_per_point",
                       1e9 * step / (double)(grid->nx * grid->ny * grid->nz));
    summary_set_number(summary, "yardstick_seconds", yardstick);
    summary_set_number(summary, "yardstick_ratio", step / yardstick);
    summary_set_number(summary, "peak_memory_mb", team_max(machine_peak_memory()) / 1e6);
    return STATUS_OK;
}

/* From the case's own start, with its own scheme and steps. */
static Status time_unit(Pool *pool, Job *job, const Setup *setup) {
    Simulation *sim = NULL;
    TRY(simulation_new(pool, &job->c, setup, &sim));
    Timeline *timeline = &sim->setup.timeline;
    timeline->dt = timeline->dt > 0 ? timeline->dt : LONG_TIME;
    timeline->end += LONG_TIME * timeline->dt;
    Run *run = run_new(pool, job, sim, &(RunSettings){0}, sim->initial);
    double step = INFINITY;
    for (size_t round = 0; round < UNIT_ROUNDS; round++)
        TRY(time_round(run, step_cycle(&setup->solver), &step, summary_new(pool)));
    const double steps = (double)run->march.steps / (run->march.time - timeline->start);
    summary_set_number(job->summary, "stages_per_time_unit",
                       steps * (double)sim->solver->scheme.stages);
    summary_set_number(job->summary, "seconds_per_time_unit", steps * step);
    summary_set_number(job->summary, "yardsticks_per_time_unit",
                       steps * step / summary_number(job->summary, "yardstick_seconds"));
    return STATUS_OK;
}

/* J and its gradient over J alone, with every stage stored. */
static Status time_gradient(Pool *pool, Job *job, Setup setup) {
    const GridSettings *grid = &setup.solver.grid;
    const double store =
        (double)SCHEMES[setup.solver.scheme].stages * GRADIENT_STEPS * setup.memory.state;
    setup.solver.with_adjoint = true;
    if (3 * store > machine_memory() || grid->nx * grid->nz < 3 ||
        (setup.solver.flow.slip && setup.solver.wall.model != WALL_PRESCRIBED))
        return STATUS_OK;
    Simulation *sim = NULL;
    Problem *problem = NULL;
    TRY(noisy_simulation(pool, &job->c, &setup, GRADIENT_STEPS * BENCH_DT, &sim));
    const double end = sim->setup.timeline.end;
    const PatchSettings patch = {
        {true, false}, .x_end = grid->lx, .modes_x = grid->nx, .modes_z = grid->nz};
    TRY(problem_new(
        pool,
        &(ProblemSettings){
            sim->solver,
            sim->setup.timeline,
            sim->initial,
            {{&ENERGY_OBSERVABLE, .solver = sim->solver}, .end = end, .penalty.velocity = 1},
            {&WALLS_CONTROL},
            {patch, 3, .times = (double[]){0, end / 2, end}},
            .store = {.memory = store}},
        &problem));
    const Functional functional = problem_functional(problem);
    double *x = POOL_NEW(pool, functional.size, double),
           *gradient = POOL_NEW(pool, functional.size, double);
    double seconds[2] = {INFINITY, INFINITY}, value = 0;
    for (size_t round = 0; round / 2 < GRADIENT_ROUNDS; round++) {
        const double start = clock_now();
        TRY(functional.evaluate(problem, x, &value, round % 2 ? gradient : NULL));
        seconds[round % 2] = fmin(seconds[round % 2], clock_now() - start);
    }
    summary_set_number(job->summary, "gradient_cost", seconds[1] / seconds[0]);
    return STATUS_OK;
}

/* On one thread unless asked, like the yardstick, and with plans measured afresh. The step that is
 * timed has three stages, as the yardstick has. */
Status command_bench(Job *job) {
    Setup setup, marching;
    Pool pool = {0};
    Summary *summary = job->summary;
    if (job->options.threads == 0)
        omp_set_num_threads(1);
    TRY(load_case(job));
    TRY(setup_with_memory(job->pool, &job->c, (Needs){0}, job->folder, &setup));
    const Status marches =
        setup_with_memory(job->pool, &job->c, (Needs){.marches = true}, NULL, &marching);
    job->folder = job->options.folder;
    TRY(job_open(job));
    summary_set_text(
        summary, "grid",
        pool_print(job->pool, "%zu x %zu x %zu", job->c.grid.nx, job->c.grid.ny, job->c.grid.nz));
    summary_set_text(summary, "product_kernel", lanes_product_kernel());
    summary_set_text(summary, "blas_kernel", machine_blas_kernel());
    summary_set_count(summary, "ranks", team_size());
    Status status = time_step(&pool, job, &setup);
    pool_release(&pool);
    if (status == STATUS_OK &&
        (marches != STATUS_OK || time_unit(&pool, job, &marching) != STATUS_OK))
        warning("the time for a unit of time is left out: %s", error_message());
    pool_release(&pool);
    if (status == STATUS_OK)
        status = time_gradient(&pool, job, setup);
    pool_release(&pool);
    if (status == STATUS_OK && !job->opened && team_is_root())
        summary_print(summary, stdout);
    return status;
}
