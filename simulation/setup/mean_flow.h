/* The true mean flow along a wall that [wallmodel] describes. */
#pragma once

#include "io/case/case.h"

typedef struct {
    const char *zone; /* its title, or NULL */
    size_t rows;
    double *y, *u; /* off the wall and ascending: distance, and velocity along it relative to it */
    double viscosity, pressure_gradient, convection, stress, hickel_height;
    double thickness; /* the outer unit, or where u first reaches 99% of its largest size */
    double height;    /* of the matching point */
} KnownProfile;

bool known_profile_is_given(const Case *c);
/* Reads the file, checks the keys and fills their defaults. */
Status setup_known_profile(Pool *pool, Case *c, KnownProfile *flow);

/* The part of the thickness beyond which no law of the wall holds. */
#define WALL_LAYER_PART 0.3
