#include "simulation/memory.h"

#include <omp.h>

#include "control/feedback/law.h"
#include "control/optimizer/optimizer.h"
#include "control/problem.h"
#include "control/tangent.h"
#include "control/wall_model/wall_control.h"
#include "core/statistics/wall_control.h"
#include "core/terms/list.h"
#include "io/netcdf/control_file.h"
#include "io/system/machine.h"
#include "io/system/progress.h"
#include "simulation/setup/refinement.h"
#include "simulation/setup/windows.h"

/* As measured: the program with its libraries, what more of them some work brings in, and a row of
 * the tables when they are drawn. */
static const double PROGRAM_BYTES = 19.5 * 0x1p20, NETCDF_BYTES = 5.5 * 0x1p20;
static const double LAPACK_BYTES = 2 << 20, MPI_BYTES = 12 << 20, DRAWN_ROW_BYTES = 370;
static const double DRAWN_KNOTS = 300;
/* Vectors of the variables' size in a gradient check. */
static const double CHECK_VECTORS = 4;
static const double LARGEST_COPY = 24 << 20;
static const double FEW_SNAPSHOTS = 20;

bool budget_keeps_copy(const GridSettings *grid) {
    return state_bytes(grid, 1) < LARGEST_COPY;
}

/* Those of one search. */
static size_t count_knots(const Plan *plan) {
    return plan->horizon.intervals > 0 ? plan->horizon.intervals + 1 : plan->knots;
}

size_t budget_variables(const Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    return (plan->knots > 0 ? variables_count(grid, &plan->patch, count_knots(plan)) : 0) +
           initial_variables_count(grid->ny, &plan->disturbance);
}

size_t budget_gradient_steps(const Plan *plan, double dt) {
    const double interval = plan->knots > 1 ? plan->knot_times[1] - plan->knot_times[0] : dt;
    const double controlled =
        fmin(plan->gradient_span, interval * (double)(size_max(count_knots(plan), 1) - 1));
    return (size_t)fmax(round(controlled / interval * ceil(interval / dt - 1e-6)) +
                            ceil((plan->gradient_span - controlled) / dt - 1e-6),
                        1);
}

/* A file that cannot be read is reported when the scene is built. */
static double stored_knots(const Case *c) {
    Pool pool = {0};
    ControlFile file;
    const bool opened =
        c->control.file && control_open(&pool, c->control.file, NULL, &file) == STATUS_OK;
    pool_release(&pool);
    return opened ? (double)file.time.count : 0;
}

static double own_state_bytes(const Plan *plan) {
    return solver_state_bytes(&plan->solver, team_size());
}

static double knot_bytes(const Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    return (plan->solver.flow.slip ? PART_COUNT : 1) * state_bytes(grid, team_size()) /
           (double)grid->ny;
}

/* The modes of one kz. */
static double row_bytes(const GridSettings *grid) {
    return state_bytes(grid, 1) / (double)mode_counts(grid).modes_z;
}

/* A solver with its transforms in y, its base flow along the lines, and a growing layer's force. */
static double whole_solver_bytes(const SolverSettings *settings) {
    const GridSettings *grid = &settings->grid;
    const MeshSize mesh = mesh_size_dealiased(grid);
    const double ny = (double)grid->ny, ranks = (double)team_size();
    const double values =
        2 * ny * (ny + (double)mesh.y) + COMPONENT_COUNT * (double)(mesh.x * mesh.y) / ranks;
    return solver_bytes(settings, team_size(), (size_t)omp_get_max_threads()) +
           values * sizeof(double) + (flow_is_spatial(&settings->flow) ? 2.5 * row_bytes(grid) : 0);
}

/* Each has a cosine and a sine in time, at one kz or two. */
static double source_bytes(const Case *c, const Plan *plan) {
    const double sources = (c->forcing.amplitude != 0) + (c->inflow.kind != INFLOW_NONE);
    return sources * (c->grid.nz > 2 ? 4 : 2) * row_bytes(&plan->solver.grid);
}

