#include "core/terms/source.h"

#include <math.h>

static double wave_amplitude(Source *source, StepTime when) {
    return cos(source->omega * when.time - source->phase);
}

Source *source_add_wave(Pool *pool, Solver *solver, double omega, double phase) {
    Source *source = POOL_NEW(pool, 1, Source);
    *source = (Source){wave_amplitude, omega, phase, .next = solver->sources};
    return solver->sources = source;
}

void sources_add_to_wall(const Solver *solver, StepTime when, Lanes *wall) {
    for (Source *source = solver->sources; source; source = source->next) {
        const double amplitude = source->wall ? source->amplitude(source, when) : 0;
        if (amplitude != 0)
            lanes_add(wall_velocity_size(&solver->grid), amplitude, source->wall, wall);
    }
}

void sources_prepare_forces(const Solver *solver, StepTime when) {
    for (Source *source = solver->sources; source; source = source->next)
        source->present = source->block ? source->amplitude(source, when) : 0;
}

void sources_add_to_terms(const Solver *solver, size_t block, Lanes *terms) {
    for (const Source *source = solver->sources; source; source = source->next)
        if (source->present != 0 && source->block[block])
            lanes_add(state_offset(&solver->grid, 1, VARIABLE_P), source->present,
                      source->block[block], terms);
}

const char *sources_failure(const Solver *solver) {
    for (const Source *source = solver->sources; source; source = source->next)
        if (source->failure)
            return source->failure;
    return NULL;
}
