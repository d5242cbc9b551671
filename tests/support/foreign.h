/* NetCDF fields as other programs write them. */
#pragma once

#include "tests/support/program.h"

typedef struct {
    size_t component;
    double x, y, z, time;
} Sample;

typedef double Velocity(Sample at);

/* An axis without values is left out of the file. */
typedef struct {
    Values time, z, y, x;
    Velocity *velocity;
    const char *axes[4];       /* in that order; NULL for our names */
    const char *components[4]; /* up to the first NULL; none for u, v and w */
} Foreign;

Values even_points(size_t count, double first, double spacing);
Values chebyshev_points(size_t count, double bottom, double height);

/* Into the scratch folder. Returns the name. */
const char *write_foreign(const char *name, Foreign field);

/* A field of a channel that varies only in y. */
const char *write_profile(const char *name, Velocity *velocity);
