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

bool memory_keeps_copy(const GridSettings *grid) {
    return state_bytes(grid, 1) < LARGEST_COPY;
}

/* Those of one search. */
static size_t count_knots(const Setup *setup) {
    return setup->horizon.intervals > 0 ? setup->horizon.intervals + 1 : setup->knots;
}

size_t memory_variables(const Setup *setup) {
    const GridSettings *grid = &setup->solver.grid;
    return (setup->knots > 0 ? variables_count(grid, &setup->patch, count_knots(setup)) : 0) +
           initial_variables_count(grid->ny, &setup->disturbance);
}

size_t memory_gradient_steps(const Setup *setup, double dt) {
    const double interval = setup->knots > 1 ? setup->knot_times[1] - setup->knot_times[0] : dt;
    const double controlled =
        fmin(setup->gradient_span, interval * (double)(size_max(count_knots(setup), 1) - 1));
    return (size_t)fmax(round(controlled / interval * ceil(interval / dt - 1e-6)) +
                            ceil((setup->gradient_span - controlled) / dt - 1e-6),
                        1);
}

/* A file that cannot be read is reported when the simulation is built. */
static double stored_knots(const Case *c) {
    Pool pool = {0};
    ControlFile file;
    const bool opened =
        c->control.file && control_open(&pool, c->control.file, NULL, &file) == STATUS_OK;
    pool_release(&pool);
    return opened ? (double)file.time.count : 0;
}

static double own_state_bytes(const Setup *setup) {
    return solver_state_bytes(&setup->solver, team_size());
}

