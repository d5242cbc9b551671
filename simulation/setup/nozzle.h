/* From [nozzle] to a solved flow and, with a target, a design problem. */
#pragma once

#include "control/nozzle_design.h"
#include "io/case/case.h"

typedef struct {
    Nozzle *nozzle;          /* holds the flow of the first shape */
    Design *design;          /* NULL without a target */
    const double *target_xi; /* NULL unless the target is a shape */
} NozzleSetup;

/* Whether the case gives a key of [nozzle] that has no default. */
bool nozzle_is_given(const Case *c);

/* Checks the keys and the target, and fills the optimiser's defaults. */
Status setup_nozzle(Pool *pool, Case *c, NozzleSetup *setup);
