/* Minimisation with L-BFGS-B (Byrd, Lu, Nocedal and Zhu 1995; Morales and Nocedal 2011). */
#pragma once

#include <stdbool.h>

#include "control/optimizer/functional.h"
#include "control/optimizer/substitution.h"

typedef enum {
    STOP_CONVERGED,
    STOP_ITERATION_LIMIT,
    STOP_NO_PROGRESS,
    STOP_INTERRUPTED
} StopReason;

/* Of the best point so far. The norm is that of the gradient projected on the bounds. */
typedef struct {
    size_t iterations, evaluations;
    size_t failures; /* trial points that had no value */
    double value, gradient_norm;
    double first_value, first_gradient_norm;
    StopReason reason;
} OptimizerReport;

typedef struct {
    size_t iterations, history;
    double tolerance; /* on the gradient norm, relative to the first */
    /* Called for the first guess and after each iteration, with the best point. May be NULL. */
    Status (*record)(void *context, const double *x, const OptimizerReport *report);
    void *context;
    /* To carry on from earlier work that left no restart: its counts and its first figures. May be
     * NULL. */
    const OptimizerReport *earlier;
    const Substitution *substitution; /* NULL to search in x */
} OptimizerSettings;

/* x is the first guess. Whatever the status, it ends as the best point that was evaluated. */
Status optimizer_run(const Functional *functional, const OptimizerSettings *settings, double *x,
                     OptimizerReport *report);

/* The same in parts, for a search that outlives the process. The arguments must outlive it. */
typedef struct Search Search;
Search *search_new(Pool *pool, const Functional *functional, const OptimizerSettings *settings,
                   double *x, OptimizerReport *report);
/* With x and the report. It may be stored during an evaluation, which is then repeated, and once
 * search_run has given STATUS_OK or STATUS_STOPPED. The limits in the settings may then change. */
void search_keep(Search *search, const Archive *archive);
Status search_run(Search *search);

/* Of a search and its x. */
double optimizer_bytes(size_t size, size_t history);

const char *stop_reason_name(StopReason reason);
