/* How well the grid and the step resolve the run. */
#include "simulation/hooks/history.h"

static const double DOUBTFUL_CFL = 1.5;

typedef struct {
    ResolutionMeter meter;
    bool turbulent; /* from the start */
} Watch;

static void *make(Run *run) {
    Watch *watch = POOL_NEW(run->pool, 1, Watch);
    watch->meter = resolution_meter_new(run->pool, run->sim->solver, run->sim->reference,
                                        setup_is_disturbed(run->sim->c), run->means_start);
    return watch;
}

static void keep(void *self, Run *run, const Archive *archive) {
    (void)run;
    resolution_keep(&((Watch *)self)->meter, archive);
}

static Status open_watch(void *self, Run *run) {
    ((Watch *)self)->turbulent = flow_is_turbulent(run->sim, run->march.state);
    return STATUS_OK;
}

/* A flow that is not the case's own start may be anything. */
static Status start(void *self, Run *run) {
    Watch *watch = self;
    const bool foreign = run->sim->setup.start.lost || run->replaced;
    watch->meter.disturbed |= foreign || run->march.drive.add;
    watch->turbulent |= foreign && flow_is_turbulent(run->sim, run->march.state);
    return STATUS_OK;
}

static double wall_stress(const Run *run) {
    return square(run->history->mean.re_tau * run->sim->solver->settings.flow.viscosity);
}

static Status record(void *self, Run *run) {
    resolution_record(&((Watch *)self)->meter, &run->march, run->history->steps, wall_stress(run));
    return STATUS_OK;
}

static Status end(void *self, Run *run) {
    const Watch *watch = self;
    const Simulation *sim = run->sim;
    double stress = wall_stress(run);
    const Tails tails = resolution_tails(&watch->meter, &run->march, &stress);
    Resolution worst = resolution_of_flow(&sim->solver->settings, tails, stress, watch->turbulent);
    worst = resolution_worse(worst, resolution_of_growth(&run->march, sim->reference, tails));
    worst = resolution_worse(worst, run->resolution);
    resolution_summarise(resolution_worse(worst, sim->setup.shapes), "", run->summary);
    if (run->history->cfl_max > DOUBTFUL_CFL)
        warning("the step reached %.3g times its estimated stability limit; check the result with "
                "a shorter one",
                run->history->cfl_max);
    return STATUS_OK;
}

const Hook RESOLUTION_HOOK = {
    make,
    keep,
    {[ON_OPEN] = open_watch, [ON_START] = start, [AFTER_STEP] = record, [ON_END] = end}};
