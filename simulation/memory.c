#include "simulation/memory.h"

#include <omp.h>

#include "control/optimizer/lbfgsb.h"
#include "io/system/machine.h"
#include "simulation/feedback/loop.h"
#include "simulation/problem.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/refinement.h"
#include "simulation/simulate.h"
#include "simulation/start/settling.h"

/* As measured: the program with its libraries, what more of them some work brings in, and a row of
 * the tables when they are drawn. */
static const double PROGRAM_BYTES = 19.5 * 0x1p20, NETCDF_BYTES = 5.5 * 0x1p20;
static const double LAPACK_BYTES = 2 << 20, MPI_BYTES = 12 << 20, DRAWN_ROW_BYTES = 370;
static const double DRAWN_KNOTS = 300;
/* Vectors of the variables' size in a gradient check. */
static const double CHECK_VECTORS = 4;
static const double FEW_SNAPSHOTS = 20;

size_t memory_gradient_steps(const Setup *setup, double dt) {
    const size_t knots = setup->horizon.intervals > 0 ? setup->horizon.intervals + 1 : setup->knots;
    const double interval = setup->knots > 1 ? setup->knot_times[1] - setup->knot_times[0] : dt;
    const double controlled =
        fmin(setup->gradient_span, interval * (double)(size_max(knots, 1) - 1));
    return (size_t)fmax(round(controlled / interval * ceil(interval / dt - 1e-6)) +
                            ceil((setup->gradient_span - controlled) / dt - 1e-6),
                        1);
}

static double program_bytes(const Case *c, const Setup *setup) {
    const bool netcdf = !setup->needs.checks_gradient || c->initial.file || c->control.file ||
                        c->initial.spin_up > 0 || c->initial.settle > 0;
    return PROGRAM_BYTES + (netcdf ? NETCDF_BYTES : 0) + (team_size() > 1 ? MPI_BYTES : 0) +
           (setup->needs.gains || setup->needs.filter ? LAPACK_BYTES : 0);
}

static double dense_bytes(const Case *c, const Setup *setup) {
    double bytes = setup->needs.gains || setup->needs.filter
                       ? DENSE_RICCATI_BYTES * omp_get_max_threads()
                       : 2 * (int)sizeof(double);
    if (setup->needs.marches &&
        (c->initial.kind == INITIAL_EIGENMODE || c->inflow.kind != INFLOW_NONE))
        bytes = fmax(bytes, DENSE_EIGEN_BYTES);
    if (setup->needs.marches && c->initial.kind == INITIAL_OPTIMAL)
        bytes = fmax(bytes, DENSE_TRANSIENT_BYTES);
    return bytes * square((double)c->grid.ny);
}

static double drawing_bytes(const Case *c, const Setup *setup, double dt) {
    const double duration = setup->timeline.end - setup->timeline.start;
    if (!c->output.figures || setup->needs.checks_gradient || !(duration > 0))
        return 0;
    const double runs = setup->needs.adjoint ? 2 + setup->needs.gains : 1;
    const double knots = setup_feeds_back(c, setup) ? duration / dt : (double)setup->knots;
    return fmax(runs * DRAWN_ROW_BYTES * duration / dt,
                fmin(knots, DRAWN_KNOTS) * (double)(c->grid.nx * c->grid.nz * sizeof(double)));
}

/* What the pool has counted since this was last asked. */
static double counted(Pool *pool) {
    const double bytes = team_max(pool->bytes);
    pool->bytes = 0;
    return bytes;
}

static Status count_simulation(Pool *pool, const Case *c, const Setup *setup, Simulation **sim,
                               double *lasting, double *settling) {
    TRY(team_agree(simulation_new(pool, c, setup, sim)));
    *lasting = counted(pool);
    if (setup_settles(c, setup))
        TRY(settling_new(pool, &(Job){0}, *sim, false, &(Run *){NULL}));
    *settling = counted(pool);
    return STATUS_OK;
}

/* Under an optimisation a run has a copy of the start, and a control with all its knots. */
static double count_run(Pool *pool, const Simulation *sim, Memory *memory) {
    const Setup *setup = &sim->setup;
    RunSettings settings = {.folder = setup->has_folder ? "" : NULL,
                            .guess = setup->knots > 0 ? &sim->stored : NULL};
    if (setup_feeds_back(sim->c, setup))
        settings =
            with_feedback(pool, sim, setup->needs.gains ? FEEDBACK_RICCATI : FEEDBACK_OPPOSITION,
                          false, settings);
    memory->feedback = counted(pool);
    settings = with_feedback(pool, sim, FEEDBACK_NONE, setup->needs.filter, settings);
    settings = with_outputs(pool, sim, settings);
    run_new(pool, &(Job){0}, sim, &settings,
            setup->needs.adjoint || case_seeks_penalty(sim->c) ? simulation_copy_start(pool, sim)
                                                               : NULL);
    return memory->feedback + counted(pool);
}

static Status count_search(Pool *pool, const Simulation *sim, Memory *memory) {
    const Setup *setup = &sim->setup;
    const Grid *grid = &sim->solver->grid;
    Problem *problem = NULL;
    TRY(case_problem_new(pool, sim, (Monitor){0}, &problem));
    series_new(pool, grid, problem->gradient.knots, NULL); /* the best control, or a tangent's */
    if (setup->needs.checks_gradient || problem->sets_start)
        state_new(pool, grid);
    if (!setup->needs.checks_gradient)
        case_substitution(pool, sim->c, problem);
    memory->variables = problem->count;
    memory->optimizer = setup->needs.checks_gradient
                            ? CHECK_VECTORS * (double)(problem->count * sizeof(double))
                            : optimizer_bytes(problem->count, sim->c->optimizer.history);
    const double others = team_max(team_is_root() ? 0 : pool->bytes),
                 most = counted(pool) + memory->optimizer;
    memory->search = team_size() > 1 ? others : most;
    memory->first_rank = most - memory->search;
    if (!setup->needs.gains)
        return STATUS_OK;
    /* compare starts from what the feedback applied. */
    series_new(pool, grid, 1, NULL);
    memory->search += fmin((double)memory_gradient_steps(setup, setup->timeline.dt) * counted(pool),
                           memory->feedback);
    return STATUS_OK;
}

