/* What a command will take, for check and campaign. */
#pragma once

#include "io/case/members.h"
#include "simulation/setup/setup.h"

/* As measured on some grid; all zero if it is not known. */
typedef struct {
    double seconds; /* of a step, for each grid point */
    double setup_seconds;
    double reach; /* the stability limit of the step over the spacing in x */
} Pace;

typedef struct {
    Setup setup;               /* all zero for a command without a solver */
    double memory;             /* bytes of each rank, at the peak */
    double least_memory;       /* the same with few snapshots for the adjoint */
    double memory_other_ranks; /* beside the first, which holds the variables; 0 without either */
    double disk;
    double seconds; /* with every iteration that is allowed */
    double run_seconds, gradient_seconds;
} Prediction;

/* Fails if the command would refuse the keys of the case's flow. Collective. */
Status predict(Pool *pool, const Case *given, CaseCommand command, const char *folder, Pace pace,
               Prediction *prediction);

/* How many of so many members to run side by side. */
size_t predict_jobs(const Case *c, SweepShape shape, size_t members, size_t cores,
                    double least_memory);
