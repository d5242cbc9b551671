#include "simulation/ensemble.h"

#include "core/support/numbers.h"
#include "io/system/files.h"
#include "simulation/replays.h"

typedef struct {
    const Simulation *sim;
    const RunSettings *first;
} Ensemble;

static Status open_member(void *context, Pool *pool, size_t index, Replay *replay) {
    const Ensemble *ensemble = context;
    const Simulation *sim = ensemble->sim;
    *replay = (Replay){*sim,
                       {pool_print(pool, "member %zu of %zu", index + 2, sim->members),
                        .control = ensemble->first->control, .values = ensemble->first->values},
                       .state = state_new(pool, &sim->solver->grid)};
    state_copy(&sim->solver->grid, sim->starts[index + 1], replay->state);
    return STATUS_OK;
}

Status ensemble_complete(Job *job, const Simulation *sim, const RunSettings *first,
                         Summary *summary) {
    SCRATCH_POOL(pool);
    const size_t count = sim->members;
    const char *suffix = first->baseline ? "_uncontrolled" : "";
    if (count == 1)
        return STATUS_OK;
    double *objectives = POOL_NEW(&pool, count, double), *seeds = POOL_NEW(&pool, count, double),
           mean = 0, variance = 0;
    objectives[0] = summary_number(summary, "objective");
    summary_remove(summary, "objective");
    TRY(replays_run(&(Replays){job,
                               path_join(&pool, first->folder,
                                         pool_print(&pool, "restart.ensemble%s.nc", suffix)),
                               objectives[0], count - 1, open_member, &(Ensemble){sim, first},
                               .bears_blow_up = false},
                    objectives + 1));
    for (size_t m = 0; m < count; m++) {
        seeds[m] = (double)(sim->c->initial.seed + m);
        mean += objectives[m] / (double)count;
    }
    for (size_t m = 0; m < count; m++)
        variance += square(objectives[m] - mean) / (double)(count - 1);
    summary_set_number(summary, "objective", mean);
    summary_set_number(summary, "objective_spread", sqrt(variance));
    if (summary_find(summary, "objective_flow"))
        summary_set_number(summary, "objective_flow",
                           summary_number(summary, "objective_flow") + mean - objectives[0]);
    return ON_ROOT(table_write(
        path_join(&pool, first->folder, pool_print(&pool, "ensemble%s.csv", suffix)),
        (const char *[]){"seed", "objective"}, (const double *[]){seeds, objectives}, 2, count));
}
