#include "simulation/start/settling.h"

#include "core/state/energy.h"
#include "core/terms/list.h"
#include "simulation/hooks/hooks.h"
#include "simulation/start/steady.h"

/* Of the rms velocity in unit time: a steady flow, and one that would blur weak disturbances. */
static const double SETTLED_CHANGE = 1e-12, TOLERATED_DRIFT = 1e-10;
static const double SETTLING_CFL = 0.8;
enum { STEPS_PER_CHECK = 50, MOST_ITERATIONS = 25 };
/* The march has stalled if the change does not fall so many times while the free stream passes the
 * box so often. It is unstable if the change has grown as much. */
static const double PROGRESS = 10, STALLED_PASSES = 3;
/* The part of a pass that a product of Newton's method covers. */
static const double PRODUCT_PASSES = 0.25;

typedef struct {
    Lanes *earlier;              /* the flow at the last check */
    double time;                 /* of that check */
    double change, first_change; /* up to it, and the largest */
    Lanes *steadiest;            /* the flow with the least change */
    struct {
        double least_change;
        double mark_change, mark_time; /* of the last progress */
        double dt, growth;             /* of the march when it stalled; 0 before */
        double iterations;
    } newton;
} Settling;

static void keep_settling(void *self, Run *run, const Archive *archive) {
    Settling *settling = self;
    const Grid *grid = &run->sim->solver->grid;
    keep_count(archive, "settling.steps", &run->march.steps);
    keep_blocks(archive, "settling.earlier", grid, settling->earlier,
                state_offset(grid, 1, VARIABLE_P));
    keep_number(archive, "settling.time", &settling->time);
    keep_number(archive, "settling.change", &settling->change);
    keep_number(archive, "settling.first_change", &settling->first_change);
    keep_flag(archive, "settling.steady", &run->over);
    keep_optional(archive, "settling.newton", &settling->newton.least_change,
                  sizeof settling->newton / sizeof(double));
    if (settling->newton.least_change > 0)
        keep_blocks(archive, "settling.steadiest", grid, settling->steadiest,
                    state_offset(grid, 1, VARIABLE_P));
}

static void watch_for_stall(Settling *settling, Run *run) {
    const March *march = &run->march;
    const Grid *grid = &march->solver->grid;
    if (settling->newton.least_change == 0 || settling->change < settling->newton.least_change) {
        settling->newton.least_change = settling->change;
        state_copy(grid, march->state, settling->steadiest);
    }
    if (settling->newton.mark_change == 0 ||
        settling->change < settling->newton.mark_change / PROGRESS) {
        settling->newton.mark_change = settling->change;
        settling->newton.mark_time = march->time;
    }
    if (march->time - settling->newton.mark_time < STALLED_PASSES * grid->settings.lx)
        return;
    settling->newton.dt = SETTLING_CFL / march->rate;
    settling->newton.growth = settling->change / settling->newton.least_change;
    state_copy(grid, settling->steadiest, march->state);
    run->over = true;
}

static void show_progress(const Settling *settling, Run *run) {
    run->progress = log(settling->first_change / settling->change) /
                    log(settling->first_change / SETTLED_CHANGE);
}

static Status check_change(void *self, Run *run) {
    Settling *settling = self;
    const March *march = &run->march;
    if (march->steps % STEPS_PER_CHECK != 0 && !march_done(march))
        return STATUS_OK;
    settling->change = sqrt(2 * energy_total(march->solver, march->state, settling->earlier)) /
                       (march->time - settling->time);
    settling->time = march->time;
    settling->first_change = fmax(settling->first_change, settling->change);
    state_copy(&march->solver->grid, march->state, settling->earlier);
    run->over = settling->change <= SETTLED_CHANGE;
    if (!run->over)
        watch_for_stall(settling, run);
    show_progress(settling, run);
    return STATUS_OK;
}

/* An odd number of steps flips the modes that Crank-Nicolson leaves undamped, which an even one
 * would make look steady. */
Status settling_to_end(Run *run) {
    Settling *settling = run->settings.context;
    TRY(run_to_end(run));
    const Solver *solver = run->march.solver;
    const double dt = settling->newton.dt;
    while (dt > 0 && settling->change > SETTLED_CHANGE &&
           settling->newton.iterations < MOST_ITERATIONS) {
        const size_t steps = (size_t)(PRODUCT_PASSES * solver->settings.grid.lx / dt) | 1;
        const double before = settling->newton.iterations > 0 ? settling->change : INFINITY;
        TRY(steady_iterate(&(SteadyProblem){solver, dt, steps, {run_poll, run}}, run->march.state,
                           &settling->change));
        settling->newton.iterations++;
        show_progress(settling, run);
        if (settling->change == before)
            break;
    }
    return STATUS_OK;
}

static Status judge_settling(void *self, Run *run) {
    const Settling *settling = self;
    summary_set_number(run->summary, "settling_time", settling->time);
    summary_set_number(run->summary, "settling_drift", settling->change);
    if (settling->newton.dt > 0)
        summary_set_count(run->summary, "settling_iterations", (size_t)settling->newton.iterations);
    if (settling->newton.dt > 0 && settling->change <= TOLERATED_DRIFT)
        warning("the steady flow is %s, and was found by Newton's method; a run may leave it by "
                "itself. If that is not meant, strengthen the fringe%s",
                settling->newton.growth > PROGRESS ? "unstable" : "unstable or barely stable",
                flow_has_lid(&run->march.solver->settings.flow)
                    ? ", or weaken the free stream's slowing"
                    : "");
    if (settling->change > TOLERATED_DRIFT)
        warning("no steady flow was found: the base flow has not settled by time %g, and its rms "
                "velocity still changes by %.2g "
                "in unit time. E, feedback and objective.target = settled then measure from the %s "
                "flow reached, settled.nc, which is not steady; %s, or choose another target",
                settling->time, settling->change, settling->newton.dt > 0 ? "steadiest" : "last",
                settling->newton.dt > 0 ? "strengthen the fringe, lower flow.reynolds"
                                        : "raise initial.settle, strengthen the fringe");
    return STATUS_OK;
}

static const Hook SETTLING_HOOK = {.keep = keep_settling,
                                   .on = {[AFTER_STEP] = check_change, [ON_END] = judge_settling}};

Status settling_new(Pool *pool, Job *job, const Simulation *sim, bool refined, Run **run) {
    Simulation *plane = POOL_NEW(pool, 1, Simulation);
    SolverSettings settings = sim->solver->settings;
    const double longest = sim->c->initial.settle;
    settings.grid.nz = 1;
    settings.with_adjoint = true;
    settings.flow.slip = false;
    settings.les.model = LES_NONE;
    plane->setup.timeline = (Timeline){.end = longest, .dt = longest, .cfl = SETTLING_CFL};
    TRY(solver_new(pool, &settings, &plane->solver));
    Settling *settling = POOL_NEW(pool, 1, Settling);
    settling->earlier = state_new(pool, &plane->solver->grid);
    settling->steadiest = state_new(pool, &plane->solver->grid);
    *run = run_new(pool, job, plane,
                   &(RunSettings){refined ? "settling on a finer grid" : "settling",
                                  {&SETTLING_HOOK, &RESTART_HOOK},
                                  settling,
                                  .restart = job_path(job, refined ? "restart.settling_refined.nc"
                                                                   : "restart.settling.nc")},
                   state_new(pool, &plane->solver->grid));
    return STATUS_OK;
}
