/* Mean profiles of wall turbulence, from published tables and users' own. */
#pragma once

#include "io/table/table.h"

/* The rows ascend from the wall. An array is NULL if the file has no such column, but there is
 * always y or y_plus, and one more. */
typedef struct {
    const char *path;
    size_t rows;
    const size_t *lines;             /* [row]: its line in the file */
    const double *y;                 /* from the wall, in any unit */
    const double *y_plus, *u_plus;   /* in wall units, like the covariances */
    const double *uu, *vv, *ww, *uv; /* uv is negative in a usual shear flow */
    double thickness; /* of the layer in the unit of y, so 1 in outer units; 0 without y */
    double re_tau;    /* y_plus at that thickness; NaN unless there are both */
} Profile;

/* Knows the columns by their names. Without names it takes y+ and U+, or y, y+ and U+, if the
 * numbers show that they are these. */
Status profile_read(Pool *pool, const char *path, Profile *profile);
Status profile_from_table(Pool *pool, const Table *table, Profile *profile);

/* y, or y_plus if there is none. */
const double *profile_distance(const Profile *profile);

/* Its y_plus. A profile in outer units alone is taken to be at this Reynolds number. */
const double *profile_heights(Pool *pool, const Profile *profile, double re_tau);
