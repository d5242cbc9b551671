/* What a command will take, for check and campaign. Collective. */
#pragma once

#include "io/setup/plan.h"

typedef struct {
    Plan plan;           /* all zero for a command without a solver */
    double memory;       /* bytes of each rank, at the peak */
    double least_memory; /* the same with few snapshots for the adjoint */
} Prediction;

/* Fails if the command would refuse the case's keys. Fills its derived defaults. */
Status predict_room(Pool *pool, Case *c, CaseCommand command, const char *folder,
                    Prediction *prediction);
