/* SIMSON's velocity file: Fortran records, each between two 4-byte markers of its length.
 *
 *   re, a logical, xl, zl, t, shift, and two reals for each scalar
 *   nx, ny, nz, symmetry
 *   flow type, dstar
 *   for some types: the start and length of the base flow's blend; m; the cross-flow
 *   a record of nx / 2 complex coefficients for each [component][kz][y], with y from the top down
 *
 * Lengths and times are in half box heights, of which the user's unit is dstar. Phases refer to
 * (-lx/2, -lz/2), which is a factor (-1)^(l + m) on harmonic (l, m). The row of the Nyquist kz
 * holds working data, and is no part of the field. An open channel has the type of a closed one. */
#pragma once

#include "io/field/bytes.h"
#include "io/field/stored.h"

typedef enum {
    SIMSON_SUCTION_LAYER = -3,
    SIMSON_PARALLEL_SWEPT = -2,
    SIMSON_PARALLEL_FALKNER_SKAN = -1,
    SIMSON_CHANNEL = 1,
    SIMSON_COUETTE = 2,
    SIMSON_PARALLEL_BLASIUS = 3,
    SIMSON_SPATIAL_CHANNEL = 4,
    SIMSON_SPATIAL_COUETTE = 5,
    SIMSON_BLASIUS = 6,
    SIMSON_FALKNER_SKAN = 7,
    SIMSON_SWEPT = 8,
    SIMSON_PARALLEL_WITH_FRINGE = 9,
} SimsonFlow;

static inline bool simson_has_extras(int32_t flow) {
    return flow != SIMSON_SUCTION_LAYER &&
           (flow < SIMSON_CHANNEL || flow > SIMSON_PARALLEL_BLASIUS);
}

enum { SIMSON_MARKERS = 8, SIMSON_FIRST_RECORD = 44, SIMSON_HEADER_CAPACITY = 2048 };

static inline double simson_phase(size_t harmonic_x, long harmonic_z) {
    return ((long)harmonic_x + harmonic_z) % 2 == 0 ? 1 : -1;
}

/* By its first marker, or by its name if it is not NetCDF. */
bool simson_recognise(const char *path);

/* For stored_open, which has set the path. */
Status simson_open(Pool *pool, const GridSettings *box, StoredField *stored);

/* nx is even. A channel is scaled to a laminar centreline speed of 1, as SIMSON has it. */
Status simson_write(const char *path, const Volume *volume, const SolverSettings *settings,
                    double time, ByteOrder order);
