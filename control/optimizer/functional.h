/* What the optimiser and the gradient check work on. They know nothing of flows. */
#pragma once

#include <stddef.h>

#include "core/support/error.h"

typedef struct {
    size_t size;
    const double *lower, *upper; /* both NULL without bounds; an entry may be infinite */
    /* gradient may be NULL. STATUS_NUMERICAL says that there is no value at this x. */
    Status (*evaluate)(void *context, const double *x, double *value, double *gradient);
    void *context;
} Functional;
