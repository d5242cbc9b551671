/* What the optimiser and the gradient check work on. They know nothing of flows. */
#pragma once

#include <stddef.h>

#include "core/support/numbers.h"
#include "core/support/team.h"

typedef struct {
    size_t size;
    const double *lower, *upper; /* both NULL without bounds; an entry may be infinite */
    /* gradient may be NULL. STATUS_NUMERICAL says that there is no value at this x. */
    Status (*evaluate)(void *context, const double *x, double *value, double *gradient);
    void *context;
    /* All ranks evaluate it, and so all work on it. The first alone has the variables: on the
     * others the size is 0. */
    bool collective;
} Functional;

/* Gives every rank what the first has found from the variables. */
static inline void functional_share(const Functional *functional, void *data, size_t bytes) {
    if (functional->collective)
        team_broadcast(data, bytes);
}

static inline double functional_dot(const Functional *functional, const double *a,
                                    const double *b) {
    double sum = dot(functional->size, a, b);
    functional_share(functional, &sum, sizeof sum);
    return sum;
}

static inline double functional_norm(const Functional *functional, const double *x) {
    return sqrt(functional_dot(functional, x, x));
}