static Status count_verification(Pool *pool, const Case *c, const Setup *setup, double *bytes) {
    const Setup refined = setup_refined(setup);
    Simulation *sim = NULL;
    double settling = 0;
    TRY(count_simulation(pool, c, &refined, &sim, bytes, &settling));
    simulation_copy_start(pool, sim);
    series_new(pool, &sim->solver->grid, setup->knots, NULL);
    *bytes += fmax(settling, counted(pool));
    return STATUS_OK;
}

/* A receding horizon searches in the middle of a run. */
static Status count(Pool *pool, const Case *c, const Setup *setup, Memory *memory) {
    const Needs needs = setup->needs;
    Simulation *sim = NULL;
    TRY(count_simulation(pool, c, setup, &sim, &memory->lasting, &memory->passing));
    const double run = needs.marches && !needs.checks_gradient ? count_run(pool, sim, memory) : 0;
    memory->lasting += program_bytes(c, setup);
    memory->passing = fmax(fmax(memory->passing, dense_bytes(c, setup)), run);
    memory->state = team_max((double)(state_extent(&sim->solver->grid) * sizeof(Lanes)));
    if (!needs.adjoint)
        return STATUS_OK;
    TRY(count_search(pool, sim, memory));
    memory->search += setup->horizon.intervals > 0 ? run : 0;
    return c->optimizer.verify && !needs.checks_gradient && !needs.for_library
               ? count_verification(pool, c, setup, &memory->verification)
               : STATUS_OK;
}

static double peak_bytes(const Memory *memory, double snapshots, bool first_rank) {
    return memory->lasting +
           fmax(memory->passing,
                memory->search + first_rank * memory->first_rank + snapshots * memory->state);
}

Status memory_peak(const Case *c, const Setup *setup, double dt, StorePlan *kept, Peak *peak) {
    const Memory *memory = &setup->memory;
    *kept = (StorePlan){0};
    if (setup->needs.adjoint &&
        store_plan(&setup->store, memory_gradient_steps(setup, dt),
                   SCHEMES[setup->solver.scheme].stages, memory->state, kept) != STATUS_OK)
        return FAIL(STATUS_RESOURCE, "%s: %s", c->path, error_message());
    const double verifying =
        memory->lasting + (memory->verification < machine_memory() ? memory->verification : 0);
    peak->other_ranks = fmax(peak_bytes(memory, (double)kept->in_memory, false), verifying);
    peak->any_rank = fmax(fmax(peak_bytes(memory, (double)kept->in_memory, true), verifying),
                          memory->lasting + drawing_bytes(c, setup, dt));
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

/* Even a pool that counts holds the tables of a grid, so one whose flow alone is too large for the
 * machine is not counted. */
Status setup_with_memory(Pool *pool, Case *c, Needs needs, const char *folder, Setup *setup) {
    TRY(team_agree(setup_new(pool, c, needs, folder, setup)));
    const GridSettings *grid = &setup->solver.grid;
    const double available = machine_memory();
    const double flow = state_bytes(grid) / (double)team_size();
    Memory *memory = &setup->memory;
    Pool counting = {.counts = true};
    const Status status = flow > available ? STATUS_OK : count(&counting, c, setup, memory);
    pool_release(&counting);
    TRY(status);
    memory->peak = fmax(peak_bytes(memory, 0, false), flow);
    memory->least = peak_bytes(memory, needs.adjoint ? FEW_SNAPSHOTS : 0, true);
    if (memory->peak <= available && memory->peak > machine_memory_beside(memory->first_rank))
        return FAIL(
            STATUS_RESOURCE,
            "%s: the first rank holds the optimiser's %zu variables, and needs %s of memory "
            "for them, which its machine lacks; lower optimizer.history, raise "
            "control.interval, or put fewer ranks on that machine",
            c->path, memory->variables, readable_bytes(memory->first_rank).text);
    if (memory->peak > available)
        return FAIL(STATUS_RESOURCE,
                    "%s: the %zu x %zu x %zu grid%s needs %s%s of memory for each rank, and %s is "
                    "available; use fewer points, or more machines under mpirun",
                    c->path, grid->nx, grid->ny, grid->nz, needs.adjoint ? " with its control" : "",
                    flow > available ? "several times " : "", readable_bytes(memory->peak).text,
                    readable_bytes(available).text);
    if (!needs.adjoint)
        return STATUS_OK;
    if (!lbfgsb_fits(memory->variables, c->optimizer.history))
        return case_fail(c, &c->optimizer.history,
                         "L-BFGS-B cannot index its workspace for %zu variables; lower this, or "
                         "raise control.interval",
                         memory->variables);
    const double spare = fmax(machine_memory_beside(memory->first_rank) - memory->peak, 0);
    setup->store = store_settings(c, folder ? folder : ".", spare);
    if (setup->store.memory > spare) {
        note("adjoint.memory is more than is available; using %s for each rank",
             readable_bytes(spare / 2).text);
        setup->store.memory = spare / 2;
    }
    Peak peak;
    TRY(memory_peak(c, setup, setup->timeline.dt, &(StorePlan){0}, &peak));
    memory->peak = peak.any_rank;
    return STATUS_OK;
}
