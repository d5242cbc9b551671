/* Opening and closing a case, and what it tells of itself. */
#include "api/handle.h"

#include <stdlib.h>

#include "api/guard.h"
#include "core/spectral/polynomial.h"
#include "io/case/idle.h"
#include "io/system/files.h"
#include "io/system/progress.h"
#include "io/system/wisdom.h"
#include "io/version.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/preparation.h"

const char *shearwater_error(void) {
    return error_message();
}

const char *shearwater_version(void) {
    return SHEARWATER_VERSION;
}

/* There is no output folder, so adjoint.disk = yes means the working one. */
static Status build_simulation(Shearwater *flow, ShearwaterUse use) {
    Case *c = &flow->c;
    Needs needs = {.marches = true, .adjoint = true};
    Setup setup;
    if (use == SHEARWATER_RUN)
        TRY(run_needs(c, &needs));
    else if (c->optimizer.horizon > 0)
        return case_fail(c, &c->optimizer.horizon,
                         "the library evaluates a single horizon; remove the key");
    needs.for_library = true;
    TRY(setup_new(&flow->pool, c, needs, ".", &setup));
    case_warn_of_idle_keys(c);
    wisdom_share(&setup.solver.grid);
    TRY(simulation_new(&flow->pool, c, &setup, &flow->sim));
    if (needs.adjoint && c->adjoint.disk.enabled)
        TRY(folder_create(setup.store.folder));
    return simulation_prepare(&flow->pool, flow->sim,
                              &(Preparer){.summary = summary_new(&flow->pool)});
}

static Status start_run(Shearwater *flow) {
    Simulation *sim = flow->sim;
    const Gains *gains = sim->gains;
    if (sim->setup.needs.gains && !gains) {
        Gains *made = POOL_NEW(&flow->pool, 1, Gains);
        *made = gains_new(&flow->pool, &sim->solver->grid, &sim->setup.gains);
        TRY(gains_compute(sim->solver, (Monitor){0}, made));
        gains = made;
    }
    flow->march = run_march(
        &flow->pool, sim, sim->stored.knots > 0 ? &sim->stored : NULL,
        flow->c.feedback.kind != FEEDBACK_NONE ? feedback_from_case(&flow->pool, sim, gains) : NULL,
        sim->initial);
    return STATUS_OK;
}

static Status open_case(Shearwater *flow, const char *path, const char *const *settings,
                        ShearwaterUse use) {
    size_t count = 0;
    if (use != SHEARWATER_RUN && use != SHEARWATER_OPTIMIZE)
        return FAIL(STATUS_BAD_INPUT, "the use is %d; give SHEARWATER_RUN or SHEARWATER_OPTIMIZE",
                    (int)use);
    while (settings && settings[count])
        count++;
    warning_forget();
    TRY(case_load(&flow->pool, path, settings, count, &flow->c));
    TRY(build_simulation(flow, use));
    flow->weights_y = POOL_NEW(&flow->pool, flow->c.grid.ny, double);
    legendre_moments(1, flow->c.grid.ny, flow->weights_y);
    if (use == SHEARWATER_RUN)
        return start_run(flow);
    flow->march = run_march(&flow->pool, flow->sim, NULL, NULL, flow->sim->initial);
    return problem_provide(flow);
}

static ShearwaterStatus open_guarded(Shearwater *flow, const char *path,
                                     const char *const *settings, ShearwaterUse use) {
    RETURN_GUARDED(flow, true, open_case(flow, path, settings, use));
}

ShearwaterStatus shearwater_open(const char *path, const char *const *settings, ShearwaterUse use,
                                 Shearwater **flow) {
    if (flow)
        *flow = NULL;
    if (!flow || !path)
        return FAIL(SHEARWATER_BAD_INPUT, "%s: an argument is NULL that may not be", __func__);
    Shearwater *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL(SHEARWATER_RESOURCE, "out of memory");
    const ShearwaterStatus status = open_guarded(made, path, settings, use);
    if (status == SHEARWATER_OK)
        *flow = made;
    else
        shearwater_close(made);
    return status;
}

void shearwater_close(Shearwater *flow) {
    guard_lock();
    if (flow && !flow->busy) {
        problem_drop(flow);
        pool_release(&flow->pool);
        free(flow);
    }
    guard_unlock();
}

size_t shearwater_axis(const Shearwater *flow, int axis, double *points, double *weights) {
    if (!flow || axis < 0 || axis > 2)
        return 0;
    const GridSettings *grid = &flow->sim->setup.solver.grid;
    const size_t count = (size_t[]){grid->nx, grid->ny, grid->nz}[axis];
    const double length = (double[]){grid->lx, grid->height, grid->lz}[axis];
    for (size_t i = 0; points && i < count; i++)
        points[i] = axis == 1 ? grid_height(grid, count, i) : length * (double)i / (double)count;
    for (size_t i = 0; weights && i < count; i++)
        weights[i] = length * (axis == 1 ? flow->weights_y[i] : 1 / (double)count);
    return count;
}