/* What lasts as long as the command. */
static double lasting_bytes(const Case *c, const Plan *plan) {
    const size_t ranks = team_size();
    double states =
        plan->needs.gains ? plan->patch.wall[WALL_LOWER] + plan->patch.wall[WALL_UPPER] : 0;
    if (plan->needs.marches) {
        states += 1 + flow_is_spatial(&plan->solver.flow) + (c->objective.kind == OBJECTIVE_DRAG);
        states += c->objective.target == TARGET_FILE || c->objective.target == TARGET_MEAN;
        states += plan->disturbance.energy > 0;
        states += c->wall.model == WALL_CONTROL ? WALL_CONTROL_STATES : 0;
    }
    const bool netcdf = !plan->needs.checks_gradient || c->initial.file || c->control.file ||
                        c->initial.spin_up > 0 || c->initial.settle > 0;
    return PROGRAM_BYTES + (netcdf ? NETCDF_BYTES : 0) + (ranks > 1 ? MPI_BYTES : 0) +
           (plan->needs.gains ? LAPACK_BYTES : 0) + whole_solver_bytes(&plan->solver) +
           source_bytes(c, plan) + states * own_state_bytes(plan) +
           (stored_knots(c) + (double)plan->knots) * knot_bytes(plan);
}

/* The others come on top of that, one after another. */
static double dense_bytes(const Case *c, const Plan *plan) {
    double bytes =
        plan->needs.gains ? BUDGET_RICCATI_BYTES * omp_get_max_threads() : 2 * (int)sizeof(double);
    if (plan->needs.marches &&
        (c->initial.kind == INITIAL_EIGENMODE || c->inflow.kind != INFLOW_NONE))
        bytes = fmax(bytes, BUDGET_EIGEN_BYTES);
    if (plan->needs.marches && c->initial.kind == INITIAL_OPTIMAL)
        bytes = fmax(bytes, BUDGET_TRANSIENT_BYTES);
    return bytes * square((double)c->grid.ny);
}

static double settling_bytes(const Case *c, const Plan *plan) {
    SolverSettings plane = plan->solver;
    plane.grid.nz = 1;
    plane.with_adjoint = false;
    return plan->needs.marches && flow_is_spatial(&plane.flow) && c->initial.settle > 0
               ? whole_solver_bytes(&plane) + 3 * row_bytes(&plane.grid)
               : 0;
}

static bool has_feedback(const Case *c, const Plan *plan) {
    return plan->needs.marches &&
           (plan->needs.gains || (c->feedback.kind != FEEDBACK_NONE && !plan->needs.adjoint));
}

static double run_bytes(const Case *c, const Plan *plan) {
    const GridSettings *grid = &plan->solver.grid;
    if (!plan->needs.marches || plan->needs.checks_gradient)
        return 0;
    const double states = plan->needs.adjoint + budget_keeps_copy(grid) + setup_measures_power(c);
    double bytes = states * own_state_bytes(plan) + resolution_meter_bytes(grid, team_size());
    if (has_feedback(c, plan))
        bytes += feedback_bytes(&plan->solver, team_size());
    if (statistics_are_wanted(c) && c->wall.model == WALL_CONTROL)
        bytes += steering_statistics_bytes(grid, team_size());
    if (statistics_are_wanted(c))
        bytes += statistics_bytes(&plan->solver, team_size(), (size_t)omp_get_max_threads());
    return bytes;
}

/* Without the snapshots. A receding horizon searches in the middle of a run. */
static double search_bytes(const Case *c, const Plan *plan) {
    if (!plan->needs.adjoint)
        return 0;
    const double states =
        PROBLEM_STATES + (plan->disturbance.energy > 0 ? INITIAL_VARIABLES_STATES : 0);
    double bytes =
        states * own_state_bytes(plan) + 3 * (double)count_knots(plan) * knot_bytes(plan);
    if (plan->needs.checks_gradient)
        return bytes + TANGENT_STATES * own_state_bytes(plan) +
               CHECK_VECTORS * (double)(budget_variables(plan) * sizeof(double));
    /* compare starts from what the feedback applied. */
    if (plan->needs.gains)
        bytes += fmin((double)budget_gradient_steps(plan, plan->timeline.dt) * knot_bytes(plan),
                      feedback_bytes(&plan->solver, team_size()));
    return bytes + optimizer_bytes(budget_variables(plan), c->optimizer.history) +
           (plan->horizon.intervals > 0 ? run_bytes(c, plan) : 0);
}