static double knot_bytes(const Setup *setup) {
    const GridSettings *grid = &setup->solver.grid;
    return (setup->solver.flow.slip ? PART_COUNT : 1) * state_bytes(grid, team_size()) /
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
static double source_bytes(const Case *c, const Setup *setup) {
    const double sources = (c->forcing.amplitude != 0) + (c->inflow.kind != INFLOW_NONE);
    return sources * (c->grid.nz > 2 ? 4 : 2) * row_bytes(&setup->solver.grid);
}

/* What lasts as long as the command. */
static double lasting_bytes(const Case *c, const Setup *setup) {
    const size_t ranks = team_size();
    double states =
        setup->needs.gains ? setup->patch.wall[WALL_LOWER] + setup->patch.wall[WALL_UPPER] : 0;
    if (setup->needs.marches) {
        states += 1 + flow_is_spatial(&setup->solver.flow) + (c->objective.kind == OBJECTIVE_DRAG);
        states += c->objective.target == TARGET_FILE || c->objective.target == TARGET_MEAN;
        states += setup->disturbance.energy > 0;
        states += c->wall.model == WALL_CONTROL ? WALL_CONTROL_STATES : 0;
    }
    const bool netcdf = !setup->needs.checks_gradient || c->initial.file || c->control.file ||
                        c->initial.spin_up > 0 || c->initial.settle > 0;
    return PROGRAM_BYTES + (netcdf ? NETCDF_BYTES : 0) + (ranks > 1 ? MPI_BYTES : 0) +
           (setup->needs.gains ? LAPACK_BYTES : 0) + whole_solver_bytes(&setup->solver) +
           source_bytes(c, setup) + states * own_state_bytes(setup) +
           (stored_knots(c) + (double)setup->knots) * knot_bytes(setup);
}

/* The others come on top of that, one after another. */
static double dense_bytes(const Case *c, const Setup *setup) {
    double bytes =
        setup->needs.gains ? DENSE_RICCATI_BYTES * omp_get_max_threads() : 2 * (int)sizeof(double);
    if (setup->needs.marches &&
        (c->initial.kind == INITIAL_EIGENMODE || c->inflow.kind != INFLOW_NONE))
        bytes = fmax(bytes, DENSE_EIGEN_BYTES);
    if (setup->needs.marches && c->initial.kind == INITIAL_OPTIMAL)
        bytes = fmax(bytes, DENSE_TRANSIENT_BYTES);
    return bytes * square((double)c->grid.ny);
}

static double settling_bytes(const Case *c, const Setup *setup) {
    SolverSettings plane = setup->solver;
    plane.grid.nz = 1;
    plane.with_adjoint = false;
    return setup->needs.marches && flow_is_spatial(&plane.flow) && c->initial.settle > 0
               ? whole_solver_bytes(&plane) + 3 * row_bytes(&plane.grid)
               : 0;
}

static bool has_feedback(const Case *c, const Setup *setup) {
    return setup->needs.marches &&
           (setup->needs.gains || (c->feedback.kind != FEEDBACK_NONE && !setup->needs.adjoint));
}

static double run_bytes(const Case *c, const Setup *setup) {
    const GridSettings *grid = &setup->solver.grid;
    if (!setup->needs.marches || setup->needs.checks_gradient)
        return 0;
    const double states = setup->needs.adjoint + memory_keeps_copy(grid) + setup_measures_power(c);
    double bytes = states * own_state_bytes(setup) + resolution_meter_bytes(grid, team_size());
    if (has_feedback(c, setup))
        bytes += feedback_bytes(&setup->solver, team_size());
    if (statistics_are_wanted(c) && c->wall.model == WALL_CONTROL)
        bytes += wall_control_statistics_bytes(grid, team_size());
    if (statistics_are_wanted(c))
        bytes += statistics_bytes(&setup->solver, team_size(), (size_t)omp_get_max_threads());
    return bytes;
}

/* Without the snapshots. A receding horizon searches in the middle of a run. */
static double search_bytes(const Case *c, const Setup *setup) {
    if (!setup->needs.adjoint)
        return 0;
    const double states =
        PROBLEM_STATES + (setup->disturbance.energy > 0 ? INITIAL_VARIABLES_STATES : 0);
    double bytes =
        states * own_state_bytes(setup) + 3 * (double)count_knots(setup) * knot_bytes(setup);
    if (setup->needs.checks_gradient)
        return bytes + TANGENT_STATES * own_state_bytes(setup) +
               CHECK_VECTORS * (double)(memory_variables(setup) * sizeof(double));
    /* compare starts from what the feedback applied. */
    if (setup->needs.gains)
        bytes += fmin((double)memory_gradient_steps(setup, setup->timeline.dt) * knot_bytes(setup),
                      feedback_bytes(&setup->solver, team_size()));
    return bytes + optimizer_bytes(memory_variables(setup), c->optimizer.history) +
           (setup->horizon.intervals > 0 ? run_bytes(c, setup) : 0);
}

double memory_verification(const Case *c, const Setup *setup) {
    if (!setup->needs.adjoint || setup->needs.checks_gradient || !c->optimizer.verify)
        return 0;
    const Setup fine = setup_refined(setup);
    return lasting_bytes(c, &fine) - PROGRAM_BYTES - NETCDF_BYTES +
           fmax(settling_bytes(c, &fine), own_state_bytes(&fine));
}

static double drawing_bytes(const Case *c, const Setup *setup, double dt) {
    const double duration = setup->timeline.end - setup->timeline.start;
    if (!c->output.figures || setup->needs.checks_gradient || !(duration > 0))
        return 0;
    const double runs = setup->needs.adjoint ? 2 + setup->needs.gains : 1;
    const double knots = has_feedback(c, setup) ? duration / dt : (double)setup->knots;
    return fmax(runs * DRAWN_ROW_BYTES * duration / dt,
                fmin(knots, DRAWN_KNOTS) * (double)(c->grid.nx * c->grid.nz * sizeof(double)));
}

static double peak_bytes(const Case *c, const Setup *setup, double snapshots) {
    const double state = own_state_bytes(setup);
    return lasting_bytes(c, setup) +
           fmax(fmax(fmax(dense_bytes(c, setup), settling_bytes(c, setup)), run_bytes(c, setup)),
                search_bytes(c, setup) + snapshots * state);
}

Status memory_peak(const Case *c, const Setup *setup, double dt, StorePlan *kept, double *bytes) {
    const double state = own_state_bytes(setup);
    const double verification = memory_verification(c, setup);
    *kept = (StorePlan){0};
    if (setup->needs.adjoint && store_plan(&setup->store, memory_gradient_steps(setup, dt),
                                           STAGE_COUNT, state, kept) != STATUS_OK)
        return FAIL(STATUS_RESOURCE, "%s: %s", c->path, error_message());
    *bytes =
        fmax(peak_bytes(c, setup, (double)kept->in_memory),
             lasting_bytes(c, setup) + fmax(drawing_bytes(c, setup, dt),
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

Status setup_memory(const Case *c, const char *folder, Setup *setup) {
    const GridSettings *grid = &setup->solver.grid;
    const double available = machine_memory();
    setup->memory = peak_bytes(c, setup, 0);
    setup->least_memory = peak_bytes(c, setup, setup->needs.adjoint ? FEW_SNAPSHOTS : 0);
    if (setup->memory > available)
        return FAIL(STATUS_RESOURCE,
                    "%s: the %zu x %zu x %zu grid%s needs %s of memory for each rank, and %s is "
                    "available; use fewer points, or more machines under mpirun",
                    c->path, grid->nx, grid->ny, grid->nz,
                    setup->needs.adjoint ? " with its control" : "",
                    readable_bytes(setup->memory).text, readable_bytes(available).text);
    if (!setup->needs.adjoint)
        return STATUS_OK;
    if (!optimizer_fits(memory_variables(setup), c->optimizer.history))
        return case_fail(c, &c->optimizer.history,
                         "L-BFGS-B cannot index its workspace for %zu variables; lower this, or "
                         "raise control.interval",
                         memory_variables(setup));
    const double spare = available - setup->memory;
    setup->store = store_settings(c, folder, spare);
    if (setup->store.memory > spare) {
        note("adjoint.memory is more than is available; using %s for each rank",
             readable_bytes(spare / 2).text);
        setup->store.memory = spare / 2;
    }
    return memory_peak(c, setup, setup->timeline.dt, &(StorePlan){0}, &setup->memory);
}
