#include <omp.h>

#include "cli/bench/yardstick.h"
#include "cli/commands.h"
#include "control/problem.h"
#include "core/support/clock.h"
#include "core/terms/list.h"
#include "io/case/idle.h"
#include "io/system/machine.h"
#include "simulation/setup/wall.h"

/* Readings wander, so the step and the yardstick take turns, and the best of each counts. */
enum { ROUNDS = 7, GRADIENT_ROUNDS = 3, GRADIENT_STEPS = 4 };
static const double ROUND_SECONDS = 0.2, BENCH_DT = 1e-3;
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
    case_fill(c, &c->time.end, 1);
    if (!named)
        case_fill(c, &c->grid.nz, 64);
    return STATUS_OK;
}

static March noisy_march(Pool *pool, const Solver *solver, double end) {
    const double speed = solver->settings.flow.speed;
    Lanes *state = state_new(pool, &solver->grid);
    initial_noise(solver, 1, state);
    initial_set_energy(solver, 1e-5 * speed * speed, state);
    step_reset_models(solver, state);
    return march_new(pool, solver, &(Timeline){.end = end / speed, .dt = BENCH_DT / speed},
                     (Actuator){0}, state);
}

/* A round holds whole cycles of steps, so that it has its share of work that some steps skip. */
static Status time_round(March *march, size_t cycle, double *best, Summary *phases) {
    double before[PHASE_COUNT], elapsed = 0, steps = 0;
    for (Phase phase = PHASE_VELOCITY; phase < PHASE_COUNT; phase++)
        before[phase] = clock_spent(phase);
    for (const double start = clock_now(); elapsed < ROUND_SECONDS; steps += (double)cycle) {
        for (size_t step = 0; step < cycle; step++)
            TRY(march_step(march));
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

static Status time_step(Pool *pool, const Case *c, const SolverSettings *settings,
                        Summary *summary) {
    Solver *solver = NULL;
    TRY(solver_new(pool, settings, &solver));
    TRY(wall_attach(pool, c, solver));
    const GridSettings *grid = &settings->grid;
    const Yardstick stick = yardstick_new(pool, grid);
    March march = noisy_march(pool, solver, 1e4);
    const size_t cycle = les_is_dynamic(&settings->les) ? settings->les.update_steps : 1;
    double step = INFINITY, yardstick = INFINITY;
    summary_set_count(summary, "threads", solver->grid.threads);
    TRY(march_step(&march));
    for (size_t round = 0; round < ROUNDS; round++) {
        yardstick = fmin(yardstick, team_max(yardstick_seconds(&stick)));
        TRY(time_round(&march, cycle, &step, summary_group(summary, "phase_seconds")));
    }
    summary_set_number(summary, "seconds_per_step", step);
    summary_set_number(summary, "nanoseconds_per_point",
                       1e9 * step / (double)(grid->nx * grid->ny * grid->nz));
    summary_set_number(summary, "yardstick_seconds", yardstick);
    summary_set_number(summary, "yardstick_ratio", step / yardstick);
    summary_set_number(summary, "peak_memory_mb", team_max(machine_peak_memory()) / 1e6);
    return STATUS_OK;
}

/* J and its gradient over J alone, with every stage stored. */
static Status time_gradient(Pool *pool, SolverSettings settings, Summary *summary) {
    const GridSettings *grid = &settings.grid;
    const double store = STAGE_COUNT * GRADIENT_STEPS * solver_state_bytes(&settings, team_size());
    settings.with_adjoint = true;
    if (3 * store > machine_memory() || grid->nx * grid->nz < 3 ||
        (settings.flow.slip && settings.wall.model != WALL_PRESCRIBED))
        return STATUS_OK;
    Solver *solver = NULL;
    Problem *problem = NULL;
    TRY(solver_new(pool, &settings, &solver));
    const March march = noisy_march(pool, solver, GRADIENT_STEPS * BENCH_DT);
    const double end = march.timeline.end;
    TRY(problem_new(pool,
                    &(ProblemSettings){.solver = solver,
                                       .timeline = march.timeline,
                                       .initial = march.state,
                                       .objective = {.end = end, .penalty = 1},
                                       .patch = {.wall = {true, false},
                                                 .x_end = grid->lx,
                                                 .modes_x = grid->nx,
                                                 .modes_z = grid->nz},
                                       .knots = 3,
                                       .knot_times = (double[]){0, end / 2, end},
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
    summary_set_number(summary, "gradient_cost", seconds[1] / seconds[0]);
    return STATUS_OK;
}

/* On one thread unless asked, like the yardstick, and with plans measured afresh. */
Status command_bench(Job *job) {
    Setup setup;
    Pool pool = {0};
    Summary *summary = job->summary;
    if (job->options.threads == 0)
        omp_set_num_threads(1);
    TRY(load_case(job));
    TRY(team_agree(setup_new(job->pool, &job->c, (Needs){0}, job->folder, &setup)));
    case_warn_of_idle_keys(&job->c);
    if (job->options.folder)
        TRY(job_open(job));
    summary_set_text(
        summary, "grid",
        pool_print(job->pool, "%zu x %zu x %zu", job->c.grid.nx, job->c.grid.ny, job->c.grid.nz));
    summary_set_text(summary, "product_kernel", lanes_product_kernel());
    summary_set_text(summary, "blas_kernel", machine_blas_kernel());
    summary_set_count(summary, "ranks", team_size());
    Status status = time_step(&pool, &job->c, &setup.solver, summary);
    pool_release(&pool);
    if (status == STATUS_OK)
        status = time_gradient(&pool, setup.solver, summary);
    pool_release(&pool);
    if (status == STATUS_OK && !job->opened && team_is_root())
        summary_print(summary, stdout);
    return status;
}
