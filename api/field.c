/* The present flow: to and from the caller's arrays and files. */
#include "api/guard.h"

#include "core/state/field.h"
#include "io/field/load.h"

double shearwater_time(const Shearwater *flow) {
    return flow ? flow->run->march.time : NAN;
}

static Status measure_energy(const Shearwater *flow, double *energy) {
    SCRATCH_POOL(pool);
    *energy = simulation_energy(flow->sim, &flow->run->march,
                                POOL_NEW(&pool, flow->job.c.grid.nx, double));
    return STATUS_OK;
}

ShearwaterStatus shearwater_energy(Shearwater *flow, double *energy) {
    RETURN_GUARDED(flow, energy, measure_energy(flow, energy));
}

ShearwaterStatus shearwater_get_velocity(Shearwater *flow, double *velocity) {
    RETURN_GUARDED(
        flow, velocity,
        (field_to_array(flow->sim->solver, flow->run->march.state, velocity), STATUS_OK));
}

static Status write_field(const Shearwater *flow, const char *path) {
    SCRATCH_POOL(pool);
    return field_write(path, flow->sim->solver, flow->run->march.state,
                       &(FieldStamp){.time = flow->run->march.time, .steps = NAN},
                       case_text(&pool, &flow->job.c));
}

ShearwaterStatus shearwater_write_field(Shearwater *flow, const char *path) {
    RETURN_GUARDED(flow, path, write_field(flow, path));
}

/* From the file, or else from the array. The walls keep their velocity. */
static Status replace_flow(Shearwater *flow, const char *path, const double *velocity) {
    SCRATCH_POOL(pool);
    March *march = &flow->run->march;
    const Solver *solver = march->solver;
    Lanes *state = state_new(&pool, &solver->grid), *wall = wall_new(&pool, &solver->grid);
    lanes_add(wall_size(&solver->grid), 1, march->control, wall);
    sources_add_to_wall(solver, time_ahead(march->time), wall);
    FieldChange change;
    TRY(path ? field_read_measured(path, solver, wall, state, &change)
             : field_take(velocity, solver, wall, state, &change));
    state_copy(&solver->grid, state, march->state);
    march_measure_start(march);
    march->timeline.jumps[JUMP_FLOW] = flow->sim->setup.timeline.jumps[JUMP_FLOW] =
        (Jump){!case_controls_start(&flow->job.c) && (change.notable || march_would_ring(march)),
               march->time};
    flow->run->replaced = true;
    return note_change(flow);
}

ShearwaterStatus shearwater_set_velocity(Shearwater *flow, const double *velocity) {
    RETURN_GUARDED(flow, velocity, replace_flow(flow, NULL, velocity));
}

ShearwaterStatus shearwater_read_field(Shearwater *flow, const char *path) {
    RETURN_GUARDED(flow, path, replace_flow(flow, path, NULL));
}
