#include "io/setup/budget.h"

#include <omp.h>

#include "control/feedback/law.h"
#include "control/optimizer.h"
#include "control/problem.h"
#include "control/tangent.h"
#include "io/machine.h"
#include "io/progress.h"
#include "io/setup/windows.h"

/* The program and its libraries. */
static const double PROGRAM_BYTES = 24 << 20;
static const double LARGEST_COPY = 24 << 20;
static const double FEW_SNAPSHOTS = 20;

bool budget_keeps_copy(const GridSettings *grid) {
    return state_bytes(grid, 1) < LARGEST_COPY;
}

/* Those of one search. */
static size_t count_knots(const Plan *plan) {
    return plan->horizon.intervals > 0 ? plan->horizon.intervals + 1 : plan->knots;
}

static size_t count_variables(const Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    return (plan->knots > 0 ? variables_count(grid, &plan->patch, count_knots(plan)) : 0) +
           initial_variables_count(grid->ny, &plan->disturbance);
}

/* All but the adjoint's snapshots. */
static double working_bytes(const Case *c, const Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    const size_t ranks = team_size();
    const double state = solver_state_bytes(&plan->solver, ranks);
    double states = 1 + budget_keeps_copy(grid) +
                    (c->objective.target == TARGET_FILE || c->objective.target == TARGET_MEAN);
    double bytes =
        PROGRAM_BYTES + solver_bytes(&plan->solver, ranks, (size_t)omp_get_max_threads());
    if (statistics_are_wanted(c))
        bytes += statistics_bytes(&plan->solver, ranks, (size_t)omp_get_max_threads());
    states += (c->objective.kind == OBJECTIVE_DRAG) + setup_measures_power(c);
    if (flow_is_spatial(&plan->solver.flow))
        states += 1;
    if (plan->needs.gains)
        states += plan->patch.wall[WALL_LOWER] + plan->patch.wall[WALL_UPPER];
    if (plan->needs.marches && (plan->needs.gains || c->feedback.kind != FEEDBACK_NONE))
        bytes += feedback_bytes(grid, ranks);
    if (plan->needs.adjoint) {
        states += PROBLEM_STATES + 1;
        states += plan->disturbance.energy > 0 ? INITIAL_VARIABLES_STATES + 1 : 0;
        bytes += (double)(plan->knots + 3 * count_knots(plan)) * state / (double)grid->ny;
        bytes += fmax(TANGENT_STATES * state,
                      optimizer_bytes(count_variables(plan), c->optimizer.history));
    }
    return bytes + states * state;
}

/* The case's sizes are for all ranks together. */
static StoreSettings store_settings(const Case *c, const char *folder, double spare) {
    const CaseDisk *disk = &c->adjoint.disk;
    const double ranks = (double)team_size();
    StoreSettings store = {.snapshots = c->adjoint.snapshots,
                           .folder = disk->folder ? disk->folder : folder};
    if (case_has(c, &c->adjoint.memory))
        store.memory = c->adjoint.memory / ranks;
    else if (store.snapshots == 0)
        store.memory = spare / 2;
    else
        store.memory = disk->enabled ? 0 : spare;
    if (disk->enabled)
        store.disk =
            (disk->bytes > 0 ? disk->bytes : -team_max(-machine_disk(store.folder)) / 2) / ranks;
    return store;
}

Status setup_budget(const Case *c, const char *folder, Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    const double available = machine_memory();
    plan->memory = working_bytes(c, plan);
    plan->least_memory =
        plan->memory +
        (plan->needs.adjoint ? FEW_SNAPSHOTS * solver_state_bytes(&plan->solver, team_size()) : 0);
    if (plan->memory > available)
        return FAIL(STATUS_RESOURCE,
                    "%s: the %zu x %zu x %zu grid%s needs %s of memory for each rank, and %s is "
                    "available; use fewer points, or more machines under mpirun",
                    c->path, grid->nx, grid->ny, grid->nz,
                    plan->needs.adjoint ? " with its control" : "",
                    readable_bytes(plan->memory).text, readable_bytes(available).text);
    if (!plan->needs.adjoint)
        return STATUS_OK;
    if (!optimizer_fits(count_variables(plan), c->optimizer.history))
        return case_fail(c, &c->optimizer.history,
                         "L-BFGS-B cannot index its workspace for %zu variables; lower this, or "
                         "raise control.interval",
                         count_variables(plan));
    const double spare = available - plan->memory,
                 state = solver_state_bytes(&plan->solver, team_size());
    plan->store = store_settings(c, folder, spare);
    if (plan->store.memory > spare) {
        note("adjoint.memory is more than is available; using %s for each rank",
             readable_bytes(spare / 2).text);
        plan->store.memory = spare / 2;
    }
    /* Under a CFL number the steps are not known yet: there are at least this many. */
    const double steps = ceil(plan->gradient_span / plan->timeline.dt);
    StorePlan kept;
    if (store_plan(&plan->store, (size_t)steps, STAGE_COUNT, state, &kept) != STATUS_OK)
        return FAIL(STATUS_RESOURCE, "%s: %s", c->path, error_message());
    plan->memory += (double)kept.in_memory * state;
    return STATUS_OK;
}
