#include "core/flow/settle.h"

#include "core/state/energy.h"
#include "core/terms/list.h"

const double SETTLED_CHANGE = 1e-12;
static const double SETTLING_CFL = 0.8;
enum { STEPS_PER_CHECK = 50 };

Status settling_new(Pool *pool, const Solver *solver, double longest, Settling *settling) {
    SolverSettings settings = solver->settings;
    settings.grid.nz = 1;
    settings.with_adjoint = settings.flow.slip = false;
    settings.les.model = LES_NONE;
    Solver *plane = NULL;
    TRY(solver_new(pool, &settings, &plane));
    const Timeline timeline = {.end = longest, .dt = longest, .cfl = SETTLING_CFL};
    *settling = (Settling){
        .march = march_new(pool, plane, &timeline, (Actuator){0}, state_new(pool, &plane->grid)),
        .earlier = state_new(pool, &plane->grid)};
    return STATUS_OK;
}

void settling_keep(Settling *settling, const Archive *archive) {
    const Grid *grid = &settling->march.solver->grid;
    march_keep(&settling->march, archive);
    keep_count(archive, "settling.steps", &settling->march.steps);
    keep_blocks(archive, "settling.earlier", grid, settling->earlier,
                state_offset(grid, 1, VARIABLE_P));
    keep_number(archive, "settling.time", &settling->time);
    keep_number(archive, "settling.change", &settling->change);
    keep_number(archive, "settling.first_change", &settling->first_change);
    keep_flag(archive, "settling.steady", &settling->steady);
}

static void check_change(Settling *settling) {
    const March *march = &settling->march;
    settling->change = sqrt(2 * energy_total(march->solver, march->state, settling->earlier)) /
                       (march->time - settling->time);
    settling->time = march->time;
    settling->steady = settling->change <= SETTLED_CHANGE;
    settling->first_change = fmax(settling->first_change, settling->change);
    state_copy(&march->solver->grid, march->state, settling->earlier);
}

Status settle_flow(Settling *settling, Monitor monitor, const Grid *grid, Lanes *state) {
    March *march = &settling->march;
    while (!march_done(march) && !settling->steady) {
        TRY(march_step(march));
        if (march->steps % STEPS_PER_CHECK == 0 || march_done(march))
            check_change(settling);
        const double decayed = log(settling->first_change / settling->change) /
                               log(settling->first_change / SETTLED_CHANGE);
        TRY(monitor_poll(monitor, fmin(fmax(march->time / march->timeline.end, decayed), 1)));
    }
    Pool pool = {0};
    state_add_row(grid, 0, state_row(&pool, &march->solver->grid, 0, march->state), state);
    pool_release(&pool);
    return STATUS_OK;
}
