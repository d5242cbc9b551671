/* Slices of a field file through the place where the flow is most disturbed. */
#pragma once

#include "core/support/error.h"
#include "core/support/pool.h"
#include "io/report/figure.h"

/* Of one component, less that of the base file, or if that is NULL less its mean over x and z.
 * There are no panels if nothing is left. It holds a few planes, never the field. */
Status slices_of_field(Pool *pool, const char *path, const char *base, const char *component,
                       Maps *maps);
