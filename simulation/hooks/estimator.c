/* The estimator follows each step, from what sensors on the walls read. Its error goes into
 * estimation.csv, and the estimate into estimate.nc. */
#include "core/state/energy.h"
#include "simulation/hooks/history.h"

/* Measuring the error costs about a twentieth of a step. */
enum { STEPS_PER_ROW = 8 };
static const char *const COLUMNS[] = {"time", "energy", "error_energy"};

typedef struct {
    Lanes *readings;
    double *profile;
    TableWriter *table; /* on the root */
} Watch;

static void *make(Run *run) {
    const Grid *grid = &run->sim->solver->grid;
    if (!run->settings.estimator)
        return NULL;
    Watch *watch = POOL_NEW(run->pool, 1, Watch);
    *watch = (Watch){readings_new(run->pool, grid),
                     .profile = POOL_NEW(run->pool, grid->settings.nx, double)};
    return watch;
}

static void keep(void *self, Run *run, const Archive *archive) {
    (void)self;
    estimator_keep(run->settings.estimator, archive);
}

static double error_energy(const Watch *watch, const Run *run) {
    return simulation_distance(run->sim, run->march.state, estimator_flow(run->settings.estimator),
                               watch->profile);
}

static Status write_row(const Watch *watch, const Run *run) {
    const double row[] = {run->march.time, run->history->energy, error_energy(watch, run)};
    if (!(row[2] < 2 * run->march.energy_limit))
        return FAIL(STATUS_NUMERICAL,
                    "the estimator blew up by time %.6g; raise feedback.noise_ratio, refine the "
                    "grid, or shorten the step",
                    run->march.time);
    return ON_ROOT(table_append(watch->table, row));
}

static Status start(void *self, Run *run) {
    Watch *watch = self;
    if (run->started)
        return STATUS_OK;
    TRY(run_open_table(run, "estimation", COLUMNS, sizeof COLUMNS / sizeof *COLUMNS,
                       run->resumed ? run->history->steps / STEPS_PER_ROW + 1 : 0, &watch->table));
    return run->resumed ? STATUS_OK : write_row(watch, run);
}

/* Unless another hook measures it already. */
static Status ask_for_pressure(void *self, Run *run) {
    const Watch *watch = self;
    if (!run->march.wall_pressure)
        run->march.wall_pressure =
            readings_of(&run->sim->solver->grid, watch->readings, MEASURE_PRESSURE);
    return STATUS_OK;
}

/* It knows what feedback or a stored control puts on the walls. */
static Status follow(void *self, Run *run) {
    const Watch *watch = self;
    const March *march = &run->march;
    const Grid *grid = &march->solver->grid;
    Step step = march_timing(march, run->history->earlier_time, march->time);
    step.wall = run->settings.feedback ? feedback_velocity(run->settings.feedback) : march->control;
    readings_shear(march->solver, march->state, watch->readings);
    memmove(readings_of(grid, watch->readings, MEASURE_PRESSURE), march->wall_pressure,
            wall_part_size(grid) * sizeof(Lanes));
    estimator_advance(run->settings.estimator, step, watch->readings);
    return run->history->steps % STEPS_PER_ROW == 0 ? write_row(watch, run) : STATUS_OK;
}

static Status write_estimate(void *self, Run *run) {
    (void)self;
    return run->settings.folder ? field_write(run_path(run, "estimate.nc"), run->sim->solver,
                                              estimator_flow(run->settings.estimator),
                                              &(FieldStamp){.time = run->march.time, .steps = NAN},
                                              run->job->case_text)
                                : STATUS_OK;
}

static Status summarise(void *self, Run *run) {
    summary_set_number(run->summary, "estimation_error",
                       error_energy(self, run) / run->history->energy);
    return STATUS_OK;
}

const Hook ESTIMATOR_HOOK = {make,
                             keep,
                             {[ON_START] = start,
                              [BEFORE_STEP] = ask_for_pressure,
                              [AFTER_STEP] = follow,
                              [ON_WRITE] = write_estimate,
                              [ON_SUMMARY] = summarise}};