double budget_verification(const Case *c, const Plan *plan) {
    if (!plan->needs.adjoint || plan->needs.checks_gradient || !c->optimizer.verify)
        return 0;
    const Plan fine = plan_refined(plan);
    return lasting_bytes(c, &fine) - PROGRAM_BYTES - NETCDF_BYTES +
           fmax(settling_bytes(c, &fine), own_state_bytes(&fine));
}

static double drawing_bytes(const Case *c, const Plan *plan, double dt) {
    const double duration = plan->timeline.end - plan->timeline.start;
    if (!c->output.figures || plan->needs.checks_gradient || !(duration > 0))
        return 0;
    const double runs = plan->needs.adjoint ? 2 + plan->needs.gains : 1;
    const double knots = has_feedback(c, plan) ? duration / dt : (double)plan->knots;
    return fmax(runs * DRAWN_ROW_BYTES * duration / dt,
                fmin(knots, DRAWN_KNOTS) * (double)(c->grid.nx * c->grid.nz * sizeof(double)));
}

static double peak_bytes(const Case *c, const Plan *plan, double snapshots) {
    const double state = own_state_bytes(plan);
    return lasting_bytes(c, plan) +
           fmax(fmax(fmax(dense_bytes(c, plan), settling_bytes(c, plan)), run_bytes(c, plan)),
                search_bytes(c, plan) + snapshots * state);
}

Status budget_peak(const Case *c, const Plan *plan, double dt, StorePlan *kept, double *bytes) {
    const double state = own_state_bytes(plan);
    const double verification = budget_verification(c, plan);
    *kept = (StorePlan){0};
    if (plan->needs.adjoint && store_plan(&plan->store, budget_gradient_steps(plan, dt),
                                          STAGE_COUNT, state, kept) != STATUS_OK)
        return FAIL(STATUS_RESOURCE, "%s: %s", c->path, error_message());
    *bytes =
        fmax(peak_bytes(c, plan, (double)kept->in_memory),
             lasting_bytes(c, plan) + fmax(drawing_bytes(c, plan, dt),
                                           verification < machine_memory() ? verification : 0));
    return STATUS_OK;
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
    plan->memory = peak_bytes(c, plan, 0);
    plan->least_memory = peak_bytes(c, plan, plan->needs.adjoint ? FEW_SNAPSHOTS : 0);
    if (plan->memory > available)
        return FAIL(STATUS_RESOURCE,
                    "%s: the %zu x %zu x %zu grid%s needs %s of memory for each rank, and %s is "
                    "available; use fewer points, or more machines under mpirun",
                    c->path, grid->nx, grid->ny, grid->nz,
                    plan->needs.adjoint ? " with its control" : "",
                    readable_bytes(plan->memory).text, readable_bytes(available).text);
    if (!plan->needs.adjoint)
        return STATUS_OK;
    if (!optimizer_fits(budget_variables(plan), c->optimizer.history))
        return case_fail(c, &c->optimizer.history,
                         "L-BFGS-B cannot index its workspace for %zu variables; lower this, or "
                         "raise control.interval",
                         budget_variables(plan));
    const double spare = available - plan->memory;
    plan->store = store_settings(c, folder, spare);
    if (plan->store.memory > spare) {
        note("adjoint.memory is more than is available; using %s for each rank",
             readable_bytes(spare / 2).text);
        plan->store.memory = spare / 2;
    }
    return budget_peak(c, plan, plan->timeline.dt, &(StorePlan){0}, &plan->memory);
}
