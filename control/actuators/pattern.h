/* From the factors of a shape that vary in space to the pattern of a source. A wall takes the
 * values at the grid points, less any net flux; a force is tested on the dealiased planes. */
#pragma once

#include "control/actuators/settings.h"
#include "core/boundary/wall.h"
#include "core/terms/source.h"

/* Integrals are over the walls or the volume. */
typedef struct {
    Lanes *lanes;             /* a wall array, or laid out as a state */
    Lanes **block, *pressure; /* as in a Source */
    double square, peak;
    double overlap; /* the integral of its product with the formula's value */
    double base;    /* that of a force with the base flow */
} Pattern;

typedef struct {
    const Solver *solver;
    const Exchange *exchange;
    const ActuatorSettings *actuator;
    FormulaLine line;
    WallPlane plane;
    double *planes; /* of a force, [side][z][x] */
} Sampler;

static inline WallPart actuator_part(const ActuatorSettings *actuator) {
    return actuator->component == ACTUATOR_V
               ? PART_NORMAL
               : (actuator->component == ACTUATOR_U ? PART_X : PART_Z);
}

Sampler sampler_new(Pool *pool, const Solver *solver, const Exchange *exchange,
                    const ActuatorSettings *actuator, const Formula *formula);
Pattern pattern_new(Pool *pool, const Sampler *sampler);
/* Gives a source the pattern. */
void pattern_attach(const Sampler *sampler, const Pattern *pattern, Source *source);

/* The formula's value, or with a change its derivative along that. Collective, as is the next. */
void pattern_sample(Sampler *sampler, const SymbolValues *at, const SymbolValues *change,
                    Pattern *pattern);
/* The wall_dot, or the state_dot, of two arrays like a pattern's; and their size. */
double pattern_dot(const Sampler *sampler, const Lanes *a, const Lanes *b);
size_t pattern_size(const Sampler *sampler);
