/* Opening and closing a case, and what it tells of itself. */
#include "api/handle.h"

#include <stdlib.h>

#include "api/guard.h"
#include "core/spectral/polynomial.h"
#include "io/version.h"
#include "simulation/feedback/loop.h"
#include "simulation/launch.h"
#include "simulation/setup/feedback.h"

const char *shearwater_error(void) {
    return error_message();
}

const char *shearwater_version(void) {
    return SHEARWATER_VERSION;
}

Status handle_finish(Shearwater *flow) {
    Job *job = &flow->job;
    Status status = FAIL(flow->last, "%s", flow->failure);
    flow->finished = true;
    if (handle_steps(flow)) {
        if (status == STATUS_OK && !run_done(flow->run))
            status = FAIL(STATUS_STOPPED, "closed before time.end; resume it to continue");
        status = run_finish(flow->run, status, job->summary);
        if (status == STATUS_OK)
            resolution_judge(&job->c, resolution_from_summary(job->summary, ""), "the flow",
                             job->summary);
    }
    return job_finish(job, status);
}

static Status start_work(Shearwater *flow, ShearwaterUse use) {
    Job *job = &flow->job;
    Needs needs = {.marches = true, .adjoint = true};
    if (use == SHEARWATER_RUN)
        TRY(run_needs(&job->c, &needs));
    needs.for_library = true;
    TRY(simulation_launch(job, needs, &flow->sim));
    Simulation *sim = flow->sim;
    flow->own = sim->objective.density;
    flow->weights_y = POOL_NEW(&flow->pool, job->c.grid.ny, double);
    flow->walls_before = wall_new(&flow->pool, &sim->solver->grid);
    legendre_moments(1, job->c.grid.ny, flow->weights_y);
    if (!handle_steps(flow)) {
        flow->run = run_new(&flow->pool, job, sim, &(RunSettings){0}, sim->initial);
        note_outcome(flow, FAIL(STATUS_STOPPED, "closed before any search"));
        return problem_provide(flow);
    }
    TRY(simulate_open(
        &flow->pool, job, sim,
        use == SHEARWATER_RUN
            ? run_of_case(job, sim)
            : (RunSettings){"receding horizon", .folder = job->folder, .guess = &sim->stored},
        sim->initial, &flow->run));
    if (!run_done(flow->run))
        return STATUS_OK;
    TRY(run_start(flow->run));
    return handle_finish(flow);
}

static Status open_case(Shearwater *flow, Options options, ShearwaterUse use) {
    Job *job = &flow->job;
    if (use != SHEARWATER_RUN && use != SHEARWATER_OPTIMIZE)
        return FAIL(STATUS_BAD_INPUT, "the use is %d; give SHEARWATER_RUN or SHEARWATER_OPTIMIZE",
                    (int)use);
    while (options.overrides && options.overrides[options.override_count])
        options.override_count++;
    options.command = use == SHEARWATER_RUN ? "run" : "optimize";
    *job = (Job){&flow->pool, options, .for_library = true, .summary = summary_new(&flow->pool),
                 .started = progress_clock()};
    flow->failure = "";
    warning_forget();
    TRY(job_load(job));
    job->folder = options.folder ? pool_print(&flow->pool, "%s", options.folder) : NULL;
    const Status status = start_work(flow, use);
    if (status == STATUS_OK)
        return status;
    flow->finished = true;
    return job_finish(job, status);
}

static ShearwaterStatus open_guarded(Shearwater *flow, Options options, ShearwaterUse use) {
    RETURN_GUARDED(flow, true, open_case(flow, options, use));
}

static ShearwaterStatus open_handle(Options options, ShearwaterUse use, bool given,
                                    const char *function, Shearwater **flow) {
    if (flow)
        *flow = NULL;
    if (!flow || !options.argument || !given)
        return FAIL(SHEARWATER_BAD_INPUT, "%s: an argument is NULL that may not be", function);
    Shearwater *made = calloc(1, sizeof *made);
    if (!made)
        return FAIL(SHEARWATER_RESOURCE, "out of memory");
    const ShearwaterStatus status = open_guarded(made, options, use);
    if (status == SHEARWATER_OK)
        *flow = made;
    else
        shearwater_close(made);
    return status;
}

ShearwaterStatus shearwater_open(const char *path, const char *const *settings, ShearwaterUse use,
                                 Shearwater **flow) {
    return open_handle((Options){.argument = path, .overrides = (const char **)settings}, use, true,
                       __func__, flow);
}

ShearwaterStatus shearwater_open_folder(const char *path, const char *const *settings,
                                        ShearwaterUse use, const char *folder,
                                        ShearwaterFolderUse folder_use, Shearwater **flow) {
    return open_handle((Options){.argument = path,
                                 .folder = folder,
                                 .overrides = (const char **)settings,
                                 .resume = folder_use == SHEARWATER_RESUME,
                                 .force = folder_use == SHEARWATER_FORCE},
                       use, folder != NULL, __func__, flow);
}

static Status finish_or_warn(Shearwater *flow) {
    if (handle_finish(flow) == STATUS_RESOURCE)
        warning("%s", error_message());
    return STATUS_OK;
}

static ShearwaterStatus finish_guarded(Shearwater *flow) {
    RETURN_GUARDED(flow, true, finish_or_warn(flow));
}

void shearwater_close(Shearwater *flow) {
    guard_lock();
    if (flow && !flow->busy) {
        if (flow->job.opened && !flow->finished && !flow->broken &&
            finish_guarded(flow) == SHEARWATER_RESOURCE)
            warning("%s", error_message());
        pool_release(&flow->problem_pool);
        pool_release(&flow->law.pool);
        pool_release(&flow->pool);
        free(flow);
    }
    guard_unlock();
}

static Status find_result(Shearwater *flow, const char *key, double *value) {
    Summary *summary = flow->run->summary = flow->job.summary;
    if (flow->run->started && !flow->finished)
        TRY(run_notify(flow->run, ON_SUMMARY));
    const SummaryEntry *entry = summary_find(summary, key);
    const char *text = entry && entry->kind == SUMMARY_TEXT ? entry->text : "";
    const bool answer = strcmp(text, "yes") == 0 || strcmp(text, "no") == 0;
    if (!entry || !(answer || entry->kind == SUMMARY_NUMBER || entry->kind == SUMMARY_COUNT))
        return FAIL(STATUS_BAD_INPUT, "shearwater_result: the summary has no number %s so far",
                    key);
    *value = answer ? *text == 'y' : entry->number;
    return STATUS_OK;
}

ShearwaterStatus shearwater_result(Shearwater *flow, const char *key, double *value) {
    RETURN_GUARDED(flow, key && value, find_result(flow, key, value));
}

const char *shearwater_case(const Shearwater *flow) {
    return flow ? flow->job.case_text : NULL;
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
