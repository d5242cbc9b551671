/* stats.nc, in the case's units. For the root alone. */
#pragma once

#include "core/statistics/profiles.h"

/* How a quantity is named, and how it scales and mirrors. */
typedef struct {
    const char *name, *meaning;
    double speeds, lengths; /* the powers of those in its unit */
    bool odd;               /* it changes sign with y, if the flow is mirrored */
} QuantityInfo;

extern const QuantityInfo QUANTITIES[QUANTITY_COUNT];

Status statistics_write(const char *path, const Profiles *profiles, const char *case_text);
